"""The view ``venn``: up to three overlapping subsystems as circles, and more as an UpSet plot."""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Sequence
from string import ascii_uppercase

from eosa import Subsystem
from eosa.budget import checkpoint
from eosa.subsystems import require_one_system
from faulttree.draw.choices import Choices
from faulttree.draw.highlights import listed
from faulttree.draw.lettering import counted, figure, unit, widest, wrap
from faulttree.draw.mode_words import figures_of
from faulttree.draw.palette import BLUE, FAINT, GREY, INK, PALE, SERIES, WHITE
from faulttree.draw.pictures import Picture
from faulttree.draw.scene import Anchor, Box, Pen, Point, Scene

__all__ = ["draw_venn"]

_USUAL_REGIONS, _MOST_REGIONS, _MOST_SPLITS = 20, 256, 4000
_RADIUS = 124.0
_TYPE, _ROW, _COLUMN, _BAR = 8.5, 17.0, 17.0, 190.0
_DASHES = ((), (7.0, 3.0), (1.5, 2.5))
# For one, two and three circles: their centres, and where the text of each region stands.
_CENTRES: dict[int, list[Point]] = {
    1: [(0, 0)],
    2: [(-62, 0), (62, 0)],
    3: [(-62, -36), (62, -36), (0, 72)],
}
_PLACES: dict[int, dict[str, Point]] = {
    1: {"A": (0, 0)},
    2: {"A": (-122, 0), "B": (122, 0), "AB": (0, 0)},
    3: {
        "A": (-122, -66),
        "B": (122, -66),
        "C": (0, 136),
        "AB": (0, -78),
        "AC": (-74, 52),
        "BC": (74, 52),
        "ABC": (0, -4),
    },
}


def draw_venn(whole: Subsystem, parts: Sequence[Subsystem], choices: Choices, *, base: float) -> Picture:
    """Draw the regions into which some subsystems divide the whole."""
    require_one_system([whole, *parts])
    notes = [
        f"P is the probability of a region, and H the entropy of its modes given the region, in {unit(base)}."
    ]
    left_out = []
    if others := [part.name for part in parts[len(ascii_uppercase) :]]:
        left_out.append(f"The subsystems {listed(others)} are left out; choose some with --subsystem.")
    lettered, scene = dict(zip(ascii_uppercase, parts, strict=False)), Scene()
    if len(parts) <= len(_CENTRES):
        regions, _ = _regions(whole, lettered, 2 ** len(parts))
        _circles(scene, lettered, regions, base)
        notes.append("Areas are not to scale.")
    else:
        regions, rest = _regions(whole, lettered, choices.at_most(_USUAL_REGIONS, _MOST_REGIONS))
        _upset(scene, "".join(lettered), regions, base)
        notes.append("Each row holds the modes that lie in just the subsystems with a filled dot.")
        if rest:
            chance = figure(math.fsum(part.probability() for part in rest))
            left_out.append(f"Regions of probability {chance} in all are left out; --limit draws more.")
    _list_subsystems(scene, lettered, base)
    return Picture("venn", f"Subsystems: {whole.name}", [scene], notes, left_out)


def _regions(
    whole: Subsystem, parts: dict[str, Subsystem], limit: int
) -> tuple[dict[str, Subsystem], list[Subsystem]]:
    """Return the likeliest regions that hold a mode, by the letters of their subsystems, and what remains."""
    letters, tickets = list(parts), itertools.count()
    heap = [(0.0, 0, next(tickets), "", whole)]
    regions: dict[str, Subsystem] = {}
    for _ in range(_MOST_SPLITS):
        if not heap or len(regions) == limit:
            break
        checkpoint("intersecting subsystems")
        _, undecided, _, inside, modes = heapq.heappop(heap)
        if -undecided == len(letters):
            regions[inside] = modes
            continue
        letter = letters[-undecided]
        for name, half in ((inside + letter, modes & parts[letter]), (inside, modes - parts[letter])):
            if half.count():
                heapq.heappush(heap, (-half.log_probability(), undecided - 1, next(tickets), name, half))
    return regions, [entry[-1] for entry in heap]


