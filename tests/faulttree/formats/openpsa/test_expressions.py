"""Expected values are the standard's formulas, and those of docs/risk.md for common causes."""

import math

import pytest
from exchange_models import A, B, C, basic, data, fault_tree, num, parameter, read_mef, tag

from eosa.errors import AnalysisWarning, InputError

T = tag("system-mission-time")
YES, NO = tag("bool", value="true"), tag("bool", value="0")


def op(name, *arguments):
    return tag(name, *(item if isinstance(item, str) else num(item) for item in arguments))


def use(name, **attributes):
    return tag("parameter", name=name, **attributes)


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (tag("int", value="-3"), -3),
        (num(" 1.5E-03 "), 0.0015),
        (op("pi"), math.pi),
        (op("sub", 10, 1, 2), 7),
        (op("div", 12, 2, 3), 2),
        (op("mean", op("add", 1, 2), op("mul", 2, 3), op("neg", 3)), 2),
        (op("pow", op("max", 1, 2), op("min", 3, 4)), 8),
        (op("log10", op("abs", -100)), 2),
        (op("mod", 7, 4), 3),
        (op("and", YES, op("not", NO), op("lt", 1, 2), op("df", 1, 2)), 1),
        (op("or", NO, op("geq", 1, 2), op("eq", 1, 2)), 0),
        (op("ite", op("gt", T, 50), 4, 5), 4),
        (op("switch", op("case", NO, 1), op("case", YES, 2), op("case", YES, 3), 4), 2),
        (op("switch", 4), 4),
        (op("exponential", 1e-3, T), 1 - math.exp(-0.1)),
        (op("GLM", 0.1, 0.01, 0.03, T), 0.25 - 0.15 * math.exp(-4)),
        (op("Weibull", 200, 2, 20, T), 1 - math.exp(-0.16)),
        (op("periodic-test", 1e-3, 30, 20, T), 1 - math.exp(-0.02)),
        (op("uniform-deviate", 1, 4), 2.5),
        (op("normal-deviate", 3, 1), 3),
        (op("lognormal-deviate", 1e-3, 3, 0.95), 1e-3),
        (op("lognormal-deviate", -5, 2), math.exp(-3)),
        (op("gamma-deviate", 2, 3), 6),
        (op("beta-deviate", 1, 3), 0.25),
    ],
)
def test_expressions(tmp_path, expression, expected):
    model = read_mef(tmp_path, data(parameter("p", use("q")), parameter("q", expression)))
    assert model.parameters["p"].value(100) == pytest.approx(expected)


def test_a_histogram_says_how_it_is_read(tmp_path):
    with pytest.warns(AnalysisWarning, match="upper bound and a weight"):
        model = read_mef(tmp_path, data(basic("a", op("histogram", 0, op("bin", 0.1, 1), op("bin", 0.5, 3)))))
    assert model.events["a"].chances()[0] == pytest.approx(0.25 * 0.05 + 0.75 * 0.3)


def test_rates_and_small_reliabilities_keep_their_form(tmp_path):
    events = read_mef(
        tmp_path, data(basic("a", op("exponential", 2e-4, T)), basic("b", op("sub", 1, 1e-30)))
    ).events
    assert (events["a"].rate, events["b"].chances()) == (2e-4, (1.0, 1e-30))


def test_a_parameter_is_one_object_and_a_private_one_hides_a_public_one(tmp_path):
    local = fault_tree(parameter("p", 0.5, role="private"), basic("c", use("p")))
    shared = data(basic("a", use("p", unit="float")), basic("b", use("p")), parameter("p", 0.1, unit="float"))
    model = read_mef(tmp_path, local, shared)
    assert model.events["a"].probability is model.events["b"].probability is model.parameters["p"]
    assert model.events["c"].probability is model.parameters["FT.p"]


def test_parameters_and_expressions_nest_to_any_depth(tmp_path):
    chain = [parameter(f"p{n}", use(f"p{n + 1}")) for n in range(3000)]
    last = parameter("p3000", "<neg>" * 3000 + num(0.25) + "</neg>" * 3000)
    assert read_mef(tmp_path, data(basic("a", use("p0")), *chain, last)).events["a"].chances()[0] == 0.25


def test_tests_of_events_are_false_outside_event_trees(tmp_path):
    choice = op("ite", tag("test-initiating-event", name="I"), 0.1, 0.2)
    assert read_mef(tmp_path, data(basic("a", choice))).events["a"].chances()[0] == 0.2


def group(model, *factors, members=A + B + C, total=0.1, **attributes):
    listed = [
        tag("factor", num(item[1]), level=item[0]) if isinstance(item, tuple) else op("factor", item)
        for item in factors
    ]
    content = tag("members", members), op("distribution", total), tag("factors", *listed)
    return tag("define-CCF-group", *content, name="G", model=model, **attributes)


