"""Load sharing, against Žiha's two bars, Daniels' formula and quadrature by scipy."""

import math
import pickle
from concurrent.futures import ThreadPoolExecutor

import pytest
from level_oracles import assert_sums_to_one, daniels
from scipy import integrate, optimize, stats
from scipy.special import ndtr, ndtri

from eosa import AnalysisWarning, ConvergenceError, InputError, ResourceError
from eosa.levels import LoadSharing
from eosa.limit_states import Gumbel, Lognormal, Normal, Uniform, Weibull

pytestmark = pytest.mark.filterwarnings("ignore:Many routes were met", "ignore:Few points or none")

WIRE = Weibull(10, 1.5)


def two_bars(areas=(4333.4, 3068.5), dependence="independent", load=1e6, kind=LoadSharing):
    strengths = Normal(272, 19), Normal(376, 22)
    bars = {f"bar{k + 1}": {"area": areas[k], "strength": strengths[k]} for k in range(2)}
    return kind(Normal(load, 0.3 * load), bars, dependence=dependence)


def wires(count, load, strength=WIRE, kind=LoadSharing, step=0.0, **options):
    return kind(load, {k: {"area": 1 + step * k, "strength": strength} for k in range(count)}, **options)


class Sampled(LoadSharing):
    """A bundle that must be sampled, as one of many different members is."""

    def exact_collapse(self):
        return None


def relative(value, tolerance=1e-8):
    return pytest.approx(value, rel=tolerance, abs=0)


def test_two_bars_give_the_papers_figures_as_recomputed():
    result = two_bars().analyze()
    first, second = result.levels
    assert (first.entropy, second.entropy) == pytest.approx((0.00116325, 0.00122610), abs=5e-9)
    assert second.intact_redundancy == pytest.approx(0.999999, abs=5e-7)
    assert second.collapse_robustness == pytest.approx(0.997373, abs=5e-7)
    assert first.r_i == pytest.approx(0.999982, abs=5e-7)
    assert first.r_f == pytest.approx(55_750, abs=0.5)
    assert second.entropy - first.entropy == relative(second.conditional_entropy)
    assert_sums_to_one(result)


def test_two_bars_match_the_closed_form():
    def q(area, mean, std, share):
        return ndtr((share * 1e6 / area - mean) / math.hypot(std, share * 3e5 / area))

    (a, a_alone), (b, b_alone) = (
        (q(*bar, 0.5), q(*bar, 1)) for bar in ((4333.4, 272, 19), (3068.5, 376, 22))
    )
    result = two_bars().analyze()
    assert result.failure_probability == relative(
        a * b + a * (1 - b) * b_alone + b * (1 - a) * a_alone, 1e-12
    )
    assert result.levels[0].r_o == relative((a + b - 2 * a * b) / (1 - a * b), 1e-12)


@pytest.mark.parametrize(
    ("reliability", "areas"),
    [(None, (4333.0, 3068.5)), (0.9999, (4097.3, 2911.0)), (0.999995, (4542.8, 3207.3))],
)
def test_two_bar_designs_with_one_bit_of_secondary_redundancy(reliability, areas):
    def conditions(x):
        bars = two_bars(x)
        result = bars.analyze()
        standing = {mode.failed: mode.probability for mode in result.modes().operational}
        balance = math.log(standing[frozenset({"bar1"})] / standing[frozenset({"bar2"})])
        if reliability is None:  # the lightest design whose secondary indices are at least 0.5
            return balance, -ndtri(bars.failure_probabilities(["bar1"])["bar2"]) - 0.5
        return balance, math.log(result.failure_probability / (1 - reliability))

    found = optimize.fsolve(conditions, (4300, 3050), xtol=1e-7)
    assert found == pytest.approx(areas, abs=0.06)
    assert two_bars(found).analyze().levels[1].intact_redundancy == pytest.approx(1, abs=1e-9)


def test_shared_two_bars_match_quadrature_down_to_the_rare_survival():
    one, two = stats.norm(4333.4 * 272, 4333.4 * 19), stats.norm(3068.5 * 376, 3068.5 * 22)

    def expected(function):
        load = stats.norm(1e6, 3e5)
        return integrate.fixed_quad(lambda x: function(x) * load.pdf(x), 0, 4e6, n=300)[0]

    survives = expected(lambda x: one.cdf(x / 2) * two.sf(x) + two.cdf(x / 2) * one.sf(x))
    damaged = expected(lambda x: one.cdf(x / 2) + two.cdf(x / 2) * one.sf(x / 2))
    result = two_bars(dependence="shared").analyze()
    assert result.failure_probability == relative(damaged - survives)
    assert result.levels[0].collapse == relative(expected(lambda x: one.cdf(x / 2) * two.cdf(x / 2)))
    assert result.levels[1].intact == relative(survives)
    assert 1e-9 < survives / damaged < 3e-9
    assert result.levels[1].entropy == relative(
        result.levels[0].entropy + result.levels[1].conditional_entropy
    )
    assert (result.method, result.interval) == ("exact", None)
    assert_sums_to_one(result)


