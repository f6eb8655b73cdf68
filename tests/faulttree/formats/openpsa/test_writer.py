"""Whatever is written must read back with the same meaning; enumeration is the judge."""

import subprocess

import pytest
from exchange_models import enumerated, meaning, random_model, sequence_chances
from hypothesis import given, settings
from hypothesis import strategies as st

from eosa.errors import AnalysisWarning, InputError
from faulttree.formats.openpsa import openpsa_text, read_openpsa
from faulttree.model import CommonCauseGroup, Event, EventTree, Gate, HouseEvent, LogicModel, atleast
from faulttree.model.event_trees import Outcome, Path, Step
from faulttree.model.expressions import TIME, Expression, Parameter

a, b, c = Event("a", 0.1), Event("b", 0.2), Event("c", 0.3)


@pytest.fixture(params=["ours", pytest.param("scram", marks=pytest.mark.scram)])
def again(request, tmp_path):
    """Write a model and read it back; the second time round, SCRAM must accept the file too."""

    def write_and_read(model):
        path = tmp_path / "out.xml"
        path.write_text(openpsa_text(model), encoding="utf-8")
        if request.param == "scram":
            run = subprocess.run(["scram", "--validate", path], capture_output=True, text=True, timeout=20)
            assert run.returncode == 0, run.stderr
        return read_openpsa(path)

    return write_and_read


def test_random_logic(again):
    for seed in range(15):
        model = random_model(seed)
        back = again(model)
        assert meaning(back) == meaning(model)
        assert set(back.gates) == {"top", *model.gates}


@settings(max_examples=60)
@given(
    st.lists(
        st.text(
            st.characters(min_codepoint=32, codec="utf-8", max_codepoint=0xFFFD)
            | st.sampled_from("\t\r\n-. <&\"'"),
            min_size=1,
            max_size=4,
        ),
        min_size=4,
        max_size=4,
        unique=True,
    )
)
def test_any_names_survive(tmp_path_factory, names):
    top, inner, first, second = names
    model = LogicModel.collect(
        {top: Gate(inner, Event(first, 0.1) & HouseEvent(second, True)) | Event(first, 0.1)}
    )
    path = tmp_path_factory.mktemp("names") / "out.xml"
    path.write_text(openpsa_text(model), encoding="utf-8", newline="")
    back = read_openpsa(path)
    assert (list(back.tops), list(back.events), list(back.house_events)) == ([top], [first], [second])
    assert inner in back.gates


def test_names_that_need_an_identifier_are_accepted_by_scram(again):
    names = ["pump A", "pump_A", "1", "Žiha <1>", "泵", "a--b", "FT.g", "é"]
    group = CommonCauseGroup(
        "my pumps", names[:2], model="beta", probability=Parameter("λ 1", 0.1), factors=0.2
    )
    top = Gate.of("or", [*group.events, *(Event(name, 0.1) for name in names[2:])])
    back = again(LogicModel.collect({"the top": top}, name="my plant"))
    assert (back.name, list(back.tops), list(back.parameters)) == ("my plant", ["the top"], ["λ 1"])
    assert (set(back.events), back.groups["my pumps"].members) == (set(names), ("pump A", "pump_A"))


def test_tops_are_kept_whether_or_not_gates_use_them(again):
    inner, spare = Gate("inner", a & b), Gate("spare", b | c)
    model = LogicModel(
        tops={"outer": inner | c, "inner": inner, "a": a, "alias": inner},
        events={"a": a, "b": b, "c": c},
        gates={"inner": inner, "spare": spare},
    )
    back = again(model)
    assert list(back.tops) == list(model.tops)
    assert meaning(back) == meaning(model) and "spare" in back.gates


def test_remarks_are_kept(again):
    event = Event(
        "a", Parameter("p", 0.1, unit="float", label="P"), label="x < y", attributes={"room": "A & B"}
    )
    back = again(LogicModel.collect({"top": Gate("top", event, label="Top")}, label="Plant"))
    assert (back.label, back.tops["top"].label, back.events["a"].label) == ("Plant", "Top", "x < y")
    assert back.events["a"].attributes == event.attributes
    assert (back.parameters["p"].unit, back.parameters["p"].label) == ("float", "P")


def test_event_data_keeps_every_digit(again):
    events = [
        Event("third", 1 / 3),
        Event("frail", reliability=1e-30),
        Event("both", 1.0, reliability=1e-40),
        Event("rate", rate=1e-20),
        Event("aging", Expression("Weibull", 100, 2, 0, TIME)),
        Event("chosen", Expression("switch", Expression("or", TIME), Expression("add", 0.25), 0.5)),
    ]
    back = again(LogicModel.collect({"top": Gate.of("or", events)}))
    assert [event.chances(7) for event in back.events.values()] == [event.chances(7) for event in events]


