import contextlib
import pickle

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from eosa import InputError
from faulttree.formats.document import Section, parse_document

TOML = """\
# [events] in a comment
text = '''
[events]
a = 1
'''
list = [
  "]", [1, 2],  # [
]
[events]
"a.b" = { probability = 0.1 }
a.label = "x = \\"#"
"\\u017D" = 2

[[groups]]
size = 2
[[groups]]
size = 3
[groups.inner]
deep = true
"""
JSON = r"""{
 "text": "{\":[",
 "events": {
  "a": {"label":
 "x"}},
 "groups": [
  {"size": 2},
  {
 "size": 3}]}"""


def test_toml_keys_know_their_lines():
    root = parse_document(TOML, file="m.toml")
    events, groups = root.section("events"), root.section_list("groups")
    assert events.place() == "m.toml, line 9, events"
    assert events.section("a.b").place("probability") == 'm.toml, line 10, events."a.b".probability'
    assert events.place("a") == "m.toml, line 11, events.a"
    assert events.place("Ž") == "m.toml, line 12, events.Ž"
    assert groups[1].place("size") == "m.toml, line 17, groups.1.size"
    assert groups[1].section("inner").place("deep") == "m.toml, line 19, groups.1.inner.deep"
    assert root.place("absent") == "m.toml, absent"


def test_json_keys_know_their_lines():
    root = parse_document(JSON, file="m.json")
    assert root.section("events").section("a").place("label") == "m.json, line 4, events.a.label"
    assert root.section_list("groups")[1].place("size") == "m.json, line 9, groups.1.size"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a = 1\nb = 2\na = 3", r"defined twice, in 'a = 3'.*line 3"),
        ("[t]\n[t]", r"defined twice.*line 2"),
        ('{"t": {"a": 1,\n"\\u0061": 2}}', r"'a' is defined twice.*line 2"),
        ("\na = 0,5\n", r"not valid.*Write numbers such as.*line 2"),
        ("a = “b”", "straight quotation marks"),
        ("pump A = 1", "name with spaces or accents"),
        ('a = """b', r"not valid.*line 1"),
        ('{"a": 1,\n}', r"JSON is not valid.*line \d, column"),
        ("a = 1e-400", "would be read as 0"),
        ('{"a": ' + "9" * 5000 + "}", "too many digits"),
        ("a = " + "[" * 5000 + "]" * 5000, "deeper than the limit of 100"),
        ('{"a": ' * 5000 + "1" + "}" * 5000, "deeper than the limit"),
        ("a." * 5000 + "a = 1", "deeper than the limit"),
    ],
    ids=lambda value: value[:20],
)
def test_faulty_syntax(text, message):
    with pytest.raises(InputError, match=message):
        parse_document(text)


def test_brackets_and_dots_in_text_are_not_nesting():
    logic = "[" * 500 + "a." * 500
    assert parse_document(f"a = '{logic}' # {logic}\nb = {[0.5] * 500}").text("a") == logic


@pytest.mark.parametrize(
    ("getter", "value", "message"),
    [
        ("number", "true", "is true; give a number"),
        ("number", "nan", "is nan; give a finite number"),
        ("number", "9" * 400, "give a finite number"),
        ("number", "'spam'", "unknown name 'spam'. Did you mean 'span'"),
        ("number", "'9**9**9'", "too large"),
        ("integer", "2.5", "whole number"),
        ("text", "3", "text in quotation marks"),
        ("flag", "'true'", "true or false"),
        ("numbers", "[1, [2]]", "give a number"),
        ("texts", "[1.5]", "list of names"),
        ("section", "1", "give a table"),
        ("section_list", "[1]", "list of tables"),
    ],
    ids=lambda value: value[:20],
)
def test_getters_refuse_the_wrong_type_at_its_place(getter, value, message):
    table = parse_document(f"constants.span = 4\n[t]\nkey = {value}").section("t")
    with pytest.raises(InputError, match=rf"{message}.*model, line 3, t\.key"):
        getattr(table, getter)("key")


def test_missing_and_unknown_keys():
    table = Section.of({"t": {"probabilty": 1, "kind": " Normal"}}).section("t")
    assert table.number("rate", None) is None
    assert table.text("kind", choices=["normal"]) == "normal"
    with pytest.raises(InputError, match=r"'rate' is missing \(model, t\)"):
        table.number("rate")
    with pytest.raises(InputError, match=r"'probabilty' is unknown\. Did you mean 'probability'"):
        table.allow("probability", "kind")


def test_constants_may_use_each_other_in_any_order():
    root = Section.of(
        {"constants": {"area": "side ** 2", "side": "2 * half", "half": 1.5}, "x": ["area + 1", 2]}
    )
    assert root.numbers("x") == [10, 2]
    changed = pickle.loads(pickle.dumps(root.replaced({("constants", "half"): 1, ("x", 1): 7})))
    assert (changed.numbers("x"), root.numbers("x"), root.at(("constants", "half"))) == ([5, 7], [10, 2], 1.5)


def test_a_cycle_of_constants_is_shown():
    with pytest.raises(InputError, match=r"a -> b -> c -> a"):
        Section.of({"constants": {"a": "b", "b": "c", "c": "a + 1"}, "x": "a"}).number("x")


def test_files_merge_and_keep_their_places():
    first = parse_document("name = 'one'\n[truss.members]\na = { x = 1 }", file="1.toml")
    second = parse_document('{"name": "two",\n"truss": {"members": {"b": {"x": 2}}}}', file="2.json")
    root = Section.merge([first, second])
    assert root.data == {"name": "one", "truss": {"members": {"a": {"x": 1}, "b": {"x": 2}}}}
    assert root.section("truss").section("members").place("b") == "2.json, line 2, truss.members.b"
    assert list(first.at(("truss", "members"))) == ["a"]
    third = parse_document("[truss.members]\na = { y = 1 }", file="3.toml")
    with pytest.raises(InputError, match=r"'a' is defined twice.*1\.toml, line 3.*3\.toml, line 2"):
        Section.merge([first, second, third])


@settings(max_examples=300)
@given(
    st.sampled_from([TOML, JSON]),
    st.integers(0, len(TOML)),
    st.integers(0, 3),
    st.text("[]{}\"'\\=.,:#\n a1", max_size=3),
)
def test_damaged_files_give_places_or_our_own_error(text, start, length, insert):
    with contextlib.suppress(InputError):
        root = parse_document(text[:start] + insert + text[start + length :])
        assert all(", line " in root.place(key) for key in root)
