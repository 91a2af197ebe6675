"""Local worker processes. They are spawned, never forked, and never import the user's script."""

import multiprocessing
import os
import pickle
import queue
import signal
import threading
from collections import deque
from contextlib import suppress
from multiprocessing import connection, resource_tracker
from typing import Any

import loky.backend.resource_tracker

from cellwright.analysis.pool.batch import Batch
from cellwright.analysis.pool.work import Chunk

POLL_SECONDS = 0.02
# Past this many, something kills every worker (often a lack of memory), and the caller goes on alone.
MOST_LOST = 3


class Processes:
    """Helpers of the calling process, which works too; so `jobs` processes need `jobs` - 1 of these."""

    def __init__(self, jobs: int | None) -> None:
        self.most = (jobs or loky.cpu_count()) - 1
        self.lost = 0
        self._workers: list[_Worker] = []
        self._serial = 0

    def serve(self, job: bytes, batch: Batch) -> None:
        self._serial += 1
        while not batch.over.is_set():
            self._hire(batch)
            replied = connection.wait([worker.pipe for worker in self._workers], POLL_SECONDS)
            for worker in list(self._workers):
                try:
                    if worker.pipe in replied:
                        worker.collect(batch, self._serial)
                    worker.feed(job, batch, self._serial, shares=len(self._workers) + 1)
                except (EOFError, OSError):
                    self._bury(worker, batch)

    def close(self) -> None:
        while self._workers:
            self._workers.pop().stop()

    def _hire(self, batch: Batch) -> None:
        """One at a time, and no more than have a second of work each."""
        wanted = min(self.most, batch.waiting, 1 + int(batch.seconds_waiting))
        if len(self._workers) < wanted and self.lost < MOST_LOST:
            try:
                self._workers.append(_Worker())
            except (OSError, AssertionError):  # No resources, or the caller is itself a daemon process.
                self.most = len(self._workers)

    def _bury(self, worker: "_Worker", batch: Batch) -> None:
        self._workers.remove(worker)
        self.lost += 1
        worker.stop()
        for chunk in reversed(worker.chunks):
            batch.give_back(chunk)


class _Worker:
    """Gets work only once it has started and loaded the job, so a slow start never holds a study up."""

    def __init__(self) -> None:
        context = loky.backend.get_context("loky")
        self.pipe, far_end = context.Pipe()
        self.chunks: deque[Chunk] = deque()
        self._sent = 0
        self._loaded: int | None = None
        self._process = context.Process(
            target=_work, args=(far_end,), daemon=True, env={"OPENBLAS_NUM_THREADS": "1"}
        )
        _shield_from_interrupts()
        self._process.start()
        far_end.close()

    def feed(self, job: bytes, batch: Batch, serial: int, shares: int) -> None:
        if self._loaded is not None and self._sent != serial:
            self._sent = serial
            self.chunks.clear()
            self.pipe.send((serial, job, []))
        # A second chunk hides the wait for the next message, but near the end it would leave others idle.
        while self._loaded == serial and len(self.chunks) < (2 if batch.waiting > shares else 1):
            if not (chunk := batch.take(shares)):
                return
            self.chunks.append(chunk)
            self.pipe.send((serial, None, chunk))

    def collect(self, batch: Batch, serial: int) -> None:
        self._loaded, outcomes = self.pipe.recv()
        if outcomes and self._loaded == serial:
            self.chunks.popleft()
            batch.done(outcomes)

    def stop(self) -> None:
        self._process.terminate()
        self.pipe.close()
        self._process.join()


def _shield_from_interrupts() -> None:
    """Ctrl-C reaches the whole process group. A child inherits this thread's mask, so it never sees it."""
    if hasattr(signal, "pthread_sigmask"):
        # Starting either tracker clears the mask, so they go first.
        resource_tracker.ensure_running()
        loky.backend.resource_tracker.ensure_running()
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})


def _work(pipe: connection.Connection) -> None:
    """A worker's whole life."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if "fork" in multiprocessing.get_all_start_methods():
        # Nothing is forked. Under the other methods, a lock that a library makes on import (Pyomo does)
        # has a name, and is reported as leaked when the worker is stopped.
        multiprocessing.set_start_method("fork", force=True)
    inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(pipe, inbox), daemon=True).start()
    with suppress(ConnectionError):
        pipe.send((0, []))
        while True:
            serial, packed, chunk = pickle.loads(inbox.get())
            if packed:
                job = pickle.loads(packed)
            pipe.send((serial, job.run_remotely(chunk)))


def _listen(pipe: connection.Connection, inbox: "queue.SimpleQueue[Any]") -> None:
    """Keeps the pipe drained, and ends the worker at once when its parent is gone, even in mid-item."""
    with suppress(EOFError, OSError):
        while True:
            inbox.put(pipe.recv_bytes())
    os._exit(0)
