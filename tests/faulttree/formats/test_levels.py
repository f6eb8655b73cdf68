"""Levels from model files, and through the command line."""

import json
import subprocess
import sys

import pytest
from scipy.special import ndtr

from eosa import InputError
from faulttree.examples import example_path
from faulttree.formats.document import parse_document
from faulttree.formats.levels import has_levels, read_levels
from faulttree.formats.load import load

SHARING = """[load_sharing]
load = 10
[load_sharing.members]
a = { area = 2, strength = 3 }
"""
TRUSS = """[truss]
strength = { distribution = "normal", mean = 8, std = 1 }
[truss.joints]
A = { pos = [0, 0], support = "xy" }
B = { pos = [8, 0], support = "y" }
C = { pos = [4, 3], load = [0, -12] }
[truss.members]
AB = { ends = ["A", "B"], area = 2 }
AC = { ends = ["A", "C"], area = 3 }
BC = { ends = ["B", "C"], area = 4 }
"""
PILES = """[foundation]
load = 100
load_pos = [1, 2]
[foundation.piles]
a = { pos = [0, 0], strength = 50 }
b = { pos = [4, 0], strength = 60 }
c = { pos = [0, 5], strength = 70 }
"""
SNOW = '[truss.loads]\nsnow = { distribution = "normal", mean = "2 * w", std = 1 }\n[constants]\nw = 3\n'


def read(text):
    root = parse_document(text, file="m.toml")
    assert has_levels(root)
    return read_levels(root)


@pytest.mark.parametrize(
    "text",
    [
        TRUSS,
        TRUSS.replace("[0, -12]", '[0, { distribution = "normal", mean = -12, std = 2 }]'),
        TRUSS.replace("[0, -12]", "{ snow = [0, -2] }") + SNOW,
        TRUSS.replace("[0, -12]", '{ snow = [0, -1], own = [0, "-w"] }')
        + SNOW.replace("snow", "own = 2\nsnow"),
    ],
)
def test_each_way_to_write_a_joint_load(text):
    assert read(text).forces() == pytest.approx({"AB": 8, "AC": -10, "BC": -10})  # by the method of joints


def test_a_member_overrides_the_common_value():
    truss = read(TRUSS.replace("area = 2", "area = 2, strength = 3").replace("[truss]", "[truss]\narea = 9"))
    assert truss.failure_probabilities() == pytest.approx({"AB": 1, "AC": ndtr(10 / 3 - 8), "BC": ndtr(-5.5)})


def test_piles_and_the_default_dependence():
    group = read(PILES)
    assert group.forces() == pytest.approx({"a": 35, "b": 25, "c": 40})  # by the lever rule
    assert group.dependence == read(SHARING).dependence == read(TRUSS).dependence == "shared"


@pytest.mark.parametrize("name", ["truss-10", "foundation-9", "bridge"])
def test_models_with_probabilities_have_no_levels(name):
    assert load(example_path(name)).kind == "graph"


