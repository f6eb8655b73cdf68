import copy
import functools
import itertools
import operator
import pickle

import numpy as np
import pytest
from risk_oracle import holds

from eosa.errors import InputError
from eosa.logic import parse
from faulttree.model import Event, Gate, HouseEvent, atleast, from_program, laws, substitute, walk

a, b, c = (Event(name, 0.1) for name in "abc")


def test_the_given_side_of_a_probability_stays_exact():
    assert Event("a", reliability=1e-30).chances() == (1.0, 1e-30)
    assert Event("a", 1e-30).chances() == (1e-30, 1.0)
    assert Event("a", 1.0, reliability=1e-30).chances() == (1.0, 1e-30)
    assert Event("a", np.float32(0.5)).chances() == Event("a", reliability=0.5).chances() == (0.5, 0.5)
    assert Event("a", 0).chances() == (0.0, 1.0)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (
            lambda: Event("a", 1.2, place="m.xml, line 3"),
            r"'a' has probability 1.2; .* 0 to 1 \(m.xml, line 3\)",
        ),
        (lambda: Event("a", float("nan")), "probability nan"),
        (lambda: Event("a", "0.1"), "probability '0.1'"),
        (lambda: Event("a", True), "probability True"),
        (lambda: Event("a", reliability=-0.1), "reliability -0.1"),
        (lambda: Event("a", rate=float("inf")), "rate inf"),
        (lambda: Event("a", 0.1, rate=0.1), "more than one"),
        (lambda: Event("a", 0.5, reliability=0.5, rate=0), "more than one"),
        (lambda: Event("a", 0.1, reliability=0.8), "must sum to 1"),
        (lambda: Event(["a"], 0.1), "hashable"),
        (lambda: Event("", 0.1), "has the name ''"),
        (lambda: Event("a").chances(), "'a' has no probability"),
        (lambda: Event("a", rate=0.1).chances(), "'a' depends on time.*--time"),
        (lambda: Event("a", rate=0.1).chances(-1), "The time is -1"),
        (lambda: HouseEvent("h", "on"), "state 'on'"),
        (lambda: atleast(3, a, b), "at least 3 of 2"),
        (lambda: atleast(1.5, a, b), "at least 1.5 of 2"),
        (lambda: atleast(1, a, "b"), "input 'b'"),
        (lambda: Gate.of("nand", [a]), "Did you mean 'and'"),
        (lambda: Gate.of("not", [a, b], name="g"), "'g' negates 2"),
        (lambda: Gate.of("or", [a], k=1), "takes no k"),
        (lambda: Gate("g", "a | b"), "input 'a | b'"),
    ],
)
def test_bad_definitions_are_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_events_are_equal_by_definition():
    assert Event("a", 0.1, label="A") == a
    assert len({a, Event("a", 0.1), Event("a", 0.2), Event("a", rate=0.1)}) == 3
    assert (
        Event("a", laws.weibull(scale=1, shape=2))
        == Event("a", laws.weibull(scale=1, shape=2))
        != Event("a", laws.weibull(scale=1, shape=3))
    )


def test_nodes_have_no_truth_value_and_cannot_change():
    with pytest.raises(TypeError, match="no truth value"):
        _ = a or b
    with pytest.raises(AttributeError, match="cannot be changed"):
        a.probability = 0.5
    assert copy.deepcopy(gate := a | b) is gate


def test_operators_merge_only_unnamed_gates():
    assert (a | b | c).inputs == (a, b, c)
    named = Gate("g", a | b)
    assert (named | c).inputs == (named, c)
    assert Gate("h", named).inputs == (named,)


def test_a_long_chain_of_operators_stays_linear():
    top = functools.reduce(operator.or_, (Event(n, 0.5) for n in range(20_000)))
    nodes = list(walk(top))
    assert [node.name for node in nodes if isinstance(node, Event)] == list(range(20_000))
    assert sum(len(node.inputs) for node in nodes if isinstance(node, Gate)) < 21_000


def test_deep_chains_print_pickle_and_keep_shared_gates_shared():
    chain = [a]
    for number in range(20_000):
        chain.append(Gate(number, chain[-1] & b))
    assert repr(chain[-1]) == "<Gate 19999: and of 2 inputs>"
    for _ in range(2):  # a second pickler must start afresh
        top, middle = pickle.loads(pickle.dumps((chain[-1], chain[100])))
        nodes = list(walk(top))
        assert len(nodes) == 20_002
        assert nodes[101] is middle


def test_substitution_keeps_untouched_gates():
    kept = b & c
    (new,) = substitute([Gate("top", a | kept, label="Top")], lambda node: c if node is a else node)
    assert (new.inputs, new.name, new.label) == ((c, kept), "top", "Top")


@pytest.mark.parametrize(
    "text",
    [
        "a & b | ~c",
        "a ^ b",
        "a ^ b ^ c",
        "atleast(2, a, b, c)",
        "atleast(1, a, b & c)",
        "a & True | b & False",
    ],
)
def test_logic_that_says_works_becomes_its_dual(text):
    program = parse(text)
    for states in itertools.product((False, True), repeat=3):
        value = program.evaluate(dict(zip("abc", states, strict=True)))
        true = set(itertools.compress("abc", states))
        assert holds(from_program(program, Event), true) == value
        assert holds(from_program(program, Event, works=True), set("abc") - true) != value
