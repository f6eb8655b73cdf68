"""Tasks that other processes can import, and executors to run them on."""

import contextlib
import multiprocessing
import os
import time
import warnings
from concurrent.futures import Executor, ProcessPoolExecutor
from pathlib import Path

import pytest

from eosa.budget import checkpoint, current_budget
from eosa.errors import AnalysisWarning, InputError


def process_pool(workers=2):
    """Spawned workers inherit nothing, as on another machine."""
    return ProcessPoolExecutor(workers, mp_context=multiprocessing.get_context("spawn"))


def local_cluster(workers, **options):
    """A Dask cluster that listens on loopback only."""
    return pytest.importorskip("distributed").LocalCluster(
        host="127.0.0.1",
        protocol="tcp://",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        n_workers=workers,
        threads_per_worker=1,
        **options,
    )


class Counting(Executor):
    """Counts what really goes to an executor."""

    def __init__(self, inner):
        self.inner, self.submitted = inner, 0

    def submit(self, function, /, *arguments):
        self.submitted += 1
        return self.inner.submit(function, *arguments)


class Fatal(Counting):
    """Kills the worker that first takes up the fifth task."""

    def __init__(self, inner, marker):
        super().__init__(inner)
        self.marker = marker

    def submit(self, function, /):
        return super().submit(die_once, self.marker if self.submitted == 4 else None, function)


def die_once(marker, function):
    if marker is not None:
        with contextlib.suppress(FileExistsError):
            Path(marker).touch(exist_ok=False)
            os._exit(1)
    return function()


def die(task):
    os._exit(1)


def limits(task):
    budget = current_budget()
    return budget.max_memory, budget.jobs, budget.max_nodes, budget.seconds_left()


def grumble(number):
    warnings.warn(f"Task {number} has doubts.", AnalysisWarning, stacklevel=1)
    if number < 0:
        raise InputError(f"Task {number} is wrong.", place="line 3", element=number)
    return 10 // number


def dawdle(task):
    for _ in range(6000):
        checkpoint("dawdling")
        time.sleep(0.01)
    raise AssertionError("nothing stopped this task")
