import copy
import itertools
import math
import pickle
import random
from functools import partial

import networkx as nx
import numpy as np
import pytest
from graph_oracles import (
    assert_same_boundary,
    assert_same_logic,
    moved,
    rigid,
    shuffled,
    ten_bar_truss,
    tower,
)

import faulttree as ft
from eosa.budget import Budget
from eosa.errors import AnalysisWarning, InputError, NoAnswerError, ResourceError


def random_truss(rng, dimension):
    """Joints on a small lattice, so that many members are in line or parallel."""
    while True:
        points = rng.sample(list(itertools.product(range(3), repeat=dimension)), rng.randint(3, 6))
        graph = nx.MultiGraph()
        graph.add_nodes_from((joint, {"pos": point}) for joint, point in enumerate(points))
        for joint in rng.sample(list(graph), rng.randint(2, 3)):
            slope = [1, *(rng.randint(-1, 1) for _ in range(dimension - 1))]
            graph.nodes[joint]["support"] = rng.choice(["xyz"[:dimension]] * 2 + ["x", "xy", [slope]])
        for number in range(rng.randint(3, 14)):
            chance = {"probability": 0.1} if number < 7 else {}
            graph.add_edge(*rng.sample(list(graph), 2), name=f"m{number}", **chance)
        if rigid(graph, set()):
            return graph
        with pytest.raises(InputError, match="mechanism even with all its members"):
            ft.truss(graph)


def girder(panels, **supports):
    graph = ft.cross_braced_girder(panels, width=4, height=3, reliability=0.99)
    nx.set_node_attributes(graph, supports, "support")
    return graph


def uneven(graph, seed):
    rng = random.Random(seed)
    for attributes in graph.nodes.values():
        attributes["pos"] = [x + rng.uniform(-0.6, 0.6) for x in attributes["pos"]]
    return graph


@pytest.mark.parametrize("dimension", [2, 3])
def test_random_trusses_agree_with_the_rank_of_every_mode_however_they_are_placed(dimension):
    rng = random.Random(dimension)
    for seed in range(30):
        graph = random_truss(rng, dimension)
        system = ft.truss(graph)
        assert_same_logic(system, partial(rigid, graph))
        critical = {name for *_, name in graph.edges(data="name") if not rigid(graph, {name})}
        assert set(system.critical_members()) == critical

        other = moved(graph, seed, scale=10.0 ** rng.randint(-9, 9), shift=rng.choice([0, 50, 5e6]))
        other = nx.relabel_nodes(other, dict(zip(graph, rng.sample("pqrstu", len(graph)), strict=True)))
        other = ft.truss(shuffled(other, rng))
        assert set(other.minimal_cut_sets()) == set(system.minimal_cut_sets())
        assert other.indeterminacy == system.indeterminacy


@pytest.mark.parametrize(
    "graph",
    [
        girder(8, B8="xy"),
        girder(9, B3="y", B6="y"),
        girder(7, T0="xy", B7="xy", T7="xy"),
        uneven(girder(8, B4="y", B8="xy"), 1),
        tower(4),
        uneven(tower(3), 2),
        tower(2, [(0, 0), (4, 0), (4, 4), (0, 4)]),
    ],
    ids=["pinned", "continuous", "clamped", "uneven", "tower", "uneven tower", "square tower"],
)
def test_larger_trusses_agree_with_the_rank_on_the_verge_of_collapse(graph):
    system = ft.truss(moved(graph, 3, scale=1e3, shift=20))
    assert_same_boundary(system, partial(rigid, graph), random.Random(0), walks=8)


@pytest.mark.parametrize(
    ("edge", "centre", "entropy", "redundancy", "robustness"),
    [  # Žiha (2000), table 1, recomputed by enumeration
        (0.9975, 0.998409, 0.2034, 0.1018, 2.1827),
        (0.9978, 0.990796, 0.5432, 0.4346, 3.2114),
        (0.999, 0.979389, 0.9148, 0.7961, 4.5884),
        (0.9993, 0.977381, 0.9688, 0.8500, 4.6471),
        (0.9999999, 0.973237, 1.0673, 0.9546, 4.1514),
    ],
)
def test_ten_bar_table_follows_from_geometry(edge, centre, entropy, redundancy, robustness):
    system = ft.truss(ten_bar_truss(edge, centre))
    modes = system.modes()
    assert system.reliability() == pytest.approx(0.99, abs=1e-6)
    assert (modes.operational.count(), modes.failure.count()) == (7, 1017)
    found = modes.entropy(), modes.redundancy(), modes.robustness()
    assert found == pytest.approx((entropy, redundancy, robustness), abs=1e-4)