def test_a_shared_deviate_stays_one_draw(again):
    deviate = Expression("histogram", 0, 0.1, 1, 0.2, 3)
    with pytest.warns(AnalysisWarning, match="histogram"):
        back = again(LogicModel.collect({"top": Event("x", deviate) & Event("y", deviate)}))
    assert back.events["x"].probability is back.events["y"].probability
    assert back.events["x"].probability.arguments == deviate.arguments and not back.parameters


def test_deep_and_much_shared_terms_stay_small(again, request):
    node, value = a, Expression("neg", 0.25)  # SCRAM takes time exponential in their depth
    for _ in range(12 if "scram" in request.node.name else 400):
        node, value = ~~Gate.of("or", [node & b, node & c]), Expression("max", value, value)
    model = LogicModel.collect({"top": node & Event("x", -value)})
    assert enumerated(again(model).tops["top"]) == pytest.approx(0.1 * 0.44 * 0.25)


@pytest.mark.parametrize(
    ("model", "factors"),
    [("beta", 0.1), ("MGL", [0.1, 0.3]), ("alpha", [0.7, 0.2, 0.1]), ("phi", [0.9, 0.1])],
)
def test_common_causes(again, model, factors):
    top = atleast(2, CommonCauseGroup("g", ["x", "y", "z"], model=model, rate=1e-3, factors=factors).events)
    assert enumerated(again(LogicModel.collect({"top": top})).tops["top"], 50) == enumerated(top, 50)


FUNCTIONS = {"cut off": a | c, "cool": b | c}
TREES = [
    EventTree(
        "big leak",
        FUNCTIONS,
        {
            "safe": [{"cut off": "works"}, {"cut off": "fails", "cool": "works"}],
            "core melt": {"cut off": "fails", "cool": "fails"},
        },
        frequency=2.5,
        end_states={"bad end": ["core melt"]},
    ),
    EventTree(
        "overlap",
        FUNCTIONS,
        {"safe": {"cool": "works"}, "open": {"cut off": "fails"}, "any": {}},
        frequency=2 * Parameter("often", 3),
    ),
    EventTree.from_paths(
        "storm",
        [
            Path("wet", [Step(None, None, factors=[0.5]), Step("rain", state, factors=[chance])])
            for state, chance in [("light", 0.2), ("heavy", 0.1)]
        ],
        sequences=[Outcome("safe", label="Never reached")],
    ),
]


def test_event_trees(again):
    back = again(LogicModel.collect(event_trees=TREES))
    assert not back.tops and list(back.event_trees) == [tree.initiator for tree in TREES]
    for tree, read in zip(TREES, back.event_trees.values(), strict=True):
        assert sequence_chances(read) == pytest.approx(sequence_chances(tree))
        assert [path.states for path in read.paths] == [path.states for path in tree.paths]
    leak, overlap, storm = back.event_trees.values()
    assert (leak.frequency, overlap.frequency.value(), storm.frequency) == (2.5, 6, None)
    assert [(end.name, end.sequences) for end in leak.end_states] == [("bad end", ("core melt",))]


def test_functions_are_put_in_the_order_of_the_forks(again):
    paths = [
        Path("x", [Step("F", "up"), Step("H", "up")]),
        Path("y", [Step("F", "down"), Step("G", "up"), Step("H", "up")]),
    ]
    back = again(LogicModel.collect(event_trees=[EventTree.from_paths("I", paths)]))
    assert [function.name for function in back.event_trees["I"].functions] == ["F", "G", "H"]


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (LogicModel.collect({"t": Event("bell\a", 0.1)}), "control character"),
        (LogicModel.collect({"t": Event(1, 0.1) | Event("1", 0.2)}), "both called '1'"),
        (LogicModel.collect({"t": Event("x", 0.1, attributes={"a b": "c"})}), "attribute called 'a b'"),
        (LogicModel.collect({}, [EventTree.from_paths("I", [Path("S", [Step("F", "a b")])])]), "state 'a b'"),
    ],
)
def test_what_cannot_be_written_is_refused(model, message):
    with pytest.raises(InputError, match=message):
        openpsa_text(model)


def test_a_unit_that_the_format_lacks_is_named():
    with pytest.warns(AnalysisWarning, match="the unit 'weeks' of 'p'"):
        openpsa_text(LogicModel.collect({"t": Event("x", Parameter("p", 0.1, unit="weeks"))}))
