"""Every way in and out gives the function of the truth table."""

import networkx as nx
import pytest
from hypothesis import given, settings
from truth_tables import TruthTable, holds, random_logic

import faulttree as ft


def assert_same(system, table):
    known = set(system.components)
    assert {state for state in table.states if system.fails(state & known)} == table.failing
    assert system.failure_probability() == pytest.approx(
        float(table.probability(table.failing)), rel=1e-9, abs=0
    )


def chances(table):
    return {name: float(q) for name, q in table.q.items()}


@settings(max_examples=50)
@given(random_logic(most=5))
def test_functions_and_gate_graphs(top):
    table = TruthTable(top)
    events = {event.name: event for event in ft.System(top).events}
    fails = ft.System.fails_when(lambda state: holds(top, {n for n in state if state[n]}), chances(table))
    works = ft.System.works_when(lambda state: not holds(top, {n for n in state if not state[n]}), events)
    graph = ft.System(top).to_networkx()
    for system in (fails, works, ft.from_gate_graph(graph), ft.from_gate_graph(fails.to_networkx())):
        assert set(system.components) == table.names
        assert_same(system, table)


@settings(max_examples=50)
@given(random_logic(kinds=("and", "or", "atleast")))
def test_cut_and_path_sets(top):
    table = TruthTable(top)
    assert_same(ft.System.from_cut_sets(table.cut_sets(), chances(table)), table)
    assert_same(
        ft.System.from_path_sets(table.path_sets(), {e.name: e for e in ft.System(top).events}), table
    )


@settings(max_examples=50)
@given(random_logic(most=5))
def test_pyeda_objects_out_and_in(top):
    pytest.importorskip("pyeda")
    table, system = TruthTable(top), ft.System(top)
    gateless = ft.System.fails_when(system.to_pyeda("bdd"), chances(table))
    assert_same(gateless.with_engine("pyeda"), table)
    for function in (system.to_pyeda(), system.to_pyeda("bdd"), gateless.to_pyeda()):
        for state in table.states:
            assert function.restrict({v: str(v) in state for v in function.support}).is_one() == holds(
                top, state
            )
        assert_same(ft.System.fails_when(function, chances(table)), table)


@pytest.mark.parametrize(
    "text",
    ["a => b & ~c", "a <=> b", "Equal(a, b, c)", "a ? b : c", "a ^ b", "Xor(a, b, c)", "~(a | x.y[2])"],
)
def test_every_pyeda_operator_in_both_senses(text):
    pyeda = pytest.importorskip("pyeda.inter")
    function = pyeda.expr(text, simplify=False)
    data = dict.fromkeys(function.support, 0.1)
    for logic in (function, pyeda.expr2bdd(function)):
        fails, works = ft.System.fails_when(logic, data), ft.System.works_when(logic, data)
        for point, value in function.iter_relation():
            assert fails.fails([str(v) for v in point if point[v]]) == value.is_one()
            assert works.fails([str(v) for v in point if not point[v]]) == value.is_zero()
        assert fails.to_pyeda().equivalent(function)


def test_a_tiny_reliability_is_kept():
    assert ft.System.works_when("a & b", 5e-14).reliability() == pytest.approx(25e-28, rel=1e-12, abs=0)


def gate_graph(edges, **kinds):
    graph = nx.DiGraph(edges)
    for node in graph:
        graph.add_node(node, **({"kind": kinds[node]} if node in kinds else {"probability": 0.5}))
    return graph


def test_edges_may_run_from_inputs_to_gates():
    assert ft.from_gate_graph(gate_graph(["at", "bt"], t="AND")).failure_probability() == 0.25


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (
            lambda: ft.System.fails_when("pump | vlave", {"pump": 0.1, "valve": 0.1}),
            "'vlave'. Did you mean 'valve'",
        ),
        (lambda: ft.System.works_when("a", {"a": 1.2}), "reliability 1.2"),
        (lambda: ft.System.fails_when(7, 0.1), "not int"),
        (lambda: ft.System.fails_when(lambda s: None, {"a": 0.1}), "returns None"),
        (lambda: ft.System.fails_when(lambda s: s["pmup"], {"pump": 0.1}), "Did you mean 'pump'"),
        (lambda: ft.System.fails_when(any, dict.fromkeys(range(21), 0.1)), "at most 20"),
        (lambda: ft.System.from_cut_sets(["ab"], 0.1), "Set 1 is 'ab'"),
        (lambda: ft.from_gate_graph(gate_graph(["gh", "hg"], g="or", h="or")), "g -> h -> g"),
        (lambda: ft.from_gate_graph(gate_graph(["ga", "ha"], g="or", h="or")), "2 tops"),
        (lambda: ft.from_gate_graph(gate_graph(["gh", "ha"], g="or")), "'h' has inputs but no 'kind'"),
        (lambda: ft.from_gate_graph(gate_graph(["ga"], g="nand")), "kind 'nand'"),
        (lambda: ft.from_gate_graph(nx.Graph()), "DiGraph"),
    ],
)
def test_bad_input_is_named(make, words):
    with pytest.raises(ft.InputError, match=words):
        make()


def test_common_causes_count_in_a_function_too():
    x, y = ft.CommonCauseGroup("both", ["x", "y"], model="beta", probability=0.1, factors=0.2).events
    system = ft.System.fails_when(lambda state: state["x"] and state["y"], {"x": x, "y": y})
    assert system.failure_probability() == pytest.approx(0.02 + 0.98 * 0.08**2)
    with pytest.raises(ft.InputError, match="'x' is in a common-cause group"):
        ft.System.from_structure(ft.System.fails_when("x & y", 0.1).structure, [x, y])


@settings(max_examples=30)
@given(random_logic(most=5))
def test_prime_implicants_give_the_system_back(top):
    table = TruthTable(top)
    assert_same(ft.System.from_cut_sets(table.prime_implicants(), chances(table)), table)
