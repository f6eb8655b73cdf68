import copy
import math
import pickle
import random
from functools import partial

import networkx as nx
import pytest
from graph_oracles import assert_same_boundary, assert_same_logic, moved, shuffled, steady

import faulttree as ft
from eosa.errors import AnalysisWarning, InputError


def random_group(rng, tension, capacities):
    """Piles on a small lattice: they coincide and line up, and the load is often on a pile or an edge."""
    while True:
        graph = nx.Graph(tension=tension, load_pos=(rng.randint(0, 6) / 2, rng.randint(0, 6) / 2))
        for pile in range(rng.randint(2, 8)):
            chance = {"probability": 0.1} if pile == 0 or rng.random() < 0.85 else {}
            graph.add_node(pile, pos=(rng.randint(0, 3), rng.randint(0, 3)), **chance)
            if capacities:
                graph.nodes[pile]["capacity"] = rng.randint(0, 20) / 4
        if capacities:
            graph.graph["load"] = rng.randint(0, 60) / 4
        if steady(graph, set()):
            return graph
        with pytest.raises(InputError, match="cannot stand even with all its piles"):
            ft.foundation(graph)


@pytest.mark.parametrize("capacities", [False, True])
@pytest.mark.parametrize("tension", [True, False])
def test_random_groups_agree_with_exact_geometry_however_they_are_placed(tension, capacities):
    rng = random.Random(2 * tension + capacities)
    for seed in range(35):
        graph = random_group(rng, tension, capacities)
        system = ft.foundation(graph)
        assert_same_logic(system, partial(steady, graph))
        other = moved(graph, seed, scale=10.0 ** rng.randint(-9, 9), shift=rng.choice([0, 50, 5e6]))
        other = ft.foundation(shuffled(other, rng))
        assert set(other.minimal_cut_sets()) == set(system.minimal_cut_sets())


@pytest.mark.parametrize("load_pos", [(0, 0), (1, 1), (5, 0), (5, 5), (0.5, -2.25)])
def test_six_by_six_without_tension_agrees_on_the_verge_of_collapse(load_pos):
    graph = ft.rectangular_piles(6, 6, spacing=2, probability=0.1)
    nx.set_node_attributes(graph, {p: tuple(map(int, pos)) for p, pos in graph.nodes(data="pos")}, "pos")
    graph.graph.update(load_pos=load_pos, tension=False)
    assert_same_boundary(ft.foundation(graph), partial(steady, graph), random.Random(0), walks=2)


def test_ring_without_tension_has_its_closed_form():
    # With n = 2m + 1 piles, a set that misses the centre has one first pile and any of the m after it.
    system = ft.foundation(ft.ring_piles(101, probability=0.5), tension=False)
    assert system.modes().failure.count() == 1 + 101 * 2**50


def test_ring_with_tension_needs_any_three():
    assert ft.foundation(ft.ring_piles(30, probability=0.5)).modes().failure.count() == 1 + 30 + math.comb(
        30, 2
    )


@pytest.mark.parametrize(
    ("corner", "centre", "entropy", "redundancy", "robustness"),
    [  # Žiha, Event oriented system analysis (2000), table 2, recomputed by enumeration
        (0.930, 0.986786, 1.5651, 1.4794, 1.9716),
        (0.9465, 0.582353, 2.1847, 2.0917, 3.3105),
    ],
)
def test_five_pile_table_follows_from_geometry(corner, centre, entropy, redundancy, robustness):
    graph = ft.ring_piles(4, centre=True, reliability=corner)
    graph.nodes["p5"]["reliability"] = centre
    modes = ft.foundation(graph).modes()
    found = modes.entropy(), modes.redundancy(), modes.robustness()
    assert found == pytest.approx((entropy, redundancy, robustness), abs=1e-4)


