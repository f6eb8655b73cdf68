"""Sampled failure probabilities. Expected values are closed forms, enumerations or the exact method's."""

import math
import pickle
from itertools import pairwise

import pytest
from command_line import run
from hypothesis import given, settings
from scipy import stats
from truth_tables import TruthTable, random_logic

import faulttree as ft
from faulttree import Event, Gate, System

pytestmark = pytest.mark.filterwarnings("error")


def events(prefix, count, probability):
    return [Event(f"{prefix}{i}", probability) for i in range(count)]


def ring(members, run_length):
    """Some neighbours in a ring all fail. Every event is shared, so nothing folds."""
    runs = [[members[i - j] for j in range(run_length)] for i in range(len(members))]
    return Gate.of("or", [Gate.of("and", each) for each in runs])


def assert_close(estimate, failure, survival):
    """Four standard errors, on the rarer side."""
    found = estimate.failure_probability if failure < survival else estimate.reliability
    assert found == pytest.approx(min(failure, survival), rel=1e-11, abs=4 * estimate.standard_error)
    assert estimate.interval[0] <= estimate.failure_probability <= estimate.interval[1]


SHARED = ring(events("s", 12, 0.01), 2)
COINS = events("c", 13, 0.5)
PAIRS = events("p", 10, 1e-2)
HARD = {
    "one event far below the others": ring(events("a", 6, 1e-3), 3) | Event("common", 1e-8),
    "many separate regions": ring(events("a", 150, 1e-3), 2),
    "a success branch that excludes the likely cut sets": ~SHARED & (SHARED | ring(events("b", 5, 1e-2), 4)),
    "parity": Gate.of("xor", ring(events("a", 8, 1e-3), 3).inputs),
    "rare at even odds": Gate.of("and", [~(a ^ b) for a, b in pairwise(COINS)]),
    "cut sets of high order": Gate.of("and", [PAIRS[i - 1] | PAIRS[i] for i in range(10)]),
    "rare survival": ring(events("a", 60, 0.6), 2),
    "certain events": ring([*events("a", 6, 1e-4), Event("sure", 1.0), Event("never", 0.0)], 3),
}


@pytest.mark.parametrize("name", HARD)
def test_rare_events_agree_with_the_exact_method(name):
    system = System(HARD[name])
    estimate = system.estimate_failure_probability(target_cov=0.05, max_samples=600_000)
    assert (estimate.scheme, estimate.converged) == ("splitting", True)
    assert estimate.cov <= 0.05
    assert_close(estimate, system.failure_probability(), system.reliability())


@settings(max_examples=40)
@given(random_logic())
def test_random_logic_agrees_with_enumeration(top):
    table = TruthTable(top)
    failure, survival = (float(table.probability(states)) for states in (table.failing, table.working))
    try:
        estimate = System(top).estimate_failure_probability(target_cov=0.2)
    except ft.ConvergenceError:
        assert min(failure, survival) == 0
    else:
        assert_close(estimate, failure, survival)


@pytest.mark.parametrize("probability", [0.05, 0.02])
def test_intervals_cover_the_truth_as_often_as_they_claim(probability):
    system = System(ring(events("a", 8, probability), 2) & ~(Event("a0", probability) ^ Event("b", 0.4)))
    exact, runs = system.failure_probability(), 40
    estimates = [
        system.estimate_failure_probability(seed=s, target_cov=0.5, max_samples=12_000) for s in range(runs)
    ]
    covered = sum(each.interval[0] <= exact <= each.interval[1] for each in estimates)
    assert covered >= stats.binom.ppf(0.001, runs, 0.95)
    scores = [(each.failure_probability - exact) / each.standard_error for each in estimates]
    assert 0.6 < stats.tstd(scores) < 1.4


def test_a_likely_cut_set_hidden_by_a_host_of_unlikely_ones_is_counted_and_reported():
    many, few = events("m", 120, 0.004), events("f", 7, 0.03)
    system = System(
        ft.atleast(12, *many) | Gate.of("and", many) | Gate.of("and", few) | ft.atleast(7, *few, many[0])
    )
    with pytest.warns(ft.AnalysisWarning, match="may be too low"):
        estimate = system.estimate_failure_probability(max_samples=40_000)
    assert_close(estimate, system.failure_probability(), system.reliability())
    assert len(estimate.warnings) == 1


def test_independent_branches_need_no_sampling():
    wide = Gate.of("or", events("a", 1000, 1e-20))
    estimate = System(wide & ft.atleast(2, *events("b", 3, 0.1))).estimate_failure_probability()
    assert (estimate.scheme, estimate.samples, estimate.cov) == ("exact", 0, 0)
    assert estimate.interval[0] < 1e-17 * 0.028 < estimate.interval[1] < 1.000001e-17 * 0.028


def test_a_deep_chain_needs_no_recursion():
    top = shared = Event("shared", 0.5)
    for event in events("e", 1500, 0.5):
        top = (top | event) & (shared | event)
    estimate = System(top & Event("last", 0.5)).estimate_failure_probability()
    assert_close(estimate, 0.375, 0.625)  # shared | the last event, but for a share of 2 ** -1500


