"""Every probability here is a closed form."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.special import gammainc, gammaincc, log_ndtr, ndtr

from eosa import AnalysisWarning, Budget, ConvergenceError, InputError, ResourceError
from eosa.limit_states import sample_event


def plane(u):
    return 3 - u[:, 0]


@pytest.mark.parametrize(
    ("score", "dimension", "exact"),
    [
        pytest.param(lambda u: 5.2 - u.sum(axis=1) / 10, 100, ndtr(-5.2), id="100 dimensions"),
        pytest.param(lambda u: 5.3 - np.abs(u).max(axis=1), 3, 6 * ndtr(-5.3), id="six regions"),
        pytest.param(lambda u: np.where(u[:, 0] > 5, -1, 1), 10, ndtr(-5), id="a jump"),
        pytest.param(lambda u: 50 - (u * u).sum(axis=1), 10, gammaincc(5, 25), id="outside a sphere"),
        pytest.param(lambda u: (u * u).sum(axis=1) - 0.01, 3, gammainc(1.5, 0.005), id="inside a sphere"),
        pytest.param(lambda u: -log_ndtr(-u).sum(axis=1) - 8.951, 20, gammainc(20, 8.951), id="exponentials"),
        pytest.param(lambda u: np.sqrt(np.where(u[:, 0] < 4, 1, np.nan)), 2, ndtr(-4), id="undefined"),
        pytest.param(
            lambda u: np.minimum(1e-6 * (6 - u[:, 0]), 4.5 - u[:, 1]),
            30,
            ndtr(-6) + ndtr(-4.5),
            id="misleading",
        ),
    ],
)
def test_hard_events(score, dimension, exact):
    sample = sample_event(score, dimension, target_cov=0.025)
    assert sample.failure.cov <= 0.025
    assert sample.failure.probability == pytest.approx(exact, rel=0.08)
    assert sample.weights.sum() == pytest.approx(1)
    assert sample.weights[sample.failed].sum() == pytest.approx(sample.failure.probability)


@pytest.mark.parametrize(("scheme", "beta"), [("latin-hypercube", 1), ("importance", 5), ("subset", 2.5)])
def test_intervals_cover(scheme, beta):
    options = {"scheme": scheme, "target_cov": 0.1, "max_samples": 40_000}
    found = [
        sample_event(lambda u: beta - u.sum(axis=1) / 2, 4, seed=s, **options).failure for s in range(40)
    ]
    assert sum(e.interval[0] <= ndtr(-beta) <= e.interval[1] for e in found) >= 34
    spread = np.std([e.probability for e in found]) / np.mean([e.standard_error for e in found])
    assert 0.7 < spread < 1.4


def test_default_stopping_rules():
    assert sample_event(plane, 2).failure.cov <= 0.01
    assert 0.01 < sample_event(plane, 2, scheme="subset").failure.cov <= 0.025


def test_a_rare_survival_keeps_its_digits():
    sample = sample_event(lambda u: u[:, 0] - 9, 2)
    assert sample.survival.probability == pytest.approx(ndtr(-9), rel=0.04, abs=0)


def test_parts_of_the_event():
    sample = sample_event(lambda u: np.minimum(4 - u[:, 0], 4.3 + u[:, 0]), 2)
    parts = sample.tally(np.sign(sample.points[:, 0]) * sample.failed)
    for side, exact in ((1, ndtr(-4)), (-1, ndtr(-4.3))):
        assert abs(parts[side].probability - exact) < 4 * parts[side].standard_error < 0.15 * exact
    unseen = sample.estimate(sample.points[:, 1] > 30)
    assert unseen.probability == 0 < unseen.interval[1]


def test_seeds_fix_the_numbers_on_any_executor():
    alone = pickle.loads(pickle.dumps(sample_event(plane, 2, seed=7)))
    with ThreadPoolExecutor(2) as executor:
        shared = sample_event(plane, 2, seed=7, executor=executor)
    assert (shared.failure, shared.evaluations) == (alone.failure, alone.evaluations)
    assert sample_event(plane, 2, seed=8).failure != alone.failure


def test_a_sample_without_failures_is_no_answer():
    with pytest.raises(ConvergenceError, match=r"None of 10,000 .* below 0\.0003"):
        sample_event(lambda u: 1 + u[:, 0] ** 2, 1, max_samples=10_000)


def test_stopping_short_warns():
    with pytest.warns(AnalysisWarning, match="short of 1.0%"):
        sample = sample_event(plane, 2, scheme="latin-hypercube", max_samples=4000)
    assert sample.failure.interval[0] < ndtr(-3) < sample.failure.interval[1]


def test_the_budget_is_kept():
    with pytest.raises(ResourceError), Budget(max_memory="10M"):
        sample_event(plane, 1000)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"scheme": "subsets"}, "Did you mean"),
        ({"target_cov": 0}, "between 0 and 1"),
        ({"seed": -1}, "seed"),
        ({"max_samples": 5}, "at least 80"),
    ],
)
def test_bad_options(options, words):
    with pytest.raises(InputError, match=words):
        sample_event(plane, 2, **options)
