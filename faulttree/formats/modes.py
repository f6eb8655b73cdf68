"""Tables of modes: ``[modes]`` in a model file, CSV files and workbooks."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any
from unicodedata import normalize

from eosa import EventSystem, InputError, Mode
from eosa.errors import suggest
from eosa.modes import FAILURE, OPERATIONAL, check_meaning
from faulttree.formats.text import FilePath, stem

if TYPE_CHECKING:
    from faulttree.formats.document import Section
    from faulttree.formats.tables import Row, TableFile

__all__ = ["modes_document", "read_modes", "read_modes_table", "status_word", "write_modes_table"]

_SYNONYMS = {"o": OPERATIONAL, "operating": OPERATIONAL, "f": FAILURE, "fail": FAILURE, "failed": FAILURE}
_ALIASES = {"mode": "name", "event": "name", "failed components": "failed"}
_LISTED_NAME = r'\s*+(?:"((?:[^"]|"")*+)"\s*+|([^,;"][^,;]*+))?(?:[,;]|\Z)'


def status_word(text: str) -> str:
    """Return a status as a file spells it, in any case, as the one word that results use.

    Examples
    --------
    >>> status_word(" Failed "), status_word("Lightly  Damaged")
    ('failure', 'lightly damaged')
    """
    word = " ".join(normalize("NFKC", text).casefold().split()).removesuffix(".")
    return _SYNONYMS.get(word, word)


def read_modes(root: Section) -> EventSystem:
    """Read ``[modes]``, with ``[statuses]`` to say what the user's own statuses count as."""
    table, statuses = root.section("modes"), root.section("statuses")
    modes = []
    for name, entry in table.sections():
        entry.allow("status", "probability", "failed", "label")
        failed = frozenset(entry.texts("failed")) if "failed" in entry else None
        modes.append(Mode(name, status_word(entry.text("status")), entry.number("probability"), failed))
    used, counts_as = {mode.status for mode in modes}, {}
    for key in statuses:
        status = status_word(key)
        if status not in used:
            raise statuses.error(f"No mode has the status {key!r}.{suggest(status, used)}", key)
        counts_as[status] = status_word(statuses.text(key))
        with statuses.located(key):
            check_meaning(status, counts_as[status])
    try:
        return EventSystem(modes, name=root.text("name", stem(root.place())), counts_as=counts_as)
    except InputError as error:
        raise error.at(table.place(str(error.element) if error.element in table else None)) from None


def read_modes_table(file: TableFile) -> EventSystem:
    """Read the columns name, status and probability, and failed and counts_as if they are there."""
    rows = file.require("name|failed", "status", "probability", optional=("counts_as",), aliases=_ALIASES)
    has_names, has_failed = (any(row.has(column) for row in rows) for column in ("name", "failed"))
    modes, counts_as = [], dict[str, str]()
    places: dict[object, str] = {}
    for row in rows:
        failed = _failed(row) if has_failed else None
        name = row.text("name") if has_names or failed is None else _names_cell(sorted(failed)) or "none"
        if name in places:
            raise row.error(f"Mode {name!r} is defined twice; the first definition is at {places[name]}.")
        places[name] = row.place
        status = status_word(row.text("status"))
        modes.append(
            Mode(name, status, row.number("probability"), None if failed is None else frozenset(failed))
        )
        if row.has("counts_as"):
            side = status_word(row.text("counts_as"))
            try:
                check_meaning(status, side)
            except InputError as error:
                raise error.at(row.place) from None
            if counts_as.setdefault(status, side) != side:
                raise row.error(f"Status {status!r} counts as {counts_as[status]!r} in an earlier row.")
    try:
        return EventSystem(modes, name=stem(file.path), counts_as=counts_as)
    except InputError as error:
        raise error.at(places.get(error.element, file.path)) from None


def modes_document(system: EventSystem) -> dict[str, Any]:
    """Return a system of events as the content of a model file. Its modes are listed."""
    modes: dict[str, Any] = {}
    for mode in system.list_modes():
        entry: dict[str, Any] = {"status": mode.status, "probability": mode.probability}
        name = str(mode.name)
        if mode.failed is not None:
            entry["failed"] = list(map(str, system.mode_set.scheme.in_order(mode.failed)))
            name = _names_cell(entry["failed"]) or "none" if mode.name == mode.failed else name
        if modes.setdefault(name, entry) is not entry:
            raise InputError(f"Two modes would both be written as {name!r}; rename one.", element=mode.name)
    used = {entry["status"] for entry in modes.values()}
    statuses = {
        word: side for word, side in system.statuses.items() if word in used and side not in (word, None)
    }
    return {"format": 1, "name": system.name, **({"statuses": statuses} if statuses else {}), "modes": modes}


def write_modes_table(system: EventSystem, path: FilePath, *, inputs: Iterable[FilePath] = ()) -> None:
    """Write a system of events as CSV or xlsx, by the file's ending, never over one of `inputs`."""
    from faulttree.formats.table_writing import write_table

    document = modes_document(system)
    modes, statuses = document["modes"], document.get("statuses", {})
    silent = [name for name, entry in modes.items() if "failed" not in entry]
    if 0 < len(silent) < len(modes):
        raise InputError(
            f"Mode {silent[0]!r} does not say which components have failed, and in a table "
            "that would read as none. Write TOML or JSON."
        )
    columns = [
        "name",
        "status",
        "probability",
        *([] if silent else ["failed"]),
        *(["counts_as"] if statuses else []),
    ]
    rows = (
        [
            name,
            entry["status"],
            entry["probability"],
            *([] if silent else [_names_cell(entry["failed"])]),
            *([statuses.get(entry["status"], "")] if statuses else []),
        ]
        for name, entry in modes.items()
    )
    write_table(path, columns, rows, inputs=inputs)


def _failed(row: Row) -> list[str]:
    text = row.text("failed", "")
    if text.casefold() in ("-", "none"):
        return []
    pattern, names, position = re.compile(_LISTED_NAME), [], 0
    while position < len(text):
        match = pattern.match(text, position)
        if match is None:
            raise row.error(f"Cannot read the list {text!r}; part the names with commas.", "failed")
        if match[1] or match[2]:
            names.append(match[1].replace('""', '"') if match[1] else match[2].strip())
        position = match.end()
    return names


def _names_cell(names: Iterable[str]) -> str:
    def spelt(name: str) -> str:
        plain = name == name.strip() and not re.search('[,;"]', name) and name.casefold() not in ("-", "none")
        return name if plain else '"' + name.replace('"', '""') + '"'

    return ", ".join(map(spelt, names))
