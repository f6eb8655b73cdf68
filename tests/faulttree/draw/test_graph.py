"""Networks, trusses and pile groups."""

import itertools
import math

import networkx as nx
import numpy as np
import pytest
from drawings import centre, extent, having, inside, overlap, parse, points, prose, texts, tip

import faulttree as ft
from faulttree.examples import example_path

pytestmark = pytest.mark.usefixtures("graphviz")


def places(root):
    return {tip(node): np.array(centre(node.find("path"))) for node in having(root, "node")}


def test_a_truss_has_its_true_shape_and_its_supports():
    root = parse(ft.picture(example_path("truss-10")))
    at = places(root)
    scale = (at["D"] - at["A"])[0] / 12
    for joint, (x, y) in {"B": (4, 0), "C": (8, 0), "E": (4, 3), "F": (8, 3)}.items():
        assert at[joint] - at["A"] == pytest.approx([scale * x, -scale * y], abs=0.02)
    ends = {tip(link): points(link.find("path")) for link in having(root, "link")}
    assert np.allclose(ends["m9"], [at["B"], at["F"]], atol=0.02) and len(ends) == 10
    for kind, joint in (("pin", "A"), ("roller", "D")):
        (support,) = having(root, f"support {kind}")
        assert points(support[0])[0] == pytest.approx(at[joint], abs=0.02)
    (bar,) = having(root, "scale")
    assert extent(bar[0])[2] - extent(bar[0])[0] == pytest.approx(
        scale * float(texts(bar)[0].split()[0]), abs=0.05
    )
    assert {*at, *ends} <= set(texts(root))


def test_a_mechanism_stretches_no_member():
    picture = ft.picture(example_path("truss-10"), failed=["m9", "m10"])
    root = parse(picture)
    assert sorted(map(tip, having(root, "link failed"))) == ["m10", "m9"]
    assert all(link.find("path").get("stroke-dasharray") for link in having(root, "link failed"))
    rest = [
        np.array(points(link.find("path")))
        for link in having(root, "link")
        if "failed" not in link.get("class")
    ]
    moved = [np.array(points(path)) for path in having(root, "mechanism")[0][:8]]
    assert max(np.abs(after - before).max() for before, after in zip(rest, moved, strict=True)) > 8
    for before, after in zip(rest, moved, strict=True):
        along, change = before[1] - before[0], np.diff(after - before, axis=0)[0]
        assert abs(along @ change) / np.linalg.norm(along) < 0.05
    standing = ft.picture(example_path("truss-10"), failed=["m9"])
    assert not having(parse(standing), "mechanism") and "rigid" in prose(standing)


def test_importance_is_written_on_the_links():
    """In the bridge, Birnbaum's measure is 0.1062 for an outer link and 0.0162 for the middle one."""
    root = parse(ft.picture(example_path("bridge"), "graph", measure="birnbaum"))
    labels = dict(lines for label in having(root, "label") if len(lines := texts(label)) == 2)
    assert labels == {**dict.fromkeys("abde", "0.106"), "c": "0.0162"}
    widths = {tip(link): float(link.findall("path")[-1].get("stroke-width")) for link in having(root, "link")}
    assert widths["c"] < widths["a"]


def test_a_network_without_positions_runs_from_left_to_right_untwisted():
    picture = ft.picture(example_path("bridge"), cut_set=1)
    at = places(parse(picture))
    assert at["s"][0] < at["u"][0] < at["t"][0] and (at["u"] - at["s"])[1] * (at["v"] - at["s"])[1] < 0
    assert len(having(parse(picture), "terminal")) == 2
    assert "cut apart" in prose(picture) and "schematic" in prose(picture)


def test_links_go_around_nodes_and_one_another():
    graph = nx.MultiDiGraph()
    graph.add_nodes_from((name, {"pos": (x, 0)}) for x, name in enumerate("smt"))
    for name, ends in {"one": "sm", "two": "sm", "on": "mt", "past": "st", "loop": "tt"}.items():
        graph.add_edge(*ends, name=name, probability=0.1)
    picture = ft.picture(ft.network(graph, ["s", "t"]))
    root = parse(picture)
    ways = {tip(link): points(link.find("path")) for link in having(root, "link")}
    assert min(math.dist(point, places(root)["m"]) for point in ways["past"]) > 9 and len(ways["past"]) > 9
    assert ways["one"] != ways["two"] and len(having(root, "arrow")) == 4
    assert set(ways) <= set(texts(root)) and not picture.left_out


def test_a_pile_plan_marks_the_load_and_the_lost_piles():
    picture = ft.picture(example_path("foundation-9"), failed=["p3", "p6", "p9"])
    root = parse(picture)
    assert [len(having(node, "cross")) for node in having(root, "node failed")] == [1, 1, 1]
    assert not inside(extent(having(root, "load")[0]), extent(having(root, "footprint")[0]))
    assert "do not hold the cap" in prose(picture)


def test_loads_and_space_trusses():
    root = parse(ft.picture(example_path("loaded-truss"), "graph"))
    arrows = [points(arrow) for arrow in having(root, "load")]
    assert (
        len(arrows) == 4 and all(tail[1] < end[1] for tail, end in arrows) and texts(root).count("snow") == 2
    )
    mast = parse(ft.picture(example_path("mast")))
    assert (
        len(having(mast, "support pin")) == 5 and min(places(mast), key=lambda j: places(mast)[j][1]) == "T"
    )


def test_labels_keep_clear_of_joints_and_of_one_another():
    root = parse(ft.picture(ft.truss(ft.cross_braced_girder(8, probability=0.01)), importance=True))
    boxes = [
        *map(extent, having(root, "ground")),
        *(extent(node.find("path")) for node in having(root, "node")),
    ]
    assert len(boxes) == 41 + 18 and not any(overlap(a, b) for a, b in itertools.combinations(boxes, 2))


def test_a_large_graph_is_cut_down_without_being_solved():
    grid = nx.grid_2d_graph(40, 40)
    nx.set_edge_attributes(grid, 0.9, "reliability")
    picture = ft.picture(ft.network(grid, "all"), limit=30)
    assert len(having(parse(picture), "node")) == 30 and "30 of 1,600 nodes" in picture.left_out[0]
