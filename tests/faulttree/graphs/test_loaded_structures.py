"""Loaded trusses and pile groups, against hand statics and a plain simulation of progressive failure."""

import math
import pickle
from functools import cache
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from level_oracles import (
    all_routes,
    assert_agrees,
    assert_sums_to_one,
    braced_panels,
    entropy_given,
    pile_reactions,
    simulate,
    truss_forces,
)
from scipy.special import ndtr

from eosa import InputError
from eosa.limit_states import Gumbel, Lognormal, Normal
from faulttree.graphs.pile_levels import LoadedFoundation
from faulttree.graphs.truss_levels import LoadedTruss

pytestmark = pytest.mark.filterwarnings("ignore:Many routes were met", "ignore:Few points or none")

TRIALS = 12_000
PLAN = {"a": (-2, -1), "b": (0, -1.2), "c": (2, -1), "d": (-2, 1), "e": (0.3, 1), "f": (2, 1.1)}


def triangle(load=(0, -12), **settings):
    graph = nx.Graph(**{"area": 2.0, "strength": Normal(8, 1)} | settings)
    graph.add_node("A", pos=(0, 0), support="xy")
    graph.add_node("B", pos=(8, 0), support="y")
    graph.add_node("C", pos=(4, 3), load=load)
    graph.add_edges_from((*name, {"name": name}) for name in ("AB", "AC", "BC"))
    return graph


def piles(plan, **settings):
    graph = nx.Graph(**{"load": 100, "load_pos": (0, 0), "strength": 50} | settings)
    graph.add_nodes_from((name, {"pos": pos}) for name, pos in plan.items())
    return graph


def test_a_determinate_truss_by_the_method_of_joints():
    assert LoadedTruss(triangle()).forces() == pytest.approx({"AB": 8, "AC": -10, "BC": -10})
    assert LoadedTruss(triangle((8, 0))).forces() == pytest.approx({"AB": 4, "AC": 5, "BC": -5})


@pytest.mark.parametrize("dependence", ["shared", "independent"])
def test_a_determinate_truss_is_a_series_system(dependence):
    # Stresses 4, −5 and −5 against 8 ± 1, of which 0.8 counts in compression.
    result = LoadedTruss(triangle(compression_ratio=0.8), dependence=dependence).analyze()
    (level,) = result.levels
    assert level.intact == pytest.approx(ndtr(4) * ndtr(1.75) ** 2, rel=1e-12)
    assert (level.transitive, level.r_i, level.counts["collapse"]) == (0, 0, 7)


def test_a_determinate_truss_is_sampled_as_a_series_system():
    # The load along x and the load along y have no chance of reversing a force.
    truss = LoadedTruss(triangle((Normal(0, 0.8), Normal(-6, 0.6)), strength=5.0))
    result = truss.analyze(target_cov=0.03)
    beta = (10 - 5) / math.hypot(0.5, 0.5)
    assert result.method == "sampling"
    assert result.failure_probability == pytest.approx(2 * ndtr(-beta), rel=0.12)


def test_three_hanging_bars_share_by_stiffness_and_then_by_statics():
    graph = nx.Graph(area=1, strength=1)
    graph.add_node("D", pos=(0, 0), load=(0, -1))
    for name, x in (("left", -3), ("middle", 0), ("right", 3)):
        graph.add_node(name, pos=(x, 4), support="xy")
        graph.add_edge(name, "D", name=name)
    truss, middle = LoadedTruss(graph), 1 / (1 + 2 * 0.8**3)
    assert truss.forces() == pytest.approx({"left": 0.64 * middle, "middle": middle, "right": 0.64 * middle})
    assert truss.forces(["middle"]) == pytest.approx({"left": 0.625, "right": 0.625})
    assert truss.forces(["left"]) == {"middle": pytest.approx(1), "right": 0}
    assert not truss.stands(["left", "right"])  # a mechanism, though this load would not move it


