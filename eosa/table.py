"""Results in rows and columns, for the terminal, for notebooks and for pandas."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from eosa.errors import InputError

__all__ = ["Table", "Tabular", "cell_text", "integer_text", "plain_text"]

_LONGEST_COUNT = 10**18
_SAFE_BITS = 2000  # fewer than 640 digits, the lowest limit that Python can be set to


def plain_text(value: object) -> str:
    r"""Return text that cannot steer a terminal: control and direction characters are spelt out.

    Examples
    --------
    >>> print(plain_text("pump\x1b[2J"))
    pump\x1b[2J
    """
    text = str(value)
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def integer_text(number: int) -> str:
    """Return all the digits of an integer, of which `str` refuses more than 4,300.

    Examples
    --------
    >>> len(integer_text(10**5000))
    5001
    """
    if number.bit_length() < _SAFE_BITS:
        return str(number)
    from decimal import Decimal

    return str(Decimal(number))


def cell_text(value: object) -> str:
    """Return a value as people read it: six significant digits, and vast counts rounded.

    Examples
    --------
    >>> [cell_text(value) for value in (1 / 3, 0.99999999, 12345, 2**500, None, {"b", "a"})]
    ['0.333333', '0.99999999', '12,345', '3.27339e+150', '-', 'a, b']
    """
    if value is None:
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int):
        if abs(value) < _LONGEST_COUNT:
            return f"{value:,}"
        from decimal import Decimal

        return f"{Decimal(value):.5e}"
    if isinstance(value, float):
        # A reliability must not be rounded up to certainty: show three digits of its shortfall.
        digits = min(16, 2 - math.floor(math.log10(1 - value))) if 0.9999 < value < 1 else 6
        return f"{value + 0.0:.{digits}g}"
    if isinstance(value, set | frozenset):
        return ", ".join(sorted(map(plain_text, value)))
    if isinstance(value, list | tuple):
        return ", ".join(cell_text(item) if isinstance(item, float) else plain_text(item) for item in value)
    return plain_text(value)


class Table:
    """Rows of values under named columns.

    Parameters
    ----------
    title
        What the table shows. May be empty.
    columns
        The keys of `to_records`. Headings show them with spaces for underscores.
    rows
        The values as they are; they are rounded only for display.
    note
        A remark that stands under the table.
    verbatim
        The columns that the user named, whose headings keep their underscores.

    Examples
    --------
    >>> table = Table("Pumps", ["name", "probability"], [("a", 0.02), ("b", 1 / 3)])
    >>> print(table)
    Pumps
    name  probability
    a            0.02
    b        0.333333
    >>> table.to_records()[0]
    {'name': 'a', 'probability': 0.02}
    """

    def __init__(
        self,
        title: str,
        columns: Iterable[str],
        rows: Iterable[Iterable[Any]],
        note: str | None = None,
        *,
        verbatim: Iterable[str] = (),
    ) -> None:
        self.title = title
        self.columns = tuple(columns)
        self.rows = tuple(tuple(row) for row in rows)
        self.note = note
        self.verbatim = frozenset(verbatim)
        if len(set(self.columns)) < len(self.columns):
            raise InputError(f"Table {title!r} has two columns of one name: {self.columns}.")
        for row in self.rows:
            if len(row) != len(self.columns):
                raise InputError(f"Table {title!r} has {len(self.columns)} columns and a row of {len(row)}.")

    @classmethod
    def from_records(cls, title: str, records: Sequence[Mapping[str, Any]], note: str | None = None) -> Table:
        """Make a table of dicts. A key that a record lacks gives None."""
        columns = {key: None for record in records for key in record}
        return cls(title, columns, ([record.get(key) for key in columns] for record in records), note)

    def to_records(self) -> list[dict[str, Any]]:
        """Return one dict for each row, as ``pandas.DataFrame`` takes them."""
        return [dict(zip(self.columns, row, strict=True)) for row in self.rows]

    def headings(self) -> list[str]:
        """Return the columns' names as they are shown."""
        return [plain_text(name).replace("_", "_" if name in self.verbatim else " ") for name in self.columns]

    def numeric(self) -> list[bool]:
        """Say of each column whether it holds numbers, which are set flush right."""
        return [
            any(isinstance(row[i], int | float) and not isinstance(row[i], bool) for row in self.rows)
            for i in range(len(self.columns))
        ]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Table) and vars(self) == vars(other)

    def __str__(self) -> str:
        grid = [self.headings(), *([cell_text(value) for value in row] for row in self.rows)]
        widths = [max(map(_width, column)) for column in zip(*grid, strict=True)]
        numeric = self.numeric()
        lines = [plain_text(self.title)] if self.title else []
        for row in grid:
            gaps = (" " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True))
            cells = zip(row, gaps, numeric, strict=True)
            lines.append(
                "  ".join(gap + cell if right else cell + gap for cell, gap, right in cells).rstrip()
            )
        return "\n".join([*lines, plain_text(self.note)] if self.note else lines)

    def __repr__(self) -> str:
        return f"<Table {self.title!r}: {len(self.rows)} rows of {', '.join(self.headings())}>"

    def _repr_html_(self) -> str:
        from html import escape

        sides = ["right" if numeric else "left" for numeric in self.numeric()]

        def line(tag: str, cells: Iterable[str]) -> str:
            pairs = zip(sides, map(escape, cells), strict=True)
            style = "white-space:pre-wrap;text-align"
            return "<tr>" + "".join(f'<{tag} style="{style}:{s}">{c}</{tag}>' for s, c in pairs) + "</tr>"

        caption = f"<caption>{escape(plain_text(self.title))}</caption>" if self.title else ""
        body = "".join(line("td", map(cell_text, row)) for row in self.rows)
        note = f"<p>{escape(plain_text(self.note))}</p>" if self.note else ""
        return (
            f"<table>{caption}<thead>{line('th', self.headings())}</thead><tbody>{body}</tbody></table>{note}"
        )


class Tabular:
    """A base for results that print, display and export as the `Table` their `to_table` gives."""

    __slots__ = ()

    def to_table(self) -> Table:
        """Return the result in rows and columns."""
        raise NotImplementedError

    def to_records(self) -> list[dict[str, Any]]:
        """Return one dict for each row, as ``pandas.DataFrame`` takes them."""
        return self.to_table().to_records()

    def __str__(self) -> str:
        return str(self.to_table())

    def _repr_html_(self) -> str:
        return self.to_table()._repr_html_()


def _width(text: str) -> int:
    """Return the terminal cells that text fills."""
    if text.isascii():
        return len(text)
    from unicodedata import combining, east_asian_width

    return sum(0 if combining(char) else 1 + (east_asian_width(char) in "WF") for char in text)
