"""The definitions in a model's files, and the rules by which a name finds one."""

from __future__ import annotations

from typing import Any, NoReturn, TypedDict

from eosa.errors import suggest
from faulttree.formats.openpsa.syntax import (
    MARK,
    attribute,
    check,
    check_empty,
    identifier,
    refuse,
    unexpected,
)
from faulttree.formats.xml import Element
from faulttree.model.frozen import Attribute

__all__ = ["EVENTS", "MAX_COMPONENT_DEPTH", "Definition", "Definitions", "Remarks"]

MAX_COMPONENT_DEPTH = 100
"""How deep components may nest."""

EVENTS = ("gate", "basic-event", "house-event")
"""The kinds of definition that share one set of names."""

_DATA = ("define-basic-event", "define-house-event", "define-parameter")
_IN_COMPONENT = ("define-gate", *_DATA, "define-component", "define-CCF-group")
_CONTENT = {
    "opsa-mef": (
        "define-fault-tree",
        "model-data",
        "define-CCF-group",
        "define-event-tree",
        "define-initiating-event",
        "define-initiating-event-group",
        "define-rule",
        "define-consequence",
        "define-consequence-group",
    ),
    "model-data": _DATA,
    "define-fault-tree": _IN_COMPONENT,
    "define-component": _IN_COMPONENT,
}
_KEYS = {
    **dict.fromkeys(["gate", "basic-event", "house-event", "component"], ("name", "role")),
    **dict.fromkeys(["initiating-event", "initiating-event-group"], ("name", "event-tree")),
    "parameter": ("name", "role", "unit"),
    "CCF-group": ("name", "role", "model"),
}
_FAMILIES = {**dict.fromkeys(EVENTS, "event"), "initiating-event-group": "initiating-event"}
_REMARKS = ("label", "attributes")
_NO_MARKS: dict[str, str] = {}


class Remarks(TypedDict):
    """The arguments that every class of the model takes."""

    label: str | None
    attributes: tuple[Attribute, ...]
    place: str


class Definition:
    """A named element, in its container.

    Attributes
    ----------
    kind
        The tag without ``define-``.
    identifier
        The name that the element gives.
    path
        The identifiers of its containers and its own, joined by dots.
    name
        What results call it: its identifier if public and its path if private, unless a mark gives the
        name that the format could not spell. Empty for what had no name before it was written.
    marks
        Our own attributes, without their prefix. ``no-KEY`` stands for an empty ``KEY``.
    content
        The children other than the label and attributes.
    value
        What it was built into, or None until then.
    """

    __slots__ = (
        "attributes",
        "container",
        "content",
        "element",
        "identifier",
        "kind",
        "label",
        "marks",
        "name",
        "path",
        "private",
        "tree",
        "used",
        "value",
    )

    def __init__(self, kind: str, element: Element, container: Definition | None) -> None:
        self.kind = kind
        self.element = element
        self.container = container
        self.value: Any = None
        self.used = False
        self.label: str | None = None
        self.marks = _NO_MARKS
        self.content = element.children
        if element.text or len(element.attributes) != 1 or "name" not in element.attributes:
            check(element, *_KEYS.get(kind, ("name",)))
        self.identifier = self.path = self.name = "" if kind == "model" else identifier(element)
        self.tree: Definition = self
        self.private = False
        self.attributes: tuple[Attribute, ...] = ()
        if container is not None:
            self.path = f"{container.path}.{self.identifier}"
            self.tree, self.private, self.attributes = container.tree, container.private, container.attributes
        if "role" in element.attributes:
            self.private = attribute(element, "role", ("public", "private")) == "private"
        if self.private:
            if container is None:
                refuse(element, f"{self} is private, but stands in no fault tree or component.")
            self.name = self.path
        for child in self.content:
            if child.tag in _REMARKS:
                self._read_remarks()
                break

    def __str__(self) -> str:
        words = self.kind.replace("-", " ")
        return f"{words[0].upper()}{words[1:]} {self.name or self.identifier!r}"

    @property
    def remarks(self) -> Remarks:
        """The label, the attributes with those inherited, and the place."""
        return {"label": self.label, "attributes": self.attributes, "place": self.element.place}

    def _read_remarks(self) -> None:
        self.content = []
        seen = set()
        for child in self.element.children:
            if child.tag not in _REMARKS:
                self.content.append(child)
                continue
            if child.tag in seen:
                refuse(child, f"{self} has more than one <{child.tag}>.", self.name)
            seen.add(child.tag)
            if child.tag == "attributes":
                self._read_attributes(child)
            elif child.children:
                unexpected(child.children[0], "in a label", ())
            else:
                self.label = child.text.rstrip() or None

    def _read_attributes(self, listing: Element) -> None:
        check(listing)
        own: dict[str, Attribute] = {}
        for item in listing.children:
            if item.tag != "attribute":
                unexpected(item, "in <attributes>", ["attribute"])
            check_empty(item, "name", "value", "type")
            key = attribute(item, "name")
            if "value" not in item.attributes:
                attribute(item, "value")
            if key in own:
                refuse(item, f"{self} has the attribute {key!r} twice.")
            own[key] = Attribute(key, item.attributes["value"], item.attributes.get("type"))
        self.marks = {key.removeprefix(MARK): own.pop(key).value for key in list(own) if key.startswith(MARK)}
        self.marks |= {key[3:]: "" for key in self.marks if key.startswith("no-")}
        self.name = self.marks.get("name", self.name)
        self.attributes = tuple(({item.name: item for item in self.attributes} | own).values())