def test_ten_bar_truss_reports_its_statics():
    facts = ft.truss(ten_bar_truss()).details()["truss"]
    assert facts["indeterminacy"] == 1
    assert sorted(facts["critical_members"]) == ["m1", "m2", "m3", "m4"]


def standing_modes(panels):
    """Each panel has one self-stress, which an inner vertical shares with the next panel.

    A set of losses is survived when each loss can be given a self-stress of its own. `spare` counts the
    sets that leave the last panel's unused, and `spent` the others.
    """
    spare, spent = 1, 4 + 1
    for _ in range(panels - 1):
        # The vertical is kept, or takes the spare stress on its left, or takes the one on its right.
        spare, spent = 2 * spare + spent, 4 * (2 * spare + spent) + spent
    return 2 * spare + spent


@pytest.mark.parametrize(
    "restate", [lambda g: g, partial(moved, seed=1, scale=1e-3), partial(uneven, seed=1)]
)
def test_long_girder_has_the_modes_of_a_recurrence_and_a_linear_diagram(restate):
    assert standing_modes(10) == 191_224_967  # by a sweep in exact arithmetic
    system = ft.truss(restate(girder(600)))
    assert system.modes().operational.count() == standing_modes(600)
    assert system.diagram().size < 3 * len(system.components)
    assert system.warnings == ()


def test_errors_do_not_grow_along_a_long_pinned_girder():
    graph = girder(400, B400="xy")
    plain, turned = ft.truss(graph), ft.truss(moved(graph, 5, scale=0.3048, shift=1000))
    assert turned.modes().operational.count() == plain.modes().operational.count()
    # The thrust runs in line with the bottom chord: it can stand in for that chord, and for nothing else.
    assert not turned.fails(["b399", "d399"]) and turned.fails(["t399", "d399"])
    assert turned.fails(["b2", "d2", "b399", "d399"])


@pytest.mark.filterwarnings("ignore:Some modes:eosa.errors.AnalysisWarning")
@pytest.mark.parametrize("max_order", [0, 2, 3, 5])
def test_max_order_brackets_the_exact_result(max_order):
    graph = girder(7, T0="xy", B7="xy", T7="xy")
    exact = ft.truss(graph)
    with pytest.warns(AnalysisWarning, match=f"more than {max_order} members lost, with probability"):
        cut = ft.truss(graph, max_order=max_order)
        facts = cut.details()
    least, most = facts["interval"]
    assert least < exact.failure_probability() < most == cut.failure_probability()
    assert most - least == pytest.approx(facts["left_out"]) and facts["method"] == "truncated"
    beyond = sum(math.comb(36, k) * 0.01**k * 0.99 ** (36 - k) for k in range(max_order + 1, 37))
    assert 0 < cut.left_out() <= beyond * (1 + 1e-12)
    assert cut.minimal_cut_sets().truncated
    assert set(cut.minimal_cut_sets()) == set(exact.minimal_cut_sets().filter(max_order=max_order))
    with pytest.raises(NoAnswerError, match="remove max_order"):
        cut.minimal_path_sets()


def test_max_order_that_leaves_nothing_out_is_exact():
    system = ft.truss(girder(20), max_order=4)
    assert system.modes().operational.count() == standing_modes(20)
    assert system.left_out() == 0 and system.warnings == () and "method" not in system.details()


@pytest.mark.filterwarnings("ignore::eosa.errors.AnalysisWarning")
def test_irregular_tower_that_runs_out_is_bounded_with_max_order():
    graph = uneven(tower(20), 1)
    with Budget(max_memory="8M"), pytest.raises(ResourceError, match="max_order"):
        ft.truss(graph).reliability()
    system = ft.truss(graph, max_order=5)
    assert system.left_out() < 1e-3 * system.failure_probability()


@pytest.mark.filterwarnings("ignore:Some modes:eosa.errors.AnalysisWarning")
@pytest.mark.parametrize("restate", [lambda g: g, partial(moved, seed=1, shift=100)])
def test_errors_do_not_grow_from_span_to_span(restate):
    rollers = {f"B{i}": "y" for i in range(6, 361, 6)}
    for pin, lost in (("B0", ["b1", "d1"]), ("B360", ["b360", "e360"])):
        system = ft.truss(restate(girder(360, **{"B0": "y", **rollers, pin: "xy"})), max_order=2)
        # Sixty spans on rollers slide once they are cut from their only pin.
        assert lost in system.minimal_cut_sets()
        assert len(system.mechanism(lost).moving) == 721
        assert not any("degenerate" in message for message in system.warnings)


