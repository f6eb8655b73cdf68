import math
import pickle

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mode_oracle import (
    CHANCES,
    assert_derivatives,
    assert_measures,
    bits,
    conditional,
    enumerate_modes,
    enumerated,
    near,
    order_one,
    selections,
)

from eosa import EventSystem, InputError, joint, joint_entropy, product

NAMES = list("abcde")
FACTORS = {"ab": lambda f: {"a", "b"} <= f, "c": lambda f: "c" in f, "de": lambda f: bool({"d", "e"} & f)}
COIN = EventSystem({"up": ("operational", 0.75), "down": ("failure", 0.25)})
VAGUE = EventSystem({"up": ("operational", 0.5), "odd": ("unknown", 0.2), "down": ("failure", 0.1)})


@settings(max_examples=50)
@given(
    st.fixed_dictionaries(dict.fromkeys(NAMES, CHANCES)),
    st.sampled_from(["series", "parallel"]),
    selections(NAMES),
)
def test_a_product_agrees_with_the_enumerated_whole(chances, arrangement, selection):
    factors = [enumerated({name: chances[name] for name in names}, fails) for names, fails in FACTORS.items()]
    rule = any if arrangement == "series" else all
    modes = enumerate_modes(chances, lambda failed: rule(fails(failed) for fails in FACTORS.values()))
    system = product(*factors, arrangement=arrangement)
    assert system.entropy() == bits(sum(factor.entropy() for factor in factors))
    assert_measures(selection[0](system), list(filter(selection[1], modes)))


def test_a_product_of_many_systems_is_never_listed():
    system = pickle.loads(pickle.dumps(product(*[COIN] * 40)))
    assert (system.count(), system.operational.count()) == (2**40, 1)
    assert (system.entropy(), system.reliability()) == (near(40 * conditional([3, 1])), near(0.75**40))
    assert system.status_entropy() == near(conditional([0.75**40, 1 - 0.75**40]))
    likeliest = next(system.failure.modes())
    assert sorted(likeliest.name) == ["down", *["up"] * 39]
    assert system.named(likeliest.name).probability() == near(0.25 * 0.75**39)


def test_incomplete_systems_and_other_statuses_carry_through():
    system = product(COIN, VAGUE)
    assert system.entropy() == near(conditional([3, 1]) + order_one([0.5, 0.2, 0.1]))
    assert system.failure_probability() == near(0.25 * 0.8 + 0.75 * 0.1)
    assert [(mode.name, mode.status) for mode in system.with_status("undecided")] == [
        (("up", "odd"), "undecided")
    ]


def test_derivatives_of_a_product_agree_with_central_differences():
    def build(chances):
        rows = [(name, "failure" if name in "beg" else "operational", p) for name, p in chances.items()]
        return product(EventSystem(rows[:3]), EventSystem(rows[3:5]), EventSystem(rows[5:]))

    assert_derivatives(build, dict(zip("abcdefg", (0.5, 0.1, 0.2, 0.7, 0.2, 0.6, 0.3), strict=True)))


def test_joint_and_conditional_entropy_match_a_textbook_example():
    # Cover and Thomas, Elements of Information Theory, example 2.2.1; in 32nds, a row for each Y.
    rows = [[4, 2, 1, 1], [2, 4, 1, 1], [2, 2, 2, 2], [8, 0, 0, 0]]
    result = joint_entropy({(x, y): rows[y][x] / 32 for x in range(4) for y in range(4)})
    assert (result.joint, result.first, result.second) == near((27 / 8, 7 / 4, 2))
    assert (result.first_given_second, result.second_given_first) == near((11 / 8, 13 / 8))
    assert result.mutual_information == near(3 / 8)


def test_a_dependent_system_obeys_the_chain_rule():
    fair = EventSystem({"up": ("operational", 0.5), "down": ("failure", 0.5)})
    system = joint(COIN, {"up": COIN, "down": fair}, arrangement="parallel")
    assert system.failure_probability() == 0.125
    assert joint_entropy(system).second_given_first == near(0.75 * conditional([3, 1]) + 0.25)
    assert system.entropy() == near(1.75 * conditional([3, 1]) + 0.25)
    assert joint_entropy(product(COIN, fair)).mutual_information == bits(0)


def test_two_partitions_of_one_system_are_dependent_systems():
    system = enumerated({"a": 0.5, "b": 0.5}, lambda failed: len(failed) == 2)
    result = joint_entropy(system.partition("a"), system.partition("status"), base=math.e)
    assert (result.joint, result.second_given_first) == near((1.5 * math.log(2), 0.5 * math.log(2)))
    with pytest.raises(InputError, match="do not split the same modes"):
        joint_entropy(system.partition("a"), system.failure.partition("b"))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: product(COIN), "two or more"),
        (lambda: product(COIN, COIN, arrangement="serial"), "use 'series' or 'parallel'"),
        (lambda: product(*[enumerated({"a": 0.1}, bool)] * 2), "component 'a', so they are not independent"),
        (lambda: product(COIN, COIN).named("up"), "tuple of 2 names"),
        (lambda: joint(COIN, {"up": COIN}), "not given for mode 'down'"),
        (lambda: joint(COIN, {"up": COIN, "dwn": COIN}), "Did you mean 'down'"),
        (lambda: joint_entropy(COIN), "not a pair"),
        (lambda: joint_entropy(COIN, COIN), "two partitions"),
        (lambda: joint_entropy({(0, 0): 0.7, (0, 1): 0.7}), "sum to 1.4"),
    ],
)
def test_a_bad_compound_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()
