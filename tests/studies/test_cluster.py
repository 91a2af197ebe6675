"""Against a real scheduler and real worker processes, all on loopback."""

import os
import socket
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest
from studies import jobs

from cellwright.analysis.pool import Pool, cluster
from cellwright.scenarios.errors import InputError, NoPlanError

distributed = pytest.importorskip("distributed")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@contextmanager
def scheduler():
    options = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=0, scheduler_kwargs={"dashboard": False}, **options) as started:
        yield started


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dask")
    command = [sys.executable, "-m", "distributed.cli.dask_worker", "--no-nanny", "--nthreads", "1"]
    command += [*LOOPBACK, "--local-directory", folder]
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[1])}
    with scheduler() as started:
        command.append(started.scheduler_address)
        workers = [subprocess.Popen(command, env=environment, stderr=subprocess.DEVNULL) for _ in range(2)]
        try:
            jobs.wait_until(lambda: len(started.scheduler.workers) == 2, seconds=120)
            yield started.scheduler_address
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


def test_a_killed_worker_loses_nothing(address, tmp_path):
    with Pool(scheduler=address) as pool:
        squares = pool.map(jobs.square_or_die, (tmp_path, os.getpid()), range(200))
    assert squares == [number**2 for number in range(200)]
    assert (tmp_path / "killed").exists()
    assert len(jobs.pids(tmp_path) - {os.getpid()}) == 2


def test_errors_cross_from_the_cluster_intact(address, tmp_path):
    jobs.meet(tmp_path, processes=1)
    with Pool(scheduler=address) as pool, pytest.raises(NoPlanError, match="M1 is overloaded"):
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


def test_without_the_extra_the_remedy_is_given(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"cellwright\[dask\]"):
        Pool(scheduler="unused").map(jobs.process_id, None, [1])
