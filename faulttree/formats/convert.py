"""Writing a model in the format that a file's ending names."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from eosa.errors import InputError, suggest
from faulttree.formats.exporting import refuse_loss, warn_of_loss
from faulttree.formats.model import Model
from faulttree.formats.output import check_output, write_file
from faulttree.formats.text import FilePath, ending
from faulttree.model import EventTree, LogicModel, Node, walk
from faulttree.model.expressions import Expression, Fraction
from faulttree.model.frozen import below, rewritten

if TYPE_CHECKING:
    from faulttree.analysis.system import System

__all__ = ["ENDINGS", "save"]

_TOML, _JSON, _OPEN_PSA, _GALILEO, _TABLE = "TOML", "JSON", "Open-PSA", "Galileo", "a table"

ENDINGS = {
    ".toml": _TOML,
    ".json": _JSON,
    ".xml": _OPEN_PSA,
    **dict.fromkeys((".csv", ".tsv", ".xlsx"), _TABLE),
    ".dft": _GALILEO,
}
"""The format that each ending stands for."""

_KINDS = {
    "graph": "a network, truss or foundation",
    "modes": "a table of modes",
    "limit_states": "a limit-state model",
    "levels": "a model with levels of failure",
}


def save(model: Model | System | EventTree | LogicModel, path: FilePath, *, top: str | None = None) -> None:
    """Write a model as TOML, JSON, Open-PSA (``.xml``), CSV, TSV, xlsx or Galileo (``.dft``).

    The file gives the same results under the same names, or it is not written. Remarks that the format
    has no place for, such as attributes in a table, are left out and named in an `AnalysisWarning`.
    The file is written whole or not at all, and never over one of the model's own.

    Parameters
    ----------
    model
        What `load` gave, or a system or event tree made of events and gates.
    top
        Write only this gate, sequence or end state, and what lies under it.

    Raises
    ------
    InputError
        If the format cannot hold something on which a result depends.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import faulttree as ft
    >>> system = ft.System(ft.Event("pump A", 0.5) & ft.Event("pump B", 0.25), name="cooling")
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save(system, pathlib.Path(folder, "cooling.xml"))
    ...     ft.load(pathlib.Path(folder, "cooling.xml")).system().components
    ('pump A', 'pump B')
    """
    form = ENDINGS.get(ending(path))
    if form is None:
        raise InputError(
            f"Cannot tell a format from the name {os.fspath(path)!r}; end it in one of {', '.join(ENDINGS)}."
            + suggest(ending(path), ENDINGS)
        )
    lost: list[str] = []
    source = model if isinstance(model, Model) else _as_model(model, lost)
    check_output(path, inputs=source.files)
    if top is not None:
        source = _part(source, top, lost)
    lost += getattr(source.content, "not_kept", ())
    if form in (_TOML, _JSON):
        write_file(path, _document_text(_document(source, form, lost), form))
    else:
        lost += _document_extras(source, ("subsystems", "constants"))
        _write_content(source, path, form)
    warn_of_loss(repr(os.fspath(path)), lost)


def _as_model(thing: object, lost: list[str]) -> Model:
    from faulttree.analysis.system import System

    if isinstance(thing, LogicModel):
        return Model("logic", thing)
    if isinstance(thing, EventTree):
        return Model("logic", LogicModel.collect(event_trees=[thing], name=thing.name))
    if not isinstance(thing, System):
        raise InputError(f"Cannot save a {type(thing).__name__}; give a model, a system or an event tree.")
    if thing.top is None:
        raise InputError(
            "This system is not made of events and gates, so it cannot be saved as a fault tree."
        )
    if thing.time is not None:
        lost.append(f"the time {thing.time:g}, so give it again with --time")
    return Model("logic", LogicModel.collect({thing.name: _unchecked(thing.top)}, name=thing.name))


def _unchecked(top: Node) -> Node:
    """Drop the range checks that expanded common causes put on their factors; no format has them."""
    plain: dict[Any, Any] = {}
    for item in below([top]):
        if isinstance(item, Expression):
            arguments = tuple(plain.get(argument, argument) for argument in item.arguments)
            if isinstance(item, Fraction):
                plain[item] = arguments[0]
            elif arguments != item.arguments:
                plain[item] = item._with(arguments=arguments)
    return rewritten([top], lambda item: plain.get(item, item))(top) if plain else top


def _part(model: Model, top: str, lost: list[str]) -> Model:
    if model.kind != "logic":
        raise InputError(f"This is {_KINDS[model.kind]}, which has no gate {top!r}.")
    if model.event_trees and top not in model.tops and top not in model.content.gates:
        system = model.system(top)
        assert system.top is not None
        node = _unchecked(system.top)
        lost.append(f"the initiating event, so the probability of {top!r} is that given the initiator")
    else:
        node = model.content.node(top)
    return Model("logic", LogicModel.collect({top: node}, name=top), files=model.files)


def _write_content(model: Model, path: FilePath, form: str) -> None:
    if model.kind == "modes" and form == _TABLE:
        from faulttree.formats.modes import write_modes_table

        write_modes_table(model.content, path)
    elif model.kind != "logic":
        refuse_loss(form, _KINDS[model.kind] + "; write TOML or JSON" * (model.document is not None))
    elif form == _TABLE:
        from faulttree.formats.tree_table import write_tree_table

        write_tree_table(model.content, path)
    elif form == _GALILEO:
        from faulttree.formats.galileo import galileo_text

        write_file(path, galileo_text(model.content))
    else:
        from faulttree.formats.openpsa import openpsa_text

        write_file(path, openpsa_text(model.content))


def _document_extras(model: Model, keys: tuple[str, ...]) -> list[str]:
    """Name those tables of a TOML or JSON model that its content does not hold."""
    phrases = {
        "subsystems": "[subsystems]",
        "constants": "the names in [constants], whose values are written",
    }
    return [phrases[key] for key in keys if model.document is not None and model.document.data.get(key)]


def _document(model: Model, form: str, lost: list[str]) -> dict[str, Any]:
    """Return the tables of a model file: the model's own, if it has them and they are up to date."""
    own = {} if model.document is None else model.document.data
    if own and not model.overridden:
        # Without its name the model would take that of the new file.
        return {"format": 1, "name": model.name, **own}
    lost += _document_extras(model, ("constants",))
    if model.kind == "logic":
        data = _logic_document(model.content, lost)
    elif model.kind == "modes":
        from faulttree.formats.modes import modes_document

        data = modes_document(model.content)
    elif own:
        refuse_loss(
            form, f"new event data for {_KINDS[model.kind]}; use --set with the key path of each number"
        )
    else:
        raise InputError(f"Nothing was written: {_KINDS[model.kind]} is converted only from TOML or JSON.")
    return {**data, **{key: own[key] for key in ("label", "subsystems") if key in own}}


