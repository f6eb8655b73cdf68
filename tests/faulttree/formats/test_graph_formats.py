import json
import re

import networkx as nx
import openpyxl
import pytest
from graph_oracles import ten_bar_truss

import faulttree as ft
from eosa.errors import AnalysisWarning, InputError

BRIDGE = 0.97848  # 2p² + 2p³ − 5p⁴ + 2p⁵ at p = 0.9
TEN_BARS = 0.9993**4 * (0.9774**6 + 6 * 0.9774**5 * 0.0226)  # four in series with five out of six

NETWORK = """format = 1
[constants]
p = 0.9
[network]
terminals = ["s", 4]
[network.edges]
a = { ends = ["s", "u"], reliability = "p" }
b = { ends = ["s", "v"], reliability = "p" }
c = { ends = ["u", "v"], probability = "1 - p", label = "The bridge" }
d = { ends = ["u", 4], reliability = "p" }
e = { ends = ["v", 4], reliability = "p" }
"""
TRUSS = """format = 1
name = "triangle"
[truss.joints]
A = { pos = [0, 0], support = "xy" }
B = { pos = [4, 0], support = [["-sin(0.5)", "cos(0.5)"]] }
C = { pos = [2, 2] }
[truss.members]
a = { ends = ["B", "C"], reliability = 0.9 }
b = { ends = ["A", "C"], reliability = 0.9 }
twin = { ends = ["A", "C"], reliability = 0.9 }
c = { ends = ["A", "B"] }
"""
FOUNDATION = """format = 1
[foundation]
load_pos = [0.5, 0]
tension = false
load = 35
[foundation.piles]
p1 = { pos = [1, 1], reliability = 0.9, capacity = 10 }
p2 = { pos = [1, -1], reliability = 0.9, capacity = 10 }
p3 = { pos = [-1, 1], reliability = 0.9, capacity = 20 }
p4 = { pos = [-1, -1], reliability = 0.9, capacity = 10 }
"""
GRAPHML = """<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="r" for="edge" attr.name="Reliability" attr.type="double"><default>0.9</default></key>
<key id="t" for="node" attr.name="terminal" attr.type="boolean"/>
<graph edgedefault="undirected">
<edge id="a" source="s" target="t"/>
<edge id="b" source="s" target="t"><data key="r">0.8</data></edge>
<node id="s"><data key="t">true</data></node>
<node id="t"><data key="t">true</data></node>
</graph>
</graphml>
"""
JOINTS = "name,x,y,support\nA,0,0,xy\nB,4,0,\nC,8,0,\nD,12,0,y\nÉ,4,3,\nF,8,3,\n"
MEMBERS = "name,from,to,reliability\n" + "".join(
    f"{name},{u},{v},{ten_bar_truss().edges[u, v]['reliability']}\n".replace("E", "É")
    for u, v, name in ten_bar_truss().edges(data="name")
)
PILES = (
    "pile,x,y,reliability,capacity,tension,load_x,load_y,load\n"
    "p1,1,1,0.9,10,no,0.5,0,35\np2,1,-1,0.9,10\np3,-1,1,0.9,20\np4,-1,-1,0.9,10\n"
)


@pytest.fixture
def load(tmp_path):
    def load(encoding="utf-8", **files):
        paths = [tmp_path / name.replace("_", ".") for name in files]
        for path, text in zip(paths, files.values(), strict=True):
            path.write_bytes(text.encode(encoding))
        return ft.load(*paths).system()

    return load


def test_network_section(load):
    assert load(m_toml=NETWORK).reliability() == pytest.approx(BRIDGE)
    nodes = "[network.nodes]\n4 = { reliability = 0.5, pos = [1, 2] }"
    assert load(m_toml=NETWORK + nodes).reliability() == pytest.approx(BRIDGE / 2)
    directed = load(m_toml=NETWORK.replace("[network]", "[network]\ndirected = true"))
    assert directed.fails(["a", "e"])
    # 8 spanning trees, 5 sets of four edges, and the whole.
    everything = load(m_toml=NETWORK.replace('["s", 4]', '"all"'))
    assert everything.modes().operational.count() == 14


def test_node_on_no_edge_is_pointed_out(load):
    with pytest.warns(AnalysisWarning, match="Node 'U' is on no edge. Did you mean 'u'"):
        load(m_toml=NETWORK + "[network.nodes]\nU = { reliability = 0.5 }")


def test_truss_section_with_twin_members_and_an_inclined_roller(load):
    system = load(m_toml=TRUSS)
    assert system.name == "triangle"
    assert system.reliability() == pytest.approx(0.9 * 0.99)
    assert set(system.critical_members()) == {"a", "c"}


