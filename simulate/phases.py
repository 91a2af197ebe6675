"""An operation cut into phases, in each of which the machine has one state and one set of people."""

from typing import NamedTuple

from cellwright.simulate.records import PROCESSING, SETUP, TOOL_CHANGE, WAITING_WORKER
from cellwright.simulate.routes import Operation

# A post is filled by a named worker, for labour, or by anyone who may serve the station.
ATTENDANT = ""
Posts = tuple[str, ...]


class Phase(NamedTuple):
    state: int
    time: float
    posts: Posts = ()


def phases_of(
    operation: Operation, units: int, change: float, setup: float, processing: float
) -> list[Phase]:
    """As a stack: the last phase comes first."""
    if operation.manned:
        phases = _manned(operation, units, setup, processing)
    else:
        phases = [Phase(PROCESSING, processing)]
        if setup:
            phases.append(Phase(SETUP, setup))
    if change:
        phases.append(Phase(TOOL_CHANGE, change))
    return phases


def _manned(operation: Operation, units: int, setup: float, processing: float) -> list[Phase]:
    """Everyone starts with the operation, and leaves when their own time is up."""
    length = setup + processing
    pace = processing / operation.time if operation.cv else units
    stays = {worker: time * pace for worker, time in operation.labour}
    stays[ATTENDANT] = min(operation.attended, length)
    phases, start = [], 0.0
    for end in sorted({setup, length, *stays.values()} - {0.0}):
        # Labour that outlasts the operation keeps the lot on the machine.
        state = SETUP if end <= setup else PROCESSING if end <= length else WAITING_WORKER
        phases.append(Phase(state, end - start, tuple(post for post, stay in stays.items() if stay >= end)))
        start = end
    return phases[::-1] or [Phase(PROCESSING, 0.0)]
