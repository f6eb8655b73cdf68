"""Functions of parameters with answers in closed form. They are module-level, so they pickle."""

import math

from eosa import EventSystem
from eosa.errors import InputError


def series(given):
    """Return two components in series, of reliabilities a and b."""
    a, b = given["a"], given["b"]
    if not (0 <= a <= 1 and 0 <= b <= 1):
        raise InputError("A reliability must lie from 0 to 1.")
    fails = {"a": (1 - a) * b, "b": a * (1 - b), "both": (1 - a) * (1 - b)}
    return EventSystem({"whole": ("operational", a * b)} | {k: ("failure", p) for k, p in fails.items()})


def cables(given):
    """Return cables in series, each of which fails with probability exp(−area)."""
    log_reliability = sum(math.log1p(-math.exp(-area)) for area in given.values())
    return {"reliability": math.exp(log_reliability), "failure_probability": -math.expm1(log_reliability)}


def entropy(*weights):
    return -sum(w / sum(weights) * math.log2(w / sum(weights)) for w in weights if w)
