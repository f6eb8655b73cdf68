import math
import pickle

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mode_oracle import (
    CHANCES,
    assert_derivatives,
    assert_measures,
    assert_relation,
    bits,
    conditional,
    enumerate_modes,
    enumerated,
    logic,
    near,
    selections,
)

import faulttree as ft
from eosa import Budget, InputError, ResourceError, inclusive_relation, product
from faulttree.model.common_causes import CommonCauseGroup

NAMES = list("abcde")
FIVE_PILES = "atleast(3, p1, p2, p3, p4, p5) & (p2 | p4) & (p1 | p5)"
ANY_CHANCES = st.fixed_dictionaries(dict.fromkeys(NAMES, CHANCES))


def diagram(text, chances, engine="native"):
    """The modes of failure logic over all the components given, whether it uses them or not."""
    padded = f"{text} | False & {' & '.join(chances)}"
    return ft.System.fails_when(padded, chances).with_engine(engine).modes()


def assert_same(record, expected):
    assert record == {
        key: bits(value) if isinstance(value, float) else value for key, value in expected.items()
    }


def piles(corner, centre):
    reliabilities = {"p1": corner, "p2": corner, "p3": centre, "p4": corner, "p5": corner}
    return ft.System.works_when(FIVE_PILES, reliabilities).modes()


def series(size, probability):
    names = [f"e{i}" for i in range(size)]
    return ft.System.fails_when(" | ".join(names), dict.fromkeys(names, probability)).modes()


@pytest.mark.parametrize("engine", ["native", "pyeda"])
@settings(max_examples=30)
@given(ANY_CHANCES, logic(NAMES))
def test_a_diagram_has_the_measures_of_its_enumerated_table(engine, chances, fails):
    if engine == "pyeda":
        pytest.importorskip("pyeda")
    system, table = diagram(fails[0], chances, engine), enumerated(chances, fails[1])
    assert_same(system.measures(), table.measures())
    assert {mode.name: mode.tag for mode in system} == {mode.name: mode.tag for mode in table}
    splits = "status", "failures", "c"
    rows = (whole.partition(*splits, max_order=2).to_records() for whole in (system, table))
    for ours, listed in zip(*rows, strict=True):
        assert_same(ours, listed)


@settings(max_examples=80)
@given(ANY_CHANCES, logic(NAMES), st.lists(selections(NAMES), min_size=1, max_size=3))
def test_selections_and_relations_agree_with_enumeration(chances, fails, chosen):
    system, modes = diagram(fails[0], chances), enumerate_modes(chances, fails[1])
    parts = [select(system) for select, _ in chosen]
    groups = [list(filter(holds, modes)) for _, holds in chosen]
    assert_measures(parts[0], groups[0])
    assert_relation(inclusive_relation(*parts), groups)
    apart = [[mode for mode in groups[0] if mode.status == status] for status in ("operational", "failure")]
    assert_relation(parts[0].partition("status").relation(), apart)


@settings(max_examples=20)
@given(
    st.fixed_dictionaries(dict.fromkeys(NAMES, st.floats(0.05, 0.95))), logic(NAMES), st.sampled_from([2, 5])
)
def test_derivatives_agree_with_central_differences(chances, fails, order):
    assert_derivatives(lambda q: diagram(fails[0], q).truncate(max_order=order).kept, chances)


def test_derivatives_at_certain_events_are_infinite_or_undefined():
    derivatives = diagram("a & (b | c)", {"a": 0.0, "b": 0.5, "c": 0.5}).sensitivity()
    assert derivatives.failure_probability == {"a": 0.75, "b": 0, "c": 0}
    assert derivatives.entropy == {"a": math.inf, "b": 0, "c": 0}
    assert derivatives.redundancy == {"a": math.inf, "b": 0, "c": 0}
    assert derivatives.robustness == {"a": None, "b": 0, "c": 0}  # it jumps from 0 to log 3


@pytest.mark.parametrize(
    ("corner", "centre", "expected"),
    [
        (0.930, 0.986786, (1.5651, 1.4794, 1.9716)),
        (0.940, 0.778922, (2.0719, 1.9795, 3.1454)),
        (0.9465, 0.582353, (2.1847, 2.0917, 3.3105)),
        (0.955, 0.194020, (1.7689, 1.6741, 3.0664)),
    ],
)
def test_the_pile_table(corner, centre, expected):
    # Table 2 of Žiha's "Event oriented system analysis", recomputed by enumeration.
    system = piles(corner, centre)
    assert system.reliability() == pytest.approx(0.99, abs=1e-7)
    assert (system.entropy(), system.redundancy(), system.robustness()) == pytest.approx(expected, abs=6e-5)


@pytest.mark.parametrize(
    ("works", "size", "reliability", "expected"),
    [
        ("p1 & p2 & p3", 3, 0.996655, (0, 1.6174)),
        ("atleast(3, p1, p2, p3, p4)", 4, 0.958002, (0.9062, 2.7579)),
        (FIVE_PILES, 5, 0.933016, (1.6836, 2.5234)),
    ],
)
def test_equal_piles_at_equal_reliability(works, size, reliability, expected):
    # Table 1 of the same paper.
    system = ft.System.works_when(works, {f"p{i + 1}": reliability for i in range(size)}).modes()
    assert (system.redundancy(), system.robustness()) == pytest.approx(expected, abs=6e-5)