@pytest.mark.parametrize(
    ("definition", "expected"),
    [
        (group("beta-factor", 0.2), [0.08, None, 0.02]),
        (
            group("beta-factor", (3, 0.2)).replace("<factors>", "").replace("</factors>", ""),
            [0.08, None, 0.02],
        ),
        (group("MGL", 0.2, 0.3), [0.08, 0.007, 0.006]),
        (group("MGL", (3, 0.3), (2, 0.2)), [0.08, 0.007, 0.006]),
        (group("MGL", 0.2), [0.08, 0.01, None]),
        (group("alpha-factor", 0.7, 0.2, 0.1), [0.07 / 1.4, 0.02 / 1.4, 0.03 / 1.4]),
        (group("phi-factor", (1, 0.7), 0.2, 0.1), [0.07, 0.02, 0.01]),
    ],
)
def test_common_cause_groups(tmp_path, definition, expected):
    model = read_mef(tmp_path, definition)
    causes = {members: event.chances()[0] for event, members in model.events["a"].group.causes().items()}
    assert [causes.get(tuple("abc"[:size])) for size in (1, 2, 3)] == pytest.approx(expected)


def test_members_take_the_role_of_their_group(tmp_path):
    model = read_mef(tmp_path, fault_tree(group("MGL", 0.2, role="private")), data(basic("a", 0.5)))
    assert model.groups["FT.G"].members == ("FT.a", "FT.b", "FT.c")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (data(basic("x", 1.2)), "'x' has probability 1.2; use a value from 0 to 1"),
        (data(basic("x", use("p")), parameter("p", -10)), "'x' has probability -10"),
        (data(basic("x", op("sub", 1, 1.5))), "'x' has probability -0.5"),
        (data(basic("x", num("NaN"))), "'NaN'; use a finite number"),
        (data(basic("x", num("1e999"))), "finite number"),
        (data(basic("x", num("1e-999"))), "too small"),
        (data(basic("x", num("0_1"))), "finite number"),
        (data(basic("x", num("0,1"))), "use a decimal point"),
        (data(basic("x", tag("float"))), "needs the attribute 'value'"),
        (data(basic("x", tag("int", value="0.5"))), "whole number"),
        (data(basic("x", num(0.1) * 2)), "exactly one expression and has 2"),
        (data(basic("x", op("exponential", -1, T))), "rate -1"),
        (data(basic("x", op("exponential", 1))), "'exponential' has 1 arguments; it takes 2"),
        (data(basic("x", op("weibull", 1, 1, 1, T))), "Did you mean 'Weibull'"),
        (data(basic("x", tag("extern-function", name="f"))), "external functions are not supported"),
        (
            data(basic("x", use("rat")), parameter("rate", 0.1)),
            "parameter 'rat' is not defined. Did you mean",
        ),
        (data(parameter("p", op("neg", use("q"))), parameter("q", use("p"))), "cycle: p -> q -> p"),
        (data(parameter("p", 1), parameter("p", 2)), "Parameter 'p' is defined twice"),
        (data(parameter("p", op("div", 1, 0))), "'p'.*no finite value"),
        (data(parameter("p", op("pow", 9, op("pow", 9, 9)))), "no finite value"),
        (data(parameter("p", op("uniform-deviate", 2, 1))), "uniform-deviate"),
        (data(parameter("p", 1, unit="weeks")), "unit='weeks'"),
        (
            data(parameter("p", 1, unit="hours"), parameter("q", use("p", unit="years"))),
            "in hours, but is used",
        ),
        (data(parameter("p", tag("system-mission-time", unit="years"))), "never converted"),
        (data(parameter("p", op("switch", op("case", YES, 1)))), "<case> is out of place"),
        (data(parameter("p", op("switch", op("case", YES), 1))), "<case> has 1 expressions"),
        (data(parameter("p", op("histogram", 0, 1, 2))), "<float> is out of place"),
        (group("beta-factor", 1.2), "factor 1.2"),
        (group("beta-factor", 0.1, 0.1), "has 2 factors"),
        (group("beta-factor", 0.1, total=2), "probability 2"),
        (group("phi-factor", 0.5, 0.1, 0.1), "sum to 0.7"),
        (group("MGL", (2, 0.1), (2, 0.2)), "two factors for level 2"),
        (group("MGL", (3, 0.1)), "levels 3"),
        (group("MGL", 0.1, members=A), "at least 2 members"),
        (group("MGL", 0.1, members=A + A), "'a' is defined twice"),
        (group("MGL", 0.1) + data(basic("a", 0.1)), "'a' is defined twice"),
        (group("gamma-factor", 0.1), "model='gamma-factor'"),
        (tag("define-CCF-group", tag("members", A, B), name="G", model="MGL"), "exactly one <distribution>"),
    ],
    ids=lambda value: value[:30],
)
def test_bad_input_names_the_cause_the_file_and_the_line(tmp_path, content, message):
    with pytest.raises(InputError, match=message) as caught:
        read_mef(tmp_path, content)
    assert caught.value.place == f"{tmp_path / 'model.xml'}, line 2"
