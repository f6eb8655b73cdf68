"""What the plots share: users' text kept as text, rows of names, logarithmic scales and legends."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import TYPE_CHECKING, Any, Literal

from faulttree.draw.lettering import LEADING, wrap
from faulttree.draw.palette import FAINT

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["MARKERS", "STROKES", "Rows", "grid", "legend", "literal", "logarithmic"]

MARKERS = "osD^vPX"
STROKES: tuple[Any, ...] = ("-", "--", "-.", ":", (0, (6, 1.5, 1, 1.5, 1, 1.5)), (0, (9, 3)), (0, (2, 4)))

_TYPE = 8.5
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def literal(value: object, width: float = 380, most: int = 3) -> str:
    r"""Return wrapped text that matplotlib will not take for mathematics.

    Examples
    --------
    >>> print(literal("$5 to $9"))
    \$5 to \$9
    """
    return "\n".join(wrap(value, width, _TYPE, most=most)).replace("$", r"\$")


class Rows:
    """Names down the side of a plot, each with as much room as its lines take."""

    def __init__(self, names: Iterable[object]) -> None:
        self._labels = [literal(name, 170, 4) for name in names]
        heights = [5.5 + LEADING * _TYPE * (text.count("\n") + 1) for text in self._labels]
        self.places = [end - height / 2 for end, height in zip(accumulate(heights), heights, strict=True)]
        self.height = max(sum(heights), 16)

    def put(self, ax: Axes) -> None:
        ax.set_yticks(self.places, self._labels, size=_TYPE)
        ax.set_ylim(self.height + 2, -2)
        ax.tick_params(axis="y", length=0)


def grid(ax: Axes, axis: Literal["x", "y"]) -> None:
    """Rule faint lines behind the data."""
    ax.grid(axis=axis, color=FAINT, linewidth=0.5)
    ax.set_axisbelow(True)


def logarithmic(ax: Axes, axis: Literal["x", "y"], values: Sequence[float]) -> float:
    """Give an axis whole decades around some positive values, and return its lower end."""
    from matplotlib.ticker import FixedLocator, FuncFormatter, NullFormatter

    least = max(math.ceil(math.log10(min(values, default=0.5)) - 0.1) - 1, -323)
    most = max(math.ceil(math.log10(max(values, default=0.5))), least + 1)
    decades = range(most, least - 1, -math.ceil((most - least) / 6))
    ax.set(**{f"{axis}scale": "log", f"{axis}lim": (10.0**least, 10.0**most * 1.5)})
    ruler = ax.xaxis if axis == "x" else ax.yaxis
    ruler.set_major_locator(FixedLocator([10.0**decade for decade in decades]))
    ruler.set_major_formatter(FuncFormatter(lambda value, _: _power(round(math.log10(value)))))
    ruler.set_minor_formatter(NullFormatter())
    grid(ax, axis)
    return 10.0**least


def legend(ax: Axes, entries: Sequence[tuple[Any, object]]) -> None:
    """Name the things plotted, to the right of the axes where no data can be hidden."""
    handles = [handle for handle, _ in entries]
    # matplotlib would drop a name that begins with an underscore, so the names go in afterwards.
    box = ax.legend(handles, ["-"] * len(handles), loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    for text, (_, name) in zip(box.get_texts(), entries, strict=True):
        text.set_text(literal(name, 105, 4))


def _power(exponent: int) -> str:
    return "10" + str(exponent).translate(_RAISED) if exponent else "1"
