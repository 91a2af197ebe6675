"""The items of one `map`: which wait, which are done, and how many to hand out at a time."""

import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from cellwright.analysis.pool.work import Chunk, Outcome

# Long enough that messages cost little, short enough that a lost chunk costs little.
CHUNK_SECONDS = 0.2


class Batch:
    """Shared by the caller's thread, which works, and the thread that feeds the other processes."""

    def __init__(
        self, items: Sequence[Any], known: dict[int, Outcome], on_done: Callable[[int, Outcome], None]
    ) -> None:
        self.over = threading.Event()
        self.failure: BaseException | None = None
        self._items = items
        self._outcomes = known
        self._on_done = on_done
        self._waiting = deque(index for index in range(len(items)) if index not in known)
        self._open = set(self._waiting)
        self._end = len(items)
        self._pace: float | None = None
        self._last_done = time.perf_counter()
        self._lock = threading.Lock()
        if not self._open:
            self.over.set()

    @property
    def waiting(self) -> int:
        return len(self._waiting)

    @property
    def seconds_waiting(self) -> float:
        """One process's time for what is not handed out. An item that drags on raises the estimate."""
        return self.waiting * max(self._pace or 0.0, time.perf_counter() - self._last_done)

    def take(self, shares: int | None = None) -> Chunk:
        """One item, or a chunk. Chunks shrink toward the end, so that `shares` takers finish together."""
        with self._lock:
            size = 1
            if shares and self._pace:
                size = max(1, min(int(CHUNK_SECONDS / self._pace), self.waiting // (2 * shares)))
            taken = [self._waiting.popleft() for _ in range(min(size, self.waiting))]
        return [(index, self._items[index]) for index in taken]

    def give_back(self, chunk: Chunk) -> None:
        with self._lock:
            self._waiting.extendleft(index for index, _ in reversed(chunk) if index in self._open)

    def done(self, outcomes: Iterable[tuple[int, Outcome]]) -> None:
        with self._lock:
            for index, outcome in outcomes:
                if index in self._open:
                    self._record(index, outcome)
            if not self._open:
                self.over.set()

    def fail(self, failure: BaseException) -> None:
        self.failure = failure
        self.over.set()

    def outcomes(self) -> list[Outcome]:
        """In order, up to the first item that raised."""
        return [self._outcomes[index] for index in range(self._end)]

    def _record(self, index: int, outcome: Outcome) -> None:
        self._open.remove(index)
        self._outcomes[index] = outcome
        if outcome.error:
            # Earlier items still finish, so that the error reported is the same for any number of workers.
            self._end = index + 1
            self._open = {other for other in self._open if other < index}
            self._waiting = deque(other for other in self._waiting if other < index)
            return
        # The first item pays for imports; the second replaces its time rather than averaging with it.
        settled = self._pace is not None and len(self._outcomes) > 2
        self._pace = (self._pace + outcome.seconds) / 2 if self._pace and settled else outcome.seconds
        self._last_done = time.perf_counter()
        self._on_done(index, outcome)
