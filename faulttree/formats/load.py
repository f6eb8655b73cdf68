"""Reading a model from files of any supported format."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping, Sequence

from eosa.budget import require_memory
from eosa.errors import InputError
from eosa.reservations import collected_warnings, warn_of
from faulttree.formats.model import Model
from faulttree.formats.text import FilePath, decode, ending, read_bytes, stem

__all__ = ["load"]

_DOCUMENT, _OPEN_PSA, _GRAPHML, _GALILEO, _TABLE = "TOML or JSON", "Open-PSA", "GraphML", "Galileo", "a table"
_ENDINGS = {
    **dict.fromkeys((".toml", ".json"), _DOCUMENT),
    **dict.fromkeys((".csv", ".tsv", ".xlsx", ".xlsm", ".xls"), _TABLE),
    **dict.fromkeys((".dft", ".galileo"), _GALILEO),
    **dict.fromkeys((".opsa", ".mef"), _OPEN_PSA),
    ".graphml": _GRAPHML,
}
# The first line that fits decides. Those at the end send a faulty table to the reader that can say why.
_TELLING_COLUMNS = (
    (("type", "inputs"), "logic"),
    (("x", "y"), "graph"),
    (("from", "to"), "graph"),
    (("status", "probability"), "modes"),
    (("inputs|type",), "logic"),
    (("status",), "modes"),
)
_TELLING_ALIASES = {"children": "inputs", "input": "inputs", "gate type": "type"}
_GROWTH = 10  # a model takes at least this many times the size of its files
_OPENING = 2**16


def load(
    *paths: FilePath, parameters: Mapping[str, float] | None = None, probabilities: FilePath | None = None
) -> Model:
    """Read one model from one or several files.

    The format is known by the file's ending, in any case, or else by its content: TOML, JSON,
    Open-PSA, Galileo, GraphML, node-link JSON, CSV or xlsx. Several files must share a format.

    Parameters
    ----------
    parameters
        Values to override, as for `Model.with_parameters`.
    probabilities
        A table of event data to override, as for `Model.with_probabilities`.

    Examples
    --------
    >>> from faulttree.examples import example_path
    >>> model = load(example_path("cooling"))
    >>> round(model.system("pumps").failure_probability(), 10)
    0.0006
    """
    files = _distinct(paths)
    with collected_warnings() as notes:
        model = _read(files)
        if model.kind == "logic" and any(item.unit for item in model.content.parameters.values()):
            from faulttree.formats.checking import warn_of_mixed_units

            warn_of_mixed_units(model.content)
    model.warnings = tuple(notes)
    warn_of(notes)
    if probabilities is not None:
        model = model.with_probabilities(probabilities)
    return model.with_parameters(parameters) if parameters else model


def _distinct(paths: Sequence[FilePath]) -> list[str]:
    if not paths or not all(isinstance(path, str | os.PathLike) for path in paths):
        raise InputError("Give the path of each of the model's files as an argument of its own.")
    files = [os.fspath(path) for path in paths]
    seen = set()
    for file in files if len(files) > 1 else ():
        if (real := os.path.realpath(file)) in seen:
            raise InputError(f"The file {file!r} is given twice.")
        seen.add(real)
    return files


def _read(files: list[str]) -> Model:
    contents = {file: read_bytes(file) for file in files}
    require_memory(_GROWTH * sum(map(len, contents.values())), "reading the model")
    formats = {_format(file, data): file for file, data in contents.items()}
    if len(formats) > 1:
        mixture = ", and ".join(f"{file!r} is {form}" for form, file in formats.items())
        raise InputError(
            f"The files of one model must share a format, but {mixture}. Use 'faulttree convert' first, "
            "or give a table of event data with --probabilities."
        )
    (form,) = formats
    if form == _DOCUMENT:
        return _read_documents(contents)
    if form == _TABLE:
        return _read_tables(contents)
    del contents
    for file in files:
        if not os.path.isfile(file):
            raise InputError(f"{form} cannot be read from a pipe; save it as a file.", place=file)
    if form == _OPEN_PSA:
        from faulttree.formats.openpsa import read_openpsa

        content = read_openpsa(files)
        return Model("logic", content, files=list(dict.fromkeys([*files, *content.files])))
    if form == _GALILEO:
        from faulttree.formats.galileo import read_galileo

        return Model("logic", read_galileo(_only(files, form)), files=files)
    from faulttree.formats.graph_files import read_graphml

    return Model("graph", read_graphml(_only(files, form)), files=files)


def _format(file: str, data: bytes) -> str:
    if ending(file) in _ENDINGS:
        return _ENDINGS[ending(file)]
    # Without its zero bytes and its byte-order mark, the ASCII of any encoding reads alike.
    opening = data[:_OPENING].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff \t\r\n")
    if opening.startswith(b"<") or ending(file) == ".xml":
        return _GRAPHML if b"<graphml" in opening and b"<opsa-mef" not in opening else _OPEN_PSA
    if opening.startswith(b"{") or re.search(
        rb"(?m)^[ \t]*+(\w++[ \t]*+=[ \t]*+[\"'\d]|\[[\w.]++\]\s*$)", opening
    ):
        return _DOCUMENT
    if re.search(rb"(?im)^[ \t]*+toplevel\s", opening):
        return _GALILEO
    if opening.startswith((b"PK\x03\x04", b"\xd0\xcf")) or not opening or re.search(rb"[,;\t]", opening):
        return _TABLE
    raise InputError(
        f"The format is not known by ending or content. The endings are .xml, {', '.join(_ENDINGS)}.",
        place=file,
    )


def _only(files: list[str], form: str) -> str:
    if len(files) > 1:
        raise InputError(f"A model in {form} is one file, and {len(files)} were given.")
    return files[0]


def _read_documents(contents: Mapping[str, bytes]) -> Model:
    from faulttree.formats.document import Section, parse_document
    from faulttree.formats.kinds import check_format, read_content

    files = list(contents)
    roots = [parse_document(decode(data, place=file), file=file) for file, data in contents.items()]
    if any("nodes" in root and "format" not in root for root in roots):
        from faulttree.formats.graph_files import read_node_link

        _only(files, "node-link JSON")
        return Model("graph", read_node_link(roots[0]), files=files)
    for root in roots:
        check_format(root)
    document = roots[0] if len(roots) == 1 else Section.merge(roots)
    return Model(*read_content(document, stem(files[0])), files=files, document=document)


def _read_tables(contents: Mapping[str, bytes]) -> Model:
    from faulttree.formats.tables import TableFile

    files = list(contents)
    tables = [TableFile(file, data) for file, data in contents.items()]
    kinds = (
        kind
        for columns, kind in _TELLING_COLUMNS
        if any(table.has(*columns, aliases=_TELLING_ALIASES) for table in tables)
    )
    kind = next(kinds, "graph")  # whose reader lists the headings of every kind
    if kind == "logic":
        from faulttree.formats.tree_table import read_tree_table

        return Model(kind, read_tree_table(tables), files=files)
    if kind == "modes":
        from faulttree.formats.modes import read_modes_table

        _only(files, "a table of modes")
        return Model(kind, read_modes_table(tables[0]), files=files)
    from faulttree.formats.graph_tables import read_graph_tables

    return Model(kind, read_graph_tables(tables), files=files)
