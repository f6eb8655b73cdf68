"""A converted model must give the results of its source."""

import json
import math
import tomllib
from pathlib import Path

import pytest
from command_line import refusal, run
from exchange_models import ABC, A, B, enumerated, fault_tree, gate, meaning, random_model, save_mef, tag

import faulttree as ft
from eosa.errors import AnalysisWarning, InputError
from faulttree.examples import example_path
from faulttree.model.expressions import Parameter

EXAMPLES = sorted(Path(example_path("cooling")).parent.glob("*.toml"))


def results(*words):
    record = run("analyze", *words, "--time", 100, "--json").json
    keys = ("name", "initiator", "components", "failure_probability", "probability", "frequency")
    entries = [*record["results"], *record.get("sequences", ()), *record.get("end_states", ())]
    found = {(at, key): entry.get(key) for at, entry in enumerate(entries) for key in keys}
    found |= {(at, key): x for at, entry in enumerate(entries) for key, x in entry.get("eosa", {}).items()}
    found |= {(at, "cuts"): entry.get("minimal_cut_sets") for at, entry in enumerate(entries)}
    return {key: f"{x:.11e}" if isinstance(x, float) else x for key, x in found.items()}


def convert(source, target, *flags):
    outcome = run("convert", source, "-o", target, *flags)
    assert (outcome.status, outcome.out) == (0, ""), outcome.err
    return outcome.err


@pytest.mark.parametrize(
    ("example", "endings"),
    [
        ("cooling", "xml csv TSV xlsx dft json toml"),
        ("piles-5", "xlsx dft XML toml"),
        ("leak", "xml json xml toml"),
        ("standby-pumps", "xml toml json xml"),
    ],
)
def test_results_survive_a_chain_of_formats(tmp_path, example, endings):
    source = example_path(example)
    expected = results(source)
    for number, ending in enumerate(endings.split()):
        convert(source, source := tmp_path / f"é {number}.{ending}")
        assert results(source) == expected


@pytest.mark.parametrize("source", EXAMPLES, ids=lambda path: path.stem)
def test_any_kind_moves_between_toml_and_json_unchanged(tmp_path, source):
    assert not convert(source, tmp_path / "a.json") + convert(tmp_path / "a.json", tmp_path / "b.toml")
    original = {"name": source.stem, **tomllib.loads(source.read_text("utf-8"))}
    assert json.loads((tmp_path / "a.json").read_text("utf-8")) == original
    assert tomllib.loads((tmp_path / "b.toml").read_text("utf-8")) == original


@pytest.mark.parametrize("ending", ["toml", "json"])
def test_random_logic_survives_model_files(tmp_path, ending):
    for seed in range(20):
        model = random_model(seed, names=["pump A", "True", 'say "no"', "B::C", "Žiha\\"])
        ft.save(model, tmp_path / f"m.{ending}")
        assert meaning(ft.load(tmp_path / f"m.{ending}").content) == meaning(model)


def test_a_table_of_modes_moves_to_a_table_and_back(tmp_path):
    convert(example_path("frame-modes"), tmp_path / "frame-modes.csv")
    convert(tmp_path / "frame-modes.csv", tmp_path / "back.toml")
    assert results(tmp_path / "back.toml") == results(example_path("frame-modes"))


@pytest.mark.parametrize("ending", ["toml", "xml"])
def test_overrides_are_written(tmp_path, ending):
    (tmp_path / "data.csv").write_text("name,probability\npump_a,0.5\npump_b,0.25\n")
    target = tmp_path / f"out.{ending}"
    convert(
        example_path("cooling"), target, "--probabilities", tmp_path / "data.csv", "--set", "events.power=0"
    )
    assert ft.load(target).system().failure_probability() == 0.125


def test_one_gate_can_be_chosen(tmp_path):
    convert(example_path("cooling"), tmp_path / "pumps.csv", "--top", "pumps")
    assert ft.load(tmp_path / "pumps.csv").system("pumps").components == ("pump_a", "pump_b")


def test_what_is_left_out_is_named(tmp_path):
    support = fault_tree(tag("label", "Supply"), gate("power", A), name="Power")
    plant = fault_tree(gate("plant", tag("or", tag("gate", name="power"), B)))
    remarks = tag("attributes", tag("attribute", name="by", value="us"))
    said = convert(save_mef(tmp_path, remarks, support, plant, ABC), tmp_path / "out.toml")
    assert "label of fault tree 'Power'" in said and "attributes of the model" in said
    assert "that 'power' is a top event" in said
    assert ft.load(tmp_path / "out.toml").system("power").failure_probability() == 0.1


