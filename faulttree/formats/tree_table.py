"""Fault trees as tables, with one row for each gate and event."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Sequence

from eosa.errors import InputError, suggest
from faulttree.formats.exporting import refuse_loss, warn_of_loss
from faulttree.formats.gate_lists import ListedGate, assemble, flatten
from faulttree.formats.table_writing import write_table
from faulttree.formats.tables import Row, TableFile
from faulttree.formats.text import FilePath
from faulttree.model.logic_model import LogicModel
from faulttree.model.nodes import Event, HouseEvent

__all__ = ["read_tree_table", "write_tree_table"]

_FORM = "a table"
_DATA = ("probability", "reliability", "rate")
_OPTIONAL = ("type", "inputs", *_DATA, "k", "top", "label")
_ALIASES = {
    "id": "name",
    "gate type": "type",
    "children": "inputs",
    "description": "label",
    "failure rate": "rate",
}
_ALIASES |= {"input": "inputs", "failure probability": "probability"}
_TYPES = {
    **{
        kind: kind for kind in ("and", "or", "not", "xor", "nand", "nor", "atleast", "house", "true", "false")
    },
    **dict.fromkeys(["basic", "event", "be", "undeveloped"], "basic"),
    **dict.fromkeys(["at least", "vote", "voting", "koon", "k of n"], "atleast"),
}
_VOTE = re.compile(
    r"(?:at ?least|vote|voting) ?\(?([0-9]{1,9})\)?|([0-9]{1,9}) ?(?:of|out of|oo|/) ?([0-9]{1,9})"
)
_TRUTH = dict.fromkeys(["true", "yes", "on", "x", "1"], True) | dict.fromkeys(
    ["false", "no", "off", "0"], False
)
_INPUT = re.compile(r'"((?:[^"]|"")*+)"|([^",;\n]++)|[,;\n]')
_BLANKS = ("-", "\u2013", "\u2014", "n/a")


def read_tree_table(files: Sequence[TableFile]) -> LogicModel:
    """Read the columns name, type, inputs, probability and label, and any of reliability, rate, k, top.

    Examples
    --------
    >>> text = b"name,type,inputs,probability\\ntop,AND,a; b,\\na,basic,,10%\\nb,basic,,0.2\\n"
    >>> read_tree_table([TableFile("tree.csv", text)]).tops["top"].inputs
    (Event('a', 0.1), Event('b', 0.2))
    """
    rows: list[Row] = []
    for file in files:
        alone = len(files) == 1 or file.has("name", "inputs", aliases=_ALIASES)
        needed = ("type", "inputs") if alone else ("|".join(_DATA),)
        rows += file.require("name", *needed, optional=_OPTIONAL, aliases=_ALIASES)
    names = {row.text("name") for row in rows}
    tops = {row.text("name"): row.place for row in rows if _has(row, "top") and _truth(row, "top")}
    model = assemble([_entry(row, names) for row in rows], tops)
    if not model.tops:
        raise InputError(
            "The table has no gate; give a row a type such as 'or', and inputs.", place=files[0].path
        )
    return model


def _has(row: Row, column: str) -> bool:
    return row.has(column) and row.word(column) not in _BLANKS


def _truth(row: Row, column: str) -> bool:
    if row.word(column) not in _TRUTH:
        raise row.error(f"{row.text('name')!r} has {row.text(column)!r} here; write true or false.", column)
    return _TRUTH[row.word(column)]


def _entry(row: Row, names: Collection[str]) -> ListedGate | Event | HouseEvent:
    name, label = row.text("name"), row.text("label", None)
    inputs = _inputs(row, names) if _has(row, "inputs") or row.text("inputs", "") in names else []
    data = [column for column in _DATA if _has(row, column)]
    if not row.has("type") and (inputs or not data):
        raise row.error(f"The type of {name!r} is missing; write 'basic', or a gate's such as 'or'.")
    word = re.sub(r"(?<=.) ?(gate|event)$", "", re.sub(r"[-_]", " ", row.word("type", "basic")))
    vote = _VOTE.fullmatch(word)
    kind = "atleast" if vote else _TYPES.get(word)
    if kind is None:
        raise row.error(
            f"{name!r} has the type {row.text('type')!r}; use and, or, not, xor, nand, nor, a vote such as "
            f"'2 of 3', basic or house.{suggest(word, _TYPES)}",
            "type",
        )
    if bool(inputs) == (kind in ("basic", "house", "true", "false")):
        raise row.error(f"{name!r} has the type {row.word('type')!r} and {'' if inputs else 'no '}inputs.")
    if kind != "atleast" and _has(row, "k"):
        raise row.error(f"{name!r} has a k, which only a vote takes.", "k")
    if kind == "basic":
        q, r, rate = (row.number(column) if column in data else None for column in _DATA)
        return Event(name, q, reliability=r, rate=rate, label=label, place=row.place)
    if kind == "house":
        if data != ["probability"]:
            raise row.error(
                f"House event {name!r} needs true or false as its probability, and no other data."
            )
        return HouseEvent(name, _truth(row, "probability"), label=label, place=row.place)
    if data:
        raise row.error(
            f"Gate {name!r} has a {data[0]}; a gate's comes from its inputs, so clear the cell.", data[0]
        )
    k = _threshold(row, vote, len(inputs)) if kind == "atleast" else None
    return ListedGate(name, {"true": "and", "false": "or"}.get(kind, kind), inputs, k, label, row.place)


def _threshold(row: Row, vote: re.Match[str] | None, count: int) -> int:
    name = row.text("name")
    if vote and vote[3] and int(vote[3]) != count:
        raise row.error(f"Gate {name!r} has the type {row.text('type')!r} but {count} inputs.", "inputs")
    given = {float(vote[1] or vote[2])} if vote else set()
    given |= {row.number("k")} if _has(row, "k") else set()
    if len(given) != 1 or not (k := given.pop()).is_integer():
        raise row.error(
            f"Gate {name!r} needs one whole number of inputs to fail; write, say, '2 of {count}'."
        )
    return int(k)


def _inputs(row: Row, names: Collection[str]) -> list[str]:
    """Split at commas, semicolons and line ends, and at spaces where that is the only way to find names."""
    text = row.text("inputs")
    if text.count('"') % 2:
        raise row.error(f"A quotation mark is left open in {text[:80]!r}.", "inputs")
    if text in names and len(words := text.split()) > 1 and all(word in names for word in words):
        raise row.error(f"{text!r} may be one input or several; use quotation marks or commas.", "inputs")
    found = []
    for match in _INPUT.finditer(text):
        if match[1] is not None:
            found.append(match[1].replace('""', '"'))
        elif bare := (match[2] or "").strip():
            spaced = bare not in names and any(word in names for word in bare.split())
            found += bare.split() if spaced else [bare]
    return found


def write_tree_table(model: LogicModel, path: FilePath, *, inputs: Iterable[FilePath] = ()) -> None:
    """Write a fault tree as CSV, TSV or xlsx, by the file's ending, never over one of `inputs`."""
    tops, gates, events, house_events, lost = flatten(model, _FORM)
    if not tops:
        refuse_loss(_FORM, "a model without a top event")
    rows: list[dict[str, object]] = [
        {"name": gate.name, "type": _type(gate), "inputs": _cell(gate.inputs), "label": gate.label}
        for gate in gates
    ]
    for event in events:
        data = {column: getattr(event, column) for column in _DATA}
        rows.append({"name": str(event.name), "type": "basic", "label": event.label, **data})
    rows += [
        {"name": str(h.name), "type": "house", "probability": int(h.state), "label": h.label}
        for h in house_events
    ]
    used = {name for gate in gates for name in gate.inputs}
    if tops != [gate.name for gate in gates if gate.name not in used]:
        for row in rows[: len(tops)]:
            row["top"] = "yes"
    for name in (str(row["name"]) for row in rows):
        if name != name.strip() or not name.isprintable():
            refuse_loss(
                _FORM, f"the name {name!r}, with its outer blanks or unprintable characters; rename it"
            )
    extra = [column for column in (*_DATA[1:], "top") if any(row.get(column) is not None for row in rows)]
    columns = ["name", "type", "inputs", "probability", *extra, "label"]
    write_table(path, columns, ([row.get(column) for column in columns] for row in rows), inputs=inputs)
    warn_of_loss("the table", lost)


def _type(gate: ListedGate) -> str:
    if not gate.inputs:
        return "true" if gate.kind in ("and", "atleast") else "false"
    return gate.kind if gate.k is None else f"{gate.k} of {len(gate.inputs)}"


def _cell(names: Sequence[str]) -> str:
    """Join names so that `_inputs` parts them again."""
    special = '[,;"]' if len(names) > 1 else r'[,;"\s]'
    spelt = ['"' + name.replace('"', '""') + '"' if re.search(special, name) else name for name in names]
    return ", ".join(spelt)
