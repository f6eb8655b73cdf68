"""Timing a whole process, for the benchmarks. Needs a Unix, for the process's peak memory."""

import os
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Run:
    status: int
    output: bytes
    seconds: float
    cpu_seconds: float
    megabytes: float


def run(command: Sequence[str], cap: float = 120) -> Run:
    """Run a command, and kill it after `cap` seconds."""
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        timer = threading.Timer(cap, process.kill)
        timer.start()
        output = process.stdout.read()
        timer.cancel()
        timer.join()
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Run(
        process.returncode, output, time.perf_counter() - start, usage.ru_utime + usage.ru_stime, megabytes
    )
