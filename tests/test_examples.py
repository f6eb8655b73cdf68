"""Every script in examples/ runs, and finds the papers' figures as they were recomputed independently.

Pile and truss values come from enumerating all modes, the others from closed forms or from a separate FORM.
"""

import contextlib
import functools
import io
import math
import runpy
import warnings
from pathlib import Path
from types import SimpleNamespace

import pytest
from pytest import approx

from eosa import AnalysisWarning

FOLDER = Path(__file__).parent.parent / "examples"
FIGURES = ("entropy", "redundancy", "robustness")


@functools.cache
def script(name):
    with contextlib.redirect_stdout(io.StringIO()) as output, warnings.catch_warnings():
        warnings.simplefilter("error", AnalysisWarning)
        names = runpy.run_path(str(FOLDER / f"{name}.py"), run_name="__main__")
    return SimpleNamespace(**names, output=output.getvalue())


def check_sweep(sweep, expected):
    points = {point[sweep.parameters[0]]: point for point in sweep.to_records()}
    for value, (centre, *figures) in expected.items():
        assert points[value]["centre"] == approx(centre, abs=1e-6)
        assert [points[value][name] for name in FIGURES] == approx(figures, abs=1e-4)


def test_every_script_has_a_test_here_and_a_place_in_the_manual():
    page = (FOLDER.parent / "docs" / "papers.md").read_text(encoding="utf-8")
    for path in FOLDER.glob("*.py"):
        assert f"test_{path.stem}" in globals() and f"examples/{path.name}" in page


def test_piles():
    found = script("piles")
    for count, expected in {
        3: (0.996655, 0, 1.6174),
        4: (0.958002, 0.9062, 2.7579),
        5: (0.933016, 1.6836, 2.5234),
    }.items():
        equal = found.equal[count]
        assert equal.value == approx(expected[0], abs=1e-6)
        assert (equal.redundancy, equal.robustness) == approx(expected[1:], abs=1e-4)
    assert (found.equal[4]["within"], found.equal[5]["within"]) == approx((0.9247, 1.6920), abs=1e-4)
    table = {
        0.930: (0.986786, 1.5651, 1.4794, 1.9716),
        0.940: (0.778922, 2.0719, 1.9795, 3.1454),
        0.9465: (0.582353, 2.1847, 2.0917, 3.3105),
        0.955: (0.194020, 1.7689, 1.6741, 3.0664),
    }
    check_sweep(found.sweep, table)
    assert [peak["corner"] for peak in found.peaks.values()] == approx([0.94657, 0.94679], abs=1e-5)
    assert "0.929: A reliability of 0.99 is unattainable" in found.output and "0.9896" in found.output


def test_truss():
    found = script("truss")
    table = {
        0.9975: (0.998409, 0.2034, 0.1018, 2.1827),
        0.9978: (0.990796, 0.5432, 0.4346, 3.2114),
        0.999: (0.979389, 0.9148, 0.7961, 4.5884),
        0.9993: (0.977381, 0.9688, 0.8500, 4.6471),
        0.9999999: (0.973237, 1.0673, 0.9546, 4.1514),
    }
    check_sweep(found.sweep, table)
    assert found.least.value == approx(0.99**0.25, rel=1e-12)
    assert found.peak["edge"] == approx(0.99931, abs=1e-5)
    assert "1,017    1,017" in found.output


def test_frame():
    found = script("frame")
    paper, reliable, robust, even, sturdiest, lightest = found.designs.values()
    assert paper.robustness == approx(2.1228, abs=1e-4)
    for design in (reliable, robust, even):
        assert sum((mean / 134.9) ** (2 / 3) for mean in design.parameters.values()) == approx(5, rel=1e-4)
    means = list(reliable.parameters.values())
    assert [*means[1:4], *sorted(means[::4])] == approx([123.6, 83.1, 250, 50, 201.8], abs=0.2)
    assert reliable.reliability == approx(0.99887, abs=1e-5) and reliable.robustness == approx(
        1.854, abs=1e-3
    )
    assert list(robust.parameters.values()) == approx([193.1, 112.5, 146.7, 50, 193.1], abs=0.2)
    assert robust.reliability == approx(0.99303, abs=1e-5) and robust.robustness == approx(2.1339, abs=1e-4)
    # The remaining problems have several optima: each result must be feasible and as good as the paper's.
    betas = even.result.betas.values()
    assert min(betas) >= 2.90 and max(betas) - min(betas) < 1e-3
    assert (sturdiest.reliability, lightest.reliability) == approx((0.99534, 0.99534), abs=1e-6)
    assert sturdiest.robustness > 2.1329
    assert lightest["weight"] < 89 and lightest.robustness == approx(1.7, abs=0.1)
    assert "108.24" in found.output


def test_critical_sets():
    rows = {row[0]: row[1:] for row in script("critical_sets").rows}
    assert rows["load 4434"] == approx((0.721187, 0.668993, 0.704172, 0.725524), abs=1e-6)
    assert rows["load 3946"] == approx((0.993657, 0.993600, 0.993614, 0.993658), abs=1e-6)


def test_two_bars():
    found = script("two_bars")
    first, second = found.levels.levels
    assert (first.entropy, second.entropy) == approx((0.00116325, 0.00122610), abs=1e-8)
    figures = second.intact_redundancy, second.collapse_robustness, first.r_i
    assert figures == approx((0.999999, 0.997373, 0.999982), abs=1e-6) and first.r_f == approx(55_750, abs=1)
    assert (found.intact["mild"].central, found.alone["mild"].nominal) == approx((2.357, 1.018), abs=1e-3)
    areas = [(4333.0, 3068.5), (4097.3, 2911.0), (4542.8, 3207.3)]
    for design, expected in zip(found.designs.values(), areas, strict=True):
        assert (design["a1"], design["a2"]) == approx(expected, abs=0.06)
        assert design["secondary_redundancy"] == approx(1, abs=1e-9)
    assert "0.999823" in found.output


@pytest.mark.filterwarnings("error")
def test_girders():
    found = script("girders")
    pratt, braced = found.designs.values()
    assert min(len(girder.components) for girder in found.girders.values()) > 100
    assert found.comparison.comparable and braced.reliability == approx(0.999, abs=1e-12)
    assert found.comparison.ranking("redundancy") == found.comparison.ranking("robustness")
    # A series system of 109 members: all the entropy of its members lies in its status and its failures.
    r, bits = 0.999 ** (1 / 109), lambda p: -p * math.log2(p) - (1 - p) * math.log2(1 - p)
    assert (pratt.value, pratt.redundancy) == approx((r, 0), abs=1e-12)
    assert pratt.robustness == approx((109 * bits(r) - bits(0.999)) / 0.001) and braced.robustness > 10
    assert "The members that matter most: cross-braced" in found.output
