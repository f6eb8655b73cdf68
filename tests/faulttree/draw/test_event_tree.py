"""Event trees and levels. Expected figures are closed forms."""

import itertools

import pytest
from drawings import having, parse, points, prose, texts, three_digits

import faulttree as ft
from eosa.levels import MultiLevelSystem
from faulttree.examples import example_path
from faulttree.model.event_trees import Path, Step


def rows(picture):
    groups = having(parse(picture), "sequence")
    return [texts(group) for group in sorted(groups, key=lambda group: float(group[0].get("y")))]


@pytest.mark.usefixtures("graphviz")
def test_functions_head_the_columns_and_sequences_stand_at_the_right():
    picture = ft.picture(example_path("leak"))
    heads = [texts(head)[0] for head in having(parse(picture), "head")]
    assert heads == ["leak", "isolation", "cooling", "Sequence", "End state", "Probability", "Frequency"]
    chances = [0.9 * 0.99, 0.1 * 0.95 * 0.99, 0.01 + 0.99 * 0.1 * 0.05]
    assert [row[:2] for row in rows(picture)] == [
        ["isolated", "safe"],
        ["cooled", "safe"],
        ["damage", "failure"],
    ]
    assert [list(map(float, row[2:])) for row in rows(picture)] == [three_digits([p, 2 * p]) for p in chances]


def test_success_goes_upward_whatever_the_order_in_the_model():
    sequences = {
        "bad": {"f": "fails", "g": "fails"},
        "saved": {"f": "fails", "g": "works"},
        "good": {"f": "works"},
    }
    picture = ft.picture(ft.EventTree("start", {"f": 0.1, "g": 0.2}, sequences))
    assert rows(picture) == [["good", "0.9"], ["saved", "0.08"], ["bad", "0.02"]]
    root = parse(picture)
    forks = sorted(points(fork)[0][0] for fork in having(root, "fork"))
    lefts = [points(head[0])[0][0] for head in having(root, "head")]
    assert lefts[1] <= forks[0] < lefts[2] <= forks[1] < lefts[3]


def test_a_sequence_with_several_paths_gives_its_probability_once():
    ways = [{"f": "fails"}, {"f": "works", "g": "fails"}]
    picture = ft.picture(ft.EventTree("start", {"f": 0.1, "g": 0.2}, {"bad": ways}))
    assert rows(picture) == [["bad", "0.28"], ["bad", "see above"]] and "several paths" in prose(picture)


def test_a_function_that_is_asked_twice_gets_a_second_column():
    steps = [Step("rain", "heavy", factors=[0.5]), Step("dike", "low", factors=[0.5]), Step("rain", "light")]
    picture = ft.picture(ft.EventTree.from_paths("storm", [Path("wet", steps)]))
    assert [texts(head)[0] for head in having(parse(picture), "head")][1:4] == ["rain", "dike", "rain"]


def test_a_large_tree_keeps_its_likeliest_sequences():
    states = itertools.product(["works", "fails"], repeat=7)
    sequences = {
        f"s{row.count('fails')}-{n}": dict(zip("abcdefg", row, strict=True)) for n, row in enumerate(states)
    }
    picture = ft.picture(ft.EventTree("start", dict.fromkeys("abcdefg", 0.1), sequences), limit=8)
    assert sorted(row[0][:2] for row in rows(picture)) == ["s0"] + ["s1"] * 7
    assert "128 paths" in picture.left_out[0]


@pytest.mark.usefixtures("graphviz")
def test_levels_draw_as_an_event_tree():
    def chances(failed):
        return {name: 0.5 if failed else {"a": 0.2, "b": 0.1}[name] for name in "ab" if name not in failed}

    pair = MultiLevelSystem(["a", "b"], chances)
    expected = [("intact", 0.72), ("intact", 0.09), ("collapse", 0.09), ("intact", 0.04), ("collapse", 0.04)]
    assert [(status, float(p)) for status, p in rows(ft.picture(pair))] == [*expected, ("collapse", 0.02)]
    assert {"Level 2", "a fails: 0.18", "b fails: 0.5", "a, b fail: 0.02"} <= set(
        texts(parse(ft.picture(pair)))
    )
    short = ft.picture(pair, limit=3)
    assert sum(float(p) for _, p in rows(short)) == pytest.approx(1) and "0.19 in all" in short.left_out[0]
