"""Which kind of model a TOML or JSON document holds, and the reader of each kind."""

from __future__ import annotations

from typing import Any

from eosa.errors import suggest
from faulttree.analysis.records import FORMAT
from faulttree.formats.document import Section

__all__ = ["check_format", "read_content"]

_COMMON = ("format", "name", "label", "constants", "subsystems")
_LOGIC = ("fails_when", "works_when")
# The keys that mark each kind, then those that may only come along. The first kind that is marked is it.
_KINDS = {
    "a network": (("network",), ()),
    "a truss": (("truss",), ()),
    "a foundation": (("foundation",), ()),
    "a load-sharing model": (("load_sharing",), ()),
    "a table of modes": (("modes",), ("statuses",)),
    "a limit-state model": (("limit_states", "variables"), ("correlations", *_LOGIC)),
    "a logic model": (
        (*_LOGIC, "gates", "events", "event_tree", "event_trees"),
        ("house_events", "parameters", "common_causes"),
    ),
}


def check_format(root: Section) -> None:
    """Refuse a file of a format that this version cannot read. A file that names none is of format 1."""
    version = root.raw("format", 1)
    if isinstance(version, str) and version.isdecimal():
        version = int(version[:9])
    if isinstance(version, bool) or not isinstance(version, int | float) or not version >= 1:
        raise root.error(f"The format is {version!r}; write format = {FORMAT}.", "format")
    if version > FORMAT:
        raise root.error(
            f"The file has format {version}, which is newer than this version of faulttree reads "
            f"(format {FORMAT}). Upgrade faulttree.",
            "format",
        )


def read_content(root: Section, name: str) -> tuple[str, Any]:
    """Return a document's `Model.kind` and `Model.content`. `name` serves if the document has none."""
    if not root.text("name", ""):
        root = root.replaced({("name",): name})
    _check_keys(root)
    if "load_sharing" in root or _has_loads(root):
        from faulttree.formats.levels import read_levels

        return "levels", read_levels(root)
    if "network" in root or "truss" in root or "foundation" in root:
        from faulttree.formats.graph_sections import read_graph

        return "graph", read_graph(root)
    if "modes" in root:
        from faulttree.formats.modes import read_modes

        return "modes", read_modes(root)
    if "limit_states" in root or "variables" in root:
        from faulttree.formats.limit_states import read_limit_states

        return "limit_states", read_limit_states(root)
    from faulttree.formats.logic import read_logic

    return "logic", read_logic(root)


def _has_loads(root: Section) -> bool:
    if "truss" not in root and "foundation" not in root:
        return False
    from faulttree.formats.levels import has_levels

    return has_levels(root)


def _check_keys(root: Section) -> None:
    known = [*_COMMON, *(key for marks, others in _KINDS.values() for key in (*marks, *others))]
    for key in root:
        if key not in known:
            hint = suggest(key, known) or f" The keys here are {', '.join(dict.fromkeys(known))}."
            raise root.error(f"The key {key!r} is unknown.{hint}", key)
    root.text("label", None)
    root.constants  # noqa: B018 (a faulty constant is refused even if nothing uses it)
    for kind, (marks, others) in _KINDS.items():
        if any(key in root for key in marks):
            for key in root:
                if key not in (*_COMMON, *marks, *others):
                    raise root.error(f"The key {key!r} does not belong in {kind}.", key)
            return
    raise root.error(
        "The file holds no model. Give fails_when or works_when with [events], or one of [network], [truss], "
        "[foundation], [event_tree], [modes], [limit_states] and [load_sharing]."
    )
