"""Open-PSA files as one `LogicModel`."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Any

from eosa.budget import checkpoint
from eosa.errors import InputError
from faulttree.formats.openpsa.definitions import EVENTS, Definition, Definitions
from faulttree.formats.openpsa.events import build_events
from faulttree.formats.openpsa.expressions import Expressions
from faulttree.formats.openpsa.formulas import Formulas
from faulttree.formats.openpsa.syntax import refuse
from faulttree.formats.text import FilePath, read_text
from faulttree.formats.xml import parse_xml
from faulttree.model.expressions import Expression
from faulttree.model.frozen import put
from faulttree.model.logic_model import LogicModel

__all__ = ["OpenPsaModel", "read_openpsa"]

_PLAIN_KINDS = frozenset({"model", "fault-tree", "component", "parameter", "CCF-group", *EVENTS})


class OpenPsaModel(LogicModel):
    """A model with what is known of its files.

    Attributes
    ----------
    files
        Every file that was read, the included ones too.
    not_kept
        A phrase for each thing in the files that bears on no result and that the model does not hold.
    """

    __slots__ = ("files", "not_kept")
    files: tuple[str, ...]
    not_kept: tuple[str, ...]


def read_openpsa(paths: FilePath | Iterable[FilePath]) -> OpenPsaModel:
    """Read one or more Open-PSA files as one model.

    A public element goes by its name and a private one by its path, such as ``"Pumps.top"``. The top
    events are the gates that no gate of their own fault tree uses. Event trees come with their branches,
    rules, conditions and links worked out, one for each initiating event.

    Raises
    ------
    InputError
        For anything that the standard forbids or that is not supported, naming the file and the line.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "tank.xml")
    ...     _ = path.write_text(
    ...         '<opsa-mef><define-fault-tree name="tank">'
    ...         '<define-gate name="leak"><basic-event name="seal"/></define-gate>'
    ...         '<define-basic-event name="seal"><float value="0.1"/></define-basic-event>'
    ...         "</define-fault-tree></opsa-mef>"
    ...     )
    ...     read_openpsa(path).tops["leak"].inputs
    (Event('seal', 0.1),)
    """
    definitions = Definitions()
    files = _read_files([paths] if isinstance(paths, str | os.PathLike) else paths, definitions)
    expressions = Expressions(definitions)
    expressions.build_parameters()
    build_events(definitions, expressions)
    checkpoint("reading gates")
    formulas = Formulas(definitions)
    formulas.build_gates()
    first, *others = definitions.of("model")
    not_kept = [
        f"the label of {item.kind.replace('-', ' ')} {item.name!r}"
        for item in definitions.of("fault-tree") + definitions.of("component")
        if item.label
    ]
    not_kept += [f"the remarks on {item.element.file}" for item in others if item.label or item.attributes]
    event_trees = {}
    if not _PLAIN_KINDS.issuperset(definitions.kinds):
        from faulttree.formats.openpsa.event_trees import read_event_trees

        event_trees = read_event_trees(definitions, formulas, expressions, not_kept)
    names: dict[str, Definition] = {}
    model = OpenPsaModel(
        name=next((item.name for item in definitions.of("model") if item.name), None),
        tops={
            name: gate.value
            for gate in definitions.of("gate")
            if (name := gate.marks.get("top", "" if gate.used else gate.name))
        },
        events=_by_name(definitions.of("basic-event"), names),
        house_events=_by_name(definitions.of("house-event"), names),
        gates=_by_name(definitions.of("gate"), names),
        parameters=_by_name(definitions.of("parameter"), {}),
        groups=_by_name(definitions.of("CCF-group"), {}),
        event_trees=event_trees,
        settled=expressions.settled,
        **first.remarks,
    )
    put(model, "files", tuple(files))
    put(model, "not_kept", tuple(not_kept))
    if model.parameters or model.groups or event_trees or any(map(_has_expression, model.events.values())):
        from faulttree.model.evaluation import check

        check(model)
    return model


def _read_files(paths: Iterable[FilePath], definitions: Definitions) -> list[str]:
    files: list[str] = []
    given = set()
    for path in (os.fspath(path) for path in paths):
        checkpoint("reading XML")
        text = read_text(path)
        if os.path.realpath(path) in given:
            raise InputError("The file is given twice.", place=path)
        given.add(os.path.realpath(path))
        files.append(path)
        root = parse_xml(text, file=path)
        if "include" in text:
            from faulttree.formats.openpsa.includes import expand_includes

            files += expand_includes(root)
        definitions.read(root)
    if not files:
        raise InputError("No Open-PSA file is given.")
    return files


def _by_name(definitions: list[Definition], taken: dict[str, Definition]) -> dict[str, Any]:
    for item in definitions:
        if item.name and (first := taken.setdefault(item.name, item)) is not item:
            refuse(
                item.element, f"{item} is defined twice; the first definition is in {first.element.place}."
            )
    return {item.name: item.value for item in definitions if item.name}


def _has_expression(event: Any) -> bool:
    return isinstance(event.probability or event.reliability or event.rate, Expression)
