"""XML files as light element trees that know their lines. Nothing outside the file is ever loaded."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from pyexpat import ErrorString, ExpatError, ParserCreate
from typing import NoReturn

from eosa.errors import InputError
from faulttree.formats.text import FilePath, read_text

__all__ = ["MAX_DEPTH", "MAX_ELEMENTS", "Element", "parse_xml", "read_xml"]

MAX_DEPTH = 200_000
"""How deep elements may nest."""

MAX_ELEMENTS = 3_000_000
"""The elements of one file, with all that it includes."""


class Element:
    """One XML element.

    Attributes
    ----------
    tag, namespace
        The local name, and the namespace's URI or ``""``.
    attributes
        Values by name. A name in a namespace is keyed ``"URI name"``.
    children
        The elements directly inside.
    text
        All text directly inside, without leading blanks.
    file, line
        Where the start tag stands.
    """

    __slots__ = ("attributes", "children", "file", "line", "namespace", "tag", "text")

    def __init__(self, tag: str, attributes: dict[str, str], file: str, line: int) -> None:
        self.tag = tag
        self.namespace = ""
        self.attributes = attributes
        self.children: list[Element] = []
        self.text = ""
        self.file = file
        self.line = line

    def __repr__(self) -> str:
        return f"<{self.tag}> at {self.place}"

    @property
    def place(self) -> str:
        """The file and line, for messages."""
        return f"{self.file}, line {self.line}"

    def walk(self) -> Iterator[Element]:
        """Yield this element and all inside it, in document order."""
        stack = [self]
        while stack:
            element = stack.pop()
            yield element
            stack += element.children[::-1]


def read_xml(path: FilePath) -> Element:
    """Return the root element of a file, in whatever encoding it was saved."""
    return parse_xml(read_text(path), file=os.fspath(path))


def parse_xml(text: str, *, file: str = "XML") -> Element:
    """Return the root element of a document.

    Entity and attribute declarations are refused, so a document cannot expand, and a DTD that it
    names is not fetched. The encoding in its declaration is ignored: `text` is already decoded.

    Examples
    --------
    >>> root = parse_xml('<a>\\n<b name="x">y</b></a>', file="f.xml")
    >>> root.children, root.children[0].attributes, root.children[0].text
    ([<b> at f.xml, line 2], {'name': 'x'}, 'y')
    """
    if text[:1].isspace() and (declaration := re.match(r"(\s+)(<\?xml\s[^>]*>)", text)):
        # Pasting often leaves blank lines above the declaration. Swapping keeps the line numbers.
        text = declaration[2] + declaration[1] + text[declaration.end() :]
    parser = ParserCreate(namespace_separator=" ")
    parser.buffer_text = True
    document = Element("", {}, file, 0)
    stack = [document]
    pieces: dict[Element, list[str]] = {}
    room = MAX_ELEMENTS

    def refuse(message: str) -> NoReturn:
        raise InputError(message, place=f"{file}, line {parser.CurrentLineNumber}")

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal room
        element = Element(tag, attributes, file, parser.CurrentLineNumber)
        if " " in tag:
            element.namespace, _, element.tag = tag.rpartition(" ")
        stack[-1].children.append(element)
        stack.append(element)
        room -= 1
        if room < 0:
            refuse(f"The file has more than the limit of {MAX_ELEMENTS:,} XML elements.")
        if len(stack) > MAX_DEPTH + 1:
            refuse(f"XML elements are nested deeper than the limit of {MAX_DEPTH:,}.")

    def characters(piece: str) -> None:
        if not piece.isspace() or stack[-1] in pieces:
            pieces.setdefault(stack[-1], []).append(piece)

    def doctype(*_: object) -> None:
        # With a DTD that it has not read, expat drops unknown entities from attributes unasked.
        parser.EndDoctypeDeclHandler = lambda: _refuse_entity_references(text, file)

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: stack.pop()
    parser.CharacterDataHandler = characters
    parser.StartDoctypeDeclHandler = doctype
    parser.EntityDeclHandler = lambda name, *_: refuse(
        f"The XML entity {name!r} is refused: entities can expand without bound and load other files. "
        "Write its text in place, or use XInclude."
    )
    parser.AttlistDeclHandler = lambda name, *_: refuse(
        f"The ATTLIST declaration for {name!r} is refused; write the attributes in the elements."
    )
    try:
        parser.Parse(text, True)
    except ExpatError as error:
        inside = stack[-1]
        hint = f"; <{inside.tag}> from line {inside.line} is still open" if inside is not document else ""
        raise InputError(
            f"The XML is malformed: {ErrorString(error.code)}{hint}.",
            place=f"{file}, line {error.lineno}, column {error.offset + 1}",
        ) from None
    except UnicodeError:
        raise InputError("The XML is malformed: it holds a broken character.", place=file) from None
    for element, parts in pieces.items():
        element.text = "".join(parts).lstrip()
    return document.children[0]


def _refuse_entity_references(text: str, file: str) -> None:
    skipped = r"<!--.*?(?:-->|\Z)|<!\[CDATA\[.*?(?:\]\]>|\Z)|<\?.*?(?:\?>|\Z)"
    for match in re.finditer(skipped + r"|&(?!(?:amp|lt|gt|quot|apos);)([\w.:-]+);", text, re.DOTALL):
        if match[1]:
            line = text.count("\n", 0, match.start()) + 1
            raise InputError(
                f"The XML entity {match[1]!r} is not defined, and no DTD is loaded.",
                place=f"{file}, line {line}",
            )
