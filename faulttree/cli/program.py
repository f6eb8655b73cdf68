"""Running one command: its budget, its warnings, its errors and its exit status."""

from __future__ import annotations

import gc
import os
import sys
import warnings
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress

from eosa.budget import Budget
from eosa.errors import AnalysisWarning, InputError, NoAnswerError, ResourceError
from faulttree.cli.commands import parse
from faulttree.cli.printing import complain, prepare_streams
from faulttree.cli.progress import Progress

__all__ = ["main"]

_BAD_INPUT, _NO_ANSWER = 2, 3
_INTERRUPTED, _CLOSED_PIPE = 130, 141  # what a shell reports for SIGINT and SIGPIPE


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command line and return its exit status: 0 done, 2 bad input, 3 no answer."""
    prepare_streams()
    arguments = Namespace()
    try:
        try:
            arguments = parse(sys.argv[1:] if argv is None else argv)
            with _rare_collections(process_ends=argv is None):
                _run(arguments)
        finally:
            sys.stdout.flush()
    except SystemExit as stop:
        return int(stop.code or 0)
    except InputError as error:
        complain(f"error: {error}")
        return _BAD_INPUT
    except (ResourceError, MemoryError) as error:
        complain(f"error: {str(error) if isinstance(error, ResourceError) else 'Memory ran out.'}")
        complain(_advice(arguments))
        return _NO_ANSWER
    except NoAnswerError as error:
        complain(f"error: {error}")
        return _NO_ANSWER
    except KeyboardInterrupt:
        complain("Interrupted.")
        return _INTERRUPTED
    except OSError as error:
        _abandon_output()
        if isinstance(error, BrokenPipeError):
            return _CLOSED_PIPE
        complain(f"error: {error.strerror or error}{f' ({error.filename})' if error.filename else ''}.")
        return _BAD_INPUT
    return 0


def _run(arguments: Namespace) -> None:
    flags = vars(arguments)
    with ExitStack() as stack:
        stack.enter_context(_plain_warnings())
        progress = None if flags.get("quiet") else stack.enter_context(Progress())
        limits = {name: flags.get(name) for name in ("max_memory", "timeout", "jobs")}
        stack.enter_context(Budget(**limits, progress=progress))
        arguments.executor = None
        if flags.get("scheduler"):
            from eosa.cluster import connect

            arguments.executor = stack.enter_context(connect(arguments.scheduler))
        arguments.run(arguments)


@contextmanager
def _plain_warnings() -> Iterator[None]:
    """Show each warning once, as a sentence on standard error."""
    shown = set()

    def show(message: Warning | str, *source: object, **more: object) -> None:
        if str(message) not in shown:
            shown.add(str(message))
            complain(f"warning: {message}")

    with warnings.catch_warnings():
        warnings.simplefilter("always", AnalysisWarning)
        warnings.showwarning = show
        yield


@contextmanager
def _rare_collections(*, process_ends: bool) -> Iterator[None]:
    """Look for reference cycles less often: a model is many small objects that all stay alive."""
    thresholds = gc.get_threshold()
    gc.set_threshold(100_000, 100)
    try:
        yield
    finally:
        if process_ends:
            gc.freeze()  # or the usual thresholds would start a search of every object, for nothing
        gc.set_threshold(*thresholds)


def _advice(arguments: Namespace) -> str:
    flags = vars(arguments)
    steps = ["raise --max-memory or --timeout"]
    if flags.get("engine") == "pyeda":
        steps.append("use --engine native")
    if flags.get("all"):
        steps.append("list fewer with --limit")
    if flags.get("by_failures") and flags.get("max_order") is None:
        steps.append("stop the groups early with --max-order")
    model = flags.get("model")
    if flags.get("each"):
        steps.append("analyse the files one at a time, for advice on each")
        model = None
    if flags.get("method") == "sampling" or (model and model.kind == "limit_states"):
        steps.append("accept a wider interval with --target-cov")
    elif model and model.kind == "levels":
        steps.append("follow fewer levels with --max-depth or --cutoff")
    elif model and model.event_trees and flags.get("top") is None:
        steps.append("take one sequence at a time with --top")
    elif model and model.kind in ("logic", "graph"):
        if flags.get("cut_sets"):
            steps.append("skip the cut sets with --no-cut-sets")
        if flags["command"] in ("analyze", "report") and (
            model.kind == "logic" or hasattr(model.content, "terminals")
        ):
            steps.append("estimate the failure probability with --method sampling")
        other_sets = flags.get("paths") or flags.get("prime_implicants")
        wants_cut_sets = flags.get("cut_sets") or (flags["command"] == "cutsets" and not other_sets)
        if hasattr(model.content, "indeterminacy"):
            steps.append("follow fewer losses with the truss's max_order, in its model file or graph")
        elif model.kind == "logic" and flags.get("truncated") and flags["command"] == "cutsets":
            steps.append("lower --max-order or raise --cutoff")
        elif model.kind == "logic" and wants_cut_sets:
            steps.append("list the likeliest cut sets with 'faulttree cutsets --truncated --max-order N'")
    return "What to try next:\n" + "\n".join(f"  - {step}" for step in steps)


def _abandon_output() -> None:
    """Keep Python from trying again, at exit, to write what standard output would not take."""
    with suppress(OSError, ValueError):
        try:
            sys.stdout.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
