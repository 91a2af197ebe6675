"""How one item is run, in whichever process. Workers import little else."""

import pickle
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from cellwright.scenarios.errors import CellwrightError, holding_warnings

Chunk = list[tuple[int, Any]]
"""Items with their places in the study."""


@dataclass(frozen=True)
class Outcome:
    value: Any = None
    error: Exception | None = None
    warned: tuple[str, ...] = ()
    seconds: float = 0.0
    solver_failed: bool = False
    """Then it is not journalled, whatever the work made of the failure."""


@dataclass(frozen=True)
class Job:
    function: Callable[[Any, Any], Any]
    shared: Any

    def run(self, item: Any) -> Outcome:
        start, value, error = time.perf_counter(), None, None
        with holding_warnings() as held:
            try:
                value = self.function(self.shared, item)
            except Exception as raised:
                error = raised
        return Outcome(value, error, tuple(held.warnings), time.perf_counter() - start, held.solver_failed)

    def run_remotely(self, chunk: Chunk) -> list[tuple[int, Outcome]]:
        """Stops at the first error, since the study ends there."""
        outcomes: list[tuple[int, Outcome]] = []
        for index, item in chunk:
            outcome = self.run(item)
            if outcome.error:
                return [*outcomes, (index, Outcome(error=_portable(outcome.error), warned=outcome.warned))]
            outcomes.append((index, outcome))
        return outcomes


def _portable(error: Exception) -> Exception:
    """Pickling drops a traceback, so an error that nobody meant carries its own as a note."""
    trace = "".join(traceback.format_exception(error))
    if not isinstance(error, CellwrightError):
        error.add_note(f"In a worker process:\n{trace}")
    try:
        pickle.loads(pickle.dumps(error))
    except Exception:
        return RuntimeError(trace)
    return error
