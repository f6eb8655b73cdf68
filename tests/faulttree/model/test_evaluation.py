import math
import pickle
import random
import re
import subprocess

import numpy as np
import pytest
from scipy import linalg, stats

from eosa.errors import InputError
from faulttree.model import TIME, Event, Expression, LogicModel, Parameter, laws
from faulttree.model.evaluation import check
from faulttree.model.expressions import ARITIES, DEVIATES
from faulttree.model.sampling import Sampler

ONE_ARGUMENT = "acos asin atan cos cosh exp log log10 sin sinh tan tanh sqrt ceil floor"
# Operator, arguments, and the value by hand or from the standard library.
CASES = [
    *((name, (0.3,), getattr(math, name)(0.3)) for name in ONE_ARGUMENT.split()),
    ("neg", (2,), -2),
    ("abs", (-2,), 2),
    ("add", (1, 2, 4), 7),
    ("sub", (8, 2, 1), 5),
    ("mul", (2, 3, 4), 24),
    ("div", (24, 2, 3), 4),
    ("mod", (-7, 3), -1),
    ("pow", (2, 5), 32),
    ("min", (3, 1, 2), 1),
    ("max", (1, 3, 2), 3),
    ("mean", (1, 2, 6), 3),
    ("not", (0,), 1),
    ("and", (1, 0), 0),
    ("or", (0, 2), 1),
    *(
        (name, (2, 2), value)
        for name, value in {"eq": 1, "df": 0, "lt": 0, "gt": 0, "leq": 1, "geq": 1}.items()
    ),
    *(
        (name, (1, 2), value)
        for name, value in {"eq": 0, "df": 1, "lt": 1, "gt": 0, "leq": 1, "geq": 0}.items()
    ),
    ("ite", (0, 1, 2), 2),
    ("switch", (0, 1, 1, 2, 1, 3, 4), 2),
    ("exponential", (0.1, 5), 1 - math.exp(-0.5)),
    ("GLM", (0.1, 1, 3, 0.5), 0.25 - (1 - 0.4) / 4 * math.exp(-2)),
    ("GLM", (0.1, 0, 0, 5), 0.1),
    ("Weibull", (10, 2, 5, 25), 1 - math.exp(-4)),
    ("Weibull", (10, 2, 5, 3), 0),
    ("periodic-test", (0.01, 20, 5, 3), 1 - math.exp(-0.03)),
    ("periodic-test", (0.01, 20, 5, 45), 1 - math.exp(-0.2)),
    ("periodic-test", (0.01, 20, 5, 47), 1 - math.exp(-0.02)),
]


def sampler(size=1000, time=None):
    return Sampler(size, np.random.default_rng(1), time)


@pytest.mark.parametrize(("name", "arguments", "expected"), CASES)
def test_operators_on_numbers_and_on_samples(name, arguments, expected):
    assert Expression(name, *arguments).value() == pytest.approx(expected, rel=1e-13)
    sampled = Expression(name, *(laws.uniform(value, value) for value in arguments))
    assert sampler(3).value(sampled) == pytest.approx([expected] * 3, rel=1e-13)


def test_the_cases_cover_every_operator():
    assert {name for name, *_ in CASES} == set(ARITIES) - set(DEVIATES) - {"pi", "system-mission-time"}
    assert (Expression("pi") * TIME).value(2) == math.tau


@pytest.mark.parametrize(
    ("law", "time", "down", "up"),
    [
        (laws.exponential(1e-20), 1, 1e-20, 1),
        (laws.exponential(1), 100, 1, math.exp(-100)),
        (1 - Expression("exp", -1e-20 * TIME), 1, 1e-20, 1),
        (1 - Parameter("r", 1e-30), None, 1, 1e-30),
        (laws.repairable(1e-20, 1), 1e-3, -1e-20 * math.expm1(-1e-3), 1),
        (laws.repairable(1, 1e-20), 1000, 1, 1e-20),
        (laws.weibull(scale=1, shape=2), 1e-10, 1e-20, 1),
        (laws.weibull(scale=1, shape=2), 1e200, 1, 0),
        # To first order: failures since the last test, and those of the period before still in repair.
        (laws.periodic_test(1e-20, 100, repair_rate=1), 1e9 + 2, 1e-20 * (2 + 100 * math.exp(-2)), 1),
    ],
)
def test_both_sides_keep_their_precision(law, time, down, up):
    assert Event("a", law).chances(time) == pytest.approx((down, up), rel=1e-9, abs=0)
    assert Event("a", 1 - law).chances(time) == pytest.approx((up, down), rel=1e-9, abs=0)


