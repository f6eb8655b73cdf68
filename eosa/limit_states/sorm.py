"""The second-order (SORM) correction for the curvature of a limit state at its design point."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from scipy import special

from eosa.budget import checkpoint
from eosa.errors import ConvergenceError
from eosa.limit_states.form import DesignPoint, Surface

if TYPE_CHECKING:
    from eosa.limit_states.model import LimitStateModel

__all__ = ["SecondOrder", "second_order"]

_STEP = 2e-3


@dataclass(frozen=True)
class SecondOrder:
    """A limit state's failure probability, corrected for curvature.

    Attributes
    ----------
    curvatures
        The principal curvatures κ; positive where the surface bends into the failure side.
    probability, beta
        By Hohenbichler and Rackwitz's formula, Φ(−β) Π (1 + κ φ(β) / Φ(−β))^(−1/2), and the index
        with that probability. These are what the analysis uses.
    breitung
        The probability by Breitung's formula, Φ(−β) Π (1 + κ β)^(−1/2), for comparison.
    """

    curvatures: tuple[float, ...]
    probability: float
    beta: float
    breitung: float


def second_order(model: LimitStateModel, name: str, design: DesignPoint) -> SecondOrder:
    """Measure the curvatures at a design point. If the origin fails, the formulas apply to survival."""
    surface = Surface(model, name)
    point, direction = design.point @ surface.basis, design.direction @ surface.basis
    tangents = np.linalg.svd(direction[None])[2][1:]
    hessian = np.zeros((len(tangents), len(tangents)))
    with np.errstate(all="ignore"):
        for row, tangent in zip(hessian, tangents, strict=True):
            checkpoint("measuring curvatures")
            ahead, behind = (surface.linearise(point + step * tangent)[1] for step in (_STEP, -_STEP))
            row[:] = tangents @ (ahead - behind) / (2 * _STEP)
        hessian /= math.hypot(*surface.linearise(point)[1])
    if not np.isfinite(hessian).all():
        raise _no_answer(name, "is undefined beside its design point")
    curvatures = np.linalg.eigvalsh((hessian + hessian.T) / 2)

    sign, distance = math.copysign(1, design.beta), abs(design.beta)
    log_tail = float(special.log_ndtr(-distance))
    hazard = math.exp(-(distance**2) / 2 - log_tail) / math.sqrt(2 * math.pi)
    if np.any(sign * hazard * curvatures <= -1):
        raise _no_answer(name, "bends too sharply towards the origin")
    corrected, breitung = (log_tail - np.log1p(sign * c * curvatures).sum() / 2 for c in (hazard, distance))
    if corrected >= 0:
        raise _no_answer(name, "bends too sharply towards the origin")
    beta, other = (-sign * float(special.ndtri_exp(log)) for log in (corrected, breitung))
    return SecondOrder(
        tuple(curvatures.tolist()), float(special.ndtr(-beta)), beta, float(special.ndtr(-other))
    )


def _no_answer(name: str, trouble: str) -> ConvergenceError:
    return ConvergenceError(
        f"SORM does not apply: limit state {name!r} {trouble}. Use the method 'sampling'."
    )
