"""Design points: where a limit state's surface comes nearest the origin of standard normal space."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np
from scipy import special

from eosa.budget import checkpoint, require_memory
from eosa.errors import ConvergenceError
from eosa.limit_states.variables import Array, from_normal_rows

if TYPE_CHECKING:
    from eosa.limit_states.model import LimitStateModel

__all__ = ["DesignPoint", "Surface", "find_design_point"]

_STEP = 1e-4
_ON_SURFACE, _ALIGNED, _NEARLY_ALIGNED = 1e-9, 1e-8, 1e-4
_ARRIVED = 0.01
_ITERATIONS = 40
_RESTARTS = 6
_RAYS, _MOST_AXES = 64, 200
_FURTHER_SEARCHES, _FRUITLESS_SEARCHES = 8, 2
_WORTH_KEEPING = 0.01  # of the nearest design point's probability


@dataclass(frozen=True, eq=False)
class DesignPoint:
    """The likeliest point of a limit state's surface, and the first-order (FORM) result that it gives.

    Attributes
    ----------
    beta
        The distance from the origin of standard normal space; negative if the origin fails.
    values
        Each variable's value at the point.
    importance
        Each variable's share of the limit state's variance there; they sum to 1.
    direction
        The unit normal in standard normal space, towards failure.
    others
        Further design points that carry at least 1% as much probability, if they were looked for.
    """

    beta: float
    values: Mapping[str, float]
    importance: Mapping[str, float]
    direction: Array = field(repr=False)
    others: tuple[DesignPoint, ...] = field(default=(), repr=False)

    @property
    def probability(self) -> float:
        """The first-order failure probability, Φ(−β)."""
        return float(special.ndtr(-self.beta))

    @property
    def point(self) -> Array:
        """The point in standard normal space."""
        return self.beta * self.direction


class Surface:
    """A limit state as a function on the subspace of standard normal space that it depends on.

    Attributes
    ----------
    basis
        Orthonormal columns that span the subspace.
    mixing
        Takes a point of the subspace to the normal values behind the limit state's variables.
    """

    def __init__(self, model: LimitStateModel, name: str) -> None:
        self.model, self.state = model, model.limit_states[name]
        places = {variable: place for place, variable in enumerate(model.variables)}
        used = [places[variable] for variable in self.state.variables]
        require_memory(80 * len(used) * len(places), f"the gradients of limit state {name!r}")
        self.basis: Array
        self.mixing: Array
        if model.factor is None:
            self.basis, self.mixing = np.zeros((model.dimension, len(used))), np.eye(len(used))
            self.basis[used, range(len(used))] = 1
        else:
            self.basis, triangle = np.linalg.qr(model.factor[used].T)
            self.mixing = triangle.T
        self.dimension = self.basis.shape[1]
        steps = _STEP * np.eye(len(used))
        self._stencil = np.hstack([np.zeros((len(used), 1)), steps, -steps])
        self._variables = {variable: model.variables[variable] for variable in self.state.variables}

    def __call__(self, points: Array) -> Array:
        """Evaluate at points given one a row."""
        return self._at_normal_values(self.mixing @ points.T)

    def linearise(self, point: Array) -> tuple[float, Array]:
        """Return the value at a point and the gradient there."""
        value, slopes = self.slopes(point)
        return value, slopes @ self.mixing

    def slopes(self, point: Array) -> tuple[float, Array]:
        """Return the value, and the derivatives by the normal value behind each variable."""
        values = self._at_normal_values((self.mixing @ point)[:, None] + self._stencil)
        ahead, behind = values[1:].reshape(2, -1)
        slopes = (ahead - behind) / (2 * _STEP)
        if not np.isfinite(slopes).all():  # at the edge of where it is defined, one side must do
            one_sided = np.where(np.isfinite(ahead), ahead - values[0], values[0] - behind) / _STEP
            slopes = np.where(np.isfinite(slopes), slopes, one_sided)
        return float(values[0]), slopes

    def _at_normal_values(self, rows: Array) -> Array:
        return self.state(from_normal_rows(self._variables, rows), self.model.constants)


def find_design_point(
    model: LimitStateModel, name: str, *, further: bool, start: Array | None = None
) -> DesignPoint:
    """Find a limit state's design point from `start`, by default the origin.

    With `further`, look for others too, and return the nearest with the rest attached.
    """
    surface = Surface(model, name)
    with np.errstate(all="ignore"):
        at_origin = float(surface(np.zeros((1, surface.dimension)))[0])
        for guess in _starts(surface, at_origin, start):
            if first := _search(surface, guess, at_origin):
                break
        else:
            raise ConvergenceError(
                f"FORM found no design point for limit state {name!r}. It may have corners or jumps, "
                "or never change sign; use the method 'sampling'."
            )
        found = _explore(surface, first, at_origin) if further else [first]
        found.sort(key=lambda plane: round(abs(plane.beta), 6))
        least = special.log_ndtr(-abs(found[0].beta)) + math.log(_WORTH_KEEPING)
        nearest, *others = (_describe(surface, p) for p in found if special.log_ndtr(-abs(p.beta)) >= least)
    return replace(nearest, others=tuple(others))


@dataclass(frozen=True)
class _Plane:
    beta: float
    direction: Array


def _starts(surface: Surface, at_origin: float, start: Array | None) -> Iterator[Array]:
    """Yield the usual start; then, should the gradient be of no use there, points on and off the surface."""
    yield np.zeros(surface.dimension) if start is None else start @ surface.basis
    yield from _crossings(surface, at_origin, 10.0)[: _RESTARTS // 2]
    yield from np.random.default_rng(0).standard_normal((_RESTARTS // 2, surface.dimension))


def _explore(surface: Surface, first: _Plane, at_origin: float) -> list[_Plane]:
    """Search again from wherever rays meet the surface well short of the tangent planes known so far."""
    found, fruitless = [first], 0
    reach = min(abs(first.beta), 10.0) + 1.5
    starts = _crossings(surface, at_origin, reach, -first.beta * first.direction)
    for _ in range(_FURTHER_SEARCHES):
        for plane in found:
            starts = starts[math.copysign(1, plane.beta) * (starts @ plane.direction - plane.beta) < -0.5]
        if not len(starts) or fruitless == _FRUITLESS_SEARCHES:
            break
        result, starts = _search(surface, starts[0], at_origin, found), starts[1:]
        if result and all(
            result.direction @ plane.direction < 0.995 or abs(result.beta - plane.beta) > 0.1
            for plane in found
        ):
            found.append(result)
        else:
            fruitless += 1
    return found


def _crossings(surface: Surface, at_origin: float, reach: float, extra: Array | None = None) -> Array:
    """Return where rays from the origin first change sign within `reach`, nearest first."""
    axes = np.eye(min(surface.dimension, _MOST_AXES), surface.dimension)
    rays = np.vstack([axes, -axes, np.random.default_rng(0).standard_normal((_RAYS, surface.dimension))])
    if extra is not None and extra.any():
        rays = np.vstack([rays, extra])
    rays /= np.linalg.norm(rays, axis=1, keepdims=True)
    radii = np.linspace(0, reach, math.ceil(reach / 0.4) + 1)[1:]
    values = surface((rays[:, None] * radii[:, None]).reshape(-1, surface.dimension)).reshape(len(rays), -1)
    crossed = ((values > 0) != (at_origin > 0)) & ~np.isnan(values)
    hit = crossed.any(axis=1)
    first = radii[crossed.argmax(axis=1)][hit]
    return np.asarray((rays[hit] * first[:, None])[np.argsort(first, kind="stable")])


def _search(surface: Surface, start: Array, at_origin: float, known: Sequence[_Plane] = ()) -> _Plane | None:
    """Run the quick search, and finish with the sturdier one where strong curvature makes it crawl."""
    point, plane = _iterate(surface, start, known)
    if plane is None and point is not start:
        plane = _minimise(surface, point)
    # A plane that puts the origin on the wrong side belongs to the far side of a region.
    return None if plane is None or plane.beta * np.sign(at_origin) < -_NEARLY_ALIGNED else plane


def _iterate(surface: Surface, point: Array, known: Sequence[_Plane]) -> tuple[Array, _Plane | None]:
    """Take Hasofer-Lind-Rackwitz-Fiessler steps, shortened until Zhang and Der Kiureghian's merit falls.

    A search that arrives at a `known` design point stops there.
    """
    value, gradient = surface.linearise(point)
    for _ in range(_ITERATIONS):
        checkpoint()
        for plane in known:
            if math.dist(point, plane.beta * plane.direction) < _ARRIVED:
                return point, plane
        size = math.hypot(*gradient.tolist())
        if not (0 < size < math.inf and math.isfinite(value)):
            break
        direction = -gradient / size
        beta = float(direction @ point) + value / size
        step = beta * direction - point
        distance, stride = math.sqrt(point @ point), math.sqrt(step @ step)
        if abs(value / size) <= _ON_SURFACE * max(1, abs(beta)) and stride <= _ALIGNED:
            return point, _Plane(beta, direction)
        penalty = 2 * max(distance, min(abs(beta), 10), 0.1) / size
        merit = distance * distance / 2 + penalty * abs(value)
        descent = min(float(point @ step) - penalty * abs(value), 0.0)
        length = min(1, max(10, distance) / max(stride, 1))
        for _ in range(25):
            trial = point + length * step
            value, gradient = surface.linearise(trial)
            # An undefined value fails this test too, and so shortens the step.
            if trial @ trial / 2 + penalty * abs(value) <= merit * (1 + 1e-13) + 1e-4 * length * descent:
                break
            length /= 2
        else:
            break
        point = trial
    return point, None


def _minimise(surface: Surface, start: Array) -> _Plane | None:
    from scipy.optimize import minimize

    scale = math.hypot(*surface.linearise(start)[1])
    if not 0 < scale < math.inf:
        return None
    on_surface = {
        "type": "eq",
        "fun": lambda point: surface(point[None]) / scale,
        "jac": lambda point: surface.linearise(point)[1] / scale,
    }
    options = {"maxiter": 60, "ftol": 1e-13}
    point = minimize(
        lambda u: (u @ u / 2, u.copy()),
        start,
        jac=True,
        method="SLSQP",
        constraints=on_surface,
        options=options,
    ).x
    value, gradient = surface.linearise(point)
    size = math.hypot(*gradient)
    if not 0 < size < math.inf:
        return None
    direction = -gradient / size
    beta = float(direction @ point) + value / size
    aligned = np.linalg.norm(beta * direction - point) <= _NEARLY_ALIGNED * max(1, abs(beta))
    return _Plane(beta, direction) if aligned else None


def _describe(surface: Surface, plane: _Plane) -> DesignPoint:
    model, direction = surface.model, surface.basis @ plane.direction
    slopes = surface.slopes(plane.beta * plane.direction)[1]
    shares = dict(zip(surface.state.variables, ((slopes / math.hypot(*slopes)) ** 2).tolist(), strict=True))
    return DesignPoint(
        plane.beta,
        {name: float(value) for name, value in model.from_normal(plane.beta * direction).items()},
        {name: shares.get(name, 0.0) for name in model.variables},
        direction,
    )
