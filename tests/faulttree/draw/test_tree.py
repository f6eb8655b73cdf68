"""Fault trees. The logic is read back from the drawn lines and symbols, and compared by truth table."""

import itertools
import math
import random
from collections import Counter

import networkx as nx
import pytest
from drawings import (
    AWKWARD,
    extent,
    having,
    number,
    overlap,
    parse,
    points,
    prose,
    rendered_by_dot,
    texts,
    three_digits,
    tip,
)

import faulttree as ft
from faulttree import Event, Gate, HouseEvent, System, atleast
from faulttree.examples import example_path

NAMES = "abcdef"
STATES = [set(failed) for size in range(7) for failed in itertools.combinations(NAMES, size)]


def random_tree(seed, gates):
    rng = random.Random(seed)
    nodes = [Event(name, rng.uniform(0.1, 0.9)) for name in NAMES] + [HouseEvent("h", seed % 2 == 0)]
    for count in range(gates):
        kind = rng.choice(["and", "or", "xor", "xor", "atleast", "not"])
        size = 1 if kind == "not" else rng.choice([1, 2, 2, 3, 4, 7])
        inputs = [nodes[-1], *rng.sample(nodes[:-1], size - 1)]
        rng.shuffle(inputs)
        k = (size + 1) // 2 if kind == "atleast" else None
        nodes.append(Gate.of(kind, inputs, k=k, name=f"g{count}" if rng.random() < 0.7 else None))
    return Gate.of("xor", [nodes[-1], *nodes[:6]], name="top")


def symbol_of(node):
    own = [path for path in node.findall("path") if "symbol" in path.get("class", "")]
    return own[0].get("class").split()[1] if own else None


def segments(page):
    """Return the straight pieces of the lines between boxes, each as a thin rectangle."""
    wires = [path for path in page.findall("path") if path.get("class") == "wire"]
    pairs = (pair for wire in wires for pair in itertools.pairwise(points(wire)))
    return [(min(a, c) - 0.1, min(b, d) - 0.1, max(a, c) + 0.1, max(b, d) + 0.1) for (a, b), (c, d) in pairs]


class Reader:
    """Follows the lines of a drawn tree from each gate to its inputs, and transfers by their numbers."""

    def __init__(self, picture):
        self.inputs, self.targets, self.nodes = {}, {}, []
        for page in parse(picture):
            pieces, nodes = segments(page), having(page, "node")
            nets = nx.Graph(
                (i, j) for i, a in enumerate(pieces) for j, b in enumerate(pieces) if overlap(a, b)
            )
            net_of = {piece: min(net) for net in nx.connected_components(nets) for piece in net}

            def net_at(box, pieces=pieces, net_of=net_of):
                (net,) = {net_of[i] for i, piece in enumerate(pieces) if overlap(piece, box)} or {None}
                return net

            above, below = {}, {}
            for node in nodes:
                (x, stem), (_, end) = points(node.find("path"))
                top = min([stem, *(extent(box)[1] for box in having(node, "description"))])
                above[node] = net_at((x - 0.1, top - 1, x + 0.1, top))
                below[node] = net_at((x - 0.1, end, x + 0.1, end + 31))
                for mark in having(node, "transfer-out"):
                    self.targets[texts(mark)[0]] = node
            for node in nodes:
                self.inputs[node] = [other for other in nodes if above[other] == below[node] is not None]
            self.nodes += nodes

    def values(self, node, failed):
        """Return a node's truth, as a list; several if it stands for further inputs of a gate."""
        kind, own = symbol_of(node), [text.text for text in node.findall("text") if "page" not in text.text]
        if kind == "transfer":
            if (key := (own[-1], frozenset(failed))) not in self.targets:
                self.targets[key] = self.values(self.targets[own[-1]], failed)
            return self.targets[key]
        if kind in ("basic", "house"):
            return [tip(node) in failed if kind == "basic" else own[-1] == "true"]
        held = [value for child in self.inputs[node] for value in self.values(child, failed)]
        if kind == "atleast":
            k, n = map(int, own[-1].split("/"))
            assert n == len(held)
            return [sum(held) >= k]
        return {
            None: held,
            "and": [all(held)],
            "or": [any(held)],
            "xor": [sum(held) % 2 == 1],
            "not": [not held[0]],
        }[kind]


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize(
    "options", [{"limit": 200}, {"pages": True, "limit": 6}, {"pages": True, "depth": 2}]
)
def test_the_drawn_tree_has_the_logic_of_the_model(seed, options):
    system = System(random_tree(seed, 10))
    picture = ft.picture(system, **options)
    reader = Reader(picture)
    assert not picture.left_out and (len(picture.pages) > 1) == ("pages" in options)
    for failed in STATES:
        assert reader.values(reader.nodes[0], failed) == [system.fails(failed)]


