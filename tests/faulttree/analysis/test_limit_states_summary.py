import json
import math

import numpy as np
import pytest
from scipy.special import entr, ndtr
from structures import frame, standard

from eosa import AnalysisWarning, InputError
from faulttree.analysis.limit_states_summary import summarize
from faulttree.analysis.summary import Options


def test_the_record_of_the_frame():
    """Figures recomputed from the paper."""
    with pytest.warns(AnalysisWarning, match="not its modes"):
        summary = summarize(frame(), Options(partition="pairwise", sensitivity=True))
    record = json.loads(json.dumps(summary.record))
    assert (record["method"], record["components"], record["check"]["agrees"]) == ("form", 3, True)
    assert record["limit_states"][0]["beta"] == pytest.approx(2.7118, abs=5e-5)
    assert record["bounds"]["cornell"] == pytest.approx([3.346086e-3, 5.612340e-3])
    assert record["sensitivity"][0]["robustness"] == pytest.approx(3.197e-3, rel=3e-4)
    assert "confirms" in str(summary.tables[1])


@pytest.mark.parametrize("method", ["form", "sampling"])
def test_entropies_and_modes_carry_what_a_sample_says_of_them(method):
    """Two independent, equal limit states: the failure modes have the shares (1 - p, 1 - p, p) / (2 - p)."""
    p = ndtr(-2)
    nats = entr(np.array([1 - p, 1 - p, p]) / (2 - p)).sum()
    summary = summarize(standard({"a": "2 - x1", "b": "2 - x2"}), Options(method=method, base=math.e))
    record = json.loads(json.dumps(summary.record))
    low, high = record.get("check", record)["entropy_intervals"]["robustness"]
    assert nats - 0.03 < low < nats + 0.005 and nats - 0.005 < high < nats + 0.03
    assert list(summary.tables[0].rows[1][2]) == pytest.approx([low, high])
    key = "sampled" if method == "form" else "interval"
    assert record["limit_states"][0][key] == pytest.approx([p, p], rel=0.15)
    assert record["modes"][1][key] == pytest.approx([p * (1 - p)] * 2, rel=0.15)


def test_a_sampled_record_carries_its_intervals():
    record = json.loads(json.dumps(summarize(frame(), Options(method="sampling", seed=3)).record))
    assert record["seed"] == 3 and "bounds" not in record
    assert record["interval"][0] < record["failure_probability"] < record["interval"][1]
    for entry in (*record["limit_states"], *record["modes"]):
        assert entry["interval"][0] <= entry["probability"] <= entry["interval"][1]


def test_sorm_reports_its_curvatures():
    record = summarize(standard("3 - x1 + 0.1 * x2**2"), Options(method="sorm")).record
    assert record["limit_states"][0]["curvatures"] == pytest.approx([0.2], abs=1e-6)


def test_no_sensitivities_from_a_form_that_is_wrong():
    with pytest.warns(AnalysisWarning) as caught:
        assert "sensitivity" not in summarize(standard("3 - abs(x1)"), Options(sensitivity=True)).record
    assert "No sensitivities" in str(caught[-1].message)
    with pytest.raises(InputError, match="not 'sampling'"):
        summarize(frame(), Options(sensitivity=True, method="sampling"))
