"""Expected values are products and sums worked by hand, for a, b, c = 0.1, 0.2, 0.3."""

import pytest
from exchange_models import (
    ABC,
    FALSE,
    TRUE,
    A,
    B,
    H,
    basic,
    data,
    fault_tree,
    gate,
    num,
    parameter,
    read_mef,
    sequence_chances,
    tag,
)

from eosa.errors import AnalysisWarning, InputError
from faulttree.formats.openpsa import event_trees, paths

S, T, U = (tag("sequence", name=name) for name in "STU")
START = tag("define-initiating-event", name="I", event_tree="E")
LINK = tag("event-tree", name="L")


def collect(what):
    return tag("collect-formula", what) if isinstance(what, str) else tag("collect-expression", num(what))


def fork(function, **branches):
    return tag(
        "fork", *(tag("path", x, state=state) for state, x in branches.items()), functional_event=function
    )


def tree(*start, name="E", sequences=None, branches=None):
    return tag(
        "define-event-tree",
        *(tag("define-functional-event", name=function) for function in "FG"),
        *(tag("define-sequence", x, name=key) for key, x in (sequences or {"S": "", "T": ""}).items()),
        *(tag("define-branch", x, name=key) for key, x in (branches or {}).items()),
        tag("initial-state", *start),
        name=name,
    )


def linked(*start):
    return tree(*start, name="L", sequences={"U": ""})


def house(state, **attributes):
    return tag("set-house-event", state, name="h", **attributes)


def when(function, state):
    return tag("test-functional-event", name=function, state=state)


def rule(name, *content):
    return tag("define-rule", *content, name=name)


def call(name, kind="rule"):
    return tag(kind, name=name)


NOT_A = tag("not", A)
SWITCHED = fault_tree(gate("g", tag("or", A, tag("and", H, B))))
G = tag("gate", name="g")
CHOICE = tag("ite", when("F", "up"), num(0.25), num(0.5))


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (tree(S), {"S": 1, "T": 0}),
        (
            tree(fork("F", up=collect(NOT_A) + S, down=collect(A) + collect(tag("or", A, B)) + T)),
            {"S": 0.9, "T": 0.1},
        ),
        (tree(fork("F", x=collect(A) + S, y=collect(B) + S, z=T)), {"S": 0.28, "T": 1}),
        (tree(collect(0.5), fork("F", x=collect(0.2) + S, y=collect(0.3) + S)), {"S": 0.25, "T": 0}),
        (tree(collect(0.5), collect(A), S), {"S": 0.05, "T": 0}),
        (
            tree(
                fork(
                    "F", up=collect(0.9) + call("rest", "branch"), down=collect(0.1) + call("rest", "branch")
                ),
                branches={
                    "rest": tag("if", when("F", "up"), collect(0.5), tag("block", collect(0.2) * 2)) + S
                },
            ),
            {"S": 0.454, "T": 0},
        ),
        (tree(tag("if", when("G", "up"), collect(0.5)), fork("G", up=S)), {"S": 1, "T": 0}),
        (tree(tag("if", tag("test-initiating-event", name="I"), collect(0.5)), S), {"S": 0.5, "T": 0}),
        (
            tree(fork("F", up=call("r") + S, down=call("r") + T))
            + rule("r", tag("collect-expression", tag("parameter", name="q")))
            + data(parameter("q", tag("parameter", name="p")), parameter("p", CHOICE)),
            {"S": 0.25, "T": 0.5},
        ),
        (tree(fork("F", x=house(TRUE) + collect(G) + S, y=collect(G) + T)) + SWITCHED, {"S": 0.28, "T": 0.1}),
        (tree(collect(G), house(TRUE), S) + SWITCHED, {"S": 0.1, "T": 0}),
        (
            tree(house(TRUE), collect(G), house(FALSE), collect(tag("not", G)), S) + SWITCHED,
            {"S": 0.18, "T": 0},
        ),
        (tree(house(TRUE), S, sequences={"S": call("r")}) + rule("r", collect(G)) + SWITCHED, {"S": 0.28}),
        (
            tree(collect(A), house(TRUE), S, sequences={"S": LINK}) + linked(collect(tag("and", H, B)), U),
            {"U": 0.02},
        ),
        (tree(S, sequences={"S": call("r")}) + rule("r", collect(0.5), LINK) + linked(U), {"U": 0.5}),
        (
            tree(fork("F", up=S), sequences={"S": LINK})
            + linked(tag("if", when("F", "up"), collect(0.5)), U),
            {"U": 1},
        ),
    ],
    ids=range(16),
)
def test_instructions(tmp_path, content, expected):
    assert sequence_chances(read_mef(tmp_path, START, content, ABC).event_trees["I"]) == pytest.approx(
        expected
    )


