"""Independent levels, against a plain enumeration of every route."""

import math
import pickle
import random
from collections import Counter
from itertools import islice

import pytest
from level_oracles import all_routes, assert_sums_to_one, entropy_given

from eosa import AnalysisWarning, Budget, InputError, ResourceError
from eosa.levels import MultiLevelSystem

cut = pytest.mark.filterwarnings("ignore:Routes of probability")


def random_system(seed):
    draw = random.Random(seed)
    names = "abcde"[: draw.randint(1, 5)]
    cuts = [set(draw.sample(names, draw.randint(1, len(names)))) for _ in range(draw.randint(0, 3))]

    def function(failed):
        if any(members <= failed for members in cuts):
            return None
        local = random.Random(f"{seed}{sorted(failed)}")
        return {name: local.choice([0, 1, 1e-9, *[local.random()] * 9]) for name in names}

    return names, function


def near(value):
    return pytest.approx(value, rel=1e-10, abs=1e-12)


@pytest.mark.parametrize("seed", range(40))
def test_every_measure_matches_enumeration(seed):
    names, function = random_system(seed)
    modes, result = all_routes(names, function), MultiLevelSystem(list(names), function).analyze()
    assert len(result.levels) == max(map(len, modes))
    before = 0.0
    for level in result.levels:
        own = {status: [] for status in level.counts}
        whole = {}
        for route, (status, p) in modes.items():
            if len(route) == level.level:
                own[status].append(p)
            if len(route) == level.level or (len(route) < level.level and status != "transitive"):
                whole[route] = status, p
        for status, measure in zip(own, ("redundancy", "redundancy", "robustness"), strict=True):
            assert level.counts[status] == len(own[status])
            assert getattr(level, status) == pytest.approx(math.fsum(own[status]), rel=1e-12, abs=0)
            assert getattr(level, f"{status}_{measure}") == near(entropy_given(own[status]))
        assert level.entropy == near(entropy_given([p for _, p in whole.values()]))
        assert level.redundancy == near(entropy_given([p for s, p in whole.values() if s != "collapse"]))
        assert level.robustness == near(entropy_given([p for s, p in whole.values() if s == "collapse"]))
        profile = Counter()
        for route, (status, p) in whole.items():
            profile[len(route), status] += p
        assert level.profile_entropy == near(entropy_given(profile.values()))
        assert level.states == len({frozenset().union(*r[:-1]) for r in modes if len(r) == level.level})
        assert before + level.conditional_entropy == near(level.entropy)
        before = level.entropy
        listed = {mode.name: (mode.status, mode.probability) for mode in result.modes(level.level)}
        assert listed == {route: (status, near(p)) for route, (status, p) in whole.items()}
    assert_sums_to_one(result)


@cut
@pytest.mark.parametrize("seed", range(25))
@pytest.mark.parametrize("extent", [{"max_depth": 1}, {"max_depth": 2, "cutoff": 1e-3}, {"cutoff": 0.02}])
def test_a_cut_brackets_the_truth_and_keeps_true_modes(seed, extent):
    names, function = random_system(seed)
    modes, result = all_routes(names, function), MultiLevelSystem(list(names), function).analyze(**extent)
    truth = math.fsum(p for status, p in modes.values() if status == "collapse")
    low, high = result.interval or (result.failure_probability,) * 2
    assert low - 1e-14 <= truth <= high + 1e-14
    assert_sums_to_one(result)
    kept = {mode.name: mode.probability for mode in result.modes()}
    assert kept == {route: near(modes[route][1]) for route in kept}
    assert math.fsum(kept.values()) == near(1 - result.left_out)
    for route, (status, p) in modes.items():
        if (
            status != "transitive"
            and len(route) <= extent.get("max_depth", 9)
            and p > extent.get("cutoff", 0)
        ):
            assert route in kept


def test_a_cut_that_matters_is_announced():
    with pytest.warns(AnalysisWarning, match="between 0.01 and 0.19"):
        result = MultiLevelSystem([1, 2], lambda failed: {1: 0.1, 2: 0.1}).analyze(max_depth=1)
    assert result.left_out == near(0.18)
    assert "0.18" in result.warnings[0]


def test_each_state_is_asked_once_and_the_result_pickles():
    asked = []

    def function(failed):
        asked.append(failed)
        return dict.fromkeys(range(6), 0.1)

    result = pickle.loads(pickle.dumps(MultiLevelSystem(range(6), function).analyze()))
    assert result.modes().failure.count() == 4683  # the ordered partitions of six members
    assert len(asked) == len(set(asked)) == 2**6 - 1