def _logic_document(logic: LogicModel, lost: list[str]) -> dict[str, Any]:
    from faulttree.formats.logic_writing import write_logic

    if logic.attributes:
        lost.append("the attributes of the model")
    # In a model file the top events are the gates that no other uses.
    used = {id(item) for gate in walk(logic.tops.values()) for item in getattr(gate, "inputs", ())}
    tops = {name: top for name, top in logic.tops.items() if id(top) not in used or top.name != name}
    if not logic.event_trees:
        lost += [
            f"that {name!r} is a top event, so ask with --top" for name in logic.tops if name not in tops
        ]
    data = write_logic(logic._with(attributes=(), tops=tops))
    if "fails_when" in data and data["name"] not in tops:  # this top goes by the model's name
        lost.append(f"the name {data['name']!r} of the model, which takes that of its top event")
        (data["name"],) = tops
    return data


def _document_text(data: Mapping[str, Any], form: str) -> str:
    import json

    import tomli_w

    try:
        if form == _TOML:
            text = tomli_w.dumps(data)
        else:
            text = json.dumps(data, indent=2, ensure_ascii=False, allow_nan=False) + "\n"
        text.encode()
    except (TypeError, ValueError) as error:
        refuse_loss(form, f"one of the model's values ({error})")
    return text
