import math

import pytest
from mode_oracle import conditional, enumerated, near

from eosa import AnalysisWarning, EventSystem, InputError
from faulttree.analysis.modes_summary import summarize_modes
from faulttree.analysis.summary import Options

VOTE = enumerated(dict.fromkeys("abcd", 0.5), lambda failed: len(failed) >= 2)


def summarize(modes=VOTE, **options):
    return summarize_modes(modes, Options(**options))


def test_groups_by_failures_stop_at_an_order_with_the_rest_as_one():
    summary = summarize(by_failures=True, max_order=2)
    groups = summary.record["by_failures"]
    assert [(g["failed"], g["operational"]["modes"], g["failure"]["modes"]) for g in groups] == [
        (0, 1, 0),
        (1, 4, 0),
        (2, 0, 6),
        (3, 0, 5),
    ]
    assert ["or_more" in group for group in groups] == [False, False, False, True]
    assert groups[3]["failure"]["entropy"] == near(math.log2(5))
    assert [row[2] for row in summary.tables[1].rows] == ["O:4/4", "O:3/4", "F:2/4", None]
    assert len(summarize(by_failures=True, max_order=99).record["by_failures"]) == 5


def test_subsystems_come_with_their_relation_and_their_pairs():
    record = summarize(subsystems=("a", "b", "c")).record
    assert [(part["name"], part["entropy"]) for part in record["subsystems"]] == [
        (name, near(3)) for name in "abc"
    ]
    every, *pairs = record["relations"]
    assert (len(every["terms"]), every["within"] + every["between"]) == (7, near(math.log2(14)))
    assert [(pair["subsystems"], pair["modes"]) for pair in pairs] == [
        (list(names), 12) for names in ("ab", "ac", "bc")
    ]


def test_a_relation_with_too_many_terms_is_left_out_with_a_warning():
    with pytest.warns(AnalysisWarning, match="relation is left out"):
        record = summarize(subsystems=("a",) * 9).record
    assert (len(record["subsystems"]), record["relations"]) == (9, [])


def test_an_incomplete_system_says_so_and_can_be_completed():
    half = EventSystem({"E1": ("operational", 0.5)})
    with pytest.warns(AnalysisWarning, match="incomplete"):
        plain, completed = (summarize(half, unobserved=count).record["eosa"] for count in (None, 2))
    assert (plain["complete"], plain["entropy"]) == (False, 1)
    assert (completed["complete"], completed["entropy"], completed["unobserved"]["modes"]) == (True, 1.5, 2)


def test_the_base_reaches_every_entropy():
    record = summarize(
        base=4, renyi=(2,), by_failures=True, truncated=True, max_order=1, subsystems=("a", "b")
    ).record
    assert record["eosa"]["entropy"] == record["eosa"]["renyi"][0]["entropy"] == near(2)
    assert record["by_failures"][1]["operational"]["entropy"] == near(1)
    assert record["subsystems"][0]["entropy"] == near(1.5)
    assert record["relations"][0]["entropy"] == near(math.log(12, 4))
    assert record["truncation"]["robustness"]["exact"] == near(conditional([1] * 11) / 2)
    assert record["truncation"]["left_out"] == 11 / 16


def test_sensitivity_lists_every_derivative():
    rows = summarize(sensitivity=True).record["sensitivity"]
    assert sum(row["failure_probability"] for row in rows) == 11


def test_bad_logic_names_its_flag():
    with pytest.raises(InputError, match=r"Unknown component 'z'.*--subsystem"):
        summarize(subsystems=("z",))
