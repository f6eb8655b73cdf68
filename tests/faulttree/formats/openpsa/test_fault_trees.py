"""Expected values are closed forms for a, b, c = 0.1, 0.2, 0.3, from the standard's table of connectives."""

import pickle

import pytest
from exchange_models import (
    ABC,
    FALSE,
    TRUE,
    A,
    B,
    C,
    H,
    basic,
    data,
    enumerated,
    fault_tree,
    gate,
    holds,
    num,
    read_mef,
    save_mef,
    tag,
)

from eosa.errors import InputError
from faulttree.formats.openpsa import read_openpsa

NONE, ONE, TWO, THREE = 0.504, 0.398, 0.092, 0.006


def ref(name):
    return tag("gate", name=name)


def remarks(label, **attributes):
    return tag("label", label) + tag(
        "attributes", *(tag("attribute", name=k, value=v) for k, v in attributes.items())
    )


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (tag("and", A, B, C), THREE),
        (tag("or", A, B, C), 1 - NONE),
        (tag("not", A), 0.9),
        (tag("xor", A, B), 0.26),
        (tag("xor", A, B, C), ONE + THREE),
        (tag("iff", A, B), 0.74),
        (tag("iff", A, B, C), ONE + THREE),
        (tag("iff", tag("iff", A, B), C), ONE + THREE),
        (tag("nand", A, B, C), 1 - THREE),
        (tag("nor", A, B, C), NONE),
        (tag("imply", A, B), 1 - 0.1 * 0.8),
        (tag("atleast", A, B, C, min=2), TWO + THREE),
        (tag("atleast", A, B, C, min=" 3 "), THREE),
        (tag("cardinality", A, B, C, min=1, max=2), ONE + TWO),
        (tag("cardinality", A, B, C, min=0, max=0), NONE),
        (tag("cardinality", A, B, C, min=2, max=9), TWO + THREE),
        (tag("and", A, A, B), 0.02),
        (tag("or", A, A), 0.1),
        (tag("and", A), 0.1),
        (tag("and", A, tag("or", B, tag("not", C))), 0.1 * 0.76),
        (tag("and", A, TRUE), 0.1),
        (tag("or", A, H, FALSE), 0.1),
        (TRUE, 1),
        (B, 0.2),
        (tag("event", name=" c "), 0.3),
        (tag("event", name="c", type="basic-event"), 0.3),
    ],
)
def test_connectives(tmp_path, formula, expected):
    model = read_mef(tmp_path, fault_tree(gate("top", formula)), ABC)
    assert enumerated(model.tops["top"]) == pytest.approx(expected)


def test_tops_are_the_gates_that_their_own_fault_tree_does_not_use(tmp_path):
    support = fault_tree(gate("power", ref("inner")), gate("inner", A), name="Power")
    model = read_mef(tmp_path, support, fault_tree(gate("plant", tag("and", ref("power"), B))), ABC)
    assert list(model.tops) == ["power", "plant"]
    assert model.tops["plant"].inputs[0] is model.gates["power"]


def test_private_names_are_found_by_name_local_path_and_full_path(tmp_path):
    def event(name):
        return tag("basic-event", name=name)

    inner = tag(
        "define-component", basic("a", 0.5), basic("open", 0.7, role="public"), gate("g", A), name="Y"
    )
    outer = tag("define-component", basic("a", 0.4), inner, name="X", role="private")
    wanted = [A, event("X.a"), event("FT.X.Y.a"), event("open"), event("FT.X.Y.open"), ref("X.Y.g")]
    top = read_mef(tmp_path, fault_tree(gate("top", tag("or", *wanted)), outer), ABC).tops["top"]
    assert [node.name for node in top.inputs] == ["a", "FT.X.a", "FT.X.Y.a", "open", "open", "FT.X.Y.g"]
    assert top.inputs[-1].inputs[0].probability == 0.5


def test_a_local_name_of_another_kind_does_not_hide_a_public_one(tmp_path):
    model = read_mef(tmp_path, fault_tree(gate("a", A, role="private")), ABC)
    assert enumerated(model.tops["FT.a"]) == 0.1


def test_labels_are_kept_and_attributes_inherited(tmp_path):
    event = tag("define-basic-event", remarks(" Pump &amp; motor\n", room="2"), num(0.1), name="a")
    model = read_mef(
        tmp_path, remarks("Plant", by="us"), fault_tree(remarks("Tree", room="1", zone="N"), event)
    )
    assert (model.label, model.events["a"].label) == ("Plant", "Pump & motor")
    assert [item[:2] for item in model.events["a"].attributes] == [("room", "2"), ("zone", "N")]
    assert model.not_kept == ("the label of fault tree 'FT'",)


def test_several_files_make_one_model(tmp_path):
    logic = save_mef(tmp_path, fault_tree(gate("top", tag("and", A, B))), name="logic.xml")
    numbers = save_mef(tmp_path, ABC, name="data.xml")
    assert enumerated(read_openpsa([logic, numbers]).tops["top"]) == pytest.approx(0.02)
    with pytest.raises(InputError, match=r"first definition is in .*data.xml, line 2 \(.*more.xml, line 2"):
        read_openpsa([numbers, save_mef(tmp_path, data(basic("a", 0.5)), name="more.xml")])
    with pytest.raises(InputError, match="given twice"):
        read_openpsa([numbers, numbers])


