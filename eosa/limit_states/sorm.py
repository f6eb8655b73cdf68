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
        The corrected probability, and the index that has it.
    formula
        ``"tvedt"``, or ``"hohenbichler"`` where Tvedt's three-term formula is undefined.
    breitung, hohenbichler
        For comparison, Φ(−β) Π (1 + c κ)^(−1/2) with c = β and with c = φ(β) / Φ(−β).
    """

    curvatures: tuple[float, ...]
    probability: float
    beta: float
    formula: str
    breitung: float
    hohenbichler: float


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
    bends = sign * curvatures

    def factor(c: complex) -> float:
        """Return the real part of Π (1 + c κ)^(−1/2); NaN if the surface bends too sharply for it."""
        return (
            float(np.exp(-np.log(1 + c * bends).sum() / 2).real) if np.all(c.real * bends > -1) else math.nan
        )

    def index(correction: float) -> float:
        log = log_tail + math.log(correction) if correction > 0 else math.nan
        return -sign * float(special.ndtri_exp(log)) if log < 0 else math.nan

    plain = factor(distance)
    rest = plain - factor(distance + 1) + (distance + 1) * (plain - factor(distance + 1j))
    tvedt, hohenbichler = index(plain + (distance - hazard) * rest), index(factor(hazard))
    beta, formula = (hohenbichler, "hohenbichler") if math.isnan(tvedt) else (tvedt, "tvedt")
    if math.isnan(beta):
        raise _no_answer(name, "bends too sharply towards the origin")
    probability, *others = special.ndtr([-beta, -index(plain), -hohenbichler]).tolist()
    return SecondOrder(tuple(curvatures.tolist()), probability, beta, formula, *others)


def _no_answer(name: str, trouble: str) -> ConvergenceError:
    return ConvergenceError(
        f"SORM does not apply: limit state {name!r} {trouble}. Use the method 'sampling'."
    )
