"""The base of the model's classes: immutable, light, and safe at any depth."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextvars import ContextVar
from typing import Any, ClassVar, NamedTuple, NoReturn, Self, TypeAlias, TypeVar

from eosa.errors import InputError

__all__ = ["Attribute", "Attributes", "Described", "Frozen", "below", "put", "rewritten", "same_definition"]

put = object.__setattr__
"""Fills a field while its object is being made."""

_REMARKS = frozenset({"label", "attributes", "place"})
_Item = TypeVar("_Item", bound="Frozen")


class Attribute(NamedTuple):
    """A remark on an element, such as its room or vendor. No analysis reads it."""

    name: str
    value: str
    type: str | None = None


Attributes: TypeAlias = Mapping[str, str] | Iterable[Attribute]


class Frozen:
    """An object whose fields are set once, to plain values, other such objects, or tuples of them."""

    __slots__ = ()
    _fields: ClassVar[tuple[str, ...]] = ()

    def __init_subclass__(cls) -> None:
        cls._fields = (*cls._fields, *cls.__dict__.get("__slots__", ()))

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"A {type(self).__name__} cannot be changed; make a new one.")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError(f"A {type(self).__name__} cannot be changed; make a new one.")

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        # pickle recurses into what it has not met. Showing it the descendants first, from the
        # bottom up, keeps it shallow, and its own memo keeps shared parts shared.
        values = tuple(getattr(self, field) for field in self._fields)
        if next(self._parts(), None) is None:
            return _restore, (type(self), values)
        return _restore_last, (_FRESH, _Descendants(self), type(self), values)

    def __repr__(self) -> str:
        name = getattr(self, "name", None)
        return f"<{type(self).__name__}{'' if name is None else f' {name!r}'}>"

    def _parts(self) -> Iterator[Frozen]:
        for field in self._fields:
            value = getattr(self, field)
            if isinstance(value, Frozen):
                yield value
            elif type(value) is tuple:
                yield from (item for item in value if isinstance(item, Frozen))

    def _with(self, **changes: object) -> Self:
        """Return a copy with some fields changed, unchecked."""
        return _restore(type(self), tuple(changes.get(f, getattr(self, f)) for f in self._fields))


class Described(Frozen):
    """An element with a label, attributes, and the place where a file defines it."""

    __slots__ = ("attributes", "label", "place")
    label: str | None
    attributes: tuple[Attribute, ...]
    place: str | None

    def _describe(self, label: str | None, attributes: Attributes, place: str | None) -> None:
        if label is not None and not isinstance(label, str):
            raise InputError(f"A label is {label!r}; give text.", place=place, value=label)
        if attributes != ():
            pairs = attributes.items() if isinstance(attributes, Mapping) else attributes
            attributes = tuple(Attribute(*pair) for pair in pairs)
        put(self, "label", label)
        put(self, "attributes", attributes)
        put(self, "place", place)


def below(roots: Iterable[Frozen], seen: set[int] | None = None) -> Iterator[Frozen]:
    """Yield the roots and all they hold, each once and after its parts, skipping ids in `seen`."""
    seen = set() if seen is None else seen
    stack: list[tuple[Frozen | None, Iterator[Frozen]]] = [(None, iter(tuple(roots)))]
    while stack:
        owner, parts = stack[-1]
        for part in parts:
            if id(part) not in seen:
                seen.add(id(part))
                stack.append((part, part._parts()))
                break
        else:
            stack.pop()
            if owner is not None:
                yield owner


def rewritten(roots: Iterable[Frozen], replace: Callable[[Any], Frozen]) -> Callable[[_Item], _Item]:
    """Apply `replace` to everything under the roots, and return the map from old objects to new.

    An object that `replace` leaves as it is gets copied only if one of its parts has changed.
    """
    changed: dict[int, Any] = {}

    def new(value: Any) -> Any:
        return (
            tuple(changed.get(id(item), item) for item in value)
            if type(value) is tuple
            else changed.get(id(value), value)
        )

    for item in below(roots):
        if (other := replace(item)) is not item:
            changed[id(item)] = other
        elif any(id(part) in changed for part in item._parts()):
            changed[id(item)] = _restore(
                type(item), tuple(new(getattr(item, field)) for field in item._fields)
            )
    return new


def same_definition(first: object, second: object) -> bool:
    """Tell whether two objects are alike at every depth, apart from labels, attributes and places."""
    pending = [(first, second)]
    compared = set()
    while pending:
        one, other = pending.pop()
        if one is other:
            continue
        if isinstance(one, Frozen):
            if type(one) is not type(other):
                return False
            if (id(one), id(other)) not in compared:
                compared.add((id(one), id(other)))
                pending += [(getattr(one, f), getattr(other, f)) for f in one._fields if f not in _REMARKS]
        elif type(one) is tuple and type(other) is tuple and len(one) == len(other):
            pending += zip(one, other, strict=True)
        elif one != other:
            return False
    return True


_PICKLED: ContextVar[set[int]] = ContextVar("pickled")


class _Fresh:
    """Each pickler reduces the one instance once, which tells us that it has met nothing yet."""

    def __reduce__(self) -> tuple[Any, ...]:
        _PICKLED.set(set())
        return tuple, ()


class _Descendants:
    """Pickles as those descendants of an object that the pickler has not met."""

    def __init__(self, owner: Frozen) -> None:
        self.owner = owner

    def __reduce__(self) -> tuple[Any, ...]:
        return len, (list(below([self.owner], _PICKLED.get(set())))[:-1],)


_FRESH = _Fresh()


def _restore(kind: type[_Item], values: tuple[object, ...]) -> _Item:
    item = object.__new__(kind)
    for field, value in zip(kind._fields, values, strict=True):
        put(item, field, value)
    return item


def _restore_last(fresh: object, descendants: int, kind: type[_Item], values: tuple[object, ...]) -> _Item:
    return _restore(kind, values)
