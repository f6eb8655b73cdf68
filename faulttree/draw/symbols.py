"""The symbols of fault trees, after IEC 61025 and NUREG-0492."""

from __future__ import annotations

from faulttree.draw.scene import Pen, Point, Scene

__all__ = ["HEIGHT", "MEANINGS", "draw_symbol", "input_depth"]

HEIGHT = 30.0

MEANINGS = {
    "or": "OR",
    "and": "AND",
    "atleast": "at least k of n",
    "xor": "exclusive OR",
    "not": "NOT",
    "basic": "basic event",
    "house": "house event",
    "undeveloped": "not developed",
    "transfer": "transfer",
}

# Outlines, from the point where the output leaves.
_SHIELD = (
    "MCCCZ",
    [(0, 0), (10, 4), (16, 13), (16, 30), (8, 24), (-8, 24), (-16, 30), (-16, 13), (-10, 4), (0, 0)],
)
_OUTLINES: dict[str, tuple[str, list[tuple[int, int]]]] = {
    "and": (
        "MCLLLCZ",
        [(0, 0), (8, 0), (15, 7), (15, 15), (15, 30), (-15, 30), (-15, 15), (-15, 7), (-8, 0), (0, 0)],
    ),
    "or": _SHIELD,
    "atleast": _SHIELD,
    "xor": (
        "MCCCZ",
        [(0, 0), (10, 4), (16, 11), (16, 25), (8, 19), (-8, 19), (-16, 25), (-16, 11), (-10, 4), (0, 0)],
    ),
    "not": ("MLLZ", [(0, 8), (13, 30), (-13, 30)]),
    "house": ("MLLLLZ", [(0, 0), (15, 11), (15, 30), (-15, 30), (-15, 11)]),
    "undeveloped": ("MLLLZ", [(0, 0), (21, 15), (0, 30), (-21, 15)]),
    "transfer": ("MLLZ", [(0, 0), (18, 30), (-18, 30)]),
}


def input_depth(kind: str) -> float:
    """Return how far below a gate's output its input line begins."""
    return 25.5 if kind in ("or", "atleast", "xor") else HEIGHT


def draw_symbol(scene: Scene, kind: str, top: Point, pen: Pen, scale: float = 1.0) -> None:
    """Draw one of the `MEANINGS` so that it hangs from `top`."""

    def placed(points: list[tuple[int, int]]) -> list[Point]:
        return [(top[0] + scale * x, top[1] + scale * y) for x, y in points]

    tag = f"symbol {kind}"
    if kind == "basic":
        scene.circle(placed([(0, 15)])[0], 15 * scale, pen, tag)
        return
    steps, points = _OUTLINES[kind]
    scene.path(steps, placed(points), pen, tag)
    if kind == "not":
        scene.circle(placed([(0, 4)])[0], 4 * scale, pen)
    elif kind == "xor":
        scene.path("MC", placed([(16, 30), (8, 24), (-8, 24), (-16, 30)]), pen._replace(fill=None))
    elif kind == "atleast" and scale < 1:
        scene.text(placed([(0, 16)])[0], "k", 13 * scale)
