import copy
import math
import pickle
import random

import networkx as nx
import pytest
from graph_oracles import assert_same_boundary, assert_same_logic, connected, shuffled

import faulttree as ft
from eosa.budget import Budget
from eosa.errors import AnalysisWarning, InputError, ResourceError

KINDS = [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]


def bridge(kind=nx.Graph, reliability=0.9):
    graph = kind()
    for name, ends in zip("abcde", ["su", "sv", "uv", "ut", "vt"], strict=True):
        graph.add_edge(*ends, name=name, reliability=reliability)
    return graph


def named(graph, probability=0.1):
    for number, attributes in enumerate(graph.edges.values()):
        attributes.update(name=f"e{number}", probability=probability)
    return graph


@pytest.mark.filterwarnings("ignore::eosa.errors.AnalysisWarning")
@pytest.mark.parametrize("kind", KINDS)
def test_random_networks_agree_with_a_search_of_every_mode(kind):
    rng = random.Random(kind.__name__)
    uncertain = 0
    for _ in range(70):
        size = rng.randint(2, 7)
        graph = kind()
        graph.add_nodes_from(range(size))
        for number in range(rng.randint(1, (4 if graph.is_directed() else 2) * size)):
            graph.add_edge(rng.randrange(size), rng.randrange(size), name=f"e{number}")
        elements = [*graph.nodes.values(), *graph.edges.values()]
        for attributes in rng.sample(elements, min(len(elements), rng.choice([0, 4, 7, 8, 8]))):
            attributes["probability"] = 0.1
        terminals = rng.sample(range(size), rng.choice([2, 2, rng.randint(2, size), size]))
        system = ft.network(graph, terminals)
        assert_same_logic(system, lambda failed: connected(graph, terminals, failed))  # noqa: B023
        uncertain += 0 < system.failure_probability() < 1
    assert uncertain > 25


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("count", [2, 5, 20])
def test_meshes_with_failing_nodes_agree_with_a_search(directed, count):
    rng = random.Random(count)
    graph = nx.convert_node_labels_to_integers(nx.triangular_lattice_graph(3, 8))
    graph = named(nx.relabel_nodes(graph.to_directed() if directed else graph, str))
    for node in rng.sample(list(graph), 8):
        graph.nodes[node]["probability"] = 0.1
    terminals = rng.sample(list(graph), count)
    system = ft.network(graph, terminals)
    assert_same_boundary(system, lambda failed: connected(graph, terminals, failed), rng, walks=6)


def test_bridge_has_its_closed_form_and_cut_sets():
    p = 0.9
    system = ft.network(bridge(), ["s", "t"])
    assert system.reliability() == pytest.approx(2 * p**2 + 2 * p**3 - 5 * p**4 + 2 * p**5, rel=1e-14)
    assert set(system.minimal_cut_sets()) == set(map(frozenset, ["ab", "de", "ace", "bcd"]))


def test_all_terminal_path_sets_are_the_spanning_trees():
    # Cayley's formula.
    assert ft.network(named(nx.complete_graph(7)), "all").minimal_path_sets().count() == 7**5


def test_corner_paths_of_a_grid_are_the_self_avoiding_walks():
    # OEIS A007764.
    system = ft.network(named(nx.grid_2d_graph(6, 6)), [(0, 0), (5, 5)])
    assert system.minimal_path_sets().count() == 1_262_816


def test_rare_failure_and_rare_survival_are_kept():
    assert ft.network(named(bridge(reliability=None), 1e-20), list("st")).failure_probability() == (
        pytest.approx(2e-40, rel=1e-12, abs=0)
    )
    assert ft.network(bridge(reliability=1e-20), list("st")).reliability() == pytest.approx(2e-40, abs=0)


def test_listing_order_does_not_change_the_sweep():
    graph = named(nx.grid_2d_graph(6, 7))
    sweeps = set()
    for seed in range(3):
        system = ft.network(shuffled(graph, random.Random(seed)), [(0, 0), (5, 6)])
        sweeps.add((system.diagram().size, *(system.components[v] for v in system.diagram().order())))
    assert len(sweeps) == 1


def test_relabelling_changes_neither_the_result_nor_the_scale_of_the_work():
    graph = named(nx.grid_2d_graph(5, 20))
    plain = ft.network(graph, [(0, 0), (4, 19)])
    labels = dict(zip(graph, random.Random(1).sample(range(100), 100), strict=True))
    other = ft.network(nx.relabel_nodes(graph, labels), [labels[0, 0], labels[4, 19]])
    assert other.failure_probability() == pytest.approx(plain.failure_probability(), rel=1e-12)
    assert other.diagram().size < 2 * plain.diagram().size


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_hundreds_of_parallel_blocks_keep_a_narrow_frontier(kind):
    graph = kind()
    for block in range(300):
        graph.add_node(block, probability=0.99)
        nx.add_path(graph, ["in", block, "out"])
    assert ft.network(graph, ["in", "out"]).failure_probability() == pytest.approx(0.99**300, rel=1e-11)


def test_large_tree_needs_every_edge():
    system = ft.network(named(nx.balanced_tree(2, 10), 1e-4), "all")
    assert system.reliability() == pytest.approx((1 - 1e-4) ** 2046, rel=1e-11)


def test_dense_part_off_every_path_costs_nothing_and_stays_in_the_modes():
    graph = nx.complete_graph(40)
    nx.add_path(graph, ["s", 0, "t"])
    system = ft.network(named(graph), ["s", "t"])
    assert system.reliability() == pytest.approx(0.81)
    assert system.modes().operational.count() == 2**780


