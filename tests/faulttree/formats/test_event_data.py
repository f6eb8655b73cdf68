"""Event data that could be misread or dropped must give the closed form, a warning or a refusal."""

import math

import openpyxl
import pytest
from command_line import refusal, run

import faulttree as ft
from eosa import AnalysisWarning, InputError

REPAIRED = 'fails_when = "a"\nevents.a.probability = { law = "repairable", rate = 1e-3, repair_rate = 0.1 }'
SHARED = """
fails_when = "a & b"
parameters.q = { distribution = "uniform", lower = 0.1, upper = 0.3 }
common_causes.G = { members = ["a", "b"], model = "beta", factors = 0.0, probability = 0.5 }
events.c = "q"
"""
TREE = """
event_tree = { initiator = "leak", functions.f = 0.1, sequences.s.f = "fails" }
"""
HEADER = "name,type,inputs,probability\n"


@pytest.fixture
def saved(tmp_path):
    def save(text, name="m.toml"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return save


def test_a_rate_that_replaces_a_law_is_reported(saved):
    model, table = saved(REPAIRED), saved("name,rate\na,0.002", "data.csv")
    for flags in (["--set", "events.a.rate=0.002"], ["--probabilities", table]):
        record = run("analyze", model, "--time", 1000, "--json", *flags).json
        assert record["results"][0]["failure_probability"] == pytest.approx(-math.expm1(-2))
        assert ["replaces the whole law of 'a'" in note for note in record["warnings"]] == [True]


@pytest.mark.parametrize(
    ("data", "warns"),
    [
        ('probability = { law = "exponential", rate = 1, time = 24 }', True),
        ('probability = { law = "exponential", rate = 1 }', False),
        ('rate = { distribution = "uniform", lower = 1, upper = 2 }', False),
        ("probability = 0.1", False),
    ],
)
def test_a_rate_is_reported_only_where_more_than_a_rate_is_lost(saved, data, warns):
    model = saved(f'fails_when = "a"\nevents.a.{data}')
    assert ("whole law" in run("check", model, "--set", "events.a.rate=2").err) == warns


def test_a_number_inside_a_law_wins_over_a_table(saved):
    flags = ["--probabilities", saved("name,probability\na,0.5", "data.csv")]
    flags += ["--set", "events.a.probability.rate=0.1", "--time", 1000, "--json"]
    record = run("analyze", saved(REPAIRED.replace("0.1", "0.3")), *flags).json
    assert record["results"][0]["failure_probability"] == pytest.approx(0.1 / (0.1 + 0.3))


@pytest.mark.parametrize(
    ("text", "top", "whole", "part", "expected"),
    [
        (SHARED, "c", {"q": 0.9}, {"parameters.q.upper": 0.5}, 0.3),
        (SHARED, None, {"events.a": 0.9, "events.b": 0.9}, {"common_causes.G.probability": 0.2}, 0.04),
        (TREE, "s", {"events.f": 0.9}, {"event_tree.functions.f": 0.2}, 0.2),
    ],
)
def test_the_later_of_two_settings_wins_and_both_at_once_are_refused(saved, text, top, whole, part, expected):
    model = ft.load(saved(text))
    changed = model.with_parameters(whole).with_parameters(part)
    assert changed.system(top).failure_probability() == pytest.approx(expected)
    with pytest.raises(InputError, match="set the same thing"):
        model.with_parameters(whole | part)


def test_a_name_with_two_meanings_is_not_set(saved):
    model = ft.load(saved('fails_when = "a & h"\nconstants.h = 0.1\nevents.a = "h"\nhouse_events.h = true'))
    with pytest.raises(InputError, match=r"'constants\.h' or 'house_events\.h'"):
        model.with_parameters({"h": 1})
    assert model.with_parameters({"constants.h": 0.5}).system().failure_probability() == 0.5
    assert model.with_parameters({"house_events.h": 0}).system().failure_probability() == 0


def test_probabilities_by_name(saved):
    model = ft.load(saved(REPAIRED))
    with pytest.warns(AnalysisWarning, match="no event named 'z'"):
        assert model.with_probabilities({"a": 0.25, "z": 0.5}).system().failure_probability() == 0.25
    with pytest.raises(InputError, match="not a list"):
        model.with_probabilities([0.25])


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ('events.a.rate = "1e-3 * time"', "rate that depends on time"),
        ('events.a.rate = "growing"\nparameters.growing = "1e-3 * time"', "rate that depends on time"),
        ('events.a.rate = { law = "weibull", scale = 9, shape = 2 }', "a law as its rate"),
        ('events.a.reliability = { law = "exponential", rate = 1e-3 }', "a law as its reliability"),
        (
            'common_causes.G = { members = ["a", "b"], model = "beta", factors = 0, rate = "time" }',
            "constant",
        ),
    ],
)
def test_data_that_do_not_mean_what_they_say_are_refused(saved, data, message):
    assert message in refusal("analyze", saved(f'fails_when = "a"\n{data}'), "--time", 10)


