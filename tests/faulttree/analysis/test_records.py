import json
import math
from decimal import Decimal

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from faulttree.analysis.records import json_pieces, json_text, strict

VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False, allow_infinity=False) | st.text(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner, max_size=3),
    max_leaves=10,
)


@settings(max_examples=50)
@given(VALUES)
def test_the_standard_parser_reads_back_what_was_written(value):
    text = json_text(value)
    assert json.loads(text) == value
    assert text.isascii() and text.replace("\n", "").isprintable()


def test_integers_of_any_size_keep_every_digit():
    count = 7**10_000
    record = json.loads(json_text({"a": count, "b": [{"c": [count]}]}), parse_int=Decimal)
    assert int(record["a"]) == int(record["b"][0]["c"][0]) == count


def test_values_that_json_lacks():
    value = {
        (1, 2): [math.inf, -math.inf, math.nan, np.float32("inf"), np.int64(3), np.array([0.5]), {"b", "a"}]
    }
    expected = {"(1, 2)": ["inf", "-inf", None, "inf", 3, [0.5], ["a", "b"]]}
    assert strict(value) == json.loads(json_text(value)) == expected


def test_an_iterator_is_written_as_it_is_read():
    items = iter(range(10))
    pieces = json_pieces({"items": items})
    while next(pieces) != "0":
        pass
    assert next(items) == 1
