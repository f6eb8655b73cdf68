"""What is public stays: names, arguments, flags, JSON keys and the meaning of format-1 files.

The record is in tests/frozen; docs/api.md says how to add to it.
"""

import dataclasses
import inspect
import re

import public_surface as public
import pytest
from command_line import refusal, run
from frozen_answers import ANSWERS, differences
from public_surface import FROZEN, extend, lost, recorded

import eosa
import faulttree as ft
from faulttree.cli import commands, cutsets

pytestmark = pytest.mark.filterwarnings("ignore::eosa.errors.AnalysisWarning")

MODELS = FROZEN / "models"
PYTHON, FLAGS, JSON, COLUMNS = (
    recorded(FROZEN / f"{name}.txt") for name in ("python", "flags", "json", "columns")
)
RUNS = sorted({line.partition(" -> ")[0] for line in JSON})


def test_no_name_or_argument_is_lost():
    assert lost(PYTHON, public.python_surface()) == []


def test_no_column_of_records_is_lost():
    assert lost(COLUMNS, public.column_surface()) == []


def test_no_flag_or_choice_is_lost():
    assert lost(FLAGS, public.flag_surface()) == []


@pytest.mark.parametrize("words", RUNS)
def test_no_json_key_is_lost(words):
    assert (
        lost({line for line in JSON if line.startswith(f"{words} -> ")}, public.json_surface([words])) == []
    )


def test_the_json_of_every_command_and_kind_of_model_is_recorded():
    with_json = {line.split()[0] for line in FLAGS if line.endswith(" --json")}
    assert {words.split()[0] for words in RUNS} == with_json
    files = {word for words in RUNS if words.startswith("analyze") for word in words.split()[1:]}
    kinds = {ft.load(path).kind for path in MODELS.iterdir() if path.name in files}
    assert kinds == {"logic", "graph", "modes", "limit_states", "levels"}


@pytest.mark.parametrize("words", ANSWERS)
def test_a_frozen_model_keeps_its_results(words):
    file, *flags = words.split()
    assert differences(run("analyze", MODELS / file, *flags, "--json").json, ANSWERS[words]) == []


def test_every_frozen_model_has_an_answer():
    assert {words.split()[0] for words in ANSWERS} == {path.name for path in MODELS.iterdir()}


@pytest.mark.parametrize(
    "path", [*sorted(MODELS.glob("*.toml")), MODELS / "negation.json"], ids=lambda p: p.name
)
def test_a_newer_format_is_refused(path, tmp_path):
    # A key that this version does not know must not hide the real cause.
    text = path.read_text().replace("format = 1", "future = 0\nformat = 2")
    (tmp_path / path.name).write_text(text.replace('"format": 1', '"future": 0, "format": 2'))
    assert re.search("format 2.*newer.*Upgrade", refusal("analyze", tmp_path / path.name))


def faults_of_reference(text=None):
    """Return what the reference and the code disagree on."""
    entries, faults = public.reference(text), []
    for name in public.PACKAGES:
        listed = {entry.name for entry in entries if entry.package == name} - {"__version__"}
        faults += sorted(listed ^ set(public.package_of(name).__all__))
    for entry in entries:
        value = getattr(public.package_of(entry.package), entry.name, None)
        for word in entry.members:
            found = public.member(value, word.rstrip("()"))
            if found is None or ("(" in found) != ("(" in word):
                faults.append(f"{entry.name}.{word}")
        if inspect.isclass(value) and hasattr(value, "to_records") != entry.tabular:
            faults.append(f"{entry.name} as a table")
        if inspect.isfunction(value) and not entry.called:
            faults.append(f"{entry.name} as a function")
    return faults


def test_the_reference_lists_every_export_and_only_what_exists():
    assert faults_of_reference() == []


def test_each_setting_is_a_flag_of_the_same_name():
    flags = {action.dest for action in commands.command_parser("analyze")._actions}
    assert {field.name for field in dataclasses.fields(ft.Options)} - flags == {"executor"}


