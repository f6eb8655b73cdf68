"""The ``[subsystems]`` table of a model file."""

from __future__ import annotations

from typing import TYPE_CHECKING

from faulttree.formats.document import Section

if TYPE_CHECKING:
    from faulttree.analysis.subsystems import SubsystemDefinition

__all__ = ["read_subsystems"]


def read_subsystems(root: Section) -> tuple[SubsystemDefinition, ...]:
    """Read subsystems, each given by logic, by a list of modes, or by a table of conditions.

    Examples
    --------
    >>> root = Section.of({"subsystems": {"pumps": {"where": "a | b", "status": "failure"}}})
    >>> [(definition.name, definition.statuses) for definition in read_subsystems(root)]
    [('pumps', ('failure',))]
    """
    table = root.section("subsystems")
    return tuple(_definition(table, name, works="works_when" in root) for name in table)


def _definition(table: Section, name: str, *, works: bool) -> SubsystemDefinition:
    from faulttree.analysis.subsystems import SubsystemDefinition

    value, place = table.raw(name), table.place(name)
    if isinstance(value, str):
        return SubsystemDefinition(name=name, logic=_logic(table, name), works=works, place=place)
    if isinstance(value, list):
        return SubsystemDefinition(name=name, modes=_modes(table, name), place=place)
    if not table.is_section(name):
        raise table.error(f"Subsystem {name!r} is {value!r}; give logic, a list of modes or a table.", name)
    entry = table.section(name)
    entry.allow("where", "modes", "status", "failures")
    return SubsystemDefinition(
        name=name,
        logic=_logic(entry, "where") if "where" in entry else None,
        works=works,
        statuses=_statuses(entry) if "status" in entry else None,
        failures=_failures(entry) if "failures" in entry else None,
        modes=_modes(entry, "modes") if "modes" in entry else None,
        place=place,
    )


def _logic(section: Section, key: str) -> str:
    from eosa.logic import parse

    text = section.text(key)
    with section.located(key):
        parse(text)
    return text


def _modes(section: Section, key: str) -> tuple[str | frozenset[str], ...]:
    modes = section.raw(key)
    if not isinstance(modes, list) or not all(
        type(name) in (str, int) for mode in modes for name in (mode if isinstance(mode, list) else [mode])
    ):
        raise section.error("Give a list of modes, each a name or a list of its failed components.", key)
    return tuple(frozenset(map(str, mode)) if isinstance(mode, list) else str(mode) for mode in modes)


def _statuses(entry: Section) -> tuple[str, ...]:
    from faulttree.formats.modes import status_word

    words = [entry.text("status")] if isinstance(entry.raw("status"), str) else entry.texts("status")
    return tuple(map(status_word, words))


def _failures(entry: Section) -> tuple[int, int]:
    value = entry.raw("failures")
    limits = value if isinstance(value, list) else [value, value]
    if len(limits) != 2 or any(type(limit) is not int for limit in limits) or not 0 <= limits[0] <= limits[1]:
        raise entry.error(
            f"'failures' is {value!r}; give a number of failed components, or [least, most].", "failures"
        )
    return limits[0], limits[1]
