"""Expected values are closed forms."""

import math
import random

import pytest
from exchange_models import enumerated, holds, meaning, random_model

from eosa.errors import AnalysisWarning, InputError
from faulttree.formats.galileo import galileo_text, parse_galileo, read_galileo
from faulttree.model import Event, Gate, HouseEvent, LogicModel

TEXT = """// A vote of pumps, or the supply
toplevel "System";
"System" OR "Pumps é" supply;
"Pumps é" 2of3 "A" "B;1"
    "toplevel";  /* a name may be
    any text */
"A" prob=0.1; "B;1" lambda=0 prob = .1 dorm=0.5;
"toplevel" prob=1E-1 cov=1 res=0 repl=1;
supply lambda=2e-3 dorm=0;
unused and "A" supply;
"""
EXPECTED = 1 - (1 - 0.028) * math.exp(-0.2)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_a_static_tree(tmp_path, encoding, newline):
    (tmp_path / "tree.DFT").write_text(TEXT, encoding=encoding, newline=newline)
    model = read_galileo(tmp_path / "tree.DFT")
    assert (list(model.tops), list(model.gates)) == (["System"], ["System", "Pumps é", "unused"])
    assert enumerated(model.tops["System"], 100) == pytest.approx(EXPECTED)


def test_a_vote_may_give_only_its_threshold():
    assert enumerated(parse_galileo(TEXT.replace("2of3", "vot2")).tops["System"], 100) == pytest.approx(
        EXPECTED
    )


def test_repair_gives_unavailability():
    event = parse_galileo("toplevel A; A lambda=0.01 repair=0.03;").tops["A"]
    assert event.chances(50)[0] == pytest.approx(0.25 * (1 - math.exp(-2)))


def test_twenty_thousand_nested_gates():
    chain = "".join(f"g{n} or g{n + 1};" for n in range(20_000))
    assert holds(parse_galileo(f"toplevel g0; {chain} g20000 prob=0.5;").tops["g0"], {"g20000"})


@pytest.mark.parametrize(
    "kind", ["pand", "PAND", "por", "seq", "fdep", "pdep=0.5", "csp", "wsp", "hsp", "mutex"]
)
def test_dynamic_gates_are_refused_by_name(kind):
    with pytest.raises(
        InputError, match=rf"'D' is a dynamic .* gate \('{kind.lower().split('=')[0]}'\).*line 11"
    ):
        parse_galileo(f'{TEXT}"D" {kind} "A" supply;')


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("X or Z;", "'X' has the input 'Z', which is not defined"),
        ("X or suply;", "Did you mean 'supply'"),
        ("X or Y; Y and X;", "cycle: X -> Y -> X"),
        ("A prob=0.2;", "'A' is defined twice; the first definition is in f.dft, line 7"),
        ("toplevel A;", "one 'toplevel'"),
        ("X 2of3 A supply;", "2of3 gate with 2 inputs"),
        ("X vot3 A supply;", "at least 3 of 2"),
        ("X 2of2 A A;", "'A' twice"),
        ("X nand A supply;", "gate type 'nand'"),
        ("X or;", "no inputs"),
        ("X;", "must be followed by a gate type"),
        ("X or A Y prob=0.1;", "is a ';' missing"),
        ("X or A", "does not end in ';'"),
        ('"X or A;', "quote is not closed"),
        ("/* X or A;", "comment is not closed"),
        ("X prob=1.5;", "probability 1.5"),
        ("X lambda=-1;", "0 or more"),
        ("X prob=0,5;", "decimal point"),
        ("X prob=0.1 prob=0.2;", "twice"),
        ("X lamda=1;", "Did you mean 'lambda'"),
        ("X dorm=1;", "neither"),
        ("X lambda=1 prob=0.5;", "give only one"),
        ("X lambda=1 cov=0.9;", "cov=0.9, which is not supported"),
        ("X lambda=1 repl=3;", "repl=3, which is not supported"),
        ("X lambda=1 interval=2;", "'interval', which is not supported"),
        ("X 2insp4 A;", "inspection module"),
        ("param x;", "Parametric"),
    ],
)
def test_bad_input_names_the_cause_and_the_line(statement, message):
    with pytest.raises(InputError, match=message) as caught:
        parse_galileo(TEXT + statement, file="f.dft")
    assert caught.value.place == "f.dft, line 11"


@pytest.mark.parametrize(
    ("text", "message"), [("A prob=1;", "no 'toplevel'"), ("toplevel A;", "'A' is not defined")]
)
def test_the_top_must_be_named_and_defined(text, message):
    with pytest.raises(InputError, match=message):
        parse_galileo(text)


def test_fuzzing_gives_a_model_or_our_own_error():
    rng = random.Random(0)
    pieces = [
        *'";=/*\n 0.-é\0²',
        "//",
        "or",
        "toplevel",
        "9" * 5000,
        "1e999",
        "0of0",
        "vot0",
        "nan",
        '""',
        "prob=",
        "A",
    ]
    outcomes = set()
    for _ in range(3000):
        text = TEXT
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(text))
            text = (
                text[:at]
                + rng.choice([*pieces, "", rng.choice(TEXT.split())])
                + text[at + rng.randint(0, 6) :]
            )
        try:
            outcomes.add(type(parse_galileo(text)))
        except InputError as error:
            assert error.place
            outcomes.add(InputError)
    assert outcomes == {LogicModel, InputError}


def test_round_trips():
    for seed in range(25):
        model = random_model(
            seed, kinds=("and", "or", "atleast"), oddities=False, names=["a b", "toplevel", "=", "//", "or"]
        )
        assert meaning(parse_galileo(galileo_text(model))) == meaning(model)


def test_a_label_that_is_left_out_is_named():
    with pytest.warns(AnalysisWarning, match="the label of 'a'"):
        galileo_text(LogicModel.collect({"t": Event("a", 0.1, label="Pump")}))


@pytest.mark.parametrize(
    ("tops", "message"),
    [
        ({"t": ~Event("a", 0.1)}, "'not' gate 't'"),
        ({"t": Gate.of("and", [])}, "constant gate"),
        ({"t": HouseEvent("h", True)}, "house event 'h'"),
        ({"t": Event("a", 0.1), "u": Event("b", 0.1)}, "2 top events"),
        ({"t": Event("a")}, "no probability"),
        ({"t": Event("a", reliability=1e-20)}, "without rounding"),
        ({"t": Event('6" pipe', 0.1)}, "quotation mark"),
    ],
)
def test_what_cannot_be_written_is_refused(tops, message):
    with pytest.raises(InputError, match=message):
        galileo_text(LogicModel.collect(tops))