def test_an_event_without_data_is_legal_until_a_number_is_needed(tmp_path):
    model = read_mef(tmp_path, fault_tree(gate("top", A), tag("define-basic-event", name="a")))
    with pytest.raises(InputError, match=r"'a' has no probability.*model.xml, line 2"):
        model.events["a"].chances()


@pytest.mark.parametrize("inline", [False, True])
def test_twenty_thousand_nested_gates(tmp_path, inline):
    count = 20_000
    if inline:
        gates = [gate("g0", "<not>" * count, A, "</not>" * count)]
    else:
        gates = [gate(f"g{n}", tag("not", ref(f"g{n + 1}"))) for n in range(count)] + [gate(f"g{count}", A)]
    top = read_mef(tmp_path, fault_tree(*gates), ABC).tops["g0"]
    assert holds(top, {"a"}) and not holds(top, set())


def test_a_model_pickles_with_its_files(tmp_path):
    model = pickle.loads(pickle.dumps(read_mef(tmp_path, fault_tree(gate("top", A)), ABC)))
    assert (enumerated(model.tops["top"]), model.files) == (0.1, (str(tmp_path / "model.xml"),))


def top(*content, **attributes):
    return fault_tree(gate("top", *content, **attributes))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (top(ref("tpo")), "gate 'tpo' is not defined. Did you mean 'top'"),
        (top(tag("event", name="z")), "event 'z' is not defined"),
        (top(ref("a")), "gate 'a' is not defined. The name belongs to a basic event"),
        (top(tag("event", name="h", type="gate")), "belongs to a house event"),
        (top(tag("event", name="a", type="thing")), "type='thing'; use one of gate"),
        (top(ref("x")) + fault_tree(gate("x", A, role="private"), name="G"), "private. Did you mean 'G.x'"),
        (top(ref("top")), "cycle: top -> top"),
        (
            fault_tree(gate("t", ref("x")), gate("x", tag("not", ref("y"))), gate("y", ref("x"))),
            "x -> y -> x",
        ),
        (fault_tree(gate("x", A), gate("x", B)), "Gate 'x' is defined twice"),
        (fault_tree(gate("x", A), basic("x", 0.1, role="private")), "first definition is as a gate"),
        (fault_tree() + fault_tree(), "Fault tree 'FT' is defined twice"),
        (fault_tree(tag("define-component", name="X") * 2), "Component 'X' is defined twice"),
        (data(basic("x", 0.1, role="private")), "private, but stands in no fault tree"),
        (top(A, role="secret"), "role='secret'; use one of public, private"),
        (top(A, rol="private"), "attribute 'rol'. Did you mean 'role'"),
        (top(), "exactly one formula and has 0"),
        (top(A, B), "exactly one formula and has 2"),
        (top(tag("or")), "<or> has 0 arguments"),
        (top(tag("not", A, B)), "<not> has 2 arguments; it takes 1"),
        (top(tag("imply", A)), "<imply> has 1 arguments; it takes 2"),
        (top(tag("or", A, "b")), "stray text 'b'"),
        (top(tag("or", A, B, min=2)), "does not take the attribute 'min'"),
        (top(tag("basic-event", B, name="a")), "is not allowed in <basic-event name='a'>"),
        (top(tag("gate")), "needs the attribute 'name'"),
        (top(tag("atleast", A, B)), "needs the attribute 'min'"),
        (top(tag("atleast", A, B, min=3)), "min=3 and 2 arguments"),
        (top(tag("atleast", A, B, min=0)), "min=0"),
        (top(tag("atleast", A, B, min=1.5)), "use a whole number"),
        (top(tag("atleast", A, A, B, min=2)), "lists 'a' twice"),
        (top(tag("xor", A, A)), "lists 'a' twice"),
        (top(tag("cardinality", A, B, min=2, max=1)), "less than min=2"),
        (top(tag("AND", A, B)), "<AND> is not allowed in a formula. Did you mean 'and'"),
        (top(tag("constant", value="yes")), "value='yes'"),
        (top(tag("label", "x") * 2, A), "more than one <label>"),
        (top(tag("attributes", tag("attribute", name="k", value="v") * 2), A), "attribute 'k' twice"),
        (fault_tree(gate("a.b", A)), "'a.b' of <define-gate> is not an Open-PSA identifier"),
        (fault_tree(gate("two words", A)), "not an Open-PSA identifier"),
        (gate("top", A), "<define-gate name='top'> is not allowed in <opsa-mef>"),
        (data(tag("define-house-event", num(1), name="x")), "not allowed as the state of a house event"),
        (fault_tree('<define-component name="X">' * 200, "</define-component>" * 200), "limit of 100"),
        (
            tag("define-substitution", name="s"),
            "<define-substitution name='s'>: substitutions .* not supported",
        ),
        (fault_tree(tag("define-substitution")), "substitutions .* not supported"),
        (tag("define-alignment", name="s"), "alignments are not supported"),
        (tag("define-extern-library", name="s", path="lib"), "external libraries are not supported"),
        (tag("define-extern-function", name="s"), "external functions are not supported"),
    ],
    ids=lambda value: value[:30],
)
def test_bad_input_names_the_cause_the_file_and_the_line(tmp_path, content, message):
    with pytest.raises(InputError, match=message) as caught:
        read_mef(tmp_path, ABC, content)
    assert caught.value.place == f"{tmp_path / 'model.xml'}, line 3"


def test_other_xml_is_refused(tmp_path):
    (tmp_path / "other.xml").write_text("<report/>")
    with pytest.raises(InputError, match="not an Open-PSA model: its root is <report>"):
        read_openpsa(tmp_path / "other.xml")
