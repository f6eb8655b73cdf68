import math

import networkx as nx
import pytest
from scipy import stats

from eosa import InputError
from eosa.design import characteristic_value, member_safety_factors, partial_factors, safety_factors
from eosa.levels import LoadSharing
from eosa.limit_states import Gumbel, LimitStateModel, Normal, Uniform
from faulttree.graphs.truss_levels import LoadedTruss

Z95 = 1.6448536270
BAR = LimitStateModel({"R": Normal(10, 0.8), "S": Normal(7, 0.6), "idle": Normal(1, 1)}, {"g": "R - S"})
ROPES = LoadSharing(Uniform(0, 200), {name: {"area": 2, "strength": Uniform(100, 200)} for name in "ab"})


def test_characteristic_values_are_the_closed_forms():
    scale = 15 * math.sqrt(6) / math.pi
    gumbel = 50 - 0.5772156649 * scale - scale * math.log(-math.log(0.98))
    assert characteristic_value(Gumbel(50, 15), 0.98) == pytest.approx(gumbel)
    assert characteristic_value(stats.expon(scale=2), 0.05) == pytest.approx(-2 * math.log(0.95))
    assert characteristic_value(7, 0.05) == 7


def test_safety_factors_are_ratios_of_means_fractiles_and_nominal_values():
    factors = safety_factors(Uniform(200, 400), Uniform(0, 200), load_fractile=0.98, nominal_load=150)
    assert (factors.central, factors.characteristic, factors.nominal) == pytest.approx((3, 210 / 196, 2))
    assert factors.to_records()[0]["load_fractile"] == 0.98
    assert safety_factors(3, 2).nominal is None


def test_a_member_s_factors_fall_when_its_neighbour_is_lost():
    intact, alone = (
        member_safety_factors(ROPES),
        member_safety_factors(ROPES, ["b"], nominal_strengths={"a": 100}),
    )
    assert (intact["b"].central, intact["b"].characteristic) == pytest.approx((6, 105 / 47.5))
    assert list(alone) == ["a"] and (alone["a"].central, alone["a"].nominal) == pytest.approx((3, 2))


def test_each_load_on_a_truss_is_taken_at_its_unfavourable_fractile_in_tension_and_compression():
    graph = nx.Graph(strength=100, modulus=1, compression_ratio=0.5)
    graph.graph["loads"] = {"pull": Uniform(0, 40), "push": Uniform(0, 30)}
    graph.add_node("A", pos=(0, 0), support="xy")
    graph.add_node("B", pos=(1, 0), support="y", load={"pull": (1, 0), "push": (-1, 0)})
    graph.add_edge("A", "B", name="bar", area=1)
    factors = member_safety_factors(LoadedTruss(graph))["bar"]
    # The mean force is a tension of 5. Compression governs: 28.5 − 2 against half the strength.
    assert (factors.central, factors.characteristic) == pytest.approx((20, 50 / 26.5))


def test_partial_factors_lead_from_the_characteristic_values_to_the_design_point():
    factors = partial_factors(BAR)  # β = 3, so both design values are 10 − 3 · 0.8 · 0.8
    assert [(item.variable, item.role) for item in factors.items] == [("R", "resistance"), ("S", "load")]
    assert factors["g", "R"].factor == pytest.approx((10 - Z95 * 0.8) / 8.08)
    assert factors["g", "S"].factor == pytest.approx(8.08 / (7 + Z95 * 0.6))
    assert len(factors.to_records()) == 2


def test_a_load_stays_a_load_when_correlation_draws_its_design_value_below_the_median():
    variables = {"R": Normal(10, 2), "S": Normal(6, 0.5)}
    item = partial_factors(LimitStateModel(variables, {"g": "R - S"}, correlations={("R", "S"): 0.9}))[
        "g", "S"
    ]
    assert item.role == "load" and item.design_value < 6


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: characteristic_value(Normal(0, 1), 5), "between 0 and 1"),
        (lambda: characteristic_value("steel", 0.05), "The variable"),
        (lambda: safety_factors(3, Normal(0, 1)), "mean load is 0"),
        (lambda: safety_factors(3, 1, nominal_resistance=-1), "nominal resistance"),
        (lambda: member_safety_factors(BAR), "loads and strengths"),
        (lambda: member_safety_factors(ROPES, ["a", "b"]), "collapsed"),
        (lambda: member_safety_factors(ROPES, nominal_strengths={"c": 1}), "no member 'c'"),
        (lambda: partial_factors(ROPES), "limit states"),
        (lambda: partial_factors(BAR, fractiles={"T": 0.5}), "no variable 'T'"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()
