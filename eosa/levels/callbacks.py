"""A multi-level system that a Python function describes."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np

from eosa.budget import checkpoint
from eosa.errors import InputError, suggest
from eosa.levels.independent import follow_independent
from eosa.levels.results import Levels, announce
from eosa.levels.states import Chances
from eosa.levels.tallies import Array, Extent, Flags
from eosa.measures import checked_number
from eosa.table import cell_text

__all__ = ["MultiLevelSystem"]

Callback: TypeAlias = Callable[[frozenset[Any]], Mapping[Any, float | tuple[float, float]] | None]


class MultiLevelSystem:
    """A system whose members fail independently, with probabilities that depend on who has failed before.

    Parameters
    ----------
    components
        The members' names.
    probabilities
        Takes the frozenset of failed members. Returns None if the system has collapsed, and otherwise
        a dict of each survivor's probability of failing in that state. A pair of the probabilities of
        failing and of holding keeps a slight chance of holding from being rounded away.
        It is called at most once for each state. Losing all members is collapse, and so is losing
        more than in a collapsed state; it need not answer for those.
    name
        What results call the system.

    References
    ----------
    K. Žiha, A redundancy-based design by event-oriented analysis.

    Examples
    --------
    >>> def pumps(failed):
    ...     return None if len(failed) > 1 else dict.fromkeys("abc", 0.2 if failed else 0.01)
    >>> result = MultiLevelSystem(["a", "b", "c"], pumps).analyze()
    >>> [round(level.collapse, 8) for level in result.levels]
    [0.000298, 0.01058508]
    """

    def __init__(
        self, components: Iterable[Hashable], probabilities: Callback, *, name: str = "system"
    ) -> None:
        if isinstance(components, str) or not isinstance(components, Iterable):
            raise InputError(f"The components are {components!r}; give a list of names.", value=components)
        self.components = tuple(components)
        if not self.components:
            raise InputError("The system has no components; give at least one.")
        seen = set()
        for component in self.components:
            if not isinstance(component, Hashable) or component in seen:
                raise InputError(
                    f"Component {component!r} needs a hashable name of its own.", element=component
                )
            seen.add(component)
        if not callable(probabilities):
            raise InputError(f"{probabilities!r} is not a function of the set of failed components.")
        self.probabilities = probabilities
        self.name = name

    def __repr__(self) -> str:
        return f"<MultiLevelSystem {self.name!r}: {len(self.components)} components>"

    def analyze(
        self, *, max_depth: int | None = None, cutoff: float | None = None, base: float = 2
    ) -> Levels:
        """Follow the system down to level `max_depth`, along the branches at least as likely as `cutoff`.

        What the two leave out is on the result. Entropies are to the given `base`.
        """
        extent = Extent(max_depth, cutoff, base)
        answers = _Answers(self.components)
        answers.ask = self.probabilities
        if not answers.standing(np.zeros((1, len(self.components)), dtype=bool))[0]:
            raise InputError("The function says that the system has collapsed before any member fails.")
        result = follow_independent(answers, self.components, self.name, extent)
        # The result keeps the answers alone, so it pickles whatever the function is.
        del answers.ask
        return announce(result)


class _Answers:
    """What the function has said of each state: None, or the probabilities of failing and of holding."""

    ask: Callback

    def __init__(self, components: tuple[Hashable, ...]) -> None:
        self.spare = len(components) - 1
        self._components = components
        self._names = frozenset(components)
        self._known: dict[frozenset[Hashable], Array | None] = {}

    def standing(self, failed: Flags) -> Flags:
        states = [self._state(row) for row in failed]
        for state in sorted(states, key=len):
            checkpoint()
            if state not in self._known:
                answer = self.ask(state)
                self._known[state] = None if answer is None else self._checked(state, answer)
        return np.array([self._known[state] is not None for state in states])

    def chances(self, failed: Flags) -> Chances:
        pairs = np.array([self._known[self._state(row)] for row in failed])
        return Chances(pairs[..., 0], pairs[..., 1])

    def _state(self, failed: Flags) -> frozenset[Hashable]:
        return frozenset(self._components[member] for member in np.flatnonzero(failed).tolist())

    def _checked(self, state: frozenset[Hashable], answer: object) -> Array:
        where = f"with {_spelt(state)} failed"
        if not isinstance(answer, Mapping):
            raise InputError(
                f"The function returns {answer!r} {where}; return a dict of the survivors' probabilities, "
                "or None for collapse.",
                value=answer,
            )
        for member in state:
            if self._known.get(state - {member}, answer) is None:
                raise InputError(
                    f"The function says that the system stands {where}, but has collapsed with "
                    f"{_spelt(state - {member})} failed. A further failure cannot undo a collapse."
                )
        for key in answer.keys() - self._names:
            hint = suggest(key, self._components)
            raise InputError(f"The function names the unknown component {key!r} {where}.{hint}", element=key)
        return np.array(
            [
                (0.0, 1.0) if member in state else _pair(answer.get(member), f"{member!r} {where}")
                for member in self._components
            ]
        )


def _spelt(state: frozenset[Hashable]) -> str:
    return f"{{{cell_text(state)}}}" if state else "nothing"


def _pair(value: object, whose: str) -> tuple[float, float]:
    what = f"The probability of {whose}"
    if not (isinstance(value, tuple | list) and len(value) == 2):
        failure = checked_number(value, what)
        return failure, 1 - failure
    failure, survival = (checked_number(part, what) for part in value)
    if not math.isclose(failure + survival, 1, rel_tol=1e-12):
        raise InputError(f"The probabilities of {whose} are {value!r}, which do not sum to 1.", value=value)
    return failure, survival
