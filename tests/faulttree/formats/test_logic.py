import json
import math
import random

import numpy as np
import pytest
from risk_oracle import holds, modes, probability, random_logic

from eosa.errors import InputError
from faulttree.analysis.sequences import sequences
from faulttree.examples import example_path
from faulttree.formats.document import Section, parse_document, read_document
from faulttree.formats.logic import read_logic
from faulttree.formats.logic_writing import write_logic
from faulttree.model import (
    TIME,
    Attribute,
    CommonCauseGroup,
    Event,
    EventTree,
    Expression,
    Gate,
    HouseEvent,
    LogicModel,
    Parameter,
    Path,
    Step,
    expand_common_causes,
    laws,
)
from faulttree.model.sampling import Sampler

TREE = '[events]\na = 0.1\n[event_tree]\ninitiator = "i"\nfunctions = { f = "a" }\n'


def read(text):
    return read_logic(parse_document(text, file="m.toml"))


def value(text):
    return read(f'fails_when = "True"\n[constants]\nc = 2\n[parameters]\np = {text}\nq = 0.25').parameters[
        "p"
    ]


def again(model):
    return read_logic(parse_document(json.dumps(write_logic(model)), file="m.json"))


def test_beside_works_when_every_name_means_works():
    model = read("""
        works_when = "pumps & (power | spare)"
        gates = { pumps = { logic = "a | b", label = "Pumps" } }
        house_events = { spare = false }
        events = { a = { reliability = 0.9 }, b = { probability = 0.2 }, power = { rate = 0.5 } }
    """)
    assert probability(model.gates["pumps"]) == pytest.approx(0.02)
    assert probability(model.tops["top"], time=1) == pytest.approx(1 - 0.98 * math.exp(-0.5))
    assert probability(model.with_parameters({"spare": 1}).tops["top"], time=1) == pytest.approx(0.02)


def test_without_a_top_the_unused_gates_are_tops():
    assert list(read('gates = { x = "y", y = "a", z = "a" }\nevents = { a = 0.1 }').tops) == ["x", "z"]


def test_the_top_does_not_hide_a_gate_of_the_models_name():
    model = read('name = "g"\nfails_when = "~g"\ngates = { g = "a" }\nevents = { a = 0.25 }')
    assert (probability(model.node("g")), probability(model.tops["top"])) == (0.25, 0.75)


def test_a_deep_chain_of_gates_is_read_and_written():
    gates = {f"g{i}": f"g{i + 1} & a" for i in range(3000)} | {"g3000": "a"}
    model = read_logic(Section.of({"gates": gates, "events": {"a": 0.5}}))
    assert write_logic(model)["gates"] == gates


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('"c * q + time"', 10.5),
        ('"where(time > 5, log2(8 * q), -1) + sign(-q) * hypot(12 * q, 4)"', -4),
        ('{ value = "q", unit = "hours", label = "P" }', 0.25),
        ('{ distribution = "uniform", lower = "q", upper = "c" }', 1.125),
        ('{ distribution = "histogram", bounds = [0, 1, 3], weights = [3, 1] }', 0.875),
        ('{ law = "weibull", scale = 10, shape = "c" }', 1 - math.exp(-1)),
        (
            '{ law = "periodic_test", rate = 0, interval = 9, repair_rate = 1, '
            "duration = 2, available = false }",
            1,
        ),
        ('{ operator = "mean", arguments = [1, "c", { operator = "pi" }] }', (3 + math.pi) / 3),
    ],
)
def test_values(text, expected):
    assert value(text).value(time=10) == pytest.approx(expected)


@pytest.mark.parametrize("kind", ["normal", "lognormal", "gamma", "beta"])
def test_mean_and_std_are_those_of_the_variable_itself(kind):
    parameter = value(f'{{ distribution = "{kind}", mean = "q", std = 0.05 }}')
    samples = Sampler(4000, np.random.default_rng(0)).value(parameter)
    assert (parameter.value(), samples.mean(), samples.std()) == pytest.approx((0.25, 0.25, 0.05), rel=5e-3)


