import math

import pytest
from scipy import stats
from structures import frame, standard, unchecked

from eosa import InputError
from eosa.limit_states import Exponential, LimitStateModel, Normal


def test_frame():
    """The paper's Table 3, recomputed."""
    slopes = frame().sensitivity(partition="pairwise", check=False).mean["M1"]
    found = (slopes.failure_probability, slopes.entropy, slopes.robustness, slopes.redundancy)
    assert found == pytest.approx((-8.246e-5, -7.659e-4, 3.197e-3, 0), rel=3e-4)


@pytest.mark.parametrize("unit", [1, 1e-12])
def test_closed_form(unit):
    variables = {"R": Normal(10 * unit, 4 * unit), "S": Normal(0, 3 * unit), "idle": stats.cauchy()}
    result = LimitStateModel(variables, {"g": "R - S"}).sensitivity(check=False)
    density = stats.norm.pdf(2) / unit
    assert result.mean["R"].failure_probability == pytest.approx(-density / 5, rel=1e-4)
    assert result.std["S"].failure_probability == pytest.approx(density * 2 * 3 / 25, rel=1e-4)
    assert result.to_records()[-1]["failure_probability"] is None


def test_an_exponentials_two_derivatives_add_up_to_that_by_its_parameter():
    result = LimitStateModel({"x": Exponential(2)}, {"g": "10 - x"}).sensitivity(check=False)
    total = result.mean["x"].failure_probability + result.std["x"].failure_probability
    assert total == pytest.approx(math.exp(-5) * 10 / 4, rel=1e-4)


def test_redundancy_of_a_parallel_system():
    model = standard({"a": "1 - x1", "b": "2 - x1 - x2"}, fails_when="a & b")
    ahead, behind = (
        unchecked(model.with_variables({"x2": Normal(0, std)})).modes.redundancy(base=math.e)
        for std in (1.01, 0.99)
    )
    slopes = model.sensitivity(check=False, base=math.e).std["x2"]
    assert slopes.redundancy == pytest.approx((ahead - behind) / 0.02, rel=1e-3)


def test_sampling_has_no_sensitivities():
    with pytest.raises(InputError, match="'form' or 'sorm'"):
        frame().sensitivity(method="sampling")
