import math
import pickle
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
from scipy.optimize import brentq

import faulttree as ft
from eosa import AnalysisWarning, InputError, design
from faulttree.examples import example_path
from faulttree.formats.shortcuts import find_shortcut

# `q` and `r` reach only probabilities; `shift` moves the load, and so changes the logic.
PILES = """
[constants]
q = 0.1
r = "1 - q"
shift = 0

[foundation]
tension = false
load_pos = ["shift", 0]

[foundation.piles]
a = { pos = [1, 1], reliability = "r" }
b = { pos = [1, -1], probability = "q" }
c = { pos = [-1, 1], probability = "q^2" }
d = { pos = [-1, -1], probability = 0.2 }
"""


def example(name):
    return ft.load(example_path(name))


@pytest.fixture
def piles(tmp_path):
    (tmp_path / "piles.toml").write_text(PILES)
    return ft.load(tmp_path / "piles.toml")


@pytest.mark.parametrize(
    ("name", "settings", "parameter", "target", "expected"),
    [
        ("cooling", {}, "pump_a.probability", 1e-3, (1 - 0.999 / 0.9999) / 0.03),
        ("cooling", {"top": "pumps"}, "pump_?.probability", 1e-20, 1e-10),
        ("leak", {}, "events.valve", 0.02, 0.01 / 0.99 / 0.05),
        ("leak", {"top": "damage"}, "events.valve", 0.02, 0.01 / 0.99 / 0.05),
        ("frame-modes", {}, "modes.E1.probability", 4.5e-3, 4.5e-3 - 3.45296e-3),
        ("truss-10", {}, "*.reliability", 0.01, brentq(lambda r: r**9 * (6 - 5 * r) - 0.99, 0.9, 1)),
    ],
)
@pytest.mark.filterwarnings("ignore:The system is incomplete")
def test_logic_trees_tables_and_graphs_are_solved_to_their_closed_forms(
    name, settings, parameter, target, expected
):
    found = design.solve(example(name).parametric(**settings), parameter, failure_probability=target)
    assert found.value == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("name", "settings", "parameter"),
    [("portal-frame", {"partition": "pairwise"}, "h"), ("two-bars", {}, "load_sharing.load.mean")],
)
@pytest.mark.filterwarnings("ignore:A sample confirms")
def test_a_solution_of_limit_states_or_levels_stands_a_separate_analysis(name, settings, parameter):
    build = example(name).parametric(**settings)
    found = design.solve(build, parameter, failure_probability=1e-3)
    record = build.at(found.parameters).analyze(**settings).record["results"][0]
    assert record["failure_probability"] == pytest.approx(1e-3, rel=1e-7)
    assert (found.robustness, found.method) == (pytest.approx(record["eosa"]["robustness"]), record["method"])


def test_the_mission_time_is_a_parameter():
    system = ft.System(ft.Event("a", rate=1e-4) | ft.Event("b", rate=3e-4))
    found = design.solve(ft.ParametricModel(system), "time", reliability=0.99)
    assert found.value == pytest.approx(-math.log(0.99) / 4e-4)
    rate = design.solve(ft.ParametricModel(system.at_time(10)), "*.rate", reliability=0.99)
    assert rate.value == pytest.approx(-math.log(0.99) / 20)


@pytest.mark.parametrize("name", ["piles-5", "truss-10", "bridge"])
def test_changing_only_probabilities_reuses_the_diagram(name):
    build = example(name).parametric()
    first, second = (build({"*.probability": q}) for q in (0.1, 0.2))
    assert first.diagram() is second.diagram() and first.reliability() > second.reliability()


@pytest.mark.parametrize(
    ("values", "short"),
    [
        ({"q": 0.3}, True),
        ({"r": 0.6}, True),
        ({"q": 0.3, "a.probability": 0.01, "foundation.piles.d.probability": 0.5}, True),
        ({"q": 0.3, "shift": 0.5}, False),
        ({"foundation.piles.a.pos.0": 3}, False),
    ],
)
def test_the_short_cut_equals_reading_the_file_again_and_is_taken_only_for_event_data(piles, values, short):
    assert (find_shortcut(piles, list(values), ft.Options()) is not None) == short
    quick, slow = piles.parametric()(values), piles.with_parameters(values).system()
    assert (quick.chances(), quick.reliability()) == (slow.chances(), slow.reliability())


def test_a_bad_value_is_refused_with_its_place_in_the_file(piles):
    with pytest.raises(InputError, match=r"At q = 1\.5: .*piles\.toml, line"):
        design.sweep(piles, {"q": [0.5, 1.5]})