def test_a_group_that_underflows_keeps_its_entropy():
    system = series(400, 0.01)
    group = system.failure.with_failures(300)
    assert (group.probability(), group.count()) == (0, math.comb(400, 300))
    assert group.entropy() == near(math.log2(math.comb(400, 300)))
    assert group.log_probability(base=10) == near(
        math.log10(math.comb(400, 300)) - 600 + 100 * math.log10(0.99)
    )
    relation = group.partition("e7").relation()
    assert (relation.between, relation.entropy) == (near(conditional([3, 1])), near(group.entropy()))


def test_tiny_entropies_keep_their_digits():
    rare = 1e-25
    system = diagram("a & b", {"a": rare, "b": rare})
    each, both = (p * (math.log2(1 / p) + 1 / math.log(2)) for p in (rare, rare**2))
    assert (system.entropy(), system.redundancy()) == near((2 * each, 2 * each))
    assert system.status_entropy() == near(both)


def test_a_system_of_2_to_the_500_modes_is_truncated_without_listing():
    system = series(500, 1e-9)
    truncation = system.truncate(cutoff=1e-30)
    assert truncation.kept.count() == sum(math.comb(500, k) for k in range(4))
    assert truncation.left_out == near(
        sum(math.comb(500, k) * 1e-9**k * (1 - 1e-9) ** (500 - k) for k in range(4, 9))
    )
    assert system.truncate(max_order=1).kept.robustness() == near(math.log2(500))
    with pytest.raises(ResourceError, match=r"a list of 3\.27339e\+150 modes"):
        system.to_records()


def test_a_cutoff_over_unequal_components_counts_as_the_closed_form_does():
    chances = {f"e{i}": 0.01 if i % 2 else 0.001 for i in range(200)}
    system = ft.System.fails_when(" | ".join(chances), chances).modes()
    kept = [
        math.comb(100, i) * math.comb(100, j)
        for i in range(30)
        for j in range(30)
        if 0.01**i * 0.99 ** (100 - i) * 0.001**j * 0.999 ** (100 - j) >= 1e-30
    ]
    assert system.above(1e-30).count() == sum(kept)


def test_a_cutoff_too_fine_for_the_budget_is_refused():
    chances = {f"e{i}": 0.3 / math.sqrt(i + 2) for i in range(80)}
    system = ft.System.fails_when(" | ".join(chances), chances).modes()
    with Budget(max_memory="4M"), pytest.raises(ResourceError, match="modes above this cutoff"):
        system.truncate(cutoff=1e-25)


def test_modes_are_named_by_their_failed_components():
    system = piles(0.9, 0.8)
    chosen = system.named({"p2", "p4"}, "p3", [])
    assert [(mode.tag, mode.probability) for mode in chosen] == [
        ("O:5/5", near(0.9**4 * 0.8)),
        ("O:4/5", near(0.9**4 * 0.2)),
        ("F:2/5", near(0.1**2 * 0.9**2 * 0.8)),
    ]
    with pytest.raises(InputError, match="'p6' is not a component"):
        system.named({"p1", "p6"})


def test_logic_may_name_gates():
    a, b, c = (ft.Event(name, 0.5) for name in "abc")
    system = ft.System(c | ft.Gate("train", b & a)).with_probabilities({"a": 0.1, "b": 0.2, "c": 0.3}).modes()
    assert [(mode.failed, mode.probability) for mode in system.where("train & ~c")] == [
        ({"a", "b"}, near(0.014))
    ]
    with pytest.raises(InputError, match="Did you mean 'train'"):
        system.where("trian")
    with pytest.raises(InputError, match="Several gates or events are called 'g'"):
        ft.System(ft.Gate("g", a & b) | ft.Gate("g", b & c)).modes().where("g")


def test_a_member_of_a_common_cause_group_fails_by_any_of_its_causes():
    a, b = CommonCauseGroup("pumps", ["a", "b"], model="beta", probability=0.1, factors=0.2).events
    assert ft.System(a & b).modes().where("a").probability() == near(1 - 0.92 * 0.98)


def test_components_that_are_not_text_are_spelt_as_text():
    system = ft.System(ft.Event((0, 1), 0.1) & ft.Event(2, 0.2)).modes()
    assert system.where('"(0, 1)" & ~"2"').probability() == system.named((0, 1)).probability() == near(0.08)


def test_a_truncated_diagram_can_be_completed():
    system = diagram("a & b", {"a": 0.5, "b": 0.5}).truncate(max_order=1).kept
    assert not system.is_complete()
    assert system.completed(2).entropy() == near(2.25)


def test_diagrams_multiply_at_any_size():
    system = product(series(500, 0.001), piles(0.9, 0.9))
    assert system.count() == 2**505
    assert system.entropy() == near(500 * conditional([1, 999]) + 5 * conditional([1, 9]))
    assert system.where("e3 & p1").probability() == near(1e-4)


def test_a_system_gives_the_same_modes_each_time_and_they_pickle():
    system = ft.System.fails_when("a & b | c", {"a": 0.1, "b": 0.2, "c": 0.3})
    part = system.modes().failure & system.modes().where("a")
    assert part.count() == 3
    assert pickle.loads(pickle.dumps(part)).where("c").probability() == near(0.03)
