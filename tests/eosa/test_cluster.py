"""Connecting to a Dask scheduler. tests/faulttree/test_executors.py does real work on one."""

import socket
import sys
import threading
import time

import pytest
from remote_work import local_cluster

from eosa import InputError, ResourceError, connect
from eosa.parallel import run_all


def refusal(address, **options):
    with pytest.raises(InputError) as error, connect(address, **options):
        pass
    return str(error.value)


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "pip install distributed" in refusal("tcp://127.0.0.1:0")


@pytest.mark.parametrize("address", [None, "", " ", 8786])
def test_an_address_is_needed(address):
    assert "give one such as" in refusal(address)


def test_an_address_at_which_nothing_listens_is_refused():
    pytest.importorskip("distributed")
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        assert f"No Dask scheduler answers at {address!r}" in refusal(address, timeout=0.2)
        assert "No Dask scheduler answers" in refusal(address.replace("tcp", "pigeon"), timeout=0.2)
        assert "positive number" in refusal(address, timeout=0)


def test_a_scheduler_without_workers_is_refused():
    with local_cluster(0, processes=False) as cluster:
        assert "has no worker" in refusal(cluster.scheduler_address, timeout=2)


def test_a_worker_of_another_version_is_refused_and_the_cluster_outlives_a_connection(monkeypatch):
    with local_cluster(1, processes=False) as cluster:
        with monkeypatch.context() as patch:
            versions = iter(["2.0", "1.0"])  # ours is asked for first
            patch.setattr(
                "importlib.metadata.version", lambda name: next(versions) if name == "faulttree" else "0"
            )
            assert "This is faulttree 2.0" in refusal(cluster.scheduler_address)
        with connect(cluster.scheduler_address) as executor:
            assert run_all(abs, [-1, -1], executor) == [1, 1]


def test_a_lost_scheduler_is_named_without_a_traceback(caplog):
    with local_cluster(1, processes=False) as cluster:
        address = cluster.scheduler_address
        stop = threading.Timer(0.3, cluster.close)
        with pytest.raises(ResourceError, match="was lost"), connect(address) as executor:
            stop.start()
            run_all(time.sleep, [0.5] * 60, executor)
        stop.join()
    assert not [
        record for record in caplog.records if record.name == "distributed.client" and record.exc_info
    ]
