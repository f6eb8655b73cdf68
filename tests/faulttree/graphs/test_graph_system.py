"""What all graphs share: a graph that follows overrides, and attributes that are nearly right."""

import pickle

import networkx as nx
import pytest

import faulttree as ft
from eosa import InputError
from faulttree.examples import example_path


def test_the_graph_follows_overrides_of_edges_and_nodes():
    graph = nx.MultiGraph()
    graph.add_edge("s", "m", rate=0.1)
    graph.add_edge("m", "t", name="m")  # never fails, and has the name of a node that does
    graph.add_node("m", reliability=0.9)
    system = ft.network(graph, ["s", "t"], time=1)
    changed = pickle.loads(pickle.dumps(system.with_probabilities({("s", "m", 0): 0.5, "m": 0.25})))
    assert [data for *_, data in changed.graph.edges(data=True)] == [{"probability": 0.5}, {"name": "m"}]
    assert ft.network(changed.graph, ["s", "t"]).reliability() == 0.5 * 0.75
    assert nx.is_frozen(changed.graph)
    assert system.graph.nodes["m"] == graph.nodes["m"] == {"reliability": 0.9}


@pytest.mark.parametrize(
    ("example", "name", "make"),
    [
        ("truss-10", "truss.members.m1.reliability", ft.truss),
        ("foundation-9", "p8.probability", ft.foundation),
    ],
)
def test_a_system_made_again_from_its_graph_is_the_same(example, name, make):
    model = ft.load(example_path(example))
    before = model.system().failure_probability()
    system = model.with_parameters({name: 0.5}).system()
    assert make(system.graph).failure_probability() == pytest.approx(system.failure_probability())
    assert system.failure_probability() > 1.1 * before


def loaded_panel():
    graph = ft.cross_braced_girder(1, area=1, strength=20)
    graph.nodes["T1"]["load"] = (10, 0)
    return graph


def loaded_piles():
    graph = ft.rectangular_piles(2, 2, strength=20)
    graph.graph.update(load=10, load_pos=(0, 0))
    return graph


@pytest.mark.parametrize(
    ("make", "graph", "node", "typed", "meant"),
    [
        (ft.truss, ft.cross_braced_girder(2, probability=0.1), "B1", "Support", "support"),
        (ft.truss, ft.cross_braced_girder(2, probability=0.1), None, "tolerence", "tolerance"),
        (ft.foundation, ft.rectangular_piles(2, 2, probability=0.1), None, "tensoin", "tension"),
        (ft.LoadedTruss, loaded_panel(), "T0", "loads", "load"),
        (ft.LoadedTruss, loaded_panel(), None, "dependance", "dependence"),
        (ft.LoadedFoundation, loaded_piles(), None, "Dependence", "dependence"),
    ],
)
def test_a_misspelt_setting_does_not_give_way_to_the_default(make, graph, node, typed, meant):
    attributes = graph.graph if node is None else graph.nodes[node]
    attributes["colour"] = "red"
    make(graph)
    attributes[typed] = False
    with pytest.raises(InputError, match=f"'{typed}'. Did you mean '{meant}'"):
        make(graph)


def test_a_loaded_truss_refuses_max_order():
    graph = loaded_panel()
    graph.graph["max_order"] = 1
    with pytest.raises(InputError, match="--max-depth"):
        ft.LoadedTruss(graph)
