"""What a replication leaves behind: flat records, from which every figure is derived."""

import struct
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from cellwright.simulate.routes import Operation

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Table = NDArray[Any]

# Times this close, as a share of the clock, differ by rounding only.
TIME_TOLERANCE = 1e-10

# A machine's states, numbered as in results.performance.MACHINE_STATES.
PROCESSING, SETUP, TOOL_CHANGE, DOWN, BLOCKED, WAITING_WORKER, WAITING_TOOL, CLOSED, IDLE = range(9)

WAITS = (
    *("queue", "outside", "waiting_tool", "set_aside", "waiting_vehicle", "transport"),
    *("waiting_worker", "batching", "routing_wait"),
)
IN_QUEUE, OUTSIDE, FOR_TOOL, SET_ASIDE, FOR_VEHICLE, IN_TRANSIT = range(6)
FOR_WORKER, BATCHING, ROUTING_WAIT = range(6, len(WAITS))


def _columns(whole: str, times: str) -> np.dtype[Any]:
    return np.dtype([(name, "i4") for name in whole.split()] + [(name, "f8") for name in times.split()])


# The long tables are packed as they grow: an operation takes 40 bytes and no Python object.
VISIT = _columns("lot machine step units", "queued start end")
pack_visit = struct.Struct("=iiiiddd").pack
WAIT = _columns("lot station kind units", "start end")
pack_wait = struct.Struct("=iiiidd").pack
STINT = _columns("person machine", "start end")
pack_stint = struct.Struct("=iidd").pack


class Trip(NamedTuple):
    """A vehicle leaves `base` empty at `start`, and carries the lot from `loaded` to `end`."""

    vehicle: int
    lot: int
    base: str
    origin: str
    to: str
    start: float
    loaded: float
    end: float


class Repair(NamedTuple):
    machine: int
    start: float
    end: float


class Mounting(NamedTuple):
    """From this time the station holds so many copies of the tool."""

    time: float
    station: int
    tool: str
    copies: int


class Incident(NamedTuple):
    """Something that befell a lot at a station."""

    time: float
    lot: int
    station: int


class Reject(NamedTuple):
    """Units of a lot that were scrapped at a station, or had to be done again."""

    time: float
    lot: int
    station: int
    units: int
    step: int


class Load(NamedTuple):
    """What an oven held from the start of its setup to its emptying."""

    machine: int
    start: float
    end: float
    units: int


class Shortage(NamedTuple):
    """A lot of an assembly lacked a component until the lot `supplied_by` finished; -1 if it never came."""

    lot: int
    component: int
    supplied_by: int
    start: float
    end: float


class Stuck(NamedTuple):
    """Units left at a station when the run ended, and the machine state or wait that held them."""

    station: int
    cause: str
    tools: str
    """The tools or the components that were lacking."""
    units: int


class Waiter(Protocol):
    """What the log needs to know of a lot."""

    number: int
    units: int
    since: float

    @property
    def operation(self) -> Operation: ...


@dataclass
class Log:
    """The records that grow during a run."""

    visits: bytearray = field(default_factory=bytearray)
    waits: bytearray = field(default_factory=bytearray)
    stints: bytearray = field(default_factory=bytearray)
    trips: list[Trip] = field(default_factory=list)
    repairs: list[Repair] = field(default_factory=list)
    deadlocks: list[Incident] = field(default_factory=list)
    reroutes: list[Incident] = field(default_factory=list)
    scrap: list[Reject] = field(default_factory=list)
    rework: list[Reject] = field(default_factory=list)
    loads: list[Load] = field(default_factory=list)
    shortages: list[Shortage] = field(default_factory=list)
    mountings: list[Mounting] = field(default_factory=list)
    """Kept for a trace only."""
    tools_used: dict[str, int] = field(default_factory=dict)
    tools_fetched: dict[str, int] = field(default_factory=dict)

    def note_wait(self, lot: Waiter, kind: int, until: float) -> None:
        """Record what the lot has waited for since its last record."""
        if until > lot.since:
            self.waits += pack_wait(lot.number, lot.operation.station, kind, lot.units, lot.since, until)
            lot.since = until


class LotRecords(NamedTuple):
    """One entry a lot, in order of release, and then the make-up lots. What never happened is at infinity.

    `Lots` explains the columns that are planned.
    """

    path: Ints
    part: Ints
    units: Ints
    period: Ints
    due: Ints
    released: Floats
    entered: Floats
    finished: Floats
    job: Ints
    line: Ints
    due_time: Floats
    priority: Floats
    good: Ints
    """The units that it finished with."""
    delivered: Floats
    """Those of them that go to the demand, and not into an assembly."""
    make_up: NDArray[np.bool_]


class StateRecords(NamedTuple):
    """Each change of state, by machine and then by time. Every machine has one at time 0."""

    machine: Ints
    time: Floats
    state: NDArray[np.uint8]


@dataclass(frozen=True)
class Records:
    end: float
    cut_off: bool
    """The run was stopped while work was still going on."""
    lots: LotRecords
    states: StateRecords
    stuck: list[Stuck]
    log: Log

    @property
    def visits(self) -> Table:
        """Each stay of a lot on a machine, after its time in the queue; in order of leaving."""
        return np.frombuffer(self.log.visits, VISIT)

    @property
    def waits(self) -> Table:
        """The rest of the lots' time on the floor."""
        return np.frombuffer(self.log.waits, WAIT)

    @property
    def stints(self) -> Table:
        return np.frombuffer(self.log.stints, STINT)
