"""Random models are written as Open-PSA and given to SCRAM, whose report has six significant digits."""

import random
import subprocess
from xml.etree import ElementTree

import pytest
from exchange_models import enumerated, random_model

import faulttree as ft
from faulttree.model import CommonCauseGroup, Event, EventTree, Gate, LogicModel
from faulttree.model.event_trees import Path, Step
from faulttree.model.nodes import substitute

pytestmark = pytest.mark.scram

NAMES = [f"e{n}" for n in range(12)]
COHERENT = ("and", "or", "atleast")


def both(model, folder):
    """Return the model as we read it from the written file, and SCRAM's report on that file."""
    ft.save(model, folder / "model.xml")
    flags = [
        "--bdd",
        "--probability",
        "true",
        "--importance",
        "true",
        "--ccf",
        "true",
        "--mission-time",
        "500",
    ]
    run = subprocess.run(["scram", *flags, folder / "model.xml"], capture_output=True, text=True, timeout=60)
    assert run.returncode == 0, run.stderr
    return ft.load(folder / "model.xml"), ElementTree.fromstring(run.stdout).find("results")


def name_of(event):
    if event.tag == "ccf-event":
        return f"[{' '.join(member.get('name') for member in event.iter('basic-event'))}]"
    return event.get("name")


def birnbaum_by_enumeration(top, name):
    def given(probability):
        certain = Event(name, probability)
        return enumerated(substitute([top], lambda node: certain if node.name == name else node)[0], 500)

    return given(1) - given(0)


def compare(model, folder):
    """Check probability, cut sets and Birnbaum importance; return how many importances were compared."""
    read, report = both(model, folder)
    (products,) = (item for item in report.iter("sum-of-products") if item.get("name") == "top")
    cut_sets = {frozenset(map(name_of, product)) for product in products}
    factors = [event for item in report.iter("importance") if item.get("name") == "top" for event in item]
    for system in (ft.System(model.tops["top"], time=500), read.system("top", time=500)):
        assert system.failure_probability() == pytest.approx(float(products.get("probability")), rel=1e-5)
        assert set(system.minimal_cut_sets()) == cut_sets
        importance = system.importance()
        for event in factors:
            ours, theirs = importance[name_of(event)].birnbaum, float(event.get("MIF"))
            assert abs(ours) == pytest.approx(abs(theirs), rel=1e-5, abs=1e-14)
            if ours * theirs < 0:  # SCRAM gets the sign wrong in some trees with negation
                assert ours == pytest.approx(birnbaum_by_enumeration(system.top, name_of(event)))
    return len(factors)


@pytest.mark.parametrize(
    "kinds", [COHERENT, (*COHERENT * 3, "not", "xor")], ids=["coherent", "with negation"]
)
def test_fault_trees(tmp_path, kinds):
    models = [
        random_model(seed, names=NAMES, kinds=kinds, oddities=seed % 3 == 0, gates=9) for seed in range(25)
    ]
    assert sum(compare(model, tmp_path) for model in models) > len(models)  # not all are trivial


@pytest.mark.parametrize(
    ("kind", "factors"),
    [("beta", 0.1), ("MGL", [0.2, 0.3, 0.4]), ("alpha", [0.7, 0.15, 0.1, 0.05]), ("phi", [0.8, 0.15, 0.05])],
)
def test_common_causes_and_rates(tmp_path, kind, factors):
    a, b, c, d = CommonCauseGroup("g", list("abcd"), model=kind, rate=2e-4, factors=factors).events
    top = ft.atleast(2, a, b, c | Event("x", rate=1e-4)) & (d | Event("y", 0.01))
    assert compare(LogicModel.collect({"top": top}), tmp_path) > 5


def test_event_trees(tmp_path):
    for seed in range(8):
        rng = random.Random(seed)
        events = [Event(name, rng.uniform(0.05, 0.5)) for name in NAMES[:7]]
        functions = {name: Gate.of("atleast", rng.sample(events, 3), k=rng.randint(1, 2)) for name in "FGH"}
        sequences = {
            "safe": [{"F": "works"}, {"F": "fails", "G": "works", "H": "works"}],
            "late": {"F": "fails", "G": "works", "H": "fails"},
            "early": {"F": "fails", "G": "fails"},
        }
        tree = EventTree("I", functions, sequences, frequency=2, end_states={"damage": ["late", "early"]})
        read, report = both(LogicModel.collect(event_trees=[tree]), tmp_path)
        theirs = {item.get("name"): float(item.get("value")) for item in report.iter("sequence")}
        ours = {entry["name"]: entry["probability"] for entry in read.analyze().record["sequences"]}
        assert ours == pytest.approx(theirs, rel=1e-5)


def test_paths_with_only_factors_add_even_where_a_fork_has_none(tmp_path):
    stem = Step(None, None, factors=[0.125])
    paths = [Path("S", [stem, Step("F", state)]) for state in ("up", "down")]
    read, report = both(LogicModel.collect(event_trees=[EventTree.from_paths("I", paths)]), tmp_path)
    (theirs,) = (float(item.get("value")) for item in report.iter("sequence"))
    assert read.analyze().record["sequences"][0]["probability"] == theirs == 0.25
