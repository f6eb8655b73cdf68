"""Random loads and strengths, and the probability that a member's stress exceeds its strength."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cache

import numpy as np
from scipy import special

from eosa.budget import checkpoint
from eosa.levels.states import Chances
from eosa.levels.tallies import Array, Flags, Indices, distinct_rows
from eosa.limit_states.variables import Normal, Variable

__all__ = ["Randomness", "within"]

_STANDARD = Normal(0, 1)
_TOLERANCE = 1e-7
_NUMBERS = 1_000_000
# By dimension: the radius of the grid in standard normal space, and its spacings in the order tried.
_GRIDS = {
    0: (0.0, (1.0, 1.0)),
    1: (13.0, tuple(0.7 / 1.5**k for k in range(16))),
    2: (10.0, (0.7, 0.5, 0.33, 0.2, 0.1)),
    3: (9.0, (0.9, 0.7, 0.5, 0.35)),
}
_SOBOL_POWERS = (14, 16, 18)
_SOBOL_SPREAD = 1.5


class Randomness:
    """The independent loads and strengths of a structure.

    A member's stress is linear in the loads: its *effects* are the stress from the fixed loads, then
    that from a unit of each random one.

    Parameters
    ----------
    loads, strengths
        The random loads, and each member's strength, random or fixed.
    reverse
        For each member, the share of its strength that it has against negative stress;
        infinite if that never breaks it.
    """

    def __init__(
        self, loads: Sequence[Variable], strengths: Sequence[Variable | float], reverse: Array
    ) -> None:
        self.loads, self.strengths, self.reverse = tuple(loads), tuple(strengths), reverse
        self._back = np.where(np.isinf(reverse), 1.0, -1 / reverse)
        self._fixed = np.array([0.0 if isinstance(s, Variable) else s for s in strengths])
        # The members of each distribution, and their axes of standard normal space.
        self._alike: dict[Variable, list[tuple[int, int]]] = {}
        self.dimension = len(loads)
        for member, strength in enumerate(strengths):
            if isinstance(strength, Variable):
                self._alike.setdefault(strength, []).append((member, self.dimension))
                self.dimension += 1

    def demand(self, stress: Array, member: int | slice = slice(None)) -> Array:
        """Return what is held against the strength of one member, or of all along the last axis."""
        return np.where(stress < 0, stress * self._back[member], stress)

    def factors(self, points: Array) -> Array:
        """Return 1 and then each load, at points of standard normal space. Loads are its first axes."""
        values = [load.from_normal(points[:, k]) for k, load in enumerate(self.loads)]
        return np.column_stack([np.ones(len(points)), *values])

    def capacities(self, points: Array) -> Array:
        """Return each member's strength at points of standard normal space."""
        values = np.tile(self._fixed, (len(points), 1))
        for strength, places in self._alike.items():
            members, axes = np.array(places).T
            values[:, members] = strength.from_normal(points[:, axes])
        return values

    def index(self, member: int, demand: Array) -> Array:
        """Return z such that the member breaks under `demand` with probability Φ(z)."""
        strength = self.strengths[member]
        if isinstance(strength, Variable):
            return np.asarray(strength.to_normal(demand))
        return np.where(demand > strength, np.inf, -np.inf)

    def chances(self, effects: Array, failed: Flags) -> Chances:
        """Return each surviving member's own probabilities of breaking and of holding, in each state."""
        normal = [k + 1 for k, load in enumerate(self.loads) if isinstance(load, Normal)]
        others = [k + 1 for k, load in enumerate(self.loads) if not isinstance(load, Normal)]
        # The normal loads add up to one normal stress.
        mean = effects[..., 0] + effects[..., normal] @ [self.loads[k - 1].mean for k in normal]
        variance = effects[..., normal] ** 2 @ [self.loads[k - 1].std ** 2 for k in normal]
        failure, survival, closed = self._closed_form(mean, variance)
        if others:
            closed &= ~effects[..., others].any(axis=-1)
        pending = ~(closed | failed)
        if not pending.any():
            return Chances(failure, survival)
        variables = [self.loads[k - 1] for k in others] + [_STANDARD] * bool(normal)
        errors = np.zeros(failed.shape)
        for j in np.flatnonzero(pending.any(axis=0)).tolist():
            rows = np.flatnonzero(pending[:, j])
            slopes = np.column_stack([effects[rows, j][:, others], np.sqrt(variance[rows, j])])
            integral = _Integral(self, j, variables, mean[rows, j], slopes[:, : len(variables)])
            failure[rows, j], survival[rows, j], errors[rows, j] = integral.solve()
        # An error does not count where the probability is nothing beside another member's.
        floor = np.maximum(1e-6 * np.where(failed, 0, failure).max(axis=1, keepdims=True), 1e-300)
        return Chances(failure, survival, float((errors / np.maximum(failure, floor)).max()))

    def _closed_form(self, mean: Array, variance: Array) -> tuple[Array, Array, Flags]:
        """Return the probabilities if all is normal, and where that is so and they are exact."""
        centre, spread = np.array(
            [(s.mean, s.std) if isinstance(s, Variable) else (s, 0.0) for s in self.strengths]
        ).T
        with np.errstate(divide="ignore", invalid="ignore"):
            upper = (centre - mean) / np.sqrt(variance + spread**2)
            lower = -(centre + mean / self.reverse) / np.sqrt(variance / self.reverse**2 + spread**2)
            negative = special.ndtr(-centre / spread)
        one_way = np.isinf(self.reverse)
        lower[:, one_way] = -np.inf
        failure, survival = _outside_and_within(lower, upper)
        usable = np.array([isinstance(s, Normal | float) for s in self.strengths]) & (variance > 0)
        # A negative strength lets a member break both ways at once, which the sum counts twice.
        twice = usable & ~one_way & (negative > 1e-12 * np.minimum(failure, survival))
        if twice.any():
            mended = twice & (lower < 0) & (upper > 0) & (failure < 0.9)
            members = np.nonzero(mended)[1]
            own, up, down = spread[members], np.sqrt(variance[mended]), self.reverse[members]
            angle = np.arctan2(up, own) + np.arctan2(up / down, own)
            failure[mended] = _either(-upper[mended], lower[mended], angle)
            survival[mended] = 1 - failure[mended]
            twice &= ~mended
        return failure, survival, usable & ~twice


