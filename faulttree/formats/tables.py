"""Rows with named columns, from CSV files and workbooks as people save them."""

from __future__ import annotations

import math
import os
import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple, TypeVar, overload

from eosa.errors import AnalysisWarning, InputError, suggest
from faulttree.formats.numerals import decimal_marks, parse_number
from faulttree.formats.sheets import Cell, Percentage, Sheet, Unreadable, text_sheets, workbook_sheets
from faulttree.formats.text import FilePath, decode, read_bytes

__all__ = ["Row", "TableFile", "read_tables"]

Default = TypeVar("Default")

_REQUIRED: Any = object()
_ROWS_ABOVE_HEADER = 100
_UNIT = re.compile(r"(.*?) ?(?:[(\[]([^()\[\]]*)[)\]]|(?:in )?(%))")
_DECIMALS = re.compile(r"[0-9]+([eE]-[0-9]+)?%?")
_UNITLESS = ("probability", "reliability")
_SMALL = (*_UNITLESS, "rate")
_TEXT_COLUMNS = ("name", "label", "inputs")
_MORE_INPUTS = re.compile(r"(inputs?|child|children) ?[0-9]+")
_EVENT_DATA = re.compile(
    r"\b(mttr|mttf|mtbf|repair (rate|time)|(test|inspection) interval|mission time|exposure|dormancy"
    r"|beta|ccf|common cause|error factor)\b|^time$"
)


def read_tables(path: FilePath) -> TableFile:
    """Open a CSV file or an xlsx workbook, told apart by content."""
    return TableFile(os.fspath(path), read_bytes(path))


class _Header(NamedTuple):
    sheet: Sheet
    number: int
    cells: list[Cell]
    columns: dict[str, list[int]]
    missing: list[str]


class TableFile:
    """The tables in one file. A reader asks for the one that has its columns.

    Headers match in any case and order, with stray spaces and with a unit in brackets. Titles above
    the header, empty rows, other columns and other sheets are passed over.

    Examples
    --------
    >>> table = TableFile("pumps.csv", b"Pumps\\n\\n Probability ;NAME\\n2,5%;pump\\n")
    >>> [(row.text("name"), row.number("probability")) for row in table.require("name", "probability")]
    [('pump', 0.025)]
    """

    def __init__(self, path: str, data: bytes) -> None:
        self.path = path
        if data.startswith(b"\xd0\xcf\x11\xe0"):
            raise InputError(
                "This is an old xls workbook or one with a password; save it as xlsx or CSV.", place=path
            )
        self._workbook = data.startswith(b"PK\x03\x04")
        self._sheets = (
            workbook_sheets(path, data) if self._workbook else text_sheets(path, decode(data, place=path))
        )

    def has(
        self, *required: str, optional: Sequence[str] = (), aliases: Mapping[str, str] | None = None
    ) -> bool:
        """Tell whether some table has the required columns."""
        return any(not header.missing for header in self._headers(required, optional, aliases))

    def find(
        self, *required: str, optional: Sequence[str] = (), aliases: Mapping[str, str] | None = None
    ) -> list[Row] | None:
        """Return the rows of the table that has the required columns, or None if there is none.

        Parameters
        ----------
        required
            Column names in lower case; ``"a|b"`` asks for at least one of the two.
        optional
            Columns that are read when present.
        aliases
            Other headings, each with the column it stands for.
        """
        found = [header for header in self._headers(required, optional, aliases) if not header.missing]
        found = [header for header in found if not header.sheet.hidden] or found
        if not found:
            return None
        if self._workbook and len(found) > 1:
            raise InputError(
                f"Several sheets have the columns {_listed(required)}: "
                f"{'; '.join(header.sheet.name for header in found)}. Keep one, or hide the others."
            )
        header = max(found, key=lambda header: len(header.columns))
        _warn_of_unread_columns(header, [*optional, *(name for need in required for name in need.split("|"))])
        return _Table(header).rows

    def require(
        self, *required: str, optional: Sequence[str] = (), aliases: Mapping[str, str] | None = None
    ) -> list[Row]:
        """Do as `find` does, but raise `InputError` if the table is missing or has no rows."""
        rows = self.find(*required, optional=optional, aliases=aliases)
        if rows:
            return rows
        if rows is not None:
            raise InputError("The table has a header and no rows.", place=self.path)
        nearest = min(self._headers(required, optional, aliases), key=lambda h: len(h.missing), default=None)
        if nearest is None:
            raise InputError(f"No row has the headings {_listed(required)}.", place=self.path)
        hint = suggest(nearest.missing[0].split("|")[0], _other_headings(nearest))
        raise InputError(
            f"The table has no column {_listed(nearest.missing)}; it needs {_listed(required)}."
            + hint.replace("Did you mean", "Is it misspelt as"),
            place=nearest.sheet.place(nearest.number),
        )

    def _headers(
        self, required: Sequence[str], optional: Sequence[str], aliases: Mapping[str, str] | None
    ) -> Iterator[_Header]:
        """Yield each sheet's first row that has all the required headings, or else the row with the most."""
        names = {_plain(name): name for need in (*required, *optional) for name in need.split("|")}
        others = {_plain(alias): name for alias, name in (aliases or {}).items()}
        for sheet in self._sheets:
            best = None
            for number, cells in _first_rows(sheet):
                # A heading that is the column's own name wins over an alias.
                columns = _match(cells, others) | _match(cells, names)
                missing = [need for need in required if not any(name in columns for name in need.split("|"))]
                if columns and (best is None or len(missing) < len(best.missing)):
                    best = _Header(sheet, number, cells, columns, missing)
                    if not missing:
                        break
            if best:
                yield best


