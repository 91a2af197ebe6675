"""Against a real scheduler and real worker processes, all on loopback."""

import logging
import os
import socket
import sys

import pytest

from cellwright.analysis.pool import Pool, cluster
from cellwright.scenarios.errors import InputError, NoPlanError
from tests.analysis.studies import jobs
from tests.analysis.studies.clusters import scheduler

pytest.importorskip("distributed")


def test_a_killed_worker_loses_nothing(cluster_address, tmp_path):
    with Pool(scheduler=cluster_address) as pool:
        squares = pool.map(jobs.square_or_die, (tmp_path, os.getpid()), range(200))
    assert squares == [number**2 for number in range(200)]
    assert (tmp_path / "killed").exists()
    assert os.getpid() not in jobs.pids(tmp_path)


def test_errors_cross_from_the_cluster_intact(cluster_address, tmp_path):
    jobs.meet(tmp_path, processes=1)
    with Pool(scheduler=cluster_address) as pool, pytest.raises(NoPlanError, match="M1 is overloaded"):
        pool.map(jobs.trouble_in_workers, (tmp_path, os.getpid(), "no plan"), range(5))


def test_a_scheduler_with_no_workers_is_reported(monkeypatch):
    monkeypatch.setattr(cluster, "FIRST_WORKER_SECONDS", 0.2)
    with scheduler() as started, pytest.raises(InputError, match="has no workers"):
        Pool(scheduler=started.scheduler_address).map(jobs.process_id, None, [1])


def test_a_scheduler_that_cannot_be_reached_is_reported(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as deaf, pytest.raises(InputError, match="cannot reach a Dask scheduler"):
        deaf.bind(("127.0.0.1", 0))
        Pool(scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}").map(jobs.process_id, None, [1])


def test_a_scheduler_that_stops_is_reported_without_a_traceback(monkeypatch, caplog):
    monkeypatch.setattr(cluster.Cluster, "_check_workers", lambda _: None)
    with scheduler() as started, Pool(scheduler=started.scheduler_address) as pool:
        started.close()
        with pytest.raises(InputError, match="stopped answering"):
            pool.map(jobs.process_id, None, [1])
    # Here the scheduler shares our process, and so our log.
    assert not [each for each in caplog.records if each.exc_info and each.name != "distributed.scheduler"]


def test_a_write_that_meets_a_lost_scheduler_leaves_no_traceback(cluster_address, caplog):
    """Dask logs this only when a message is on its way just as the scheduler goes."""
    log, lost = logging.getLogger("distributed.batched"), OSError("Stream is closed")
    with Pool(scheduler=cluster_address):
        log.info("during the study", exc_info=lost)
    log.info("after it", exc_info=lost)
    assert "after it" in caplog.text
    assert "during the study" not in caplog.text


def test_a_malformed_address_is_refused():
    with pytest.raises(InputError, match="tcp://HOST:PORT"):
        Pool(scheduler="bogus://").map(jobs.process_id, None, [1])


def test_without_the_extra_the_remedy_is_given(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match="pip install distributed"):
        Pool(scheduler="unused").map(jobs.process_id, None, [1])


def test_a_scheduler_of_another_version_is_named_as_such():
    old = {"packages": {"python": "3.9.1.final.0", "dask": "2024.1.0", "distributed": "2024.1.0"}}
    with (
        scheduler() as started,
        pytest.raises(InputError, match=r"do not match: .* Python 3.9 and dask 2024"),
    ):
        started.scheduler.handlers["versions"] = lambda: old
        Pool(scheduler=started.scheduler_address).map(jobs.process_id, None, [1])