@pytest.mark.parametrize("repair_rate", [0.003, 0.01, 0.2])
def test_a_tested_component_follows_its_markov_chain(repair_rate):
    # States: available, failed unnoticed, in repair. Expected from scipy's matrix exponential.
    rate, breaks, coverage, restart = 0.01, 0.1, 0.8, 0.05
    flows = [[-rate, rate, 0], [0, 0, 0], np.array([1 - restart, restart, -1]) * repair_rate]
    found = np.array([0, 1 - coverage, coverage])
    test = np.array([[1 - breaks, 0, 0] + breaks * found, found, [0, 0, 1]])
    state = np.array([1, 0, 0]) @ linalg.expm(np.array(flows) * 10)
    for span in (30, 30, 30, 7):
        state = state @ test @ linalg.expm(np.array(flows) * span)
    law = laws.periodic_test(
        rate,
        30,
        first_test=10,
        repair_rate=repair_rate,
        test_failure=breaks,
        coverage=coverage,
        bad_restart=restart,
    )
    assert Event("a", law).chances(107) == pytest.approx((1 - state[0], state[0]), rel=1e-10)


@pytest.mark.scram
def test_built_ins_and_means_agree_with_scram(tmp_path):
    draw = random.Random(5)
    cases = [("lognormal-deviate", -3, 1), ("lognormal-deviate", 0.01, 3, 0.95), ("beta-deviate", 2, 50)]
    for time in [100, 105, 110, 300, 305, 310, *(draw.uniform(0, 2000) for _ in range(20))]:
        rate, share = draw.uniform(1e-4, 1e-2), draw.uniform(0, 0.3)
        repair = draw.choice([rate, 0.002, 0.05])
        cases += [
            ("periodic-test", rate, 200, 100, time),
            ("periodic-test", rate, repair, 200, 100, time),
            *(("periodic-test", rate, 0.02, repair, 200, 100, share, 10, x, 0.7, 0.1, time) for x in (0, 1)),
            ("GLM", share, rate, repair, time),
            ("Weibull", 500, 1 + share, 150, time),
        ]
    text = ""
    for i, (name, *values) in enumerate(cases):
        law = f"<{name}>" + "".join(f'<float value="{value}"/>' for value in values) + f"</{name}>"
        text += f'<define-basic-event name="e{i}">{law}</define-basic-event>'
        text += f'<define-gate name="g{i}"><basic-event name="e{i}"/></define-gate>'
    path = tmp_path / "laws.xml"
    path.write_text(f'<opsa-mef><define-fault-tree name="t">{text}</define-fault-tree></opsa-mef>')
    report = subprocess.run(
        ["scram", "--probability", "true", path], capture_output=True, text=True, check=True
    )
    theirs = dict(re.findall(r'<sum-of-products name="g(\d+)"[^>]*probability="([^"]*)"', report.stdout))
    expected = [float(theirs[str(i)]) for i in range(len(cases))]
    assert [Expression(*case).value() for case in cases] == pytest.approx(expected, rel=1e-5)


SIGMA = math.log(3) / stats.norm.ppf(0.95)