def test_a_linked_tree_keeps_its_functions_apart(tmp_path):
    model = read_mef(tmp_path, START, tree(fork("F", up=S), sequences={"S": LINK}), linked(fork("F", down=U)))
    assert model.event_trees["I"].paths[0].states == {"F": "up", "L.F": "down"}


def test_a_deviate_met_on_two_paths_is_one_draw(tmp_path):
    uncertain = rule("r", tag("collect-expression", tag("uniform-deviate", num(0), num(1))))
    model = read_mef(tmp_path, START, tree(fork("F", x=call("r") + S, y=call("r") + T)), uncertain)
    first, second = model.event_trees["I"].paths
    assert first.factors[0] is second.factors[0]


def test_later_changes_reach_only_what_the_tree_has_not_settled(tmp_path):
    start = fork("F", x=house(FALSE) + collect(G) + S, y=tag("if", call("p", "parameter"), collect(G)) + T)
    model = read_mef(tmp_path, START, tree(start), SWITCHED, ABC, data(parameter("p", 1)))
    changed = model.with_parameters({"h": 1}).event_trees["I"]
    assert sequence_chances(changed) == pytest.approx({"S": 0.1, "T": 0.28})
    with pytest.raises(InputError, match=r"'p'.*so it can be changed only in the file"):
        model.with_parameters({"p": 0})


def test_groups_frequencies_and_consequences(tmp_path):
    def consequence(name, sequence):
        return tag("define-consequence", call("I", "initiating-event"), sequence, name=name)

    model = read_mef(
        tmp_path,
        tag("define-initiating-event", call("often", "parameter"), name="I"),
        tag("define-initiating-event", B, name="J", event_tree="E"),
        tag("define-initiating-event-group", call("I", "initiating-event"), name="inner"),
        tag(
            "define-initiating-event-group",
            call("inner", "initiating-event-group"),
            name="all",
            event_tree="E",
        ),
        tree(tag("if", tag("test-initiating-event", name="all"), collect(0.5)), fork("F", x=S, y=T)),
        consequence("wet", S) + consequence("hot", T),
        tag("define-consequence-group", call("wet", "consequence"), call("hot", "consequence"), name="bad"),
        data(parameter("often", 12)),
        ABC,
    )
    first, second = model.event_trees.values()
    assert (first.frequency.value(), second.frequency) == (12, 0.2)
    assert (sequence_chances(first)["S"], sequence_chances(second)["S"]) == (0.5, 1)
    assert {end.name: end.sequences for end in first.end_states} == {
        "wet": ("S",),
        "hot": ("T",),
        "bad": ("S", "T"),
    }


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (tree(S), "Event tree 'E' is reached from no initiating event"),
        (tag("define-initiating-event", name="I"), "'I' names no event tree"),
        (START + tree(tag("if", when("Z", "up"), collect(0.5)), S), "names 'Z', which is not defined"),
        (START + tree(tag("if", tag("normal-deviate", num(1), num(1)), collect(0.5)), S), "decided once"),
    ],
    ids=range(4),
)
def test_what_is_legal_but_doubtful_draws_a_warning(tmp_path, content, message):
    with pytest.warns(AnalysisWarning, match=message):
        read_mef(tmp_path, content)


def test_branches_nest_to_any_depth(tmp_path):
    branches = {f"b{n}": call(f"b{n + 1}", "branch") for n in range(3000)} | {"b3000": collect(0.5) + S}
    model = read_mef(tmp_path, START, tree(call("b0", "branch"), branches=branches))
    assert sequence_chances(model.event_trees["I"])["S"] == 0.5


def test_rules_that_unfold_without_bound_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(paths, "MAX_WALK", 5000)
    rules = [rule(f"r{n}", call(f"r{n + 1}") * 2) for n in range(60)]
    with pytest.raises(InputError, match="limit of 5,000 steps"):
        read_mef(tmp_path, START, tree(call("r0"), S), *rules, rule("r60", collect(1)))


