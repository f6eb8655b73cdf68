"""What load sharing, trusses and pile groups have in common: brittle members under random loads."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from eosa.errors import InputError, suggest
from eosa.levels.exceedance import Randomness
from eosa.levels.independent import follow_independent
from eosa.levels.results import Levels, announce
from eosa.levels.states import Chances
from eosa.levels.tallies import Array, Extent, Flags
from eosa.limit_states.variables import Variable, as_variable, finite_number

if TYPE_CHECKING:
    from concurrent.futures import Executor

__all__ = ["DEPENDENCES", "LoadedStructure", "positive", "quantity"]

DEPENDENCES = ("shared", "independent")


class LoadedStructure(ABC):
    """Brittle members whose stresses, in every damaged state, are linear in the loads.

    All members whose stress exceeds their strength break together, carry nothing afterwards, and leave
    the next state. A subclass gives `spare`, `standing` and `effects`.

    Parameters
    ----------
    strengths
        Each member's strength: a number, or a random variable independent of all others.
    loads
        The random loads, independent of one another.
    areas
        What each member's force is divided by to give its stress.
    reverse
        The share of its strength that each member has against negative stress; infinite by default.
    dependence
        ``"shared"``: all members and levels see the same loads, and strengths stay what they were.
        ``"independent"``: each member, on each level, meets loads and a strength of its own.

    Attributes
    ----------
    components
        The members' names.
    spare
        A number of failed members beyond which no structure remains.
    """

    spare: int
    #: The coefficient of variation at which sampling stops; None leaves it to the sampler.
    default_cov: float | None = None

    def __init__(
        self,
        strengths: Mapping[Hashable, object],
        loads: Sequence[Variable],
        areas: Sequence[float],
        *,
        reverse: Sequence[float] | None = None,
        dependence: str = "shared",
        name: str = "system",
    ) -> None:
        if not isinstance(dependence, str) or dependence not in DEPENDENCES:
            raise InputError(
                f"The dependence is {dependence!r}; use 'shared' or 'independent'."
                f"{suggest(dependence, DEPENDENCES)}",
                element="dependence",
                value=dependence,
            )
        self.name, self.dependence = name, dependence
        self.components = tuple(strengths)
        self.areas: Array = np.array(areas, dtype=float)
        self.randomness = Randomness(
            loads,
            [_strength(value, member) for member, value in strengths.items()],
            np.full(len(strengths), np.inf) if reverse is None else np.array(reverse, dtype=float),
        )

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name!r}: {len(self.components)} members, {self.dependence}>"

    @abstractmethod
    def standing(self, failed: Flags) -> Flags:
        """Tell whether a structure remains, for each row of flags that say which members have failed."""

    @abstractmethod
    def effects(self, failed: Flags) -> Array:
        """Return forces by state, member and load: the fixed loads first, then a unit of each random one."""

    def stresses(self, failed: Flags) -> Array:
        """Return `effects` as stresses."""
        return self.effects(failed) / self.areas[:, None]

    def chances(self, failed: Flags) -> Chances:
        """Return each member's own probabilities of breaking and of holding, for each row of flags."""
        return self.randomness.chances(self.stresses(failed), failed)

    def collapse_margin(self, factors: Array, capacities: Array) -> Array | None:
        """Return a number that is at most 0 where loads and strengths end in collapse, if a formula does."""
        return None

    def exact_collapse(self) -> tuple[float, float, float] | None:
        """Return the shared probabilities of collapse and of standing, and their error, if a formula does."""
        return None

    def stands(self, failed: Iterable[Hashable] = ()) -> bool:
        """Tell whether a structure remains without these members, however strong the rest must be."""
        return bool(self.standing(self._flags(failed))[0])

    def forces(self, failed: Iterable[Hashable] = ()) -> dict[Hashable, float]:
        """Return the survivors' forces under the mean loads."""
        flags = self._standing_flags(failed)
        means = [1.0, *(load.mean for load in self.randomness.loads)]
        return self._of_survivors(flags, self.effects(flags) @ means)

    def failure_probabilities(self, failed: Iterable[Hashable] = ()) -> dict[Hashable, float]:
        """Return each survivor's probability of breaking, with nothing known from earlier levels."""
        flags = self._standing_flags(failed)
        return self._of_survivors(flags, self.chances(flags).failure)

    def analyze(
        self,
        *,
        max_depth: int | None = None,
        cutoff: float | None = None,
        method: str | None = None,
        seed: int = 0,
        target_cov: float | None = None,
        max_samples: int | None = None,
        base: float = 2,
        executor: Executor | None = None,
    ) -> Levels:
        """Follow the structure through its levels.

        Parameters
        ----------
        max_depth
            The last level to follow.
        cutoff
            Branches less likely than this are not followed. What the two leave out is on the result.
        method
            ``"exact"`` or, under shared dependence, ``"sampling"``. By default a shared structure is
            integrated over its load if it has one random load at most and few routes, and else sampled.
        seed, target_cov, max_samples, executor
            For sampling: the seed, the coefficient of variation of the failure probability to stop at,
            the most points for each event sampled, and where the batches run.
        base
            The base of the entropies.
        """
        extent = Extent(max_depth, cutoff, base)
        if method not in (None, "exact", "sampling"):
            raise InputError(f"The method is {method!r}; levels take 'exact' or 'sampling'.", value=method)
        if self.dependence == "independent":
            if method == "sampling":
                raise InputError("Independent levels are summed exactly; only shared ones can be sampled.")
            return announce(follow_independent(self, self.components, self.name, extent))

        from eosa.levels.quadrature import integrate_levels, is_integrable
        from eosa.levels.sampled import sample_levels
        from eosa.limit_states.sampling import Settings

        settings = Settings("auto", target_cov, seed, max_samples, executor)
        if method == "exact" or (method is None and is_integrable(self)):
            return announce(integrate_levels(self, extent))
        return announce(sample_levels(self, extent, settings))

    def _flags(self, failed: Iterable[Hashable]) -> Flags:
        if isinstance(failed, str) or not isinstance(failed, Iterable):
            raise InputError(f"Give a list or set of members, such as [{failed!r}].", value=failed)
        numbers = {member: j for j, member in enumerate(self.components)}
        flags = np.zeros((1, len(numbers)), dtype=bool)
        for member in failed:
            if not isinstance(member, Hashable) or member not in numbers:
                raise InputError(f"There is no member {member!r}.{suggest(member, numbers)}", element=member)
            flags[0, numbers[member]] = True
        return flags

    def _standing_flags(self, failed: Iterable[Hashable]) -> Flags:
        flags = self._flags(failed)
        if not self.standing(flags)[0]:
            lost = ", ".join(repr(self.components[j]) for j in np.flatnonzero(flags))
            raise InputError(f"Without {lost} the structure has collapsed, and has no forces.")
        return flags

    def _of_survivors(self, flags: Flags, values: Array) -> dict[Hashable, float]:
        return {self.components[j]: float(values[0, j]) for j in np.flatnonzero(~flags[0])}


def quantity(value: object, what: str, element: Hashable) -> Variable | float:
    """Return a fixed number or a random variable, or raise `InputError` about `what`."""
    try:
        is_random = isinstance(value, Variable) or hasattr(value, "dist")
        return as_variable(value) if is_random else finite_number(value, what)
    except InputError as error:
        error.element = element
        raise


def positive(value: object, what: str, element: Hashable) -> float:
    """Return a number above zero, or raise `InputError` about `what`."""
    number = quantity(value, what, element)
    if isinstance(number, Variable) or number <= 0:
        raise InputError(f"{what} is {value!r}; give a number above 0.", element=element, value=value)
    return number


def _strength(value: object, member: Hashable) -> Variable | float:
    what = f"The strength of {member!r}"
    strength = quantity(value, what, member)
    if not (float(strength.from_normal(0.0)) if isinstance(strength, Variable) else strength) > 0:
        raise InputError(f"{what} is {value!r}; it must be above 0.", element=member, value=value)
    return strength
