import math

import pytest

from eosa import InputError
from faulttree.formats.document import parse_document
from faulttree.formats.limit_states import read_limit_states

MODEL = """\
fails_when = "g"
[constants]
w = 5
[variables]
R = { distribution = "normal", mean = "2 * w", cov = 0.2, label = "Strength" }
S = { distribution = "normal", mean = 4, std = 1 }
[limit_states]
g = "R - S"
"""
NORMAL = '"normal", mean = 4, std = 1'


def read(text):
    return read_limit_states(parse_document(text, file="m.toml"))


@pytest.mark.parametrize(
    "table",
    [
        "R.S = 0.5",
        "S = { R = 0.5 }",
        "matrix = [[1, 0.5], [0.5, 1]]",
        'variables = ["S", "R"]\nmatrix = [[1, "1/2"], [0.5, 1]]',
    ],
)
def test_correlations_in_each_form(table):
    result = read(f"{MODEL}[correlations]\n{table}").analyze(method="form", check=False)
    assert result.betas["g"] == pytest.approx(6 / math.sqrt(3))


@pytest.mark.parametrize(
    "table",
    [
        '"Lognormal", mean = 4, cov = 0.1',
        '"gumbel", mean = 4, std = 1',
        '"uniform", lower = 3, upper = "w"',
        '"weibull", shape = 1, scale = 4',
        '"exponential", mean = 4',
        '"gamma", shape = 2, scale = 2',
        '"beta", alpha = 2, beta = 2, lower = 0, upper = 8',
    ],
)
def test_each_distribution(table):
    assert read(MODEL.replace(NORMAL, table)).variables["S"].mean == pytest.approx(4)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("std = 1", "std = 0", "'S'.*standard deviation.*line 6"),
        ("std = 1", "stdev = 1", "Did you mean 'std'.*line 6"),
        (NORMAL, '"lognormal", mean = -4, std = 1', "mean of a lognormal.*line 6"),
        (NORMAL, '"gumble", mean = 4, std = 1', "Did you mean 'gumbel'"),
        (NORMAL, '"uniform", lower = 1', "'upper' is missing"),
        (f"{{ distribution = {NORMAL} }}", "4", "not a distribution"),
        ('distribution = "normal", mean = 4', "mean = 4", "'distribution' is missing"),
        ("R - S", "R - T", "'T', an unknown name.*line 8"),
        ("R - S", "erf(R)", "unknown function 'erf'.*line 8"),
        ("R - S", "R.__class__", "__class__.*line 8"),
        ('"R - S"', "3", "text.*line 8"),
        ('g = "R - S"', "", r"at least one entry under \[limit_states\]"),
        ('fails_when = "g"', 'fails_when = "g | h"', "limit state 'h'.*line 1"),
        ("w = 5", "w = 5\nS = 1", "both a variable and a constant"),
        ('- S"', '- S"\n[correlations]\nR.S = 2', "from -1 to 1.*correlations"),
        ('- S"', '- S"\n[correlations]\nR.T = 0.5', "unknown variable 'T'"),
        ('- S"', '- S"\n[correlations]\n"R,S" = 0.5', "first.second"),
        ('- S"', '- S"\n[correlations]\nmatrix = [[1, 0.5], [0.4, 1]]', "symmetric"),
        ('- S"', '- S"\n[correlations]\nmatrix = [1, 0.5]', "2 rows"),
    ],
)
def test_errors_name_cause_and_place(old, new, words):
    with pytest.raises(InputError, match=words):
        read(MODEL.replace(old, new))