def test_groups_that_unfold_without_bound_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(event_trees, "MAX_WALK", 10)
    group = tag("define-initiating-event-group", call("I", "initiating-event") * 11, name="x")
    with pytest.raises(InputError, match="limit of 10 members"):
        read_mef(tmp_path, START, tree(S), group)


NEVER = tag("bool", value="false")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (tree(U), "sequence 'U' is not defined"),
        (tree(call("x", "branch")), "branch 'x' is not defined"),
        (tree(fork("Z", x=S)), "functional event 'Z' is not defined"),
        (tree(tag("if", NEVER, call("r")), S), "rule 'r' is not defined"),
        (tree(tag("if", NEVER, collect(G)), S), "gate 'g' is not defined"),
        (tree(tag("set-house-event", TRUE, name="a"), S), "house event 'a' is not defined"),
        (tree(S, sequences={"S": LINK}), "event tree 'L' is not defined"),
        (tree(S) + tag("define-initiating-event", name="J", event_tree="X"), "event tree 'X' is not defined"),
        (
            tree(call("x", "branch")) + tree(U, name="L", sequences={"U": ""}, branches={"x": U}),
            "branch 'x' is not",
        ),
        (tree(S) + START, "Initiating event 'I' is defined twice"),
        (tree(S) * 2, "Event tree 'E' is defined twice"),
        (tree(S) + tree(S, name="L"), "Sequence 'S' is defined twice"),
        (tree(S).replace('"G"', '"F"'), "Functional event 'F' is defined twice"),
        (tree(S) + rule("r", collect(1)) * 2, "Rule 'r' is defined twice"),
        (tree(fork("F", x=S, y=T).replace('"y"', '"x"')), "state 'x' twice"),
        (tree(fork("F", x=fork("F", y=S))), "'F' forks twice on one path"),
        (tree(fork("F")), "has no <path>"),
        (tree(S, branches={"x": fork("F", up=call("y", "branch")), "y": call("x", "branch")}), "x -> y -> x"),
        (tree(S) + rule("r", tag("block", call("r"))), "cycle: r -> r"),
        (tree(S, sequences={"S": call("E", "event-tree")}), "cycle: E -> S -> E"),
        (tree(LINK, S) + linked(U), "may be used only in a sequence"),
        (
            tree(call("r"), S) + rule("r", tag("if", NEVER, LINK)) + linked(U),
            "may be used only in a sequence",
        ),
        (tree(S, sequences={"S": LINK + collect(0.5)}) + linked(U), "a link must come last"),
        (tree(collect(0.5)), "must end in a <fork>"),
        (tree(S, T), "<sequence name='S'> is not allowed among instructions"),
        (tag("define-event-tree", name="E"), "exactly one <initial-state>"),
        (tree(tag("if", NEVER), S), "<if> takes a condition"),
        (tree(collect(-0.5), S), "value -0.5"),
        (tree(house(TRUE, direction="backward"), S), "direction='backward' is not supported"),
        (tree(tag("set-gate", A, name="g"), S), "<set-gate name='g'>.*not supported"),
        (tree(tag("set-parameter", num(1), name="p"), S), "<set-parameter name='p'>.*not supported"),
        (tree(tag("set-basic-event", num(1), name="a"), S), "<set-basic-event name='a'>.*not supported"),
        (tree(tag("if", tag("system-mission-time"), collect(1)), S), "mission time is not supported"),
        (tree(collect(call("x", "event")), S) + data(basic("x", CHOICE)), "'x' depends on a test of events"),
        (
            tree(S) + tag("define-initiating-event", G, name="J"),
            "<gate> as an initiating event is not supported",
        ),
        (
            tree(S) + tag("define-initiating-event-group", call("x", "initiating-event-group"), name="x"),
            "x -> x",
        ),
        (
            tree(S)
            + linked(U)
            + tag("define-initiating-event-group", call("I", "initiating-event"), name="x", event_tree="L"),
            "it may have only one",
        ),
        (
            tree(S, sequences={"S": LINK})
            + linked(U)
            + tag("define-consequence", call("I", "initiating-event"), S, name="x"),
            "in which no path from 'I' can end",
        ),
    ],
    ids=lambda value: value[:30],
)
def test_bad_input_names_the_cause_the_file_and_the_line(tmp_path, content, message):
    with pytest.raises(InputError, match=message) as caught:
        read_mef(tmp_path, ABC, START + content)
    assert caught.value.place == f"{tmp_path / 'model.xml'}, line 3"