def test_a_measure_sees_the_constants_as_the_parameters_have_changed_them(piles):
    assert design.sweep(piles, {"q": [0.2, 0.3]}, measures=["2 * r"])["2 * r"] == pytest.approx([1.6, 1.4])


def test_the_present_reliability_is_held_by_default():
    table = design.sweep(example("cooling"), {"pump_a.probability": [0.01, 0.06]}, hold="pump_b.probability")
    assert table["pump_b.probability"] == pytest.approx([0.06, 0.01])


def test_exact_derivatives_equal_central_differences(piles):
    build, point = piles.parametric(), {"q": 0.15, "d.reliability": 0.7}
    exact = build.derivatives(point, math.e)
    assert len(exact) == 5
    for name, value in point.items():
        low, high = (design.evaluate(build, {**point, name: value + h}, base=math.e) for h in (-1e-6, 1e-6))
        for figure, slopes in exact.items():
            assert slopes[name] == pytest.approx((high[figure] - low[figure]) / 2e-6, rel=1e-6)
    assert build.derivatives({"shift": 0}, 2) is None
    assert example("two-bars").parametric().derivatives({"a1": 4000}, 2) is None


def test_all_ten_members_of_the_truss_are_optimised_with_exact_derivatives():
    bounds = {f"m{i}.probability": (1e-7, 0.1) for i in range(1, 11)}
    best = design.optimize(
        example("truss-10"), bounds, maximize="robustness", constraints="reliability == 0.99", starts=2
    )
    # The peak of Žiha's two-group study, recomputed by enumeration, is also that of ten free members.
    assert list(best.parameters.values()) == pytest.approx([1 - 0.99931] * 4 + [0.0227] * 6, rel=0.01)
    assert best.exact_derivatives and best.agreeing == 2


@pytest.mark.filterwarnings("ignore:A sample confirms")
def test_limit_states_are_optimised_unchecked_and_checked_at_the_end():
    best = design.optimize(
        example("portal-frame"), {"h": (3, 7)}, maximize="h", constraints="beta >= 3", starts=1
    )
    assert best.failure_probability == pytest.approx(1.349898e-3, rel=1e-4) and best.result.check.agrees


def test_processes_give_the_serial_numbers(piles):
    build = pickle.loads(pickle.dumps(piles.parametric()))
    values, hold = {"q": np.linspace(0.05, 0.12, 70)}, {"hold": "d.probability"}
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as executor:
        assert design.sweep(build, values, **hold, executor=executor) == design.sweep(build, values, **hold)


def test_a_truncated_truss_says_so():
    girder = ft.truss(ft.cross_braced_girder(4, probability=0.05), max_order=1)
    with pytest.warns(AnalysisWarning, match="not judged"):
        found = design.evaluate(ft.ParametricModel(girder))
    assert found.method == "truncated" and found.left_out == girder.left_out() > 0


def test_an_option_of_another_kind_is_not_dropped_in_silence():
    with pytest.warns(AnalysisWarning, match="--partition has no effect on 'cooling'"):
        example("cooling").parametric(partition="pairwise")


@pytest.mark.parametrize(
    ("settings", "names", "message"),
    [
        ({}, ["cornr"], "no parameter 'cornr'. Did you mean 'corner'"),
        ({}, ["x*.reliability"], "no parameter"),
        ({}, ["*.reliability", "p3.probability"], "both set"),
        ({"groups": {"corner": ["p1.reliability"]}}, ["corner"], "name of a parameter"),
        ({"groups": {"g": []}}, ["g"], "lists no parameter"),
        ({"groups": {"g": ["p9.reliability"]}}, ["g"], "no parameter 'p9.reliability'"),
        ({"groups": {"g": ["time", "corner"]}}, ["g"], "mission time"),
        ({"method": "form"}, ["corner"], "does not suit"),
        ({"metod": "exact"}, ["corner"], "Did you mean 'method'"),
    ],
)
def test_bad_input_is_refused(settings, names, message):
    with pytest.raises(InputError, match=message):
        design.sweep(example("piles-5").parametric(**settings), {name: [0.9] for name in names})


def test_an_event_tree_without_failure_asks_for_a_sequence(tmp_path):
    (tmp_path / "m.toml").write_text(example_path("leak").read_text().partition("[event_tree.end_states]")[0])
    with pytest.raises(InputError, match="--top"):
        design.evaluate(ft.load(tmp_path / "m.toml"))
