"""Checks on single elements: their attributes, their content and the spelling of names and numbers."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Iterable
from typing import NoReturn

from eosa.errors import InputError, suggest
from faulttree.formats.xml import Element

__all__ = [
    "MARK",
    "UNITS",
    "attribute",
    "boolean",
    "check",
    "check_empty",
    "identifier",
    "integer",
    "is_identifier",
    "number",
    "only",
    "refuse",
    "unexpected",
]

MARK = "faulttree-"
"""Begins the names of the Open-PSA attributes that carry what the format has no element for."""

UNITS = ("bool", "int", "float", "hours", "hours-1", "years", "years-1", "fit", "demands")

_UNSUPPORTED = {
    "define-substitution": "substitutions (delete terms, recovery rules, exchange events) are",
    "define-alignment": "alignments are",
    "define-mission": "missions with phases are",
    "define-phase": "phases are",
    "define-extern-library": "external libraries are",
    "define-extern-function": "external functions are",
    "extern-function": "external functions are",
    "set-gate": "changes to a gate along a sequence are",
    "set-basic-event": "changes to a basic event along a sequence are",
    "set-parameter": "changes to a parameter along a sequence are",
}


def refuse(element: Element, message: str, name: object = None, value: object = None) -> NoReturn:
    """Raise `InputError` at an element."""
    name = name or element.attributes.get("name") or element.tag
    raise InputError(message, place=element.place, element=name, value=value)


def unexpected(element: Element, where: str, allowed: Iterable[str]) -> NoReturn:
    """Refuse an element that is unsupported, unknown or out of place."""
    if element.tag in _UNSUPPORTED:
        refuse(element, f"Cannot use {_shown(element)}: {_UNSUPPORTED[element.tag]} not supported.")
    refuse(element, f"{_shown(element)} is not allowed {where}.{suggest(element.tag, allowed)}")


def check(element: Element, *allowed: str) -> None:
    """Refuse stray text, and attributes other than those allowed or in a namespace."""
    if element.text:
        refuse(element, f"{_shown(element)} holds the stray text {element.text.strip()[:40]!r}.")
    for key in element.attributes:
        if key not in allowed and " " not in key:
            refuse(element, f"{_shown(element)} does not take the attribute {key!r}.{suggest(key, allowed)}")


def check_empty(element: Element, *allowed: str) -> None:
    """Do as `check` does for an element that has no content."""
    check(element, *allowed)
    if element.children:
        unexpected(element.children[0], f"in {_shown(element)}", ())


def only(element: Element, content: list[Element], what: str) -> Element:
    """Return the one item of an element's content."""
    if len(content) != 1:
        tags = f": {', '.join(f'<{child.tag}>' for child in content[:4])}" if content else ""
        refuse(element, f"{_shown(element)} needs exactly one {what} and has {len(content)}{tags}.")
    return content[0]


def attribute(element: Element, key: str, choices: Collection[str] | None = None) -> str:
    """Return a required attribute, trimmed."""
    value = element.attributes.get(key, "").strip()
    if not value:
        refuse(element, f"{_shown(element)} needs the attribute {key!r}.{suggest(key, element.attributes)}")
    if choices is not None and value not in choices:
        refuse(
            element, f"{_shown(element)} has {key}={value!r}; use one of {', '.join(choices)}.", value=value
        )
    return value


def is_identifier(name: str) -> bool:
    """Tell whether the format can spell a name.

    Examples
    --------
    >>> is_identifier("pump-A_1"), is_identifier("1A"), is_identifier("a--b"), is_identifier("a.b")
    (True, False, False, False)
    """
    return name.replace("-", "_").isidentifier() and "--" not in name and "-" not in (name[0], name[-1])


def identifier(element: Element, key: str = "name") -> str:
    """Return an attribute that must be an identifier."""
    name = element.attributes.get(key, "")
    if not name.isidentifier() and not is_identifier(name := attribute(element, key)):
        refuse(
            element,
            f"The {key} {name!r} of <{element.tag}> is not an Open-PSA identifier; start with a letter and "
            "use letters, digits, underscores and single hyphens.",
        )
    return name


def boolean(element: Element) -> bool:
    """Return the value of a ``constant`` or ``bool`` element."""
    check_empty(element, "value")
    return attribute(element, "value", ("true", "false", "1", "0")) in ("true", "1")


def integer(element: Element, key: str) -> int:
    """Return an attribute that must be a whole number."""
    text = attribute(element, key)
    if not re.fullmatch(r"[-+]?[0-9]{1,300}", text):
        refuse(element, f"<{element.tag}> has {key}={text[:40]!r}; use a whole number.", value=text)
    return int(text)


def number(element: Element, text: str) -> float:
    """Return a finite number that an element spells."""
    try:
        value = math.nan if "_" in text else float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        advice = "a decimal point" if "," in text else "a finite number"
        refuse(element, f"<{element.tag}> has the value {text[:40]!r}; use {advice}.", value=text)
    if value == 0 and text.lower().partition("e")[0].strip("+-0. "):
        refuse(element, f"The value {text[:40]!r} is too small for a floating-point number.", value=text)
    return value


def _shown(element: Element) -> str:
    name = element.attributes.get("name")
    return f"<{element.tag}>" if name is None else f"<{element.tag} name={name!r}>"
