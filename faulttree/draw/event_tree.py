"""The view ``event-tree``: sequences, or levels of failure, from left to right with success upward."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from typing import TYPE_CHECKING

from faulttree.draw.choices import Choices
from faulttree.draw.highlights import listed
from faulttree.draw.lettering import LEADING, counted, figure, widest, wrap
from faulttree.draw.palette import FAINT, GREY, INK, PALE, RED
from faulttree.draw.pictures import Picture
from faulttree.draw.scene import DASHED, Box, Pen, Scene

if TYPE_CHECKING:
    from eosa.levels.results import Levels
    from faulttree.analysis.sequences import Sequences
    from faulttree.model.event_trees import Path

__all__ = ["draw_levels", "draw_sequences"]

_USUAL_PATHS, _USUAL_BRANCHES, _MOST_ROWS, _MOST_COLUMNS = 64, 24, 2000, 60
_TYPE, _SMALL, _PADDING = 8.5, 7.5, 6.0
_WIDEST_HEAD, _WIDEST_CELL = 96.0, 170.0
_UP = {"works", "success", "succeeds", "ok", "yes", "true", "available"}
_DOWN = {"fails", "failure", "failed", "fail", "no", "false", "unavailable"}


@dataclass(eq=False)
class _Branch:
    """A line of the tree, whose `text` stands in a column. One without branches ends in `cells`."""

    column: int
    text: str = ""
    branches: list[_Branch] = field(default_factory=list)
    cells: Sequence[str] = ()
    failure: bool = False
    dashed: bool = False

    def walk(self) -> list[_Branch]:
        found, stack = [], [self]
        while stack:
            found.append(stack.pop())
            stack += found[-1].branches[::-1]
        return found


def draw_sequences(results: Sequence[Sequences], choices: Choices) -> Picture:
    """Draw the first of the event trees or, on pages, all of them."""
    notes, left_out = ["Probabilities are exact, given the initiator."], list[str]()
    if results[0].time is not None:
        notes.append(f"The time is {results[0].time:g}.")
    drawn = results if choices.pages else results[:1]
    pages = [_sequences_page(result, choices, notes, left_out) for result in drawn]
    if others := [result.tree.initiator for result in results[len(drawn) :]]:
        left_out.append(f"The event trees of {listed(others)} are left out; --pages draws them all.")
    title = f"Event tree: {drawn[0].tree.initiator}" if len(drawn) == 1 else "Event trees"
    warnings = [warning for result in drawn for warning in result.warnings]
    return Picture("event-tree", title, pages, list(dict.fromkeys(notes)), left_out, warnings)


def draw_levels(result: Levels, choices: Choices) -> Picture:
    """Draw the likeliest routes from the undamaged structure to rest or collapse."""
    top = result.tree(limit=choices.at_most(_USUAL_BRANCHES, _MOST_ROWS))
    root = _Branch(0, "undamaged")
    pending, omitted, deepest = [(top, root)], 0.0, 1
    order = {"intact": 0, "transitive": 1, "collapse": 2}
    for state, line in pending:
        followed = state.level < _MOST_COLUMNS
        for mode in sorted(state.branches if followed else (), key=lambda mode: order[mode.status]):
            what = f"{listed(mode.lost)} fail{'s' * (len(mode.lost) == 1)}" if mode.lost else "all hold"
            branch = _Branch(mode.level, f"{what}: {figure(mode.conditional)}")
            branch.cells, branch.failure = (mode.status, figure(mode.probability)), mode.status == "collapse"
            line.branches.append(branch)
            deepest = max(deepest, mode.level)
            if mode.status == "transitive":
                pending.append((mode, branch))
        rest = state.left_out if line.branches else state.probability
        omitted += rest
        if not line.branches:
            line.cells = ("not followed", figure(rest))
        elif rest:
            text = f"others: {figure(rest / state.probability)}"
            line.branches.append(
                _Branch(state.level + 1, text, cells=("not shown", figure(rest)), dashed=True)
            )
    heads = [(result.name, None), *((f"Level {level}", None) for level in range(1, deepest + 1))]
    notes = ["Each branch says which members fail on its level, and its probability given the branch before."]
    left_out = [
        f"Routes of probability {figure(omitted)} in all are not followed to their end; --limit draws more."
    ]
    page = _page(root, heads, ["Outcome", "Probability"], None)
    title = f"Levels of failure: {result.name}"
    return Picture("event-tree", title, [page], notes, left_out * bool(omitted), result.warnings)


def _sequences_page(result: Sequences, choices: Choices, notes: list[str], left_out: list[str]) -> Scene:
    from faulttree.analysis.sequences import failed_sequences

    tree, limit = result.tree, choices.at_most(_USUAL_PATHS, _MOST_ROWS)
    kept = set(sorted(tree.paths, key=lambda path: -result[path.sequence].probability)[:limit])
    paths = [path for path in tree.paths if path in kept]
    if len(paths) < len(tree.paths):
        left_out.append(
            f"Of the {counted(len(tree.paths), 'path')} from {tree.initiator}, {len(paths):,} to the "
            "likeliest sequences are drawn. --limit draws more; 'faulttree analyze' lists every sequence."
        )
    columns = [function.name for function in tree.functions]
    routes = [_route(path, columns) for path in paths]
    used = sorted({column for route in routes for column, _ in route})
    places = {column: place for place, column in enumerate(used, 1)}
    root = _Branch(0, "" if result.frequency is None else f"frequency {figure(result.frequency)}")
    forks: dict[tuple[_Branch, int, str], _Branch] = {}
    ends: dict[_Branch, str] = {}
    for path, route in zip(paths, routes, strict=True):
        branch = root
        for column, state in route:
            key = branch, places[column], state
            if key not in forks:
                forks[key] = _Branch(*key[1:])
                branch.branches.append(forks[key])
            branch = forks[key]
        branch.branches.append(_Branch(len(used) + 1))
        ends[branch.branches[-1]] = path.sequence
    for branch in root.walk():
        branch.branches.sort(key=lambda fork: (fork.text.casefold() in _DOWN) - (fork.text.casefold() in _UP))
    states: dict[str, list[str]] = {}
    for end in tree.end_states:
        for name in end.sequences:
            states.setdefault(name, []).append(end.name)
    failing, seen = failed_sequences(tree) or set(), set()
    headings = ["Sequence", *["End state"] * bool(states), "Probability"]
    headings += ["Frequency"] * (result.frequency is not None)
    for branch in filter(ends.__contains__, root.walk()):
        outcome = result[ends[branch]]
        numbers = [figure(value) for value in (outcome.probability, outcome.frequency) if value is not None]
        if outcome.name in seen:
            numbers = ["see above"] * len(numbers)
            notes.append("Where several paths end in one sequence, the first gives the figures of them all.")
        seen.add(outcome.name)
        name = f"{outcome.name}: {outcome.label}" if outcome.label else outcome.name
        state = ", ".join(states[outcome.name]) if outcome.name in states else ""
        branch.cells, branch.failure = [name, *[state] * bool(states), *numbers], outcome.name in failing
    labels = {function.name: function.label for function in tree.functions}
    heads = [(tree.initiator, tree.label), *((columns[place], labels[columns[place]]) for place in used)]
    return _page(root, heads, headings, f"Event tree: {tree.initiator}")


def _route(path: Path, columns: list[str]) -> list[tuple[int, str]]:
    """Return the column and state of each fork. A function that is asked out of turn gets a new column."""
    route, start = [], 0
    for step in path.steps:
        if step.function is not None:
            try:
                start = columns.index(step.function, start) + 1
            except ValueError:
                columns.append(step.function)
                start = len(columns)
            route.append((start - 1, step.state or ""))
    return route


def _page(
    root: _Branch, heads: Sequence[tuple[str, str | None]], headings: Sequence[str], heading: str | None
) -> Scene:
    scene, branches = Scene(heading), root.walk()
    leaves = [branch for branch in branches if not branch.branches]
    texts = {branch: wrap(branch.text, _WIDEST_CELL, _SMALL, most=4) for branch in branches if branch.text}
    cells = {leaf: [wrap(cell, _WIDEST_CELL, _TYPE, most=6) for cell in leaf.cells] for leaf in leaves}
    titles = [
        (
            wrap(name, _WIDEST_HEAD, _TYPE, bold=True, most=6),
            wrap(label, _WIDEST_HEAD, _SMALL) if label else [],
        )
        for name, label in (*heads, *((text, None) for text in headings))
    ]
    widths = [max(44, widest(name, _TYPE, bold=True), widest(label, _SMALL)) for name, label in titles]
    for branch, lines in texts.items():
        widths[branch.column] = max(widths[branch.column], widest(lines, _SMALL) + 8)
    for leaf, row in cells.items():
        for place, lines in enumerate(row, len(heads)):
            widths[place] = max(widths[place], widest(lines, _TYPE, bold=leaf.failure))
    xs = [0.0, *accumulate(width + 2 * _PADDING for width in widths)]
    pitch = 12 + LEADING * _SMALL * max(map(len, texts.values()), default=1)
    ys, bottom = {}, 6.0
    for leaf in leaves:
        height = max(pitch, 6 + LEADING * _TYPE * max(map(len, cells[leaf])))
        ys[leaf], bottom = bottom + height / 2 + pitch / 4, bottom + height
    for branch in reversed(branches):
        if branch.branches:
            ys[branch] = (ys[branch.branches[0]] + ys[branch.branches[-1]]) / 2
    _columns(scene, titles, xs, len(heads), bottom + pitch / 4)
    starts = {root: 0.0}
    for branch in branches:
        y, pen = ys[branch], Pen(GREY if branch.dashed else INK, 1.2, dash=DASHED if branch.dashed else ())
        end = xs[min((fork.column for fork in branch.branches), default=len(heads))] + 4
        end = min(end, xs[len(heads)] - 4 * (len(branch.branches) > 1))
        scene.line([(starts[branch], y), (end, y)], pen, "branch")
        starts |= dict.fromkeys(branch.branches, end)
        if len(branch.branches) > 1:
            scene.line([(end, ys[branch.branches[0]]), (end, ys[branch.branches[-1]])], pen, "fork")
        if lines := texts.get(branch, []):
            at = xs[branch.column] + _PADDING + 4, y - 2 - LEADING * _SMALL * len(lines)
            scene.text(at, lines, _SMALL, anchor="start", colour=GREY, top=True)
        with scene.group("sequence"):
            for x, lines in zip(xs[len(heads) :], cells.get(branch, ()), strict=False):
                colour = RED if branch.failure else INK
                scene.text(
                    (x + _PADDING, y), lines, _TYPE, bold=branch.failure, anchor="start", colour=colour
                )
    return scene


def _columns(
    scene: Scene,
    titles: Sequence[tuple[list[str], list[str]]],
    xs: Sequence[float],
    forks: int,
    bottom: float,
) -> None:
    height = 2 * _PADDING + LEADING * max(_TYPE * len(name) + _SMALL * len(label) for name, label in titles)
    for place, (name, label) in enumerate(titles):
        left, right = xs[place : place + 2]
        with scene.group("head"):
            scene.rectangle(Box(left, -height, right, 0), Pen(GREY, 0.7, PALE))
            y = -(height + LEADING * (_TYPE * len(name) + _SMALL * len(label))) / 2
            if place < forks:
                y = scene.text(((left + right) / 2, y), name, _TYPE, bold=True, top=True)
                scene.text(((left + right) / 2, y), label, _SMALL, top=True)
            else:
                scene.text((left + _PADDING, y), name, _TYPE, bold=True, anchor="start", top=True)
        if place < forks:
            scene.line([(right, 0), (right, bottom)], Pen(FAINT, 0.5, dash=(1.5, 2.5)))
