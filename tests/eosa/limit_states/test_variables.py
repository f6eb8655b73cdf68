"""scipy.stats is the reference throughout."""

import math
import pickle

import numpy as np
import pytest
from scipy import stats

from eosa.errors import InputError
from eosa.limit_states import (
    Beta,
    Exponential,
    Gamma,
    Gumbel,
    Lognormal,
    Normal,
    Uniform,
    Weibull,
)
from eosa.limit_states.variables import as_variable

PAIRS = [
    (Normal(-3, cov=0.5), stats.norm(-3, 1.5)),
    (Lognormal(1, 1), stats.lognorm(math.sqrt(math.log(2)), scale=2**-0.5)),
    (Gumbel(5 + 2 * np.euler_gamma, 2 * math.pi / 6**0.5), stats.gumbel_r(5, 2)),
    (Uniform(0, 4), stats.uniform(0, 4)),
    (Weibull(2.5, 3), stats.weibull_min(2.5, scale=3)),
    (Exponential(2), stats.expon(scale=2)),
    (Gamma(6, 12**0.5), stats.gamma(3, scale=2)),
    (Gamma(shape=0.5, scale=2), stats.gamma(0.5, scale=2)),
    (Beta(4, 2, lower=0, upper=10), stats.beta(2, 3, scale=10)),
    (as_variable(stats.rayleigh(scale=2)), stats.rayleigh(scale=2)),
]


@pytest.mark.parametrize(("variable", "peer"), PAIRS, ids=lambda v: type(v).__name__)
def test_moments_and_both_tails(variable, peer):
    variable = pickle.loads(pickle.dumps(variable))
    assert (variable.mean, variable.std) == pytest.approx((peer.mean(), peer.std()))
    p = np.array([1e-20, 1e-7, 0.3, 0.5])
    np.testing.assert_allclose(variable.fractile(p), peer.ppf(p), rtol=1e-8)
    np.testing.assert_allclose(variable.fractile(p, upper=True), peer.isf(p), rtol=1e-8)
    np.testing.assert_allclose(variable.cdf(peer.ppf(p)), p, rtol=1e-7)
    far = p if math.isinf(peer.support()[1]) else p[1:]
    np.testing.assert_allclose(variable.sf(peer.isf(far)), far, rtol=1e-7)
    assert (variable.cdf(-1e300), variable.sf(1e300)) == (0, 0)


@pytest.mark.parametrize("variable", [pair[0] for pair in PAIRS], ids=repr)
def test_other_moments_are_met(variable):
    mean, std = variable.mean + 0.1, variable.std * 0.9
    nodes, weights = np.polynomial.hermite_e.hermegauss(100)
    x = variable.with_moments(mean, std).from_normal(nodes)
    assert np.average(x, weights=weights) == pytest.approx(mean)
    assert np.average((x - mean) ** 2, weights=weights) == pytest.approx(std**2)


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: Normal(1, 0), "standard deviation.*positive"),
        (lambda: Normal(1), "exactly one"),
        (lambda: Normal(1, 1, cov=1), "exactly one"),
        (lambda: Normal(0, cov=1), "mean 0"),
        (lambda: Normal(math.nan, 1), "finite"),
        (lambda: Normal(True, 1), "finite"),
        (lambda: Normal(10**400, 1), "finite"),
        (lambda: Lognormal(-1, 1), "mean of a lognormal.*positive"),
        (lambda: Uniform(2, 2), "lower must be less"),
        (lambda: Weibull(-1, 1), "shape"),
        (lambda: Gamma(1, 1, shape=2), "either"),
        (lambda: Gamma(shape=2), "scale.*missing"),
        (lambda: Beta(0.5, 0.6), "No beta variable"),
        (lambda: as_variable(stats.poisson(2)), "continuous"),
        (lambda: as_variable(stats.norm), "frozen"),
        (lambda: as_variable(stats.norm(0, -1)), "valid parameters"),
        (lambda: Normal(0, 1).fractile(1.5), "from 0 to 1"),
    ],
)
def test_bad_parameters_are_named(build, words):
    with pytest.raises(InputError, match=words):
        build()
