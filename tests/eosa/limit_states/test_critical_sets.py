import math

import pytest

from eosa import InputError
from eosa.limit_states import CriticalSets, Exponential, Normal

HINGES = CriticalSets(
    {f"M{i}": Normal(3600, 366) for i in range(1, 7)},
    {f"A{i}": {f"M{i}": 1 / 3, f"M{i + 1}": 2 / 3, f"M{(i + 1) % 6 + 1}": 1 / 3} for i in (1, 3, 5)},
)


@pytest.mark.parametrize(
    ("load", "reliability", "lower", "separated", "upper"),
    [
        (4434, 0.721187, 0.668993, 0.704172, 0.725524),
        (4312, 0.860287, 0.846294, 0.854035, 0.861000),
        (4190, 0.941070, 0.938160, 0.939426, 0.941156),
        (4068, 0.979008, 0.978541, 0.978694, 0.979015),
        (3946, 0.993657, 0.993600, 0.993614, 0.993658),
    ],
)
def test_the_table_of_dziubdziela_and_kowal(load, reliability, lower, separated, upper):
    """The bounds are recomputed, since the paper's came from rounded tables."""
    rating = HINGES.at_load(load)
    bounds = rating.bounds
    found = (rating.reliability, 1 - bounds.bonferroni[1], 1 - bounds.separated, 1 - bounds.bonferroni[0])
    assert found == pytest.approx((reliability, lower, separated, upper), abs=6e-7)
    assert HINGES.at_reliability(reliability).load == pytest.approx(load, abs=0.02)


def test_a_load_for_a_tiny_probability_and_its_modes():
    rating = HINGES.at_reliability(failure_probability=1e-20)
    result = HINGES.model(rating.load).analyze(method="form", check=False)
    assert result.failure_probability == pytest.approx(1e-20, rel=1e-5, abs=0)
    assert result.modes.robustness() == pytest.approx(math.log2(3), abs=1e-6)


def test_other_distributions_are_sampled():
    """The weaker of two unit exponentials is exponential with mean 1/2."""
    chain = CriticalSets({"load": Exponential(1), "b": Exponential(1)}, {"A": {"load": 1}, "B": {"b": 1}})
    rating = chain.at_reliability(0.9)
    assert rating.method == "sampling" and rating.interval[0] < 0.1 < rating.interval[1]
    assert rating.load == pytest.approx(-math.log(0.9) / 2, rel=0.04)


@pytest.mark.parametrize(
    ("work", "words"),
    [
        (lambda: CriticalSets({"a": Normal(1, 1)}, {"A": {"b": 1}}), "unknown element 'b'"),
        (lambda: CriticalSets({"a": Normal(1, 1)}, {"A": {"a": -1}}), "at least 0"),
        (lambda: CriticalSets({"a": Normal(1, 1)}, {"A": ["a"]}), "weight for each"),
        (lambda: HINGES.at_reliability(1), "between 0 and 1"),
        (lambda: HINGES.at_reliability(), "either"),
        (lambda: HINGES.at_load(math.nan), "finite"),
    ],
)
def test_bad_input(work, words):
    with pytest.raises(InputError, match=words):
        work()
