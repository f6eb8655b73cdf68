"""What an analysis is asked for, and its answer in the form that the terminal and the report share."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from eosa.errors import InputError, suggest
from faulttree.analysis.system import ENGINES

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from eosa import EventSystem, Table

__all__ = ["METHODS", "PARTITIONS", "LazyTables", "Options", "Summary"]

METHODS = ("exact", "form", "sorm", "sampling")
PARTITIONS = ("exact", "pairwise", "independent", "exclusive", "inclusive")


@dataclass(frozen=True, kw_only=True)
class Options:
    """The settings of an analysis. Each is a flag of ``faulttree analyze``; None means "not asked".

    Attributes
    ----------
    top
        The gate or sequence to analyse, in place of every top event.
    engine
        ``"native"`` or ``"pyeda"``.
    time, times
        The mission time; and further times at which to give the failure probability.
    cut_sets
        Whether to count the minimal cut sets.
    by_failures
        Group the modes by number of failed components, up to `max_order`.
    truncated
        Compare the measures with those of the modes within `max_order` and `cutoff`.
    max_order, cutoff
        The most failed components, and the least probability, of a mode that is kept.
    max_depth
        The last level of failure to follow. `cutoff` applies to levels too.
    importance, sensitivity, uncertainty
        Add importance measures, derivatives, or the spread that uncertain parameters cause.
    effort
        How many times the usual work Fussell-Vesely importance may take before bounds stand in for it.
    method, partition
        How to compute, and how limit states divide into modes.
    seed
        Fixes the numbers of anything sampled.
    samples
        The number of samples for `uncertainty`.
    target_cov, max_samples
        Where an estimate stops: at this coefficient of variation, or else at this many samples.
    base, renyi
        The base of logarithms, and orders at which to give the Rényi entropy.
    unobserved
        The number of modes that complete an incomplete table.
    subsystems
        Failure logic of subsystems to report, beside those that the model names.
    executor
        Where independent work runs.

    Examples
    --------
    >>> Options(by_failures=True, max_order=3).max_order
    3
    """

    top: str | None = None
    engine: str = "native"
    time: float | None = None
    times: tuple[float, ...] = ()
    cut_sets: bool = True
    by_failures: bool = False
    truncated: bool = False
    max_order: int | None = None
    cutoff: float | None = None
    max_depth: int | None = None
    importance: bool = False
    effort: float | None = None
    sensitivity: bool = False
    uncertainty: bool = False
    method: str | None = None
    partition: str | None = None
    seed: int | None = None
    samples: int | None = None
    max_samples: int | None = None
    target_cov: float | None = None
    base: float = 2.0
    renyi: tuple[float, ...] = ()
    unobserved: int | None = None
    subsystems: tuple[str, ...] = ()
    executor: Executor | None = None

    def __post_init__(self) -> None:
        for name in ("times", "renyi", "subsystems"):
            given = getattr(self, name)
            object.__setattr__(self, name, (given,) if isinstance(given, str | int | float) else tuple(given))
        for name, choices in (("engine", ENGINES), ("method", METHODS), ("partition", PARTITIONS)):
            word = getattr(self, name)
            if word is not None and word not in choices:
                raise InputError(f"The {name} is {word!r}; use {', '.join(choices)}.{suggest(word, choices)}")
        for name, least in (
            ("max_order", 0),
            ("max_depth", 1),
            ("seed", 0),
            ("samples", 2),
            ("max_samples", 2),
            ("unobserved", 1),
        ):
            count = getattr(self, name)
            if count is not None and not (hasattr(count, "__index__") and count >= least):
                raise InputError(f"{name} is {count!r}; give a whole number of at least {least}.")
        for name in ("time", "cutoff", "effort", "target_cov", "base"):
            number = getattr(self, name)
            if not hasattr(number, "__float__") and (number is not None or name == "base"):
                raise InputError(f"The {name} is {number!r}; give a number.")
        for time in (self.time, *self.times):
            if time is not None and not (hasattr(time, "__float__") and 0 <= time < math.inf):
                raise InputError(f"The time is {time!r}; give a finite number of at least 0.")
        if self.cutoff is not None and not 0 <= self.cutoff <= 1:
            raise InputError(f"The cutoff is {self.cutoff!r}; give a probability from 0 to 1.")
        if self.effort is not None and not self.effort >= 0:
            raise InputError(f"The effort is {self.effort!r}; give a number of 0 or more.")
        if self.target_cov is not None and not 0 < self.target_cov < 1:
            raise InputError(
                f"target_cov is {self.target_cov!r}; give a number between 0 and 1, such as 0.01."
            )
        if not 1 < self.base < math.inf:
            raise InputError(f"The base is {self.base!r}; give a number above 1.")
        if self.truncated and self.max_order is None and self.cutoff is None:
            raise InputError("Truncation needs a greatest order (--max-order) or a cutoff (--cutoff).")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Summary:
    """One result of an analysis.

    Attributes
    ----------
    name
        What was analysed.
    record
        The figures for programs: one entry of ``"results"`` in the JSON output.
    tables
        The same figures for people.
    modes
        The system of events behind the entropies, where there is one.
    result
        The object that the figures came from, such as the `System`.
    """

    name: str = ""
    record: Mapping[str, Any]
    tables: Sequence[Table] = ()
    modes: EventSystem | None = None
    result: Any = None

    def __repr__(self) -> str:
        return f"<Summary of {self.name!r}: {', '.join(self.record)}>"


class LazyTables(Sequence["Table"]):
    """Tables that are made when first read, so that output for programs does not pay for them."""

    def __init__(self, make: Callable[[], Sequence[Table]]) -> None:
        self._make = make

    @cached_property
    def _tables(self) -> Sequence[Table]:
        return self._make()

    def __len__(self) -> int:
        return len(self._tables)

    def __getitem__(self, index: Any) -> Any:
        return self._tables[index]
