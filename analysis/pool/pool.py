"""The pool itself: what is already done, who does the rest, and what the caller gets back."""

import pickle
import threading
import time
from collections.abc import Callable, Iterable
from contextlib import nullcontext
from pathlib import Path
from typing import Any, Protocol, Self, TypeVar

from cellwright.analysis.pool import journal as journals
from cellwright.analysis.pool.batch import Batch
from cellwright.analysis.pool.work import Job, Outcome
from cellwright.scenarios import progress
from cellwright.scenarios.errors import Fault, InputError, note_solver_failure, warn

S = TypeVar("S")
T = TypeVar("T")
R = TypeVar("R")

# A worker takes about half a second to start; with less work than this it would come too late.
WORTH_SECONDS = 1.5
# Long enough to see past the imports that the first item pays for.
GLANCE_SECONDS = 0.25


class Crew(Protocol):
    def serve(self, job: bytes, batch: Batch) -> None:
        """Have the pickled job run on the batch's items, until the batch is over."""

    def close(self) -> None: ...


class Pool:
    """Up to `jobs` local processes (default: one a core), or the Dask cluster at `scheduler`.

    With `journal`, a folder, each result is stored as it comes and is not computed again.
    """

    def __init__(
        self, jobs: int | None = None, scheduler: str | None = None, journal: str | Path | None = None
    ) -> None:
        if jobs is not None and jobs < 1:
            raise InputError(Fault(f"jobs is {jobs}", "Give 1 or more, or leave it out to use every core."))
        self.jobs = jobs
        self.scheduler = scheduler
        self.journal = None if journal is None else Path(journal)
        self._crew: Crew | None = None
        self._worked = 0.0

    def __enter__(self) -> Self:
        self._connect()
        return self

    def __exit__(self, *_: object) -> None:
        crew, self._crew = self._crew, None
        if crew:
            crew.close()

    def map(self, function: Callable[[S, T], R], shared: S, items: Iterable[T], title: str = "") -> list[R]:
        """`function(shared, item)` for each item, in order. The first item to raise ends it.

        For a journal, the inputs must be plain data, records or dataclasses, and pydantic must be
        able to store the function's annotated return type as JSON.
        """
        self._connect()
        listed = list(items)
        journal = journals.Journal(self.journal, function, shared, listed) if self.journal else None
        known = journal.read() if journal else {}
        with progress.task(title, len(listed)) if title else nullcontext(lambda _: None) as advance:

            def on_done(index: int, outcome: Outcome) -> None:
                if journal:
                    journal.add(index, outcome)
                advance(1)

            if known:
                advance(len(known))
            batch = Batch(listed, known, on_done)
            with progress.listening(None):
                self._run(Job(function, shared), batch)
        return _unwrapped(batch.outcomes())

    def call(self, function: Callable[..., R], *arguments: Any) -> R:
        """`function(*arguments)` in this process, with its own progress, and journalled like an item."""
        if not self.journal:
            return function(*arguments)
        journal = journals.Journal(self.journal, function, arguments, [None])
        outcome = journal.read().get(0)
        if outcome is None:
            outcome = Job(lambda _shared, _item: function(*arguments), None).run(None)
            journal.add(0, outcome)
        result: R = _unwrapped([outcome])[0]
        return result

    def finish(self) -> None:
        """Remove the journal, once the study's results are safely written."""
        if self.journal:
            journals.remove(self.journal)

    def _connect(self) -> None:
        if self.scheduler and not self._crew:
            from cellwright.analysis.pool.cluster import Cluster

            self._crew = Cluster(self.scheduler)

    def _run(self, job: Job, batch: Batch) -> None:
        if not batch.waiting:
            return
        if self.scheduler and self._crew:
            self._crew.serve(pickle.dumps(job), batch)
        elif self.jobs == 1 or batch.waiting == 1:
            _work_through(job, batch)
        else:
            self._share(job, batch)

    def _share(self, job: Job, batch: Batch) -> None:
        """This thread works from the first moment, while another brings in and feeds the workers."""
        arguments = pickle.dumps(job), job.function.__module__, batch
        feeder = threading.Thread(target=self._feed, args=arguments, daemon=True)
        start = time.perf_counter()
        feeder.start()
        try:
            _work_through(job, batch)
        finally:
            batch.over.set()
            feeder.join()
            self._worked += time.perf_counter() - start
        if batch.failure:
            raise batch.failure

    def _feed(self, job: bytes, module: str, batch: Batch) -> None:
        try:
            # Earlier batches count too: a study of many short ones is still a long study.
            glance = GLANCE_SECONDS if self._worked < WORTH_SECONDS else GLANCE_SECONDS / 25
            while not self._crew and not batch.over.wait(glance):
                if batch.waiting and self._worked + batch.seconds_waiting > WORTH_SECONDS:
                    from cellwright.analysis.pool.processes import Processes

                    self._crew = Processes(self.jobs, module)
            if self._crew:
                self._crew.serve(job, batch)
        except BaseException as failure:
            batch.fail(failure)


def _work_through(job: Job, batch: Batch) -> None:
    while not batch.over.is_set():
        if chunk := batch.take():
            batch.done([(index, job.run(item)) for index, item in chunk])
        else:
            batch.over.wait(GLANCE_SECONDS)  # A lost worker's items may yet come back.


def _unwrapped(outcomes: list[Outcome]) -> list[Any]:
    """The values, after each distinct warning has been given once and any error raised."""
    for text in dict.fromkeys(warning for outcome in outcomes for warning in outcome.warned):
        warn(text)
    if any(outcome.solver_failed for outcome in outcomes):
        note_solver_failure()
    if outcomes and outcomes[-1].error:
        raise outcomes[-1].error
    return [outcome.value for outcome in outcomes]
