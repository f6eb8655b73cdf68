"""The cells of CSV files and workbooks, before any header is looked for."""

from __future__ import annotations

import csv
import io
import re
import warnings
from collections.abc import Iterator
from functools import partial
from itertools import tee
from typing import Any, TypeAlias

from eosa.budget import checkpoint
from eosa.errors import Error, InputError
from faulttree.formats import limits

__all__ = [
    "Cell",
    "Percentage",
    "Sheet",
    "TextSheet",
    "Unreadable",
    "WorkbookSheet",
    "text_sheets",
    "workbook_sheets",
]

_DELIMITERS = (",", ";", "\t")
_END = "\0"  # never part of decoded text
_GUARDED = re.compile(r"'+\s*[=+\-@]|'+[\t\r]")
_CELLS_OF_EMPTY_ROW = 4  # passing one takes time too, and a small file can claim millions
_LAST_ROW = 2**20  # of any xlsx sheet


class Unreadable:
    """A workbook cell that holds no usable value. It is an error only if a reader asks for it."""

    def __init__(self, reason: str) -> None:
        self.reason = reason


class Percentage(float):
    """A workbook number shown with a percent sign: its value is already a fraction."""


Cell: TypeAlias = "str | float | Unreadable"


class TextSheet:
    """A text file, split at one delimiter."""

    hidden = False

    def __init__(self, path: str, text: str, delimiter: str) -> None:
        self.name = path
        self.delimiter = delimiter
        self._text = text

    def place(self, row: int) -> str:
        return f"{self.name}, line {row}"

    def rows(self) -> Iterator[tuple[int, list[Cell]]]:
        """Yield the number and the trimmed cells of each row that is not empty."""
        # The limit belongs to the process. It is only ever raised, so other users of csv lose nothing.
        csv.field_size_limit(max(csv.field_size_limit(), len(self._text) + 2))
        lines = io.StringIO(f"{self._text}\n{_END}")
        reader = csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True)
        line, count = 1, 0
        for cells in reader:
            if cells == [_END]:
                return
            if cells and cells[-1].endswith(_END):
                raise InputError("A quotation mark opens a cell and is never closed.", place=self.place(line))
            count = _counted(count, len(cells), self.name)
            trimmed: list[Cell] = [_unguarded(_trim(cell)) for cell in cells]
            if any(trimmed):
                yield line, trimmed
            line = reader.line_num + 1


class WorkbookSheet:
    """One sheet of a workbook."""

    delimiter = ""

    def __init__(self, name: str, rows: list[tuple[int, list[Cell]]], *, hidden: bool) -> None:
        self.name = name
        self.hidden = hidden
        self._rows = rows

    def place(self, row: int) -> str:
        return f"{self.name}, row {row}"

    def rows(self) -> Iterator[tuple[int, list[Cell]]]:
        """Yield the number and the cells of each row that is not empty."""
        return iter(self._rows)


Sheet: TypeAlias = "TextSheet | WorkbookSheet"


def text_sheets(path: str, text: str) -> list[Sheet]:
    """Return the ways in which a text file may split into cells; its header will tell which is meant."""
    declared = re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE)
    if declared and declared[1] not in '" ':
        return [TextSheet(path, text[declared.end() - 1 :], declared[1])]
    return [TextSheet(path, text, mark) for mark in _DELIMITERS if mark in text or mark == ","]


def workbook_sheets(path: str, data: bytes) -> list[Sheet]:
    """Return the sheets of an xlsx workbook, with the saved value of each formula."""
    try:
        has_formulas = _inspect(path, data)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions we do not read
            return _read_workbook(path, data, has_formulas=has_formulas)
    except (Error, MemoryError):
        raise
    except Exception as error:  # openpyxl reports damage with whatever exception it runs into
        raise InputError(
            f"This is not a readable xlsx workbook: {str(error)[:200] or type(error).__name__}.", place=path
        ) from None


def _inspect(path: str, data: bytes) -> bool:
    """Refuse a workbook that would expand beyond bounds, and tell whether it may hold formulas."""
    import zipfile

    has_formulas = False
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        # zipfile never returns more of a part than the size recorded here.
        if sum(part.file_size for part in archive.infolist()) > limits.MAX_WORKBOOK_BYTES:
            raise InputError(
                f"The workbook unpacks to more than the limit of {limits.MAX_WORKBOOK_BYTES / 2**20:g} MB.",
                place=path,
            )
        for part in archive.infolist():
            content = archive.read(part).replace(b"\0", b"")  # XML in UTF-16 then reads like UTF-8
            if b"<!ENTITY" in content:
                raise InputError("The workbook defines XML entities, which are not allowed.", place=path)
            has_formulas = has_formulas or re.search(rb"[<:]f[\s/>]", content) is not None
    return has_formulas


def _read_workbook(path: str, data: bytes, *, has_formulas: bool) -> list[Sheet]:
    from openpyxl import load_workbook

    # openpyxl gives either formulas or their saved values; both are needed to see a value that is missing.
    book = partial(load_workbook, read_only=True, keep_links=False)
    values = book(io.BytesIO(data), data_only=True)
    formulas = book(io.BytesIO(data)) if has_formulas else values
    sheets: list[Sheet] = []
    count = 0
    for saved, typed in zip(values.worksheets, formulas.worksheets, strict=True):
        saved.reset_dimensions()  # some programs record a wrong extent
        typed.reset_dimensions()
        rows = []
        sources = (saved.iter_rows(), typed.iter_rows()) if has_formulas else tee(saved.iter_rows())
        for number, pair in enumerate(zip(*sources, strict=True), 1):
            if number > _LAST_ROW:
                raise ValueError(f"a sheet has more than {_LAST_ROW:,} rows")
            count = _counted(count, len(pair[0]) or _CELLS_OF_EMPTY_ROW, path)
            if not pair[0]:
                continue
            cells = ["" if source.value is None else _cell(cell) for cell, source in zip(*pair, strict=True)]
            while cells and cells[-1] == "":
                cells.pop()
            if cells:
                rows.append((number, cells))
        sheets.append(
            WorkbookSheet(f"{path}, sheet {saved.title!r}", rows, hidden=saved.sheet_state != "visible")
        )
    return sheets


def _cell(cell: Any) -> Cell:
    value = cell.value
    if value is None:
        if cell.data_type == "str":
            return ""
        return Unreadable(
            "a formula with no saved value; open the workbook in a spreadsheet and save it again"
        )
    if cell.data_type == "e":
        return Unreadable(f"the error {value}")
    if isinstance(value, str):
        return _trim(value)
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return Percentage(value) if "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format) else float(value)
    return Unreadable(f"the date or time {value}; format the cell as text or as a number and type it again")


def _trim(text: str) -> str:
    return text.strip().strip("\u200b\ufeff").strip()


def _unguarded(text: str) -> str:
    """Drop the apostrophe that keeps a spreadsheet from taking text for a formula."""
    return text[1:] if text.startswith("'") and _GUARDED.match(text) else text


def _counted(count: int, more: int, path: str) -> int:
    if count + more > limits.MAX_CELLS:
        raise InputError(f"The table has more than the limit of {limits.MAX_CELLS:,} cells.", place=path)
    if (count + more) >> 14 != count >> 14:
        checkpoint("reading a table")
    return count + more
