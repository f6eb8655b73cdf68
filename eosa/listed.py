"""The table kind of system, whose modes are listed one by one."""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from eosa.budget import checkpoint
from eosa.errors import InputError, suggest
from eosa.measures import TIE, TOLERANCE, Mass, Slope, checked_number, log_sum, merge, merge_slopes
from eosa.modes import FAILURE, OPERATIONAL, Mode, Scheme, check_meaning

if TYPE_CHECKING:
    from eosa.logic import Program

__all__ = ["ListedModes", "read_modes"]

_FIELDS = ("name", "status", "probability", "failed")
_DERIVED_FIELDS = ("tag",)
_ONE_LETTER_OFF = 0.85


class _Listing(Scheme):
    """The checked rows of a table. A row in `copies` stands for so many modes that share it evenly."""

    def __init__(
        self,
        modes: Sequence[Mode],
        components: Iterable[Hashable] | None,
        counts_as: Mapping[str, str],
        copies: Mapping[Hashable, int],
    ) -> None:
        self.index = _index(modes)
        super().__init__(_components(modes, components), _statuses(modes, counts_as), self.index)
        self.rows = [self._checked(mode) for mode in modes]
        self.copies = {self.index[name]: count for name, count in copies.items()}
        total = math.fsum(mode.probability for mode in self.rows)
        if total > 1 + TOLERANCE:
            raise InputError(
                f"The modes' probabilities sum to {total:.8g}. Modes exclude one another, "
                "so the sum may exceed 1 only by rounding, up to 1.0001.",
                value=total,
            )

    def _checked(self, mode: Mode) -> Mode:
        try:
            probability = checked_number(mode.probability, f"The probability of mode {mode.name!r}")
        except InputError as error:
            error.element = mode.name
            raise
        tag = None if mode.failed is None else self.tag(mode.status, len(mode.failed))
        return Mode(mode.name, mode.status, probability, mode.failed, tag)

    def mass(self, row: int) -> Mass:
        return Mass.of(self.rows[row].probability, self.copies.get(row, 1))

    def log2_each(self, row: int) -> float:
        mass = self.mass(row)
        return mass.log2 - mass.entropy

    def expand(self, row: int) -> Iterator[Mode]:
        mode, each = self.rows[row], math.exp2(self.log2_each(row))
        for i in range(self.copies[row]):
            yield replace(mode, name=f"{mode.name} {i + 1}", probability=each)


class ListedModes:
    """Some rows of a table of modes. It follows `eosa.modes.ModeSet`."""

    def __init__(self, scheme: _Listing, rows: frozenset[int]) -> None:
        self.scheme = scheme
        self._rows = rows
        self._mass: Mass | None = None

    @classmethod
    def of(
        cls,
        modes: Sequence[Mode],
        components: Iterable[Hashable] | None,
        counts_as: Mapping[str, str],
        copies: Mapping[Hashable, int],
    ) -> ListedModes:
        """Check a table and return all its rows."""
        return cls(_Listing(modes, components, counts_as, copies), frozenset(range(len(modes))))

    def count(self) -> int:
        return len(self._rows) + sum(n - 1 for row, n in self.scheme.copies.items() if row in self._rows)

    def mass(self) -> Mass:
        if self._mass is None:
            self._mass = merge(map(self.scheme.mass, self._rows))
        return self._mass

    def log_power_sum(self, order: float) -> float:
        masses = [mass for mass in map(self.scheme.mass, self._rows) if mass.possible]
        if order == math.inf:
            return log_sum((mass.log2 - mass.entropy for mass in masses), order)
        return log_sum((order * (mass.log2 - mass.entropy) + mass.entropy for mass in masses), order)

    def slopes(self) -> list[Slope]:
        whole = self.mass()
        return [
            merge_slopes([(self.scheme.mass(row), (1.0, 0.0))], whole) if row in self._rows else (0.0, 0.0)
            for row in range(len(self.scheme.rows))
        ]

    def ranked(self) -> Iterator[Mode]:
        scheme = self.scheme
        single = [scheme.rows[row] for row in sorted(self._rows) if row not in scheme.copies]
        blocks = [scheme.expand(row) for row in scheme.copies if row in self._rows]
        return iter(heapq.merge(sorted(single, key=_unlikeliness), *blocks, key=_unlikeliness))

    def everything(self) -> ListedModes:
        return ListedModes(self.scheme, frozenset(range(len(self.scheme.rows))))

    def with_status(self, statuses: Sequence[str]) -> ListedModes:
        wanted = set(statuses)
        return self._keep(lambda mode: mode.status in wanted)

    def named(self, names: Sequence[object]) -> ListedModes:
        index = self.scheme.index
        for name in names:
            if not isinstance(name, Hashable) or name not in index:
                raise InputError(f"There is no mode {name!r}.{suggest(name, index)}", element=name)
        return ListedModes(self.scheme, self._rows & {index[name] for name in names})

    def with_failures(self, least: int, most: int) -> ListedModes:
        return self._keep(lambda mode: least <= len(_failed(mode)) <= most)

    def where(self, program: Program) -> ListedModes:
        scheme = self.scheme
        by_name = not scheme.components
        if by_name:
            spelt: dict[str, Hashable] = {str(name): name for name in scheme.index}
            program.check_names(spelt, what="mode")
            meant = {spelt[name]: name for name in program.names}
        else:
            meant = {scheme.components[i]: name for name, i in scheme.resolve(program).items()}
        relevant = frozenset(meant)
        answers: dict[frozenset[Hashable], bool] = {}

        def holds(mode: Mode) -> bool:
            true = relevant & ({mode.name} if by_name else _failed(mode))
            if true not in answers:
                checkpoint("selecting modes")
                answers[true] = program.evaluate({name: key in true for key, name in meant.items()})
            return answers[true]

        return self._keep(holds)

    def above(self, cutoff: float) -> ListedModes:
        least = math.log2(cutoff) - TIE
        return ListedModes(self.scheme, frozenset(i for i in self._rows if self.scheme.log2_each(i) >= least))

    def __and__(self, other: ListedModes) -> ListedModes:
        return ListedModes(self.scheme, self._rows & other._rows)

    def __or__(self, other: ListedModes) -> ListedModes:
        return ListedModes(self.scheme, self._rows | other._rows)

    def __sub__(self, other: ListedModes) -> ListedModes:
        return ListedModes(self.scheme, self._rows - other._rows)

    def _keep(self, test: Callable[[Mode], bool]) -> ListedModes:
        return ListedModes(self.scheme, frozenset(row for row in self._rows if test(self.scheme.rows[row])))


