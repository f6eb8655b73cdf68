import math
import pickle
import subprocess
import sys

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mode_oracle import assert_derivatives, bits, conditional, near, order_one

import eosa
from eosa import EventSystem, InputError, Mode

ROWS = [
    ("E1", "operational", 0.5),
    ("E2", "operational", 0.2),
    ("E3", "operational", 0.1),
    ("E4", "failure", 0.05),
    ("E5", "failure", 0.02),
]
CHANCES = [row[2] for row in ROWS]
INCOMPLETE = EventSystem(ROWS)


@st.composite
def tables(draw):
    weights = draw(st.lists(st.floats(1e-3, 1) | st.sampled_from([0.0, 1e-200]), min_size=1, max_size=8))
    scale = draw(st.sampled_from([1.0, 0.3])) / (sum(weights) or 1)
    statuses = st.sampled_from(["operational", "failure", "damaged"])
    return [Mode(i, draw(statuses), min(1.0, weight * scale)) for i, weight in enumerate(weights)]


@settings(max_examples=80)
@given(tables())
def test_measures_follow_their_definitions_and_keep_their_bounds(modes):
    system = EventSystem(modes)
    works, fails = ([m.probability for m in modes if m.status == s] for s in ("operational", "failure"))
    assert system.entropy() == bits(order_one(mode.probability for mode in modes))
    assert system.redundancy() == bits(conditional(works))
    assert system.robustness() == bits(conditional(fails))
    assert system.status_entropy() == bits(order_one([sum(works), sum(fails)]))
    assert (system.reliability(), system.failure_probability()) == (near(sum(works)), near(sum(fails)))
    measures = system.measures()
    for measure in ("entropy", "redundancy", "robustness", "status_entropy"):
        assert 0 <= measures[measure] <= measures[f"max_{measure}"] + 1e-12
    falling = [system.renyi_entropy(order) for order in (0, 0.5, 1, 2, 50, math.inf)]
    assert falling == bits(sorted(falling, reverse=True))
    assert falling[0] <= system.max_entropy() + 1e-12


@pytest.mark.parametrize(
    "source",
    [
        [Mode(*row) for row in ROWS],
        {name: (status, p) for name, status, p in ROWS},
        {name: {"status": status, "probability": p} for name, status, p in ROWS},
        pd.DataFrame(ROWS, columns=["name", "status", "probability"]),
        INCOMPLETE.to_records(),
        INCOMPLETE,
    ],
    ids=type,
)
def test_every_form_of_table_gives_the_same_modes(source):
    assert list(EventSystem(source)) == [Mode(*row) for row in ROWS]


def test_the_forms_of_an_incomplete_system_follow_their_definitions():
    entropy = order_one(CHANCES)
    assert not INCOMPLETE.is_complete()
    assert "incomplete" in str(INCOMPLETE)
    assert "0.13 is unobserved" in INCOMPLETE._repr_html_()
    assert INCOMPLETE.shannon_entropy() == near(-sum(p * math.log2(p) for p in CHANCES))
    assert INCOMPLETE.renyi_entropy(3) == near(math.log2(sum(p**3 for p in CHANCES) / 0.87) / -2)
    assert INCOMPLETE.renyi_entropy(1 + 1e-12) == near(entropy)
    assert INCOMPLETE.failure.renyi_entropy(1e308) == near(math.log2(7 / 5))
    assert INCOMPLETE.max_entropy() == near(math.log2(5 / 0.87))
    assert INCOMPLETE.max_status_entropy() == near(math.log2(2 / 0.87))
    assert INCOMPLETE.relative_entropy() == near(entropy / math.log2(5 / 0.87))
    assert INCOMPLETE.average_probability() == near(math.prod(p ** (p / 0.87) for p in CHANCES))
    assert INCOMPLETE.average_count() == near(2**entropy)
    assert INCOMPLETE.entropy(base=math.e) == near(entropy * math.log(2))
    assert INCOMPLETE.robustness(base=10) == near(conditional([5, 2]) * math.log10(2))


def test_relative_measures_can_refer_to_another_system():
    larger = EventSystem([(i, "failure" if i < 8 else "operational", 1 / 12) for i in range(12)])
    assert INCOMPLETE.relative_robustness(reference=larger) == near(conditional([5, 2]) / 3)
    assert INCOMPLETE.relative_redundancy(reference=larger) == near(conditional([5, 2, 1]) / 2)
    assert INCOMPLETE.failure.relative_entropy(reference=larger) == near(conditional([5, 2]) / math.log2(12))
    assert INCOMPLETE.named("E1").relative_entropy() is None


def test_a_rounded_table_is_taken_as_it_stands():
    system = EventSystem([("a", "operational", 0.9001), ("b", "failure", 0.1)])
    assert system.is_complete()
    assert (system.reliability(), system.reservations()) == (0.9001, [])
    assert system.entropy() == near(order_one([0.9001, 0.1]))


def test_a_tiny_entropy_keeps_its_digits():
    rare = 1e-30
    system = EventSystem([("a", "operational", 1 - rare), ("b", "failure", rare)])
    expected = rare * (math.log2(1 / rare) + 1 / math.log(2))  # the binary entropy, to first order
    assert (system.entropy(), system.status_entropy()) == (near(expected), near(expected))