def test_diagram_of_a_ladder_grows_linearly():
    short, long = (ft.network(named(nx.ladder_graph(n)), [0, 2 * n - 1]).diagram().size for n in (100, 1000))
    assert long < 10.5 * short


def test_components_are_named_as_given_or_by_their_ends():
    graph = nx.MultiGraph()
    graph.add_edge((0, 0), "t", probability=0.1)
    graph.add_edge((0, 0), "t", probability=0.1, name="spare", label="The spare line")
    graph.add_node("t", probability=0.2)
    graph.add_node((0, 0), probability=0.2, name="source")
    system = ft.network(graph, [(0, 0), "t"])
    assert set(system.components) == {((0, 0), "t", 0), "spare", "t", "source"}
    assert "The spare line" in {event.label for event in system.events}


def test_graph_is_neither_changed_nor_followed():
    graph = bridge()
    before = copy.deepcopy(graph)
    system = ft.network(graph, ["s", "t"])
    assert nx.utils.graphs_equal(graph, before)
    graph.remove_node("u")
    assert system.reliability() == pytest.approx(0.97848)
    assert nx.utils.graphs_equal(system.graph, before)


def test_network_pickles_and_keeps_its_graph_under_new_probabilities():
    system = pickle.loads(pickle.dumps(ft.network(bridge(), ["s", "t"]))).with_probabilities({"c": 1.0})
    assert system.reliability() == pytest.approx(1 - 0.19**2)
    assert system.terminals == ("s", "t") and len(system.graph) == 4


def test_rates_need_a_time():
    graph = nx.Graph([("s", "t", {"rate": 1e-3})])
    assert ft.network(graph, ["s", "t"], time=100).reliability() == pytest.approx(math.exp(-0.1))
    with pytest.raises(InputError, match="time"):
        ft.network(graph, ["s", "t"]).reliability()


def test_defaults_that_networkx_reads_from_graphml_are_used():
    graph = nx.path_graph(3)
    graph.graph["edge_default"] = {"reliability": 0.9}
    assert ft.network(graph, [0, 2]).reliability() == pytest.approx(0.81)


def test_disconnected_terminals_always_fail_with_a_warning():
    with pytest.warns(AnalysisWarning, match="no path leads from 't' to 's'"):
        system = ft.network(bridge(nx.DiGraph), ["t", "s"])
    assert system.failure_probability() == 1
    assert "always fails" in system.warnings[0]


@pytest.mark.parametrize("key", ["reliabilty", "Probability", "prob", "failure_probability"])
def test_misspelt_attribute_is_pointed_out(key):
    graph = bridge()
    graph.add_edge("s", "t", name="f", **{key: 0.5})
    with pytest.warns(AnalysisWarning, match=f"Edge 'f' has the attribute '{key}'"):
        ft.network(graph, ["s", "t"])


def test_graph_without_probabilities_is_pointed_out():
    with pytest.warns(AnalysisWarning, match="nothing can fail"):
        assert ft.network(nx.path_graph(3), [0, 2]).failure_probability() == 0


def test_running_out_leaves_the_network_usable():
    system = ft.network(named(nx.grid_2d_graph(8, 8)), [(0, 0), (7, 7)])
    with Budget(max_memory="1M"), pytest.raises(ResourceError):
        system.reliability()
    assert system.reliability() == pytest.approx(0.9756612644820715, rel=1e-12)  # Graphillion 2.1


def test_too_wide_a_network_is_refused():
    with pytest.raises(ResourceError, match="too wide"):
        ft.network(named(nx.complete_graph(130)), [0, 1]).reliability()


@pytest.mark.parametrize(
    ("kind", "terminals", "message"),
    [
        (nx.Graph, ["s", "T"], "Terminal 'T' is not a node.*Did you mean 't'"),
        (nx.Graph, ["s", ["t"]], r"Terminal \['t'\] is not a node"),
        (nx.Graph, ["s", "s"], "two different terminals"),
        (nx.Graph, "st", "give a list"),
        (nx.Graph, None, "give a list"),
        (nx.DiGraph, "all", "source first"),
        (nx.DiGraph, {"s", "t"}, "source first"),
    ],
)
def test_bad_terminals_are_refused(kind, terminals, message):
    with pytest.raises(InputError, match=message):
        ft.network(bridge(kind), terminals)


@pytest.mark.parametrize(
    ("attributes", "message"),
    [
        ({"name": "f", "probability": 0.1, "reliability": 0.9}, "Edge 'f' has both probability and reliab"),
        ({"name": "f", "probability": 1.2}, "Edge 'f' has probability 1.2"),
        ({"probability": math.nan}, r"Edge \('s', 't'\) has probability nan"),
        ({"name": "f", "reliability": "0.9"}, "Edge 'f' has reliability '0.9'"),
        ({"name": "a", "probability": 0.1}, "Edge 'a' has the name of another edge"),
        ({"name": ["f"]}, "hashable"),
    ],
)
def test_bad_edges_are_refused(attributes, message):
    graph = bridge()
    graph.add_edge("s", "t", **attributes)
    with pytest.raises(InputError, match=message):
        ft.network(graph, ["s", "t"])


def test_only_a_graph_is_accepted():
    with pytest.raises(InputError, match="networkx graph, not from list"):
        ft.network([("s", "t")], ["s", "t"])
