"""Folding and evaluating gates, against enumeration of the truth table."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from truth_tables import TruthTable, random_logic

import faulttree as ft
from faulttree.analysis.sampling.folding import both
from faulttree.analysis.sampling.lanes import pack, unpack


def enumerated(criterion):
    """Return the probabilities of a criterion's event and its opposite, and check its one-way variables."""
    if criterion.constant is not None:
        return both(criterion.factor, (criterion.constant, not criterion.constant))
    count = len(criterion.chances)
    numbers = np.arange(max(2**count, 64))
    states = (numbers >> np.arange(count)[:, None] & 1).astype(bool)
    held = unpack(criterion.holds(pack(states)))
    for row in range(criterion.two_way, count):
        assert np.all(held <= held[numbers | 1 << row])
    weights = np.where(states, criterion.chances[:, None], criterion.complements[:, None]).prod(axis=0)
    weights[2**count :] = 0
    return both(criterion.factor, (weights[held].sum(), weights[~held].sum()))


@settings(max_examples=300)
@given(random_logic())
def test_a_criterion_has_the_probability_of_its_logic(top):
    table = TruthTable(top)
    expected = [float(table.probability(states)) for states in (table.failing, table.working)]
    for survival in (False, True):
        found = enumerated(ft.System(top)._criterion(survival))
        assert list(found[::-1] if survival else found) == pytest.approx(expected, rel=1e-12, abs=0)


@pytest.mark.parametrize("k", range(1, 12))
def test_votes_on_shared_events_follow_the_binomial_law(k):
    events = [ft.Event(i, 0.3) for i in range(11)]
    criterion = ft.System(ft.atleast(k, *events) | ft.Gate.of("and", events))._criterion(False)
    expected = sum(math.comb(11, j) * 0.3**j * 0.7 ** (11 - j) for j in range(k, 12))
    assert enumerated(criterion)[0] == pytest.approx(expected, rel=1e-12)
