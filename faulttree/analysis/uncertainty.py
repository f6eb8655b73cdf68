"""The spread that uncertain parameters cause, by Latin hypercube sampling through one diagram."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from operator import index
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from eosa.budget import checkpoint, require_memory
from eosa.errors import AnalysisWarning, InputError
from eosa.measures import Mass, bits_per_unit, merge
from eosa.parallel import run_all
from eosa.table import Table, Tabular
from faulttree.analysis.sequence_logic import SequenceLogic
from faulttree.analysis.sequences import failed_sequences
from faulttree.model.evaluation import Evaluator, checked_time
from faulttree.model.event_trees import EventTree
from faulttree.model.sampling import Sampler, is_uncertain

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from faulttree.analysis.system import System

__all__ = ["Spread", "Uncertainty", "uncertainty"]

_Array = NDArray[np.float64]
_Key = tuple[str, str]

_REPLICATES = 10
_LARGEST_BATCH = 10_000
_BATCH_VALUES = 2_000_000
_CONFIDENCE = 0.95
_MEASURES = ("failure_probability", "reliability", "redundancy", "robustness")


@dataclass(frozen=True, kw_only=True)
class Spread:
    """The distribution of one result.

    Attributes
    ----------
    point
        Its value with every deviate at its mean. In general this is not its mean.
    mean, std
        Over the samples.
    standard_error, interval
        Of the mean, and its 95% confidence interval, from the independent hypercubes.
    quantiles, quantile_intervals
        By level: the quantile, and a 95% confidence interval for it from the order statistics.
    values
        The samples. Those of one analysis are in the same order.
    """

    point: float
    mean: float
    std: float
    standard_error: float
    interval: tuple[float, float]
    quantiles: Mapping[float, float]
    quantile_intervals: Mapping[float, tuple[float, float]]
    values: _Array = field(repr=False, compare=False)


@dataclass(frozen=True, kw_only=True, repr=False)
class Uncertainty(Tabular):
    """The result of `uncertainty`.

    Attributes
    ----------
    failure_probability, reliability, redundancy, robustness
        A `Spread` each. For an event tree they are None unless an end state is named ``failure`` and
        no sequences overlap.
    probabilities, frequencies
        For an event tree, a `Spread` by the name of each sequence and end state.
    samples, replicates, seed, time
        How many samples there were, in how many hypercubes, and the settings.
    clipped
        The share of samples in which a value left its range and was moved to the nearest end.
    """

    name: str | None
    failure_probability: Spread | None = None
    reliability: Spread | None = None
    redundancy: Spread | None = None
    robustness: Spread | None = None
    probabilities: Mapping[str, Spread]
    frequencies: Mapping[str, Spread]
    samples: int
    replicates: int
    seed: int
    time: float | None
    clipped: float
    warnings: tuple[str, ...]
    method: str = "latin-hypercube"

    def measures(self) -> dict[str, Spread]:
        """Return those of the four measures of the whole that are defined."""
        return {key: getattr(self, key) for key in _MEASURES if getattr(self, key) is not None}

    def to_table(self) -> Table:
        """Return one row for each result."""
        rows = [(key.replace("_", " "), spread) for key, spread in self.measures().items()]
        rows += [(f"probability of {name}", spread) for name, spread in self.probabilities.items()]
        rows += [(f"frequency of {name}", spread) for name, spread in self.frequencies.items()]
        records = [
            {
                "quantity": key,
                "point": s.point,
                "mean": s.mean,
                "standard_error": s.standard_error,
                "std": s.std,
            }
            | {f"{100 * level:.10g}%": value for level, value in s.quantiles.items()}
            for key, s in rows
        ]
        note = f"{self.samples:,} samples in {self.replicates} Latin hypercubes, seed {self.seed}."
        if self.clipped:
            note += f" A value was moved into its range in {100 * self.clipped:.3g}% of them."
        return Table.from_records(
            f"Uncertainty of {self.name}" if self.name else "Uncertainty", records, note
        )

    def __repr__(self) -> str:
        return f"<Uncertainty of {self.name!r} from {self.samples:,} samples>"


def uncertainty(
    subject: System | EventTree,
    *,
    samples: int = 1000,
    seed: int = 0,
    time: float | None = None,
    quantiles: Iterable[float] = (0.05, 0.5, 0.95),
    base: float = 2,
    clip: bool = True,
    executor: Executor | None = None,
) -> Uncertainty:
    """Sample the uncertain values of a system or an event tree, and return the spread of its results.

    Each sample is analysed exactly, by one pass over a diagram that is built once. A parameter that
    several events share is drawn once in each sample. The samples form ten or more independent Latin
    hypercubes, since the points of a single one are not independent and do not give its error.

    Parameters
    ----------
    samples, seed
        The same seed gives the same numbers, on any executor.
    time
        By default the system's own.
    quantiles
        The levels to report.
    base
        Of the logarithms in redundancy and robustness.
    clip
        What to do when a sample leaves its range, as a lognormal probability above 1 does: move it to
        the nearest end and warn with the share of such samples, or else raise `InputError`.
    executor
        Where the hypercubes are run.

    Examples
    --------
    >>> from faulttree import Event, Parameter, System, laws
    >>> q = Parameter("pump", laws.uniform(0, 0.6))
    >>> spread = uncertainty(System(Event("a", q) & Event("b", q))).failure_probability
    >>> round(spread.point, 3), round(spread.mean, 3)
    (0.09, 0.12)
    """
    samples, seed = _whole(samples, "samples", 2), _whole(seed, "seed", 0)
    levels = _levels(quantiles)
    unit = bits_per_unit(base)
    if not isinstance(subject, EventTree) and not hasattr(subject, "diagram"):
        raise InputError(f"{subject!r} is not a system or an event tree.")
    time = checked_time(subject.time if time is None and not isinstance(subject, EventTree) else time)
    study = _TreeStudy(subject, time) if isinstance(subject, EventTree) else _SystemStudy(subject)
    inputs = study.inputs(Evaluator(time))
    point = study.results(inputs)
    require_memory(8 * 3 * samples * len(point), "the samples of the uncertainty analysis")
    largest = min(_LARGEST_BATCH, max(100, _BATCH_VALUES // max(len(inputs), 1)))
    replicates = min(samples, max(_REPLICATES, -(-samples // largest)))
    sizes = [samples // replicates + (i < samples % replicates) for i in range(replicates)]
    batches = run_all(_run, [_Task(study, time, size, seed, i) for i, size in enumerate(sizes)], executor)

    notes = []
    clipped = sum(batch.clipped for batch in batches) / samples
    if clipped:
        uses = list(dict.fromkeys(use for batch in batches for use in batch.offenders))
        fault = f"In {100 * clipped:.3g}% of the samples a value is out of range: {'; '.join(uses[:5])}"
        fault += f"; and {len(uses) - 5} more." if uses[5:] else "."
        if not clip:
            raise InputError(f"{fault} Use a bounded distribution, such as beta.")
        notes.append(f"{fault} It was moved to the nearest end of its range, which shifts the mean.")
    name = subject.initiator if isinstance(subject, EventTree) else subject.name
    if not is_uncertain([subject] if isinstance(subject, EventTree) else subject.events):
        notes.append(
            f"Nothing in {repr(name) if name else 'the system'} has a distribution, so nothing varies."
        )
    for note in notes:
        warnings.warn(note, AnalysisWarning, stacklevel=2)
    doubts = () if isinstance(subject, EventTree) else getattr(subject.at_time(time), "warnings", ())

    spreads: dict[str, dict[str, Any]] = {"measure": {}, "probability": {}, "frequency": {}}
    for column, (kind, key) in enumerate(study.keys):
        scale = unit if kind == "measure" and key in _MEASURES[2:] else 1.0
        columns = [batch.results[:, column] / scale for batch in batches]
        spreads[kind][key] = _spread(point[column] / scale, columns, levels)
    return Uncertainty(
        name=name,
        **spreads["measure"],
        probabilities=spreads["probability"],
        frequencies=spreads["frequency"],
        samples=samples,
        replicates=replicates,
        seed=seed,
        time=time,
        clipped=clipped,
        warnings=(*doubts, *notes),
    )


class _SystemStudy:
    """Maps the chances of a system's events to its four measures."""

    def __init__(self, system: System) -> None:
        self.events = tuple(system.events)
        self.diagram = system.diagram()
        self.keys: list[_Key] = [("measure", key) for key in _MEASURES]

    def inputs(self, evaluator: Evaluator) -> list[Any]:
        pairs = [evaluator.chances(event) for event in self.events]
        return [pair[side] for side in (0, 1) for pair in pairs]

    def results(self, inputs: list[float]) -> list[float]:
        size = len(self.events)
        failure, operational = self.diagram.masses(inputs[:size], inputs[size:])
        return [failure[0], operational[0], operational[2], failure[2]]