class _Table:
    """The rows under a header, and what they have in common."""

    def __init__(self, header: _Header) -> None:
        self.sheet = header.sheet
        self.percent = {name for name in header.columns if _in_percent(header, name)}
        self._marks: dict[str, set[str]] = {}
        self.rows: list[Row] = []
        width = max(index for index, cell in enumerate(header.cells) if cell != "") + 1
        read = {at for name, (at,) in header.columns.items() if name != "label"}
        followed = {
            name: at for name, (at,) in header.columns.items() if name in _SMALL and at + 1 not in read
        }
        splits = []
        beyond_inputs = _beyond_inputs(header)
        for number, cells in self.sheet.rows():
            if number <= header.number or cells == header.cells:
                continue
            if self.sheet.delimiter and any(cells[width:]):
                self._check_surplus(header, number, cells, width)
            if stray := [cells[at] for at in beyond_inputs if cells[at : at + 1] not in ([], [""])]:
                raise InputError(
                    f"{stray[0]!r} stands beside the inputs in a column that is not read. Put all of a "
                    "gate's inputs in one cell, or give that column a heading that says what else it holds.",
                    place=self.sheet.place(number),
                )
            for name, at in followed.items():
                if cells[at : at + 1] == ["0"] and _DECIMALS.fullmatch(decimals := str([*cells, ""][at + 1])):
                    splits.append((name, number, decimals))
            kept = {
                name: cells[at]
                for name, (at,) in header.columns.items()
                if cells[at : at + 1] not in ([], [""])
            }
            if kept:
                self.rows.append(Row(self, number, kept))
        for split in splits if self.sheet.delimiter == "," else ():
            self._check_split_number(*split)

    def _check_surplus(self, header: _Header, number: int, cells: list[Cell], width: int) -> None:
        """Refuse cells under no heading, which is how a cell that was split in two shows."""
        if self.sheet.delimiter != "," and len(cells) <= len(header.cells):
            return
        raise InputError(
            f"The row has more cells than the header's {width}. Give every column a heading, and put a cell "
            f"that contains {self.sheet.delimiter!r} in quotation marks"
            + (", as a number with a decimal comma does." if self.sheet.delimiter == "," else "."),
            place=self.sheet.place(number),
        )

    def _check_split_number(self, column: str, number: int, decimals: str) -> None:
        """Refuse a 0 with digits in the unread cell after it, unless the table shows decimal points."""
        if re.match("0[0-9]", decimals) or "." not in self.marks(column):
            raise InputError(
                f"'0,{decimals}' may be one number with a decimal comma, or two cells. "
                f"Write 0.{decimals} for the one, or 0.0,{decimals} for the two.",
                place=self.sheet.place(number),
            )

    def marks(self, column: str) -> set[str]:
        """Return the decimal marks of a column or, if it shows none, of the whole table."""
        if not self._marks:
            for name in {name for row in self.rows for name in row.cells}.difference(_TEXT_COLUMNS):
                cells = (row.cells.get(name) for row in self.rows)
                self._marks[name] = decimal_marks(cell for cell in cells if isinstance(cell, str))
        marks = self._marks.get(column) or set().union(*self._marks.values())
        return marks or ({",", "."} if self.sheet.delimiter == ";" else set())


