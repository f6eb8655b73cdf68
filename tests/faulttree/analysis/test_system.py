"""Expected values come from enumeration in exact fractions, or from the closed form beside them."""

import functools
import importlib.util
import math
import operator
import pickle

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from truth_tables import TruthTable, random_logic

import faulttree as ft

needs_pyeda = pytest.mark.skipif(not importlib.util.find_spec("pyeda"), reason="pyeda is not installed")
both_engines = pytest.mark.parametrize("engine", ["native", pytest.param("pyeda", marks=needs_pyeda)])
any_logic = st.one_of(random_logic(), random_logic(kinds=("and", "or", "atleast")))


def close(value):
    return pytest.approx(float(value), rel=1e-9, abs=0)


@both_engines
@settings(max_examples=200)
@given(any_logic)
def test_probabilities_sets_and_modes_equal_the_truth_table(engine, top):
    system, table = ft.System(top, engine=engine), TruthTable(top)
    assert set(system.components) == table.names
    assert system.failure_probability() == close(table.probability(table.failing))
    assert system.reliability() == close(table.probability(table.working))
    assert {state for state in table.states if system.fails(state)} == table.failing
    assert set(system.minimal_cut_sets()) == table.cut_sets()
    assert set(system.minimal_path_sets()) == table.path_sets()
    modes = system.modes()
    assert (modes.failure.count(), modes.operational.count()) == (len(table.failing), len(table.working))
    assert modes.robustness() == close(table.entropy(table.failing))
    assert modes.redundancy() == close(table.entropy(table.working))
    assert modes.entropy() == close(table.entropy(table.states))


@both_engines
@given(random_logic(most=5))
def test_prime_implicants_equal_the_truth_table(engine, top):
    primes, expected = ft.System(top, engine=engine).prime_implicants(), TruthTable(top).prime_implicants()
    assert set(primes) == expected
    assert all(implicant in primes for implicant in expected)


@both_engines
@settings(max_examples=150)
@given(any_logic)
def test_importance_equals_the_truth_table(engine, top):
    table = TruthTable(top)
    whole, cuts = table.probability(table.failing), table.cut_sets()

    def ratio(above, below):
        return close(above / below) if below else (math.inf if above else None)

    for item in ft.System(top, engine=engine).importance():
        q, failed, working = table.q[item.name], table.given(item.name, True), table.given(item.name, False)
        covered = [s for s in table.failing if any(item.name in cut and cut <= s for cut in cuts)]
        assert item.raw == ratio(failed, whole)
        assert item.rrw == ratio(whole, working)
        assert item.diagnostic == ratio(q * failed, whole)
        assert item.fussell_vesely == ratio(table.probability(covered), whole)
        # Under negation, gains and losses may cancel in the answer itself.
        slack = 0 if ft.System(top).diagram().monotone else 1e-15 * float(max(failed, working))
        assert item.birnbaum == pytest.approx(float(failed - working), rel=1e-9, abs=slack)
        if whole:
            expected = float(q * (failed - working) / whole)
            assert item.criticality == pytest.approx(expected, rel=1e-9, abs=slack * float(q / whole))


@given(any_logic, st.integers(0, 4), st.sampled_from([1e-12, 1e-3, 0.025, 0.25, 1.0]))
def test_families_count_filter_and_rank_like_their_lists(top, order, cutoff):
    system, table = ft.System(top), TruthTable(top)
    family, cuts = system.minimal_cut_sets(), table.cut_sets()
    chance = {cut: float(math.prod(table.q[name] for name in cut)) for cut in cuts}
    small = {cut for cut in cuts if len(cut) <= order}
    likely = {cut for cut in cuts if chance[cut] >= cutoff * (1 - 1e-12)}
    assert family.count() == len(cuts)
    assert family.count_by_order() == {len(c): sum(len(c) == len(o) for o in cuts) for c in cuts}
    assert {state for state in table.states if state in family} == cuts
    assert [item.probability for item in family.ranked()] == [close(p) for p in sorted(chance.values())[::-1]]
    assert family.probability_sum() == close(sum(chance.values()))
    assert set(family.filter(max_order=order)) == small
    assert set(family.filter(min_order=order + 1)) == cuts - small
    assert set(family.filter(cutoff=cutoff)) == likely
    for name in sorted(table.names)[:2]:
        assert set(family.filter(containing=name)) == {cut for cut in cuts if name in cut}
        assert set(family.filter(excluding=[name])) == {cut for cut in cuts if name not in cut}
        assert not family.filter(containing=name, excluding=name)
    assert set(system.truncated_cut_sets(max_order=order)) == small
    assert set(system.truncated_cut_sets(cutoff=cutoff)) == likely
    both = system.truncated_cut_sets(max_order=order, cutoff=cutoff)
    assert set(both) == small & likely and both.truncated and not family.truncated


def test_birnbaum_importance_survives_a_far_likelier_neighbour():
    system = ft.System.fails_when(
        "x & y | z & w | x & w & v", {"x": 0.5, "y": 1e-20, "z": 0.5, "w": 0.5, "v": 0}
    )
    assert system.importance()["x"].birnbaum == close(0.75e-20)


