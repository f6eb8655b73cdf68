"""Expected values are closed forms: products and sums of the event probabilities in each file."""

import math
from concurrent.futures import ThreadPoolExecutor
from statistics import NormalDist

import pytest

from eosa import AnalysisWarning, Budget, InputError, ResourceError
from faulttree.formats.load import load

PAIR = """
format = 1
fails_when = "a & b | off & c"
constants = { q = 0.1, twice = "2 * q" }
house_events.off = false
[events]
a = "q"
b = { probability = "twice" }
c = 0.5
"v.1" = { rate = 0.25 }
"""
TWO_TOPS = 'gates = { both = "a & b", either = "a | b" }\nevents = { a = 0.1, b = 0.2 }'
LEAK = """
events = { valve = 0.1, pump = 0.2 }
[event_tree]
initiator = "leak"
frequency = 2
functions = { isolation = "valve", cooling = "pump" }
[event_tree.sequences]
isolated = { isolation = "works" }
cooled = { isolation = "fails", cooling = "works" }
damage = { isolation = "fails", cooling = "fails" }
"""
MARGIN = 'variables.R = { distribution = "normal", mean = 3, std = 1 }\nlimit_states.g = "R"'
PILES = """
[foundation.piles]
p = { pos = [-1, 0], probability = 0.1 }
q = { pos = [1, 0], probability = 0.1 }
r = { pos = [0, 1], probability = 0.1 }
s = { pos = [0, -1], probability = 0.1 }
"""


@pytest.fixture
def model_of(tmp_path):
    def make(text, **options):
        (tmp_path / "m.toml").write_text(text)
        return load(tmp_path / "m.toml", **options)

    return make


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ({"q": 0.25}, 0.25 * 0.5),
        ({"constants.twice": 1}, 0.1),
        ({"events.a": 0.5}, 0.1),
        ({"events.a.probability": 0.5}, 0.1),
        ({"events.b.probability": 0.5, "q": 0.4}, 0.2),
        ({"events.b.reliability": 0.25}, 0.075),
        ({"off": 1}, 1 - 0.98 * 0.5),
    ],
)
def test_parameters(model_of, values, expected):
    model = model_of(PAIR)
    changed = model.with_parameters(values)
    assert changed.system().failure_probability() == pytest.approx(expected)
    assert {name: changed.parameter(name) for name in values} == values
    assert model.system().failure_probability() == pytest.approx(0.02)


@pytest.mark.parametrize("name", ["events.v.1.rate", 'events."v.1".rate'])
def test_a_key_may_hold_dots(model_of, name):
    system = model_of(PAIR).with_parameters({name: 2}).system("v.1", time=1)
    assert system.failure_probability() == pytest.approx(1 - math.exp(-2))


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"twise": 1}, "no parameter 'twise'. Did you mean 'twice'"),
        ({"a": 1}, "write 'events.a.probability'"),
        ({"fails_when": 1}, "no parameter"),
        ({"format": 2}, "no parameter"),
        ({"q": math.nan}, "finite number"),
        ({"q": "0.1"}, "finite number"),
        ({"q": 0.75}, r"'b' has probability 1\.5"),
        ({"q": 0.1, "constants.q": 0.2}, "set the same thing"),
        ({"events.c.rate": 0.1, "events.c.reliability": 0.2}, "set the same thing"),
        ({"off": 0.5}, "use 1 or 0"),
    ],
)
def test_faulty_parameters(model_of, values, message):
    with pytest.raises(InputError, match=message):
        model_of(PAIR).with_parameters(values)


@pytest.mark.parametrize("entry", ["false", "{ state = false }"])
def test_a_house_event_is_set_in_the_sense_of_the_file(model_of, entry):
    model = model_of(f'works_when = "a | spare"\nevents.a.reliability = 0.75\nhouse_events.spare = {entry}')
    assert (model.parameter("spare"), model.system().reliability()) == (0, 0.75)
    assert model.with_parameters({"spare": 1}).system().reliability() == 1


def test_reading_counts_against_the_memory_budget(model_of):
    with Budget(max_memory="1M"), pytest.raises(ResourceError, match="reading the model"):
        model_of(PAIR + "#" * 200_000)


def test_the_diagram_is_shared_only_while_the_logic_is_the_same(model_of):
    model = model_of(PAIR)
    structure = model.system().structure
    assert model.with_parameters({"q": 0.3}).with_parameters({"events.c": 0}).system().structure is structure
    assert model.with_parameters({"off": 1}).system().structure is not structure


def test_moving_a_pile_changes_the_logic(model_of):
    model = model_of(PILES)
    assert model.system().reliability() == pytest.approx(0.9**4 + 4 * 0.9**3 * 0.1)
    in_line = model.with_parameters({"foundation.piles.s.pos.1": 0})
    assert in_line.system().reliability() == pytest.approx(0.9**4 + 3 * 0.9**3 * 0.1)