def test_event_trees_with_probabilities_and_several_paths():
    model = read("""
        [event_trees.fire]
        functions = { alarm = 0.1, door = { reliability = 0.8 } }
        sequences.loss = [{ alarm = "fails" }, { door = "fails" }]
    """)
    assert sequences(model.event_trees["fire"])["loss"].probability == pytest.approx(0.28)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('fails_when = "a"\n[events]\na = 1.2', r"'a' has probability 1.2.*m.toml, line 3"),
        ('fails_when = "a"\n[events]\na = nan', "nan"),
        ('fails_when = "a"\n[events]\na = true', "'a' is true"),
        ('fails_when = "a"\n[events]\na = { probabilty = 0.1 }', "Did you mean 'probability'"),
        ('fails_when = "a"\n[events]\na = { probability = 0.1, rate = 1 }', "give one"),
        ('fails_when = "a"\n[events]\na = "2 * p"\n[parameters]\np = 0.6', "'a' has probability 1.2.*line 3"),
        ('fails_when = "a"\n[events]\na = "lamda"\n[parameters]\nlambda = 1', "Did you mean 'lambda'"),
        ('works_when = "a"\n[events]\na = 0.9', "ambiguous"),
        ('works_when = "a"\nfails_when = "a"', "both"),
        ('fails_when = "vlave"\n[events]\nvalve = 0.1', "'vlave'.*Did you mean 'valve'.*line 1"),
        ('fails_when = "a &"\n[events]\na = 0.1', "line 1, fails_when"),
        ('[gates]\nleft = "right"\nright = "left"', "left -> right -> left.*line 2"),
        ('[gates]\na = "True"\n[events]\na = 0.1', "defined twice: as an event and as a gate"),
        ("[events]\na = 0.1", "has no logic"),
        ('[parameters]\np = "q"\nq = { value = "1 + p" }', "Parameters form a cycle: p -> q -> p"),
        ("[parameters]\np = 1\n[constants]\np = 1", "defined twice"),
        ('[parameters]\np = { distribution = "normal", mean = 1 }', "takes mean and std"),
        ('[parameters]\np = { distribution = "lognorm", mean = 1 }', "Did you mean 'lognormal'"),
        ('[parameters]\np = { distribution = "beta", mean = 0.5, std = 0.6 }', "No beta distribution"),
        ('[parameters]\np = { distribution = "gamma", mean = 0, std = 1 }', "'mean' is 0"),
        ("[parameters]\np = { mean = 1 }", "needs the key"),
        (
            'events.a = 0.1\n[common_causes.g]\nmembers = ["a", "b"]\nmodel = "beta"\n'
            "rate = 1\nfactors = 0.1",
            r"from both \[events\] and the group 'g'.*line 3",
        ),
        (TREE + 'sequences.s = { f = "fail" }', "Did you mean 'fails'.*line 6"),
        (TREE + 'sequences.s = { g = "fails" }', "no function 'g'.*line 6"),
        (TREE + "sequences.s = []", "has no path"),
        (TREE + 'sequences.s = {}\nend_states.e = ["t"]', "no sequence 't'.*line 7"),
        (TREE + "sequences.s = {}\nfrequency = -2", "frequency -2"),
        (TREE, "has no sequences"),
    ],
)
def test_bad_models_are_refused(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize("seed", range(40))
def test_written_logic_has_the_same_truth_table(seed):
    draw = random.Random(seed)
    leaves = [Event(name, draw.random()) for name in ["a", "pump A", 'say "(hi)"', "True", "gate_1"]]
    top = random_logic(draw, [*leaves, HouseEvent("h", True), HouseEvent("h", False), Gate.of("and", ())], 14)
    (read_back,) = again(LogicModel(tops={"top": top})).tops.values()
    assert all(holds(read_back, failed) == holds(top, failed) for failed, _ in modes(leaves))
    assert probability(read_back) == pytest.approx(probability(top))


def test_written_expressions_give_the_same_samples():
    x, odd, deep = laws.uniform(0.1, 0.2), Parameter("L1-detection", laws.beta(2, 3), unit="float"), TIME
    for _ in range(300):
        deep = Expression("sqrt", deep + 1)
    values = [
        x * x - (-x) ** 2 + x / (1 - -x),
        odd * Parameter("pi", 0.5),
        1 / deep,
        Expression(
            "switch", Expression("lt", x, 0.15), laws.histogram([0, 0.5, 1], [1, 2]), Expression("pi") / 4
        ),
        laws.periodic_test(laws.lognormal(1e-3, 3), 7, repair_rate=0.1, coverage=0.9),
        laws.repairable(laws.gamma(2, 0.01), 0.1, time=24),
    ]
    model = LogicModel.collect({"top": Gate.of("or", [Event(f"e{i}", v) for i, v in enumerate(values)])})

    def samples(model):
        sampler = Sampler(5, np.random.default_rng(0), 10)
        return np.hstack([sampler.chances(event)[0] for event in model.events.values()])

    assert samples(again(model)) == pytest.approx(samples(model), rel=1e-14)


@pytest.mark.parametrize("name", ["leak", "standby-pumps", "cooling"])
def test_writing_what_was_written_changes_nothing(name):
    model = read_logic(read_document(example_path(name)))
    assert write_logic(again(model)) == write_logic(model)
    assert {n: (e.label, e.chances(5)) for n, e in again(model).events.items()} == {
        n: (e.label, e.chances(5)) for n, e in model.events.items()
    }


def test_expanded_common_causes_are_written_with_their_shared_draws():
    beta = Parameter("b-factor", laws.uniform(0, 1))
    a, b = CommonCauseGroup(
        "g", ["a", "b"], model="beta", probability=laws.uniform(0, 1), factors=beta
    ).events
    model = again(LogicModel(tops={"t": expand_common_causes(a & b)}))
    sampler = Sampler(50, np.random.default_rng(0))
    alone, both = (sampler.chances(model.events[name])[0] for name in ("[a]", "[a b]"))
    assert both / (alone + both) == pytest.approx(sampler.value(model.parameters["b-factor"]))


def test_a_general_tree_with_two_settings_of_one_gate_is_written():
    a = Event("a", 0.25, attributes=[Attribute("room", "4", "int")])
    on, off = (Gate("g", a & HouseEvent("h", state)) for state in (True, False))
    paths = [Path("on", [Step("f", "up", [on], [0.5])]), Path("off", [Step("f", "down", [~off, ~a], [0.5])])]
    model = again(LogicModel(event_trees={"i": EventTree.from_paths("i", paths, frequency=2)}))
    assert [each.frequency for each in sequences(model.event_trees["i"])] == [0.25, 0.75]
    assert model.events["a"].attributes == a.attributes


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (LogicModel(tops={"t": Event(1, 0.1) | Event("1", 0.2)}), "two definitions of '1'"),
        (LogicModel(tops={"t": Event("a", Parameter("time", 0.1))}), "parameter named 'time'"),
        (LogicModel(tops={"t": Event("a")}, attributes={"k": "v"}), "attributes of the model"),
        (LogicModel.collect({"g": (g := Gate("g", Event("a"))), "t": ~g}), "the top 'g'"),
    ],
)
def test_what_the_file_cannot_hold_is_refused_by_name(model, message):
    with pytest.raises(InputError, match=message):
        write_logic(model)
