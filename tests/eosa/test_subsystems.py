import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mode_oracle import (
    CHANCES,
    assert_measures,
    assert_relation,
    conditional,
    enumerate_modes,
    enumerated,
    logic,
    near,
    selections,
)

from eosa import EventSystem, InputError, ResourceError, disjoint_relation, inclusive_relation

NAMES = list("abcd")
PILES = {f"p{i}": 0.066984 for i in range(1, 6)}


def piles_fail(failed):
    return len(failed) > 2 or failed in ({"p2", "p4"}, {"p1", "p5"})


@pytest.fixture
def piles():
    return enumerated(PILES, piles_fail)


@pytest.fixture
def frame():
    """The failure modes printed for the most robust frame in Žiha's paper on series systems."""
    chances = {"1": 1.21e-3, "2": 1.32e-3, "3": 1.21e-3, "12": 7.69e-4, "13": 3.96e-6, "23": 1.50e-4}
    modes = [(name, "failure", p, [f"g{digit}" for digit in name]) for name, p in chances.items()]
    return EventSystem([("none", "operational", 0.99534, []), *modes])


def printed(value):
    return pytest.approx(value, abs=5.1e-5)


def test_the_frames_groups_have_the_papers_entropies(frame):
    relation = frame.failure.partition("failures").relation()
    assert [term.entropy for term in relation.terms] == printed([0, 1.5837, 0.6791, 0])
    assert (relation.between, relation.entropy) == printed((0.7178, 2.1225))
    assert frame.robustness() == printed(2.1225)


def test_the_frames_overlapping_subsystems_have_the_papers_entropies(frame):
    parts = [frame.where(name) for name in ("g1", "g2", "g3")]
    assert [part.entropy() for part in parts] == printed([0.9827, 1.2402, 0.5280])
    pairs = [inclusive_relation(parts[i], parts[j]) for i, j in ((0, 1), (0, 2), (1, 2))]
    assert [pair.entropy for pair in pairs] == printed([1.7508, 1.7615, 1.7508])
    assert [pair.between for pair in pairs] == printed([0.3822, 0.9631, 0.7380])
    every = inclusive_relation(*parts)
    assert [" ".join(term.names) for term in every.terms] == ["g1", "g2", "g3", "g1 g2", "g1 g3", "g2 g3"]
    assert (every.within + every.between, every.disjoint) == (printed(2.1225), False)


@settings(max_examples=50)
@given(
    st.fixed_dictionaries(dict.fromkeys(NAMES, CHANCES)),
    logic(NAMES),
    st.lists(selections(NAMES), min_size=1, max_size=4),
)
def test_selections_and_both_relations_agree_with_the_listed_modes(chances, fails, chosen):
    modes, system = enumerate_modes(chances, fails[1]), enumerated(chances, fails[1])
    parts = [select(system) for select, _ in chosen]
    groups = [list(filter(holds, modes)) for _, holds in chosen]
    assert_measures(parts[0], groups[0])
    assert_relation(inclusive_relation(*parts), groups)
    apart = [[m for m in groups[0] if m not in groups[-1]], groups[-1]]
    assert_relation(disjoint_relation(parts[0] - parts[-1], parts[-1]), apart)


def test_a_nested_partition_measures_every_node(piles):
    tree = piles.partition("status", "failures", "p3")
    node = tree["operational"][2]["p3"]
    assert (node.count(), node.entropy()) == (4, near(2))
    assert node.probability() == near(4 * 0.066984**2 * 0.933016**3)
    assert tree["failure"][3][False].count() == math.comb(4, 3)
    assert sum(leaf.count() for leaf in tree.leaves()) == 32
    assert len(tree.level(2)) == 12
    record = next(row for row in tree.to_records() if row["path"] == "operational / 2 failed / p3")
    assert (record["depth"], record["modes"], record["share"]) == (3, 4, near(0.5))
    assert "│  └─ 2 failed" in str(tree)


@pytest.mark.parametrize("depth", [0, 1, 2, 3, 9])
def test_the_relation_holds_at_every_depth(piles, depth):
    relation = piles.partition("status", "failures", "p3").relation(depth=depth, base=math.e)
    q = PILES["p1"]
    assert relation.within + relation.between == near(-5 * (q * math.log(q) + (1 - q) * math.log(1 - q)))
    assert relation.residual == pytest.approx(0, abs=1e-14)