def test_foundation_as_section_and_as_table(load):
    # The hull needs p1 and p2, and the capacity p3.
    assert load(m_toml=FOUNDATION).reliability() == pytest.approx(0.9**3)
    assert load(m_csv=PILES).reliability() == pytest.approx(0.9**3)


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (NETWORK, '["s", 4]', '["s", 5]', r"Terminal '5' is not a node.*line 5"),
        (NETWORK, 'terminals = ["s", 4]', "", "'terminals' is missing"),
        (NETWORK, '["s", "u"]', '["s"]', r"Edge 'a' has the ends.*line 7"),
        (NETWORK, "probability =", "reliability = 0.9, probability =", r"Edge 'c' has both.*line 9"),
        (NETWORK, "probability =", "probabilty =", "Did you mean 'probability'"),
        (TRUSS, "pos = [2, 2]", "", r"Joint 'C' has no position.*line 6"),
        (TRUSS, "pos = [2, 2]", "pos = [2, 2, 2]", r"mix dimensions.*line 6"),
        (TRUSS, "pos = [2, 2]", "pos = [4, 0]", r"Member 'a' has zero length.*line 8"),
        (TRUSS, '"xy"', '"hinge"', r"Joint 'A' has the unknown support.*line 4"),
        (TRUSS, '["B", "C"]', '["B", "D"]', r"Member 'a' ends at 'D', which is not a joint.*line 8"),
        (TRUSS, 'c = { ends = ["A", "B"] }', "", r"joints 'B', 'C' can move.*m\.toml"),
        (FOUNDATION, "load = 35", "load = 55", r"add up to 50.*line 5"),
        (FOUNDATION, "[0.5, 0]", "[5, 0]", r"lies outside.*line 3"),
    ],
    ids=lambda value: "model" if "\n" in value else None,
)
def test_errors_in_a_model_file_name_the_element_and_its_line(load, text, old, new, message):
    with pytest.raises(InputError, match=message):
        load(m_toml=text.replace(old, new))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_graphml_with_defaults_parallel_edges_and_marked_terminals(load, encoding):
    system = load(encoding, m_graphml=GRAPHML.replace("\n", "\r\n"))
    assert system.components == ("a", "b")
    assert system.failure_probability() == pytest.approx(0.02)


@pytest.mark.parametrize("spell", [lambda p: {"x": p[0], "y": p[1]}, lambda p: {"pos": str(p)}])
def test_truss_in_graphml_from_networkx(load, spell):
    graph = ten_bar_truss()
    for attributes in graph.nodes.values():
        attributes.update(spell(attributes.pop("pos")))
    graph.nodes["D"]["support"] = "[[1, 1]]"
    system = load(m_graphml="\n".join(nx.generate_graphml(graph)))
    assert system.reliability() == pytest.approx(TEN_BARS)


def test_graphml_ids_that_repeat_do_not_merge_edges(load):
    graph = nx.MultiDiGraph([("s", "m"), ("s", "m"), ("m", "t")], terminals="s, t")
    nx.set_edge_attributes(graph, 0.1, "probability")
    system = load(m_graphml="\n".join(nx.generate_graphml(graph)))
    assert set(system.minimal_cut_sets()) == {frozenset({"s-m", "s-m#2"}), frozenset({"m-t"})}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (">0.8<", ">high<", r"reliability, 'high' is not a number.*line 7"),
        (">0.8<", ">1.8<", r"Edge 'b' has reliability 1.8.*line 7"),
        ('key="r">', 'key="q">', "'q' is not declared"),
        ('id="a" source="s"', 'id="a" source="S"', r"'a' ends at 'S'.*line 6"),
        ('id="a" source="s"', 'id="a"', "lacks its 'source'"),
        ('id="b"', 'id="b" directed="true"', "mixes directed and undirected"),
        ('"undirected"', '"directed"', "source first"),
        ('<node id="t">', '<node id="s">', "'s' is listed twice"),
        ('<node id="t">', '<node id="t"><graph/>', "<graph> is not supported"),
        ("</graphml>", "<graph/></graphml>", "exactly one <graph>"),
        (">true<", ">false<", "does not say what it is"),
        (">true<", ">maybe<", "terminal is 'maybe'"),
    ],
)
def test_bad_graphml_is_refused(load, old, new, message):
    with pytest.raises(InputError, match=message):
        load(m_graphml=GRAPHML.replace(old, new))


def node_link(graph, key="edges"):
    edges = [{"source": u, "target": v, **attributes} for u, v, attributes in graph.edges(data=True)]
    nodes = [{"id": node, **attributes} for node, attributes in graph.nodes.items()]
    return json.dumps(
        {"directed": False, "multigraph": False, "graph": graph.graph, "nodes": nodes, key: edges}
    )


