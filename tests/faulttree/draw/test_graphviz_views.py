"""The views that Graphviz lays out, with its program and with the copy in pygraphviz."""

import itertools
import math
import sys

import pytest
from drawings import (
    AWKWARD,
    centre,
    extent,
    having,
    inside,
    number,
    overlap,
    parse,
    points,
    prose,
    rendered_by_dot,
    texts,
    three_digits,
)

import faulttree as ft
from faulttree.examples import example_path


@pytest.mark.usefixtures("graphviz")
@pytest.mark.parametrize("logic", ["a | b & c", "a ^ b ^ c", "~(a & b) & (c | d)", "atleast(2, a, b, c, d)"])
def test_following_the_drawn_edges_decides_every_state(logic):
    system = ft.System.fails_when(logic, 0.1)
    root = parse(ft.picture(system, "bdd"))
    nodes = {
        centre(node.find("path")): texts(node)[0] for node in having(root, "node") + having(root, "terminal")
    }

    def node_at(point):
        return min(nodes, key=lambda other: math.dist(other, point))

    edges = {
        (node_at(points(edge)[0]), edge.get("stroke-dasharray") is None): node_at(points(edge)[-1])
        for edge in having(root, "edge")
    }
    for state in itertools.product([False, True], repeat=len(system.components)):
        failed, at = dict(zip(system.components, state, strict=True)), min(nodes, key=lambda point: point[1])
        while nodes[at] not in "01":
            at = edges[at, failed[nodes[at]]]
        assert (nodes[at] == "1") == system.fails(name for name in failed if failed[name])
    levels = {(name, round(y)) for (_, y), name in nodes.items() if name not in "01"}
    assert len(levels) == len({y for _, y in levels}) == len(system.components)


@pytest.mark.usefixtures("graphviz")
def test_parity_has_its_textbook_size_and_chances():
    """Without complement edges, parity takes 2n - 1 nodes. It holds with probability (1 - 0.8**n) / 2."""
    nodes = having(
        parse(ft.picture(ft.System.fails_when("a ^ b ^ c ^ d", 0.1), "bdd", show_probabilities=True)), "node"
    )
    assert len(nodes) == 7 and number(texts(nodes[0])[1]) == three_digits((1 - 0.8**4) / 2)


@pytest.mark.usefixtures("graphviz")
def test_a_large_diagram_shows_its_top_and_a_constant_its_terminal():
    """At least k of n takes k (n - k + 1) nodes, of which the first eight levels hold 36."""
    picture = ft.picture(ft.atleast(20, [ft.Event(n, 0.1) for n in range(40)]), "bdd")
    assert len(having(parse(picture), "node")) == 36 and len(having(parse(picture), "cut")) == 9
    assert "420 decision nodes" in prose(picture) and "--limit" in picture.left_out[0]
    never = parse(ft.picture(ft.System.fails_when("a & ~a", 0.1), "bdd"))
    assert [texts(end) for end in having(never, "terminal")] == [["0", "works"]]


def nesting(picture):
    """Return each head's or mode's lines, under the names of the boxes around it."""
    root = parse(picture)
    frames = list(map(extent, having(root, "part")))
    assert all(
        inside(a, b) or inside(b, a) or not overlap(a, b) for a, b in itertools.combinations(frames, 2)
    )

    def around(group):
        x, y = float(group.find("text").get("x")), float(group.find("text").get("y"))
        return [frame for frame in frames if inside((x, y, x, y), frame)]

    names = {around(head)[-1]: texts(head)[0] for head in having(root, "head")}
    found = {tuple(map(names.get, around(head))): texts(head)[1:] for head in having(root, "head")}
    return found | {
        (*map(names.get, around(mode)), texts(mode)[0]): texts(mode)[1:] for mode in having(root, "mode")
    }


@pytest.mark.usefixtures("graphviz")
def test_modes_lie_within_groups_within_statuses():
    """Two of three with q = 0.1, by enumeration."""
    boxes = nesting(ft.picture(ft.System.fails_when("atleast(2, a, b, c)", 0.1, name="s"), "partition"))
    entropy = -sum(p / 0.028 * math.log2(p / 0.028) for p in (0.009, 0.009, 0.009, 0.001))
    assert boxes["s", "failure"] == [f"P = 0.028, 4 modes, H = {entropy:.3g}"]
    assert boxes["s", "operational", "1 failed (O:2/3)"] == ["P = 0.243", "3 modes, H = 1.58"]
    assert boxes["s", "failure", "2 failed (F:2/3)", "a, c"] == ["P = 0.009"]
    assert sum(number(lines[0]) for path, lines in boxes.items() if len(path) == 4) == pytest.approx(1)
    assert len(boxes) == 1 + 2 + 4 + 8


@pytest.mark.usefixtures("graphviz")
def test_a_large_partition_counts_what_it_leaves_out():
    picture = ft.picture(
        ft.System(ft.atleast(3, [ft.Event(n, 0.01) for n in range(30)]), name="s"), "partition"
    )
    boxes = nesting(picture)
    assert ("s", "failure", "3 failed (F:3/30)", f"{math.comb(30, 3) - 3:,} more modes") in boxes
    assert ("s", "failure", "5 or more failed") in boxes and "--limit" in picture.left_out[0]


def test_a_partition_of_ones_own_is_drawn_as_given():
    modes = ft.System.fails_when("a & b", 0.5, name="s").modes()
    assert nesting(ft.picture(modes.partition("a", "status")))["s", "a", "failure", "a, b"] == ["P = 0.25"]


def test_the_modes_of_levels_are_named_by_their_route():
    assert "bar1 → bar2" in texts(parse(ft.picture(example_path("two-bars"), "partition")))


@pytest.mark.dot
@pytest.mark.parametrize("view", ["bdd", "partition"])
def test_graphviz_shows_the_names_in_the_dot_form_as_typed(view):
    source = ft.picture(ft.Gate.of("or", [ft.Event(name, 0.1) for name in AWKWARD]), view, limit=10).to_dot()
    assert set(AWKWARD) <= set(texts(rendered_by_dot(source)))


@pytest.mark.skipif(sys.platform == "win32", reason="needs a shell script")
def test_a_broken_dot_gives_way_to_pygraphviz(tmp_path, monkeypatch):
    (tmp_path / "dot").write_text("#!/bin/sh\nexit 1\n")
    (tmp_path / "dot").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert len(having(parse(ft.picture(example_path("cooling"), "bdd")), "node")) == 3
    monkeypatch.setitem(sys.modules, "pygraphviz", None)
    with pytest.raises(ft.NoAnswerError, match="pip install pygraphviz"):
        ft.picture(example_path("cooling"), "bdd")
