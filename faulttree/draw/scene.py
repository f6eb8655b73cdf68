"""A drawing as plain shapes and text, in points with y downward, that any format can paint."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from faulttree.draw.lettering import LEADING, shown, width_of, wrap
from faulttree.draw.palette import FAINT, GREY, INK, WHITE

__all__ = [
    "DASHED",
    "Anchor",
    "Box",
    "Group",
    "Item",
    "Pen",
    "Point",
    "Scene",
    "Shape",
    "Text",
    "framed",
    "sample_line",
]

Point: TypeAlias = tuple[float, float]
Anchor: TypeAlias = Literal["start", "middle", "end"]

DASHED = (4.0, 3.0)
_MARGIN = 14
_NARROWEST = 340
_WIDEST_TEXT = 760
_ARC = 0.5523  # how far the handles of a cubic curve reach on a quarter of the unit circle


class Box(NamedTuple):
    """A rectangle."""

    left: float
    top: float
    right: float
    bottom: float

    @classmethod
    def around(cls, centre: Point, width: float, height: float) -> Box:
        x, y = centre
        return cls(x - width / 2, y - height / 2, x + width / 2, y + height / 2)

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top

    @property
    def centre(self) -> Point:
        return (self.left + self.right) / 2, (self.top + self.bottom) / 2


class Pen(NamedTuple):
    """How a shape is outlined and filled."""

    stroke: str | None = INK
    width: float = 1.0
    fill: str | None = None
    dash: tuple[float, ...] = ()
    opacity: float = 1.0  # of the fill


@dataclass(frozen=True)
class Shape:
    """A path. Each of its `steps` is M (move), L (line), C (curve, which takes three points) or Z (close)."""

    steps: str
    points: Sequence[Point]
    pen: Pen
    kind: str


@dataclass(frozen=True)
class Text:
    """One line of text, whose baseline passes through `at`."""

    at: Point
    text: str
    size: float
    bold: bool
    anchor: Anchor
    colour: str

    @property
    def box(self) -> Box:
        x, y = self.at
        width = width_of(self.text, self.size, bold=self.bold)
        left = x - width * {"start": 0, "middle": 0.5, "end": 1}[self.anchor]
        return Box(left, y - 0.78 * self.size, left + width, y + 0.22 * self.size)


@dataclass(frozen=True)
class Group:
    """Items that belong together, perhaps with a tool tip and a link to a page."""

    kind: str
    items: list[Item]
    tip: str | None = None
    page: int | None = None


Item: TypeAlias = Shape | Text | Group


class Scene:
    """Shapes and text, painted in the order in which they were added.

    Attributes
    ----------
    heading
        What this page shows, where a picture has several.
    key
        The legend: for each entry, a function that draws a sample about a point, and its meaning.
    """

    def __init__(self, heading: str | None = None) -> None:
        self.heading = heading
        self.items: list[Item] = []
        self.key: list[tuple[Callable[[Scene, Point], object], str]] = []

    def path(self, steps: str, points: Sequence[Point], pen: Pen, kind: str = "") -> None:
        self.items.append(Shape(steps, points, pen, kind))

    def line(self, points: Sequence[Point], pen: Pen, kind: str = "") -> None:
        self.path("M" + "L" * (len(points) - 1), points, pen, kind)

    def polygon(self, points: Sequence[Point], pen: Pen, kind: str = "") -> None:
        self.path("M" + "L" * (len(points) - 1) + "Z", points, pen, kind)

    def rectangle(self, box: Box, pen: Pen, kind: str = "", *, radius: float = 0) -> None:
        left, top, right, bottom = box
        if not radius:
            self.polygon([(left, top), (right, top), (right, bottom), (left, bottom)], pen, kind)
            return
        points = []
        near = radius * (1 - _ARC)
        for x, y, (ax, ay), (bx, by) in (
            (right, top, (-1, 0), (0, 1)),
            (right, bottom, (0, -1), (-1, 0)),
            (left, bottom, (1, 0), (0, -1)),
            (left, top, (0, 1), (1, 0)),
        ):
            points += [(x + ax * radius, y + ay * radius), (x + ax * near, y + ay * near)]
            points += [(x + bx * near, y + by * near), (x + bx * radius, y + by * radius)]
        self.path("MCLCLCLCZ", points, pen, kind)

    def circle(self, centre: Point, radius: float, pen: Pen, kind: str = "") -> None:
        self.rectangle(Box.around(centre, 2 * radius, 2 * radius), pen, kind, radius=radius)

    def arrowhead(self, tail: Point, tip: Point, colour: str, size: float = 7) -> None:
        """Draw the head of an arrow that comes from `tail`."""
        length = math.dist(tail, tip) or 1.0
        dx, dy = (size * (tip[0] - tail[0]) / length, size * (tip[1] - tail[1]) / length)
        wings = [(tip[0] - dx + side * dy, tip[1] - dy - side * dx) for side in (-0.4, 0.4)]
        self.polygon([tip, *wings], Pen(None, fill=colour), "arrow")

    def text(
        self,
        at: Point,
        lines: str | Sequence[str],
        size: float = 9,
        *,
        bold: bool = False,
        anchor: Anchor = "middle",
        colour: str = INK,
        top: bool = False,
    ) -> float:
        """Write lines whose middle, or whose `top`, is level with `at`. Return where they end below."""
        lines = [shown(lines)] if isinstance(lines, str) else lines
        step = size * LEADING
        y = at[1] if top else at[1] - step * len(lines) / 2
        for line in lines:
            self.items.append(Text((at[0], y + step / 2 + 0.35 * size), line, size, bold, anchor, colour))
            y += step
        return y

    @contextmanager
    def group(self, kind: str, *, tip: str | None = None, page: int | None = None) -> Iterator[None]:
        """Gather what is drawn within the block."""
        outer, self.items = self.items, []
        try:
            yield
        finally:
            outer.append(Group(kind, self.items, tip, page))
            self.items = outer

    def marks(self) -> Iterator[Shape | Text]:
        """Yield all shapes and text, whatever groups they are in."""
        stack = self.items[::-1]
        while stack:
            item = stack.pop()
            if isinstance(item, Group):
                stack += item.items[::-1]
            else:
                yield item

    def bounds(self) -> Box:
        """Return the least rectangle around everything."""
        points: list[Point] = []
        for mark in self.marks():
            if isinstance(mark, Text):
                left, top, right, bottom = mark.box
                points += [(left, top), (right, bottom)]
            else:
                reach = mark.pen.width / 2 if mark.pen.stroke else 0
                xs, ys = zip(*mark.points, strict=True)
                points += [(min(xs) - reach, min(ys) - reach), (max(xs) + reach, max(ys) + reach)]
        xs, ys = zip(*points or [(0, 0)], strict=True)
        return Box(min(xs), min(ys), max(xs), max(ys))


def sample_line(pen: Pen, scene: Scene, at: Point) -> None:
    """Draw a short line, as a sample in a key."""
    scene.line([(at[0] - 11, at[1]), (at[0] + 11, at[1])], pen)


def framed(body: Scene, title: str | None = None, notes: Iterable[str] = ()) -> Scene:
    """Return a scene on white paper, with its title above and its key and notes below."""
    inner = body.bounds()
    width = max(inner.width, _NARROWEST)
    left = inner.centre[0] - width / 2
    page = Scene()
    page.items = list(body.items)
    if title:
        lines = wrap(title, width, 12, bold=True, most=4)
        at = left, inner.top - 14 - 12 * LEADING * len(lines)
        with page.group("title"):
            page.text(at, lines, 12, bold=True, anchor="start", top=True)
    y = inner.bottom + 14
    notes = list(notes)
    if body.key or notes:
        page.line([(left, y), (left + width, y)], Pen(FAINT, 0.6))
        y += 6
    with page.group("key"):
        x = left
        for sample, meaning in body.key:
            room = 42 + width_of(meaning, 8)
            if x > left and x + room - 14 > left + width:
                x, y = left, y + 20
            sample(page, (x + 11, y + 9))
            page.text((x + 27, y + 9), meaning, 8, anchor="start", colour=GREY)
            x += room
        y += 23 * bool(body.key)
    for note in notes:
        with page.group("note"):
            lines = wrap(note, min(width, _WIDEST_TEXT), 8)
            y = page.text((left, y), lines, 8, anchor="start", colour=GREY, top=True) + 2
    outer = page.bounds()
    right = max(outer.right, left + width) + _MARGIN
    paper = Box(min(outer.left, left) - _MARGIN, outer.top - _MARGIN, right, outer.bottom + _MARGIN)
    content, page.items = page.items, []
    page.rectangle(paper, Pen(None, fill=WHITE), "paper")
    page.items += content
    return page
