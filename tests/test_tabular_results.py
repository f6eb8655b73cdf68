"""Every tabular result goes into pandas, and displays in Jupyter with the user's names as text."""

import io
from functools import cache
from xml.etree import ElementTree

import pandas as pd
import public_surface as public
import pytest

import eosa
import faulttree as ft
from eosa import design
from eosa.levels import MultiLevelSystem
from eosa.limit_states import LimitStateModel, Normal

pytestmark = pytest.mark.filterwarnings("ignore::eosa.errors.AnalysisWarning")

MODELS = public.FROZEN / "models"
MARKUP = "<script>&a"
TABULAR = {e.name: getattr(public.package_of(e.package), e.name) for e in public.reference() if e.tabular}


@cache
def results():
    """Return one result of each tabular class."""
    system = ft.System(ft.Event(MARKUP, 0.1) | ft.Event("b", 0.2) & ft.Event("c", 0.3), name=MARKUP)
    modes = system.modes()
    rates = ft.load(MODELS / "rates.toml").system(time=1000)
    tree = ft.load(MODELS / "event-tree.toml").event_trees["leak"]
    piles = ft.load(MODELS / "piles.toml").parametric()
    tie = LimitStateModel({"R": Normal(10, 1), "S": Normal(6, 1)}, {MARKUP: "R - S", "other": "R - 7"})
    form = tie.analyze(method="form", check=False)
    levels = MultiLevelSystem([MARKUP], lambda failed: {MARKUP: 0.25}).analyze()
    found = [
        system.minimal_cut_sets(),
        system.importance(),
        system.estimate_failure_probability(target_cov=0.2),
        ft.load(MODELS / "works-when.toml").analyze(),
        ft.sequences(tree, time=100),
        ft.unavailability(rates, [1, 10]),
        ft.unavailability(tree, [1, 10]),
        ft.uncertainty(rates, samples=20),
        ft.load(MODELS / "truss.toml").system().mechanism(["m1"]),
        modes,
        modes.failure,
        modes.partition("status"),
        eosa.inclusive_relation(modes.failure, modes.where("b")),
        modes.truncate(max_order=1),
        modes.sensitivity(),
        eosa.joint_entropy(modes.partition("status"), modes.partition("b")),
        eosa.Table(MARKUP, [MARKUP], [[MARKUP]], MARKUP),
        form,
        form.bounds,
        tie.sensitivity(check=False),
        levels,
        levels.tree(),
        design.evaluate(piles),
        design.solve(piles, "centre", reliability=0.99),
        design.sweep(piles, {"centre": [0.8, 0.9]}),
        design.compare({MARKUP: system, "other": system}),
        design.optimize(piles, {"centre": (0.5, 0.9)}, maximize="redundancy", starts=1),
        design.safety_factors(Normal(10, 1), Normal(6, 1)),
        design.partial_factors(tie),
    ]
    return {type(result): result for result in found}


@pytest.mark.parametrize("name", TABULAR)
def test_a_tabular_result_converts_and_displays(name):
    result = results()[TABULAR[name]]
    records = result.to_records()
    assert type(records) is list and {type(record) for record in records} == {dict}
    frame = pd.DataFrame(records)
    assert len(frame) == len(records) and all(type(column) is str for column in frame)
    assert not frame.map(lambda cell: isinstance(cell, dict)).any(axis=None)
    assert pd.read_csv(io.StringIO(frame.to_csv(index=False))).shape == frame.shape

    page = ElementTree.fromstring(f"<div>{result._repr_html_()}</div>")
    assert page.findall("table/thead/tr/th") and page.findall("table/tbody/tr/td")
    assert page.find(".//script") is None
    assert " object at 0x" not in "".join(page.itertext()) + repr(result) + str(result)
    if name not in ("Analysis", "Table"):
        assert isinstance(result.to_table(), eosa.Table)


def test_a_vast_result_displays_its_beginning():
    system = ft.System(ft.atleast(30, [ft.Event(number, 0.1) for number in range(60)]))
    for result in (system.minimal_cut_sets(), system.modes(), system.modes().failure):
        assert result._repr_html_().count("<tr>") < 60
