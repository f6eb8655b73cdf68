"""Random bits have the binomial distribution that they should."""

import numpy as np
from scipy import stats

from faulttree.analysis.sampling.lanes import draw, pack, unpack


def test_rows_are_true_with_their_chances_and_independent():
    chances = np.array([0, 1e-30, 1e-4, 0.015, 1 / 64, 0.1, 0.37, 0.5, 0.5, 0.81, 0.9999, 1])
    count = 2**20
    flags = unpack(draw(chances, 1 - chances, count, np.random.default_rng(1)))
    for hits, trials, chance in [
        (flags.sum(axis=1), count, chances),
        ((flags[1:] & flags[:-1]).sum(axis=1), count, chances[1:] * chances[:-1]),
        ((flags[:, ::2] & flags[:, 1::2]).sum(axis=1), count // 2, chances**2),
    ]:
        low, high = stats.binom.interval(0.9999, trials, chance)
        assert np.all((low <= hits) & (hits <= high))


def test_packing_keeps_every_flag():
    flags = np.random.default_rng(1).random((128, 3)).T < 0.5
    assert np.array_equal(unpack(pack(flags)), flags)
