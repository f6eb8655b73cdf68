"""Indices and curvatures are closed forms."""

import math

import numpy as np
import pytest
from scipy.special import ndtr
from structures import frame, standard, unchecked

from eosa import AnalysisWarning, ConvergenceError
from eosa.limit_states import LimitStateModel, Lognormal, Normal


@pytest.mark.parametrize(
    ("formula", "beta"),
    [
        pytest.param("x1 - x2 - 2", -math.sqrt(2), id="mean fails"),
        pytest.param("x1", 0, id="mean on the surface"),
        pytest.param("3 - x1 * x2", math.sqrt(6), id="zero gradient at the start"),
        pytest.param("27 - x1**3", 3, id="flat start"),
        pytest.param("sqrt(x1 + 4) - 0.5", 3.75, id="first step is undefined"),
        pytest.param("log(x1 - 1)", -2, id="undefined at the start"),
        pytest.param("exp(12) - exp(3 * x1)", 4, id="first step overshoots"),
        pytest.param("1e-200 * (3 - x1)", 3, id="tiny"),
        pytest.param("1e200 * (3 - x1)", 3, id="huge"),
        pytest.param("100 - x1", 100, id="far"),
        pytest.param("(1e7 + 3) - (1e7 + x1) + 0 * x2", 3, id="rounding"),
    ],
)
def test_awkward_limit_states(formula, beta):
    assert unchecked(standard(formula)).betas["g"] == pytest.approx(beta, abs=1e-6)


def test_strong_curvature_off_the_axes():
    """The parabola x2 = 2 + 5 (x1 − 1)², by a one-dimensional search."""
    beta = min(math.hypot(i / 1e5, 2 + 5 * (i / 1e5 - 1) ** 2) for i in range(90_000, 100_000))
    assert unchecked(standard("2 + 5 * (x1 - 1)**2 - x2")).betas["g"] == pytest.approx(beta, abs=1e-6)


@pytest.mark.parametrize("unit", [1e-12, 1, 1e12])
def test_units_and_unused_variables_change_nothing(unit):
    variables = {"R": Lognormal(2 * unit, cov=0.1), "idle": Normal(5, 1), "S": Lognormal(unit, cov=0.2)}
    design = unchecked(LimitStateModel(variables, {"g": "R - S"})).design_points["g"]
    r, s = math.log(1.01), math.log(1.04)
    assert design.beta == pytest.approx((math.log(2) - r / 2 + s / 2) / math.sqrt(r + s))
    assert design.importance == pytest.approx({"R": r / (r + s), "idle": 0, "S": s / (r + s)}, abs=1e-6)
    assert design.values["idle"] == 5


def test_the_check_finds_all_four_design_points():
    with pytest.warns(AnalysisWarning, match="3 further design point"):
        design = standard("12.5 - abs(x1 * x2)").analyze(method="form").design_points["g"]
    corners = {tuple(p.point.round(3)) for p in (design, *design.others)}
    assert corners == {(a * 3.536, b * 3.536) for a in (-1, 1) for b in (-1, 1)}


def test_the_check_leaves_a_saddle_for_the_nearest_point():
    model = standard("8 - x1**2 - x2")
    assert unchecked(model).betas["g"] == pytest.approx(8)
    with pytest.warns(AnalysisWarning, match="not within 10%"):
        assert model.analyze(method="form").betas["g"] == pytest.approx(math.sqrt(7.75))


@pytest.mark.parametrize("formula", ["1 + x1**2", "where(x1 > 3, -1, 1)", "sqrt(-1 - x1**2)"])
def test_no_design_point_is_no_answer(formula):
    with pytest.raises(ConvergenceError, match="no design point for limit state 'g'"):
        unchecked(standard(formula))


@pytest.mark.parametrize("sign", [1, -1])
def test_sorm_on_a_paraboloid(sign):
    result = unchecked(standard(f"{sign} * (3 - x1 + 0.2 * x2**2 - 0.05 * x3**2)", 3), method="sorm")
    curved = result.second_order["g"]
    assert sorted(sign * k for k in curved.curvatures) == pytest.approx([-0.1, 0.4], abs=1e-6)
    hazard = math.exp(-4.5) / math.sqrt(2 * math.pi) / ndtr(-3)
    found = [p if sign > 0 else 1 - p for p in (curved.probability, curved.hohenbichler, curved.breitung)]
    nodes, weights = np.polynomial.hermite_e.hermegauss(60)
    exact = weights @ ndtr(-3 - 0.2 * nodes[:, None] ** 2 + 0.05 * nodes**2) @ weights / (2 * math.pi)
    assert (curved.formula, found[0]) == ("tvedt", pytest.approx(exact, rel=0.01))
    factors = [(1 + 0.4 * c) * (1 - 0.1 * c) for c in (hazard, 3)]
    assert found[1:] == pytest.approx(ndtr(-3) / np.sqrt(factors), rel=1e-5)


def test_sorm_of_the_frame():
    """Tvedt's formula in OpenTURNS."""
    found = unchecked(frame(), method="sorm").probabilities
    assert found == pytest.approx(
        {"sway": 3.223095e-3, "combined": 2.721964e-3, "beam": 2.827019e-4}, rel=2e-4
    )


def test_sorm_falls_back_where_tvedts_formula_is_undefined():
    curved = unchecked(standard("3 - x1 - 0.13 * x2**2"), method="sorm").second_order["g"]
    assert (curved.formula, curved.probability) == ("hohenbichler", curved.hohenbichler)


def test_sorm_refuses_a_sphere():
    with pytest.raises(ConvergenceError, match="SORM does not apply"):
        unchecked(standard("9 - x1**2 - x2**2"), method="sorm")
