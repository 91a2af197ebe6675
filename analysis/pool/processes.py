"""Local worker processes. They start afresh, and never import the user's script."""

import pickle
import queue
from collections import deque
from pathlib import Path

import loky

from cellwright.analysis.pool.batch import Batch
from cellwright.analysis.pool.work import Chunk, Outcome
from cellwright.scenarios.children import Child, Inbox

POLL_SECONDS = 0.02
# Past this many, something kills every worker (often a lack of memory), and the caller goes on alone.
MOST_LOST = 3


class Processes:
    """Helpers of the calling process, which works too; so `jobs` processes need `jobs` - 1 of these.

    `module` is where the work is defined.
    """

    def __init__(self, jobs: int | None, module: str) -> None:
        # Unlike os.cpu_count, this knows of a container's quota.
        self.most = (jobs or loky.cpu_count()) - 1
        self.lost = 0
        self._module = module
        self._workers: list[_Worker] = []
        self._inbox = Inbox()
        self._serial = 0

    def serve(self, job: bytes, batch: Batch) -> None:
        self._serial += 1
        while not batch.over.is_set():
            self._hire(batch)
            for worker in self._workers:
                worker.feed(job, batch, self._serial, shares=len(self._workers) + 1)
            try:
                sender, reply = self._inbox.get(timeout=POLL_SECONDS)
            except queue.Empty:
                continue
            assert isinstance(sender, _Worker)
            if reply:
                sender.collect(reply, batch, self._serial)
            else:
                self._bury(sender, batch)

    def close(self) -> None:
        while self._workers:
            self._workers.pop().kill()

    def _hire(self, batch: Batch) -> None:
        """One at a time, and no more than have a second of work each."""
        wanted = min(self.most, batch.waiting, 1 + int(batch.seconds_waiting))
        if len(self._workers) < wanted and self.lost < MOST_LOST:
            try:
                self._workers.append(_Worker(self._inbox, self._module))
            except (OSError, RuntimeError):  # The system has no room for another process or thread.
                self.most = len(self._workers)

    def _bury(self, worker: "_Worker", batch: Batch) -> None:
        self._workers.remove(worker)
        self.lost += 1
        worker.kill()
        for chunk in reversed(worker.chunks):
            batch.give_back(chunk)


class _Worker(Child):
    """Gets work only once it has started and loaded the job, so a slow start never holds a study up."""

    def __init__(self, inbox: Inbox, module: str) -> None:
        super().__init__(Path(__file__).with_name("worker.py"), inbox, [module], quiet=False)
        self.chunks: deque[Chunk] = deque()
        self._sent = 0
        self._loaded: int | None = None

    def feed(self, job: bytes, batch: Batch, serial: int, shares: int) -> None:
        if self._loaded is not None and self._sent != serial:
            self._sent = serial
            self.chunks.clear()
            self.send((serial, job, pickle.dumps([])))
        # A second chunk hides the wait for the next message, but near the end it would leave others idle.
        while self._loaded == serial and len(self.chunks) < (2 if batch.waiting > shares else 1):
            if not (chunk := batch.take(shares)):
                return
            self.chunks.append(chunk)
            self.send((serial, None, pickle.dumps(chunk)))

    def collect(self, reply: tuple[int, list[tuple[int, Outcome]]], batch: Batch, serial: int) -> None:
        self._loaded, outcomes = reply
        if outcomes and self._loaded == serial:
            self.chunks.popleft()
            batch.done(outcomes)
