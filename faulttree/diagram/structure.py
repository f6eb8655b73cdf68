"""A system's failure logic apart from its probabilities: a diagram that is built once, when needed."""

from __future__ import annotations

from _thread import allocate_lock
from collections.abc import Callable, Hashable, Mapping
from typing import Any, TypeVar

from eosa.budget import checkpoint
from faulttree.diagram._kernel import Diagram, Family

__all__ = ["Structure"]

Kept = TypeVar("Kept", Diagram, Family)

_WAIT_SECONDS = 0.05


class Structure:
    """The diagram and set families that systems of the same logic share, also between threads.

    Parameters
    ----------
    variables
        The number of components.
    build
        Makes the diagram. It must pickle if the system is to. It is called again if it raised.
    key
        Equal for structures of the same function over the same numbering; None if unknown.
    """

    def __init__(self, variables: int, build: Callable[[], Diagram], key: Hashable = None) -> None:
        self.variables = variables
        self.key = key
        self._build = build
        self._kept: dict[str, Any] = {}
        self._lock = allocate_lock()

    def diagram(self) -> Diagram:
        """Return the diagram of system failure."""
        return self._once("diagram", self._build)

    def settled(self, fixed: Mapping[int, bool], build: Callable[[], Diagram]) -> Diagram:
        """Return a diagram that is right while the `fixed` variables have their values.

        It is the whole diagram if that exists. Otherwise `build` makes one, which is kept for as long
        as it serves.
        """
        if "diagram" in self._kept:
            return self.diagram()
        kept: tuple[dict[int, bool], Diagram] | None = self._kept.get("settled")
        if kept is None or not kept[0].items() <= fixed.items():
            kept = self._kept["settled"] = dict(fixed), build()
        return kept[1]

    def minimal_sets(self, *, dual: bool) -> Family:
        """Return the minimal cut sets or, if `dual`, the minimal path sets."""
        diagram = self.diagram()
        return self._once("paths" if dual else "cuts", lambda: diagram.minimal_sets(dual))

    def prime_implicants(self) -> Family:
        """Return the prime implicants of system failure."""
        return self._once("primes", self.diagram().prime_implicants)

    def _once(self, name: str, make: Callable[[], Kept]) -> Kept:
        if name not in self._kept:
            # A thread that waits for another's work still answers to its own deadline.
            while not self._lock.acquire(timeout=_WAIT_SECONDS):
                checkpoint()
            try:
                if name not in self._kept:
                    self._kept[name] = make()
            finally:
                self._lock.release()
        kept: Kept = self._kept[name]
        return kept

    def __reduce__(self) -> tuple[Any, ...]:
        return Structure, (self.variables, self._build, self.key), {"_kept": dict(self._kept)}