def test_constants_and_subsystems_are_named_when_they_are_left_out(tmp_path):
    source = tmp_path / "m.toml"
    source.write_text(
        'fails_when = "a"\n[constants]\nq = 0.1\n[events]\na = "2 * q"\n[subsystems]\nsome = "a"\n'
    )
    said = convert(source, tmp_path / "m.xml")
    assert "[subsystems]" in said and "[constants]" in said


@pytest.mark.parametrize(
    ("example", "target", "message"),
    [
        ("leak", "out.csv", "cannot hold the event tree 'leak'"),
        ("standby-pumps", "out.dft", "cannot hold the common-cause group"),
        ("bridge", "out.xml", "cannot hold a network"),
        ("portal-frame", "out.xlsx", "cannot hold a limit-state model"),
        ("cooling", "out.tml", "Did you mean '.toml'"),
    ],
)
def test_a_refusal_writes_nothing(tmp_path, example, target, message):
    assert message in refusal("convert", example_path(example), "-o", tmp_path / target)
    assert not list(tmp_path.iterdir())


def test_new_data_for_a_graph_is_not_dropped(tmp_path):
    name = ft.load(example_path("bridge")).system().components[0]
    (tmp_path / "data.csv").write_text(f"name,probability\n{name},0.5\n")
    words = [
        "convert",
        example_path("bridge"),
        "--probabilities",
        tmp_path / "data.csv",
        "-o",
        tmp_path / "o.json",
    ]
    assert "cannot hold new event data" in refusal(*words)


def test_no_input_is_overwritten_even_an_included_one(tmp_path):
    included = save_mef(tmp_path, ABC, name="data.xml")
    source = save_mef(tmp_path, fault_tree(gate("top", A)), tag("include", file="data.xml"))
    for target in (source, included):
        before = target.read_bytes()
        assert "is an input" in refusal("convert", source, "-o", target)
        assert target.read_bytes() == before


@pytest.mark.parametrize("ending", ["toml", "xml"])
def test_a_system_is_saved_with_its_present_data(tmp_path, ending):
    group = ft.CommonCauseGroup("g", ["a", "b"], model="beta", rate=1e-3, factors=Parameter("beta", 0.1))
    a, b = group.events
    system = ft.System(a & b | ft.Event("c", 0.5), name="pair", time=100).with_probabilities({"c": 0.25})
    with pytest.warns(AnalysisWarning, match="the time 100"):
        ft.save(system, tmp_path / f"pair.{ending}")
    back = ft.load(tmp_path / f"pair.{ending}").system("pair", time=100)
    assert back.failure_probability() == pytest.approx(enumerated(a & b | ft.Event("c", 0.25), 100))


def test_an_event_tree_is_saved(tmp_path):
    ft.save(ft.EventTree("leak", {"valve": 0.1}, {"spill": {"valve": "fails"}}), tmp_path / "leak.xml")
    assert ft.load(tmp_path / "leak.xml").system("spill").failure_probability() == 0.1


def test_what_has_no_gates_cannot_be_saved(tmp_path):
    with pytest.raises(InputError, match="not made of events and gates"):
        ft.save(ft.load(example_path("bridge")).system(), tmp_path / "out.xml")
    with pytest.raises(InputError, match="Cannot save a str"):
        ft.save("model.toml", tmp_path / "out.xml")


@pytest.mark.parametrize("ending", ["xml", "toml", "csv"])
def test_a_sequence_is_written_as_a_fault_tree(tmp_path, ending):
    source, target = tmp_path / "leak.toml", tmp_path / f"cooled.{ending}"
    source.write_text("""
        events = { valve = 0.1, pump = 0.05, power = 0.01 }
        [event_tree]
        initiator = "leak"
        functions = { isolation = "valve | power", cooling = "pump | power" }
        sequences.cooled = { isolation = "fails", cooling = "works" }
        """)
    assert "given the initiator" in convert(source, target, "--top", "cooled")
    assert ft.load(target).system("cooled").failure_probability() == pytest.approx(0.99 * 0.1 * 0.95)


@pytest.mark.parametrize("ending", ["xml", "toml"])
def test_expanded_common_causes_keep_their_time_and_uncertainty(tmp_path, ending):
    rate, beta = Parameter("rate", ft.laws.uniform(0, 0.02)), ft.laws.uniform(0, 0.2)
    a, b = ft.CommonCauseGroup("pumps", ["a", "b"], model="beta", rate=rate, factors=beta).events
    expanded = ft.System(ft.System(a & b).top)
    ft.save(expanded, tmp_path / f"pumps.{ending}")
    again = ft.load(tmp_path / f"pumps.{ending}").system(time=100)
    q = -math.expm1(-1)
    assert again.failure_probability() == pytest.approx(0.1 * q + (1 - 0.1 * q) * (0.9 * q) ** 2)
    before, after = (
        ft.uncertainty(s, samples=50).failure_probability for s in (expanded.at_time(100), again)
    )
    assert after.values == pytest.approx(before.values)