class Definitions:
    """Every definition of a model, by kind and in the order of the files."""

    def __init__(self) -> None:
        self.kinds: dict[str, list[Definition]] = {}
        # Each family is keyed by the full paths of its members and the identifiers of the public ones.
        self._families: dict[str, dict[str, Definition]] = {"event": {}}
        self.events = self._families["event"]

    def of(self, kind: str) -> list[Definition]:
        """Return the definitions of one kind."""
        return self.kinds.get(kind, [])

    def read(self, root: Element) -> None:
        """Take in the definitions of one file."""
        if root.tag != "opsa-mef":
            refuse(root, f"This is not an Open-PSA model: its root is <{root.tag}>, not <opsa-mef>.")
        model = Definition("model", root, None)
        model.name = model.name or root.attributes.get("name", "").strip()
        self.kinds.setdefault("model", []).append(model)
        self._read_container(root, model.content, None, 0)

    def add(
        self, kind: str, element: Element, container: Definition | None, *, local: bool = False
    ) -> Definition:
        """Define an element. One that is `local` is known only by its path."""
        new = Definition(kind, element, container)
        family = self._families.setdefault(_FAMILIES.get(kind, kind), {})
        old = family.setdefault(new.path, new)
        if old is new and not (local or new.private):
            old = family.setdefault(new.identifier, new)
        if old is not new:
            other = "" if old.kind == kind else f"as a {old.kind.replace('-', ' ')} "
            refuse(element, f"{new} is defined twice; the first definition is {other}in {old.element.place}.")
        self.kinds.setdefault(kind, []).append(new)
        return new

    def look_up(self, name: str, kinds: tuple[str, ...], container: Definition | None) -> Definition | None:
        """Return what a name or a local path means in a container, or else in the whole model."""
        family = self._families.get(_FAMILIES.get(kinds[0], kinds[0]), {})
        found = family.get(f"{container.path}.{name}") if container else None
        if found is None or found.kind not in kinds:
            found = family.get(name)
        return found if found is not None and found.kind in kinds else None

    def find(
        self, element: Element, kinds: tuple[str, ...], container: Definition | None = None, key: str = "name"
    ) -> Definition:
        """Return the definition that an element refers to."""
        name = attribute(element, key)
        return self.look_up(name, kinds, container) or self._refuse_unknown(element, name, kinds, container)

    def _read_container(
        self, element: Element, content: list[Element], container: Definition | None, depth: int
    ) -> None:
        if depth > MAX_COMPONENT_DEPTH + 1:
            refuse(element, f"Components are nested deeper than the limit of {MAX_COMPONENT_DEPTH}.")
        allowed = _CONTENT[element.tag]
        for child in content:
            tag = child.tag
            if tag not in allowed:
                unexpected(child, f"in <{element.tag}>", allowed)
            if tag == "model-data":
                check(child)
                self._read_container(child, child.children, None, depth + 1)
                continue
            definition = self.add(tag[7:], child, container, local=tag == "define-component")
            if tag in _CONTENT:
                self._read_container(child, definition.content, definition, depth + 1)
            elif tag == "define-CCF-group":
                self._add_members(definition)

    def _add_members(self, group: Definition) -> None:
        """Define a group's members, which are basic events with the group's role."""
        for listing in group.content:
            if listing.tag == "members":
                check(listing)
                for member in listing.children:
                    if member.tag != "basic-event":
                        unexpected(member, "in <members>", ["basic-event"])
                    check_empty(member, "name")
                    if group.container:
                        member.attributes["role"] = "private" if group.private else "public"
                    self.add("basic-event", member, group.container).content = []

    def _refuse_unknown(
        self, element: Element, name: str, kinds: tuple[str, ...], container: Definition | None
    ) -> NoReturn:
        wanted = "event" if kinds == EVENTS else kinds[0].replace("-", " ")
        family = self._families.get(_FAMILIES.get(kinds[0], kinds[0]), {})
        other = self.look_up(name, EVENTS, container) if kinds[0] in EVENTS else None
        hidden = next((item for item in family.values() if item.identifier == name and item.private), None)
        if other:
            hint = f" The name belongs to a {other.kind.replace('-', ' ')}."
        elif hidden:
            hint = f" One of that name is private. Did you mean {hidden.path!r}?"
        else:
            hint = suggest(name, {item.identifier for item in family.values()} if "." not in name else family)
        refuse(element, f"The {wanted} {name!r} is not defined.{hint}", name)
