"""Overlapping subsystems. Expected figures come from enumeration."""

import itertools
import math

import pytest
from drawings import centre, extent, having, number, parse, prose, texts, three_digits, tip

import faulttree as ft
from faulttree.examples import example_path

CHANCES = {"a": 0.1, "b": 0.2, "c": 0.3, "d": 0.4, "e": 0.45}
SUBSYSTEMS = {
    "a | b": lambda s: s["a"] or s["b"],
    "b & c": lambda s: s["b"] and s["c"],
    "d ^ a": lambda s: s["d"] != s["a"],
    "e": lambda s: s["e"],
    "~c": lambda s: not s["c"],
}
SYSTEM = ft.System.fails_when("a & b | c & d | e", CHANCES)


def regions(count):
    found = {}
    for values in itertools.product([False, True], repeat=5):
        state = dict(zip(CHANCES, values, strict=True))
        letters = [
            letter
            for letter, holds in zip("ABCDE"[:count], SUBSYSTEMS.values(), strict=False)
            if holds(state)
        ]
        chance = math.prod(q if state[name] else 1 - q for name, q in CHANCES.items())
        found.setdefault(" and ".join(letters) + " only" if letters else "in none", []).append(chance)
    return {
        name: three_digits([sum(ps), len(ps), -sum(p / sum(ps) * math.log2(p / sum(ps)) for p in ps)])
        for name, ps in found.items()
    }


@pytest.mark.usefixtures("graphviz")
@pytest.mark.parametrize("count", [1, 2, 3])
def test_each_region_has_its_figures_and_lies_in_just_its_circles(count):
    root = parse(ft.picture(SYSTEM, subsystems=list(SUBSYSTEMS)[:count]))
    circles = dict(zip("ABC", having(root, "subsystem"), strict=False))
    stated = {}
    for region in having(root, "region"):
        if "no mode" not in (lines := texts(region)):
            stated[tip(region)] = [number(lines[-3]), int(lines[-2].split()[0]), number(lines[-1])]
        for text, (letter, circle) in itertools.product(region.iter("text"), circles.items()):
            radius = (extent(circle)[2] - extent(circle)[0]) / 2
            for reach in (-34, 34):
                end = float(text.get("x")) + reach, float(text.get("y")) - 3
                assert (math.dist(end, centre(circle)) < radius) == (letter in tip(region))
    assert stated == regions(count) and len(circles) == count


@pytest.mark.usefixtures("graphviz")
def test_more_than_three_make_an_upset_plot():
    picture = ft.picture(SYSTEM, subsystems=SUBSYSTEMS, limit=32)
    rows = having(parse(picture), "region")
    assert {tip(row): list(map(float, texts(row))) for row in rows} == regions(5) and not picture.left_out
    for row in rows:
        dots = [path.get("fill") != "#ffffff" for path in row.findall("path") if "C" in path.get("d")]
        assert dots == [letter in tip(row) for letter in "ABCDE"]
    lengths = [extent(bar)[2] for bar in having(parse(picture), "bar")]
    assert lengths == sorted(lengths, reverse=True)
    short = ft.picture(SYSTEM, subsystems=SUBSYSTEMS, limit=3)
    rest = sum(float(texts(row)[0]) for row in rows[3:])
    assert float(short.left_out[0].split()[3]) == pytest.approx(rest, rel=0.01)


def test_subsystems_come_from_the_model_or_from_its_limit_states():
    totals = having(parse(ft.picture(example_path("frame-modes"))), "total")
    assert list(map(tip, totals)) == ["first", "second", "third"]
    assert texts(totals[0])[1].startswith(f"P = {1.21e-3 + 7.69e-4 + 3.96e-6:.3g}, 3 modes")
    with pytest.warns(ft.AnalysisWarning, match="FORM"):
        picture = ft.picture(example_path("portal-frame"))
    assert list(map(tip, having(parse(picture), "total"))) == ["sway fails", "combined fails", "beam fails"]
    assert "Approximate, by FORM" in prose(picture) and f"Warning: {picture.warnings[0][:20]}" in prose(
        picture
    )


def test_subsystems_are_needed_and_must_be_of_one_system():
    with pytest.raises(ft.InputError, match="--subsystem"):
        ft.picture(SYSTEM, "venn")
    with pytest.raises(ft.InputError, match="system"):
        ft.picture([SYSTEM.modes().failure, ft.System.fails_when("a", 0.1).modes().failure])
