"""Tables of the figures over ranges of parameters, with the reliability held if that is wanted."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import TYPE_CHECKING, Any, NamedTuple

from eosa.budget import checkpoint, require_memory
from eosa.design.designs import Design, design_fields
from eosa.design.figures import ACCURACY, FIGURES, finite
from eosa.design.ranges import Range
from eosa.design.roots import Search, UnattainableError
from eosa.design.solutions import starting_value
from eosa.design.targets import Target, target_of
from eosa.design.trials import Measures, Problem, Trial, describe
from eosa.errors import ConvergenceError, Error, InputError, suggest
from eosa.parallel import run_all
from eosa.reservations import warn_of
from eosa.table import Table, Tabular

if TYPE_CHECKING:
    from concurrent.futures import Executor

__all__ = ["Sweep", "sweep"]

_TASKS = 32  # whatever the executor, so that every point starts from the same neighbours
_BYTES_PER_POINT = 1500
_MOST_WARNINGS = 3


@dataclass(frozen=True, kw_only=True, repr=False)
class Sweep(Tabular):
    """The figures at each point of a sweep. ``sweep[name]`` gives one column.

    Attributes
    ----------
    parameters
        The names that were swept. Several make a grid, in which the last changes fastest.
    held
        The parameter that held the reliability, or None.
    measures
        The names of the columns that hold figures.
    columns
        A tuple for each parameter and figure, with None at a point that has no answer. ``method``,
        ``interval``, ``standard_error`` and ``left_out`` appear unless all is exact, and ``note`` if any
        point has a reservation or no answer.
    warnings
        The reservations, in short.

    Examples
    --------
    >>> sweep(lambda given: {"reliability": given["r"] ** 2}, {"r": [0.5, 1]})["failure_probability"]
    (0.75, 0.0)
    """

    parameters: tuple[str, ...]
    held: str | None
    measures: tuple[str, ...]
    columns: Mapping[str, tuple[Any, ...]]
    warnings: tuple[str, ...]

    def __getitem__(self, name: str) -> tuple[Any, ...]:
        if name not in self.columns:
            raise InputError(f"The sweep has no column {name!r}.{suggest(name, self.columns)}", element=name)
        return self.columns[name]

    def __len__(self) -> int:
        return len(self.columns[self.parameters[0]])

    def __repr__(self) -> str:
        return f"<Sweep of {len(self):,} points: {', '.join(self.columns)}>"

    def to_table(self) -> Table:
        """Return a row for each point."""
        held = f", with the reliability held by {self.held}" if self.held else ""
        title = f"Sweep of {', '.join(self.parameters)}{held}"
        own = self.columns.keys() - {*FIGURES, *ACCURACY}
        return Table(title, self.columns, zip(*self.columns.values(), strict=True), verbatim=own)


class _Hold(NamedTuple):
    name: str
    target: Target
    bounds: Range | None
    start: float | None


class _Row(NamedTuple):
    record: dict[str, Any]
    notes: tuple[str, ...]
    error: Error | None


def sweep(
    build: Any,
    values: Mapping[str, Iterable[float]],
    *,
    hold: str | None = None,
    reliability: float | None = None,
    failure_probability: float | None = None,
    beta: float | None = None,
    bounds: tuple[float, float] | None = None,
    start: float | None = None,
    measures: Measures = None,
    base: float = 2,
    executor: Executor | None = None,
) -> Sweep:
    """Tabulate the figures over the values of a parameter, or over the grid of several.

    A point at which the target is unattainable, or the analysis does not converge, keeps its row, with
    no figures and a note. If that is every point, the first one's error is raised. A value that the
    model refuses, such as a probability above 1, raises `InputError`.

    Parameters
    ----------
    build
        A loaded model, or a function from a dict of parameters to a result.
    values
        The values of each parameter.
    hold
        A further parameter, which is solved for at each point so that the reliability stays the same.
    reliability, failure_probability, beta, bounds, start
        For `hold`, as in `solve`. The target is by default the model's present reliability.
    measures, base
        As for `evaluate`.
    executor
        Where the points run. The numbers do not depend on it.

    Examples
    --------
    >>> series = lambda given: {"reliability": given["a"] * given["b"]}
    >>> table = sweep(series, {"a": [0.9, 1.0]}, hold="b", reliability=0.81, bounds=(0, 1))
    >>> [round(b, 9) for b in table["b"]]
    [0.9, 0.81]
    """
    points = _points(values)
    problem = Problem(build, [*values, *([] if hold is None else [hold])], measures, base)
    target = target_of(reliability, failure_probability, beta)
    holding = None
    if hold is not None:
        limits = None if bounds is None else Range(hold, bounds)
        holding = _Hold(hold, target or _present(problem), limits, starting_value(problem, hold, start))
    elif not (target is None and bounds is None and start is None):
        raise InputError("A target, bounds or a start need a parameter to hold the reliability with.")
    work = partial(_rows, problem, holding)
    size = math.ceil(len(points) / _TASKS)
    # The first point runs here: bad input shows at once, and a diagram is built once for all workers.
    rows = work(points[:1])
    for part in run_all(work, [points[i : i + size] for i in range(1, len(points), size)], executor):
        rows += part
    if all(row.error for row in rows) and (error := rows[0].error):
        raise _located(error, points[0], "No point of the sweep has an answer. At")
    columns = _columns(problem, rows)
    result = Sweep(
        parameters=tuple(values),
        held=hold,
        measures=tuple(name for name in (*FIGURES, *problem.measures) if name in columns),
        columns=columns,
        warnings=(*_summary(points, rows), *_idle(tuple(values), rows)),
    )
    warn_of(result.warnings)
    return result


def _points(values: Mapping[str, Iterable[float]]) -> list[dict[str, float]]:
    if not isinstance(values, Mapping) or not values:
        raise InputError("Give the values to sweep as a dict, such as {'area': [1, 2, 3]}.")
    lists = []
    for name, given in values.items():
        numbers = [] if isinstance(given, str) or not isinstance(given, Iterable) else list(given)
        if not numbers:
            raise InputError(f"The values of {name!r} are {given!r}; give a list of numbers.", element=name)
        lists.append([finite(value, f"A value of {name!r}") for value in numbers])
    count = math.prod(map(len, lists))
    require_memory(count * _BYTES_PER_POINT, f"a sweep of {count:,} points")
    return [dict(zip(values, point, strict=True)) for point in product(*lists)]


def _present(problem: Problem) -> Target:
    if problem.build.parameter(problem.names[-1], {}) is None:
        raise InputError("Give the reliability to hold; a plain function has no present one.")
    trial = Trial(problem, {})
    fails, works = trial["failure_probability"], trial["reliability"]
    if not (fails and works):
        raise InputError(f"The model's present reliability is {works}; give the reliability to hold.")
    side, value = ("failure_probability", fails) if fails < works else ("reliability", works)
    return Target(side, value, side, trial.odds(side))


def _rows(problem: Problem, hold: _Hold | None, points: Sequence[dict[str, float]]) -> list[_Row]:
    rows = []
    track = _Track(problem, hold) if hold else None
    for point in points:
        checkpoint("sweeping")
        try:
            trial, notes = track.advance(point) if track else (Trial(problem, point), [])
            design = Design(**design_fields(problem, trial, *notes))
            rows.append(_Row(design.to_record(), design.warnings, None))
        except (UnattainableError, ConvergenceError) as error:
            rows.append(_Row(point, (str(error),), error.with_traceback(None)))
        except InputError as error:
            raise _located(error, point, "At") from None
    return rows


class _Track:
    """Solves for the holding parameter at one point after another, each time from the last roots."""

    def __init__(self, problem: Problem, hold: _Hold) -> None:
        self._problem, self._hold = problem, hold
        self._roots: list[float] = []
        self._slope: float | None = None

    def advance(self, point: dict[str, float]) -> tuple[Trial, list[str]]:
        """Return the trial that meets the target at this point, with the reservations about it."""
        name, target, bounds, start = self._hold
        earlier, self._roots = self._roots, []
        new_search = partial(Search, self._problem, name, target, point, bounds)
        search, root = new_search(), None
        if earlier and self._slope:
            root = search.follow(2 * earlier[-1] - earlier[0], self._slope)
        # A search without bounds keeps the sign of its start, and so must this short cut.
        if root is not None and (bounds or root * earlier[-1] > 0):
            roots = [root]
        else:
            search = new_search()
            roots = search.roots(start)
        self._slope = search.slope(roots[0]) or self._slope
        # Where there are several roots, each point is searched in full and says so.
        self._roots = [*earlier[-1:], *roots] if len(roots) == 1 else []
        return search.trials[roots[0]], search.reservations(roots)


def _located(error: Error, point: Mapping[str, float], lead: str) -> Error:
    """Put the point at the head of an error's message."""
    message = f"{lead} {describe(point)}: {error.args[0]}"
    error.args = (message,)
    if isinstance(error, InputError):
        error.message = message
    return error