@pytest.mark.parametrize("seed", range(8))
def test_nothing_overlaps_and_no_line_crosses_a_symbol(seed):
    picture = ft.picture(random_tree(seed, 40), show_probabilities=seed % 2, pages=seed > 3)
    for page in parse(picture):
        nodes = having(page, "node")
        shapes = [
            extent(path)
            for node in nodes
            for kind in ("symbol", "description")
            for path in having(node, kind)
        ]
        assert not any(overlap(a, b) for a, b in itertools.combinations(shapes, 2))
        for left, top, right, bottom in shapes:
            # An input line runs up into the hollow under an OR gate.
            assert not any(overlap(piece, (left, top + 1, right, bottom - 5)) for piece in segments(page))


@pytest.mark.usefixtures("graphviz")
def test_each_kind_has_its_symbol():
    a, b, c = Event("a", 0.1, label="Pump A stops"), Event("b", 0.2), Event("c", 0.3)
    shared = Gate("shared", a & b)
    vague = Event("vague", 0.1, attributes={"flavor": "undeveloped"})
    top = Gate.of(
        "or", [shared, atleast(2, shared, b, c), a ^ c, ~b, HouseEvent("h", False), vague], name="top"
    )
    nodes = having(parse(ft.picture(top)), "node")
    assert Counter(map(symbol_of, nodes)) == Counter(
        {
            "or": 1,
            "and": 1,
            "atleast": 1,
            "xor": 1,
            "not": 1,
            "house": 1,
            "undeveloped": 1,
            "transfer": 1,
            "basic": 7,
        }
    )
    written = {symbol_of(node): texts(node) for node in nodes}
    assert (written["atleast"], written["house"], written["transfer"]) == (
        ["2/3"],
        ["h", "false"],
        ["shared", "1"],
    )
    assert ["Pump A stops", "a"] in map(texts, nodes)


@pytest.mark.parametrize("seed", range(4))
def test_gate_probabilities_allow_for_shared_events(seed):
    """Expected values by enumeration of the drawn logic."""
    system = System(random_tree(seed, 6))
    chance = {event.name: event.probability for event in system.events}
    reader = Reader(ft.picture(system, show_probabilities=True, limit=200))
    for node in (node for node in reader.nodes if symbol_of(node) != "house"):
        weights = (
            math.prod(chance[name] if name in failed else 1 - chance[name] for name in NAMES)
            for failed in STATES
            if reader.values(node, failed)[0]
        )
        assert [number(text) for text in texts(node) if text.startswith("P =")] == [
            three_digits(sum(weights))
        ]


def test_a_cut_set_is_marked_in_words_and_followed_up_the_tree():
    picture = ft.picture(example_path("cooling"), cut_set=1)
    failed = having(parse(picture), "node failed")
    assert {tip(node).partition(":")[0] for node in failed} == {"cooling", "pumps", "pump_a", "pump_b"}
    assert sum("failed" in texts(node) for node in failed) == 2
    assert "cut set 1 of 2, of probability 6.00e-4: pump_a, pump_b" in prose(picture)
    assert "does not occur" in prose(ft.picture(example_path("cooling"), failed="pump_a"))


def test_importance_is_written_as_well_as_shaded():
    """For a | b & c, Birnbaum's measure is 1 - qb qc, (1 - qa) qc and (1 - qa) qb."""
    system = System.fails_when("a | b & c", {"a": 0.1, "b": 0.2, "c": 0.5})
    nodes = {
        tip(node): node for node in having(parse(ft.picture(system, "tree", measure="birnbaum")), "node")
    }
    assert [texts(nodes[name])[-1] for name in "abc"] == ["Birnbaum 0.9", "Birnbaum 0.45", "Birnbaum 0.18"]
    brightness = [sum(bytes.fromhex(having(nodes[name], "symbol")[0].get("fill")[1:])) for name in "abc"]
    assert brightness[0] < brightness[1] < brightness[2]


