"""The view ``graph``: a network, a truss or a pile group at its true geometry."""

from __future__ import annotations

import cmath
import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from eosa.budget import checkpoint
from faulttree.analysis.system import System
from faulttree.draw import fittings
from faulttree.draw.choices import Choices
from faulttree.draw.fittings import freest, xy
from faulttree.draw.highlights import Highlights, highlights_of, listed, resolved, swatch
from faulttree.draw.lettering import LEADING, counted, figure, widest, wrap
from faulttree.draw.palette import BLUE, FAINT, GREY, INK, PALE, RED, WHITE, Scale, tint
from faulttree.draw.pictures import Picture
from faulttree.draw.placing import Room
from faulttree.draw.plans import (
    MOST_NODES,
    USUAL_NODES,
    Array,
    Link,
    Plan,
    distances_to,
    network_plan,
    pile_plan,
    truss_plan,
)
from faulttree.draw.scene import Box, Pen, Point, Scene, sample_line
from faulttree.graphs.networks import Network

__all__ = ["draw_graph"]

_TYPE = 8.0
_SMALLEST, _LARGEST = 400.0, 1500.0
_RADII = {"network": 7.0, "truss": 3.2, "foundation": 13.0}
_LOST, _MOVED = Pen(RED, 1.8, dash=(5.0, 3.5)), Pen(BLUE, 1.1)
_ALONG = (0.5, 0.29, 0.71, 0.36, 0.64, 0.22, 0.78)
_AROUND = [cmath.rect(1, math.radians(angle)) for angle in (-90, -45, -135, 90, 45, 135, 0, 180)]
_AROUND += [cmath.rect(1, math.radians(angle)) for angle in range(-112, 225, 45)]
_SAMPLES = 12
_MOST_RETRIED = 300
_CROWDED = 26.0


def draw_graph(subject: Any, choices: Choices) -> Picture:
    """Draw a `Network`, `Truss` or `Foundation`, or a truss or foundation with loads."""
    limit, geometry = choices.at_most(USUAL_NODES, MOST_NODES), getattr(subject, "geometry", None)
    if isinstance(subject, Network):
        plan = network_plan(subject, limit)
    else:
        plan = (truss_plan if hasattr(geometry, "joints") else pile_plan)(
            subject.geometry, set(subject.components), limit
        )
    chances: dict[Hashable, float] = {}
    if isinstance(subject, System):
        marks = highlights_of(subject, choices)
        if choices.show_probabilities:
            chances = dict(zip(subject.components, subject.chances()[0], strict=True))
            marks.notes.append("P is a component's probability of failure.")
    else:
        failed = None if choices.failed is None else resolved(choices.failed, subject.components)
        notes = [] if failed is None else [f"Taken as failed: {listed(failed)}."]
        marks = Highlights(failed, {}, "criticality", Scale(0, 0), notes)
    motion = None
    if marks.failed is not None:
        stands = not subject.fails(marks.failed) if geometry is None else geometry.stands(marks.failed)
        verdicts = ("The terminals are cut apart.", "The terminals stay connected.")
        if plan.kind == "foundation":
            stands = stands and not (isinstance(subject, System) and subject.fails(marks.failed))
            verdicts = ("The other piles do not hold the cap.", "The other piles hold the cap steady.")
        elif plan.kind == "truss":
            verdicts = ("What remains is a mechanism; its motion is magnified.", "What remains is rigid.")
            if mechanism := subject.geometry.mechanism(marks.failed):
                motion = np.array([mechanism.displacements[joint] for joint in plan.names]) @ plan.projection
        marks.notes.append(verdicts[stands])
    for roominess in (1.0, 1.3, 1.7):
        sketch = _Sketch(plan, marks, chances, motion, roominess)
        if not sketch.unlabelled or sketch.at_largest or len(plan.links) > _MOST_RETRIED:
            break
    if sketch.unlabelled:
        plan.left_out.append(
            f"There was no room for {counted(sketch.unlabelled, 'name')}. In the SVG, every element "
            "shows its name under the pointer; a smaller --limit draws a part at a greater scale."
        )
    title = f"{plan.kind.capitalize()}: {subject.name}"
    return Picture("graph", title, [sketch.scene], marks.notes + plan.notes, plan.left_out)


