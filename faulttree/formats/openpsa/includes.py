"""XInclude and the standard's own ``<include file=...>``, for local files only."""

from __future__ import annotations

import os
import re
import warnings
from urllib.parse import unquote

from eosa.errors import AnalysisWarning, InputError
from faulttree.formats import limits, xml
from faulttree.formats.xml import Element, read_xml

__all__ = ["MAX_INCLUDES", "MAX_INCLUDE_DEPTH", "expand_includes"]

MAX_INCLUDES = 10_000
"""The inclusions made for one file, counting those of included files."""

MAX_INCLUDE_DEPTH = 40
"""How long a chain of files that include each other may be."""

_XINCLUDE = ("http://www.w3.org/2001/XInclude", "http://www.w3.org/2003/XInclude")
_BASE = "http://www.w3.org/XML/1998/namespace base"
_STEP = re.compile(
    r"""(//?) (\*|[\w.-]+) (?: \[\s* (?: (\d{1,9}) | @([\w-]+)\s*=\s*(?:'([^']*)'|"([^"]*)") ) \s*\] )?""",
    re.VERBOSE,
)


def expand_includes(root: Element) -> list[str]:
    """Replace each inclusion under `root` by what it names, and return the paths of the files read."""
    expansion = _Expansion()
    expansion.expand(root, [root.file])
    return expansion.files


class _Expansion:
    def __init__(self) -> None:
        self.files: list[str] = []
        self.elements = 0
        self.bytes = 0

    def expand(self, root: Element, chain: list[str]) -> None:
        """Expand one file. This recurses over files, whose depth is limited, never over elements."""
        stack = [root]
        while stack:
            element = stack.pop()
            self.elements += 1
            if _BASE in element.attributes:
                raise InputError("xml:base is not supported; give each href in full.", place=element.place)
            children: list[Element] = []
            waiting = element.children[::-1]
            while waiting:
                child = waiting.pop()
                if child.tag != "include":
                    children.append(child)
                    stack.append(child)
                    continue
                path = _target(child)
                fallback = next((inner for inner in child.children if inner.tag == "fallback"), None)
                if fallback is None or os.path.exists(path):
                    children += self.include(child, path, chain)
                    continue
                message = f"There is no file {path!r} to include, so the fallback is used ({child.place})."
                warnings.warn(message, AnalysisWarning, stacklevel=2)
                waiting += fallback.children[::-1]
            element.children = children

    def include(self, directive: Element, path: str, chain: list[str]) -> list[Element]:
        if not os.path.isfile(path):
            raise InputError(f"There is no file {path!r} to include.", place=directive.place)
        if any(os.path.samefile(path, earlier) for earlier in chain):
            cycle = [*chain, path]
            raise InputError(
                f"Files include each other in a cycle: {' -> '.join(cycle)}.",
                place=directive.place,
                value=cycle,
            )
        self.files.append(path)
        self.bytes += os.path.getsize(path)
        for amount, limit, what in (
            (len(chain), MAX_INCLUDE_DEPTH, "levels"),
            (len(self.files), MAX_INCLUDES, "files"),
            (self.bytes, limits.MAX_FILE_BYTES, "bytes"),
            (self.elements, xml.MAX_ELEMENTS, "elements"),
        ):
            if amount > limit:
                raise InputError(
                    f"The inclusions exceed the limit of {limit:,} {what}.", place=directive.place
                )
        root = read_xml(path)
        document = Element("", {}, path, 0)
        document.children = [root]
        self.expand(document, [*chain, path])
        pointer = directive.attributes.get("xpointer")
        chosen = document.children if pointer is None else _select(document, pointer.strip(), directive)
        # A whole model stands for its definitions; its own label and attributes describe only that file.
        return [
            part
            for element in chosen
            for part in (element.children if element.tag == "opsa-mef" else [element])
            if element.tag != "opsa-mef" or part.tag not in ("label", "attributes")
        ]


def _target(directive: Element) -> str:
    """Return the local path that a directive names."""
    attributes = directive.attributes
    standard = directive.namespace in _XINCLUDE
    key = "href" if standard else "file"
    allowed = (key, "parse", "xpointer", "encoding", "accept", "accept-language") if standard else (key,)
    reference = attributes.get(key, "").strip()
    if not reference:
        raise InputError(f"<include> needs the attribute {key!r}, naming a file.", place=directive.place)
    for name in attributes:
        if name not in allowed:
            raise InputError(f"<include> does not take the attribute {name!r}.", place=directive.place)
    if attributes.get("parse", "xml") != "xml":
        raise InputError(
            f"XInclude with parse={attributes['parse']!r} is not supported; include XML only.",
            place=directive.place,
        )
    local = re.sub(r"(?i)^file:(?://(?:localhost)?(?=/))?(?:/(?=[a-z]:))?", "", reference)
    path = unquote(local) if standard else local
    # One letter before a colon is a Windows drive; two slashes start a network share.
    if re.match(r"[A-Za-z][\w+.-]+:", local) or re.match(r"[/\\]{2}", path) or "\0" in path:
        raise InputError(
            f"Cannot include {reference!r}: only local files are read, never the network.",
            place=directive.place,
        )
    return os.path.join(os.path.dirname(directive.file), path)


def _select(document: Element, pointer: str, directive: Element) -> list[Element]:
    """Return the elements that an XPointer chooses."""
    path = ""
    if match := re.fullmatch(r"element\(((?:/\d+)+)\)", pointer):
        path = re.sub(r"\d+", r"*[\g<0>]", match[1])
    elif match := re.fullmatch(r"xpointer\((.*)\)", pointer):
        path = match[1].strip()
        path = path if path.startswith("/") else f"/{path}"
    if not path or len(path) > 500 or _STEP.sub("", path):
        raise InputError(
            f"The XPointer {pointer!r} is not supported. Use a plain path, such as xpointer(/opsa-mef/*), "
            "xpointer(//define-fault-tree[@name='a']) or element(/1/2).",
            place=directive.place,
        )
    chosen = {document}
    for axis, tag, position, key, single, double in _STEP.findall(path):
        if axis == "//":
            for element in document.walk():
                if element in chosen:
                    chosen.update(element.children)
        parents, chosen = chosen, set()
        for parent in parents:
            found = [
                child
                for child in parent.children
                if tag in ("*", child.tag) and (not key or child.attributes.get(key) == single + double)
            ]
            chosen.update(found[int(position) - 1 : int(position)] if position else found)
    if not chosen:
        raise InputError(
            f"The XPointer {pointer!r} selects nothing in {document.file}.", place=directive.place
        )
    ordered = [element for element in document.walk() if element in chosen]
    if any(child in chosen for element in _inside(ordered) for child in element.children):
        raise InputError(
            f"The XPointer {pointer!r} selects elements inside each other.", place=directive.place
        )
    return ordered


def _inside(elements: list[Element]) -> list[Element]:
    """Return the elements and all below them, each once."""
    seen: dict[Element, None] = {}
    for element in elements:
        if element not in seen:
            seen.update(dict.fromkeys(element.walk()))
    return list(seen)
