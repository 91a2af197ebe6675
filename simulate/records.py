"""What a replication leaves behind: flat records, from which every figure is derived."""

import struct
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Table = NDArray[Any]

# Times this close, as a share of the clock, differ by rounding only.
TIME_TOLERANCE = 1e-10

# A machine's states, numbered as in scenarios.simulation.MACHINE_STATES.
PROCESSING, SETUP, TOOL_CHANGE, DOWN, BLOCKED, WAITING_WORKER, WAITING_TOOL, CLOSED, IDLE = range(9)

WAITS = ("queue", "outside", "waiting_tool", "set_aside", "waiting_vehicle", "transport")
IN_QUEUE, OUTSIDE, FOR_TOOL, SET_ASIDE, FOR_VEHICLE, IN_TRANSIT = range(len(WAITS))

# The long tables are packed as they grow: an operation takes 32 bytes and no Python object.
VISIT = np.dtype([("lot", "i4"), ("machine", "i4"), ("queued", "f8"), ("start", "f8"), ("end", "f8")])
pack_visit = struct.Struct("=iiddd").pack
WAIT = np.dtype([("lot", "i4"), ("station", "i4"), ("kind", "i4"), ("start", "f8"), ("end", "f8")])
pack_wait = struct.Struct("=iiidd").pack
STINT = np.dtype([("person", "i4"), ("machine", "i4"), ("start", "f8"), ("end", "f8")])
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


class Stuck(NamedTuple):
    """Units left at a station when the run ended, and the machine state or wait that held them."""

    station: int
    cause: str
    tools: str
    units: int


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
    mountings: list[Mounting] = field(default_factory=list)
    """Kept for a trace only."""
    tools_used: dict[str, int] = field(default_factory=dict)
    tools_fetched: dict[str, int] = field(default_factory=dict)


class LotRecords(NamedTuple):
    """One entry a lot, in order of release. What never happened has an infinite time."""

    path: Ints
    part: Ints
    units: Ints
    period: Ints
    due: Ints
    released: Floats
    entered: Floats
    finished: Floats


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
