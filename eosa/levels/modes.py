"""A level's modes as a system of events: listed if they are few, and in blocks if not."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping, Sequence
from itertools import islice
from typing import NoReturn, TypeAlias

from eosa.errors import ResourceError
from eosa.levels.tallies import COLLAPSE, INTACT, TRANSITIVE, Tally
from eosa.levels.tree import Forks, likeliest_steps
from eosa.measures import Mass, merge
from eosa.modes import FAILURE, OPERATIONAL, Mode, Scheme
from eosa.systems import EventSystem
from eosa.table import cell_text

__all__ = ["event_system"]

# A level and a status.
_Block: TypeAlias = tuple[int, str]

_COUNTS_AS = {INTACT: OPERATIONAL, TRANSITIVE: OPERATIONAL, COLLAPSE: FAILURE}


def event_system(
    blocks: Mapping[_Block, Tally], forks: Forks, components: Sequence[Hashable], name: str, limit: int
) -> EventSystem:
    """Return the system of the modes in `blocks`, as a table if there are at most `limit`."""
    modes = _BlockModes(_Blocks(blocks, forks, components), frozenset(blocks))
    if 0 < modes.count() <= limit:
        return EventSystem(modes.ranked(), name=name, components=components, counts_as=_COUNTS_AS)
    return EventSystem.from_mode_set(modes, name=name)


class _Blocks(Scheme):
    def __init__(self, tallies: Mapping[_Block, Tally], forks: Forks, components: Sequence[Hashable]) -> None:
        super().__init__(components, {OPERATIONAL: OPERATIONAL, FAILURE: FAILURE, **_COUNTS_AS}, ())
        self.tallies = tallies
        self.forks = forks


class _BlockModes:
    """Modes that can be measured, ranked and told apart by status. It follows `eosa.modes.ModeSet`."""

    def __init__(self, scheme: _Blocks, blocks: frozenset[_Block]) -> None:
        self.scheme = scheme
        self._blocks = blocks

    def count(self) -> int:
        return sum(self.scheme.tallies[block].modes for block in self._blocks)

    def mass(self) -> Mass:
        return merge(self.scheme.tallies[block].mass() for block in sorted(self._blocks))

    def ranked(self) -> Iterator[Mode]:
        names = self.scheme.components
        steps = likeliest_steps(self.scheme.forks, max((level for level, _ in self._blocks), default=1))
        mine = (step for step in steps if (len(step.route), step.status) in self._blocks)
        for step in islice(mine, min(self.count(), 2**62)):
            route = tuple(frozenset(names[member] for member in lost) for lost in step.route)
            failed = frozenset().union(*route)
            yield Mode(
                route,
                step.status,
                min(step.probability, 1.0),
                failed,
                self.scheme.tag(step.status, len(failed)),
            )

    def everything(self) -> _BlockModes:
        return _BlockModes(self.scheme, frozenset(self.scheme.tallies))

    def with_status(self, statuses: Sequence[str]) -> _BlockModes:
        return _BlockModes(self.scheme, frozenset(block for block in self._blocks if block[1] in statuses))

    def __and__(self, other: _BlockModes) -> _BlockModes:
        return _BlockModes(self.scheme, self._blocks & other._blocks)

    def __or__(self, other: _BlockModes) -> _BlockModes:
        return _BlockModes(self.scheme, self._blocks | other._blocks)

    def __sub__(self, other: _BlockModes) -> _BlockModes:
        return _BlockModes(self.scheme, self._blocks - other._blocks)

    def _refuse(self, *arguments: object, **options: object) -> NoReturn:
        raise ResourceError(
            f"This needs the modes listed one by one, and the levels have "
            f"{cell_text(self.everything().count())}. They can be measured, ranked and selected by status; "
            "for more, raise the limit of Levels.modes()."
        )

    log_power_sum = slopes = named = with_failures = where = above = _refuse