class _Integral:
    """One member's probabilities in several states, where its stress is ``offsets + slopes @ variables``.

    The variable that spreads the margin most is taken by its distribution function. That leaves a smooth
    integrand in the others, on which the trapezoidal rule converges faster than any power.
    """

    def __init__(
        self,
        randomness: Randomness,
        member: int,
        variables: Sequence[Variable],
        offsets: Array,
        slopes: Array,
    ) -> None:
        self.randomness, self.member, self.variables = randomness, member, variables
        self.offsets, self.slopes = offsets, slopes
        self.strength = randomness.strengths[member]

    def solve(self) -> Array:
        """Return the probabilities of breaking and of holding, and their absolute error."""
        own = self.strength.std if isinstance(self.strength, Variable) else 0.0
        spreads = np.abs(self.slopes) * [_spread(variable) for variable in self.variables]
        pivots = np.column_stack([np.full(len(spreads), own), spreads]).argmax(axis=1) - 1
        # States are taken together if the same loads act, since each adds a dimension.
        chosen = pivots[:, None] == np.arange(-1, len(self.variables))
        examples, kinds = distinct_rows(np.column_stack([chosen, self.slopes != 0]))
        result = np.empty((3, len(kinds)))
        for kind, example in enumerate(examples):
            rows, pivot = np.flatnonzero(kinds == kind), int(pivots[example])
            free = [k for k in np.flatnonzero(self.slopes[example]).tolist() if k != pivot]
            dimension = len(free) + (pivot >= 0 and isinstance(self.strength, Variable))
            result[:2, rows] = self._sum(rows, pivot, free, *_rule(dimension, 0))
            for attempt in range(1, len(_GRIDS[dimension][1] if dimension in _GRIDS else _SOBOL_POWERS)):
                finer = self._sum(rows, pivot, free, *_rule(dimension, attempt))
                rarer = finer.argmin(axis=0), np.arange(len(rows))
                error = np.abs(finer - result[:2, rows])[rarer]
                result[:2, rows], result[2, rows] = finer, error
                rows = rows[error > _TOLERANCE * finer[rarer] + 1e-30]
                if not len(rows):
                    break
        return result

    def _sum(self, rows: Indices, pivot: int, free: list[int], points: Array, weights: Array) -> Array:
        values = np.array([self.variables[k].from_normal(points[:, i]) for i, k in enumerate(free)])
        strength = self.strength
        if pivot >= 0 and isinstance(strength, Variable):
            strength = strength.from_normal(points[:, -1])
        sums = []
        for part in np.array_split(rows, min(len(rows) * len(points) // _NUMBERS + 1, len(rows))):
            checkpoint("integrating over the loads")
            stress = self.offsets[part, None] + self.slopes[part][:, free] @ values.reshape(
                len(free), len(points)
            )
            if pivot < 0:
                z = self.randomness.index(self.member, self.randomness.demand(stress, self.member))
                pair = special.ndtr(z), special.ndtr(-z)
            else:
                pair = self._by_load(pivot, self.slopes[part, pivot, None], stress, np.asarray(strength))
            sums.append(np.array(pair) @ weights)
        return np.concatenate(sums, axis=1)

    def _by_load(self, pivot: int, slope: Array, stress: Array, strength: Array) -> tuple[Array, Array]:
        reverse = self.randomness.reverse[self.member]
        least = -np.inf if math.isinf(reverse) else np.minimum(-reverse * strength, strength)
        ends = [self.variables[pivot].to_normal((bound - stress) / slope) for bound in (least, strength)]
        return _outside_and_within(np.minimum(*ends), np.maximum(*ends))


def within(lower: Array, upper: Array) -> Array:
    """Return the standard normal probability between two bounds, from the tail in which they lie."""
    side = np.where(lower > 0, -1.0, 1.0)
    return np.asarray(np.maximum(side * (special.ndtr(side * upper) - special.ndtr(side * lower)), 0.0))


def _outside_and_within(lower: Array, upper: Array) -> tuple[Array, Array]:
    return special.ndtr(lower) + special.ndtr(-upper), within(lower, upper)


def _either(h: Array, k: Array, angle: Array) -> Array:
    """Return P(U < h or V < k) for negative bounds and standard normals of correlation cos(angle)."""
    cos, sin = np.cos(angle), np.sin(angle)
    wedges = special.owens_t(h, (k / h - cos) / sin) + special.owens_t(k, (h / k - cos) / sin)
    return np.asarray((special.ndtr(h) + special.ndtr(k)) / 2 + wedges)


def _spread(variable: Variable) -> float:
    """Return the standard deviation, or its like for a variable that has none."""
    return variable.std if math.isfinite(variable.std) else float(np.ptp(variable.from_normal([-1, 1]))) / 2


@cache
def _rule(dimension: int, attempt: int) -> tuple[Array, Array]:
    """Return points of standard normal space, and weights that sum to one."""
    if dimension in _GRIDS:
        radius, spacings = _GRIDS[dimension]
        axis = np.arange(-radius, radius, spacings[attempt])
        points = np.stack(np.meshgrid(*[axis] * dimension), axis=-1) if dimension else np.zeros((1, 0))
        points = points.reshape(-1, dimension) if dimension else points
        points = points[(points**2).sum(axis=1) <= radius**2]
        weights = np.exp(-(points**2).sum(axis=1) / 2)
    else:
        from scipy.stats import qmc

        uniform = qmc.Sobol(dimension, seed=attempt).random_base2(_SOBOL_POWERS[attempt])
        points = _SOBOL_SPREAD * special.ndtri(np.clip(uniform, 1e-12, 1 - 1e-12))
        weights = np.exp(-(points**2).sum(axis=1) / 2 * (1 - _SOBOL_SPREAD**-2))
    return points, weights / weights.sum()