def test_a_constant_may_set_probabilities_or_positions_of_a_graph(model_of):
    text = PILES.replace("0.1", '"chance"').replace("[0, -1]", '[0, "2 * depth"]')
    model = model_of('constants = { base = 0.05, chance = "2 * base", depth = -0.5 }' + text)
    weaker = model.with_parameters({"base": 0.25})
    assert weaker.system().reliability() == pytest.approx(5 / 16)
    assert weaker.system().structure is model.system().structure
    assert weaker.with_parameters({"depth": 0}).system().reliability() == pytest.approx(4 / 16)
    sound = weaker.with_parameters({"foundation.piles.p.probability": 0})
    assert sound.system().reliability() == pytest.approx(1 / 2)
    with pytest.raises(InputError, match=r"probability 2\.0.*foundation\.piles"):
        model.with_parameters({"base": 1})


def test_a_table_outlasts_new_parameters_unless_they_name_its_event(model_of, tmp_path):
    (tmp_path / "data.csv").write_text("name,probability\nb,0.5")
    model = model_of(PAIR, probabilities=tmp_path / "data.csv")
    assert model.parameter("events.b.probability") == 0.5
    assert model.with_parameters({"q": 0.3}).system().failure_probability() == pytest.approx(0.15)
    assert model.with_parameters({"events.b.probability": 1}).system().failure_probability() == pytest.approx(
        0.1
    )


def test_a_key_path_reaches_a_random_variable(model_of):
    model = model_of(MARGIN, parameters={"variables.R.mean": 2})
    assert model.modes(method="form").failure_probability() == pytest.approx(NormalDist().cdf(-2), rel=1e-6)
    with pytest.raises(InputError, match="no system"):
        model.system()
    with pytest.raises(InputError, match="no event data"):
        model.with_probabilities("data.csv")


def test_each_top_is_reported_and_one_must_be_chosen_for_a_system(model_of):
    model = model_of(TWO_TOPS)
    found = {row["name"]: row["failure_probability"] for row in model.analyze().to_records()}
    assert found == pytest.approx({"both": 0.02, "either": 0.28})
    for ask in (model.system, model.modes):
        with pytest.raises(InputError, match="several top events; choose with --top: 'both', 'either'"):
            ask()
    with pytest.raises(InputError, match=r"no gate 'eiter'\. Did you mean 'either'"):
        model.system("eiter")


def test_an_executor_gives_the_serial_results_and_their_warnings(model_of):
    model = model_of(TWO_TOPS)
    with pytest.warns(AnalysisWarning, match="--partition has no effect"), ThreadPoolExecutor(2) as executor:
        serial, parallel = (model.analyze(partition="exact", executor=given) for given in (None, executor))
    assert parallel.record == serial.record
    assert [len(result["warnings"]) for result in parallel.record["results"]] == [1, 1]


def test_event_trees_give_sequences_and_top_may_name_one(model_of):
    model = model_of(LEAK)
    analysis = model.analyze()
    assert (analysis.record["results"], analysis.warnings) == ([], ())
    found = {row["name"]: row["frequency"] for row in analysis.to_records()}
    assert found == pytest.approx({"isolated": 1.8, "cooled": 0.16, "damage": 0.04})
    assert analysis.record["eosa"]["entropy"] == pytest.approx(
        -sum(p * math.log2(p) for p in (0.9, 0.08, 0.02))
    )
    assert analysis.record["eosa"]["redundancy"] is None
    assert list(model.system("damage").minimal_cut_sets()) == [{"valve", "pump"}]
    with pytest.raises(InputError, match=r"no gate or sequence 'damge'\. Did you mean 'damage'"):
        model.system("damge")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"importanse": True}, "Did you mean 'importance'"),
        ({"method": "form"}, "does not suit a system; use exact, sampling"),
        ({"method": "exakt"}, "Did you mean 'exact'"),
        ({"time": -1}, "time is -1"),
        ({"time": "soon"}, "time is 'soon'"),
        ({"max_order": 1.5}, "whole number"),
        ({"cutoff": 2}, "from 0 to 1"),
        ({"base": 1}, "above 1"),
        ({"truncated": True}, "needs a greatest order"),
    ],
)
def test_faulty_options(model_of, options, message):
    with pytest.raises(InputError, match=message):
        model_of(PAIR).analyze(**options)


def test_an_analysis_displays_names_as_text(model_of):
    analysis = model_of('name = "<b>"\n' + PAIR).analyze()
    assert "&lt;b&gt;" in analysis._repr_html_() and "<b>" not in analysis._repr_html_()
    assert "failure probability  0.02" in str(analysis)
