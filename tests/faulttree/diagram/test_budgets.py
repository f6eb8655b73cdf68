"""Running out, being interrupted and sharing between threads all leave a system usable."""

import contextlib
import random
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import faulttree as ft


def tangle(events, seed=0, engine="native"):
    """Random triples have no good variable order: 40 events take a moment, and 150 never finish."""
    chooser = random.Random(seed)
    sets = [chooser.sample(range(events), 3) for _ in range(2 * events)]
    return ft.System.from_cut_sets(sets, 0.05, engine=engine), {frozenset(cut) for cut in sets}


def everything(system):
    modes = system.modes()
    return (
        system.failure_probability(),
        modes.robustness(),
        modes.failure.count(),
        (modes.failure & modes.where('"1" ^ "2"')).probability(),
        system.minimal_path_sets().filter(max_order=20).count(),
        system.importance()[3].fussell_vesely,
        next(iter(modes.failure)).probability,
    )


@pytest.mark.parametrize(
    ("budget", "words"),
    [
        ({"max_nodes": 5000}, "5,000 nodes"),
        ({"max_memory": "40M"}, "40 MB"),
        ({"timeout": 0.1}, "Time ran out"),
    ],
)
def test_a_hopeless_build_runs_out_and_says_of_what(budget, words):
    system, sets = tangle(150)
    with pytest.raises(ft.ResourceError, match=words), ft.Budget(**budget):
        system.failure_probability()
    assert set(system.truncated_cut_sets(max_order=3)) == sets


def test_the_deadline_reaches_into_pyeda():
    pytest.importorskip("pyeda")
    with pytest.raises(ft.ResourceError, match="Time ran out"), ft.Budget(timeout=0.1):
        tangle(150, engine="pyeda")[0].failure_probability()


def test_budgets_that_run_out_at_random_points_change_no_later_answer():
    chooser, stopped = random.Random(1), 0
    expected = everything(tangle(30)[0])
    for _ in range(40):
        system, sets = tangle(30)
        limits = [
            {"max_nodes": int(2 ** chooser.uniform(3, 16))},
            {"max_memory": int(2 ** chooser.uniform(20, 23))},
            {"timeout": 10 ** chooser.uniform(-4, -1.5)},
        ]
        try:
            with ft.Budget(jobs=chooser.randint(1, 3), **chooser.choice(limits)):
                everything(system)
        except ft.ResourceError:
            stopped += 1
        assert set(system.minimal_cut_sets()) == sets
        assert system.modes().failure.count() == expected[2]
        assert system.failure_probability() == pytest.approx(expected[0], rel=1e-12)
    assert stopped > 10


def test_results_are_the_same_to_the_last_bit_on_any_number_of_threads():
    results = []
    for jobs in (1, 2, 5):
        with ft.Budget(jobs=jobs):
            diagram = tangle(38)[0].diagram()
            results.append((diagram.order(), diagram.masses([0.05] * 38, [0.95] * 38)))
    assert results[0] == results[1] == results[2]


def test_threads_share_one_system():
    system = tangle(30)[0]
    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(everything, [system] * 4)) == {everything(tangle(30)[0])}


def test_ctrl_c_stops_a_build_while_other_threads_run():
    """The timer can fire only if the build has let go of the GIL."""
    timer = threading.Timer(0.2, signal.raise_signal, [signal.SIGINT])
    system = tangle(150)[0]
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt), ft.Budget(timeout=60, max_memory="2G"):
            timer.start()
            system.failure_probability()
    finally:
        signal.signal(signal.SIGINT, previous)


def test_long_work_reports_progress():
    said = []
    with contextlib.suppress(ft.ResourceError), ft.Budget(timeout=0.4, progress=said.append):
        tangle(150)[0].failure_probability()
    assert "building the diagram" in said


def test_an_inner_budget_cannot_loosen_an_outer_one():
    with ft.Budget(max_memory="10M", jobs=1), ft.Budget(max_memory="1G", max_nodes=7) as inner:
        assert (inner.memory(), inner.threads(), inner.max_nodes) == (10 * 2**20, 1, 7)


@pytest.mark.parametrize(
    "budget", [{"max_memory": "lots"}, {"max_memory": 500}, {"timeout": 0}, {"jobs": 1.5}]
)
def test_a_bad_budget_is_refused(budget):
    with pytest.raises(ft.InputError, match=str(*budget.values())):
        ft.Budget(**budget)


def test_certain_events_are_folded_when_only_the_probability_is_wanted():
    system, sets = tangle(150)
    first = min(sets, key=sorted)
    settled = system.with_probabilities({name: 0 for name in system.components if name not in first})
    with ft.Budget(max_nodes=100):
        assert settled.failure_probability() == pytest.approx(0.05**3)
        assert settled.with_probabilities({min(first): 1}).failure_probability() == pytest.approx(0.05**2)
        with pytest.raises(ft.ResourceError):
            system.with_probabilities({min(first): 1}).failure_probability()