@pytest.mark.parametrize("probability", [0.0, 1.0])
def test_a_certain_outcome_is_exact(probability):
    estimate = System(ring(events("a", 4, probability), 2)).estimate_failure_probability()
    assert (estimate.failure_probability, estimate.reliability) == (probability, 1 - probability)
    assert estimate.scheme == "exact"


def test_no_failure_or_no_survival_found_is_no_answer():
    members = events("a", 5, 0.1)
    never = ring(members, 2) & ~ring(members, 2)
    with pytest.raises(ft.ConvergenceError, match=r"system fails\. The failure probability may be zero"):
        System(never).estimate_failure_probability()
    with pytest.raises(ft.ConvergenceError, match=r"system works\. The reliability may be zero"):
        System(~never).estimate_failure_probability()


def test_stopping_short_is_said_and_kept():
    with pytest.warns(ft.AnalysisWarning, match="short of 0.1%") as caught:
        estimate = System(SHARED).estimate_failure_probability(target_cov=0.001, max_samples=20_000)
    assert not estimate.converged
    assert estimate.samples <= 20_000
    assert estimate.warnings == (str(caught[0].message),)
    assert "short of" in estimate._repr_html_()


def test_far_too_few_samples_are_not_passed_off_with_an_interval():
    with pytest.warns(ft.AnalysisWarning) as caught:
        System(HARD["rare survival"]).estimate_failure_probability(max_samples=10)
    assert "too low, interval and all" in str(caught[-1].message)


def test_a_probability_beyond_floating_point_is_no_answer():
    system = System(Event("first", 1e-299) & SHARED)
    with pytest.raises(ft.ConvergenceError, match="too small to sample"):
        system.estimate_failure_probability()


def test_the_seed_decides_the_numbers_and_no_diagram_is_built():
    system = System(ring(events("a", 6, 0.1), 2))
    with ft.Budget(max_nodes=1):
        first, again, other = (system.estimate_failure_probability(seed=seed) for seed in (1, 1, 2))
        with pytest.raises(ft.ResourceError):
            system.failure_probability()
    assert first == again == pickle.loads(pickle.dumps(first))
    assert first.failure_probability != other.failure_probability


def test_new_probabilities_times_and_common_causes_are_used():
    pumps = ft.CommonCauseGroup("pumps", ["a", "b", "c"], model="beta", factors=0.1, probability=0.1)
    system = System(ft.atleast(2, *pumps.events) | Event("d", 0.9) & Event("e", rate=1e-3))
    changed = system.with_probabilities({"d": 0.2}).at_time(100)
    assert_close(changed.estimate_failure_probability(), changed.failure_probability(), 1)


def test_budgets_stop_sampling():
    system = System(HARD["many separate regions"])
    with pytest.raises(ft.ResourceError, match="memory budget"), ft.Budget(max_memory="1M"):
        system.estimate_failure_probability()
    with pytest.raises(ft.ResourceError, match="Time ran out"), ft.Budget(timeout=0.05):
        system.estimate_failure_probability(target_cov=1e-5)


@pytest.mark.parametrize(
    "options",
    [
        {"seed": -1},
        {"seed": 1.5},
        {"target_cov": 0},
        {"target_cov": 1},
        {"target_cov": math.nan},
        {"target_cov": "1%"},
        {"max_samples": 0},
    ],
)
def test_bad_options_are_refused(options):
    with pytest.raises(ft.InputError, match=repr(*options.values())):
        System(SHARED).estimate_failure_probability(**options)


def test_the_command_gives_an_interval_and_names_what_it_leaves_out(tmp_path):
    path = tmp_path / "vote.toml"
    lines = [f"{name} = {{ probability = 1e-3 }}" for name in "abc"]
    path.write_text("\n".join(["format = 1", 'fails_when = "a & b | b & c | a & c"', "[events]", *lines]))
    words = ["analyze", path, "--method", "sampling", "--seed", "4"]
    (result,) = run(*words, "--importance", "--json").json["results"]
    assert (result["method"], result["seed"], result["converged"]) == ("sampling", 4, True)
    assert result["interval"][0] < 3e-6 - 2e-9 < result["interval"][1]
    assert result["warnings"] == ["--importance has no effect with the method 'sampling'."]
    assert "95% confidence" in run(*words).out
    assert "short of 0.01%" in run(*words, "--max-samples", "1000", "--target-cov", "1e-4").err


# The likeliest cut set is {a, c, h}, but the cheapest way through the gates wants c both failed and working.
TORN = "((d & e) ^ atleast(2, a, b, c)) & (~c & ~f | atleast(2, g, h, i) | ~j & h)"
TORN_DATA = dict(zip("abcdefghij", [2e-3, 2e-7, 1e-2, 2e-4, 2e-7, 3e-3, 2e-6, 3e-5, 0.5, 1e-7], strict=True))


@pytest.mark.parametrize("search", [True, False])
def test_a_cut_set_is_not_lost_where_the_others_are_only_reweighted(search, monkeypatch):
    if not search:
        monkeypatch.setattr("faulttree.analysis.sampling.estimates.find_likely_sets", lambda *given: None)
    system = System.fails_when(TORN, TORN_DATA)
    table = TruthTable(system.top)
    for seed in range(2):
        estimate = system.estimate_failure_probability(seed=seed)
        assert_close(estimate, float(table.probability(table.failing)), 1)
        assert not search or estimate.cov < 0.005  # splitting alone is ten times as rough