def read_modes(source: Any) -> list[Mode]:
    """Return the modes that Python objects describe, in any of the forms `EventSystem` takes."""
    if hasattr(source, "columns") and hasattr(source, "to_dict"):
        source = source.to_dict("records")
    if isinstance(source, Mapping):
        return [_mode(_with_name(name, entry)) for name, entry in source.items()]
    if isinstance(source, str | bytes) or not isinstance(source, Iterable):
        raise InputError(f"Modes come as a list or a dict, not as {type(source).__name__}.", value=source)
    return [_mode(entry) for entry in source]


def _with_name(name: Hashable, entry: object) -> object:
    if isinstance(entry, Mapping):
        return {**entry, "name": name}
    if isinstance(entry, tuple | list):
        return (name, *entry)
    raise InputError(f"Mode {name!r} is {entry!r}; give its status and its probability.", element=name)


def _mode(entry: object) -> Mode:
    if isinstance(entry, Mode):
        return entry
    if isinstance(entry, tuple | list) and 2 <= len(entry) <= len(_FIELDS):
        entry = dict(zip(_FIELDS, entry, strict=False))
    if not isinstance(entry, Mapping) or "name" not in entry:
        raise InputError(f"{entry!r} is not a mode; give a name, a status and a probability.", value=entry)
    for key in entry:
        if key not in _FIELDS and key not in _DERIVED_FIELDS:
            raise InputError(
                f"Mode {entry['name']!r} has the unknown key {key!r}.{suggest(key, _FIELDS)}",
                element=entry["name"],
            )
    fields: list[Any] = [entry.get(key) for key in _FIELDS]
    return Mode(*fields)


def _index(modes: Sequence[Mode]) -> dict[Hashable, int]:
    if not modes:
        raise InputError("The system has no modes; give at least one.")
    index: dict[Hashable, int] = {}
    for row, mode in enumerate(modes):
        if not isinstance(mode.name, Hashable):
            raise InputError(f"{mode.name!r} cannot name a mode; use text or a tuple.", value=mode.name)
        if index.setdefault(mode.name, row) != row:
            raise InputError(f"Mode {mode.name!r} is defined twice.", element=mode.name)
    return index


def _components(modes: Sequence[Mode], stated: Iterable[Hashable] | None) -> list[Hashable]:
    if stated is None:
        return sorted({component for mode in modes for component in mode.failed or ()}, key=str)
    components = list(stated)
    known = set(components)
    if len(known) < len(components):
        raise InputError("A component is listed twice.", value=components)
    for mode in modes:
        for component in (mode.failed or frozenset()) - known:
            raise InputError(
                f"Mode {mode.name!r} names the unknown component {component!r}.{suggest(component, known)}",
                element=mode.name,
            )
    return components


def _statuses(modes: Sequence[Mode], counts_as: Mapping[str, str]) -> dict[str, str | None]:
    statuses: dict[str, str | None] = {OPERATIONAL: OPERATIONAL, FAILURE: FAILURE}
    for status, side in counts_as.items():
        check_meaning(status, side)
        statuses[status] = side
    for mode in modes:
        status = mode.status
        if not isinstance(status, str) or not status.strip():
            raise InputError(
                f"The status of mode {mode.name!r} is {'missing' if status in (None, '') else repr(status)}; "
                f"use {OPERATIONAL!r}, {FAILURE!r} or a word of your own.",
                element=mode.name,
            )
        if status not in statuses and _is_slip(status):
            raise InputError(
                f"Mode {mode.name!r} has status {status!r}, which would count as neither operational "
                f"nor failure.{suggest(status, (OPERATIONAL, FAILURE))}",
                element=mode.name,
            )
        statuses.setdefault(status, None)
    return statuses


def _is_slip(status: str) -> bool:
    """Say whether a status is "operational" or "failure" mistyped, which would silently count as neither."""
    from difflib import SequenceMatcher

    word = status.strip().casefold()
    return word == "failed" or any(
        abs(len(word) - len(side)) <= 1 and SequenceMatcher(None, word, side).ratio() > _ONE_LETTER_OFF
        for side in (OPERATIONAL, FAILURE)
    )


def _failed(mode: Mode) -> frozenset[Hashable]:
    if mode.failed is None:
        raise InputError(
            f"Mode {mode.name!r} does not say which components have failed, so it cannot be selected "
            "by them. List them under 'failed'.",
            element=mode.name,
        )
    return mode.failed


def _unlikeliness(mode: Mode) -> float:
    return -mode.probability