@pytest.mark.parametrize(
    ("deviate", "reference"),
    [
        (laws.uniform(1, 4), stats.uniform(1, 3)),
        (laws.normal(2, 0.5), stats.norm(2, 0.5)),
        (laws.lognormal(0.01, 3), stats.lognorm(SIGMA, scale=0.01 * math.exp(-(SIGMA**2) / 2))),
        (Expression("lognormal-deviate", -3, 0.5), stats.lognorm(0.5, scale=math.exp(-3))),
        (laws.gamma(2, 3), stats.gamma(2, scale=3)),
        (laws.beta(2, 5), stats.beta(2, 5)),
        (
            laws.histogram([0, 1, 2, 5], [1, 0, 3]),
            stats.rv_histogram(([1, 0, 3], [0, 1, 2, 5]), density=False),
        ),
    ],
)
def test_a_deviate_has_its_mean_and_one_sample_in_each_slice(deviate, reference):
    assert deviate.value() == pytest.approx(reference.mean())
    slices = np.floor(reference.cdf(sampler(200).value(deviate)) * 200)
    assert sorted(slices) == list(range(200))


def test_a_shared_deviate_or_name_is_one_draw_and_others_are_independent():
    x = laws.uniform(0, 1)
    assert not sampler().value(x - x).any()
    assert not sampler().value(Parameter("p", laws.uniform(0, 1)) - Parameter("p", laws.uniform(0, 1))).any()
    assert sampler().value(x - laws.uniform(0, 1)).var() == pytest.approx(1 / 6, rel=0.15)
    with pytest.raises(InputError, match="parameter 'p' is defined twice"):
        sampler().value(Parameter("p", x) - Parameter("p", 0.5))


def test_only_the_chosen_branch_must_be_defined():
    guarded = Expression("ite", TIME, 1 / TIME, 7)
    assert (guarded.value(0), guarded.value(4)) == (7, 0.25)
    x = laws.uniform(-1, 1)
    root = Expression("sqrt", x)
    assert sampler().value(Expression("ite", Expression("gt", x, 0), root, 0)).mean() == pytest.approx(
        1 / 3, 1e-2
    )
    for hidden in (root, Expression("gt", root, 0), Expression("ite", root, 1, 2), root**0):
        with pytest.raises(InputError, match="no value in some samples"):
            sampler().value(hidden)


def test_samples_out_of_range_are_moved_and_marked():
    draws = sampler(100)
    down, up = draws.chances(Event("a", laws.uniform(0, 1.25)))
    assert (down.max(), up.min(), draws.moved.sum()) == (1, 0, 20)
    assert list(draws.offenders) == ["Event 'a' has probability"]


def test_deep_expressions_evaluate_and_pickle():
    value = Parameter("start", 0)
    for _ in range(5000):
        value = value + 1
    assert pickle.loads(pickle.dumps(value)).value() == 5000


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Expression("weibull", 1, 1, 1, 1), "Did you mean 'Weibull'"),
        (lambda: Expression("periodic-test", 1), "takes 4 or 5 or 11"),
        (lambda: Expression("switch", 1, 2), "an odd number"),
        (lambda: TIME + math.nan, "not a finite number"),
        (
            lambda: Parameter("p", 1 / (TIME - 1), place="f, line 2").value(1),
            r"'p': 'div' has no finite.*line 2",
        ),
        (lambda: Expression("log", 0).value(), "'log' has no finite value"),
        (lambda: laws.exponential(-1).value(1), "failure rate of 'exponential' is -1.0"),
        (lambda: laws.lognormal(0.1, 0.5).value(), "error factor"),
        (lambda: laws.uniform(2, 1).value(), "lower bound 2.0 above"),
        (lambda: laws.histogram([0, 2, 1], [1, 1]).value(), "do not rise"),
        (lambda: laws.histogram([0, 1], [1, 1]), "2 bounds and 2 weights"),
        (lambda: laws.periodic_test(1, 5, repair_rate=1, duration=6).value(1), "longer than"),
        (lambda: laws.periodic_test(1, 5, coverage=0.5), "needs a repair_rate"),
        (lambda: Event("a", TIME * 0.1).chances(20), "'a' has probability 2.0 at time 20"),
        (lambda: Event("a", Expression("ite", TIME, 0, 1)).chances(), "depends on time"),
        (
            lambda: check(LogicModel.collect({"t": Event("a", laws.weibull(scale=0, shape=1))})),
            "'a': the scale",
        ),
    ],
)
def test_bad_expressions_are_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()