def test_a_varying_rate_is_refused_in_python_too():
    with pytest.raises(InputError, match="rate that depends on time"):
        ft.System(ft.Event("a", rate=1e-3 * ft.TIME), time=10).failure_probability()


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (ft.Expression("exponential", ft.Parameter("r", 1e-3 * ft.TIME), ft.TIME), -math.expm1(-0.1)),
        (1 - ft.laws.exponential(rate=0.01), math.exp(-0.1)),
    ],
)
def test_open_psa_may_nest_its_laws_in_any_way(tmp_path, value, expected):
    ft.save(ft.System(ft.Event("a", value), name="top"), tmp_path / "m.xml")
    assert ft.load(tmp_path / "m.xml").system(time=10).failure_probability() == pytest.approx(expected)


def test_a_constant_that_hides_the_time_is_reported(saved):
    with pytest.warns(AnalysisWarning, match="not --time"):
        ft.load(saved('fails_when = "a"\nconstants.time = 5\nevents.a = "time / 100"'))


@pytest.mark.parametrize(("unit", "warns"), [("years-1", True), ("fit", True), ("1/h", False), ("", False)])
def test_mixed_units_of_time_are_reported(saved, unit, warns):
    model = saved(f"""
        [parameters]
        r = {{ value = 0.01, unit = "{unit}" }}
        mission = {{ value = 24, unit = "hours" }}
        leaks = {{ value = 2, unit = "years-1" }}
        [event_tree]
        initiator = "leak"
        frequency = "leaks"
        functions.f.probability = {{ law = "exponential", rate = "r", time = "mission" }}
        sequences.s.f = "fails"
        """)
    assert ("different units of time" in run("analyze", model).err) == warns


@pytest.mark.parametrize("heading", [None, "Input 2"])
def test_inputs_spread_over_cells_are_refused(tmp_path, heading):
    book = openpyxl.Workbook()
    rows = [["name", "probability", "type", "inputs", heading], ["top", None, "or", "a", "b"]]
    for row in (*rows, ["a", 0.1], ["b", 0.2]):
        book.active.append(row)
    book.save(tmp_path / "m.xlsx")
    assert "'b' stands beside the inputs" in refusal("analyze", tmp_path / "m.xlsx")


def test_one_input_or_two(saved):
    rows = "a,,,0.1\nb,,,0.2\na b,,,0.5\n"
    assert "one input or several" in refusal("analyze", saved(f"{HEADER}top,or,a b,\n{rows}", "m.csv"))
    source = saved(f'{HEADER}top,or,"""a b""",\n{rows}', "m.csv")
    ft.save(ft.load(source), source.with_name("again.csv"))
    assert ft.load(source.with_name("again.csv")).system().failure_probability() == 0.5


@pytest.mark.parametrize("heading", ["MTTR (h)", "Repair rate", "test_interval", "Mission time", "beta"])
def test_columns_of_data_that_a_table_cannot_hold_are_reported(saved, heading):
    with pytest.warns(AnalysisWarning, match="only a probability or a constant rate"):
        ft.load(saved(f"name,type,inputs,rate,{heading}\ntop,or,a,,\na,,,0.001,8\n", "m.csv"))


def test_failures_per_million_hours_are_not_taken_as_plain(saved):
    table = saved("name,type,inputs,rate (fpmh)\ntop,or,a,\na,,,3\n", "m.csv")
    assert "not understood" in refusal("analyze", table, "--time", 1)
