"""A real Dask scheduler and real worker processes, all on loopback."""

import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.analysis.studies import jobs

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@contextmanager
def scheduler():
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=0, scheduler_kwargs={"dashboard": False}, **options) as started:
        yield started


@contextmanager
def two_workers(folder):
    """Yields the scheduler's address."""
    command = [sys.executable, "-m", "distributed.cli.dask_worker", "--no-nanny", "--nthreads", "1"]
    command += [*LOOPBACK, "--local-directory", folder]
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[3])}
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