@pytest.mark.parametrize("dimension", [2, 3])
def test_damaged_forces_match_the_direct_stiffness_method(dimension):
    random = np.random.default_rng(dimension)
    graph = braced_panels(2, strength=1)
    if dimension == 3:
        graph = nx.complete_graph(5)
        graph.graph["strength"] = 1
        graph.add_edges_from([(5, 3), (5, 4), (5, 0), (6, 3), (6, 4), (6, 5), (6, 1), (2, 5)])
        graph.remove_edges_from(combinations(range(3), 2))
        for joint in graph:
            graph.add_node(joint, pos=random.normal(size=3), support="xyz" * (joint < 3))
    for number, (*_, member) in enumerate(graph.edges(data=True)):
        member.update(name=number, area=random.uniform(1, 9), modulus=10 ** random.uniform(0, 3))
    loads = {joint: random.normal(size=dimension) for joint in graph}
    nx.set_node_attributes(graph, loads, "load")
    truss = LoadedTruss(graph)
    for failed in (lost for size in range(4) for lost in combinations(truss.components, size)):
        expected = truss_forces(graph, loads, failed)
        assert truss.stands(failed) == (expected is not None) == truss.geometry.stands(failed)
        if expected:
            assert truss.forces(failed) == pytest.approx(expected, rel=1e-5, abs=1e-6)


def cantilever(dependence, wind):
    loads = {"snow": Gumbel(1, 0.25), "wind": wind}
    graph = braced_panels(2, area=1, strength=Lognormal(3.4, cov=0.35), compression_ratio=0.8, loads=loads)
    graph.nodes["high2"]["load"] = {"snow": (0, -1), "wind": (1, 0)}
    graph.nodes["low1"]["load"] = (0, -0.5)
    for *_, member in graph.edges(data=True):
        member["area"] = {"top1": 1.7, "bottom1": 2.0, "post1": 0.2, "post2": 0.3}.get(member["name"], 0.8)
    return graph, LoadedTruss(graph, dependence=dependence)


def lognormal(random, mean, cov, size):
    variance = math.log1p(cov**2)
    return random.lognormal(math.log(mean) - variance / 2, math.sqrt(variance), size)


def gumbel(random, mean, std, size):
    scale = std * math.sqrt(6) / math.pi
    return random.gumbel(mean - np.euler_gamma * scale, scale, size)


@pytest.mark.parametrize(
    ("dependence", "gusts", "method"),
    [("shared", 0, "exact"), ("shared", 0.6, "sampling"), ("independent", 0.6, "exact")],
)
def test_a_redundant_truss_fails_as_a_plain_simulation_does(dependence, gusts, method):
    graph, truss = cantilever(dependence, Normal(0.3, gusts) if gusts else 0.3)
    names = [name for *_, name in graph.edges(data="name")]
    areas = np.array([area for *_, area in graph.edges(data="area")])
    cases = {"high2": (0, -1)}, {"high2": (1, 0)}, {"low1": (0, -0.5)}

    @cache
    def stresses(failed):
        forces = [truss_forces(graph, case, failed) for case in cases]
        return forces[0] and [np.array([force.get(name, 0) for name in names]) / areas for force in forces]

    random = np.random.default_rng(1)
    draws = (TRIALS, 4, len(names)) if dependence == "independent" else (TRIALS, 1, 1)
    snow, wind = gumbel(random, 1, 0.25, draws), random.normal(0.3, gusts, draws)
    strength = lognormal(random, 3.4, 0.35, (*draws[:2], len(names)))

    def breaking(trial, failed):
        if not (unit := stresses(failed)):
            return None
        draw = trial, len(failed) % draws[1]
        stress = unit[0] * snow[draw] + unit[1] * wind[draw] + unit[2]
        return {
            names[j] for j in np.flatnonzero((stress > strength[draw]) | (stress < -0.8 * strength[draw]))
        }

    result = truss.analyze(target_cov=0.02)
    assert result.method == method
    assert result.levels[2].collapse > 0.001
    assert_agrees(result, simulate(breaking, TRIALS), TRIALS)
    assert_sums_to_one(result)


