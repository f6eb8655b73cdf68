"""Expected values are closed forms, or Žiha's pile figures as recomputed by enumeration."""

import csv
import io
import math
import shlex
import shutil

import pytest
from command_line import refusal, run

from faulttree.examples import example_path


@pytest.fixture(autouse=True)
def examples(tmp_path, monkeypatch):
    shutil.copytree(example_path("cooling").parent, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def command(line):
    return run(*shlex.split(line))


def rows(outcome):
    assert outcome.status == 0, outcome.err
    return list(csv.DictReader(io.StringIO(outcome.out)))


def test_solve_gives_the_design_for_programs_and_for_people():
    line = (
        "solve piles-5.toml --group pile=corner,centre --vary pile --reliability 0.99 --measure cost=5*pile"
    )
    found = command(f"{line} --json --base e").json
    assert (found["parameter"], found["target"]) == ("pile", {"reliability": 0.99})
    assert (found["value"], found["measures"]["cost"] / 5) == pytest.approx((0.933016,) * 2, abs=1e-6)
    assert found["redundancy"] == pytest.approx(1.6836 * math.log(2), abs=1e-4)
    assert float(rows(command(f"{line} --csv"))[0]["pile"]) == found["value"]
    assert f"{found['value']:.9g}" in command(line).out


def test_solve_heeds_set_top_and_bounds():
    line = (
        "solve cooling.toml --top pumps --set pump_b.probability=0.5 --vary pump_a.probability=0:1 --beta 3"
    )
    assert command(f"{line} --json").json["value"] == pytest.approx(2 * 1.349898e-3)


def test_a_sampled_solution_carries_its_interval(tmp_path):
    model = '[constants]\nR = 1\n[variables]\nS = { distribution = "normal", mean = 0, std = 1 }\n'
    (tmp_path / "bar.toml").write_text(model + '[limit_states]\ng = "R - S"\n')
    found = command("solve bar.toml --vary R --beta 2 --method sampling --seed 1 --json").json
    low, high = found["value_interval"]
    assert found["method"] == "sampling" and 1.95 < low < 2 < high < 2.05


def test_sweep_holds_the_reliability_and_keeps_unattainable_rows():
    line = "sweep piles-5.toml --vary corner=0.929,0.93,0.94,0.955 --hold centre --reliability 0.99"
    outcome = command(f"{line} --json")
    points = outcome.json["points"]
    assert [p["centre"] for p in points] == pytest.approx([None, 0.986786, 0.778922, 0.194020], abs=1e-6)
    assert [p["robustness"] for p in points] == pytest.approx([None, 1.9716, 3.1454, 3.0664], abs=1e-4)
    assert "1 of 4 points have no answer" in outcome.err and "attainable range" in points[0]["note"]
    assert "unattainable" in rows(command(f"{line} --csv"))[0]["note"]
    assert "0.778922" in command(line).out


def test_sweep_takes_even_and_logarithmic_ranges_in_a_grid(tmp_path):
    line = "sweep cooling.toml --top pumps --vary pump_a.probability=0.1:0.3:3"
    assert command(f"{line} --vary pump_b.probability=1e-4:1e-2:3:log -o out.csv").status == 0
    table = list(csv.DictReader((tmp_path / "out.csv").read_text(encoding="utf-8-sig").splitlines()))
    expected = [a * b for a in (0.1, 0.2, 0.3) for b in (1e-4, 1e-3, 1e-2)]
    assert [float(row["failure_probability"]) for row in table] == pytest.approx(expected)
    assert (table[4]["pump_a.probability"], table[4]["pump_b.probability"]) == ("0.2", "0.001")


def test_sweep_plots_its_curves(tmp_path):
    assert (
        command("sweep piles-5.toml --vary corner=0.929:0.95:4 --hold centre --plot curves.svg").status == 0
    )
    assert "robustness" in (tmp_path / "curves.svg").read_text(encoding="utf-8").lower()


def test_compare_warns_when_reliabilities_differ_and_can_make_them_equal():
    outcome = command("compare cooling.toml piles-5.toml two-bars.toml --json")
    assert not outcome.json["comparable"] and outcome.err.count("do not rank") == 1
    outcome = command("compare truss-10.toml piles-5.toml --vary *.reliability --reliability 0.99 --json")
    assert outcome.json["comparable"] and not outcome.err
    piles = outcome.json["designs"][1]
    assert (piles["name"], piles["robustness"]) == ("piles-5", pytest.approx(2.5234, abs=1e-4))


def test_compare_tells_designs_of_one_name_apart_by_their_files():
    shutil.copy("cooling.toml", "other.toml")
    designs = [row["design"] for row in rows(command("compare cooling.toml other.toml --csv"))]
    assert designs == ["cooling.toml", "other.toml"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve piles-5.toml --vary centre --reliability 0.999", "attainable range is 0.975423 to 0.991046"),
        ("solve piles-5.toml --vary center --reliability 0.99", "Did you mean 'centre'?"),
        ("solve piles-5.toml --vary centre", "Give a target"),
        ("solve piles-5.toml --reliability 0.99", "--vary"),
        ("solve piles-5.toml --vary centre --vary corner --beta 3", "--group"),
        ("solve piles-5.toml --vary centre=0.5 --beta 3", "NAME=LOW:HIGH"),
        ("solve piles-5.toml --vary centre --beta 3 --reliability 0.9", "not allowed with"),
        ("solve piles-5.toml --vary g --group g --beta 3", "NAME=A,B,C"),
        ("sweep piles-5.toml --vary centre", "NAME=START:STOP:COUNT"),
        ("sweep piles-5.toml --vary centre=0:1:3:log", "above 0"),
        ("sweep piles-5.toml --vary centre=0.5 --vary centre=0.6", "twice"),
        ("sweep piles-5.toml --vary centre=0.5 --reliability 0.9", "--hold"),
        ("sweep piles-5.toml --vary centre=0.5,1.5", "At centre = 1.5"),
        ("sweep piles-5.toml --vary centre=0.5 --measure weight", "no measure or parameter 'weight'"),
        ("sweep piles-5.toml --vary centre=0.5 --plot curves.doc", "curves.doc"),
        ("compare cooling.toml", "at least two"),
        ("compare cooling.toml piles-5.toml --reliability 0.9", "go together"),
        ("compare piles-5.toml cooling.toml --vary corner --beta 2", "cooling.toml"),
    ],
)
def test_bad_input_is_refused(line, message):
    assert message in refusal(*shlex.split(line))


@pytest.mark.parametrize(
    "line",
    [
        "sweep cooling.toml --vary pump_a.probability=0.1,0.2",
        "compare cooling.toml other.toml --vary pump_a.probability --reliability 0.999",
    ],
)
def test_headings_keep_the_underscores_of_parameters_and_measures(line):
    shutil.copy("cooling.toml", "other.toml")
    headings = command(f"{line} --measure relative_robustness").out.splitlines()[1]
    assert all(name in headings for name in ("pump_a.probability", "relative_robustness"))
    assert "failure probability" in headings
