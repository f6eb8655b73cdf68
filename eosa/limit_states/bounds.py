"""Bounds on the failure probability of a series system, from single and pairwise probabilities."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from eosa.errors import InputError
from eosa.table import Table, Tabular

__all__ = ["Bounds", "series_bounds"]


@dataclass(frozen=True)
class Bounds(Tabular):
    """Lower and upper bounds on the probability that at least one of some events occurs.

    Attributes
    ----------
    cornell
        From the greatest P_i to Σ P_i.
    bonferroni
        From Σ P_i − Σ P_ij to Σ P_i.
    ditlevsen
        Ditlevsen's narrow bounds, with the events in falling order of probability.
    separated
        The upper bound 1 − Π (1 − P_i); None unless the events are known to be positively associated.
    """

    cornell: tuple[float, float]
    bonferroni: tuple[float, float]
    ditlevsen: tuple[float, float]
    separated: float | None

    def to_table(self) -> Table:
        """Return one row for each bound."""
        rows = [
            ("Cornell", *self.cornell),
            ("Bonferroni", *self.bonferroni),
            ("Ditlevsen", *self.ditlevsen),
            ("separated sets", None, self.separated),
        ]
        note = "They bound the linearised problem; a curved limit state may lie outside them."
        return Table("Bounds on the failure probability", ("bound", "lower", "upper"), rows, note)


def series_bounds(joint: ArrayLike, *, associated: bool = False) -> Bounds:
    """Bound the probability of a union.

    Parameters
    ----------
    joint
        The probability P_ij of each pair of events, with each event's own P_i on the diagonal.
    associated
        Whether the events are positively associated, as joint normal ones with no negative correlation are.

    Examples
    --------
    >>> bounds = series_bounds([[0.5, 0.125], [0.125, 0.25]], associated=True)
    >>> bounds.cornell, bounds.ditlevsen, round(bounds.separated, 12)
    ((0.5, 0.75), (0.625, 0.625), 0.625)
    """
    matrix = np.asarray(joint, dtype=float)
    if (
        matrix.ndim != 2
        or matrix.shape != matrix.T.shape
        or not matrix.size
        or not np.allclose(matrix, matrix.T)
    ):
        raise InputError("The joint probabilities must form a symmetric matrix.")
    if not np.all((matrix >= 0) & (matrix <= np.minimum(matrix.diagonal() * (1 + 1e-9), 1))):
        raise InputError("Probabilities must lie from 0 to 1, and no pair's may exceed either event's own.")
    order = np.argsort(-matrix.diagonal(), kind="stable")
    single, earlier = matrix.diagonal()[order], np.tril(matrix[np.ix_(order, order)], -1)
    total = float(single.sum())
    upper = min(total - float(earlier.max(axis=1).sum()), 1.0)
    with np.errstate(divide="ignore"):
        separated = float(-np.expm1(np.log1p(-single).sum())) if associated else None
    return Bounds(
        (float(single[0]), min(total, 1.0)),
        (max(total - float(earlier.sum()), 0.0), min(total, 1.0)),
        (min(float(np.maximum(single - earlier.sum(axis=1), 0).sum()), upper), upper),
        separated,
    )
