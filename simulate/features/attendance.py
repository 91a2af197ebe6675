"""An operation cut into phases, in each of which the machine has one state and one set of people."""

from functools import lru_cache

from cellwright.simulate.core.machine import Phase, Work
from cellwright.simulate.records import PROCESSING, SETUP, WAITING_WORKER
from cellwright.simulate.routes import Labour, Operation

# A post is filled by a named worker, for labour, or by anyone who may serve the station.
ATTENDANT = ""


def manned_phases(operation: Operation, units: int, work: Work) -> list[Phase]:
    """Everyone starts with the operation, and leaves when their own time is up. Last phase first."""
    setup, processing = work.setup, work.processing
    length = setup + processing
    if not (operation.labour or setup) and 0 < work.attended < length:
        # The usual case: someone loads the machine, and it runs on alone.
        return [Phase(PROCESSING, length - work.attended), Phase(PROCESSING, work.attended, (ATTENDANT,))]
    cut = _cut if operation.cv else _cut_as_before
    return list(cut(operation.labour, units * work.factor + work.repeats, work.attended, setup, length))


def _cut(labour: Labour, pace: float, attended: float, setup: float, length: float) -> list[Phase]:
    stays = {worker: time * pace for worker, time in labour}
    stays[ATTENDANT] = min(attended, length)
    phases, start = [], 0.0
    for end in sorted({setup, length, *stays.values()} - {0.0}):
        # Labour that outlasts the operation keeps the lot on the machine.
        state = SETUP if end <= setup else PROCESSING if end <= length else WAITING_WORKER
        phases.append(Phase(state, end - start, tuple(post for post, stay in stays.items() if stay >= end)))
        start = end
    return phases[::-1]


# With fixed times, lot after lot has the same phases.
_cut_as_before = lru_cache(maxsize=4096)(_cut)