def test_importance_survives_a_failure_probability_that_underflows():
    item = ft.System(ft.Gate.of("and", [ft.Event(i, 0.1) for i in range(400)])).importance()[7]
    assert (item.criticality, item.fussell_vesely, item.raw, item.rrw) == (
        close(1),
        close(1),
        close(10),
        math.inf,
    )


def test_fussell_vesely_that_costs_too_much_is_bounded_and_says_so():
    system = ft.System(ft.atleast(12, [ft.Event(i, 0.05) for i in range(200)]))
    with pytest.warns(ft.AnalysisWarning, match="too costly"):
        rough = [item for item in system.importance(effort=0) if item.fussell_vesely is None]
    tail = lambda n, k: sum(math.comb(n, j) * 0.05**j * 0.95 ** (n - j) for j in range(k, n + 1))  # noqa: E731
    exact = 0.05 * tail(199, 11) / tail(200, 12)
    assert rough
    assert all(low <= exact <= high * (1 + 1e-9) for low, high in (i.fussell_vesely_bounds for i in rough))
    assert system.importance()[0].fussell_vesely == close(exact)


def test_an_or_of_a_hundred_thousand_events():
    count, q = 100_000, 1e-6
    system = ft.System(functools.reduce(operator.or_, (ft.Event(i, q) for i in range(count))))
    assert system.failure_probability() == close(-math.expm1(count * math.log1p(-q)))
    assert system.minimal_cut_sets().count_by_order() == {1: count}
    assert [len(path) for path in system.minimal_path_sets()] == [count]
    assert system.modes().failure.count() == 2**count - 1


@pytest.mark.parametrize("shared", [False, True])
def test_a_chain_of_twenty_thousand_nested_gates(shared):
    """With `shared`, one event stands at both ends, so that the chain is no longer a nest of modules."""
    first = top = ft.Event("first", 0.5)
    expected = 1.0 if shared else 0.5
    for i in range(20_000):
        event = ft.Event(i, 0.999 if i % 2 else 0.001)
        top = ft.Gate(f"g{i}", event & top if i % 2 else event | top)
        expected = 0.999 * expected if i % 2 else 0.001 + 0.999 * expected
    system = pickle.loads(pickle.dumps(ft.System(top & first if shared else top)))
    assert system.failure_probability() == close(expected / 2 if shared else expected)
    # One set for each or gate and one for the first event, which absorbs the innermost if it is shared.
    assert system.minimal_cut_sets().count() == 10_001 - shared
    assert next(iter(system.minimal_cut_sets().filter(max_order=3))) >= {19_999}


def test_other_probabilities_share_the_diagram_and_leave_the_system_alone():
    system = ft.System(ft.Event("a", 0.1, label="Pump") & ft.Event("b", rate=0.5), time=2)
    other = system.with_probabilities(reliabilities={"a": 0.5}).at_time(4)
    assert other.diagram() is system.diagram()
    assert other.failure_probability() == close(0.5 * (1 - math.exp(-2)))
    assert system.failure_probability() == close(0.1 * (1 - math.exp(-1)))
    assert (other.top.inputs[0].reliability, other.top.inputs[0].label) == (0.5, "Pump")


def test_only_the_same_logic_is_reused():
    first = ft.System.fails_when("a & b", 0.5)
    assert ft.System.fails_when("x & y", 0.1).reusing(first).diagram() is first.diagram()
    assert ft.System.fails_when("a | b", 0.5).reusing(first).failure_probability() == 0.75


def test_events_without_data_still_give_sets_smallest_first():
    cuts = ft.System(ft.Event("b") & ft.Event("c") | ft.Event("a")).minimal_cut_sets()
    assert cuts.to_records() == [
        {"events": ["a"], "order": 1, "probability": None},
        {"events": ["b", "c"], "order": 2, "probability": None},
    ]
    assert "1 more" in cuts.to_table(limit=1).note


@pytest.mark.parametrize(
    ("act", "words"),
    [
        (lambda s: ft.System("a | b"), "fails_when"),
        (lambda s: ft.System(ft.Event("a", 0.1) | ft.Event("a", 0.2)), "'a' is defined twice"),
        (lambda s: s.with_engine("pyed"), "Did you mean 'pyeda'"),
        (lambda s: s.with_probabilities({"pmup": 0.1}), "Did you mean 'pump'"),
        (lambda s: s.with_probabilities({"pump": math.nan}), "'pump' has probability nan"),
        (lambda s: s.fails(["vlave"]), "Did you mean 'valve'"),
        (lambda s: s.minimal_cut_sets().filter(max_order=-1), "max_order is -1"),
        (lambda s: s.minimal_cut_sets().filter(cutoff=2), "cutoff is 2"),
        (lambda s: s.truncated_cut_sets(), "greatest order or a cutoff"),
        (lambda s: s.importance(effort=-1), "effort is -1"),
    ],
)
def test_bad_input_is_named(act, words):
    with pytest.raises(ft.InputError, match=words):
        act(ft.System.fails_when("pump | valve", 0.1))