def test_plain_capacities_are_not_levels():
    assert not has_levels(parse_document(PILES.replace("strength", "probability = 0.1, capacity")))


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (SHARING, "load = 10", "", r"load is missing \(m.toml, line 1"),
        (SHARING, "area = 2, ", "", r"area of 'a' is missing \(m.toml, line 4"),
        (SHARING, "area = 2", "area = -2", "area of 'a' is -2"),
        (SHARING, ", strength = 3", "", "strength of 'a' is missing"),
        (SHARING, "strength", "strenght", "Did you mean 'strength'"),
        (SHARING, "= 3", '= { distribution = "normal", mean = 3 }', r"'std'.*line 4"),
        (SHARING, "load = 10", 'load = 10\ndependence = "share"', r"Did you mean 'shared'.*line 3"),
        (SHARING, "a = { area = 2, strength = 3 }", "", "needs members"),
        (SHARING, "[load_sharing]\n", "[truss]\n[load_sharing]\n", "exactly one of"),
        (TRUSS, ", area = 3", "", r"area of 'AC' is missing \(m.toml, line 9"),
        (TRUSS, "area = 3", "area = 3, modulus = 2", "modulus of 'AB' is missing"),
        (TRUSS, "area = 3", "area = 3, reliability = 0.9", r"'AC' has a reliability.*line 9"),
        (TRUSS, "area = 3", "area = 3, compression_ratio = 0", "compression_ratio of 'AC' is 0"),
        (TRUSS, ", load = [0, -12]", "", "no load that its members carry"),
        (TRUSS, "load = [0, -12]", 'load = [0, -12], support = "xy"', "no load that its members carry"),
        (TRUSS, "[0, -12]", "-12", r"give its 2 parts.*line 6"),
        (TRUSS, "[0, -12]", "[0, 0, -12]", "give its 2 parts"),
        (TRUSS, "[0, -12]", "[0, nan]", "finite"),
        (TRUSS, "[0, -12]", '{ distribution = "normal", mean = 1, std = 1 }', "needs a direction"),
        (TRUSS + SNOW, "[0, -12]", "{ snwo = [0, -1] }", r"Did you mean 'snow'.*line 6"),
        (TRUSS + SNOW, "[0, -12]", "{ snow = [-1] }", "give 2 finite numbers"),
        (TRUSS + SNOW, "[0, -12]", "[0, -1]", "'snow' acts on no joint"),
        (TRUSS, ', support = "y"', "", "mechanism"),
        (PILES, "load = 100", "", "load is missing"),
        (PILES, "load_pos = [1, 2]", "", "needs load_pos"),
        (PILES, ", strength = 60", "", r"strength of 'b' is missing \(m.toml, line 6"),
        (PILES, "strength = 60", "capacity = 60", "'strength' instead"),
        (PILES, "strength = 60", "strength = 60, stiffness = 2", "stiffness of 'a' is missing"),
    ],
)
def test_broken_models_name_cause_and_place(text, old, new, message):
    assert old in text
    with pytest.raises(InputError, match=message) as caught:
        read(text.replace(old, new))
    assert caught.value.place.startswith("m.toml")


@pytest.mark.parametrize("name", ["loaded-truss", "loaded-piles"])
@pytest.mark.parametrize("dependence", ["shared", "independent"])
def test_bundled_structures_are_analysed_under_both_dependences(name, dependence, tmp_path):
    text = example_path(name).read_text(encoding="utf-8")
    path = tmp_path / "m.toml"
    path.write_text(text.replace("\nstrength", f'\ndependence = "{dependence}"\nstrength'), encoding="utf-8")
    record = load(path).analyze(by_failures=True).summaries[0].record
    assert record["dependence"] == dependence
    assert sum(level["collapse"] for level in record["levels"]) == pytest.approx(
        record["failure_probability"]
    )
    assert record["eosa"]["robustness"] == pytest.approx(record["levels"][-1]["robustness"])
    by_failures = sum(group["failure"]["probability"] for group in record["by_failures"])
    assert by_failures == pytest.approx(record["failure_probability"])


def test_the_command_reports_the_levels_and_what_a_cut_leaves_out():
    command = [
        sys.executable,
        "-m",
        "faulttree",
        "analyze",
        example_path("two-bars"),
        "--max-depth",
        "1",
        "--json",
    ]
    run = subprocess.run(command, capture_output=True, encoding="utf-8", check=True)
    (record,) = json.loads(run.stdout)["results"]
    (level,) = record["levels"]
    assert level["entropy"] == pytest.approx(0.00116325, abs=5e-9)  # the paper's, recomputed
    assert record["left_out"] == level["transitive"]
    assert record["interval"][0] < 2.12e-5 < record["interval"][1]
    assert [branch["lost"] for branch in record["tree"]] == [[], [], ["bar1"], ["bar2"], ["bar1", "bar2"]]
    assert "not followed to their end" in run.stderr
