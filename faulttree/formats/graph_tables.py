"""A truss from tables of joints and members, or a foundation from a table of piles."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from eosa.errors import InputError
from faulttree.formats.graph_draft import Draft, Item
from faulttree.graphs.elements import CHANCES

if TYPE_CHECKING:
    from faulttree.analysis.system import System
    from faulttree.formats.tables import Row, TableFile

__all__ = ["read_graph_tables"]

_CHANCE = "|".join(CHANCES)
_BLANK: dict[str, Any] = {"probability": None}
_SETTINGS = ("load_x", "load_y", "load", "tension")
_NUMBERS = {*CHANCES, "x", "y", "z", "capacity"}
_JOINT_ALIASES = {"joint": "name", "node": "name", "id": "name", "supports": "support"}
_PILE_ALIASES = {"pile": "name", "id": "name"}
_MEMBER_ALIASES = {
    **dict.fromkeys(("member", "bar", "id"), "name"),
    **dict.fromkeys(("start", "source", "joint 1", "node 1"), "from"),
    **dict.fromkeys(("end", "target", "joint 2", "node 2"), "to"),
}


def read_graph_tables(files: Sequence[TableFile]) -> System:
    """Return the truss or the foundation in some CSV files or workbooks, known by their columns."""
    joints: list[Row] = []
    members: list[Row] = []
    piles: list[Row] = []
    is_truss = any(file.has("from|to", "name", aliases=_MEMBER_ALIASES) for file in files)
    for file in files:
        has_members = file.has("from|to", "name", aliases=_MEMBER_ALIASES)
        if has_members:
            members += file.require(
                "name", "from", "to", _CHANCE, optional=["label"], aliases=_MEMBER_ALIASES
            )
        if not file.has("x|y"):
            if not has_members:
                raise InputError(
                    "The table's headings fit no model. Joints need name, x, y and support; members name, "
                    "from, to and probability; piles name, x, y and probability; modes name, status and "
                    "probability; a fault tree name, type and inputs.",
                    place=file.path,
                )
        elif is_truss or file.has("x|y", "support", aliases=_JOINT_ALIASES):
            optional = ["z", "support", "label", *CHANCES]
            joints += file.require("name", "x", "y", optional=optional, aliases=_JOINT_ALIASES)
        else:
            optional = ["capacity", "label", *_SETTINGS]
            piles += file.require("name", "x", "y", _CHANCE, optional=optional, aliases=_PILE_ALIASES)

    if bool(joints) != bool(members):
        have, lack = ("joints", "members") if joints else ("members", "joints")
        raise InputError(
            f"The {have} of a truss need a table of its {lack}: another file, or another sheet.",
            place=(joints or members)[0].place,
        )
    settings = _settings(piles) | {"kind": "truss" if joints else "foundation"}
    draft = Draft(files[0].path, attributes=settings)
    for row in joints + piles:
        attributes = _values(row) if joints else _BLANK | _values(row)
        draft.nodes.append(Item(row.text("name"), attributes, partial(getattr, row, "place")))
    for row in members:
        ends = row.text("from"), row.text("to")
        attributes = _BLANK | _values(row) | {"name": row.text("name")}
        draft.edges.append(Item(None, attributes, partial(getattr, row, "place"), ends))
    return draft.system()


def _value(row: Row, column: str) -> float | str:
    return row.number(column) if column in _NUMBERS else row.text(column)


def _values(row: Row) -> dict[str, Any]:
    own = ("name", "from", "to", *_SETTINGS)
    return {column: _value(row, column) for column in row.cells if column not in own}


def _settings(piles: Sequence[Row]) -> dict[str, Any]:
    """Read the columns that hold for the whole group. One row may give them, or several alike."""
    settings: dict[str, Any] = {}
    for row in piles:
        for column in filter(row.has, _SETTINGS):
            value = row.word(column) if column == "tension" else row.number(column)
            if settings.setdefault(column, value) != value:
                raise row.error(
                    f"{column} is {value!r} here and {settings[column]!r} above, but it holds for the whole "
                    "group; give it once.",
                    column,
                )
    return settings