def test_listing_order_does_not_change_the_sweep():
    sweeps = set()
    for seed in range(3):
        system = ft.truss(shuffled(girder(12, B6="y"), random.Random(seed)))
        sweeps.add((system.diagram().size, *(system.components[v] for v in system.diagram().order())))
    assert len(sweeps) == 1


def test_enough_bars_in_the_wrong_places_are_a_mechanism():
    graph = girder(2)
    graph.remove_edges_from([("B1", "T2"), ("T1", "B2")])
    assert graph.number_of_edges() == 2 * len(graph) - 3
    with pytest.raises(InputError, match="joints 'B1', 'T0', 'T1', 'T2' can move") as error:
        ft.truss(graph)
    assert error.value.value == ("B1", "T0", "T1", "T2")


def hanger(sag=0.0):
    graph = nx.Graph()
    graph.add_node("M", pos=(4, -sag))
    for name, pos in {"left": (0, 0), "right": (9, 0), "hanger": (4, 3)}.items():
        graph.add_node(name.upper(), pos=pos, support="xy")
        graph.add_edge("M", name.upper(), name=name, probability=0.01)
    return graph


def test_members_in_line_hold_nothing_across_it():
    assert ft.truss(hanger()).critical_members() == ("hanger",)
    assert ft.truss(hanger(0.05)).critical_members() == ()


@pytest.mark.parametrize("decimals", [3, 5])
def test_rounded_coordinates_are_pointed_out_and_a_tolerance_mends_them(decimals):
    graph = moved(hanger(), 1, decimals=decimals)
    system = ft.truss(graph)
    with pytest.warns(AnalysisWarning, match=r"nearly degenerate.*tolerance = 0.001.*'hanger' lost"):
        assert system.failure_probability() == pytest.approx(3e-4 - 2e-6)
    assert len(system.warnings) == 1
    assert ft.truss(graph, tolerance=1e-3).failure_probability() == pytest.approx(0.01 + 0.99e-4)


def test_truss_that_is_nearly_a_mechanism_when_intact_is_pointed_out():
    graph = hanger(1e-5)
    graph.remove_node("HANGER")
    with pytest.warns(AnalysisWarning, match="nearly degenerate.*with nothing lost"):
        ft.truss(graph).reliability()


@pytest.mark.filterwarnings("ignore::eosa.errors.AnalysisWarning")
@pytest.mark.parametrize("decimals", range(3, 13))
def test_no_rounding_changes_a_result_in_silence(decimals):
    graph = girder(6, B6="xy", B3="y")
    exact = ft.truss(graph).failure_probability()
    for seed in range(4):
        rounded = moved(graph, seed, decimals=decimals)
        system = ft.truss(rounded)
        assert system.warnings or system.failure_probability() == pytest.approx(exact, rel=1e-4)
        if decimals > 3:
            assert ft.truss(rounded, tolerance=1e-3).failure_probability() == pytest.approx(exact, rel=1e-12)


def test_inclined_roller_through_the_pin_holds_nothing():
    graph = ten_bar_truss()
    graph.nodes["D"]["support"] = [[1, 1]]
    assert ft.truss(graph).indeterminacy == 1
    graph.nodes["D"]["support"] = [[2, 0], [-1, 0]]
    with pytest.raises(InputError, match="'B', 'C', 'D', 'E', 'F' can move"):
        ft.truss(graph)


@pytest.mark.parametrize(
    ("graph", "lost"),
    [
        (ten_bar_truss(), ["m9", "m10"]),
        (ten_bar_truss(), [f"m{i}" for i in range(1, 11)]),
        (moved(tower(2, crossed=False), 1), ["m3"]),
        (moved(girder(1000), 2), ["t500", "d500"]),
    ],
)
def test_mechanism_stretches_no_survivor_and_respects_the_supports(graph, lost):
    system = ft.truss(graph)
    shifts = {joint: np.array(shift) for joint, shift in system.mechanism(lost).displacements.items()}
    assert max(map(np.linalg.norm, shifts.values())) == pytest.approx(1)
    for u, v, name in graph.edges(data="name"):
        span = np.subtract(graph.nodes[u]["pos"], graph.nodes[v]["pos"])
        assert name in lost or abs(span @ (shifts[u] - shifts[v])) < 1e-6 * np.linalg.norm(span)
    for joint, held in zip(system.geometry.joints, system.geometry.supports, strict=True):
        assert np.abs(held @ shifts[joint]).sum() < 1e-9


