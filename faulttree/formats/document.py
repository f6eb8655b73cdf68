"""The tables of a TOML or JSON model file, with typed getters whose errors name the place."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar, overload

from eosa.errors import InputError, suggest
from faulttree.formats.syntax import KeyPath, Source
from faulttree.formats.text import FilePath, ending, read_text

__all__ = ["Section", "dotted", "parse_document", "read_document"]

Default = TypeVar("Default")

_REQUIRED: Any = object()


def read_document(path: FilePath) -> Section:
    """Read a TOML or JSON file and return its top table."""
    return parse_document(read_text(path), file=os.fspath(path))


def parse_document(text: str, *, file: str = "model") -> Section:
    """Parse JSON if the file's ending or an opening brace says so, and otherwise TOML.

    Examples
    --------
    >>> root = parse_document('[constants]\\nspan = 4\\n[beam]\\nlength = "3 * span"')
    >>> root.section("beam").number("length")
    12.0
    >>> root.section("beam").place("length")
    'model, line 4, beam.length'
    """
    source = Source.parse(file, text, is_json=ending(file) == ".json" or text.lstrip().startswith("{"))
    return Section(source.data, (), _Document(source.data, [source]))


def dotted(path: KeyPath) -> str:
    """Write a key path as TOML does, such as ``events."pump A".rate``."""
    return ".".join(str(part) if re.fullmatch(r"[\w-]+", str(part)) else f'"{part}"' for part in path)


class _Document:
    """What all the sections of one model share."""

    def __init__(self, data: Mapping[str, Any], sources: Sequence[Source]) -> None:
        self.data = data
        self.sources = sources
        self.constants: dict[str, float] | None = None

    def place(self, path: KeyPath) -> str:
        if not path:
            return ", ".join(source.file for source in self.sources)
        source = max(self.sources, key=lambda source: _depth_present(source.data, path))
        line = source.line(path)
        return f"{source.file}{f', line {line}' if line else ''}, {dotted(path)}"


class Section:
    """A table of a model file. A getter without a default refuses a missing key.

    Attributes
    ----------
    data
        The table as it was parsed. Do not change it.
    path
        The keys that lead to it.
    """

    __slots__ = ("_document", "data", "path")

    def __init__(self, data: Mapping[str, Any], path: KeyPath, document: _Document) -> None:
        self.data = data
        self.path = path
        self._document = document

    @classmethod
    def of(cls, data: Mapping[str, Any], file: str = "model") -> Section:
        """Return the top section of data that is already in memory."""
        return cls(data, (), _Document(data, [Source(file, dict(data))]))

    @classmethod
    def merge(cls, roots: Sequence[Section]) -> Section:
        """Join the top sections of several files. Their tables merge, and an entry may be defined once."""
        data: dict[str, Any] = {}
        sources: list[Source] = []
        for root in roots:
            _merge(data, root, _Document(data, sources))
            sources += root._document.sources
        return cls(data, (), _Document(data, sources))

    def replaced(self, changes: Mapping[KeyPath, object]) -> Section:
        """Return a copy of the whole document with other values at these key paths."""
        data = dict(self._document.data)
        copied = set()
        for path, value in changes.items():
            holder: Any = data
            for depth, part in enumerate(path[:-1], 1):
                if path[:depth] not in copied:
                    holder[part] = holder[part].copy()
                    copied.add(path[:depth])
                holder = holder[part]
            holder[path[-1]] = value
        return Section(data, (), _Document(data, self._document.sources))

    def at(self, path: KeyPath) -> Any:
        """Return the value that a key path leads to from this table."""
        value: Any = self.data
        for part in path:
            value = value[part]
        return value

    def __contains__(self, key: object) -> bool:
        return key in self.data

    def __iter__(self) -> Iterator[str]:
        return iter(self.data)

    def __len__(self) -> int:
        return len(self.data)

    def __repr__(self) -> str:
        return f"<Section {dotted(self.path) or 'top'}: {len(self)} keys>"

    def place(self, key: str | None = None) -> str:
        """Return the file, the line where it is known, and the key path."""
        return self._document.place(self.path if key is None else (*self.path, key))

    def error(self, message: str, key: str | None = None) -> InputError:
        """Return an error that points at this table or one of its keys."""
        element = key if key is not None or not self.path else self.path[-1]
        return InputError(message, place=self.place(key), element=element, value=self.data.get(key or ""))

    @contextmanager
    def located(self, key: str | None = None) -> Iterator[None]:
        """Give this place to any `InputError` that is raised inside the block and has none."""
        try:
            yield
        except InputError as error:
            error.at(error.place or self.place(key))
            raise

    def allow(self, *keys: str) -> None:
        """Refuse any other key, and suggest the nearest."""
        for key in self.data:
            if key not in keys:
                hint = suggest(key, keys) or f" The keys here are {', '.join(keys)}."
                raise self.error(f"The key {key!r} is unknown.{hint}", key)

    @property
    def constants(self) -> dict[str, float]:
        """The values of the document's ``[constants]``, which may be formulas in each other."""
        if self._document.constants is None:
            self._document.constants = _constants(Section(self._document.data, (), self._document))
        return self._document.constants

    def raw(self, key: str, default: Any = _REQUIRED) -> Any:
        """Return a value unchecked."""
        if key in self.data:
            return self.data[key]
        if default is _REQUIRED:
            raise self.error(f"The key {key!r} is missing.")
        return default

    @overload
    def text(self, key: str, *, choices: Sequence[str] = ()) -> str: ...
    @overload
    def text(self, key: str, default: Default, *, choices: Sequence[str] = ()) -> str | Default: ...
    def text(self, key: str, default: Any = _REQUIRED, *, choices: Sequence[str] = ()) -> Any:
        """Return text. One of `choices`, if there are any, may be written in any case."""
        value = self._typed(key, default, str, "text in quotation marks")
        if not choices or key not in self.data:
            return value
        for choice in choices:
            if choice.casefold() == value.strip().casefold():
                return choice
        raise self.error(f"{key!r} is {value!r}; use {', '.join(choices)}.{suggest(value, choices)}", key)

    @overload
    def number(self, key: str) -> float: ...
    @overload
    def number(self, key: str, default: Default) -> float | Default: ...
    def number(self, key: str, default: Any = _REQUIRED) -> Any:
        """Return a finite number, which may be written as a formula in the constants."""
        return self.evaluate(self.data[key], key) if key in self.data else self.raw(key, default)

    @overload
    def integer(self, key: str) -> int: ...
    @overload
    def integer(self, key: str, default: Default) -> int | Default: ...
    def integer(self, key: str, default: Any = _REQUIRED) -> Any:
        """Return a whole number."""
        if key not in self.data:
            return self.raw(key, default)
        value = self.data[key]
        if type(value) is int:
            return value
        if not (number := self.evaluate(value, key)).is_integer():
            raise self._wrong(key, value, "a whole number")
        return int(number)

    @overload
    def flag(self, key: str) -> bool: ...
    @overload
    def flag(self, key: str, default: Default) -> bool | Default: ...
    def flag(self, key: str, default: Any = _REQUIRED) -> Any:
        """Return true or false."""
        return self._typed(key, default, bool, "true or false, without quotation marks")

    @overload
    def numbers(self, key: str) -> list[float]: ...
    @overload
    def numbers(self, key: str, default: Default) -> list[float] | Default: ...
    def numbers(self, key: str, default: Any = _REQUIRED) -> Any:
        """Return a list of numbers."""
        values = self._typed(key, default, list | tuple, "a list of numbers in brackets")
        return [self.evaluate(value, key) for value in values] if key in self.data else values

    @overload
    def texts(self, key: str) -> list[str]: ...
    @overload
    def texts(self, key: str, default: Default) -> list[str] | Default: ...
    def texts(self, key: str, default: Any = _REQUIRED) -> Any:
        """Return a list of names. A whole number stands for the key with those digits."""
        values = self._typed(key, default, list | tuple, "a list of names in brackets")
        if key not in self.data:
            return values
        if not all(type(value) in (str, int) for value in values):
            raise self._wrong(key, values, "a list of names in quotation marks")
        return [str(value) for value in values]

    def evaluate(self, value: object, key: str | None = None) -> float:
        """Return the number that a value under `key` stands for."""
        if isinstance(value, str):
            from eosa.formulas import Formula

            constants = self.constants
            with self.located(key):
                return Formula(value).value(constants)
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise self._wrong(key, value, "a number")
        if not abs(value) < (math.inf if isinstance(value, float) else 2**1023):
            raise self._wrong(key, value, "a finite number")
        return float(value)

    def is_section(self, key: str) -> bool:
        """Tell whether a key holds a table."""
        return isinstance(self.data.get(key), Mapping)

    def section(self, key: str) -> Section:
        """Return the table under a key; an empty one if the key is missing."""
        return Section(self._typed(key, {}, Mapping, "a table"), (*self.path, key), self._document)

    def sections(self) -> Iterator[tuple[str, Section]]:
        """Yield each key with the table that it must hold."""
        return ((key, self.section(key)) for key in self.data)

    def section_list(self, key: str) -> list[Section]:
        """Return the list of tables under a key; an empty one if the key is missing."""
        tables = self._typed(key, [], list | tuple, "a list of tables")
        if not all(isinstance(table, Mapping) for table in tables):
            raise self._wrong(key, tables, "a list of tables")
        return [self.item(key, index) for index in range(len(tables))]

    def item(self, key: str, index: int) -> Section:
        """Return the table that stands at a position of the list under a key."""
        return Section(self.data[key][index], (*self.path, key, index), self._document)

    def _typed(self, key: str, default: Any, kind: Any, wanted: str) -> Any:
        value = self.raw(key, default)
        if key in self.data and not isinstance(value, kind):
            raise self._wrong(key, value, wanted)
        return value

    def _wrong(self, key: str | None, value: object, wanted: str) -> InputError:
        from reprlib import Repr

        try:
            shown = (
                "null"
                if value is None
                else str(value).lower()
                if isinstance(value, bool)
                else Repr().repr(value)
            )
        except ValueError:
            shown = "a number with thousands of digits"
        return self.error(f"{'A value' if key is None else repr(key)} is {shown}; give {wanted}.", key)