class _TreeStudy:
    """Maps the chances, factors and frequency of an event tree to its outcomes."""

    def __init__(self, tree: EventTree, time: float | None) -> None:
        self.logic = SequenceLogic(tree)
        self.sides: list[list[str]] = []
        failed = failed_sequences(tree)
        if failed is not None and not self.logic.overlapping(*self.logic.chances(Evaluator(time))):
            self.sides = [
                [s.name for s in tree.sequences if (s.name in failed) == side] for side in (True, False)
            ]
        names = list(dict.fromkeys(outcome.name for outcome in (*tree.sequences, *tree.end_states)))
        kinds = ["probability"] if tree.frequency is None else ["probability", "frequency"]
        self.keys: list[_Key] = [(kind, name) for kind in kinds for name in names]
        self.keys += [("measure", key) for key in _MEASURES if self.sides]

    def inputs(self, evaluator: Evaluator) -> list[Any]:
        q, r = self.logic.chances(evaluator)
        return [*q, *r, *self.logic.weights(evaluator), self.logic.frequency(evaluator)]

    def results(self, inputs: list[Any]) -> list[float]:
        size = len(self.logic.events)
        found = self.logic.probabilities(inputs[:size], inputs[size : 2 * size], inputs[2 * size : -1])
        row = list(found.values())
        if inputs[-1] is not None:
            row += [inputs[-1] * probability for probability in row]
        if self.sides:
            failure, operational = ([found[name] for name in side] for side in self.sides)
            row += [math.fsum(failure), math.fsum(operational), _entropy(operational), _entropy(failure)]
        return row


