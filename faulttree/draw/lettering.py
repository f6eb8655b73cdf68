"""Measuring, wrapping and formatting the text of pictures.

Text is measured in DejaVu Sans, which comes with matplotlib. A viewer of SVG that lacks it falls back on a
narrower face, so what fits here fits there.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from functools import cache, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from eosa.reservations import warn_of
from eosa.table import cell_text, plain_text

if TYPE_CHECKING:
    from matplotlib.ft2font import FT2Font

__all__ = ["FACE", "LEADING", "counted", "faces_for", "figure", "shown", "unit", "widest", "width_of", "wrap"]

FACE = "DejaVu Sans"
LEADING = 1.25
"""The distance between lines, as a multiple of the size of the type."""

# A line may end at a space, or at a joint in a name, but not in a number or a flag.
_PIECES = re.compile(r".*?(?: +|(?<=\w)[_/-](?<!\de-)(?=\w)|$)")
_LONGEST_COUNT = 10**7


def shown(value: object) -> str:
    """Return a name as text on one line, with control characters spelt out."""
    return plain_text(re.sub(r" *[\t\r\n]\s*", " ", str(value)))


@lru_cache(maxsize=2**12)
def width_of(text: str, size: float, *, bold: bool = False) -> float:
    """Return the width of a line, in the unit of `size`."""
    return size * sum(_advance(letter, bold) for letter in text)


def widest(lines: Iterable[str], size: float, *, bold: bool = False) -> float:
    """Return the width of the longest of some lines."""
    return max((width_of(line, size, bold=bold) for line in lines), default=0.0)


def wrap(value: object, width: float, size: float, *, bold: bool = False, most: int = 14) -> list[str]:
    """Break text into lines no wider than `width`. Text beyond `most` lines gives way to an ellipsis.

    Examples
    --------
    >>> wrap("Pump A fails to run", 60, 9)
    ['Pump A fails', 'to run']
    """
    lines = [""]
    for found in _PIECES.finditer(shown(value)):
        fits = width_of(found[0].rstrip(), size, bold=bold) <= width
        if not fits and lines[-1].endswith(" "):
            lines.append("")
        for piece in [found[0]] if fits else found[0]:
            if lines[-1] and width_of((lines[-1] + piece).rstrip(), size, bold=bold) > width:
                lines.append("")
            if len(lines) > most:
                return [*(line.rstrip() for line in lines[: most - 1]), lines[most - 1][:-2] + "…"]
            lines[-1] += piece
    return [line.rstrip() for line in lines]


def figure(value: float | None) -> str:
    """Return a number to three digits, or to more where it would otherwise read as certainty.

    Examples
    --------
    >>> [figure(value) for value in (0.12345, 6e-4, 0.99993, 0, 1234.5)]
    ['0.123', '6.00e-4', '0.99993', '0', '1.23e3']
    """
    if value is None:
        return "undefined"
    if 0.99 < value < 1 - 1e-15:
        return f"{value:.{min(15, 1 - math.floor(math.log10(1 - value)))}g}"
    if value == 0 or not math.isfinite(value) or 1e-3 <= abs(value) < 999.5:
        return f"{value + 0.0:.3g}"
    digits, exponent = f"{value:.2e}".split("e")
    return f"{digits}e{int(exponent)}"


def counted(count: int, noun: str = "", *, exact: bool = False) -> str:
    """Return a count with its noun. A vast one is rounded, sooner unless `exact`.

    Examples
    --------
    >>> counted(1, "mode"), counted(1200, "mode"), counted(2**100)
    ('1 mode', '1,200 modes', '1.27e30')
    """
    from decimal import Decimal

    text = cell_text(count) if exact or count < _LONGEST_COUNT else f"{Decimal(count):.2e}".replace("+", "")
    return f"{text} {noun}{'s' * (count != 1)}" if noun else text


def unit(base: float) -> str:
    """Return the unit of entropy for a base of logarithms."""
    return {2: "bits", math.e: "nats", 10: "hartleys"}.get(base, f"(base {base:g})")


def faces_for(texts: Iterable[str]) -> list[str]:
    """Return installed typefaces that cover the texts between them, and warn of letters that none has."""
    missing = {letter for text in texts if not text.isascii() for letter in text if _lacks(letter)}
    faces = [FACE]
    if missing:
        from matplotlib import font_manager

        for entry in sorted(font_manager.fontManager.ttflist, key=lambda entry: entry.name):
            if missing and entry.name not in faces and not entry.name.startswith("Last Resort"):
                font = font_manager.get_font(entry.fname)
                if found := {letter for letter in missing if font.get_char_index(ord(letter))}:
                    faces.append(entry.name)
                    missing -= found
    if missing:
        letters = " ".join(sorted(missing)[:8])
        warn_of([f"No installed font has the letters {letters}. Install one that does, or save as SVG."])
    return faces


@cache
def _font(bold: bool) -> FT2Font:
    from matplotlib import get_data_path
    from matplotlib.ft2font import FT2Font

    font = FT2Font(str(Path(get_data_path(), "fonts", "ttf", f"DejaVuSans{'-Bold' * bold}.ttf")))
    font.set_size(100, 72)
    return font


def _lacks(letter: str) -> bool:
    return letter != "\n" and not _font(False).get_char_index(ord(letter))


@lru_cache(maxsize=2**14)
def _advance(letter: str, bold: bool) -> float:
    font = _font(bold)
    if not font.get_char_index(ord(letter)):
        return 1.15  # room for an ideograph or an emoji in another face
    return font.load_char(ord(letter)).linearHoriAdvance / 65536 / 100