def _depth_present(data: Any, path: KeyPath) -> int:
    for depth, part in enumerate(path):
        try:
            data = data[part]
        except (LookupError, TypeError):
            return depth
    return len(path)


def _merge(target: dict[str, Any], section: Section, earlier: _Document) -> None:
    for key, value in section.data.items():
        if key not in target:
            target[key] = value
        elif not section.path and key in ("format", "name", "label"):
            continue
        elif _is_collection(section, key) and isinstance(target[key], Mapping):
            target[key] = dict(target[key])
            _merge(target[key], section.section(key), earlier)
        else:
            first = earlier.place((*section.path, key))
            raise section.error(f"{key!r} is defined twice; the first definition is at {first}.", key)


def _is_collection(section: Section, key: str) -> bool:
    """Tell a table of entries, such as ``[events]`` or ``[truss.members]``, from one entry."""
    holders = ("network", "truss", "foundation", "event_tree", "load_sharing")
    inside = len(section.path) == 1 and section.path[0] in holders and key != "load"
    return section.is_section(key) and (not section.path or inside)


def _constants(root: Section) -> dict[str, float]:
    table = root.section("constants")
    values = {name: table.number(name) for name, value in table.data.items() if not isinstance(value, str)}
    if len(values) == len(table):
        return values
    from graphlib import CycleError, TopologicalSorter

    from eosa.formulas import Formula

    formulas = {}
    for name in table:
        if name not in values:
            with table.located(name):
                formulas[name] = Formula(table.text(name))
    try:
        order = list(
            TopologicalSorter({name: formula.names for name, formula in formulas.items()}).static_order()
        )
    except CycleError as error:
        cycle = error.args[1][::-1]
        raise table.error(f"Constants form a cycle: {' -> '.join(cycle)}.", cycle[0]) from None
    for name in order:
        if name in formulas:
            with table.located(name):
                values[name] = formulas[name].value(values)
    return {name: values[name] for name in table}
