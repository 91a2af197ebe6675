"""The workers of a Dask cluster. Dask itself reruns what a lost worker held."""

import logging
import pickle
import queue
import threading
import time
import warnings
from concurrent.futures import CancelledError
from contextlib import suppress
from functools import lru_cache
from importlib import metadata
from typing import Any

from cellwright.analysis.pool import versions
from cellwright.analysis.pool.batch import Batch
from cellwright.analysis.pool.work import Chunk, Job, Outcome
from cellwright.scenarios import progress
from cellwright.scenarios.errors import Fault, InputError

CONNECT_SECONDS = 5.0
FIRST_WORKER_SECONDS = 60.0
RECOUNT_SECONDS = 1.0
# Whichever of these first meets a lost scheduler logs a traceback. Here it is reported in a sentence.
DASK_LOGS = ("distributed.client", "distributed.batched", "distributed.core", "distributed.utils")

# Threads gain nothing on pure Python.
_one_at_a_time = threading.Lock()
# The filters are the whole process's: two threads that set them at once would leave them set.
_filtering = threading.Lock()


class Cluster:
    def __init__(self, address: str) -> None:
        self._address = address
        self._client = _connect(address)
        for name in DASK_LOGS:
            logging.getLogger(name).addFilter(_is_plain_news)
        try:
            self._check_workers()
        except BaseException:
            self.close()
            raise

    def serve(self, job: bytes, batch: Batch) -> None:
        from distributed import KilledWorker

        try:
            self._feed(job, batch)
        except KilledWorker as error:
            problem = "the same piece of work brought down several Dask workers in turn"
            raise InputError(Fault(problem, "Give each worker more memory, and run again.")) from error
        except (CancelledError, OSError) as error:
            if self._client.status == "running" and not isinstance(error, CancelledError):
                raise
            raise self._lost() from error

    def close(self) -> None:
        with suppress(OSError):
            self._client.close(timeout=CONNECT_SECONDS)
        for name in DASK_LOGS:
            logging.getLogger(name).removeFilter(_is_plain_news)

    def _feed(self, job: bytes, batch: Batch) -> None:
        if self._client.status != "running":
            raise self._lost()
        # A task, not scattered data: it reaches each worker once, and survives the loss of them all.
        with _filtering, warnings.catch_warnings(action="ignore", category=UserWarning):
            packed = self._client.submit(bytes, job, pure=False)
        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        running: set[Any] = set()
        threads, counted = 1, -RECOUNT_SECONDS
        while not batch.over.is_set():
            if self._client.status != "running":
                raise self._lost()
            if time.monotonic() - counted > RECOUNT_SECONDS:
                threads, counted = sum(self._client.nthreads().values()) or 1, time.monotonic()
            while len(running) < 2 * threads and (chunk := batch.take(threads)):
                future = self._client.submit(_run, packed, pickle.dumps(chunk), pure=False)
                future.add_done_callback(finished.put)
                running.add(future)
            with suppress(queue.Empty):
                future = finished.get(timeout=0.1)
                running.remove(future)
                batch.done(future.result())

    def _check_workers(self) -> None:
        try:
            with progress.task("Waiting for a Dask worker"):
                self._client.wait_for_workers(1, timeout=FIRST_WORKER_SECONDS)
        except TimeoutError:
            problem = f"the Dask scheduler at {self._address} has no workers"
            raise InputError(Fault(problem, f"Start some with: dask worker {self._address}")) from None
        for worker, found in self._client.get_versions()["workers"].items():
            versions.check(f"the Dask worker at {worker}", found)
        ours = metadata.version("cellwright")
        theirs = self._client.run(metadata.version, "cellwright", on_error="return")
        if others := [worker for worker, version in theirs.items() if version != ours]:
            problem = f"the Dask worker at {others[0]} does not have Cellwright {ours}"
            raise InputError(Fault(problem, "Install that version on the scheduler and on every worker."))

    def _lost(self) -> InputError:
        remedy = "Start it and run again; with --out, finished work is kept."
        return InputError(Fault(f"the Dask scheduler at {self._address} stopped answering", remedy))


def _is_plain_news(record: logging.LogRecord) -> bool:
    return record.levelno < logging.ERROR and not record.exc_info


def _connect(address: str) -> Any:
    try:
        from distributed import Client
        from distributed.comm import get_address_host_port
    except ImportError:
        remedy = "Install the dask extra, or: pip install distributed"
        raise InputError(Fault("a scheduler needs Dask, which is not installed", remedy)) from None
    try:
        get_address_host_port(address)  # A client that meets a malformed address cannot be closed.
        versions.check(f"the Dask scheduler at {address}", versions.of_scheduler(address, CONNECT_SECONDS))
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        remedy = "Check that it is running, and give its address as tcp://HOST:PORT."
        raise InputError(Fault(f"cannot reach a Dask scheduler at {address}", remedy)) from error


@lru_cache(maxsize=1)
def _unpacked(packed: bytes) -> Job:
    job: Job = pickle.loads(packed)
    return job


def _run(packed: bytes, pickled: bytes) -> list[tuple[int, Outcome]]:
    """The chunk travels as bytes, or Dask would search its tuples for tasks."""
    chunk: Chunk = pickle.loads(pickled)
    with _one_at_a_time:
        return _unpacked(packed).run_remotely(chunk)
