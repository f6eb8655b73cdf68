"""A Dask cluster as an executor for independent work."""

from __future__ import annotations

import logging
import math
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from importlib import metadata
from typing import Any

from eosa.budget import checkpoint, current_budget
from eosa.errors import InputError, ResourceError

__all__ = ["connect"]


@contextmanager
def connect(address: str, *, timeout: float = 10.0) -> Iterator[Executor]:
    """Give an executor that runs tasks on a dask.distributed cluster, for the length of a ``with`` block.

    The scheduler and its workers need this package too. The tasks of a worker that dies go to the others.
    Leaving the block cancels unfinished tasks, and leaves the cluster running.

    Parameters
    ----------
    address
        The scheduler's, such as ``"tcp://127.0.0.1:8786"``.
    timeout
        Seconds to wait for the scheduler to answer, and then for it to have a worker.

    Raises
    ------
    InputError
        If the ``dask`` extra is not installed, no scheduler answers, it has no worker, or a worker has
        another version of this package.
    ResourceError
        If the scheduler is lost while tasks are running.

    Examples
    --------
    >>> with connect("tcp://127.0.0.1:8786") as executor:  # doctest: +SKIP
    ...     analysis = model.analyze(executor=executor)
    """
    # Dask would answer an empty address by starting a cluster of its own.
    if not isinstance(address, str) or not address.strip():
        raise InputError(f"The scheduler's address is {address!r}; give one such as tcp://127.0.0.1:8786.")
    if not (isinstance(timeout, int | float) and 0 < timeout < math.inf):
        raise InputError(f"The timeout is {timeout!r}; give a positive number of seconds.")
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "A scheduler needs dask.distributed; install it with: pip install distributed."
        ) from None
    try:
        client = Client(address, timeout=_patience(timeout), set_as_default=False)
    except (OSError, ValueError) as error:
        checkpoint("connecting to the scheduler")
        raise InputError(
            f"No Dask scheduler answers at {address!r} ({str(error).rstrip('.')}). Start one with "
            "'dask scheduler' and give the address that it prints.",
            value=address,
        ) from None
    try:
        _check_workers(client, address, timeout)
        yield client.get_executor(pure=False)
    except ResourceError as error:
        if client.status == "running":
            raise
        raise ResourceError(f"The scheduler at {address!r} was lost before the work was done.") from error
    finally:
        _close(client)


def _close(client: Any) -> None:
    """Close a client. One that is trying to reconnect would log a traceback for being interrupted."""
    log = logging.getLogger("distributed.client")
    before = log.disabled
    log.disabled = before or client.status != "running"
    try:
        client.close()
    finally:
        log.disabled = before


def _patience(timeout: float) -> float:
    return max(min(timeout, current_budget().seconds_left()), 0.01)


def _check_workers(client: Any, address: str, timeout: float) -> None:
    try:
        client.wait_for_workers(1, timeout=_patience(timeout))
    except TimeoutError:
        checkpoint("waiting for a worker")
        raise InputError(
            f"The scheduler at {address!r} has no worker. Start one with 'dask worker {address}'.",
            value=address,
        ) from None
    ours = _version()
    for worker, theirs in client.run(_version, on_error="return").items():
        # A worker that cannot be reached is dying, and the scheduler will do without it.
        if theirs != ours and not isinstance(theirs, OSError):
            found = "cannot import it" if isinstance(theirs, Exception) else f"has {theirs}"
            raise InputError(
                f"This is faulttree {ours}, but the worker at {worker} {found}. Install the same version "
                "on every machine.",
                value=address,
            )


def _version() -> str:
    try:
        return metadata.version("faulttree")
    except metadata.PackageNotFoundError:
        return "from a source tree"