class _Sketch:
    """Draws a plan from the bottom layer up, and then puts the labels where there is room."""

    def __init__(
        self,
        plan: Plan,
        marks: Highlights,
        chances: dict[Hashable, float],
        motion: Array | None,
        roominess: float,
    ) -> None:
        self._plan, self._marks, self._chances = plan, marks, chances
        self._failed = marks.failed or frozenset()
        self.scene, self._room, self.unlabelled = Scene(), Room(), 0
        scale, spacing = self._scale(roominess)
        self.at_largest = scale * float(np.ptp(plan.points, axis=0).max()) > 0.99 * _LARGEST
        origin = plan.points.min(axis=0)
        self._array = (plan.points - origin) * scale
        self._points = [complex(*point) for point in self._array]
        self._radius = min(_RADII[plan.kind], max(1.5, 0.3 * spacing))
        self._size = min(1.0, max(0.4, spacing / 45))
        self._weight = self._size * min(1.0, max(0.25, 3 * len(plan.names) / (len(plan.links) or 1)))
        # Where elements crowd together, a name could not be told from its neighbour's.
        self._crowded = spacing < _CROWDED
        self._ways: dict[int, list[complex]] = defaultdict(list)
        self._captions: list[tuple[complex, str]] = []
        if plan.kind == "foundation" and self._footprint():
            self.scene.key.append((partial(swatch, PALE), "spanned by the piles that stand"))
        routes = self._routes()
        for link, route in zip(plan.links, routes, strict=True):
            self._link(link, route, faint=motion is not None)
        for number, held in plan.supports.items():
            self._support(number, held)
        for number, forces in plan.loads.items():
            self._loads(number, forces)
        if motion is not None:
            moved = self._mechanism(motion, min(30.0, max(8.0, 0.22 * spacing)))
            routes = [
                route if link.name in self._failed else [moved[link.tail], moved[link.head]]
                for link, route in zip(plan.links, routes, strict=True)
            ]
        for number in range(len(plan.names)):
            self._node(number)
        if plan.load_point is not None:
            at = xy(complex(*(plan.load_point - origin) * scale))
            fittings.load_point(self.scene, at)
            self._room.take(Box.around(at, 12, 12))
        self._label_all(routes)
        if plan.to_scale:
            fittings.scale_bar(self.scene, scale)
        self._explain(motion is not None)

    def _scale(self, roominess: float) -> tuple[float, float]:
        """Return the points to a unit of length that leave room for labels, and a short link's length."""
        from scipy.spatial import KDTree

        plan = self._plan
        points = plan.points - plan.points.min(axis=0)
        extent = float(points.max()) or 1.0
        if plan.kind == "foundation" or not plan.links:
            gaps = KDTree(points / extent).query(points / extent, k=2)[0][:, 1] * extent
        else:
            gaps = np.array([math.dist(points[link.tail], points[link.head]) for link in plan.links])
        gaps = gaps[(gaps > 0) & np.isfinite(gaps)]
        short = float(np.quantile(gaps, 0.15)) if len(gaps) else extent
        names = [link.name for link in plan.links if link.named] or plan.names
        widths = sorted(widest(self._lines(name), _TYPE) for name in names[:200])
        wanted = 46 + (1.1 if plan.kind == "foundation" else 2.0) * widths[3 * len(widths) // 4]
        least = max(_SMALLEST, 30 * math.sqrt(len(plan.links))) if plan.links else _SMALLEST / 2
        scale = min(roominess * max(wanted / short, least / extent), _LARGEST / extent)
        return scale, short * scale

    def _lines(self, name: Hashable, figures: bool = True) -> list[str]:
        lines = wrap(name, 90, _TYPE, most=4)
        if figures:
            lines += [f"P = {figure(self._chances[name])}"] if name in self._chances else []
            lines += self._marks.text(name, brief=not self._chances)
        return lines

    def _footprint(self) -> bool:
        """Shade the area that the standing piles span, if they span any."""
        from scipy.spatial import ConvexHull, QhullError

        standing = self._array[[name not in self._failed for name in self._plan.names]]
        try:
            corners = standing[ConvexHull(standing).vertices] if len(standing) > 2 else None
        except QhullError:
            return False
        if corners is not None:
            self.scene.polygon(list(map(tuple, corners.tolist())), Pen(None, fill=PALE), "footprint")
        return corners is not None

    def _routes(self) -> list[list[complex]]:
        """Return the way of each link: straight, unless it must bow past a node or a parallel link."""
        routes, used = [], defaultdict[tuple[int, int], set[int]](set)
        for link in self._plan.links:
            checkpoint("drawing the graph")
            first, last = sorted((link.tail, link.head))
            start, end, taken = self._points[first], self._points[last], used[first, last]
            if start == end:
                taken.add(len(taken))
                reach = self._radius + 3 + 6 * len(taken)
                turns = (cmath.rect(reach, 2 * math.pi * step / 24) for step in range(25))
                routes.append([start - 1j * reach + 1j * turn for turn in turns])
                continue
            distances = distances_to(self._array, self._array[first], self._array[last])
            distances[[first, last]] = math.inf
            near = self._array[distances < 130]
            bends = [bend for size in range(len(taken) + 4) for bend in (size, -size) if bend not in taken]
            # A member in space only seems to meet a joint, and must stay straight.
            solid = self._plan.kind == "truss" and len(self._plan.projection) == 3
            clear = (bend for bend in bends if solid or self._misses(_bowed(start, end, bend), near))
            taken.add(bend := next(clear, bends[0]))
            routes.append(_bowed(start, end, bend)[:: 1 if first == link.tail else -1])
        return routes

    def _misses(self, route: Sequence[complex], points: Array) -> bool:
        corners = np.array([xy(point) for point in route])
        pairs = pairwise(corners)
        return not len(points) or all(distances_to(points, *pair).min() > self._radius + 2 for pair in pairs)

    def _link(self, link: Link, route: list[complex], *, faint: bool) -> None:
        own = link.fallible
        lost = link.name in self._failed and own
        pen = Pen(FAINT if faint else INK if own else GREY, self._weight * (1.8 if own else 0.9))
        if lost:
            pen = _LOST
        elif own and (colour := self._marks.colour(link.name)):
            pen = Pen(
                colour, self._weight * (2.0 + 2.4 * self._marks.scale.share(self._marks.values[link.name]))
            )
        points = [xy(point) for point in route]
        with self.scene.group("link failed" if lost else "link", tip=str(link.name)):
            if pen.stroke not in (FAINT, INK, GREY, RED):
                self.scene.line(points, Pen(GREY, pen.width + 0.7))
            self.scene.line(points, pen)
            if self._plan.directed and self._points[link.tail] != self._points[link.head]:
                way = (route[-1] - route[-2]) / abs(route[-1] - route[-2])
                tip = route[-1] - way * (self._radius + 3 * (link.head in self._plan.terminals))
                self.scene.arrowhead(xy(tip - way), xy(tip), RED if lost else INK, 6 + 1.6 * pen.width)
                self._room.take(Box.around(xy(tip - 5 * way), 9, 9))
        self._room.take_line(points, link, pen.width + 1)
        self._ways[link.tail].append(route[1] - route[0])
        self._ways[link.head].append(route[-2] - route[-1])

    def _support(self, number: int, held: Array) -> None:
        at, size = self._points[number], held.shape[1]
        wanted = [1j, -1, 1, -1j]
        if size == 2 and len(held) == 1:
            way = complex(*held[0] @ self._plan.projection)
            wanted = sorted([way, -way], key=lambda way: (-round(way.imag, 6), way.real))
        way = freest(wanted, self._ways[number], 0.6)
        outline = fittings.support(self.scene, at, way, rolls=len(held) < size, size=self._size)
        self._room.take_line(outline, width=15 * self._size)
        self._ways[number].append(way)
        if size == 3 and len(held) < 3:
            axes = [
                axis for axis, share in zip("xyz", (held**2).sum(axis=0), strict=True) if share > 1 - 1e-9
            ]
            text = f"holds {', '.join(axes)}" if len(axes) == len(held) else "skew"
            self._captions.append((at + 18 * self._size * way, text))

    def _loads(self, number: int, forces: Iterable[tuple[str, Array]]) -> None:
        names = defaultdict(list)
        for name, force in forces:
            if way := complex(*force @ self._plan.projection):
                names[cmath.rect(1, round(cmath.phase(way), 3))].append(name)
        for way, alike in names.items():
            side = freest([-way, way], self._ways[number], 0.4)
            near, far = (self._points[number] + side * reach for reach in (self._radius + 2, 34 * self._size))
            ends = (xy(near), xy(far)) if side == way else (xy(far), xy(near))
            fittings.arrow(self.scene, *ends, Pen(GREY, 1.3), "load")
            self._room.take_line(ends, width=6)
            self._captions += [(far, ", ".join(alike))] * any(alike)

    def _mechanism(self, motion: Array, reach: float) -> list[complex]:
        reach /= float(np.hypot(*motion.T).max()) or 1.0
        moved = [point + reach * complex(*step) for point, step in zip(self._points, motion, strict=True)]
        with self.scene.group("mechanism"):
            for link in self._plan.links:
                if link.name not in self._failed:
                    ends = [xy(moved[link.tail]), xy(moved[link.head])]
                    self.scene.line(ends, _MOVED._replace(width=1.6 * self._size))
                    self._room.take_line(ends, link)
            for before, after in zip(self._points, moved, strict=True):
                if abs(after - before) > 2 * self._radius:
                    self.scene.line([xy(before), xy(after)], Pen(BLUE, 0.7, dash=(1.0, 1.5)))
                    self.scene.circle(xy(after), 0.8 * self._radius, Pen(None, fill=BLUE))
                    self._room.take_line([xy(before), xy(after)], width=2 * self._radius)
        return moved

    def _node(self, number: int) -> None:
        name, at, radius = self._plan.names[number], xy(self._points[number]), self._radius
        own = number in self._plan.fallible
        lost = own and name in self._failed
        pen = Pen(INK, 1.1, (own and self._marks.colour(name)) or WHITE)
        if lost:
            pen = Pen(RED, 1.8, tint(RED, 0.15))
        with self.scene.group("node failed" if lost else "node", tip=str(name)):
            if number in self._plan.terminals:
                self.scene.circle(at, radius + 3, Pen(INK, 1.1, WHITE), "terminal")
                radius += 3
            if self._plan.kind == "network" and own:
                side = self._radius * (1.4 if radius > self._radius else 2)
                self.scene.rectangle(Box.around(at, side, side), pen)
            else:
                self.scene.circle(
                    at, self._radius, pen if own or self._plan.kind == "truss" else Pen(INK, 1, FAINT)
                )
            if lost:
                fittings.cross(self.scene, at, 0.68 * self._radius, Pen(RED, 1.6))
        self._room.take(Box.around(at, 2 * radius, 2 * radius))

    def _label_all(self, routes: Sequence[Sequence[complex]]) -> None:
        plan = self._plan
        links = list(zip(plan.links, routes, strict=True))
        links.sort(
            key=lambda pair: (pair[0].name not in self._failed, -self._marks.values.get(pair[0].name, 0))
        )
        for link, route in links:
            lines = self._lines(link.name, link.fallible)
            if not link.named and link.name not in self._failed:  # its ends name it
                lines = lines[len(self._lines(link.name, False)) :]
            if lines and self._crowded and link.name not in self._failed:
                self.unlabelled += 1
            elif lines and self._points[link.tail] != self._points[link.head]:
                self._label_link(link, route, lines)
            elif lines:
                self._label_point(route[len(route) // 2], 1, lines)
        ends = plan.terminals if len(plan.terminals) < len(plan.names) else ()
        for number, name in enumerate(plan.names):
            reach = self._radius + 3 * (number in plan.terminals)
            lines = self._lines(name, number in self._plan.fallible)
            if self._crowded and not (name in self._failed or number in plan.supports or number in ends):
                self.unlabelled += 1
            else:
                self._label_point(self._points[number], reach, lines, bold=plan.kind != "foundation")
        for at, text in self._captions:
            self._label_point(at, 3, wrap(text, 90, _TYPE, most=3), colour=GREY)

    def _label_link(self, link: Link, route: Sequence[complex], lines: list[str]) -> None:
        width, height = widest(lines, _TYPE) + 8, LEADING * _TYPE * len(lines) + 3
        spots = []
        for share in _ALONG:
            step, part = divmod(share * (len(route) - 1), 1)
            way = route[int(step) + 1] - route[int(step)] or 1
            spots.append((route[int(step)] + part * way, 1j * way / abs(way)))
        way = route[-1] - route[0]
        hidden = min(width / (abs(way.real) or 1e-9), height / (abs(way.imag) or 1e-9))
        box = (
            self._room.find((xy(at) for at, _ in spots), width, height, link)
            if hidden < 0.55 or not way
            else None
        )
        beside = (
            xy(at + side * normal * (4 + (abs(normal.real) * width + abs(normal.imag) * height) / 2))
            for at, normal in spots[:3]
            for side in (-1, 1)
        )
        self._write(
            box or self._room.find(beside, width, height),
            lines,
            RED if link.name in self._failed else INK,
            False,
        )

    def _label_point(
        self, at: complex, reach: float, lines: list[str], *, bold: bool = False, colour: str = INK
    ) -> None:
        width, height = widest(lines, _TYPE, bold=bold) + 3, LEADING * _TYPE * len(lines)
        ways = _AROUND[3:] + _AROUND[:3] if self._plan.kind == "foundation" else _AROUND
        spots = (
            xy(
                at
                + way
                * (
                    gap
                    + min(
                        (reach + width / 2) / (abs(way.real) or 1e-9),
                        (reach + height / 2) / (abs(way.imag) or 1e-9),
                    )
                )
            )
            for gap in (2, 7, 13)
            for way in ways
        )
        self._write(self._room.find(spots, width, height), lines, colour, bold, ground=False)

    def _write(self, box: Box | None, lines: list[str], colour: str, bold: bool, ground: bool = True) -> None:
        if box is None:
            self.unlabelled += 1
            return
        with self.scene.group("label"):
            if ground:
                self.scene.rectangle(box, Pen(None, fill=WHITE), "ground", radius=3)
            self.scene.text(box.centre, lines, _TYPE, bold=bold, colour=colour)

    def _explain(self, moves: bool) -> None:
        plan, key = self._plan, self.scene.key
        if plan.terminals:
            key.append((_terminal, "terminal"))
        if plan.kind == "network" and plan.fallible:
            key.append((_block, "node that can fail"))
        if plan.kind == "foundation" and len(plan.fallible) < len(plan.names):
            key.append((_perfect, "never fails"))
        if not moves and not all(link.fallible for link in plan.links):
            key.append((partial(sample_line, Pen(GREY, 0.9)), "never fails"))
        if any(link.name in self._failed for link in plan.links):
            key.append((partial(sample_line, _LOST), "failed"))
        if any(plan.names[number] in self._failed for number in plan.fallible):
            key.append((partial(fittings.cross, reach=4, pen=Pen(RED, 1.6)), "failed"))
        if moves:
            key += [
                (partial(sample_line, Pen(FAINT, 1.8)), "at rest"),
                (partial(sample_line, _MOVED), "mechanism"),
            ]
        if plan.load_point is not None:
            key.append((fittings.load_point, "where the load acts"))
        self._marks.add_key(self.scene)


def _bowed(start: complex, end: complex, bend: int) -> list[complex]:
    if not bend:
        return [start, end]
    rise = 1j * (end - start) / abs(end - start) * bend * min(26, 0.22 * abs(end - start))
    shares = (step / (2 * _SAMPLES) for step in range(2 * _SAMPLES + 1))
    return [start + share * (end - start) + 4 * share * (1 - share) * rise for share in shares]


def _block(scene: Scene, at: Point) -> None:
    scene.rectangle(Box.around(at, 10, 10), Pen())


def _perfect(scene: Scene, at: Point) -> None:
    scene.circle(at, 5, Pen(fill=FAINT))


def _terminal(scene: Scene, at: Point) -> None:
    scene.circle(at, 6, Pen())
    scene.circle(at, 3.5, Pen(fill=FAINT))
