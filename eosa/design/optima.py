"""The lightest, most reliable, most redundant or most robust design under bounds and constraints."""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from statistics import median
from typing import TYPE_CHECKING, Any

from scipy.stats import qmc

from eosa.design.constraints import Objective, parse_constraints
from eosa.design.descent import Descent, Run
from eosa.design.designs import Design, checked_parameters, design_fields
from eosa.design.figures import finite
from eosa.design.ranges import Range
from eosa.design.trials import REFUSALS, Measure, Measures, Problem, Trial, describe
from eosa.errors import ConvergenceError, InputError, suggest
from eosa.measures import checked_count
from eosa.parallel import run_all
from eosa.reservations import warn_of
from eosa.table import cell_text

if TYPE_CHECKING:
    from concurrent.futures import Executor

__all__ = ["Optimum", "optimize"]

_SAME = 1e-4  # of the objective's spread over the starts


@dataclass(frozen=True, kw_only=True)
class Optimum(Design):
    """The best `Design` among the runs that converged and met every constraint. It may be a local optimum.

    Attributes
    ----------
    objective
        The value that was made least or greatest.
    runs
        The `Run` from each start.
    agreeing
        How many of them reached this value. If it is one, more starts may well find a better design.
    exact_derivatives
        Whether the model supplied derivatives; otherwise they were central differences.
    seed
        That of the starts.
    """

    objective: float
    runs: tuple[Run, ...]
    agreeing: int
    exact_derivatives: bool
    seed: int

    def _note(self) -> str:
        converged = sum(run.status == "converged" for run in self.runs)
        return (
            f"Of {len(self.runs)} starts, {converged} converged and {self.agreeing} reached this value. "
            "A better design may exist elsewhere."
        )


def optimize(
    build: Any,
    bounds: Mapping[str, tuple[float, float]],
    *,
    minimize: Measure | None = None,
    maximize: Measure | None = None,
    constraints: str | Iterable[str] = (),
    measures: Measures = None,
    starts: int = 8,
    start: Mapping[str, float] | None = None,
    seed: int = 0,
    tolerance: float = 1e-6,
    max_iterations: int = 200,
    base: float = 2,
    executor: Executor | None = None,
) -> Optimum:
    """Find the best design by scipy's SLSQP, from several starts.

    Parameters
    ----------
    build
        A loaded model, or a function from a dict of parameters to a result.
    bounds
        The least and greatest value of each parameter that is free.
    minimize, maximize
        The objective; give one. It is a figure such as ``"robustness"``, a name in `measures`, a formula,
        or a function of a `Trial`.
    constraints
        Texts that join such names and formulas with ``<=``, ``>=`` or ``==``.
    measures, base
        As for `evaluate`. Weight is a measure, such as ``{"weight": "a1 + a2"}``.
    starts, start, seed
        The number of starts. The first is `start`, or the model's present values if they are within the
        bounds. The others are a Latin hypercube drawn with `seed`.
    tolerance
        The relative error to which constraints are met. For a reliability, it is that of the failure
        probability.
    max_iterations
        For each run.
    executor
        Where the runs take place. The numbers do not depend on it.

    Raises
    ------
    ConvergenceError
        If no run converges to a feasible design. The message says how near the best came.

    Examples
    --------
    >>> series = lambda given: {"reliability": (1 - 10 ** -given["a"]) * (1 - 10 ** -given["b"])}
    >>> box = {"a": (1, 5), "b": (1, 5)}
    >>> best = optimize(series, box, minimize="a + b", constraints="reliability >= 0.9801")
    >>> round(best["a"], 3), round(best["b"], 3)
    (2.0, 2.0)
    """
    if not isinstance(bounds, Mapping) or not bounds:
        raise InputError("Give the bounds of each free parameter as a dict, such as {'area': (1, 5)}.")
    goal = maximize if minimize is None else minimize
    if (minimize is None) == (maximize is None) or not (isinstance(goal, str) or callable(goal)):
        raise InputError("Give either minimize or maximize: a name, a formula or a function.")
    if not 0 < finite(tolerance, "The tolerance") < 1:
        raise InputError(f"The tolerance is {tolerance!r}; use a number between 0 and 1, such as 1e-6.")
    descent = Descent(
        Problem(build, bounds, measures, base),
        {name: Range(name, ends) for name, ends in bounds.items()},
        Objective(goal, 1 if maximize is None else -1),
        parse_constraints(constraints),
        tolerance,
        checked_count(max_iterations, "max_iterations", least=1),
        noise=0.0,
    )
    count, seed = checked_count(starts, "The number of starts", least=1), checked_count(seed, "The seed")
    points = _starts(descent, count, start, seed)
    descent = _scaled(descent, points)
    with warnings.catch_warnings():
        # SLSQP oversteps a bound by a rounding error now and then, and scipy puts it back.
        warnings.filterwarnings("ignore", "Values in x were outside bounds")
        runs = run_all(descent.run, points, executor)
    optimum = _best(descent, runs, seed)
    warn_of(optimum.warnings)
    return optimum


