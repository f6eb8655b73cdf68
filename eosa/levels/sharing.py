"""Bars or cables that share one load."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from eosa.errors import InputError, suggest
from eosa.levels.structures import LoadedStructure, positive, quantity
from eosa.levels.tallies import Array, Flags
from eosa.limit_states.variables import Variable

__all__ = ["LoadSharing", "one_load"]

_KEYS = ("area", "strength")


class LoadSharing(LoadedStructure):
    """Brittle members that take equal shares of a load. One breaks when its share exceeds area × strength.

    Parameters
    ----------
    load
        A number or a random variable.
    members
        For each name, a dict of its ``area`` and its ``strength``, which may be random.
    dependence
        ``"shared"``: one load, and strengths that stay what they were. ``"independent"``: as in Žiha's
        paper, members and levels are independent.

    Examples
    --------
    >>> from eosa.limit_states import Normal
    >>> bars = {
    ...     "bar1": {"area": 4333.4, "strength": Normal(272, 19)},
    ...     "bar2": {"area": 3068.5, "strength": Normal(376, 22)},
    ... }
    >>> for dependence in ("independent", "shared"):
    ...     result = LoadSharing(Normal(1e6, 3e5), bars, dependence=dependence).analyze()
    ...     print(f"{result.failure_probability:.2e}")
    2.12e-05
    6.59e-05
    """

    default_cov = 0.005

    def __init__(
        self,
        load: object,
        members: Mapping[Any, Mapping[str, object]],
        *,
        dependence: str = "shared",
        name: str = "system",
    ) -> None:
        if not isinstance(members, Mapping) or not members:
            raise InputError("Load sharing needs members, each with a name, an area and a strength.")
        for member, entry in members.items():
            if not isinstance(entry, Mapping):
                raise InputError(
                    f"Member {member!r} is {entry!r}; give its 'area' and 'strength'.", element=member
                )
            for key in entry.keys() - set(_KEYS):
                hint = suggest(key, _KEYS)
                raise InputError(f"Member {member!r} has the unknown key {key!r}.{hint}", element=member)
        loads, self._unit = one_load(load)
        super().__init__(
            {member: entry.get("strength") for member, entry in members.items()},
            loads,
            [positive(entry.get("area"), f"The area of {key!r}", key) for key, entry in members.items()],
            dependence=dependence,
            name=name,
        )
        self.spare = len(members) - 1

    def standing(self, failed: Flags) -> Flags:
        """Tell for each row of flags whether any member is left."""
        return np.asarray(~failed.all(axis=1))

    def effects(self, failed: Flags) -> Array:
        """Return the survivors' equal shares."""
        left = ~failed
        return np.asarray((left / left.sum(axis=1, keepdims=True))[..., None] * self._unit)

    def collapse_margin(self, factors: Array, capacities: Array) -> Array:
        """Return the most that the k strongest members can carry, for any k, less the load."""
        weakest_first = np.sort(capacities * self.areas, axis=1)
        most = (weakest_first * np.arange(len(self.areas), 0, -1)).max(axis=1)
        margin = most - factors @ self._unit
        return np.where(margin == 0, np.finfo(float).tiny, margin)

    def exact_collapse(self) -> tuple[float, float, float] | None:
        """Return the shared probabilities of collapse and of standing, unless too many members differ."""
        from eosa.levels.bundles import bundle_collapse

        return bundle_collapse(self.randomness, self.areas, self._unit)


def one_load(load: object) -> tuple[list[Variable], Array]:
    """Check a load that acts one way. Return it as the random loads, and its size by fixed part and unit."""
    value = quantity(load, "The load", "load")
    if not (float(value.from_normal(0.0)) if isinstance(value, Variable) else value) > 0:
        raise InputError(f"The load is {load!r}; it must be above 0.", element="load", value=load)
    return ([value], np.array([0.0, 1.0])) if isinstance(value, Variable) else ([], np.array([value]))
