"""Every kind of independent work gives the serial numbers on threads, processes and a Dask cluster."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

import pytest
from command_line import run
from remote_work import Counting, Fatal, dawdle, grumble, local_cluster, process_pool

import faulttree as ft
from eosa import connect, design
from eosa.parallel import run_all

EXAMPLES = Path(ft.__file__).parent / "examples"
TWO_TOPS = """format = 1
[events]
a = { probability = 0.1 }
b = { probability = 0.2 }
c = { probability = 0.3 }
[gates]
first = "a & b | b & c | a & c"
second = "a ^ b ^ c"
"""

pytestmark = pytest.mark.filterwarnings("ignore::eosa.errors.AnalysisWarning")


def example(name):
    return ft.load(EXAMPLES / f"{name}.toml")


def analysis(name, **options):
    return lambda executor: example(name).analyze(executor=executor, **options)


def rare_vote(executor):
    system = ft.System.fails_when("a & b | b & c | a & c", 1e-3)
    return system.estimate_failure_probability(seed=3, executor=executor)


WORK = {
    "sequences": analysis("leak", importance=True),
    "uncertainty": analysis("standby-pumps", time=1000, uncertainty=True, samples=3000),
    "design points": analysis("portal-frame", method="form", sensitivity=True),
    "limit-state samples": analysis("portal-frame", method="sampling", target_cov=0.1),
    "level samples": analysis("loaded-piles", method="sampling", target_cov=0.1),
    "network samples": analysis("bridge", method="sampling"),
    "gate samples": rare_vote,
    "sweep": lambda executor: design.sweep(
        example("piles-5"),
        {"corner": [0.94, 0.945, 0.95]},
        hold="centre",
        reliability=0.99,
        executor=executor,
    ),
    "optimiser starts": lambda executor: design.optimize(
        example("piles-5"),
        {"corner": (0.9, 0.999), "centre": (0.5, 0.999)},
        minimize="4 * corner + centre",
        constraints="reliability >= 0.99",
        starts=2,
        executor=executor,
    ),
}


def figures(result):
    return result.to_json() if isinstance(result, ft.Analysis) else repr(result.to_records())


@cache
def serial(work):
    return figures(WORK[work](None))


@pytest.fixture(scope="module")
def cluster():
    with local_cluster(2) as started:
        yield started


@pytest.fixture(scope="module", params=["threads", "processes", "dask"])
def executor(request):
    if request.param == "dask":
        made = connect(request.getfixturevalue("cluster").scheduler_address)
    else:
        made = ThreadPoolExecutor(2) if request.param == "threads" else process_pool(1)
    with made as entered:
        yield entered


@pytest.mark.parametrize("work", WORK)
def test_work_goes_to_the_executor_and_gives_the_serial_numbers(work, executor):
    counting = Counting(executor)
    result = WORK[work](counting)
    assert counting.submitted > 1
    assert figures(result) == figures(pickle.loads(pickle.dumps(result))) == serial(work)


def test_tops_run_side_by_side_under_the_callers_budget(executor, tmp_path):
    (path := tmp_path / "tops.toml").write_text(TWO_TOPS)
    counting = Counting(executor)
    assert ft.load(path).analyze(executor=counting).record == ft.load(path).analyze().record
    assert counting.submitted == 2
    with pytest.raises(ft.ResourceError, match="budget of 2 nodes"), ft.Budget(max_nodes=2):
        ft.load(path).analyze(executor=executor)


def test_warnings_errors_and_deadlines_cross_a_cluster(cluster):
    with connect(cluster.scheduler_address) as executor:
        with (
            pytest.warns(ft.AnalysisWarning, match="has doubts"),
            pytest.raises(ft.InputError, match="line 3"),
        ):
            run_all(grumble, [1, -1], executor)
        with pytest.raises(ft.ResourceError, match="Time ran out"), ft.Budget(timeout=0.2):
            run_all(dawdle, range(10), executor)
        with ft.Budget(timeout=30):
            assert run_all(lambda task: -task, [1, 2], executor) == [-1, -2]


@pytest.mark.parametrize(
    "words",
    [
        ["analyze", "--each", *sorted(EXAMPLES.glob("*.toml")), "--time", "100"],
        ["compare", EXAMPLES / "cooling.toml", EXAMPLES / "piles-5.toml"],
        ["sweep", EXAMPLES / "piles-5.toml", "--vary", "corner=0.9:0.99:5"],
    ],
    ids=lambda words: words[0],
)
def test_commands_print_the_same_with_a_scheduler(words, cluster):
    before = cluster.scheduler.n_tasks
    assert run(*words, "--json", "--scheduler", cluster.scheduler_address).json == run(*words, "--json").json
    assert cluster.scheduler.n_tasks > before + 1


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.stem)
def test_every_kind_of_model_and_its_analysis_pickle(path):
    model = pickle.loads(pickle.dumps(ft.load(path)))
    made = model.analyze(time=100)
    copy = pickle.loads(pickle.dumps(made))
    assert (copy.to_json(), str(copy)) == (made.to_json(), str(made))
    assert pickle.loads(pickle.dumps(model)).name == model.name  # now with what the analysis has built


def test_a_worker_that_dies_in_mid_run_changes_no_number(cluster, tmp_path):
    marker = tmp_path / "died"
    with connect(cluster.scheduler_address) as executor:
        workers = set(cluster.scheduler.workers)
        assert figures(rare_vote(Fatal(executor, marker))) == serial("gate samples")
    assert marker.exists()
    assert workers - set(cluster.scheduler.workers)
