"""Writing tables as CSV or xlsx, so that no text becomes a formula in a spreadsheet."""

from __future__ import annotations

import csv
import io
import math
import re
from collections.abc import Iterable, Iterator, Sequence

from eosa.errors import InputError
from eosa.table import integer_text
from faulttree.formats.output import write_file
from faulttree.formats.text import FilePath, ending

__all__ = ["csv_lines", "csv_text", "write_table"]

_FORMULA = re.compile(r"'*\s*[=+\-@]|'*[\t\r]")
_LONGEST_CELL = 32_767
_MOST_ROWS = 2**20
_EXACT_INTEGERS = 10**15


def csv_lines(
    columns: Sequence[object], rows: Iterable[Sequence[object]], *, delimiter: str = ","
) -> Iterator[str]:
    """Yield a table's CSV records one by one, each with its line end."""
    buffer = io.StringIO()
    # With this line end the writer quotes cells that hold either character.
    writer = csv.writer(buffer, delimiter=delimiter, lineterminator="\r\n")

    def line(cells: Sequence[object]) -> str:
        buffer.seek(0)
        buffer.truncate()
        writer.writerow(map(_csv_cell, cells))
        return buffer.getvalue()[:-2] + "\n"

    yield line(columns)
    yield from map(line, rows)


def csv_text(columns: Sequence[object], rows: Iterable[Sequence[object]]) -> str:
    """Return a table as CSV.

    Text that starts with ``=``, ``+``, ``-`` or ``@`` gets an apostrophe in front, which our readers
    take off again. Numbers keep every digit.

    Examples
    --------
    >>> csv_text(["name", "x"], [["=A1", -0.5]])
    "name,x\\n'=A1,-0.5\\n"
    """
    return "".join(csv_lines(columns, rows))


def write_table(
    path: FilePath,
    columns: Sequence[object],
    rows: Iterable[Sequence[object]],
    *,
    inputs: Iterable[FilePath] = (),
) -> None:
    """Write a table, whole or not at all, as CSV, TSV or xlsx according to the file's ending."""
    kind = ending(path)
    content: str | bytes
    if kind == ".xlsx":
        content = _workbook([columns, *rows])
    elif kind in (".csv", ".tsv"):
        content = "".join(csv_lines(columns, rows, delimiter="," if kind == ".csv" else "\t"))
        if not content.isascii():
            content = "\ufeff" + content  # without the mark, Excel reads UTF-8 as its local code page
    else:
        raise InputError(
            f"A table cannot be written as {kind or 'a file with no ending'}; use .csv, .tsv or .xlsx."
        )
    write_file(path, content, inputs=inputs)


def _csv_cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int):
        return integer_text(value)
    if isinstance(value, float):
        return "" if math.isnan(value) else repr(float(value))
    text = "" if value is None else str(value)
    return f"'{text}" if _FORMULA.match(text) else text


def _workbook(rows: Sequence[Sequence[object]]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    if len(rows) > _MOST_ROWS:
        raise InputError(f"A sheet holds {_MOST_ROWS:,} rows and this table has {len(rows):,}; write CSV.")
    book = Workbook()
    sheet = book.active
    for row, values in enumerate(rows, 1):
        for column, value in enumerate(values, 1):
            if value is None or value != value:
                continue
            cell = sheet.cell(row, column)
            if isinstance(value, bool):
                cell.value = value
            elif isinstance(value, int | float) and abs(value) < (
                math.inf if isinstance(value, float) else _EXACT_INTEGERS
            ):
                # openpyxl would round to 16 digits, one short of what a float needs to come back the same.
                cell.value, cell.data_type = _csv_cell(value), "n"
            else:
                text = integer_text(value) if isinstance(value, int) else str(value)
                if len(text) > _LONGEST_CELL or ILLEGAL_CHARACTERS_RE.search(text):
                    raise InputError(
                        f"A workbook cannot hold {text[:40]!r}: a cell takes at most {_LONGEST_CELL:,} "
                        "characters and no control character. Write CSV."
                    )
                cell.value, cell.data_type, cell.quotePrefix = text, "s", bool(_FORMULA.match(text))
    sheet.freeze_panes = "A2"
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()
