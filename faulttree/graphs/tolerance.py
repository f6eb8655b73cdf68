"""When a length or a sine is small enough to count as zero."""

from __future__ import annotations

import sys
from numbers import Real

from eosa.errors import InputError

__all__ = ["choose_tolerance", "coarser"]

# Geometry this close to a degenerate one may be that one, typed with few decimals.
_NEAR = 1e-3

# A sine just above the tolerance magnifies rounding by its inverse, and the result must stay below it.
_DEFAULT = 1e-7
_LEAST, _GREATEST = 1e-13, 1e-2
_ROUNDING_MARGIN = 100


def choose_tolerance(given: float | None, reach: float) -> float:
    """Return the relative tolerance for a structure.

    `reach` is the greatest coordinate over the length that must be resolved. Far from the origin,
    as in survey coordinates, a double keeps fewer digits of that length, and the default grows to match.
    """
    if given is not None:
        if not isinstance(given, Real) or not _LEAST <= given <= _GREATEST:
            raise InputError(
                f"The tolerance is {given!r}; use a number from {_LEAST:g} to {_GREATEST:g}.",
                element="tolerance",
                value=given,
            )
        return float(given)
    tolerance = max(_DEFAULT, _ROUNDING_MARGIN * sys.float_info.epsilon * reach)
    if not tolerance < _NEAR:
        raise InputError(
            f"The coordinates are {reach:.1e} times the shortest length, so rounding hides the shape. "
            "Move the origin nearer, or merge points that nearly coincide."
        )
    return tolerance


def coarser(tolerance: float) -> float:
    """Return the tolerance under which a result is checked for depending on nearly degenerate geometry."""
    return max(_NEAR, 3 * tolerance)
