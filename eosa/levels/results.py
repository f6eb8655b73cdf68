"""The result of following a system through its levels."""

from __future__ import annotations

import math
import warnings
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice, takewhile
from typing import TYPE_CHECKING

from eosa.errors import AnalysisWarning, InputError
from eosa.levels.tallies import COLLAPSE, INTACT, STATUSES, TRANSITIVE, Extent, LevelTally
from eosa.levels.tree import Branch, Forks, grow_tree, likeliest_steps
from eosa.measures import IMPOSSIBLE, between, bits_per_unit, checked_count, checked_number, merge
from eosa.table import Table, Tabular

if TYPE_CHECKING:
    from eosa.systems import EventSystem

__all__ = ["ENTROPIES", "INDICES", "Level", "Levels", "announce", "assemble", "measure_levels"]

#: The attributes of a `Level` that are entropies, and those that are classical indices.
ENTROPIES = (
    "entropy",
    "conditional_entropy",
    "profile_entropy",
    "redundancy",
    "robustness",
    "intact_redundancy",
    "transitive_redundancy",
    "collapse_robustness",
)
INDICES = ("r_i", "r_f", "r_o")

_NOTABLE = 1e-3


@dataclass(frozen=True, kw_only=True)
class Level:
    """One level. Its system of events is the earlier levels' intact and collapse modes, and all its own.

    Attributes
    ----------
    level
        1 for the undamaged structure.
    states
        The distinct sets of failed members with which the level begins.
    counts
        The number of its own modes of each status.
    intact, transitive, collapse
        The probabilities of its own modes, those of getting there included.
    settled
        The probability of the earlier levels' intact and collapse modes.
    left_out
        What the cutoff has taken up to here. These five probabilities sum to one.
    entropy
        That of its whole system of events; of order one, if something is left out.
    conditional_entropy
        Σ p H over the transitive modes of the level before, H being the entropy of the state that each
        opens. Unless something is left out, `entropy` is that of the level before plus this.
    profile_entropy
        The entropy when the modes of each level and status count as one event.
    redundancy, robustness
        The entropy given that the structure still stands after this level, and given that it does not.
    intact_redundancy, transitive_redundancy, collapse_robustness
        The entropy given its own modes of one status.
    intervals, standard_errors
        If sampled: the 95% intervals of the three probabilities, and the standard errors of those and
        of the entropies, by attribute name. An entropy's is infinite if its set was hardly sampled.
    """

    level: int
    states: int
    counts: Mapping[str, int]
    intact: float
    transitive: float
    collapse: float
    settled: float
    left_out: float
    entropy: float
    conditional_entropy: float
    profile_entropy: float
    redundancy: float
    robustness: float
    intact_redundancy: float
    transitive_redundancy: float
    collapse_robustness: float
    intervals: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    standard_errors: Mapping[str, float] = field(default_factory=dict)

    @property
    def r_i(self) -> float | None:
        """R_I, the chance of standing given that a member fails: transitive / (transitive + collapse)."""
        return _quotient(self.transitive, self.transitive + self.collapse)

    @property
    def r_f(self) -> float | None:
        """R_F = transitive / collapse. Like the other two, it is None where it would be 0 / 0."""
        return _quotient(self.transitive, self.collapse)

    @property
    def r_o(self) -> float | None:
        """R_O, the chance of damage given that the structure stands: transitive / (intact + transitive)."""
        return _quotient(self.transitive, self.intact + self.transitive)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Levels(Tabular):
    """The levels of a system, and what they come to.

    Attributes
    ----------
    levels
        Each `Level`, the first at index 0.
    failure_probability, reliability, left_out
        The probabilities of ending in collapse, of coming to rest, and of the routes that `max_depth`
        or `cutoff` kept from being followed to their end. They sum to one.
    interval
        Where the failure probability lies, allowing for what is left out and, with 95% confidence,
        for sampling. None if there is neither.
    redundancy, robustness
        The entropy given the intact modes of all levels, and given their collapse modes.
    method, dependence
        ``"exact"`` or ``"sampling"``; ``"independent"`` or ``"shared"``.
    integration_error
        The estimated relative error of numerical integration; 0 where there was none.
    standard_error, seed, samples
        If sampled: the standard error of the failure probability, the seed and the number of points.
    warnings
        The reservations that were raised.

    Examples
    --------
    >>> from eosa.levels import MultiLevelSystem
    >>> ropes = MultiLevelSystem(["a", "b"], lambda failed: dict.fromkeys("ab", 0.5 if failed else 0.1))
    >>> result = ropes.analyze()
    >>> round(result.failure_probability, 12), round(result.levels[1].intact_redundancy, 12)
    (0.1, 1.0)
    """

    name: str
    components: tuple[Hashable, ...]
    levels: tuple[Level, ...]
    failure_probability: float
    reliability: float
    left_out: float
    interval: tuple[float, float] | None
    redundancy: float
    robustness: float
    method: str
    dependence: str
    max_depth: int | None
    cutoff: float | None
    base: float
    integration_error: float = 0.0
    standard_error: float | None = None
    seed: int | None = None
    samples: int | None = None
    warnings: tuple[str, ...] = ()
    _tallies: Sequence[LevelTally]
    _forks: Forks

    def modes(self, level: int | None = None, *, limit: int = 20_000) -> EventSystem:
        """Return a level's system of events, or by default the intact and collapse modes of all levels.

        A mode's name is its route: for each level, the set of members that fail on it.
        Intact and transitive modes count as operational. More than `limit` modes are not listed;
        they can be measured, ranked and selected by status, but in no other way.
        """
        from eosa.levels.modes import event_system

        last = len(self.levels) if level is None else checked_count(level, "The level", least=1)
        if last > len(self.levels):
            raise InputError(f"There is no level {level}; the last is {len(self.levels)}.", value=level)
        blocks = {
            (number, status): tally.sets[status]
            for number, tally in enumerate(self._tallies[:last], 1)
            for status in STATUSES
            if status != TRANSITIVE or number == level
        }
        name = self.name if level is None else f"{self.name}, level {level}"
        return event_system(blocks, self._forks, self.components, name, checked_count(limit, "The limit"))

    def tree(self, *, limit: int | None = 100, cutoff: float = 0.0) -> Branch:
        """Return the root of the tree of states, with its `limit` likeliest modes above `cutoff`."""
        least = checked_number(cutoff, "The cutoff")
        steps = takewhile(
            lambda step: step.probability > least, likeliest_steps(self._forks, len(self.levels))
        )
        most = None if limit is None else checked_count(limit, "The limit")
        return grow_tree(islice(steps, most), self.components)

    def to_table(self) -> Table:
        """Return a row for each level."""
        columns = ("level", "states", *STATUSES, "left_out", *ENTROPIES, *INDICES)
        rows = [[getattr(level, column) for column in columns] for level in self.levels]
        return Table(f"Levels: {self.name}", columns, rows, " ".join(self.warnings) or None)

    def __repr__(self) -> str:
        return (
            f"<Levels of {self.name!r}: {len(self.levels)} levels, "
            f"failure probability {self.failure_probability:.6g}>"
        )


