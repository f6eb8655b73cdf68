"""On any executor, run_all behaves as it does without one."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from remote_work import Counting, dawdle, die, grumble, limits, process_pool

from eosa import AnalysisWarning, Budget, InputError, ResourceError
from eosa.parallel import run_all


@pytest.fixture(scope="module", params=["serial", "threads", "processes"])
def executor(request):
    if request.param == "serial":
        yield None
        return
    with ThreadPoolExecutor(2) if request.param == "threads" else process_pool() as pool:
        yield pool


def test_results_keep_the_order_of_the_tasks(executor):
    assert run_all(abs, range(0, -1000, -1), executor) == list(range(1000))
    assert run_all(abs, [], executor) == []


def test_each_task_gets_the_budget_and_leaves_none_behind(executor):
    with Budget(max_memory="64M", jobs=3, max_nodes=500, timeout=1000):
        seen = run_all(limits, range(4), executor)
    assert {each[:3] for each in seen} == {(2**26, 3, 500)}
    assert all(900 < each[3] <= 1000 for each in seen)
    assert set(run_all(limits, range(4), executor)) == {(None, None, None, float("inf"))}


def test_warnings_reach_the_caller_in_order(executor):
    with pytest.warns(AnalysisWarning) as caught:
        assert run_all(grumble, [1, 2, 5], executor) == [10, 5, 2]
    assert [str(each.message) for each in caught] == [f"Task {n} has doubts." for n in (1, 2, 5)]


def test_the_first_error_is_raised_whole_after_the_warnings_before_it(executor):
    with pytest.warns(AnalysisWarning) as caught, pytest.raises(InputError, match="Task -1") as error:
        run_all(grumble, [1, -1, -2], executor)
    assert (error.value.place, error.value.element) == ("line 3", -1)
    assert [str(each.message) for each in caught] == ["Task 1 has doubts.", "Task -1 has doubts."]


def test_a_fault_in_a_task_is_not_blamed_on_the_executor(executor):
    with pytest.raises(TypeError, match="abs"):
        run_all(abs, ["text"], executor)


def test_a_timeout_stops_running_and_queued_tasks(executor):
    with pytest.raises(ResourceError, match="Time ran out"), Budget(timeout=0.1):
        run_all(dawdle, range(50), executor)
    with Budget(timeout=30):  # less than a task takes when left alone
        assert run_all(abs, [-1], executor) == [1]


def test_an_interrupt_stops_the_threads_at_work():
    started, endings = threading.Event(), []

    def work(task):
        started.set()
        try:
            dawdle(task)
        except ResourceError as error:
            endings.append(str(error))

    def interrupt(doing):
        started.wait()
        raise KeyboardInterrupt

    with ThreadPoolExecutor(1) as pool, pytest.raises(KeyboardInterrupt), Budget(progress=interrupt):
        run_all(work, range(5), pool)
    assert endings == ["The task was cancelled."]


def test_many_small_tasks_travel_together():
    with ThreadPoolExecutor(1) as pool:
        counting = Counting(pool)
        assert len(run_all(abs, range(10_000), counting)) == 10_000
    assert 100 < counting.submitted < 300


def test_what_a_process_pool_cannot_do_is_explained():
    with process_pool(1) as pool:
        with pytest.raises(InputError, match="top level of a module"):
            run_all(lambda task: task, [1], pool)
        with pytest.raises(ResourceError, match=r"BrokenProcessPool.*out of memory"):
            run_all(die, [1], pool)
        with pytest.raises(ResourceError, match="could not finish"):
            run_all(abs, [1], pool)


def test_an_executor_must_be_one():
    with pytest.raises(InputError, match="The executor is 4"):
        run_all(abs, [1], 4)