class Row:
    """One row of a table. A getter without a default refuses an empty cell."""

    __slots__ = ("_number", "_table", "cells")

    def __init__(self, table: _Table, number: int, cells: dict[str, Cell]) -> None:
        self._table = table
        self._number = number
        self.cells = cells

    @property
    def place(self) -> str:
        """The file and the line, or the sheet and the row."""
        return self._table.sheet.place(self._number)

    def has(self, column: str) -> bool:
        """Tell whether the cell is filled."""
        return column in self.cells

    def error(self, message: str, column: str | None = None) -> InputError:
        """Return an error that points at this row."""
        return InputError(message, place=f"{self.place}, column {column!r}" if column else self.place)

    @overload
    def text(self, column: str) -> str: ...
    @overload
    def text(self, column: str, default: Default) -> str | Default: ...
    def text(self, column: str, default: Any = _REQUIRED) -> Any:
        """Return the cell as trimmed text."""
        if column not in self.cells and default is not _REQUIRED:
            return default
        cell = self._cell(column)
        return cell if isinstance(cell, str) else repr(float(cell)).removesuffix(".0")

    @overload
    def word(self, column: str) -> str: ...
    @overload
    def word(self, column: str, default: Default) -> str | Default: ...
    def word(self, column: str, default: Any = _REQUIRED) -> Any:
        """Return the cell in lower case with single spaces, for words such as a status or a type."""
        if column not in self.cells and default is not _REQUIRED:
            return default
        return " ".join(self.text(column).casefold().split())

    @overload
    def number(self, column: str) -> float: ...
    @overload
    def number(self, column: str, default: Default) -> float | Default: ...
    def number(self, column: str, default: Any = _REQUIRED) -> Any:
        """Return the cell as a finite number; see `parse_number` for the spellings."""
        if column not in self.cells and default is not _REQUIRED:
            return default
        cell, percent = self._cell(column), column in self._table.percent
        if isinstance(cell, Percentage) or (isinstance(cell, float) and not percent and math.isfinite(cell)):
            return float(cell)
        try:
            if isinstance(cell, str):
                return parse_number(cell, percent=percent, marks=lambda: self._table.marks(column))
            return parse_number(repr(cell), percent=percent)
        except InputError as error:
            raise error.at(f"{self.place}, column {column!r}") from None

    def _cell(self, column: str) -> str | float:
        cell = self.cells.get(column)
        if cell is None:
            whose = self.cells.get("name")
            raise self.error(f"The {column}{f' of {whose!r}' if isinstance(whose, str) else ''} is missing.")
        if isinstance(cell, Unreadable):
            raise self.error(f"The cell holds {cell.reason}.", column)
        return cell


def _first_rows(sheet: Sheet) -> Iterator[tuple[int, list[Cell]]]:
    try:
        yield from islice(sheet.rows(), _ROWS_ABOVE_HEADER + 1)
    except InputError as error:
        # Split at the wrong delimiter, a sound file can seem to leave a quotation mark open.
        if error.place == sheet.name:
            raise


def _plain(heading: str) -> str:
    return " ".join(heading.casefold().replace("_", " ").replace("-", " ").split()).strip("#:* ")


def _split_unit(heading: str) -> tuple[str, str]:
    plain = _plain(heading[:200])
    unit = _UNIT.fullmatch(plain)
    return (unit[1], (unit[2] or unit[3] or "").strip()) if unit else (plain, "")


def _match(cells: list[Cell], names: Mapping[str, str]) -> dict[str, list[int]]:
    columns: dict[str, list[int]] = {}
    for index, cell in enumerate(cells):
        if cell and isinstance(cell, str) and (name := names.get(_split_unit(cell)[0])):
            columns.setdefault(name, []).append(index)
    return columns


def _in_percent(header: _Header, name: str) -> bool:
    """Check a column's heading, and tell whether its unit is percent."""
    place = header.sheet.place(header.number)
    if len(header.columns[name]) > 1:
        raise InputError(
            f"The table has {len(header.columns[name])} columns for {name!r}; keep one.", place=place
        )
    heading = str(header.cells[header.columns[name][0]])
    unit = _split_unit(heading)[1]
    if unit in ("%", "percent", "in %"):
        return True
    scaled = re.search(r"10|[0-9]e|\b(fits?|fpmh?|ppm|[mb]illions?|thousands?)\b|‰", unit)
    if scaled or (name in _UNITLESS and unit not in ("", "0 1", "fraction", "per demand")):
        raise InputError(
            f"The unit in the heading {heading!r} is not understood; give plain numbers.", place=place
        )
    return False


def _other_headings(header: _Header) -> list[str]:
    taken = {index for indices in header.columns.values() for index in indices}
    return [cell for index, cell in enumerate(header.cells) if index not in taken and isinstance(cell, str)]


def _beyond_inputs(header: _Header) -> list[int]:
    """Return the unread columns that look like further inputs: numbered so, or next and without a heading."""
    if "inputs" not in header.columns:
        return []
    found = [at for at, cell in enumerate(header.cells) if _MORE_INPUTS.fullmatch(_plain(str(cell)))]
    after = header.columns["inputs"][0] + 1
    return [*found, after] if header.cells[after : after + 1] in ([], [""]) else found


def _warn_of_unread_columns(header: _Header, wanted: Sequence[str]) -> None:
    from difflib import get_close_matches

    absent = [name for name in wanted if name not in header.columns]
    for heading in _other_headings(header):
        plain = _split_unit(heading)[0]
        if near := get_close_matches(plain, absent, n=1, cutoff=0.8):
            advice = f"Did you mean {near[0]!r}?"
        elif "rate" in wanted and _EVENT_DATA.search(plain):
            advice = "A table gives an event only a probability or a constant rate; a model file holds more."
        else:
            continue
        warnings.warn(
            f"The column {heading!r} is not read. {advice} ({header.sheet.place(header.number)})",
            AnalysisWarning,
            stacklevel=3,
        )


def _listed(columns: Sequence[str]) -> str:
    return ", ".join(" or ".join(map(repr, need.split("|"))) for need in columns)