class _Task(NamedTuple):
    study: _SystemStudy | _TreeStudy
    time: float | None
    size: int
    seed: int
    number: int


class _Batch(NamedTuple):
    results: _Array
    clipped: int
    offenders: list[str]


def _run(task: _Task) -> _Batch:
    sampler = Sampler(task.size, np.random.default_rng([task.seed, task.number]), task.time)
    results = [task.study.results(row) for row in _rows(task.study.inputs(sampler), task.size)]
    return _Batch(np.array(results), int(sampler.moved.sum()), list(sampler.offenders))


def _rows(inputs: list[Any], size: int) -> Iterator[list[Any]]:
    """Yield the inputs of each sample, in one list that is overwritten."""
    varying = [i for i, value in enumerate(inputs) if isinstance(value, np.ndarray)]
    row = list(inputs)
    for values in np.array([inputs[i] for i in varying]).reshape(len(varying), size).T:
        checkpoint("sampling uncertain parameters")
        for i, value in zip(varying, values.tolist(), strict=True):
            row[i] = value
        yield row


def _entropy(probabilities: Sequence[float]) -> float:
    return merge(map(Mass.of, probabilities)).entropy


def _spread(point: float, batches: Sequence[_Array], levels: Sequence[float]) -> Spread:
    values = np.concatenate(batches)
    values.flags.writeable = False
    size, ranked = len(values), np.sort(values)
    # Working on deviations at a scale of 1 keeps a constant exact and the square of a rare event finite.
    scale = float(ranked[-1] - ranked[0]) or 1.0
    shifted = [(batch - ranked[0]) / scale for batch in batches]
    whole = np.concatenate(shifted)
    mean = float(ranked[0] + scale * whole.mean())
    error = scale * float(np.std([batch.mean() for batch in shifted], ddof=1)) / math.sqrt(len(batches))
    tail = (1 + _CONFIDENCE) / 2
    margin = float(special.stdtrit(len(batches) - 1, tail)) * error
    intervals = {}
    for level in levels:
        reach = float(special.ndtri(tail)) * math.sqrt(size * level * (1 - level))
        low, high = math.floor(size * level - reach) - 1, math.ceil(size * level + reach)
        # Too few samples beyond a quantile leave that side open.
        constant = ranked[0] == ranked[-1]
        intervals[level] = (
            float(ranked[max(low, 0)]) if low >= 0 or constant else 0.0,
            float(ranked[min(high, size - 1)]) if high < size or constant else math.inf,
        )
    return Spread(
        point=point,
        mean=mean,
        std=scale * float(whole.std(ddof=1)),
        standard_error=error,
        interval=(max(mean - margin, 0.0), mean + margin),
        quantiles={level: float(np.quantile(ranked, level)) for level in levels},
        quantile_intervals=intervals,
        values=values,
    )


def _whole(given: Any, name: str, least: int) -> int:
    if isinstance(given, bool) or not hasattr(given, "__index__") or given < least:
        raise InputError(f"{name} is {given!r}; give a whole number of at least {least}.", value=given)
    return index(given)


def _levels(quantiles: Iterable[float]) -> list[float]:
    try:
        levels = [float(level) for level in quantiles]
    except (TypeError, ValueError):
        levels = [math.nan]
    if not all(0 < level < 1 for level in levels):
        raise InputError(f"The quantiles are {quantiles!r}; give a list of levels between 0 and 1.")
    return levels