class TestTheChecksCanFail:
    @pytest.mark.parametrize(
        ("later", "kept"),
        [
            (lambda a, b=0, *, c, d=0: 0, True),
            (lambda a=0, b=0, e=0, *, d=0, c=0, f=0: 0, True),
            (lambda a, b=0, c=0, d=0: 0, True),
            (lambda a, b=0, *, c: 0, False),
            (lambda a, b=0, *, c, renamed=0: 0, False),
            (lambda a, e=0, b=0, *, c, d=0: 0, False),
            (lambda a, *, b=0, c, d=0: 0, False),
            (lambda a, /, b=0, *, c, d=0: 0, False),
            (lambda a, b, *, c, d=0: 0, False),
            (lambda a, b=0, *, c, d=0, e: 0, False),
        ],
    )
    def test_signatures(self, later, kept):
        assert (lost({"f(a, b=, *, c, d=)"}, {f"f{public.arguments(later)}"}) == []) is kept

    @pytest.mark.parametrize(
        ("owner", "name", "line"),
        [
            (ft.System, "reliability", "faulttree.System.reliability()"),
            (ft.Node, "__xor__", "faulttree.Node.__xor__"),
            (ft.SystemEstimate, "cov", "faulttree.SystemEstimate.cov"),
            (ft.laws, "gamma", "faulttree.laws.gamma(shape, scale)"),
        ],
    )
    def test_a_removed_name(self, monkeypatch, owner, name, line):
        monkeypatch.delattr(owner, name)
        assert lost(PYTHON, public.python_surface()) == [line]

    def test_a_method_that_becomes_a_property(self, monkeypatch):
        monkeypatch.setattr(ft.SetFamily, "count", property(len))
        assert lost(PYTHON, public.python_surface()) == ["faulttree.SetFamily.count()"]

    def test_an_error_that_changes_its_base(self, monkeypatch):
        monkeypatch.setattr(eosa, "ResourceError", eosa.NoAnswerError)
        assert lost(PYTHON, public.python_surface()) == ["eosa.ResourceError is a NoAnswerError"]

    @pytest.mark.parametrize(
        ("change", "lines"),
        [
            (lambda parser, flags: parser.add_argument("--new"), []),
            (lambda parser, flags: parser._actions.remove(flags["--paths"]), ["cutsets --paths"]),
            (
                lambda parser, flags: setattr(flags["--engine"], "choices", ["native"]),
                ["cutsets --engine pyeda"],
            ),
            (lambda parser, flags: setattr(flags["--all"], "nargs", None), ["cutsets --all"]),
            (lambda parser, flags: setattr(flags["--top"], "required", True), ["cutsets needs: ARGUMENT"]),
        ],
    )
    def test_flags(self, monkeypatch, change, lines):
        def configure(parser, real=cutsets.configure):
            real(parser)
            change(parser, parser._option_string_actions)

        monkeypatch.setattr(cutsets, "configure", configure)
        assert lost(FLAGS, public.flag_surface()) == lines

    @pytest.mark.parametrize(
        ("change", "count"), [(lambda r: r.update(new=1), 0), (lambda r: r.pop("redundancy"), 1)]
    )
    def test_json_keys(self, monkeypatch, change, count):
        def changed(analysis, real=ft.Analysis.record.func):
            record = real(analysis)
            change(record["results"][0]["eosa"])
            return record

        monkeypatch.setattr(ft.Analysis, "record", property(changed))
        record = {line for line in JSON if line.startswith("analyze network.toml -> ")}
        assert len(lost(record, public.json_surface(["analyze network.toml"]))) == count

    def test_columns(self, monkeypatch):
        monkeypatch.setattr(ft.Unavailability, "to_records", lambda self: [{"time": 0, "reliability": 1}])
        assert lost(COLUMNS, public.column_surface()) == [
            "Unavailability has: failure_probability reliability time"
        ]

    def test_a_model_that_is_read_otherwise(self, tmp_path):
        text = (MODELS / "network.toml").read_text()
        (tmp_path / "network.toml").write_text(text.replace("directed = false", "directed = true"))
        found = differences(run("analyze", tmp_path / "network.toml", "--json").json, ANSWERS["network.toml"])
        assert any(line.startswith("results.0.failure_probability") for line in found)

    @pytest.mark.parametrize(
        ("old", "new", "fault"),
        [
            ("| `atleast()` | A voting gate | |\n", "", "atleast"),
            ("`count_by_order()`", "`count_by_size()`", "SetFamily.count_by_size()"),
            ("`count_by_order()`", "`count_by_order`", "SetFamily.count_by_order"),
            ("can move; *tabular*", "can move", "Mechanism as a table"),
        ],
    )
    def test_the_reference(self, old, new, fault):
        assert faults_of_reference(public.REFERENCE.read_text(encoding="utf-8").replace(old, new)) == [fault]


def test_the_record_only_grows(tmp_path):
    path = tmp_path / "python.txt"
    assert extend(path, {"f(a)", "gone"}) == ["f(a)", "gone"]
    assert extend(path, {"f(a, *, b=)", "new"}) == ["f(a, *, b=)", "new"]
    assert extend(path, {"f(a, *, b=)", "new"}) == []
    assert recorded(path) == {"f(a)", "f(a, *, b=)", "gone", "new"}
