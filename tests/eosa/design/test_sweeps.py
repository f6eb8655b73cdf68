import pickle
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from design_models import entropy, series

from eosa import AnalysisWarning, ConvergenceError, InputError
from eosa.design import UnattainableError, sweep

HOLD = {"hold": "b", "reliability": 0.81, "bounds": (0, 1)}


def test_several_parameters_make_a_grid_whose_last_changes_fastest():
    table = sweep(series, {"a": [0.5, 0.9], "b": (b for b in (0.8, 1))}, measures={"sum": "a + b"})
    assert (table["a"], table["b"], len(table)) == ((0.5, 0.5, 0.9, 0.9), (0.8, 1, 0.8, 1), 4)
    assert table["reliability"] == pytest.approx([0.4, 0.5, 0.72, 0.9])
    assert table["robustness"] == pytest.approx([entropy(4, 1, 1), 0, entropy(8, 18, 2), 0])
    assert list(table.to_records()[0]) == ["a", "b", *table.measures]
    assert table.measures[-1] == "sum" and pickle.loads(pickle.dumps(table)) == table


@pytest.mark.parametrize("search", [{"bounds": (0, 1)}, {"start": 0.3}])
def test_the_held_parameter_follows_the_closed_form_at_a_few_analyses_a_point(search):
    calls, values = [], np.linspace(0.82, 1, 640)
    table = sweep(lambda g: calls.append(g) or series(g), {"a": values}, hold="b", reliability=0.81, **search)
    assert table["b"] == pytest.approx(0.81 / values, rel=1e-10)
    assert table.held == "b" and len(calls) < 6 * len(values)


def test_an_executor_gives_the_same_numbers():
    values = {"a": np.linspace(0.7, 1, 100)}
    with pytest.warns(AnalysisWarning), ThreadPoolExecutor(2) as executor:
        assert sweep(series, values, **HOLD, executor=executor) == sweep(series, values, **HOLD)


def test_an_unattainable_point_keeps_its_row_and_is_reported():
    with pytest.warns(AnalysisWarning, match=r"1 of 2 points have no answer\. At a = 0\.5: .* 0 to 0\.5"):
        table = sweep(series, {"a": [0.5, 0.9]}, **HOLD)
    assert table["b"] == (None, pytest.approx(0.9)) and table["redundancy"][0] is None
    assert "unattainable" in table["note"][0] and table["note"][1] is None


def test_a_sweep_without_any_answer_is_an_error():
    with pytest.raises(UnattainableError, match=r"No point of the sweep has an answer\. At a = 0\.5"):
        sweep(series, {"a": [0.5, 0.6]}, **HOLD)


def test_reservations_and_failures_to_converge_stay_with_their_points():
    def doubtful(given):
        if given["x"] == 0:
            raise ConvergenceError("Stuck.")
        warnings.warn(f"Doubt {given['x']:g}.", AnalysisWarning, stacklevel=1)
        return {"reliability": 0.9, "method": "sampling", "interval": [0.09, 0.11]}

    with pytest.warns(AnalysisWarning) as raised:
        table = sweep(doubtful, {"x": range(7)})
    assert table["note"] == ("Stuck.", *(f"Doubt {x}." for x in range(1, 7)))
    assert table["interval"][1] == (0.09, 0.11) and "redundancy" not in table.columns
    assert tuple(str(each.message) for each in raised) == table.warnings
    assert table.warnings[1] == "At x = 1: Doubt 1." and "3 further" in table.warnings[-1]


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        ({}, {}, "as a dict"),
        ({"a": []}, {}, "list of numbers"),
        ({"a": 0.9}, {}, "list of numbers"),
        ({"a": [float("inf")]}, {}, "finite number"),
        ({"a": [0.9], "b": [0.5, 2]}, {}, "At a = 0.9, b = 2: A reliability must"),
        ({"a": [0.9]}, {"reliability": 0.9}, "need a parameter to hold"),
        ({"a": [0.9]}, {"hold": "b", "bounds": (0, 1)}, "Give the reliability to hold"),
        ({"b": [0.9]}, HOLD, "named twice"),
    ],
)
def test_bad_input_is_refused(values, options, message):
    with pytest.raises(InputError, match=message):
        sweep(series, values, **options)


def test_a_parameter_that_changes_nothing_is_pointed_out():
    with pytest.warns(AnalysisWarning, match="No figure changes with 'idle'"):
        table = sweep(series, {"a": [0.5, 0.9], "b": [0.5], "idle": [1, 2]})
    assert len(table.warnings) == 1
    assert not sweep(series, {"a": [0.5], "b": [0.5], "area": [1, 2]}, measures=["2 * area"]).warnings
