"""Systems of events that depend on one another: their compound, and its joint and conditional entropy."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

from eosa.budget import checkpoint
from eosa.errors import InputError, suggest
from eosa.measures import Mass, between, bits_per_unit, ratio
from eosa.modes import FAILURE, Mode
from eosa.partitions import Partition
from eosa.products import Arrangement, compound_status, deciding_status
from eosa.subsystems import require_one_system
from eosa.systems import EventSystem
from eosa.table import Table, Tabular

__all__ = ["JointEntropy", "joint", "joint_entropy"]

_Cells = list[tuple[Hashable, Hashable, Mass]]


@dataclass(frozen=True)
class JointEntropy(Tabular):
    """The entropies of two systems of events A and B, for which H(AB) = H(A) + H(B | A).

    If the joint probabilities sum to less than 1, all are entropies given that some pair occurs.

    Attributes
    ----------
    joint, first, second
        H(AB), H(A) and H(B).
    second_given_first, first_given_second
        H(B | A) and H(A | B).
    mutual_information
        H(B) − H(B | A): what one system tells of the other; 0 if they are independent.
    probability
        The sum of the joint probabilities.
    base
        The base of the logarithms.
    """

    joint: float
    first: float
    second: float
    second_given_first: float
    first_given_second: float
    mutual_information: float
    probability: float
    base: float

    def to_table(self) -> Table:
        """Return a row for each quantity."""
        return Table("Joint entropy", ("quantity", "value"), vars(self).items())


def joint(
    first: EventSystem,
    given: Mapping[Any, EventSystem],
    *,
    arrangement: Arrangement = "series",
    name: str | None = None,
) -> EventSystem:
    """Return the compound of a system and a second one that depends on it.

    Parameters
    ----------
    first
        The first system. Its modes are listed.
    given
        For the name of each of its modes, the second system when that mode has occurred.
    arrangement
        In ``"series"`` the whole fails when either system does, in ``"parallel"`` when both do.
    name
        What tables call the compound. Its modes are named by pairs.

    Examples
    --------
    >>> power = EventSystem({"on": ("operational", 0.5), "off": ("failure", 0.5)})
    >>> fed = EventSystem({"runs": ("operational", 0.5), "stops": ("failure", 0.5)})
    >>> plant = joint(power, {"on": fed, "off": EventSystem({"stops": ("failure", 1.0)})})
    >>> plant.failure_probability(), plant.entropy(), joint_entropy(plant).second_given_first
    (0.75, 1.5, 0.5)
    """
    deciding = deciding_status(arrangement)
    if not isinstance(given, Mapping) or not all(
        isinstance(s, EventSystem) for s in (first, *given.values())
    ):
        raise InputError("Give an EventSystem, and a dict from each of its modes' names to another.")
    leading = {mode.name: mode for mode in first.list_modes()}
    for key in given.keys() - leading.keys():
        raise InputError(f"The first system has no mode {key!r}.{suggest(key, leading)}", element=key)
    modes, components = [], dict.fromkeys(first.components)
    for key, mode in leading.items():
        if key not in given:
            raise InputError(f"The second system is not given for mode {key!r} of the first.", element=key)
        second = given[key]
        components.update(dict.fromkeys(second.components))
        side, sides = first.mode_set.scheme.statuses[mode.status], second.statuses
        for other in second.list_modes():
            failed = None if mode.failed is None or other.failed is None else mode.failed | other.failed
            status = compound_status(side, sides[other.status], deciding)
            modes.append(Mode((key, other.name), status, mode.probability * other.probability, failed))
    return EventSystem(modes, name=name, components=components)


def joint_entropy(
    first: EventSystem | Partition | Mapping[Any, float], second: Partition | None = None, *, base: float = 2
) -> JointEntropy:
    """Return the joint and conditional entropies of two systems of events.

    Parameters
    ----------
    first
        A dict from pairs of names to their joint probability; or a system whose modes are named by
        pairs, as `joint` makes it; or a `Partition`, whose finest parts are the first system's events.
    second
        With a partition, another one of the same modes. This works on a diagram of any size.

    Examples
    --------
    >>> result = joint_entropy({("wet", "slips"): 0.25, ("wet", "holds"): 0.25, ("dry", "holds"): 0.5})
    >>> result.joint, result.first, result.second_given_first
    (1.5, 1.0, 0.5)
    """
    unit = bits_per_unit(base)
    if isinstance(first, Partition) and isinstance(second, Partition):
        cells = _crossed(first, second)
    elif isinstance(first, EventSystem | Mapping) and second is None:
        cells = _paired(first)
    else:
        raise InputError("Give two partitions, or a dict of joint probabilities, or the result of joint().")
    whole = between(mass for *_, mass in cells)
    rows, given_row = _margin([(a, mass) for a, _, mass in cells], whole)
    columns, given_column = _margin([(b, mass) for _, b, mass in cells], whole)
    # Of the two equal differences, that of the smaller entropies loses less to rounding.
    shared = max(0.0, rows - given_column if rows < columns else columns - given_row)
    bits = whole.entropy, rows, columns, given_row, given_column, shared
    both, of_first, of_second, second_given, first_given, mutual = (value / unit for value in bits)
    return JointEntropy(both, of_first, of_second, second_given, first_given, mutual, whole.probability, base)


def _crossed(first: Partition, second: Partition) -> _Cells:
    require_one_system([first, second])
    if not first.count() == second.count() == (first & second).count():
        raise InputError(f"The partitions of {first.name!r} and {second.name!r} do not split the same modes.")
    cells: _Cells = []
    columns = second.leaves()[::-1]
    for i, row in enumerate(first.leaves()[::-1]):
        checkpoint("crossing two partitions")
        cells += [(i, j, (row.mode_set & column.mode_set).mass()) for j, column in enumerate(columns)]
    return cells


def _paired(source: EventSystem | Mapping[Any, float]) -> _Cells:
    if not isinstance(source, EventSystem):
        source = EventSystem([Mode(pair, FAILURE, probability) for pair, probability in source.items()])
    cells: _Cells = []
    for mode in source.list_modes():
        if not isinstance(mode.name, tuple) or len(mode.name) != 2:
            raise InputError(f"{mode.name!r} is not a pair of names, one for each system.", element=mode.name)
        cells.append((mode.name[0], mode.name[1], Mass.of(mode.probability)))
    return cells


def _margin(cells: list[tuple[Hashable, Mass]], whole: Mass) -> tuple[float, float]:
    """Return the entropy of one system, and that of the other given it."""
    groups: dict[Hashable, list[Mass]] = {}
    for key, mass in cells:
        groups.setdefault(key, []).append(mass)
    events = [between(group) for group in groups.values()]
    return between(events).entropy, sum(ratio(event, whole) * event.entropy for event in events)
