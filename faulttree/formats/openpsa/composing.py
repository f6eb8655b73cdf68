"""Composing Open-PSA elements: identifiers for any name, definitions with their remarks, and the XML text."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Mapping

from faulttree.formats.exporting import FreshNames, refuse_loss
from faulttree.formats.openpsa.syntax import MARK, is_identifier
from faulttree.formats.xml import Element
from faulttree.model.frozen import Attribute, Described

__all__ = ["FORM", "Identifiers", "define", "element", "xml_text"]

FORM = "Open-PSA"

_DEEPEST_INDENT = 40
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_IN_TEXT = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#13;"})
_IN_ATTRIBUTE = _IN_TEXT | str.maketrans({'"': "&quot;", "\n": "&#10;", "\t": "&#9;"})


class Identifiers:
    """Gives each of one family of elements an identifier: its name, where the format can spell that.

    Examples
    --------
    >>> identifiers = Identifiers(["pump A", "pump_A"])
    >>> identifiers.take("pump A"), identifiers.take("pump_A"), identifiers.take("1.é")
    ('pump_A_1', 'pump_A', '_1_e')
    """

    def __init__(self, names: Iterable[str]) -> None:
        self._free = set(filter(_portable, names))
        self._fresh = FreshNames(self._free)

    def take(self, name: str) -> str:
        """Return an identifier that has not been given before."""
        if name in self._free:
            self._free.remove(name)
            return name
        letters = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
        stem = re.sub(r"\W+", "_", letters, flags=re.ASCII)
        return self._fresh(stem if stem.isidentifier() else f"_{stem}")


def _portable(name: str) -> bool:
    # XML 1.0 parsers disagree on the letters of later Unicode versions, and all take those of Latin-1.
    return is_identifier(name) and re.fullmatch("[-0-9A-Z_a-zÀ-ÖØ-öø-ÿ]+", name) is not None


def element(tag: str, children: Iterable[Element] = (), /, **attributes: str) -> Element:
    """Make an element. Underscores in the names of attributes stand for hyphens."""
    made = Element(tag, {key.replace("_", "-"): value for key, value in attributes.items()}, "", 0)
    made.children = list(children)
    return made


def define(
    kind: str,
    identifier: str,
    name: str,
    item: Described | None,
    content: Iterable[Element] = (),
    marks: Mapping[str, str] | None = None,
    /,
    **attributes: str,
) -> Element:
    """Make the definition of `item`, with its remarks, its `marks`, and its name if that differs."""
    own = {**({} if name == identifier else {"name": name}), **(marks or {})}
    definition = element(f"define-{kind}", _remarks(item, own), name=identifier, **attributes)
    definition.children += content
    return definition


def _remarks(item: Described | None, marks: Mapping[str, str]) -> list[Element]:
    children = []
    if item is not None and item.label:
        children.append(element("label"))
        children[0].text = item.label
    listed = [] if item is None else list(item.attributes)
    for key, _, _ in listed:
        if not is_identifier(key) or key.startswith(MARK):
            refuse_loss(FORM, f"an attribute called {key!r}; rename it")
    for key, value in marks.items():  # SCRAM refuses an empty value
        listed.append(Attribute(MARK + key, value) if value else Attribute(f"{MARK}no-{key}", "true"))
    if listed:
        entries = [
            element("attribute", name=key, value=str(value), **({"type": kind} if kind else {}))
            for key, value, kind in listed
        ]
        children.append(element("attributes", entries))
    return children


def xml_text(root: Element) -> str:
    """Return a document, one element to a line."""
    lines = ['<?xml version="1.0" encoding="UTF-8"?>']
    stack: list[tuple[Element | str, int]] = [(root, 0)]
    while stack:
        item, depth = stack.pop()
        indent = "  " * min(depth, _DEEPEST_INDENT)
        if isinstance(item, str):
            lines.append(f"{indent}</{item}>")
            continue
        for text in (item.text, *item.attributes.values()):
            if _NOT_XML.search(text):
                refuse_loss("XML", f"the control character in {text[:60]!r}")
        pairs = "".join(
            f' {key}="{value.translate(_IN_ATTRIBUTE)}"' for key, value in item.attributes.items()
        )
        if item.children:
            lines.append(f"{indent}<{item.tag}{pairs}>")
            stack += [(item.tag, depth), *((child, depth + 1) for child in reversed(item.children))]
        elif item.text:
            lines.append(f"{indent}<{item.tag}{pairs}>{item.text.translate(_IN_TEXT)}</{item.tag}>")
        else:
            lines.append(f"{indent}<{item.tag}{pairs}/>")
    return "\n".join(lines) + "\n"