@pytest.mark.parametrize(("count", "load"), [(1, 1.0), (3, 0.3), (6, 6.0), (6, 1.5), (6, 9.0)])
def test_integrated_routes_match_daniels(count, load):
    result = wires(count, load).analyze()
    assert result.failure_probability == relative(daniels(count, load, WIRE.cdf), 1e-11)
    assert_sums_to_one(result)


@pytest.mark.parametrize(("count", "load"), [(10, 10.0), (25, 12.0), (60, 50.0), (12, 20.0)])
def test_large_bundles_have_daniels_probability_exactly(count, load):
    falls, stands, _ = wires(count, load).exact_collapse()
    assert falls == relative(daniels(count, load, WIRE.cdf), 1e-10)
    assert falls + stands == relative(1, 1e-12)


def test_counting_unlike_members_agrees_with_integrating_their_routes():
    members = {k: {"area": 1 + k // 2, "strength": WIRE if k else Lognormal(2, 0.3)} for k in range(5)}
    bundle = LoadSharing(Gumbel(2.5, 0.3), members)
    assert bundle.exact_collapse()[0] == relative(bundle.analyze().failure_probability)


def test_a_large_bundle_is_sampled_only_for_its_routes():
    with pytest.warns(AnalysisWarning, match="entropies are too low"):
        result = wires(12, 12.0).analyze(target_cov=0.05)
    assert result.method == "sampling"
    assert result.failure_probability == relative(daniels(12, 12.0, WIRE.cdf))
    assert_sums_to_one(result)


def test_a_large_bundle_that_cannot_collapse_or_cannot_stand():
    members = {k: {"area": 1, "strength": Uniform(0.9, 2) if k < 2 else 3} for k in range(9)}
    safe = LoadSharing(9, members).analyze()
    assert (safe.failure_probability, safe.interval) == (0, (0, 0))
    assert safe.levels[0].transitive == relative(1 - (1 / 1.1) ** 2, 0.1)
    assert wires(9, 19, Uniform(1, 2)).analyze().failure_probability == relative(1)


def test_a_collapse_too_rare_to_sample_is_still_stated():
    with pytest.raises(ConvergenceError, match=f"failure probability is {daniels(10, 0.5, WIRE.cdf):.6g}"):
        wires(10, 0.5).analyze(max_samples=2000)


def test_steps_and_kinks_are_integrated():
    # With fixed capacities 1, 2.5 and 3 the first breaks at a load of 3, and the rest at 5.
    fixed = LoadSharing(Normal(2, 0.5), {k: {"area": 1, "strength": k} for k in (1, 2.5, 3)})
    result = fixed.analyze()
    assert result.failure_probability == relative(ndtr(-6), 1e-6)
    assert result.levels[1].intact == relative(ndtr(-2) - ndtr(-6), 1e-6)
    assert wires(1, Uniform(1, 3), Uniform(2, 4)).analyze().failure_probability == relative(1 / 8, 1e-6)


@pytest.mark.parametrize("dependence", ["shared", "independent"])
def test_a_share_equal_to_the_capacity_holds(dependence):
    assert wires(3, 6, 2, dependence=dependence).analyze().reliability == 1
    assert wires(3, 6.001, 2, dependence=dependence).analyze().failure_probability == 1


def test_a_large_bundle_without_chance_has_one_route():
    result = wires(30, 30.5, 1, step=0.02).analyze()
    assert result.failure_probability == 1
    assert [branch.lost for branch in result.tree().walk()][1:3] == [(0,), (1, 2)]


@pytest.mark.parametrize(
    "bundle",
    [
        wires(4, Normal(1.3, 0.1), Lognormal(1, cov=0.25), Sampled, 0.1),  # collapse is rare, damage less so
        wires(3, Gumbel(1, 0.15), Normal(1, 0.08), Sampled),  # damage is rare, and is mostly collapse
        wires(3, 3.6, Lognormal(1, cov=0.2), Sampled, 1.5),  # damage is the rule
        wires(3, 5.5, WIRE, Sampled),  # survival is rare
    ],
)
def test_sampled_levels_agree_with_integrated_ones(bundle):
    exact, result = bundle.analyze(), bundle.analyze(method="sampling", target_cov=0.03, seed=1)
    assert abs(result.failure_probability - exact.failure_probability) < 4 * result.standard_error
    assert result.reliability == relative(exact.reliability, 0.12)
    assert result.interval[0] <= result.failure_probability <= result.interval[1]
    assert result.interval[1] - result.interval[0] < 0.15 * min(exact.failure_probability, exact.reliability)
    for level, truth in zip(result.levels, exact.levels, strict=False):
        for status, (low, high) in level.intervals.items():
            assert 1.5 * low - 0.5 * high <= getattr(truth, status) <= 1.5 * high - 0.5 * low
        assert abs(level.robustness - truth.robustness) <= 5 * level.standard_errors["robustness"] + 1e-3
    assert_sums_to_one(result)


def test_sampled_intervals_cover_a_rare_collapse():
    bars = two_bars(dependence="shared", load=7e5, kind=Sampled)
    truth = bars.analyze().failure_probability
    results = [
        bars.analyze(method="sampling", target_cov=0.05, seed=k, max_samples=20_000) for k in range(20)
    ]
    assert truth < 1e-9
    assert sum(result.interval[0] <= truth <= result.interval[1] for result in results) >= 17


def test_a_set_that_sampling_misses_is_announced_and_bounded():
    bundle = wires(4, Normal(1.3, 0.1), Lognormal(1, cov=0.25), Sampled, 0.1)
    with pytest.warns(AnalysisWarning, match="collapse modes of level 1"):
        first = bundle.analyze(method="sampling", target_cov=0.05).levels[0]
    assert first.intervals["collapse"][1] > bundle.analyze().levels[0].collapse
    assert first.standard_errors["collapse_robustness"] == math.inf


def test_sampling_repeats_on_an_executor_and_pickles():
    bundle = pickle.loads(pickle.dumps(wires(3, 3.3)))
    serial = bundle.analyze(method="sampling", target_cov=0.05, seed=4)
    with ThreadPoolExecutor(2) as pool:
        assert (
            bundle.analyze(method="sampling", target_cov=0.05, seed=4, executor=pool).levels == serial.levels
        )
    assert bundle.analyze(method="sampling", target_cov=0.05, seed=5).levels != serial.levels
    assert pickle.loads(pickle.dumps(serial)).tree() == serial.tree()


@pytest.mark.parametrize("method", ["exact", "sampling"])
@pytest.mark.parametrize("extent", [{"max_depth": 2}, {"cutoff": 2e-2}, {"cutoff": 1.0}])
def test_shared_levels_can_be_cut(method, extent):
    with pytest.warns(AnalysisWarning, match="not followed"):
        result = wires(4, 4.4).analyze(method=method, target_cov=0.03, **extent)
    assert result.failure_probability < daniels(4, 4.4, WIRE.cdf) < result.interval[1] + 1e-12
    assert result.modes().probability() == relative(1 - result.left_out)
    assert_sums_to_one(result)


def test_too_many_states_or_routes_say_what_to_do():
    with pytest.raises(ResourceError, match="cutoff"):
        wires(40, 20.0, dependence="independent").analyze()
    with pytest.raises(ResourceError, match="'sampling'"):
        wires(12, 12.0).analyze(method="exact")


@pytest.mark.parametrize(
    ("load", "members", "message"),
    [
        (None, {"a": {"area": 1, "strength": 1}}, "load is missing"),
        (-5, {"a": {"area": 1, "strength": 1}}, "load is -5"),
        (1, {}, "needs members"),
        (1, {"a": 3}, "give its 'area' and 'strength'"),
        (1, {"a": {"strength": 1}}, "area of 'a' is missing"),
        (1, {"a": {"area": 0, "strength": 1}}, "area of 'a' is 0"),
        (1, {"a": {"area": WIRE, "strength": 1}}, "give a number above 0"),
        (1, {"a": {"area": 1}}, "strength of 'a' is missing"),
        (1, {"a": {"area": 1, "strength": Normal(-3, 1)}}, "must be above 0"),
        (1, {"a": {"area": 1, "strenght": 1}}, "Did you mean 'strength'"),
    ],
)
def test_bad_bundles_are_refused(load, members, message):
    with pytest.raises(InputError, match=message):
        LoadSharing(load, members)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: wires(2, 1, dependence="indepedent"), "Did you mean 'independent'"),
        (lambda: wires(2, 1).analyze(method="form"), "'exact' or 'sampling'"),
        (lambda: two_bars().analyze(method="sampling"), "only shared"),
        (lambda: wires(2, 1, 1).analyze(method="sampling"), "nothing to sample"),
        (lambda: two_bars().forces(["bar3"]), "no member 'bar3'"),
        (lambda: two_bars().forces("bar1"), "list or set"),
        (lambda: two_bars().forces(["bar1", "bar2"]), "has collapsed"),
    ],
)
def test_bad_requests_are_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()
