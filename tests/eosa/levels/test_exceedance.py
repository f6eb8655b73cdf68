"""A member's own probability of breaking, against closed forms and quadrature by scipy."""

import math

import numpy as np
import pytest
from scipy import integrate, stats
from scipy.special import ndtr

from eosa.levels.exceedance import Randomness
from eosa.limit_states import Gamma, Gumbel, Lognormal, Normal
from eosa.limit_states.variables import as_variable


def chances(loads, effects, strength, reverse=math.inf):
    randomness = Randomness(loads, [strength], np.array([reverse]))
    found = randomness.chances(np.array([[effects]], dtype=float), np.zeros((1, 1), dtype=bool))
    return found.failure.item(), found.survival.item(), found.error


@pytest.mark.parametrize(("load", "cov"), [(1, 0.1), (1, 0.4), (0.5, 0.2), (5, 0.02), (60, 0.2)])
def test_lognormal_load_and_strength_in_both_tails(load, cov):
    stress, strength = Lognormal(load, cov=cov), Lognormal(6, cov=0.15)
    beta = math.log(strength.median / stress.median) / math.hypot(stress.log_std, strength.log_std)
    assert chances([stress], [0, 1], strength)[:2] == pytest.approx(
        (ndtr(-beta), ndtr(beta)), rel=1e-7, abs=0
    )


@pytest.mark.parametrize("mean", [-9, -2, 0, 0.5, 4, 12])
@pytest.mark.parametrize(("std", "spread"), [(0.5, 0.5), (0.1, 1.5), (3, 1.5)])
def test_normal_stress_of_either_sign_against_a_strength_that_may_be_negative(mean, std, spread):
    def holds(strength):
        return (ndtr((strength - mean) / std) - ndtr((-0.6 * strength - mean) / std)) * density(strength)

    def breaks(strength):
        return (ndtr((mean - strength) / std) + ndtr((-0.6 * strength - mean) / std)) * density(strength)

    density = stats.norm(5, spread).pdf
    failure = ndtr(-5 / spread) + integrate.fixed_quad(breaks, 0, 25, n=1000)[0]
    found = chances([Normal(0, 1)], [mean, std], Normal(5, spread), 0.6)
    assert found[0] == pytest.approx(failure, rel=1e-6, abs=0)
    if mean >= 0:
        assert found[1] == pytest.approx(integrate.fixed_quad(holds, 0, 25, n=1000)[0], rel=1e-5, abs=0)


def test_a_skewed_load_that_compresses():
    load, strength = stats.gumbel_r(2, 0.4), stats.weibull_min(12, scale=9)
    expected = integrate.fixed_quad(lambda s: load.sf(0.7 * s + 1) * strength.pdf(s), 0, 15, n=300)[0]
    found = chances([as_variable(load)], [1, -1], as_variable(strength), 0.7)
    assert found[0] == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize(("count", "tolerance"), [(1, 1e-6), (2, 1e-6), (3, 1e-4), (5, 1e-2)])
def test_several_skewed_loads_and_the_error_they_report(count, tolerance):
    # Gamma loads of one scale add up to a gamma load.
    total, strength = stats.gamma(4 * count), stats.gamma(100, scale=(4 * count + 14) / 100)
    expected = integrate.fixed_quad(lambda s: total.sf(s) * strength.pdf(s), 0, 80, n=300)[0]
    loads = [Gamma(shape=4, scale=1)] * count
    failure, _, error = chances(loads, [0] + [1] * count, Gamma(shape=100, scale=(4 * count + 14) / 100))
    assert failure == pytest.approx(expected, rel=min(tolerance, 3 * error + 1e-9))


def test_fixed_stress_and_fixed_strength():
    assert chances([], [-4], Normal(10, 1), 0.5)[0] == pytest.approx(ndtr(-2))
    assert chances([Gumbel(3, 1)], [1, 2], 20.0)[0] == pytest.approx(Gumbel(3, 1).sf(9.5))
    assert chances([Normal(3, 1)], [0, 0], Lognormal(1, 0.1), 1)[:2] == (0, 1)