def test_statuses_of_the_users_count_as_they_are_told():
    rows = [("a", "intact", 0.5), ("b", "dented", 0.25), ("c", "sunk", 0.125), ("d", "lost", 0.125)]
    system = EventSystem(
        rows, counts_as={"intact": "operational", "dented": "operational", "sunk": "failure"}
    )
    assert (system.reliability(), system.failure_probability()) == (0.75, 0.125)
    assert system.with_status("operational").count() == system.with_status("dented", "lost").count() == 2
    assert [part.name for part in system.partition().parts] == ["intact", "dented", "sunk", "lost"]
    assert system.reservations() == [
        "Status 'lost', with probability 0.125, counts as neither operational nor failure."
    ]


@pytest.mark.parametrize("count", [1, 3, 10**30])
def test_unobserved_modes_share_the_remainder_evenly(count):
    system = INCOMPLETE.completed(count)
    assert (system.count(), system.probability()) == (5 + count, near(1))
    assert system.entropy() == near(order_one([*CHANCES, 0.13]) + 0.13 * math.log2(count))
    assert system.renyi_entropy(0) == near(math.log2(5 + count))
    assert system.robustness() == INCOMPLETE.robustness()
    first = next(iter(system.with_status("unobserved")))
    assert (first.name, first.probability) == ("unobserved 1", near(0.13 / count))


def test_unobserved_modes_can_be_weighted_and_counted_as_failure():
    system = INCOMPLETE.completed(shares=[10, 3], status="failure")
    assert system.robustness() == near(conditional([5, 2, 10, 3]))


def test_truncation_reports_what_it_left_out():
    truncation = INCOMPLETE.truncate(cutoff=0.05)
    assert (truncation.kept.count(), truncation.left_out) == (4, 0.02)
    assert truncation.differences() == {
        "failure_probability": -0.02,
        "reliability": 0,
        "entropy": near(order_one(CHANCES[:4]) - order_one(CHANCES)),
        "status_entropy": near(order_one([0.8, 0.05]) - order_one([0.8, 0.07])),
        "redundancy": 0,
        "robustness": near(-conditional([5, 2])),
    }
    assert "left out: 0.02" in str(truncation)


def test_derivatives_by_each_mode_agree_with_central_differences():
    def build(chances):
        return EventSystem([(name, status, chances[name]) for name, status, _ in ROWS])

    assert_derivatives(build, {name: p for name, _, p in ROWS})
    assert INCOMPLETE.sensitivity(base=4).robustness["E4"] == near(
        INCOMPLETE.sensitivity().robustness["E4"] / 2
    )


def test_entropy_rises_infinitely_steeply_from_an_impossible_mode():
    derivatives = EventSystem(
        [("a", "operational", 0.5), ("b", "operational", 0), ("c", "failure", 0)]
    ).sensitivity()
    assert derivatives.redundancy == {"a": 0, "b": math.inf, "c": 0}
    assert derivatives.robustness == {"a": 0, "b": 0, "c": 0}


def test_results_pickle():
    results = INCOMPLETE, INCOMPLETE.partition(), INCOMPLETE.truncate(cutoff=0.1), INCOMPLETE.sensitivity()
    assert list(map(str, pickle.loads(pickle.dumps(results)))) == list(map(str, results))


def test_the_package_stands_alone_and_loads_no_numerics():
    code = (
        "import sys, eosa; print(eosa.EventSystem({'a': ('failure', 1)}).partition());"
        "sys.exit(bool({'faulttree', 'numpy'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 0
    assert all(getattr(eosa, name) for name in eosa.__all__)


@pytest.mark.parametrize(
    ("modes", "message"),
    [
        ([], "no modes"),
        ("E1", "list or a dict"),
        ([("a", "failure", -0.1)], "mode 'a' is -0.1; use a number from 0 to 1"),
        ([("a", "failure", math.nan)], "mode 'a' is nan"),
        ([("a", "failure", "0.1")], "mode 'a' is '0.1'"),
        ([("a", "failure")], "probability of mode 'a' is missing"),
        ({"a": {"probability": 1}}, "status of mode 'a' is missing"),
        ({"a": 0.5}, "give its status"),
        ({"a": {"status": "failure", "probabilty": 1}}, "Did you mean 'probability'"),
        ([("a", "Failed", 0.1)], "Did you mean 'failure'"),
        ([("a", "failure", 0.5), ("b", "failure", 0.5002)], "sum to 1.0002"),
        ([("a", "failure", 0.1), ("a", "failure", 0.1)], "'a' is defined twice"),
        ([(["a"], "failure", 0.1)], "cannot name a mode"),
        ([("a", "failure", 0.1, 2)], "list of components"),
    ],
)
def test_a_bad_table_is_refused(modes, message):
    with pytest.raises(InputError, match=message):
        EventSystem(modes)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: EventSystem([("a", "failure", 1, ["x"])], components=["y"]), "unknown component 'x'"),
        (lambda: EventSystem(ROWS, counts_as={"failure": "operational"}), "cannot count as"),
        (lambda: INCOMPLETE.entropy(base=1), "base of logarithms is 1"),
        (lambda: INCOMPLETE.renyi_entropy(-1), "at least 0"),
        (lambda: INCOMPLETE.completed(0), "at least 1"),
        (lambda: INCOMPLETE.completed(shares=[0, 0]), "not all of them zero"),
        (lambda: INCOMPLETE.completed(2).completed(2), "nothing is left"),
        (lambda: INCOMPLETE.truncate(), "give a cutoff"),
        (lambda: INCOMPLETE.truncate(cutoff=2), "cutoff is 2"),
        (lambda: INCOMPLETE.relative_robustness(reference=8), "give an EventSystem"),
    ],
)
def test_a_bad_argument_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()
