"""Numbers as spreadsheets in any country write them."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable

from eosa.errors import InputError

__all__ = ["decimal_marks", "parse_number"]

_SIGNS = str.maketrans(
    {"\u2212": "-", "\u2013": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u2019": "'"}
)
_SHAPE = re.compile(r"([-+]?) ?([0-9.,' ]{1,400}?)(?:[eE]([-+]?[0-9]{1,5}))? ?(%?)")
_PLAIN = re.compile(r"([0-9]*)(?:([.,])([0-9]*))?")
_GROUPED = re.compile(r"([1-9][0-9]{0,2}([.,' ])[0-9]{3}(?:\2[0-9]{3})*)(?:(?!\2)([.,])([0-9]*))?")
_EITHER = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """Return the characters that these cells use, beyond doubt, as a decimal mark."""
    marks = set()
    for cell in cells:
        if (shape := _shape(cell)) and not _doubtful(shape) and (digits := _digits(shape[2])):
            marks.add(digits[1])
    return marks - {""}


def parse_number(text: str, *, percent: bool = False, marks: Callable[[], set[str]] = set) -> float:
    """Read a number with a decimal point or comma, digit groups, an exponent or a percent sign.

    Parameters
    ----------
    percent
        Whether the number is a percentage even without the sign.
    marks
        Gives the decimal marks of the numbers around this one. They settle ``1,234`` and ``1.234``,
        which are refused when they could mean either a little over one or over a thousand.

    Examples
    --------
    >>> parse_number("1,2E-03"), parse_number("5 %"), parse_number("1 200,5")
    (0.0012, 0.05, 1200.5)
    """
    shape = _shape(text)
    digits = shape and _digits(shape[2])
    if not shape or not digits:
        raise InputError(f"{text[:80]!r} is not a number.", value=text)
    whole, mark, fraction = digits
    if _doubtful(shape):
        seen = marks()
        if mark == "," and seen == {"."}:
            whole, fraction = whole + fraction, ""
        elif seen != {mark} and (seen or mark == ","):
            raise InputError(
                f"{text!r} is ambiguous: {mark!r} may mark decimals or thousands. "
                f"Write {whole}{fraction} or {whole}{mark}{fraction}0.",
                value=text,
            )
    # Shifting the exponent keeps 0.07% exactly equal to 0.0007, which dividing by 100 would not.
    exponent = int(shape[3] or 0) - (2 if percent or shape[4] else 0)
    number = float(f"{shape[1]}{whole or 0}.{fraction or 0}e{exponent}")
    if math.isinf(number) or (number == 0 and (whole + fraction).strip("0")):
        raise InputError(f"{text[:80]!r} is beyond the range of floating-point numbers.", value=text)
    return number


def _shape(text: str) -> re.Match[str] | None:
    return _SHAPE.fullmatch(text.translate(_SIGNS).strip())


def _doubtful(shape: re.Match[str]) -> bool:
    return not shape[3] and not shape[4] and _EITHER.fullmatch(shape[2]) is not None


def _digits(text: str) -> tuple[str, str, str] | None:
    """Split into the whole part, the decimal mark and the fraction."""
    if (plain := _PLAIN.fullmatch(text)) and (plain[1] or plain[3]):
        return plain[1], plain[2] or "", plain[3] or ""
    if grouped := _GROUPED.fullmatch(text):
        return grouped[1].replace(grouped[2], ""), grouped[3] or "", grouped[4] or ""
    return None
