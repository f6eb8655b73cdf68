"""Common-cause groups: components that can fail together for one reason."""

from __future__ import annotations

import math
import warnings
from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import combinations
from typing import NoReturn

from eosa.errors import AnalysisWarning, InputError, suggest
from faulttree.model.evaluation import Evaluator, depends_on_time
from faulttree.model.expressions import TIME, Expression, Fraction, Value, as_value
from faulttree.model.frozen import Attributes, Described, put, same_definition
from faulttree.model.nodes import Event, Gate, Node, substitute, walk

__all__ = ["MAX_EVENTS", "MODELS", "CommonCauseGroup", "expand_all_common_causes", "expand_common_causes"]

MODELS = ("beta-factor", "MGL", "alpha-factor", "phi-factor")

_SPELLINGS = {
    spelling: model for model in MODELS for spelling in (model.lower(), model.lower().split("-")[0])
}
MAX_EVENTS = 100_000
_SUM_TOLERANCE = 1e-4


class CommonCauseGroup(Described):
    """Like components, each failing with total probability Q, part of it from shared causes.

    In a system the group becomes one independent event for each subset of k members, named like
    ``[a b]``, and a member has failed when any event that names it has occurred. With n members
    and c = C(n − 1, k − 1), such an event has the probability

    ============  ==================  ====================================================
    model         factors             Q_k
    ============  ==================  ====================================================
    beta-factor   β                   (1 − β) Q for k = 1, β Q for k = n; no other events
    MGL           ρ₂, ρ₃, …           ρ₂ ⋯ ρ_k (1 − ρ_{k+1}) Q / c
    alpha-factor  α₁, α₂, …           k α_k Q / (c Σ i α_i)
    phi-factor    φ₁, φ₂, …           φ_k Q
    ============  ==================  ====================================================

    Subsets larger than the last factor's level get no event. Phi factors must sum to 1. Alpha factors
    are shares too, but only their ratios matter, so another sum draws a warning.

    Parameters
    ----------
    name
        The group's name.
    members
        The names of two or more components.
    model
        One of the four above; ``"beta"``, ``"mgl"``, ``"alpha"`` and ``"phi"`` will do.
    probability, rate
        Q, as a probability or a constant failure rate.
    factors
        One factor, a list from the lowest level up, or a mapping from level to factor.

    Examples
    --------
    >>> pumps = CommonCauseGroup("pumps", ["a", "b"], model="beta", probability=0.5, factors=0.25)
    >>> a, b = pumps.events
    >>> {event.name: event.chances()[0] for event in pumps.causes()}
    {'[a]': 0.375, '[b]': 0.375, '[a b]': 0.125}
    """

    __slots__ = ("factors", "members", "model", "name", "probability", "rate")
    name: str
    members: tuple[Hashable, ...]
    model: str
    probability: Value | None
    rate: Value | None
    factors: tuple[Value, ...]

    def __init__(
        self,
        name: str,
        members: Iterable[Hashable],
        *,
        model: str,
        factors: Value | Sequence[Value] | Mapping[int, Value],
        probability: Value | None = None,
        rate: Value | None = None,
        label: str | None = None,
        attributes: Attributes = (),
        place: str | None = None,
    ) -> None:
        put(self, "name", name)
        self._describe(label, attributes, place)
        if not isinstance(model, str) or model.lower() not in _SPELLINGS:
            self._refuse(f"has the model {model!r}; use one of {', '.join(MODELS)}.{suggest(model, MODELS)}")
        put(self, "model", _SPELLINGS[model.lower()])
        put(self, "members", self._checked_members(members))
        if (probability is None) == (rate is None):
            self._refuse("needs either a probability or a rate.")
        try:
            total = Event(name, probability, rate=rate)
        except InputError as error:
            message = error.message.replace("Event", "Common-cause group", 1)
            raise InputError(message, place=place, element=name, value=error.value) from None
        if total.rate is not None:
            Evaluator().require_constant(total.rate, f"Common-cause group {name!r}", place)
        put(self, "probability", total.probability)
        put(self, "rate", total.rate)
        put(self, "factors", self._checked_factors(factors))
        self._check_size()
        self.check_factors()

    @property
    def events(self) -> tuple[Event, ...]:
        """The members, as events to use in logic."""
        return tuple(Event(member, group=self, place=self.place) for member in self.members)

    @property
    def total(self) -> Value:
        """Q, whether it was given as a probability or as a rate."""
        if self.probability is not None:
            return self.probability
        return Expression("exponential", self.rate or 0.0, TIME, place=self.place)

    @property
    def levels(self) -> range:
        """The level of each factor: the number of members failing together that it speaks of."""
        first = {"beta-factor": len(self.members), "MGL": 2}.get(self.model, 1)
        return range(first, first + len(self.factors))

    def causes(self) -> dict[Event, tuple[Hashable, ...]]:
        """Return the independent events that the group becomes, each with the members that it fails."""
        total = self._bounded(self.total, "probability")
        spelt = {member: _spell(member) for member in self.members}
        causes = {}
        for k, share in self._shares().items():
            probability = share * total
            label = f"{'Independent' if k == 1 else 'Common-cause'} failure in {self.name}"
            for subset in combinations(self.members, k):
                name = f"[{' '.join(spelt[member] for member in subset)}]"
                causes[Event(name, probability, label=label, place=self.place)] = subset
        return causes

    def with_data(self, events: Sequence[Event | None]) -> CommonCauseGroup:
        """Return the group with Q taken from `events`: one for each member, all with the same data."""
        first = events[0]
        if (
            first is None
            or not first.has_data
            or not all(
                event is not None and same_definition(event._with(name=first.name), first) for event in events
            )
        ):
            members = ", ".join(map(repr, self.members))
            self._refuse(f"gives {members} one probability; change all of them to the same value, or none.")
        if first.group is not None:
            return first.group
        probability = first.probability
        if probability is None and first.reliability is not None:
            probability = 1 - first.reliability
        return self._with(probability=probability, rate=first.rate)

    def _bounded(self, value: Value, what: str) -> Value:
        """Q and the factors must each lie in 0 to 1, which their product alone would not show."""
        if not isinstance(value, Expression):
            return value
        return Fraction(value, f"the {what} of common-cause group {self.name!r}", place=self.place)

    def _shares(self) -> dict[int, Value]:
        """Q_k / Q for each k that has events."""
        size, factors = len(self.members), [self._bounded(factor, "factor") for factor in self.factors]
        if self.model == "beta-factor":
            return {1: 1 - factors[0], size: factors[0]}
        if self.model == "phi-factor":
            return dict(enumerate(factors, 1))
        shares: dict[int, Value] = {}
        if self.model == "MGL":
            reached: Value = 1.0
            for k, onward in enumerate((*factors, 0.0), 1):
                shares[k] = reached * (1 - onward) * (1 / math.comb(size - 1, k - 1))
                reached = reached * onward
            return shares
        weight: Value = 0.0
        for k, factor in enumerate(factors, 1):
            weight = weight + k * factor
        for k, factor in enumerate(factors, 1):
            shares[k] = k / math.comb(size - 1, k - 1) * factor / weight
        return shares

    def _checked_members(self, members: Iterable[Hashable]) -> tuple[Hashable, ...]:
        if isinstance(members, str) or not isinstance(members, Iterable):
            self._refuse(f"has the members {members!r}; give a list of names.")
        names: dict[Hashable, None] = {}
        for member in members:
            if isinstance(member, Node):
                self._refuse(f"has the member {member!r}; give names, and take the events from its .events.")
            if Event(member, place=self.place).name in names:
                self._refuse(f"lists the member {member!r} twice.")
            names[member] = None
        if len(names) < 2:
            self._refuse(f"needs at least 2 members and has {len(names)}.")
        return tuple(names)

    def _checked_factors(self, given: Value | Sequence[Value] | Mapping[int, Value]) -> tuple[Value, ...]:
        size = len(self.members)
        first = {"beta-factor": size, "MGL": 2}.get(self.model, 1)
        if isinstance(given, Mapping):
            if set(given) != set(range(first, first + len(given))):
                levels = ", ".join(map(str, given))
                self._refuse(f"has factors for the levels {levels}; they start at {first} and leave no gap.")
            listed = [given[level] for level in sorted(given)]
        else:
            listed = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
        most = size - first + 1
        if not 1 <= len(listed) <= most:
            wanted = "1" if most == 1 else f"1 to {most}"
            self._refuse(
                f"has {len(listed)} factors; the {self.model} model of {size} members takes {wanted}."
            )
        try:
            return tuple(map(as_value, listed))
        except InputError as error:
            self._refuse(f"has the factor {error.value!r}; use a value from 0 to 1.")

    def check_factors(self) -> None:
        """Refuse factors that are out of range or do not sum as the model requires."""
        if depends_on_time(self.factors):
            self._refuse("has a factor that depends on time; only its probability may.")
        values = [factor.value() if isinstance(factor, Expression) else factor for factor in self.factors]
        for value in values:
            if not 0 <= value <= 1:
                self._refuse(f"has the factor {value!r}; use a value from 0 to 1.")
        total = math.fsum(values)
        if self.model in ("alpha-factor", "phi-factor") and abs(total - 1) > _SUM_TOLERANCE * (1 + 1e-9):
            reason = f"has factors that sum to {total:.6g}; those of the {self.model} model sum to 1."
            if self.model == "phi-factor" or total == 0:
                self._refuse(reason)
            where = f" ({self.place})" if self.place else ""
            message = f"Common-cause group {self.name!r}{where} {reason} They are scaled to do so."
            warnings.warn(message, AnalysisWarning, stacklevel=3)

    def _check_size(self) -> None:
        size, count = len(self.members), 0
        for k in range(1, 1 if self.model == "beta-factor" else self.levels.stop):
            count += math.comb(size, k)
            if count > MAX_EVENTS:
                self._refuse(
                    f"of {size} members would become more than the limit of {MAX_EVENTS:,} events; "
                    "give fewer factors, or use the beta-factor model."
                )

    def _refuse(self, reason: str) -> NoReturn:
        raise InputError(f"Common-cause group {self.name!r} {reason}", place=self.place, element=self.name)