def _columns(problem: Problem, rows: Sequence[_Row]) -> dict[str, tuple[Any, ...]]:
    names = (*problem.names, *FIGURES, *problem.measures, *ACCURACY)
    columns = {name: tuple(row.record.get(name) for row in rows) for name in names}
    for name in (*FIGURES, *ACCURACY):
        if set(columns[name]) <= {None, "exact"}:
            del columns[name]
    if any(row.notes for row in rows):
        columns["note"] = tuple(" ".join(row.notes) or None for row in rows)
    return columns


def _idle(names: Sequence[str], rows: Sequence[_Row]) -> Iterator[str]:
    """Name each parameter that changes nothing: a flat table would pass for a finding."""
    for name in names if not any(row.error for row in rows) else ():
        others = [other for other in names if other != name]
        lines: dict[tuple[float, ...], list[dict[str, Any]]] = {}
        for row in rows:
            line = lines.setdefault(tuple(row.record[other] for other in others), [])
            line.append({**row.record, name: None})
        varied = len({row.record[name] for row in rows}) > 1
        if varied and all(record == line[0] for line in lines.values() for record in line):
            yield (
                f"No figure changes with {name!r} over these values. Check that the model uses it, and that "
                "no other setting or table of probabilities overrides it."
            )


def _summary(points: Sequence[Mapping[str, float]], rows: Sequence[_Row]) -> tuple[str, ...]:
    notes = []
    if failed := [i for i, row in enumerate(rows) if row.error]:
        notes.append(
            f"{len(failed):,} of {len(rows):,} points have no answer. "
            f"At {describe(points[failed[0]])}: {rows[failed[0]].error}"
        )
    places: dict[str, list[int]] = {}
    for i, row in enumerate(rows):
        for note in () if row.error else row.notes:
            places.setdefault(note, []).append(i)
    for note, found in list(places.items())[:_MOST_WARNINGS]:
        more = f" and {len(found) - 1:,} more" * (len(found) > 1)
        notes.append(note if len(found) == len(rows) else f"At {describe(points[found[0]])}{more}: {note}")
    if len(places) > _MOST_WARNINGS:
        notes.append(f"The column 'note' holds {len(places) - _MOST_WARNINGS:,} further reservations.")
    return tuple(notes)