def test_the_relation_holds_for_parts_from_different_levels(piles):
    tree = piles.partition("status", "failures")
    relation = disjoint_relation(tree["failure"], tree["operational"][1])
    chances = [
        m.probability
        for m in enumerate_modes(PILES, piles_fail)
        if m.status == "failure" or len(m.failed) == 1
    ]
    assert relation.within + relation.between == near(conditional(chances))


def test_groups_beyond_an_order_are_one_part(piles):
    tree = piles.partition("failures", max_order=1)
    assert [(part.name, part.count()) for part in tree.parts] == [
        ("0 failed", 1),
        ("1 failed", 5),
        ("2 or more failed", 26),
    ]


def test_a_partition_can_name_its_own_parts(piles):
    tree = piles.failure.partition({"centre": piles.where("p3"), "corners": piles.where("~p3")})
    assert [tree["centre"].count(), tree["corners"].count()] == [11, 7]


def test_an_empty_subsystem_is_no_error(piles):
    empty = piles.failure & piles.operational
    assert (empty.count(), empty.probability(), empty.entropy(), empty.renyi_entropy(2)) == (0, 0, 0, 0)
    assert (list(empty), empty.relative_entropy(), empty.average_count()) == ([], None, 0)
    assert inclusive_relation(empty, empty).within == empty.partition("failures").relation().between == 0


def test_a_listing_gives_tags_and_says_what_it_leaves_out(piles):
    table = piles.failure.to_table(limit=2)
    assert sorted((row["failed"], row["tag"]) for row in table.to_records()) == [
        (["p1", "p5"], "F:2/5"),
        (["p2", "p4"], "F:2/5"),
    ]
    assert table.note == "Modes left out: 16."
    assert next(piles.modes()).tag == "O:5/5"


def test_without_components_logic_names_modes():
    system = EventSystem(dict.fromkeys("abcd", ("failure", 0.25)))
    assert [mode.name for mode in system.where("~(a | c)")] == ["b", "d"]
    with pytest.raises(InputError, match="does not say which components have failed"):
        system.with_failures(1)


def test_many_disjoint_subsystems_cost_no_intersections():
    system = EventSystem([(i, "failure", 2**-11) for i in range(2048)])
    relation = inclusive_relation(*map(system.named, range(2048)))
    assert (len(relation.terms), relation.between) == (2048, near(11))


def test_too_many_intersections_are_refused(piles):
    with pytest.raises(ResourceError, match="more than 30 ways"):
        inclusive_relation(*map(piles.where, PILES), limit=30)
    assert len(inclusive_relation(*map(piles.where, PILES), limit=31).terms) == 31


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            lambda s: s.partition([s.where("p1"), s.where("p2"), s.where("~p1")]),
            r"'p1' and 'p2' overlap.*\{p1, p2\}",
        ),
        (lambda s: s.partition([s.failure]), "leave out 14 of the modes"),
        (lambda s: s.partition(3), "Cannot split by 3"),
        (lambda s: s.partition()["falure"], "Did you mean 'failure'"),
        (lambda s: disjoint_relation(s.failure, s.where("p1")), "overlap.*inclusive_relation"),
        (lambda s: disjoint_relation(), "at least one"),
        (lambda s: s.failure & enumerated(PILES, piles_fail).failure, "different systems"),
        (lambda s: inclusive_relation(s, enumerated(PILES, piles_fail)), "different systems"),
        (lambda s: s.failure | "p1", "not a subsystem"),
        (lambda s: s.where("p1 & p33"), "Unknown component 'p33'.*Did you mean 'p3'"),
        (lambda s: s.named("E9"), "no mode 'E9'"),
        (lambda s: s.with_status("failed"), "Did you mean 'failure'"),
        (lambda s: s.with_failures(), "Give either"),
        (lambda s: s.with_failures(min_order=3, max_order=2), "at least 3"),
        (lambda s: s.modes(limit=-1), "limit is -1"),
    ],
)
def test_a_bad_selection_is_refused(piles, call, message):
    with pytest.raises(InputError, match=message):
        call(piles)
