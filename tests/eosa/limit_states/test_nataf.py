import math

import numpy as np
import pytest
from scipy import stats
from structures import unchecked

from eosa import InputError
from eosa.limit_states import (
    Exponential,
    Gumbel,
    LimitStateModel,
    Lognormal,
    Normal,
    Uniform,
    normal_correlation,
)


@pytest.mark.parametrize(
    ("first", "second", "correlation", "closed_form"),
    [
        (Lognormal(1, 1), Lognormal(1, 1), 0.999, math.log2(1.999)),
        (stats.lognorm(math.log(2) ** 0.5), Lognormal(1, 1), 0.999, 0.999278),
        (Uniform(0, 1), Uniform(3, 5), -0.6, 2 * math.sin(-0.6 * math.pi / 6)),
        (Normal(0, 1), Uniform(0, 1), 0.5, 0.5 * math.sqrt(math.pi / 3)),
        (Normal(0, 1), Lognormal(1, 0.5), 0.7, 0.7 * 0.5 / math.log(1.25) ** 0.5),
        (Gumbel(1, 1), Gumbel(5, 2), 1, 1),
    ],
)
def test_correlation_in_normal_space(first, second, correlation, closed_form):
    assert normal_correlation(first, second, correlation) == pytest.approx(closed_form, abs=5e-7)


def test_sampled_variables_have_the_stated_correlation():
    variables = {"a": Gumbel(10, 3), "b": Exponential(2), "c": Uniform(0, 1)}
    wanted = [[1, 0.7, -0.3], [0.7, 1, 0], [-0.3, 0, 1]]
    model = LimitStateModel(variables, {"g": "a"}, correlations=wanted)
    values = model.from_normal(np.random.default_rng(0).standard_normal((200_000, 3)))
    np.testing.assert_allclose(np.corrcoef(list(values.values())), wanted, atol=0.008)


@pytest.mark.parametrize("rho", [-1, -0.5, 0.8, 1])
def test_index_of_correlated_normals(rho):
    variables = {"idle": Normal(0, 1), "R": Normal(10, 2), "S": Normal(4, 1)}
    correlations = {("R", "S"): rho, ("idle", "R"): 0.2, ("idle", "S"): 0.2 * rho}
    design = unchecked(LimitStateModel(variables, {"g": "R - S"}, correlations=correlations)).design_points[
        "g"
    ]
    assert design.beta == pytest.approx(6 / math.sqrt(5 - 4 * rho))
    assert design.importance == pytest.approx({"idle": 0, "R": 0.8, "S": 0.2})
    assert design.values["R"] == pytest.approx(design.values["S"])


@pytest.mark.parametrize(
    ("correlations", "words"),
    [
        ({("a", "b"): -0.9}, "'a' and 'b'.*cannot reach.*from -0.5 to 1"),
        ({("a", "b"): -0.45, ("a", "c"): -0.45, ("b", "c"): -0.45}, "cannot reach all"),
        ({("a", "b"): 0.9, ("a", "c"): 0.9, ("b", "c"): 0}, "positive semi-definite"),
        ({("a", "b"): 1.2}, "from -1 to 1"),
        ({("a", "b"): 0.2, ("b", "a"): 0.3}, "twice"),
        ({("a", "a"): 0.2}, "two different"),
        ({("a", "bb"): 0.2}, "Did you mean 'b'"),
        ([[1, 0], [0, 1]], "3 rows"),
    ],
)
def test_bad_correlations(correlations, words):
    with pytest.raises(InputError, match=words):
        LimitStateModel(dict.fromkeys("abc", Lognormal(1, 1)), {"g": "a"}, correlations=correlations)


def test_a_pandas_matrix_goes_by_its_labels():
    pandas = pytest.importorskip("pandas")
    table = pandas.DataFrame([[1, 0.5], [0.5, 1]], index=["c", "a"], columns=["c", "a"])
    model = LimitStateModel(dict.fromkeys("abc", Normal(0, 1)), {"g": "a"}, correlations=table)
    assert model.correlations.tolist() == [[1, 0, 0.5], [0, 1, 0], [0.5, 0, 1]]