def test_mechanism_in_a_slender_girder_stays_local():
    graph = ft.pratt_girder(2000, probability=0.01)
    mechanism = ft.truss(graph).mechanism(["v1"])
    assert mechanism.moving == ("B1",)
    assert mechanism.to_records()[1] == {"joint": "B1", "x": 0, "y": 1}


def test_mechanism_of_rounded_geometry_moves_every_loose_joint_and_no_other():
    graph = moved(ft.pratt_girder(12, width=4, height=3, probability=0.01), 1, decimals=4)
    assert ft.truss(graph, tolerance=1e-3).mechanism(["v1", "v11"]).moving == ("B1", "B11")


def test_standing_truss_has_no_mechanism():
    system = ft.truss(ten_bar_truss())
    assert system.mechanism(["m9"]) is None
    with pytest.raises(InputError, match="no member 'm11'"):
        system.mechanism(["m11"])
    with pytest.raises(InputError, match="list or set"):
        system.mechanism("m1")


def test_equilibrium_matrix_gives_the_forces_of_hand_statics():
    geometry = ft.TrussGeometry(ft.warren_girder(1, width=8, height=3))
    loads = np.array([(0, -6) if joint == "T1" else (0, 0) for joint in geometry.joints])
    tensions = np.linalg.solve(geometry.equilibrium_matrix(), geometry.to_free(loads))
    assert dict(zip(geometry.members, tensions, strict=True)) == pytest.approx({"b1": 4, "d1": -5, "e1": -5})


def test_truss_pickles_and_leaves_the_graph_alone():
    graph = ten_bar_truss()
    before = copy.deepcopy(graph)
    system = pickle.loads(pickle.dumps(ft.truss(graph))).with_probabilities({"m1": 1.0})
    assert system.failure_probability() == 1 and system.indeterminacy == 1
    assert nx.utils.graphs_equal(graph, before)


@pytest.mark.parametrize(
    ("attributes", "message"),
    [
        ({"pos": None}, "Joint 'E' has no position"),
        ({"pos": (4, 3, 0)}, "Joint 'E' has 3 coordinates but joint 'A' has 2"),
        ({"pos": (4, math.inf)}, "Joint 'E' has pos .*finite"),
        ({"pos": "43"}, "Joint 'E' has pos '43'"),
        ({"pos": (4, 0)}, "Member 'm7' has zero length"),
        ({"support": "pin"}, "Joint 'E' has the unknown support 'pin'"),
        ({"support": "z"}, "Joint 'E' has the unknown support 'z'"),
        ({"support": [1, 1]}, r"Joint 'E' has the unknown support \[1, 1\]"),
        ({"support": True}, "Joint 'E' has the unknown support True"),
        ({"support": [[0, 0]]}, "joint 'E' has a direction of zero length"),
        ({"support": [[0, 0, 1]]}, "joint 'E' has the direction .*give 2"),
        ({"probability": 0.1}, "Joint 'E' has a probability, but only members can fail"),
    ],
)
def test_bad_joints_are_refused(attributes, message):
    graph = ten_bar_truss()
    graph.nodes["E"].update(attributes)
    with pytest.raises(InputError, match=message):
        ft.truss(graph)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda g: g.add_edge("A", "B", probability=0.0007), "Member 'm1' has both"),
        (lambda g: g.add_edge("A", "F", name="m1"), "Two members are named 'm1'"),
        (lambda g: g.add_edge("A", "A", name="loop"), "Member 'loop' has zero length"),
        (lambda g: g.add_node("G", pos=(9, 9)), "joint 'G' can move"),
        (lambda g: nx.set_node_attributes(g, None, "support"), "No joint has a support"),
        (lambda g: g.clear_edges(), "no members"),
        (lambda g: g.graph.update(tolerance=0.5), "tolerance is 0.5"),
        (lambda g: g.graph.update(max_order=-1), "max_order is -1"),
    ],
)
def test_bad_trusses_are_refused(change, message):
    graph = ten_bar_truss()
    change(graph)
    with pytest.raises(InputError, match=message):
        ft.truss(graph)