def test_a_graph_is_drawn_from_its_likeliest_cut_sets():
    """The bridge has two cuts of two links and two of three, and fails with probability 0.02152."""
    picture = ft.picture(example_path("bridge"), "tree", limit=2, show_probabilities=True)
    reader = Reader(picture)
    top, cuts = reader.nodes[0], reader.inputs[reader.nodes[0]]
    assert texts(top) == ["bridge", "P = 0.0215"]
    assert sorted(sorted(map(tip, reader.inputs[cut])) for cut in cuts) == [[], ["a", "b"], ["d", "e"]]
    assert [tip(cut) for cut in cuts if symbol_of(cut) == "undeveloped"] == ["2 other cut sets"]
    assert "2 of the 4 minimal cut sets" in picture.left_out[0] and "0.0199 of" in picture.left_out[0]
    assert not ft.picture(example_path("bridge"), "tree").left_out


def test_a_chosen_cut_set_is_drawn_even_beyond_the_limit():
    picture = ft.picture(example_path("bridge"), "tree", limit=1, failed=["a", "c", "e"])
    assert {"chosen cut set", "bridge"} <= set(map(tip, having(parse(picture), "node failed")))


def test_a_function_with_negation_is_drawn_from_its_implicants():
    system = System.fails_when(lambda state: state["a"] != state["b"], {"a": 0.1, "b": 0.2})
    reader = Reader(ft.picture(system))
    assert [reader.values(reader.nodes[0], set(failed))[0] for failed in ("", "a", "b", "ab")] == [0, 1, 1, 0]


def test_depth_cuts_the_tree_and_says_how_to_get_the_rest():
    picture = ft.picture(example_path("deluge"), depth=1)
    assert [symbol_of(node) for node in having(parse(picture), "node")] == ["or", "transfer", "transfer"]
    assert "1 of its 7 gates" in picture.left_out[0] and "--pages" in prose(picture)


def test_transfers_link_to_the_page_of_their_gate():
    root = parse(ft.picture(example_path("deluge"), pages=True, depth=1))
    pages = {f"#{page.get('id')}": page for page in root}
    links = [node for node in having(root, "node") if node.tag == "a"]
    assert len(links) >= 6
    for link in links:
        assert f"page {link.get('href').rpartition('-')[2]}" in texts(link)
        developed = [
            node for node in having(pages[link.get("href")], "node") if symbol_of(node) != "transfer"
        ]
        assert tip(link) in map(tip, developed)


def test_vast_trees_are_cut_down():
    deep = Event("x", 0.1)
    for level in range(20_000):
        deep = Gate.of("or", [deep, Event(level, 0.1)], name=f"g{level}")
    wide = Gate.of("or", [Event(count, 0.1) for count in range(20_000)], name="wide")
    for top in (deep, wide):
        picture = ft.picture(top)
        assert len(having(parse(picture), "node")) <= 60 and "--pages" in picture.left_out[0]
    assert "more inputs of wide" in prose(picture)


def test_a_cut_tree_follows_the_failure_down_to_its_event():
    top = Event("cause", 0.1)
    for level in range(25):
        top = Gate.of(
            "or", [Gate.of("and", [Event((level, k), 0.1) for k in range(9)]), top], name=f"g{level}"
        )
    assert "cause" not in map(tip, having(parse(ft.picture(top)), "node"))
    assert "cause" in map(tip, having(parse(ft.picture(top, cut_set=1)), "node failed"))


def test_several_tops_are_named_or_paged(tmp_path):
    (tmp_path / "m.toml").write_text('[gates]\none = "a | b"\ntwo = "a & b"\n[events]\na = 0.1\nb = 0.1\n')
    assert "left out: two" in ft.picture(tmp_path / "m.toml").left_out[0]
    pages = ft.picture(tmp_path / "m.toml", pages=True).pages
    assert [symbol_of(having(parse(page), "node")[0]) for page in pages] == ["or", "and"]


def test_long_labels_wrap_and_lose_nothing():
    label = "The auxiliary feedwater pump fails to start on demand AFW-MDP-FS-1A0123456789ABCDEFGHIJ"
    (node,) = having(parse(ft.picture(Event("p", 0.1, label=label))), "node")
    assert len(texts(node)) > 4 and "".join(texts(node)[:-1]).replace(" ", "") == label.replace(" ", "")


@pytest.mark.dot
def test_the_dot_form_shows_names_as_typed():
    source = ft.picture(Gate.of("atleast", [Event(name, 0.1) for name in AWKWARD], k=2, name="top")).to_dot()
    assert {*AWKWARD, "top", "2/8"} <= set(texts(rendered_by_dot(source)))
