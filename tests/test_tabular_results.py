"""Every tabular result goes into pandas, and displays in Jupyter with the user's names as text."""

import io
from xml.etree import ElementTree

import pandas as pd
import public_surface as public
import pytest
from tabular_results import results

import eosa
import faulttree as ft

pytestmark = pytest.mark.filterwarnings("ignore::eosa.errors.AnalysisWarning")

TABULAR = {e.name: getattr(public.package_of(e.package), e.name) for e in public.reference() if e.tabular}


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