def test_rare_collapse_and_rare_survival_keep_their_digits():
    rare = MultiLevelSystem([1, 2], lambda failed: {1: 1e-60, 2: 1e-60}).analyze()
    assert rare.failure_probability == pytest.approx(3e-120, rel=1e-12, abs=0)
    assert rare.levels[0].entropy == pytest.approx(2e-60 * math.log2(math.e * 1e60), rel=1e-12, abs=0)
    doomed = MultiLevelSystem([1], lambda failed: {1: (1.0, 1e-40)}).analyze()
    assert doomed.reliability == pytest.approx(1e-40, rel=1e-12, abs=0)


def test_vast_numbers_of_modes_are_counted_and_ranked_without_a_list():
    chances = {k: 1e-4 * (k + 1) for k in range(80)}
    result = MultiLevelSystem(range(80), lambda failed: None if failed else chances).analyze()
    modes = result.modes()
    assert (modes.failure.count(), modes.operational.count()) == (2**80 - 1, 1)
    assert modes.entropy() == near(sum(entropy_given([q, 1 - q]) for q in chances.values()))
    assert [mode.failed for mode in islice(modes.failure, 2)] == [{79}, {78}]
    with pytest.raises(ResourceError, match="listed one by one"):
        modes.with_failures(min_order=1, max_order=1)


def test_unlisted_modes_measure_as_listed_ones_do():
    result = MultiLevelSystem(range(4), lambda failed: {k: 0.1 + k / 9 for k in range(4)}).analyze(base=10)
    listed = result.modes().measures(base=10)
    assert result.modes(limit=0).measures(base=10) == pytest.approx(listed)
    assert (result.redundancy, result.robustness) == near((listed["redundancy"], listed["robustness"]))


def test_the_tree_holds_the_likeliest_branches_and_what_they_omit():
    result = MultiLevelSystem(["a", "b"], lambda failed: {"a": 0.4 if failed else 0.2, "b": 0.1}).analyze()
    root = result.tree(limit=3)
    assert [(b.level, b.status, b.lost, b.failed) for b in root.walk()] == [
        (0, "transitive", (), set()),
        (1, "intact", (), set()),
        (1, "transitive", ("a",), {"a"}),
        (2, "intact", (), {"a"}),
    ]
    assert [b.probability for b in root.walk()] == near([1, 0.72, 0.18, 0.162])
    assert [b.conditional for b in root.walk()] == near([1, 0.72, 0.18, 0.9])
    assert [b.left_out for b in root.walk()] == near([0.1, 0, 0.018, 0])
    assert [record["parent"] for record in root.to_records()] == [None, 0, 0, 2]
    assert "0.118" in str(root)
    assert len(list(result.tree(cutoff=0.05).walk())) == 5
    assert not any(branch.left_out for branch in result.tree(limit=None).walk())


def test_memory_is_budgeted():
    with Budget(max_memory="1M"), pytest.raises(ResourceError, match="memory"):
        MultiLevelSystem(range(30), lambda failed: dict.fromkeys(range(30), 0.1)).analyze()


@pytest.mark.parametrize(
    ("names", "function", "message"),
    [
        ([], dict, "no components"),
        ("ab", dict, "list of names"),
        (["a", "a"], dict, "name of its own"),
        (["a"], {"a": 0.1}, "not a function"),
        (["a"], lambda failed: None, "before any member fails"),
        (["a"], lambda failed: 0.1, "return a dict"),
        (["a", "b"], lambda failed: {"a": 0.1}, "'b' with nothing failed is missing"),
        (["a", "b"], lambda failed: dict.fromkeys("ab", 1.5 if failed else 0), r"\{a\} failed is 1.5"),
        (["a"], lambda failed: {"a": math.nan}, "is nan"),
        (["a"], lambda failed: {"a": (0.5, 0.6)}, "do not sum to 1"),
        (["pump"], lambda failed: {"pmup": 0.1}, "Did you mean 'pump'"),
        (list("abc"), lambda failed: None if failed == {"b"} else dict.fromkeys("abc", 0.1), "cannot undo"),
    ],
)
def test_bad_systems_are_refused(names, function, message):
    with pytest.raises(InputError, match=message):
        MultiLevelSystem(names, function).analyze()


def test_bad_options_are_refused():
    system = MultiLevelSystem(["a"], lambda failed: {"a": 0.1})
    for options, message in (({"max_depth": 0}, "depth"), ({"cutoff": 2}, "cutoff"), ({"base": 1}, "base")):
        with pytest.raises(InputError, match=message):
            system.analyze(**options)
    with pytest.raises(InputError, match="no level 2"):
        system.analyze().modes(2)
