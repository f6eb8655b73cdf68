"""Expected values are closed forms, or enumeration of the model that was written."""

import random
import warnings

import openpyxl
import pytest
from exchange_models import enumerated, meaning, random_model
from hypothesis import given, settings
from hypothesis import strategies as st

from eosa.errors import AnalysisWarning, InputError
from faulttree.formats.tables import TableFile, read_tables
from faulttree.formats.tree_table import read_tree_table, write_tree_table
from faulttree.model import CommonCauseGroup, Event, EventTree, Gate, LogicModel
from faulttree.model.expressions import TIME, Expression, Parameter

CLEAN = """name,type,inputs,probability,label
top,or,"pumps, café valve",,No cooling
pumps,and,"a, b",,
a,basic,,0.05,Pump A
b,basic,,0.0012,
café valve,basic,,0.1,
"""
EXPECTED = 1 - 0.9 * (1 - 0.05 * 0.0012)
EUROPEAN = """Cooling tree;;;;;
;;;;;
 Probability ;Owner;NAME; Type ;Inputs;Description
-;x;top;OR Gate;pumps, café valve;No cooling
;;;;;
;x;pumps; And ;a b;
5%;x;a;Basic Event;-;Pump A
1,2E-03;x;b;;;
0,1;x;café valve;undeveloped;;
"""


def read(text):
    return read_tree_table([TableFile("t.csv", text if isinstance(text, bytes) else text.encode())])


@pytest.mark.filterwarnings("ignore:The file is not UTF-8")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text", [CLEAN, CLEAN.replace("\n", "\r\n"), EUROPEAN, EUROPEAN.replace(";", "\t")], ids=range(4)
)
def test_text_as_people_save_it(text, encoding):
    model = read(text.encode(encoding))
    assert enumerated(model.tops["top"]) == pytest.approx(EXPECTED, rel=1e-14)
    assert (model.tops["top"].label, model.events["a"].label) == ("No cooling", "Pump A")


def test_a_workbook_with_other_sheets_numeric_names_and_numbers_as_text(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("Tree")
    sheet.append(["Name", "Type", "Inputs", "Probability"])
    for row in (
        ["top", "and", "1\n2\n3"],
        [1, "basic", None, "0.5"],
        [2, None, None, 0.2],
        [3, "house", None, True],
    ):
        sheet.append(row)
    book.save(tmp_path / "my tree.XLSX")
    assert enumerated(read_tree_table([read_tables(tmp_path / "my tree.XLSX")]).tops["top"]) == 0.1


def test_gates_and_events_in_separate_files():
    files = [
        TableFile("g.csv", b"name,type,inputs\nt,nor,a;b\n"),
        TableFile("e.csv", b"name,reliability\na,.5\nb,.2"),
    ]
    assert enumerated(read_tree_table(files).tops["t"]) == pytest.approx(0.1)


@pytest.mark.parametrize(
    ("kind", "k"),
    [("2 of 3", ""), ("2oo3", ""), ("2/3", ""), ("atleast(2)", ""), ("At least 2", "2"), ("vote", "2")],
)
def test_spellings_of_a_vote(kind, k):
    model = read(f"name,type,inputs,probability,k\nt,{kind},a b c,,{k}\na,,,.1,\nb,,,.1,\nc,,,.1,\n")
    assert enumerated(model.tops["t"]) == pytest.approx(0.028)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("x,or,pump,,", "input 'pump', which is not defined. Did you mean 'pumps'"),
        ("x,or,a bb,,", "input 'bb', which is not defined"),
        ("x,or,x,,", "cycle: x -> x"),
        ("a,basic,,0.1,", "'a' is defined twice; the first definition is in t.csv, line 4"),
        ("x,pand,a b,,", "has the type 'pand'"),
        ("x,,a b,,", "type of 'x' is missing"),
        ("x,or,,,", "no inputs"),
        ("x,basic,a,0.1,", "type 'basic' and inputs"),
        ("x,or,a b,0.1,", "Gate 'x' has a probability"),
        ("x,not,a b,,", "negates 2 inputs"),
        ("x,2 of 3,a b,,", "but 2 inputs"),
        ("x,atleast 3,a b,,", "at least 3 of 2"),
        ("x,vote,a b,,", "needs one whole number"),
        ("x,xor,a a,,", "'a' twice"),
        ("x,basic,,1.2,", "probability 1.2"),
        ("x,basic,,high,", "'high' is not a number"),
        ("x,house,,0.5,", "write true or false"),
        ("x,house,,,", "needs true or false"),
        (",basic,,0.1,", "name is missing"),
        ('x,or,"a ""b",,', "left open"),
    ],
)
def test_bad_rows_name_the_cause_and_the_line(row, message):
    with pytest.raises(InputError, match=message) as caught:
        read(CLEAN + row)
    assert caught.value.place.startswith("t.csv, line 7")


