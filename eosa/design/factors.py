"""Characteristic values and safety factors: the figures by which codes of practice state a design."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

import numpy as np

from eosa.design.figures import finite
from eosa.errors import InputError
from eosa.levels.structures import LoadedStructure, quantity
from eosa.limit_states.model import LimitStateModel
from eosa.limit_states.variables import Variable
from eosa.table import Table, Tabular

if TYPE_CHECKING:
    from eosa.limit_states.form import DesignPoint

__all__ = [
    "PartialFactor",
    "PartialFactors",
    "SafetyFactors",
    "characteristic_value",
    "member_safety_factors",
    "partial_factors",
    "safety_factors",
]

_NUDGE = 1e-3  # in standard normal space


@dataclass(frozen=True, kw_only=True)
class SafetyFactors(Tabular):
    """Ratios of a resistance to the load that it meets. One is infinite where there is no such load.

    Attributes
    ----------
    central
        The mean resistance over the mean load.
    characteristic
        The same ratio of the characteristic values.
    nominal
        The nominal resistance over the nominal load, if a nominal value is given.
    characteristic_resistance, characteristic_load
        The values at `resistance_fractile` and `load_fractile`.
    """

    central: float
    characteristic: float
    nominal: float | None
    characteristic_resistance: float
    characteristic_load: float
    resistance_fractile: float
    load_fractile: float

    def to_table(self) -> Table:
        """Return the factors as one row."""
        return Table.from_records("Safety factors", [vars(self)])


@dataclass(frozen=True, kw_only=True)
class PartialFactor:
    """How far one variable's design value in one limit state lies beyond its characteristic value.

    Attributes
    ----------
    role
        ``"load"`` if more of the variable brings failure nearer, and ``"resistance"`` if less does.
    fractile, characteristic_value
        The probability of not exceeding the characteristic value, and that value.
    design_value
        The variable at the design point of FORM.
    factor
        Design over characteristic value for a load, the inverse for a resistance.
        None unless both values are above 0.
    """

    limit_state: str
    variable: str
    role: str
    fractile: float
    characteristic_value: float
    design_value: float
    factor: float | None


@dataclass(frozen=True)
class PartialFactors(Tabular):
    """Every `PartialFactor` of a model. Index it by a limit state and a variable.

    Attributes
    ----------
    warnings
        The reservations about FORM, on which the factors rest.
    """

    items: tuple[PartialFactor, ...]
    warnings: tuple[str, ...]

    def __getitem__(self, names: tuple[str, str]) -> PartialFactor:
        for item in self.items:
            if (item.limit_state, item.variable) == names:
                return item
        raise InputError(f"There is no factor for {names!r}; give a limit state and one of its variables.")

    def to_table(self) -> Table:
        """Return a row for each limit state and variable."""
        columns = [field.name for field in fields(PartialFactor)]
        rows = (vars(item).values() for item in self.items)
        return Table("Partial safety factors", columns, rows, " ".join(self.warnings) or None)


def characteristic_value(variable: Any, fractile: float) -> float:
    """Return the value that a variable stays below with probability `fractile`. A number is its own.

    Codes usually take 0.05 for a strength, and 0.95 or 0.98 for a load.

    Examples
    --------
    >>> from eosa.limit_states import Normal
    >>> round(characteristic_value(Normal(272, 19), 0.05), 1)
    240.7
    """
    if not 0 < finite(fractile, "The fractile") < 1:
        raise InputError(f"The fractile is {fractile!r}; use a probability between 0 and 1, such as 0.05.")
    given = quantity(variable, "The variable", None)
    return float(given.fractile(fractile)) if isinstance(given, Variable) else given


def safety_factors(
    resistance: Any,
    load: Any,
    *,
    resistance_fractile: float = 0.05,
    load_fractile: float = 0.95,
    nominal_resistance: float | None = None,
    nominal_load: float | None = None,
) -> SafetyFactors:
    """Return the central, characteristic and nominal factors of a resistance against a load.

    Parameters
    ----------
    resistance, load
        Random variables or numbers, in one unit, with means above 0.
    resistance_fractile, load_fractile
        For each, the probability of not exceeding its characteristic value.
    nominal_resistance, nominal_load
        Values from a catalogue or a code. If only one is given, the mean stands for the other.

    Examples
    --------
    >>> from eosa.limit_states import Normal
    >>> factors = safety_factors(Normal(272, 19), Normal(115.4, 34.6), nominal_resistance=235)
    >>> round(factors.central, 3), round(factors.characteristic, 3), round(factors.nominal, 3)
    (2.357, 1.397, 2.036)
    """
    capacity = _above_zero(_mean(quantity(resistance, "The resistance", None)), "The mean resistance")
    demand = _above_zero(_mean(quantity(load, "The load", None)), "The mean load")
    nominal = None
    if nominal_resistance is not None or nominal_load is not None:
        above = _above_zero(
            capacity if nominal_resistance is None else nominal_resistance, "The nominal resistance"
        )
        nominal = above / _above_zero(demand if nominal_load is None else nominal_load, "The nominal load")
    low, high = (
        characteristic_value(resistance, resistance_fractile),
        characteristic_value(load, load_fractile),
    )
    return SafetyFactors(
        central=capacity / demand,
        characteristic=_ratio(low, high),
        nominal=nominal,
        characteristic_resistance=low,
        characteristic_load=high,
        resistance_fractile=resistance_fractile,
        load_fractile=load_fractile,
    )


def member_safety_factors(
    structure: Any,
    failed: Iterable[Hashable] = (),
    *,
    resistance_fractile: float = 0.05,
    load_fractile: float = 0.95,
    nominal_strengths: Mapping[Hashable, float] | None = None,
) -> dict[Hashable, SafetyFactors]:
    """Return each surviving member's strength over its stress, in the intact or a damaged state.

    The characteristic stress has all random loads at once at their unfavourable value: `load_fractile`, or
    1 − `load_fractile` for one that relieves the member. The worse of tension and compression counts, a
    compressive stress being divided by the share of its strength that the member has against it.

    Parameters
    ----------
    structure
        Load sharing, a loaded truss or loaded piles, or the loaded model of one.
    failed
        The members that are lost.
    resistance_fractile, load_fractile
        As for `safety_factors`.
    nominal_strengths
        For any member, the strength that its nominal factor sets against the mean stress.

    Examples
    --------
    >>> from eosa.levels import LoadSharing
    >>> ropes = LoadSharing(100, {name: {"area": 2, "strength": 75} for name in "ab"})
    >>> member_safety_factors(ropes)["a"].central, member_safety_factors(ropes, ["b"])["a"].central
    (3.0, 1.5)
    """
    structure = getattr(structure, "content", structure)
    if not isinstance(structure, LoadedStructure):
        raise InputError("Members have safety factors only in a model with loads and strengths.")
    survivors, nominal = structure.forces(failed), dict(nominal_strengths or {})
    structure.stands(nominal)  # refuses an unknown member
    randomness = structure.randomness
    stresses = structure.stresses(np.array([[member not in survivors for member in structure.components]]))[0]
    means = stresses @ [1.0, *(load.mean for load in randomness.loads)]
    upper, lower = (
        stresses * [1.0, *(characteristic_value(load, fractile) for load in randomness.loads)]
        for fractile in (load_fractile, 1 - finite(load_fractile, "The fractile"))
    )
    adds = stresses > 0
    extremes = np.where(adds, upper, lower).sum(axis=1), np.where(adds, lower, upper).sum(axis=1)
    usual, worst = randomness.demand(means), np.maximum(*map(randomness.demand, extremes))
    factors = {}
    for j, (member, strength) in enumerate(zip(structure.components, randomness.strengths, strict=True)):
        if member in survivors:
            low = characteristic_value(strength, resistance_fractile)
            named = _above_zero(nominal[member], "A nominal strength") if member in nominal else None
            factors[member] = SafetyFactors(
                central=_ratio(_mean(strength), usual[j]),
                characteristic=_ratio(low, worst[j]),
                nominal=named and _ratio(named, usual[j]),
                characteristic_resistance=low,
                characteristic_load=float(worst[j]),
                resistance_fractile=resistance_fractile,
                load_fractile=load_fractile,
            )
    return factors


def partial_factors(
    model: Any,
    *,
    resistance_fractile: float = 0.05,
    load_fractile: float = 0.95,
    fractiles: Mapping[str, float] | None = None,
) -> PartialFactors:
    """Return the factors that take each characteristic value to the design point of each limit state.

    FORM finds the design points, and is checked against a sample as in `LimitStateModel.analyze`.

    Parameters
    ----------
    model
        A `LimitStateModel`, or the loaded model of one.
    resistance_fractile, load_fractile
        As for `safety_factors`.
    fractiles
        Another fractile for any variable, such as 0.5 for a permanent load.

    Examples
    --------
    >>> from eosa.limit_states import LimitStateModel, Normal
    >>> bar = LimitStateModel({"R": Normal(10, 0.8), "S": Normal(7, 0.6)}, {"yields": "R - S"})
    >>> load = partial_factors(bar, fractiles={"S": 0.5})["yields", "S"]
    >>> load.role, round(load.design_value, 4), round(load.factor, 4)
    ('load', 8.08, 1.1543)
    """
    model, own = getattr(model, "content", model), dict(fractiles or {})
    if not isinstance(model, LimitStateModel):
        raise InputError("Partial factors need a model of limit states.")
    model.with_variables({name: model.variables.get(name) for name in own})  # refuses an unknown variable
    result = model.analyze(method="form", partition="independent" if _is_large(model) else None)
    items = []
    for state, point in result.design_points.items():
        for name, slope in _slopes(model, state, point).items():
            fractile = own.get(name, load_fractile if slope < 0 else resistance_fractile)
            usual, design = characteristic_value(model.variables[name], fractile), point.values[name]
            ratio = design / usual if min(design, usual) > 0 else None
            items.append(
                PartialFactor(
                    limit_state=state,
                    variable=name,
                    role="load" if slope < 0 else "resistance",
                    fractile=fractile,
                    characteristic_value=usual,
                    design_value=design,
                    factor=ratio if slope < 0 else ratio and 1 / ratio,
                )
            )
    return PartialFactors(tuple(items), result.warnings)


def _is_large(model: LimitStateModel) -> bool:
    from eosa.limit_states.joint_normal import MAX_EXACT

    return len(model.limit_states) > MAX_EXACT


def _slopes(model: LimitStateModel, state: str, point: DesignPoint) -> dict[str, float]:
    """Return how the margin moves with each variable that it answers to, the others held."""
    function, slopes = model.limit_states[state], {}
    for name, variable in model.variables.items():
        if name in function.variables:
            values = {key: np.full(2, value) for key, value in point.values.items()}
            values[name] = variable.from_normal(
                variable.to_normal(values[name]) + np.array([-_NUDGE, _NUDGE])
            )
            behind, ahead = function(values, model.constants)
            if ahead > behind or ahead < behind:
                slopes[name] = float(ahead - behind)
    return slopes


def _mean(value: Variable | float) -> float:
    return value.mean if isinstance(value, Variable) else value


def _above_zero(value: float, what: str) -> float:
    if not finite(value, what) > 0:
        raise InputError(f"{what} is {value!r}; a safety factor needs it above 0.", value=value)
    return float(value)


def _ratio(resistance: float, load: float) -> float:
    return float(resistance / load) if load > 0 else math.inf
