import math
import pickle

import pytest

from eosa import InputError, Table
from eosa.table import cell_text, integer_text


def test_records_keep_the_values_unrounded():
    table = Table("", ["name", "modes"], [("a", 2**500)])
    assert table.to_records() == [{"name": "a", "modes": 2**500}]
    assert Table.from_records("", table.to_records()) == table == pickle.loads(pickle.dumps(table))


def test_control_characters_never_reach_the_terminal():
    text = str(Table("t\x1b[2J", ["c\r"], [("a\nb\u202e",), (["\x07"],)], "n\x9b"))
    assert text.split("\n") == [r"t\x1b[2J", r"c\r", r"a\nb\u202e", r"\x07", r"n\x9b"]


def test_markup_stays_text_in_html():
    html = Table("<i>", ["<i>"], [("<i>&",)], "<i>")._repr_html_()
    assert "<i>" not in html
    assert html.count("&lt;i&gt;") == 4


def test_wide_characters_keep_columns_aligned():
    assert str(Table("", ["name", "n"], [("泵", 1), ("pump", 22)])).split("\n")[1:] == [
        "泵     1",
        "pump  22",
    ]


def test_integers_beyond_pythons_digit_limit_are_shown():
    assert integer_text(10**5000 + 7) == "1" + "0" * 4999 + "7"
    assert "1.00000e+5000" in str(Table("", ["modes"], [(10**5000,)]))


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (1 - 1.25e-10, "0.999999999875"),
        (1 - 2**-53, "0.9999999999999999"),
        (-0.0, "0"),
        (math.inf, "inf"),
        (True, "yes"),
    ],
)
def test_numbers_are_shown_without_misleading(value, text):
    assert cell_text(value) == text


@pytest.mark.parametrize(("columns", "message"), [("aa", "two columns"), ("abc", "a row of 2")])
def test_a_misshapen_table_is_refused(columns, message):
    with pytest.raises(InputError, match=message):
        Table("t", columns, [(1, 2)])
