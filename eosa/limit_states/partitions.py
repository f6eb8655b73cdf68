"""The five ways to divide linearised limit states into mutually exclusive modes."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import compress
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray
from scipy import special

from eosa.budget import require_memory
from eosa.errors import InputError, NoAnswerError, suggest
from eosa.limit_states.joint_normal import MAX_EXACT, JointNormal
from eosa.limit_states.variables import Array
from eosa.logic import quote
from eosa.modes import FAILURE, OPERATIONAL, Mode
from eosa.systems import EventSystem

if TYPE_CHECKING:
    from eosa.limit_states.model import LimitStateModel

__all__ = [
    "MAX_INDEPENDENT",
    "PARTITIONS",
    "Patterns",
    "all_patterns",
    "check_partition",
    "divide",
    "event_system",
    "integration_error",
    "mode_name",
]

#: The most limit states that the partition ``independent`` lists the patterns of.
MAX_INDEPENDENT = 16


@dataclass(frozen=True)
class Patterns:
    """Disjoint modes, one a row: flags for the failed limit states, and a probability per integration."""

    failed: NDArray[np.bool_]
    probabilities: Array
    warnings: tuple[str, ...] = ()


def check_partition(model: LimitStateModel, partition: str) -> None:
    """Raise `InputError` unless the partition exists and suits the model."""
    if partition not in PARTITIONS:
        raise InputError(
            f"The partition is {partition!r}; use {', '.join(PARTITIONS)}.{suggest(partition, PARTITIONS)}"
        )
    count = len(model.limit_states)
    most = {"exact": MAX_EXACT, "independent": MAX_INDEPENDENT}.get(partition, count)
    if count > most:
        raise InputError(
            f"The partition {partition!r} is offered for up to {most} limit states; the model has {count}. "
            f"Use the method 'sampling'{', or the partition ' + repr('pairwise') if model.is_series else ''}."
        )
    if partition in ("pairwise", "exclusive") and not model.is_series:
        raise InputError(
            f"The partition {partition!r} needs a series system, which fails when any limit state does. "
            "Use the partition 'exact' or the method 'sampling'."
        )


def divide(normal: JointNormal, joint: Array, partition: str, order: Sequence[int] | None = None) -> Patterns:
    """Return the modes of a partition, given the limit states and their `joint` probabilities."""
    if partition == "exact":
        return Patterns(all_patterns(len(joint)), normal.patterns(order=order))
    return _APPROXIMATE[partition](normal.betas, joint)


def event_system(model: LimitStateModel, failed: NDArray[np.bool_], probabilities: Array) -> EventSystem:
    """Return the modes as a system of events, each named after the limit states that fail in it."""
    names = list(model.limit_states)
    modes = [
        Mode(
            mode_name(compress(names, row)),
            FAILURE if fails else OPERATIONAL,
            min(probability, 1.0),
            frozenset(compress(names, row)),
        )
        for row, fails, probability in zip(
            failed.tolist(), model.fails(failed).tolist(), probabilities.tolist(), strict=True
        )
    ]
    return EventSystem(modes, name=model.name, components=names)


def mode_name(failed: Iterable[str]) -> str:
    """Return the name of the mode in which these limit states fail."""
    return " & ".join(map(_spelt, failed)) or "intact"


@lru_cache(maxsize=1024)
def _spelt(name: str) -> str:
    """Quoting keeps a limit state called "intact", or one with " & " in its name, apart from other modes."""
    return '"intact"' if name == "intact" else quote(name)


def all_patterns(count: int) -> NDArray[np.bool_]:
    """Return every pattern of `count` flags; row k has flag i if bit i of k is set."""
    return np.asarray((np.arange(2**count)[:, None] >> np.arange(count)) & 1 == 1)


def integration_error(totals: Array) -> float:
    """Return the standard error of the mean of separate integrations."""
    mean = float(totals.mean())
    return (
        mean * float((totals / mean).std(ddof=1)) / math.sqrt(len(totals))
        if mean and len(totals) > 1
        else 0.0
    )


def _pairwise(betas: Array, joint: Array) -> Patterns:
    count = len(betas)
    require_memory(count**2 * (4 * count + 500), "the modes of the partition 'pairwise'")
    first, second = np.triu_indices(count, 1)
    single = np.eye(count, dtype=bool)
    alone = joint.diagonal() - (joint - np.diag(joint.diagonal())).sum(axis=1)
    floored = int(np.count_nonzero(alone < -1e-9 * joint.diagonal()))
    notes = (
        f"In the partition 'pairwise', {floored} limit state(s) are less likely than their pairs' sum. "
        "Three or more often fail together, so the failure probability can be several times too large.",
    )
    failed = np.vstack([single, single[first] | single[second]])
    probabilities = np.concatenate([np.maximum(alone, 0), joint[first, second]])
    return _with_intact(betas, failed, probabilities, "pairwise", notes if floored else ())


def _exclusive(betas: Array, joint: Array) -> Patterns:
    return _with_intact(betas, np.eye(len(betas), dtype=bool), joint.diagonal(), "exclusive", ())


def _with_intact(
    betas: Array, failed: NDArray[np.bool_], probabilities: Array, partition: str, notes: tuple[str, ...]
) -> Patterns:
    total = math.fsum(probabilities)
    if total > 1 + 1e-12:
        raise NoAnswerError(
            f"The failure modes of the partition {partition!r} sum to {total:.3g}, more than 1: the limit "
            "states overlap too much for it. Use the partition 'exact' or the method 'sampling'."
        )
    intact = special.ndtr(betas[0]) if len(betas) == 1 else max(1 - total, 0.0)
    return Patterns(
        np.vstack([np.zeros(len(betas), bool), failed]), np.append(intact, probabilities)[:, None], notes
    )


def _independent(betas: Array, joint: Array) -> Patterns:
    failed = all_patterns(len(betas))
    return Patterns(
        failed, np.where(failed, joint.diagonal(), special.ndtr(betas)).prod(axis=1, keepdims=True)
    )


def _inclusive(betas: Array, joint: Array) -> Patterns:
    """Each limit state fails only together with all the likelier ones."""
    order = np.argsort(betas, kind="stable")
    failed = np.argsort(order) < np.arange(len(joint) + 1)[:, None]
    edges = np.concatenate([[-np.inf], betas[order], [np.inf]])
    bands = np.where(edges[1:] <= 0, np.diff(special.ndtr(edges)), -np.diff(special.ndtr(-edges)))
    return Patterns(failed, bands[:, None] + 0.0)


_APPROXIMATE: dict[str, Callable[[Array, Array], Patterns]] = {
    "pairwise": _pairwise,
    "independent": _independent,
    "exclusive": _exclusive,
    "inclusive": _inclusive,
}
PARTITIONS = ("exact", *_APPROXIMATE)