def expand_common_causes(top: Node) -> Node:
    """Return the logic with each member of a group replaced by a gate, of its name, over its causes.

    Logic without such members comes back as the same object.

    Examples
    --------
    >>> a, b = CommonCauseGroup("pumps", ["a", "b"], model="beta", probability=0.1, factors=0.2).events
    >>> [node.name for node in walk(expand_common_causes(a & b)) if isinstance(node, Event)]
    ['[a]', '[a b]', '[b]']
    """
    return expand_all_common_causes([top])[0]


def expand_all_common_causes(tops: Iterable[Node]) -> list[Node]:
    """Expand common causes under several tops, keeping shared gates shared."""
    tops = list(tops)
    events = [node for node in walk(tops) if isinstance(node, Event)]
    groups: dict[str, CommonCauseGroup] = {}
    for group in dict.fromkeys(event.group for event in events if event.group is not None):
        if not same_definition(groups.setdefault(group.name, group), group):
            group._refuse("is defined twice, in different ways.")
    if not groups:
        return tops
    owners: dict[Hashable, CommonCauseGroup] = {}
    causes: dict[Hashable, list[Node]] = {}
    for group in groups.values():
        for member in group.members:
            if owners.setdefault(member, group) is not group:
                group._refuse(
                    f"shares the member {member!r} with {owners[member].name!r}; an event has one group."
                )
        for cause, members in group.causes().items():
            for member in members:
                causes.setdefault(member, []).append(cause)
    gates: dict[Hashable, Node] = {}
    for event in events:
        if event.group is None:
            if event.name in owners:
                owners[event.name]._refuse(
                    f"has the member {event.name!r}, which is also defined on its own."
                )
        elif event.name not in owners or owners[event.name].name != event.group.name:
            event.group._refuse(f"has no member {event.name!r}.")
        elif event.name not in gates:
            gates[event.name] = Gate.of("or", causes[event.name], name=event.name, label=event.label)
    return substitute(tops, lambda node: gates.get(node.name, node) if isinstance(node, Event) else node)


def _spell(member: Hashable) -> str:
    text = str(member)
    return repr(text) if any(letter in " '\"" for letter in text) else text
