"""The signs of a structural drawing: supports, arrows and the scale bar."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence

from faulttree.draw.palette import GREY, INK, PALE, WHITE
from faulttree.draw.scene import Pen, Point, Scene

__all__ = ["arrow", "cross", "freest", "load_point", "scale_bar", "support", "xy"]


def xy(point: complex) -> Point:
    """Return a complex number as a point."""
    return point.real, point.imag


def freest(wanted: Sequence[complex], taken: Sequence[complex], enough: float = 0.85) -> complex:
    """Return the first direction that is `enough` radians from all those taken, or else the farthest."""
    return max(
        wanted, key=lambda way: min([enough, *(abs(cmath.phase(way / other)) for other in taken if other)])
    )


def support(scene: Scene, at: complex, way: complex, *, rolls: bool, size: float = 1.0) -> list[Point]:
    """Draw a pin or a roller that reaches from a joint in a direction, and return the line of its middle."""

    def placed(across: float, along: float) -> Point:
        return xy(at + size * way * complex(along, across))

    ground = 20 if rolls else 15
    with scene.group("support roller" if rolls else "support pin"):
        scene.polygon([placed(0, 0), placed(-9, 15), placed(9, 15)], Pen(INK, 1, PALE))
        for across in (-5, 5) if rolls else ():
            scene.circle(placed(across, 17.5), 2.5 * size, Pen(INK, 0.8, WHITE))
        scene.line([placed(-13, ground), placed(13, ground)], Pen(INK, 1))
        for across in range(-12, 12, 5):
            scene.line([placed(across, ground), placed(across + 4, ground + 4)], Pen(INK, 0.6))
    return [placed(-7, ground - 4), placed(0, 12), placed(7, ground - 4)]


def arrow(scene: Scene, tail: Point, tip: Point, pen: Pen, kind: str = "") -> None:
    """Draw a straight arrow."""
    length = math.dist(tail, tip)
    head = min(7.0, length)
    neck = complex(*tip) + (complex(*tail) - complex(*tip)) * 0.8 * head / (length or 1)
    scene.line([tail, xy(neck)], pen, kind)
    scene.arrowhead(tail, tip, pen.stroke or INK, head)


def cross(scene: Scene, at: Point, reach: float, pen: Pen) -> None:
    """Draw the cross that marks a failed element."""
    x, y = at
    corners = [(x - reach, y - reach), (x + reach, y + reach), (x - reach, y + reach), (x + reach, y - reach)]
    scene.path("MLML", corners, pen, "cross")


def load_point(scene: Scene, at: Point) -> None:
    """Draw the point at which a vertical load acts, seen from above."""
    x, y = at
    scene.polygon([(x, y - 6), (x + 6, y), (x, y + 6), (x - 6, y)], Pen(WHITE, 1, INK), "load")


def scale_bar(scene: Scene, scale: float) -> None:
    """Draw a bar of a round length under the scene, in which a unit of the model has `scale` points."""
    box = scene.bounds()
    power = 10 ** math.floor(math.log10(110 / scale))
    length = max(step * power for step in (1, 2, 5) if step == 1 or step * power * scale <= 110)
    left, right, y = box.left, box.left + length * scale, box.bottom + 16
    with scene.group("scale"):
        scene.line([(left, y - 3), (left, y), (right, y), (right, y - 3)], Pen(GREY, 0.8))
        text = f"{length:g} unit{'s' * (length != 1)} of length"
        scene.text((right + 6, y - 2), text, 7.5, anchor="start", colour=GREY)
