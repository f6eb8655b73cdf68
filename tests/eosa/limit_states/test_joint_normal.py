import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import ndtr

from eosa import InputError
from eosa.limit_states import JointNormal, series_bounds
from eosa.limit_states.joint_normal import MAX_EXACT


def one_factor(betas, loadings):
    correlations = np.outer(loadings, loadings)
    np.fill_diagonal(correlations, 1)
    return JointNormal(betas, correlations)


def by_quadrature(betas, loadings, pattern):
    """With correlations r_i r_j, the events are independent given one common variable."""
    signs = np.array([1 if pattern >> i & 1 else -1 for i in range(len(betas))])
    betas, loadings = np.array(betas), np.array(loadings)

    def integrand(t):
        return math.exp(-t * t / 2) * ndtr(signs * (loadings * t - betas) / np.sqrt(1 - loadings**2)).prod()

    return quad(integrand, -14, 14, points=range(-13, 14), epsabs=0, epsrel=1e-10)[0] / math.sqrt(2 * math.pi)


@pytest.mark.parametrize(
    ("betas", "loadings", "tolerance"),
    [
        ([6.0], [0.5], 1e-9),
        ([5.0, 7.0], [0.9, 0.8], 1e-6),
        ([5.0, 5.5, 6.0], [0.9, 0.7, 0.8], 1e-4),
        ([-6.0, -5.0, 1.0], [0.5, 0.5, -0.5], 1e-4),
        ([3.0, 2.0, 2.5, 3.5, 1.0], [0.6, 0.5, 0.7, 0.4, -0.3], 5e-3),
    ],
)
def test_every_pattern_is_right_in_relative_terms(betas, loadings, tolerance):
    found = one_factor(betas, loadings).patterns().mean(axis=1)
    expected = [by_quadrature(betas, loadings, pattern) for pattern in range(len(found))]
    np.testing.assert_allclose(found, expected, rtol=tolerance)
    assert found.sum() == pytest.approx(1, abs=1e-12)


@pytest.mark.parametrize("betas", [(7, 8), (3, 3), (-2, 4), (-3, -1), (0, 0.01)])
@pytest.mark.parametrize("rho", [-0.9, -0.2, 0, 0.5, 0.999])
def test_pairs_keep_their_digits(betas, rho):
    loadings = [abs(rho) ** 0.5, math.copysign(abs(rho) ** 0.5, rho)]
    expected = by_quadrature(betas, loadings, 3)
    assert one_factor(betas, loadings).joint()[0, 1] == pytest.approx(expected, rel=1e-6, abs=0)


def test_seven_bar_truss():
    """Song and Der Kiureghian (2003)."""
    truss = one_factor([3.556624] * 7, [0.90, 0.96, 0.91, 0.95, 0.92, 0.94, 0.93])
    assert truss.union().mean() == pytest.approx(7.188635e-4, rel=3e-4)
    assert truss.patterns()[1:].sum(axis=0).mean() == pytest.approx(7.188635e-4, rel=3e-4)
    low, high = series_bounds(truss.joint()).ditlevsen
    assert low < 7.188635e-4 < high


def test_the_total_stays_accurate_at_the_most_events():
    betas, loadings = [3] * MAX_EXACT, [0.95] * MAX_EXACT
    total = one_factor(betas, loadings).patterns()[1:].sum(axis=0).mean()
    assert total == pytest.approx(1 - by_quadrature(betas, loadings, 0), rel=5e-4)


def test_equal_and_opposite_events():
    normal = JointNormal([2, 3, 1], [[1, 1, -1], [1, 1, -1], [-1, -1, 1]])
    expected = [ndtr(2) - ndtr(-1), ndtr(-2) - ndtr(-3), 0, ndtr(-3), ndtr(-1), 0, 0, 0]
    np.testing.assert_allclose(normal.patterns().mean(axis=1), expected, rtol=1e-12)
    np.testing.assert_allclose(normal.joint()[0], [ndtr(-2), ndtr(-3), 0], rtol=1e-9)


def test_more_events_than_variables():
    """Outside a square, by closed form."""
    directions = np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])
    outside = 2 * ndtr(-5)
    union = JointNormal([5] * 4, directions @ directions.T).union().mean()
    assert union == pytest.approx(2 * outside - outside**2, rel=1e-9)


def test_probabilities_vary_smoothly():
    steps = np.linspace(0, 1e-3, 6)
    values = [one_factor([3 + step, 2.5, 2.8, 3.2], [0.8] * 4).union().mean() for step in steps]
    assert np.abs(np.diff(values, 2)).max() < 0.01 * np.abs(np.diff(values)).min()


def test_bounds_hold_the_union():
    random = np.random.default_rng(3)
    for _ in range(20):
        betas, loadings = random.uniform(0, 3, 4), random.uniform(0, 0.95, 4)
        exact = 1 - by_quadrature(betas, loadings, 0)
        bounds = series_bounds(one_factor(betas, loadings).joint(), associated=True)
        for low, high in (bounds.cornell, bounds.bonferroni, bounds.ditlevsen, (0, bounds.separated)):
            assert low - 1e-9 <= exact <= high + 1e-9


@pytest.mark.parametrize(
    ("work", "words"),
    [
        (lambda: JointNormal([1, 2], [[1, 2], [2, 1]]), "from -1 to 1"),
        (lambda: JointNormal([1, 2], [[1, 0.5], [0.4, 1]]), "symmetric"),
        (lambda: JointNormal([1, 2], [[1]]), "2 rows"),
        (lambda: JointNormal([math.nan], [[1]]), "indices"),
        (lambda: JointNormal([1] * (MAX_EXACT + 1), np.eye(MAX_EXACT + 1)).patterns(), "up to 12"),
        (lambda: series_bounds([[0.1, 0.2], [0.2, 0.3]]), "exceed"),
    ],
)
def test_bad_input(work, words):
    with pytest.raises(InputError, match=words):
        work()