def test_independent_truss_levels_match_enumeration():
    graph = braced_panels(2, area=1, strength=Normal(4, 0.4))
    graph.nodes["high2"]["load"] = (0, Normal(-1.5, 0.3))

    @cache
    def function(failed):
        forces = truss_forces(graph, {"high2": (0, 1)}, failed)
        return forces and {
            name: sum(ndtr((side * 1.5 * force - 4) / math.hypot(0.4, 0.3 * force)) for side in (1, -1))
            for name, force in forces.items()
        }

    truss = pickle.loads(pickle.dumps(LoadedTruss(graph, dependence="independent")))
    modes = all_routes(truss.components, function)
    for level in truss.analyze().levels:
        fallen = [
            p for route, (status, p) in modes.items() if (len(route), status) == (level.level, "collapse")
        ]
        assert level.counts["collapse"] == len(fallen)
        assert level.collapse == pytest.approx(math.fsum(fallen), rel=1e-9, abs=0)
        assert level.collapse_robustness == pytest.approx(entropy_given(fallen), rel=1e-9)


def test_three_piles_by_the_lever_rule():
    plan = {"a": (0, 0), "b": (4, 0), "c": (0, 5)}
    assert LoadedFoundation(piles(plan, load_pos=(1, 2))).forces() == pytest.approx(
        {"a": 35, "b": 25, "c": 40}
    )
    pulled = piles(plan, load_pos=(5, 0), strength=Normal(150, 10), tension_ratio=0.2)
    assert LoadedFoundation(pulled).forces() == pytest.approx({"a": -25, "b": 125, "c": 0})
    assert LoadedFoundation(pulled).analyze().reliability == pytest.approx(ndtr(2.5) ** 2)


def test_a_cap_without_tension_lifts_off_a_pile():
    plan = {1: (1, 1), 2: (-1, 1), 3: (-1, -1), 4: (1, -1)}
    tied, loose = (LoadedFoundation(piles(plan, load_pos=(0.6, 0.6), tension=t)) for t in (True, False))
    assert tied.forces() == pytest.approx({1: 55, 2: 25, 3: -5, 4: 25})
    assert loose.forces() == pytest.approx({1: 60, 2: 20, 3: 0, 4: 20})


@pytest.mark.parametrize("tension", [True, False])
@pytest.mark.parametrize("load_pos", [(0.2, 0.1), (1.5, -0.7), (2, 0)])
def test_damaged_reactions_match_a_search_over_contacts(tension, load_pos):
    stiffness = dict(zip(PLAN, (1, 2, 30, 1.5, 0.2, 1), strict=True))
    graph = piles(PLAN, load=1, load_pos=load_pos, tension=tension)
    nx.set_node_attributes(graph, stiffness, "stiffness")
    group = LoadedFoundation(graph)
    for failed in (lost for size in range(5) for lost in combinations(PLAN, size)):
        expected = pile_reactions(PLAN, load_pos, failed, tension, stiffness)
        assert group.stands(failed) == (expected is not None)
        if expected:
            assert group.forces(failed) == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("tension", [True, False])
@pytest.mark.parametrize("dependence", ["shared", "independent"])
def test_redundant_piles_fail_as_a_plain_simulation_does(dependence, tension):
    settings = {"load": Gumbel(100, 20), "load_pos": (0.5, 0.2), "strength": Lognormal(45, cov=0.4)}
    result = LoadedFoundation(piles(PLAN, tension=tension, **settings), dependence=dependence).analyze()
    shares = cache(lambda failed: pile_reactions(PLAN, (0.5, 0.2), failed, tension))
    random = np.random.default_rng(2)
    draws = (TRIALS, 4, 6) if dependence == "independent" else (TRIALS, 1, 1)
    limit = (lognormal(random, 45, 0.4, (*draws[:2], 6)) / gumbel(random, 100, 20, draws)).tolist()

    def breaking(trial, failed):
        if not (share := shares(failed)):
            return None
        limits = zip(PLAN, limit[trial][len(failed) % draws[1]], strict=True)
        return {pile for pile, most in limits if pile in share and abs(share[pile]) > most}

    assert result.levels[2].collapse > 0.003
    assert_agrees(result, simulate(breaking, TRIALS), TRIALS)
    assert_sums_to_one(result)


def test_two_random_loads_cannot_be_integrated():
    with pytest.raises(InputError, match="one random load, and the structure has 2"):
        cantilever("shared", Normal(0, 1))[1].analyze(method="exact")


def test_a_misspelt_attribute_does_not_give_way_to_the_default():
    with pytest.raises(InputError, match="Did you mean 'compression_ratio'"):
        LoadedTruss(triangle(compresion_ratio=0.5))
