"""The model file's ``[load_sharing]``, and its ``[truss]`` or ``[foundation]`` with loads and strengths."""

from __future__ import annotations

from collections.abc import Mapping, MutableMapping
from typing import TYPE_CHECKING, Any

from eosa.errors import InputError

if TYPE_CHECKING:
    from eosa.levels import LoadedStructure
    from faulttree.formats.document import Section

__all__ = ["has_levels", "read_levels"]

_MEMBER_KEYS = ("area", "modulus", "strength", "compression_ratio")
_PILE_KEYS = ("strength", "stiffness", "tension_ratio")
_TRUSS = {"truss": ("dependence", "loads", *_MEMBER_KEYS), "joints": ("load",), "members": _MEMBER_KEYS}
_FOUNDATION = {"foundation": ("dependence", "load", *_PILE_KEYS), "piles": ("capacity", *_PILE_KEYS)}


def has_levels(root: Section) -> bool:
    """Tell whether a model gives loads and strengths, rather than probabilities of failure.

    Examples
    --------
    >>> from faulttree.formats.document import Section
    >>> has_levels(Section.of({"truss": {"members": {"m1": {"area": 2}}}}))
    True
    """
    for kind, keys in (("truss", _TRUSS), ("foundation", _FOUNDATION)):
        section = root.section(kind)
        for group, own in keys.items():
            entries = [section.data] if group == kind else section.section(group).data.values()
            for entry in entries:
                for key in own if isinstance(entry, Mapping) else ():
                    # A foundation with probabilities may have a plain load and plain capacities too.
                    either = kind == "foundation" and key in ("load", "capacity")
                    if key in entry and (not either or isinstance(entry[key], Mapping)):
                        return True
    return "load_sharing" in root


def read_levels(root: Section) -> LoadedStructure:
    """Return the structure that a model's one section of these kinds describes.

    Examples
    --------
    >>> from faulttree.formats.document import Section
    >>> rope = {"area": 2, "strength": {"distribution": "lognormal", "mean": 5, "cov": 0.1}}
    >>> read_levels(Section.of({"load_sharing": {"load": 12, "members": {"a": rope, "b": rope}}}))
    <LoadSharing 'system': 2 members, shared>
    """
    kinds = [kind for kind in ("load_sharing", "truss", "foundation", "network") if kind in root]
    if len(kinds) != 1 or kinds == ["network"]:
        raise root.error("A model of levels holds exactly one of [load_sharing], [truss] and [foundation].")
    read = {"load_sharing": _read_sharing, "truss": _read_truss, "foundation": _read_foundation}[kinds[0]]
    return read(root)


def _read_sharing(root: Section) -> LoadedStructure:
    from eosa.levels.sharing import LoadSharing

    section = root.section("load_sharing")
    section.allow("load", "dependence", "members", "area", "strength")
    settings: dict[str, Any] = {}
    _convert(section, settings, ("load", "dependence", "area", "strength"))
    listed = section.section("members")
    members: dict[Any, dict[str, Any]] = {}
    for name, member in listed.sections():
        member.allow("area", "strength", "label")
        members[name] = {key: settings.get(key) for key in ("area", "strength")}
        _convert(member, members[name], ("area", "strength"))
    try:
        dependence = settings.get("dependence", "shared")
        return LoadSharing(
            settings.get("load"), members, dependence=dependence, name=root.text("name", "system")
        )
    except InputError as error:
        key = str(error.element)
        error.at(listed.place(key) if key in listed else section.place(key if key in section else None))
        raise


def _read_truss(root: Section) -> LoadedStructure:
    from faulttree.formats.graph_sections import locating, truss_graph
    from faulttree.graphs.truss_levels import LoadedTruss

    section, graph = root.section("truss"), truss_graph(root, extra=_TRUSS)
    _convert(section, graph.graph, ("dependence", *_MEMBER_KEYS))
    loads, members = section.section("loads"), section.section("members")
    graph.graph["loads"] = {name: _quantity(loads, name, loads.raw(name)) for name in loads}
    for *_, name, attributes in graph.edges(keys=True, data=True):
        _convert(members.section(name), attributes, _MEMBER_KEYS)
    for name, joint in section.section("joints").sections():
        if joint.is_section("load"):
            parts = joint.section("load")
            if "distribution" in parts:
                raise joint.error(
                    "A joint's load needs a direction. Put the distribution in a list of the parts along "
                    "the axes, or name it under [truss.loads] and write load = { name = [0, -1] }.",
                    "load",
                )
            graph.nodes[name]["load"] = {load: parts.numbers(load) for load in parts}
        elif isinstance(force := joint.raw("load", None), list):
            graph.nodes[name]["load"] = [_quantity(joint, "load", part) for part in force]
    with locating(root, "truss"):
        return LoadedTruss(graph, name=root.text("name", None))


def _read_foundation(root: Section) -> LoadedStructure:
    from faulttree.formats.graph_sections import foundation_graph, locating
    from faulttree.graphs.pile_levels import LoadedFoundation

    section, graph = root.section("foundation"), foundation_graph(root, extra=_FOUNDATION)
    _convert(section, graph.graph, _FOUNDATION["foundation"])
    for name, pile in section.section("piles").sections():
        _convert(pile, graph.nodes[name], _PILE_KEYS)
    with locating(root, "foundation"):
        return LoadedFoundation(graph, name=root.text("name", None))


def _convert(section: Section, target: MutableMapping[str, Any], keys: tuple[str, ...]) -> None:
    """Put the values of those keys that the section has into `target`."""
    from eosa.levels.structures import DEPENDENCES

    for key in keys:
        if key not in section:
            continue
        if key == "dependence":
            target[key] = section.text(key, choices=DEPENDENCES)
        elif key in ("load", "strength"):
            target[key] = _quantity(section, key, section.raw(key))
        else:
            target[key] = section.number(key)


def _quantity(section: Section, key: str, value: object) -> object:
    """Return the number, formula or distribution `value`, which stands under `key`."""
    from faulttree.formats.variables import read_variable

    if not isinstance(value, Mapping):
        return section.evaluate(value, key)
    with section.located(key):
        return read_variable(value, key, section.constants)