def _circles(scene: Scene, letters: dict[str, Subsystem], regions: dict[str, Subsystem], base: float) -> None:
    centres = _CENTRES[len(letters)]
    frame = Box(
        -240, centres[0][1] - _RADIUS - 16, 240, centres[-1][1] + _RADIUS + 30 * (len(letters) < 3) + 16
    )
    scene.rectangle(frame, Pen(GREY, 0.7), radius=5)
    for centre, colour in zip(centres, SERIES, strict=False):
        scene.circle(centre, _RADIUS, Pen(None, fill=colour, opacity=0.11))
    for letter, (x, y), colour, dash in zip(letters, centres, SERIES, _DASHES, strict=False):
        scene.circle((x, y), _RADIUS, Pen(colour, 1.5, dash=dash), "subsystem")
        side, down = (-1 if letter == "A" else 1), (1 if letter == "C" else -1)
        anchor: Anchor = "end" if side < 0 else "start"
        x, y = x + side * 0.76 * _RADIUS, y + down * (0.86 if down > 0 else 0.78) * _RADIUS
        scene.text((x, y - 7), letter, 13, bold=True, anchor=anchor, colour=colour)
        if len(lines := wrap(letters[letter].name, 62, _TYPE)) == 1:  # a longer one stands in the list only
            scene.text((x + side * 8 * (down < 0), y + 7), lines, _TYPE, anchor=anchor)
    for name, at in {**_PLACES[len(letters)], "": (frame.left + 52, frame.bottom - 30)}.items():
        lines = figures_of(regions[name], base) if name in regions else ["no mode"]
        lines = lines if name else ["in none:", *lines]
        size = min(_TYPE, 68 / widest(lines, 1))
        with scene.group("region", tip=" and ".join(name) + " only" if name else "in none"):
            scene.text(at, lines, size, colour=INK if name in regions else GREY)


def _upset(scene: Scene, letters: str, regions: dict[str, Subsystem], base: float) -> None:
    exponents = [each for part in regions.values() if (each := part.log_probability(base=10)) > -math.inf]
    low = math.ceil(min(exponents, default=0)) - 1
    start, bottom = _COLUMN * len(letters) + 10, _ROW * len(regions)
    xs = [start + _BAR + 16, start + _BAR + 130, start + _BAR + 182]
    for row in range(0, len(regions), 2):
        scene.rectangle(Box(0, _ROW * row, xs[-1] + 6, _ROW * (row + 1)), Pen(None, fill=PALE))
    for column, letter in enumerate(letters):
        scene.text((_COLUMN * (column + 0.5), -9), letter, 9, bold=True)
    scene.text((start, -9), "probability (log scale)", _TYPE, bold=True, anchor="start")
    for x, heading in zip(xs, ("P", "modes", "H"), strict=True):
        scene.text((x, -9), heading, _TYPE, bold=True, anchor="start" if heading == "P" else "end")
    for exponent in range(0, low - 1, -math.ceil(-low / 5)):
        x = start + _BAR * (1 - exponent / low)
        scene.line([(x, 0), (x, bottom + 3)], Pen(FAINT, 0.5))
        scene.text((x, bottom + 10), f"1e{exponent}" if exponent else "1", 7.5, colour=GREY)
    for row, (name, part) in enumerate(regions.items()):
        y = _ROW * (row + 0.5)
        with scene.group("region", tip=" and ".join(name) + " only" if name else "in none"):
            dots = {letter: (_COLUMN * (column + 0.5), y) for column, letter in enumerate(letters)}
            if len(name) > 1:
                scene.line([dots[name[0]], dots[name[-1]]], Pen(INK, 1.4))
            for letter, at in dots.items():
                scene.circle(at, 4, Pen(fill=INK) if letter in name else Pen(FAINT, 0.8, WHITE))
            length = _BAR * max(0.0, 1 - part.log_probability(base=10) / low)
            scene.rectangle(Box(start, y - 5, start + length, y + 5), Pen(None, fill=BLUE), "bar")
            probability, _, entropy = (text.partition("= ")[2] for text in figures_of(part, base))
            scene.text((xs[0], y), probability, _TYPE, anchor="start")
            scene.text((xs[1], y), counted(part.count()), _TYPE, anchor="end")
            scene.text((xs[2], y), entropy, _TYPE, anchor="end")


def _list_subsystems(scene: Scene, parts: dict[str, Subsystem], base: float) -> None:
    box = scene.bounds()
    y = box.bottom + 10
    totals = {letter: ", ".join(figures_of(part, base)) for letter, part in parts.items()}
    room = box.width - 34 - widest(totals.values(), _TYPE)
    for letter, part in parts.items():
        with scene.group("total", tip=part.name):
            scene.text((box.left + 2, y), letter, _TYPE, bold=True, anchor="start", top=True)
            scene.text((box.right - 2, y), totals[letter], _TYPE, anchor="end", top=True)
            y = (
                scene.text((box.left + 18, y), wrap(part.name, room, _TYPE), _TYPE, anchor="start", top=True)
                + 3
            )
