"""The exact probability that members which share a load equally all break, however many routes there are.

They do if, for every k, at least k of the n are too weak for a share of 1 / (n − k + 1), which is Daniels'
condition. Members of one kind are interchangeable, so it is enough to count how many of each kind lie below
each share in turn. Only positive terms are added, unlike in Daniels' own recursion.
"""

from __future__ import annotations

import math
from collections import Counter
from functools import partial

import numpy as np
from scipy import special

from eosa.budget import checkpoint
from eosa.levels.exceedance import Randomness, within
from eosa.levels.integration import integrate
from eosa.levels.tallies import Array

__all__ = ["bundle_collapse"]

_MOST_WORK = 1.5e9
_MOST_COUNTS = 2**21
_USUAL_POINTS = 500
_NUMBERS = 2_000_000


def bundle_collapse(randomness: Randomness, areas: Array, unit: Array) -> tuple[float, float, float] | None:
    """Return the probabilities of collapse and of standing and their error, or None if it takes too long.

    The load is ``randomness.factors(...) @ unit``.
    """
    members = list(zip(areas.tolist(), randomness.strengths, strict=True))
    kinds = {members.index(kind): count for kind, count in Counter(members).items()}
    counts = math.prod(count + 1 for count in kinds.values())
    steps = len(members) * (_USUAL_POINTS if randomness.loads else 1)
    if counts > _MOST_COUNTS or steps * counts * (len(members) + len(kinds)) > _MOST_WORK:
        return None
    given = partial(_given, randomness, areas, unit, kinds)
    if randomness.loads:
        (stands, falls), error = integrate(given, np.arange(2))
    else:
        (stands, falls), error = given(np.zeros(1))[:, 0], 0.0
    return min(float(falls), 1.0), min(float(stands), 1.0), error


def _given(randomness: Randomness, areas: Array, unit: Array, kinds: dict[int, int], points: Array) -> Array:
    """Return the probabilities of standing and of collapse at each standard normal value of the load.

    `kinds` gives the number of members like each of some.
    """
    shape = [count + 1 for count in kinds.values()]
    too_weak = sum(np.ix_(*map(np.arange, shape)), np.zeros(shape, dtype=np.intp)).ravel()
    pieces = len(points) * max(len(too_weak), max(shape) ** 2) // _NUMBERS + 1
    found = []
    for part in np.array_split(points, min(pieces, len(points))):
        load = randomness.factors(part[:, None]) @ unit
        # By point, then by the number of each kind that is too weak for the share so far.
        chances, stands = np.zeros((len(part), len(too_weak))), np.zeros(len(part))
        chances[:, 0] = 1.0
        borne = {member: np.full(len(part), -np.inf) for member in kinds}
        for k in range(1, len(areas) + 1):
            checkpoint("counting the members that break")
            for member, count in kinds.items():
                stress = load / (len(areas) - k + 1) / areas[member]
                now = np.maximum(randomness.index(member, stress), borne[member])
                # Each kind's axis is taken from the front and put at the back, which restores the order.
                by_kind = chances.reshape(len(part), count + 1, -1).transpose(0, 2, 1)
                chances = (by_kind @ _moves(count, borne[member], now)).reshape(len(part), -1)
                borne[member] = now
            stands += chances[:, too_weak < k].sum(axis=1)
            chances[:, too_weak < k] = 0.0
        found.append([stands, chances[:, -1]])
    return np.concatenate(found, axis=1)


def _moves(count: int, borne: Array, now: Array) -> Array:
    """Return, by point, the probability that i of `count` too weak members become j as the stress rises."""
    left = special.ndtr(-borne)
    with np.errstate(divide="ignore", invalid="ignore"):
        breaks = np.where(left > 0, within(borne, now) / left, 1.0)
        holds = np.where(left > 0, special.ndtr(-now) / left, 0.0)
    numbers = np.arange(count + 1)
    factorials = special.gammaln(numbers + 1)
    gained = special.xlogy(numbers, breaks[:, None]) - factorials
    spared = (special.xlogy(numbers, holds[:, None]) - factorials)[:, ::-1]
    before, after = np.triu_indices(count + 1)
    moves = np.zeros((len(now), count + 1, count + 1))
    moves[:, before, after] = np.exp(
        factorials[count - before] + gained[:, after - before] + spared[:, after]
    )
    return moves