def measure_levels(tallies: Sequence[LevelTally], base: float) -> tuple[Level, ...]:
    """Turn each level's sums into its measures."""
    unit = bits_per_unit(base)
    levels = []
    standing = fallen = profile = IMPOSSIBLE
    left_out = 0.0
    for number, tally in enumerate(tallies, 1):
        intact, transitive, collapse = (tally.sets[status].mass() for status in STATUSES)
        settled = standing.probability + fallen.probability
        left_out += tally.dropped
        standing, fallen = merge([standing, intact]), merge([fallen, collapse])
        profile = merge([profile, between([intact, collapse])])
        whole = merge([standing, fallen, transitive])
        shortfall = -whole.log2 if left_out and whole.possible else 0.0
        levels.append(
            Level(
                level=number,
                states=tally.states,
                counts={status: tally.sets[status].modes for status in STATUSES},
                intact=intact.probability,
                transitive=transitive.probability,
                collapse=collapse.probability,
                settled=settled,
                left_out=left_out,
                entropy=(whole.entropy + shortfall) / unit,
                conditional_entropy=tally.conditional / unit,
                profile_entropy=(merge([profile, between([transitive])]).entropy + shortfall) / unit,
                redundancy=merge([standing, transitive]).entropy / unit,
                robustness=fallen.entropy / unit,
                intact_redundancy=intact.entropy / unit,
                transitive_redundancy=transitive.entropy / unit,
                collapse_robustness=collapse.entropy / unit,
            )
        )
    return tuple(levels)


def assemble(
    name: str,
    components: tuple[Hashable, ...],
    tallies: Sequence[LevelTally],
    forks: Forks,
    extent: Extent,
    dependence: str,
    integration_error: float = 0.0,
) -> Levels:
    """Return the result of a method that does not sample."""
    levels = measure_levels(tallies, extent.base)
    standing, fallen = (
        merge(tally.sets[status].mass() for tally in tallies) for status in (INTACT, COLLAPSE)
    )
    failure, left_out = min(fallen.probability, 1.0), levels[-1].left_out + levels[-1].transitive
    return Levels(
        name=name,
        components=components,
        levels=levels,
        failure_probability=failure,
        reliability=min(standing.probability, 1.0),
        left_out=left_out,
        interval=(failure, min(failure + left_out, 1.0)) if left_out else None,
        redundancy=standing.entropy / bits_per_unit(extent.base),
        robustness=levels[-1].robustness,
        method="exact",
        dependence=dependence,
        max_depth=extent.max_depth,
        cutoff=extent.cutoff,
        base=extent.base,
        integration_error=integration_error,
        _tallies=tallies,
        _forks=forks,
    )


def announce(result: Levels) -> Levels:
    """Add the reservations that any method may have, and raise them all for the caller's caller."""
    notes = list(result.warnings)
    if result.interval and result.left_out > _NOTABLE * result.failure_probability:
        notes.append(
            f"Routes of probability {result.left_out:.3g} were not followed to their end, so the failure "
            f"probability lies between {result.interval[0]:.4g} and {result.interval[1]:.4g}. "
            "Follow more levels, or lower the cutoff."
        )
    if result.integration_error > _NOTABLE:
        notes.append(
            f"Integration over the loads left a relative error of up to {result.integration_error:.2g} "
            "in some probabilities."
        )
    for note in notes:
        warnings.warn(note, AnalysisWarning, stacklevel=3)
    return replace(result, warnings=tuple(notes)) if notes else result


def _quotient(part: float, whole: float) -> float | None:
    return part / whole if whole else math.inf if part else None
