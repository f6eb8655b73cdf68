import contextlib
import datetime
import random
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from saved_files import ENCODINGS, rewritten, workbook

from eosa import AnalysisWarning, InputError
from faulttree.formats import limits
from faulttree.formats.tables import TableFile

CLEAN = "name,probability\npompe à eau,0.05\nvalve,0.0012\n"
EXPECTED = [("pompe à eau", 0.05), ("valve", 0.0012)]
HEADER = ["name", "probability"]


def read(data):
    rows = TableFile("t", data.encode() if isinstance(data, str) else data).require(
        *HEADER, optional=["label"]
    )
    return [(row.text("name"), row.number("probability")) for row in rows]


@pytest.mark.filterwarnings("ignore:.*Windows-1252")
@pytest.mark.parametrize("form", ENCODINGS)
def test_encodings(form):
    assert read(ENCODINGS[form](CLEAN)) == EXPECTED


@pytest.mark.parametrize(
    "text",
    [
        "name;probability\npompe à eau;0,05\nvalve;1,2E-03",
        "name\tprobability\npompe à eau\t5%\nvalve\t0,12 %\n",
        'name,probability\n"pompe à eau", "0,05"\nvalve,"0,0012"\n',
        "sep=|\nname|probability\npompe à eau|0.05\nvalve|0.0012\n",
        " PROBABILITY , Name \n 0.05 , pompe à eau\u00a0\n0.0012,valve\n",
        "room;name;;probability;note\n1;pompe à eau;x;0,05;a, b, c\n2;valve;;0,0012\n",
        "Pumps; valves, and\tmore\nname: rev. 2\n\n"
        "name,probability,,\n,,,\npompe à eau,0.05,,\n\nvalve,0.0012\n\n",
        "name,Probability (%)\npompe à eau,5\nvalve,0.12%\n",
        "name,probability [-]\npompe à eau,0.05\nname,probability [-]\nvalve,0.0012\n",
        'name,label,probability\npompe à eau,"two\nlines",0.05\nvalve,3" bore,0.0012\n',
        'note;name;probability\nsize,"3;pompe à eau;0,05\n;valve;0,0012\n',
    ],
)
def test_tables_as_people_save_them(text):
    assert read(text) == EXPECTED


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,probability\na,0,05\n", r"more cells.*decimal comma.*t, line 2"),
        ("name,probability,,\na,0,05,\n", r"more cells.*line 2"),
        ("name,probability,note\na,0,05\nb,0.1,x\n", r"decimal comma.*line 2"),
        ("name,probability\n\na,high\n", r"'high' is not a number \(t, line 3, column 'probability'\)"),
        ("name,probability\na,\n", r"probability of 'a' is missing.*line 2"),
        ("name;probability\na;1,000\n", "ambiguous"),
        ("name;probability\na;1.000\n", "ambiguous"),
        ("name,probabilty\na,0.1\n", r"no column 'probability'.*'probabilty'.*line 1"),
        ("name,probability,Probability\na,0.1,0.2\n", "2 columns for 'probability'"),
        ("name,probability (1e-6)\na,3\n", "unit in the heading"),
        ("name,probability (ppm)\na,3\n", "unit in the heading"),
        ("name,probability\n", "header and no rows"),
        ("a,0.1\n", "No row has the headings 'name', 'probability'"),
        ('name,probability\na,0.1\n"b,0.2\nc,0.3\n', r"never closed.*line 3"),
    ],
)
def test_faulty_tables_name_the_cause_and_the_line(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_zero_before_a_whole_number_is_no_decimal_comma_among_decimal_points():
    assert read("name,probability,room\na,0,5\nb,0.1,6\n") == [("a", 0), ("b", 0.1)]
    with pytest.raises(InputError, match="decimal comma"):
        read("name,probability,room\na,0,5\nb,0,1\n")


def test_a_misspelt_optional_column_is_reported():
    with pytest.warns(AnalysisWarning, match="'lable' is not read. Did you mean 'label'"):
        read("name,probability,lable\na,0.1,x\n")


def test_aliases_and_alternatives():
    table = TableFile("t", b"ID,Name,Rate\n7,pump,2\n")
    (row,) = table.require("name", "probability|rate", aliases={"id": "name"})
    assert (row.text("name"), row.number("rate"), row.number("probability", None)) == ("pump", 2, None)
    assert table.find("name", "status") is None


def test_a_cell_may_be_very_long():
    assert read(f"name,probability\n{'x' * 200_000},0.5")[0][0] == "x" * 200_000


def test_workbook_with_other_sheets_a_title_and_numbers_as_text():
    rows = [
        ["Pumps"],
        [],
        [None, " Probability", "NAME"],
        [None, "5%", "pompe à eau"],
        [],
        [None, "1,2E-03", "valve"],
    ]
    assert read(workbook({"Notes": [["name", "me"]], "Data": rows, "Empty": []})) == EXPECTED


def test_a_formula_gives_its_saved_value_and_is_refused_without_one():
    unsaved = workbook({"S": [HEADER, [101, "=1/20"]]})
    assert read(rewritten(unsaved, lambda xml: re.sub(rb"<v ?/>|<v></v>", b"<v>0.05</v>", xml))) == [
        ("101", 0.05)
    ]
    with pytest.raises(InputError, match=r"no saved value.*sheet 'S', row 2"):
        read(unsaved)


def test_a_percent_format_is_not_applied_twice():
    def edit(book):
        book["S"]["B2"].number_format = "0.0%"

    data = workbook({"S": [["name", "probability %"], ["pompe à eau", 0.05], ["valve", 0.12]]}, edit=edit)
    assert read(data) == EXPECTED


def test_two_sheets_that_fit_are_ambiguous_unless_one_is_hidden():
    sheets = {"New": [HEADER, ["a", 0.1]], "Old": [HEADER, ["a", 0.2]]}
    with pytest.raises(InputError, match=r"Several sheets.*'New'.*'Old'"):
        read(workbook(sheets))
    assert read(workbook(sheets, edit=lambda book: setattr(book["Old"], "sheet_state", "hidden"))) == [
        ("a", 0.1)
    ]


@pytest.mark.parametrize(
    ("cell", "cause"),
    [("#DIV/0!", "error #DIV/0!"), (datetime.date(2024, 5, 1), "date"), (True, "not a number")],
)
def test_cells_that_hold_no_number(cell, cause):
    with pytest.raises(InputError, match=cause):
        read(workbook({"S": [HEADER, ["a", cell]]}))


def test_a_wrongly_recorded_extent_loses_no_row():
    data = workbook({"S": [HEADER, *map(list, EXPECTED)]})
    assert read(rewritten(data, lambda xml: xml.replace(b'ref="A1:B3"', b'ref="A1:B2"'))) == EXPECTED


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda xml: xml[:-30], "not a readable xlsx"),
        (lambda xml: b'<!DOCTYPE w [<!ENTITY a "b">]>' + xml, "entities"),
        (lambda xml: xml + b" " * 2**20, "unpacks to more than"),
        (lambda xml: xml.replace(b'r="B2"', b'r="XFD2"'), "limit of 10,000 cells"),
    ],
)
def test_damaged_and_swollen_workbooks(monkeypatch, change, cause):
    monkeypatch.setattr(limits, "MAX_WORKBOOK_BYTES", 2**20)
    monkeypatch.setattr(limits, "MAX_CELLS", 10_000)
    with pytest.raises(InputError, match=cause):
        read(rewritten(workbook({"S": [HEADER, ["a", 0.1]]}), change))


def test_an_old_workbook_is_refused_by_name():
    with pytest.raises(InputError, match="old xls"):
        read(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1")


PIECES = [*HEADER, "label", *",;\t\"\n\r %.-e(1)0'=\0é", "sep=", "0.5", "\ufeff"]


@settings(max_examples=300)
@given(
    st.sampled_from(["", "name,probability\n", "name;probability\na;"]),
    st.lists(st.sampled_from(PIECES), max_size=25),
)
def test_fuzzed_text_gives_rows_or_our_own_error(start, pieces):
    with contextlib.suppress(InputError):
        assert all(name and abs(value) < float("inf") for name, value in read(start + "".join(pieces)))


def test_fuzzed_workbooks_give_rows_or_our_own_error():
    generator, data = random.Random(1), workbook({"S": [HEADER, *map(list, EXPECTED)]})

    def damage(content):
        place = generator.randrange(len(content))
        return content[:place] + generator.choice([b"", b"9", b"<", b"-"]) + content[place + 1 :]

    for _ in range(20):
        for damaged in (damage(data), rewritten(data, damage)):
            with contextlib.suppress(InputError):
                assert len(read(damaged)) <= len(EXPECTED)
