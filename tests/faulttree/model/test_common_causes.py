import math

import pytest
from risk_oracle import probability

from eosa.errors import AnalysisWarning, InputError
from faulttree.model import TIME, CommonCauseGroup, Event, Gate, LogicModel, Parameter, expand_common_causes


def group(members="abc", **options):
    return CommonCauseGroup(
        "g", list(members), **{"model": "beta", "probability": 0.1, "factors": 0.2} | options
    )


# Q_k by hand, from the definitions of the four models, for Q = 0.1.
@pytest.mark.parametrize(
    ("model", "factors", "expected"),
    [
        ("beta", 0.2, {1: 0.08, 3: 0.02}),
        ("MGL", [0.2, 0.3], {1: 0.08, 2: 0.007, 3: 0.006}),
        ("mgl", {2: 0.2}, {1: 0.08, 2: 0.01}),
        ("alpha", [0.7, 0.2, 0.1], {1: 0.05, 2: 0.02 / 1.4, 3: 0.03 / 1.4}),
        ("phi-factor", {3: 0.1, 1: 0.7, 2: 0.2}, {1: 0.07, 2: 0.02, 3: 0.01}),
    ],
)
def test_each_subset_gets_its_share(model, factors, expected):
    causes = group(model=model, factors=factors).causes()
    assert len(causes) == sum(math.comb(3, k) for k in expected)
    for event, members in causes.items():
        assert event.chances()[0] == pytest.approx(expected[len(members)])


def test_a_pair_fails_by_the_common_cause_or_by_both_alone():
    a, b = group("ab", probability=None, rate=Parameter("rate", 1e-3)).events
    total = 1 - math.exp(-0.1)
    expected = 0.2 * total + (1 - 0.2 * total) * (0.8 * total) ** 2
    assert probability(expand_common_causes(a & b), time=100) == pytest.approx(expected)


def test_logic_without_groups_is_untouched():
    top = Gate("top", Event("a", 0.1))
    assert expand_common_causes(top) is top


def test_awkward_member_names_give_distinct_causes():
    assert len({event.name for event in group(["a b", "c", "a", "b c"], model="mgl").causes()}) == 10


def test_alpha_factors_that_do_not_sum_to_one_are_scaled_with_a_warning():
    with pytest.warns(AnalysisWarning, match="sum to 0.5"):
        halved = group("ab", model="alpha", factors=[0.4, 0.1])
    assert [event.probability for event in halved.causes()] == pytest.approx([0.2 / 3, 0.2 / 3, 0.1 / 3])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: group(model="betta"), "model 'betta'"),
        (lambda: group("a"), "at least 2 members"),
        (lambda: group("aa"), "'a' twice"),
        (lambda: group([Event("a"), Event("b")]), "give names"),
        (lambda: group(probability=1.5), "group 'g' has probability 1.5"),
        (lambda: group(rate=0.1), "either a probability or a rate"),
        (lambda: group(factors=1.5), "factor 1.5"),
        (lambda: group(factors=Parameter("b", -0.1)), "factor -0.1"),
        (lambda: group(factors=TIME), "depends on time"),
        (lambda: group(factors=[0.1, 0.2]), "has 2 factors"),
        (lambda: group(factors={2: 0.1}), "start at 3"),
        (lambda: group(model="phi", factors=[0.5, 0.3, 0.1]), "sum to 0.9"),
        (lambda: next(iter(group(probability=TIME).causes())).chances(1.1), "group 'g' is 1.1"),
        (lambda: expand_common_causes(group().events[0] | Event("b", 0.1)), "also defined on its own"),
        (lambda: expand_common_causes(group().events[0] | group(factors=0.3).events[1]), "defined twice"),
        (lambda: expand_common_causes(Event("z", group=group())), "no member 'z'"),
    ],
)
def test_bad_groups_are_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_a_group_too_large_to_expand_is_refused():
    with pytest.raises(InputError, match="fewer factors"):
        group(range(40), model="mgl", factors=[0.1] * 39)


def test_new_data_reach_every_use_and_members_change_together():
    a, b = group("ab", factors=Parameter("beta", 0.2)).events
    model = LogicModel.collect({"top": Gate("pair", a & b) | Event("c", 0.5, label="C")})
    new = model.with_events({"a": Event("a", 0.5), "b": Event("b", 0.5), "c": Event("c", 0)})
    new = new.with_parameters({"beta": 1})
    assert probability(expand_common_causes(new.tops["top"])) == 0.5
    assert new.tops["top"].inputs[0] is new.gates["pair"]
    assert (new.events["c"].label, new.groups["g"].probability, model.groups["g"].probability) == (
        "C",
        0.5,
        0.1,
    )
    with pytest.raises(InputError, match="change all of them"):
        model.with_events({"a": Event("a", 0.5)})
    with pytest.raises(InputError, match="only in the file"):
        LogicModel(parameters=model.parameters, settled=["beta"]).with_parameters({"beta": 0})
    with pytest.raises(InputError, match="only in the file"):
        LogicModel(events=model.events, settled=["c"]).with_events({"c": Event("c", 0)})
    with pytest.raises(InputError, match="factor 2"):
        model.with_parameters({"beta": 2})
    with pytest.raises(InputError, match="Did you mean 'beta'"):
        model.with_parameters({"betta": 0})