@pytest.mark.parametrize("key", ["edges", "links"])
def test_node_link_json_of_each_kind(load, key):
    square = nx.grid_2d_graph(2, 2)
    nx.set_edge_attributes(square, 0.9, "reliability")
    square.graph["terminals"] = [(0, 0), (1, 1)]
    assert load(m_json=node_link(square, key)).reliability() == pytest.approx(1 - 0.19**2)
    assert load(m_json=node_link(ten_bar_truss(), key)).reliability() == pytest.approx(TEN_BARS)
    assert load(m_json=node_link(ft.ring_piles(3, reliability=0.9), key)).reliability() == pytest.approx(
        0.729
    )


def continental(text):
    return re.sub(r"(\d)\.(\d)", r"\1,\2", text.replace(",", ";"))


@pytest.mark.parametrize(
    ("encoding", "restyle"),
    [
        ("utf-8", str),
        ("utf-8-sig", continental),
        ("utf-16", lambda text: text.replace(",", "\t").replace("\n", "\r\n")),
        (
            "utf-8",
            lambda text: "Bridge 7\n\n" + text.replace("name,", " NAME ,").replace("xy", "XY") + ",,,\n",
        ),
        ("utf-8", lambda text: text.replace("0.9993", "99.93%").replace("x,y", "X (m),Y (m)")),
    ],
)
def test_truss_tables_as_people_save_them(load, encoding, restyle):
    system = load(encoding, members_CSV=restyle(MEMBERS), joints_csv=restyle(JOINTS))
    assert system.reliability() == pytest.approx(TEN_BARS)


def test_empty_probability_is_pointed_out(load):
    with pytest.warns(AnalysisWarning, match=r"never fail: 'p1' \(.*line 2"):
        assert load(m_csv=PILES.replace("p1,1,1,0.9", "p1,1,1,")).reliability() == pytest.approx(0.81)
    with pytest.warns(AnalysisWarning, match="never fail: 'm1'"):
        load(m_json=node_link(ten_bar_truss()).replace("0.9993", "null", 1))


def test_max_order_in_a_model_file_marks_the_result(tmp_path):
    path = tmp_path / "m.toml"
    path.write_text(TRUSS.replace("[truss.joints]", "[truss]\nmax_order = 0\n[truss.joints]"))
    with pytest.warns(AnalysisWarning, match="not judged"):
        record = ft.load(path).analyze().summaries[0].record
    assert record["method"] == "truncated"
    assert record["interval"][0] < 1 - 0.9 * 0.99 < record["interval"][1]


def test_truss_in_two_sheets_of_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for text in (JOINTS, MEMBERS):
        sheet = book.create_sheet()
        for line in text.splitlines():
            sheet.append(line.split(","))
    book.save(tmp_path / "truss.xlsx")
    assert ft.load(tmp_path / "truss.xlsx").system().reliability() == pytest.approx(TEN_BARS)


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"j_csv": JOINTS}, "need a table of its members"),
        ({"m_csv": MEMBERS}, "need a table of its joints"),
        ({"j_csv": JOINTS + "A,1,1,\n", "m_csv": MEMBERS}, r"'A' is listed twice.*j\.csv, line 8"),
        ({"j_csv": JOINTS + "G,1,,\n", "m_csv": MEMBERS}, r"both x and y.*line 8"),
        ({"j_csv": JOINTS, "m_csv": MEMBERS + "m11,A,G,0.9\n"}, r"'m11' ends at 'G'.*m\.csv, line 12"),
        ({"j_csv": JOINTS, "m_csv": MEMBERS + "m1,A,F,0.9\n"}, "Two members are named 'm1'"),
        ({"j_csv": JOINTS.replace("xy", "pin"), "m_csv": MEMBERS}, r"unknown support 'pin'.*j\.csv, line 2"),
        ({"j_csv": JOINTS, "m_csv": MEMBERS.replace("reliability", "area")}, "no column 'probability'"),
        ({"p_csv": PILES + "p5,0,0,0.9,10,yes\n"}, "tension is 'yes' here and 'no' above"),
        ({"p_csv": "a,b\n1,2\n"}, "headings"),
    ],
)
def test_bad_tables_are_refused(load, files, message):
    with pytest.raises(InputError, match=message):
        load(**files)


def test_strengths_in_a_graph_file_do_not_give_a_truss_that_never_fails(tmp_path):
    graph = ft.pratt_girder(3, area=1, strength=20)
    graph.nodes["B1"]["load"] = [0, -1000]
    (tmp_path / "girder.json").write_text(node_link(graph))
    with pytest.raises(InputError, match="read only from a model file"):
        ft.load(tmp_path / "girder.json")