def test_equal_capacities_are_k_out_of_n_even_when_binary_sums_fall_short():
    system = ft.foundation(ft.rectangular_piles(6, 6, capacity=0.7, reliability=0.9), load=21)
    binomial = sum(math.comb(36, k) * 0.9**k * 0.1 ** (36 - k) for k in range(30, 37))
    assert system.reliability() == pytest.approx(binomial, rel=1e-12)


def test_unequal_capacities_agree_on_the_verge_of_collapse():
    rng = random.Random(4)
    graph = ft.rectangular_piles(4, 6, probability=0.1)
    nx.set_node_attributes(graph, {pile: rng.uniform(400, 900) for pile in graph}, "capacity")
    graph.graph.update(load=9000, tension=False)
    assert_same_boundary(ft.foundation(graph), partial(steady, graph), rng, walks=3)


def test_rounded_coordinates_are_pointed_out_and_a_tolerance_mends_them():
    graph = ft.rectangular_piles(2, 3, spacing=(2.2, 3), probability=0.1)
    exact = ft.foundation(graph).failure_probability()
    rounded = moved(graph, 1, shift=0.37, decimals=3)
    with pytest.warns(AnalysisWarning, match="nearly degenerate"):
        assert ft.foundation(rounded).failure_probability() < 0.95 * exact
    assert ft.foundation(rounded, tolerance=1e-3).failure_probability() == pytest.approx(exact)


def test_foundation_pickles_and_leaves_the_graph_alone():
    graph = ft.rectangular_piles(2, 2, reliability=0.5)
    before = copy.deepcopy(graph)
    system = pickle.loads(pickle.dumps(ft.foundation(graph, tension=False, load_pos=(0.25, 0))))
    assert system.reliability() == 3 / 16
    assert system.details()["foundation"]["load_pos"] == [0.25, 0]
    assert nx.utils.graphs_equal(graph, before)


@pytest.mark.parametrize(
    ("pile", "options", "message"),
    [
        ({"pos": None}, {}, "Pile 'p1' has no position"),
        ({"pos": (0, 0, 0)}, {}, "Pile 'p1' has pos .*give 2 finite"),
        ({"probability": 0.1}, {}, "Pile 'p1' has both"),
        ({"name": "p2"}, {}, "Two piles are named 'p2'"),
        ({"capacity": 5}, {}, "Pile 'p1' has a capacity, but the foundation has no load"),
        ({"capacity": 5}, {"load": 1}, "Pile 'p2' has no capacity"),
        ({"capacity": -5}, {"load": 1}, "Pile 'p1' has capacity -5"),
        ({}, {"load": "heavy"}, "has load 'heavy'"),
        ({}, {"tension": "false"}, "tension is 'false'"),
        ({}, {"load_pos": (1,)}, "has load_pos"),
        ({}, {"load_pos": (3, 0), "tension": False}, r"load at \(3.0, 0.0\) lies outside"),
    ],
)
def test_bad_foundations_are_refused(pile, options, message):
    graph = ft.rectangular_piles(2, 2, reliability=0.9)
    graph.nodes["p1"].update(pile)
    with pytest.raises(InputError, match=message):
        ft.foundation(graph, **options)


def test_foundation_that_cannot_stand_says_why():
    graph = ft.rectangular_piles(2, 3, reliability=0.9, capacity=10)
    with pytest.raises(InputError, match="add up to 60, and the load is 61"):
        ft.foundation(graph, load=61)
    with pytest.raises(InputError, match="not in one line, and has only 'p1', 'p2', 'p3'"):
        ft.foundation(graph.subgraph(["p1", "p2", "p3"]), load=1)
    del graph.graph["load_pos"]
    with pytest.raises(InputError, match="need load_pos"):
        ft.foundation(graph, tension=False)


def test_failing_tie_beam_is_refused():
    graph = ft.ring_piles(3, reliability=0.9)
    graph.add_edge("p1", "p2", name="tie", reliability=0.9)
    with pytest.raises(InputError, match="Edge 'tie' has a reliability"):
        ft.foundation(graph)
