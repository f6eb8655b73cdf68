import math
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import integrate

import faulttree as ft
from eosa.errors import AnalysisWarning, InputError
from faulttree.analysis.system import System
from faulttree.analysis.unavailability import unavailability
from faulttree.analysis.uncertainty import uncertainty
from faulttree.examples import example_path
from faulttree.model import CommonCauseGroup, Event, EventTree, Parameter, laws

shared = Parameter("q", laws.uniform(0, 0.6))
PAIR = Event("a", shared) & Event("b", shared)


def near(spread, expected):
    return abs(spread.mean - expected) <= 4 * spread.standard_error < 0.05 * expected


def fork(function, **options):
    return EventTree("start", {"f": function}, {"ok": {"f": "works"}, "bad": {"f": "fails"}}, **options)


def test_a_shared_parameter_is_drawn_once():
    # For q uniform on (0, 0.6): E[q²] = 0.12, against E[q]² = 0.09 for independent draws.
    together = uncertainty(System(PAIR)).failure_probability
    apart = uncertainty(System(Event("a", laws.uniform(0, 0.6)) & Event("b", laws.uniform(0, 0.6))))
    assert near(together, 0.12)
    assert near(apart.failure_probability, 0.09)
    assert together.point == pytest.approx(0.09)
    assert together.std == pytest.approx(math.sqrt(0.6**4 / 5 - 0.12**2), rel=0.01)
    for level, (low, high) in together.quantile_intervals.items():
        assert low < (0.6 * level) ** 2 < high
        assert together.quantiles[level] == pytest.approx((0.6 * level) ** 2, rel=0.05)


def test_redundancy_and_robustness_vary_with_the_parameters():
    def entropy(q):  # of the three modes in which a parallel pair works, in nats
        shares = np.array([1 - q, q, q]) / (1 + q)
        return -shares @ np.log(shares)

    result = uncertainty(System(PAIR), base=math.e)
    assert near(result.redundancy, integrate.quad(entropy, 0, 0.6)[0] / 0.6)
    assert result.robustness.mean == pytest.approx(0, abs=1e-12)


def test_the_interval_covers_the_true_mean_about_as_often_as_it_says():
    system = System(Event("a", laws.beta(2, 6)) & Event("b", laws.uniform(0, 1)))
    intervals = [
        uncertainty(system, samples=50, seed=seed).failure_probability.interval for seed in range(100)
    ]
    assert 87 <= sum(low <= 0.25 * 0.5 <= high for low, high in intervals) <= 99


def test_rare_events_keep_their_spread():
    spread = uncertainty(System(Event("a", laws.uniform(0, 1e-200)))).failure_probability
    assert spread.std == pytest.approx(1e-200 / math.sqrt(12), rel=0.01, abs=0)


def test_the_seed_decides_the_numbers_on_any_executor():
    class Remote(ThreadPoolExecutor):
        def map(self, function, tasks):
            return super().map(function, [pickle.loads(pickle.dumps(task)) for task in tasks])

    for subject in (System(PAIR), fork(PAIR)):
        serial = uncertainty(subject, samples=53, seed=3)
        with Remote(2) as executor:
            assert uncertainty(subject, samples=53, seed=3, executor=executor) == serial
        assert uncertainty(subject, samples=53, seed=4).to_records() != serial.to_records()


def test_samples_beyond_one_are_clipped_openly_or_refused():
    system = System(Event("a", laws.uniform(0, 1.25)))
    with pytest.warns(AnalysisWarning, match="20% of the samples.*Event 'a'"):
        result = uncertainty(system)
    assert result.clipped == 0.2
    assert near(result.failure_probability, 0.8 * 0.5 + 0.2)
    with pytest.raises(InputError, match="bounded distribution"):
        uncertainty(system, clip=False)


def test_a_certain_model_says_that_nothing_varies():
    with pytest.warns(AnalysisWarning, match="nothing varies"):
        spread = uncertainty(System(Event("a", 0.1)), samples=20).failure_probability
    assert (spread.mean, spread.std, spread.standard_error) == (0.1, 0, 0)


def test_rates_and_common_cause_factors_may_be_uncertain():
    # For a gamma rate, E[exp(−λ t)] = (1 + θ t)^−k.
    assert near(uncertainty(System(Event("a", rate=laws.gamma(2, 0.01)), time=50)).reliability, 1.5**-2)
    a, b = CommonCauseGroup("g", ["a", "b"], model="beta", probability=0.1, factors=laws.uniform(0, 1)).events
    expected = integrate.quad(lambda beta: 0.1 * beta + (1 - 0.1 * beta) * (0.1 - 0.1 * beta) ** 2, 0, 1)[0]
    assert near(uncertainty(System(a & b)).failure_probability, expected)


def test_sequences_and_their_frequency_share_parameters():
    result = uncertainty(fork(Event("a", shared), frequency=10 * shared, end_states={"failure": ["bad"]}))
    assert near(result.probabilities["bad"], 0.3)
    assert near(result.frequencies["failure"], 1.2)
    assert near(result.reliability, 0.7)
    assert result.probabilities["ok"].values + result.probabilities["bad"].values == pytest.approx(1)


@pytest.mark.parametrize(
    "options", [{"samples": 1}, {"samples": 2.5}, {"seed": -1}, {"quantiles": [5]}, {"time": -1}, {"base": 1}]
)
def test_bad_settings_are_refused(options):
    with pytest.raises(InputError, match=next(iter(options))):
        uncertainty(System(PAIR), **options)


def test_unavailability_follows_the_closed_form_on_both_sides():
    times = [0, 1e-9, 1000, 1e6]
    curve = unavailability(System(Event("a", rate=1e-4) | Event("b", rate=3e-4) & Event("c", 1.0)), times)
    assert curve.probabilities == pytest.approx([-math.expm1(-4e-4 * t) for t in times], rel=1e-12, abs=0)
    assert curve.reliabilities == pytest.approx([math.exp(-4e-4 * t) for t in times], rel=1e-12, abs=0)


def test_an_event_that_is_impossible_at_first_is_not_folded_away():
    curves = unavailability(fork(Event("a", rate=0.5), frequency=3), [0, 2])
    assert curves.probabilities["bad"] == pytest.approx([0, 1 - math.exp(-1)])
    assert curves.to_records()[1]["frequency"] == pytest.approx(3 * math.exp(-1))


@pytest.mark.parametrize("times", [[], 5, [None], [-1], [math.nan], "12"])
def test_bad_times_are_refused(times):
    with pytest.raises(InputError, match="time"):
        unavailability(System(PAIR), times)


def test_the_options_of_an_analysis_reach_the_record():
    model = ft.load(example_path("standby-pumps"))
    (record,) = model.analyze(times=(0, 700), uncertainty=True, samples=40, seed=2).record["results"]
    direct = uncertainty(model.system(time=700), samples=40, seed=2)
    assert record["uncertainty"]["robustness"]["mean"] == direct.robustness.mean
    assert [row["failure_probability"] for row in record["unavailability"]] == [
        0,
        record["failure_probability"],
    ]