def _starts(descent: Descent, count: int, start: Mapping[str, float] | None, seed: int) -> list[list[float]]:
    ranges, given = descent.ranges, checked_parameters(start or {})
    for name, value in given.items():
        if name not in ranges:
            raise InputError(f"The start names {name!r}, which has no bounds.{suggest(name, ranges)}")
        if value not in ranges[name]:
            raise InputError(
                f"The start of {name!r} is {value!r}, which is outside its bounds.", element=name
            )
    first: list[float | None] = []
    for name, span in ranges.items():
        present = given[name] if name in given else descent.problem.build.parameter(name, {})
        first.append(span.share(present) if present is not None and present in span else None)
    points = [[0.5 if share is None else share for share in first]] if given or None not in first else []
    if count > len(points):
        points += qmc.LatinHypercube(len(ranges), seed=seed).random(count - len(points)).tolist()
    return points


def _scaled(descent: Descent, points: Sequence[Sequence[float]]) -> Descent:
    """Try every start, which also shows any bad name, and scale the problem by what is found."""
    trials, errors = [], []
    for point in points:
        trial = Trial(descent.problem, descent.parameters(point), draft=True)
        try:
            descent.objective(trial)
            for constraint in descent.constraints:
                constraint(trial)
            for name in ("reliability", *descent.problem.measures):
                trial[name]
            trials.append(trial)
        except REFUSALS as error:
            errors.append(error)
    if not trials:
        raise errors[0]
    return descent._replace(
        objective=descent.objective.scaled(trials),
        constraints=[constraint.scaled(trials) for constraint in descent.constraints],
        noise=median(trial.noise() for trial in trials),
    )


def _best(descent: Descent, runs: Sequence[Run], seed: int) -> Optimum:
    problem, objective = descent.problem, descent.objective
    scores = {
        i: objective(Trial(problem, run.end, draft=True))
        for i, run in enumerate(runs)
        if run.status in ("converged", "unconverged")
    }
    margin = max(_SAME, descent.noise)
    refuted: list[str] = []
    for i in sorted((i for i in scores if runs[i].status == "converged"), key=scores.__getitem__):
        trial = Trial(problem, runs[i].end)
        if broken := descent.broken(trial):
            states = "; ".join(constraint.state(trial) for constraint in broken)
            refuted.append(" ".join([f"at {describe(runs[i].end)}, {states}.", *trial.warnings]))
            continue
        notes = [f"A better run did not stand a full analysis: {reason}" for reason in refuted[:1]]
        stalled = [j for j in scores if runs[j].status == "unconverged" and scores[j] < scores[i] - margin]
        if stalled:
            run = runs[min(stalled, key=scores.__getitem__)]
            notes.append(
                f"A run that did not converge reached {cell_text(run.objective)} at {describe(run.end)}, so "
                "this is not the best design. Start from there, or raise max_iterations."
            )
        if abs(objective(trial) - scores[i]) > margin:
            notes.append(
                f"The search saw an objective of {cell_text(runs[i].objective)} here, which the full "
                "analysis does not confirm, so this design may not be the best."
            )
        if descent.noise:
            notes.append(
                "The results are sampled, so the optimum is rough, and a constraint on the reliability is "
                "met only within two standard errors."
            )
        return Optimum(
            **design_fields(problem, trial, *notes),
            objective=trial.value(objective.measure) or 0.0,
            runs=tuple(runs),
            agreeing=sum(
                runs[j].status == "converged" and abs(scores[j] - scores[i]) <= margin for j in scores
            ),
            exact_derivatives=bool(problem.build.derivatives(trial.parameters, problem.base)),
            seed=seed,
        )
    if refuted:
        raise ConvergenceError(f"No design was found that stands a full analysis: {refuted[0]}")
    raise _no_design(runs)


def _no_design(runs: Sequence[Run]) -> ConvergenceError:
    tally = ", ".join(f"{count} {status}" for status, count in Counter(run.status for run in runs).items())
    nearest = min(
        runs, key=lambda run: (run.status == "failed", run.status == "infeasible", run.violation or 0)
    )
    advice = {
        "infeasible": "The constraints may be impossible to meet within the bounds. If the figures change "
        "in steps, the search cannot follow them; sweep instead.",
        "unconverged": "Raise max_iterations or the tolerance, or narrow the bounds.",
        "failed": "Narrow the bounds to where the model has an answer.",
    }
    return ConvergenceError(
        f"No design was found; the runs ended {tally}. The nearest stopped at {describe(nearest.end)}: "
        f"{nearest.message.removesuffix('.')}. {advice[nearest.status]}"
    )