def test_a_table_without_gates_is_refused():
    with pytest.raises(InputError, match="no gate"):
        read("name,type,inputs,probability\na,basic,,0.1\n")


def test_fuzzing_gives_a_model_or_our_own_error():
    rng = random.Random(0)
    pieces = [*'",;\n\t -%é', "", "9" * 400, "2 of 2", "vote", "house", "true", "nand", "top"]
    outcomes = set()
    for _ in range(600):
        text = rng.choice([CLEAN, EUROPEAN])
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(30, len(text))
            text = text[:at] + rng.choice(pieces) + text[at + rng.randint(0, 5) :]
        try:
            with warnings.catch_warnings(action="ignore", category=AnalysisWarning):
                outcomes.add(type(read(text)))
        except InputError:
            outcomes.add(InputError)
    assert outcomes == {LogicModel, InputError}


def again(model, path):
    write_tree_table(model, path)
    return read_tree_table([read_tables(path)])


@pytest.mark.parametrize(("ending", "count"), [("csv", 30), ("tsv", 5), ("xlsx", 5)])
def test_round_trips(tmp_path, ending, count):
    for seed in range(count):
        model = random_model(seed, names=["=A1", "-", "007", "a, b", "TRUE", '6" pipe'])
        assert meaning(again(model, tmp_path / f"t.{ending}")) == meaning(model)


@settings(max_examples=80)
@given(st.lists(st.text("ab1 ,;\"'=-#\té", min_size=1, max_size=4), min_size=3, max_size=3, unique=True))
def test_names_survive_or_are_refused(tmp_path_factory, names):
    first, second = Event(names[1], 0.1), Event(names[2], 0.2)
    model = LogicModel.collect({names[0]: first & second, "only": Gate.of("or", [first])})
    path = tmp_path_factory.mktemp("names") / "t.csv"
    if any(name != name.strip() or "\t" in name for name in names):
        with pytest.raises(InputError, match="cannot hold the name"):
            write_tree_table(model, path)
    else:
        assert meaning(again(model, path)) == meaning(model)


def test_rates_reliabilities_and_chosen_tops_get_columns(tmp_path):
    a, b = Event("a", rate=1e-3), Event("b", reliability=1e-30)
    inner = Gate("inner", a & b)
    model = LogicModel.collect({"outer": inner | a, "inner": inner})
    assert meaning(again(model, tmp_path / "t.csv"), 5) == meaning(model, 5)


def test_a_parameter_is_written_as_its_value_with_a_warning(tmp_path):
    model = LogicModel.collect({"t": Event("a", 2 * Parameter("p", 0.125), attributes={"room": "1"})})
    with pytest.warns(AnalysisWarning, match="the parameter 'p'.*the attributes of 'a'"):
        assert again(model, tmp_path / "t.csv").events["a"].probability == 0.25


GROUP = CommonCauseGroup("g", ["a", "b"], model="beta", probability=0.1, factors=0.1)


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (LogicModel.collect({"t": GROUP.events[0]}), "common-cause group 'g'"),
        (LogicModel.collect({}, [EventTree("I", {"f": 0.1}, {"s": {"f": "fails"}})]), "event tree 'I'"),
        (LogicModel.collect({"t": Event("a", Expression("beta-deviate", 1, 2))}), "uncertainty of 'a'"),
        (LogicModel.collect({"t": Event("a", 1e-4 * TIME)}), "'a' depends on time"),
    ],
)
def test_what_a_table_cannot_hold_is_refused(tmp_path, model, message):
    with pytest.raises(InputError, match=message):
        write_tree_table(model, tmp_path / "t.csv")
    assert not list(tmp_path.iterdir())
