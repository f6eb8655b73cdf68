"""One run of the optimiser, from one start, in the unit box."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

from eosa.budget import checkpoint
from eosa.design.constraints import Constraint, Objective
from eosa.design.ranges import Range
from eosa.design.trials import REFUSALS, Problem, Trial

__all__ = ["Descent", "Run"]

Array = NDArray[np.float64]

# Steps of the differences, as shares of each range.
_STEP, _EXACT_STEP, _ROUGH_STEP = 1e-5, 1e-7, 2e-2
_FORBIDDEN = 1e8  # makes the line search step back from a point that has no answer
_PUSH = 0.05
_ATTEMPTS = 2


@dataclass(frozen=True, kw_only=True)
class Run:
    """Where one start led. Only a run whose `status` is ``"converged"`` ended at a design.

    Attributes
    ----------
    start, end
        The parameters.
    status
        ``"converged"``, ``"infeasible"``, ``"unconverged"``, or ``"failed"`` where the model had no answer.
    objective
        Its value at the end; None for a failed run.
    violation
        The most by which a constraint is broken, in relative terms.
    evaluations
        How many points were tried.
    message
        Why it ended.
    """

    start: Mapping[str, float]
    end: Mapping[str, float]
    status: str
    objective: float | None
    violation: float | None
    evaluations: int
    message: str


class Descent(NamedTuple):
    """An optimisation problem. `noise` is the relative standard error of a sampled result, or 0."""

    problem: Problem
    ranges: Mapping[str, Range]
    objective: Objective
    constraints: Sequence[Constraint]
    tolerance: float
    max_iterations: int
    noise: float

    def parameters(self, shares: Sequence[float] | Array) -> dict[str, float]:
        """Return the parameters at a point of the unit box."""
        return {name: span.value(x) for (name, span), x in zip(self.ranges.items(), shares, strict=True)}

    def broken(self, trial: Trial) -> list[Constraint]:
        """Return the constraints that a trial breaks; a sampled probability by over two standard errors."""
        grace = max(self.tolerance, 2 * trial.noise()) if self.noise else self.tolerance
        return [
            constraint
            for constraint in self.constraints
            if constraint.violation(trial) > (self.tolerance if constraint.odds is None else grace)
        ]

    def run(self, start: Sequence[float]) -> Run:
        """Descend by sequential quadratic programming."""
        first = self._descend(start)
        if first.status != "converged" or len(set(start)) == len(start):
            return first
        # Like parameters that start equal stay equal, and so may come to rest on a saddle. Try beside it.
        ends = np.array([span.share(first.end[name]) for name, span in self.ranges.items()])
        pushes = np.linspace(_PUSH / 4, _PUSH, len(ends))
        second = self._descend((ends + np.where(ends < 0.5, pushes, -pushes)).tolist())
        runs = [run for run in (first, second) if run.status == "converged"]
        best = min(runs, key=lambda run: self.objective(Trial(self.problem, run.end, draft=True)))
        return replace(best, start=first.start, evaluations=first.evaluations + second.evaluations)

    def _descend(self, start: Sequence[float]) -> Run:
        surface = _Surface(self)
        point = np.array(start, dtype=float)
        try:
            surface.row(Trial(self.problem, self.parameters(point), draft=True))
            # A fresh estimate of the curvature often frees a line search that is stuck.
            for _ in range(_ATTEMPTS):
                outcome = surface.minimize(point)
                point = np.clip(outcome.x, 0, 1)
                trial = Trial(self.problem, self.parameters(point), draft=True)
                broken = self.broken(trial)
                if (outcome.success and not broken) or outcome.nit >= self.max_iterations:
                    break
            status = "infeasible" if broken else "converged" if outcome.success else "unconverged"
            message = "; ".join(constraint.state(trial) for constraint in broken) or str(outcome.message)
            objective = trial.value(self.objective.measure)
            violation = max((constraint.violation(trial) for constraint in self.constraints), default=0.0)
        except REFUSALS as error:
            status, message, objective, violation = "failed", str(error), None, None
        return Run(
            start=self.parameters(start),
            end=self.parameters(point),
            status=status,
            objective=objective,
            violation=violation,
            evaluations=surface.evaluations,
            message=message,
        )


class _Surface:
    """The objective and the constraints as one vector, so that each point is analysed once for all."""

    def __init__(self, descent: Descent) -> None:
        self._descent = descent
        self._size = 1 + len(descent.constraints)
        self._latest: dict[bytes, tuple[Trial, Array]] = {}
        self._jacobians: dict[bytes, Array] = {}
        self.evaluations = 0

    def minimize(self, start: Array) -> Any:
        descent = self._descent
        signs = list(enumerate((constraint.sign for constraint in descent.constraints), 1))
        rows = {"eq": [i for i, sign in signs if not sign], "ineq": [i for i, sign in signs if sign]}
        constraints = [
            {
                "type": kind,
                "fun": lambda x, chosen=chosen: self._at(x)[1][chosen],
                "jac": lambda x, chosen=chosen: self._jacobian(x)[chosen],
            }
            for kind, chosen in rows.items()
            if chosen
        ]
        return minimize(
            lambda x: self._at(x)[1][0],
            start,
            jac=lambda x: self._jacobian(x)[0].copy(),
            method="SLSQP",
            bounds=[(0, 1)] * len(start),
            constraints=constraints,
            options={
                "ftol": descent.noise or descent.tolerance / 1000,
                "maxiter": descent.max_iterations,
            },
        )

    def row(self, trial: Trial) -> Array:
        checkpoint("optimising")
        self.evaluations += 1
        descent = self._descent
        return np.array(
            [descent.objective(trial), *(constraint(trial) for constraint in descent.constraints)]
        )

    def _at(self, point: Array) -> tuple[Trial, Array]:
        key = point.tobytes()
        if key not in self._latest:
            trial = Trial(self._descent.problem, self._descent.parameters(point), draft=True)
            try:
                values = self.row(trial)
            except REFUSALS:
                values = np.array([_FORBIDDEN] + [-_FORBIDDEN] * (self._size - 1))
            self._latest = {key: (trial, values)}
        return self._latest[key]

    def _jacobian(self, point: Array) -> Array:
        """Return central differences. Figures that have exact derivatives follow their tangents."""
        key = point.tobytes()
        if key not in self._jacobians:
            trial, values = self._at(point)
            problem = self._descent.problem
            if values[0] == _FORBIDDEN:
                self.row(trial)  # raises the model's own error, which ends the run
            exact = problem.build.derivatives(trial.parameters, problem.base) or {}
            columns = [self._column(point, i, exact) for i in range(len(point))]
            self._jacobians = {key: np.column_stack(columns)}
        return self._jacobians[key]

    def _column(self, point: Array, i: int, exact: Mapping[str, Mapping[str, float]]) -> Array:
        descent, (trial, values) = self._descent, self._at(point)
        name, span = list(descent.ranges.items())[i]
        step = _EXACT_STEP if exact else _ROUGH_STEP if descent.noise else _STEP
        sides, trouble = [], None
        for share in (max(point[i] - step, 0.0), min(point[i] + step, 1.0)):
            moved = {**trial.parameters, name: span.value(share)}
            change = moved[name] - trial.parameters[name]
            known = {key: (trial[key] or 0.0) + slopes[name] * change for key, slopes in exact.items()}
            try:
                beside = Trial(descent.problem, moved, draft=True, known=known)
                sides.append((span.share(moved[name]), self.row(beside) if change else values))
            except REFUSALS as error:
                sides.append((span.share(trial.parameters[name]), values))
                trouble = error
        (behind, low), (ahead, high) = sides
        if ahead == behind and trouble:
            raise trouble
        return (high - low) / (ahead - behind or 1.0)
