"""What the floor showed, as it is stored. Plain numbers are means over the replications."""

from typing import Literal

from cellwright.scenarios.schema.fields import Record
from cellwright.scenarios.schema.settings import SimulationSettings

Verdict = Literal["holds", "fails", "undecided"]

MACHINE_STATES = (
    "processing",
    "setup",
    "tool_change",
    "down",
    "blocked",
    "waiting_worker",
    "waiting_tool",
    "closed",
    "idle",
)
# What a late unit's lead time is split into.
CAUSES = (*MACHINE_STATES[:-1], "queue", "waiting_vehicle", "transport", "release")


class Estimate(Record):
    """A mean and the bounds of its 95% interval."""

    mean: float
    low: float
    high: float


class MachineStatistics(Record):
    """One machine, or one machine in one cell of a tandem design. Times are summed over its copies."""

    machine: str
    cell: str
    count: int
    busy_time: float
    down_share: float
    planned_utilisation: float
    utilisation: Estimate
    states: dict[str, float]


class StationStatistics(Record):
    """Planned against done work of a station, within one period."""

    period: int
    machine: str
    cell: str
    planned: float
    busy_time: Estimate


class WorkerStatistics(Record):
    worker: str
    busy_time: float
    overtime: float
    utilisation: Estimate


class DeliveryStatistics(Record):
    part: str
    period: int
    demand: float
    on_time: Estimate


class ToolStatistics(Record):
    """Copies planned against copies used, summed over machines and periods."""

    tool: str
    planned: float
    used: float
    changes: float


class BandStatistics(Record):
    """A balance band: the widest deviation planned and executed, and how often execution kept within it."""

    band: Literal["cell", "machine", "period"]
    limit: float
    planned: float
    executed: Estimate
    kept: Estimate
    survives: bool


class Cause(Record):
    """A share of the late units' lead time: what they waited for, and where."""

    cause: str
    machine: str | None
    cell: str | None
    time: float
    share: float


class CostStatistics(Record):
    term: str
    planned: float
    realised: Estimate


class Simulation(Record):
    verdict: Verdict
    sentence: str
    replications: int
    typical_replication: int = 0
    """The median by on-time share. Replications are numbered from 0."""
    bad_replication: int = 0
    """The worst by on-time share."""
    warm_up: float
    period_length: float
    settings: SimulationSettings
    metrics: dict[str, Estimate]
    bottleneck: str | None
    machines: tuple[MachineStatistics, ...]
    stations: tuple[StationStatistics, ...] = ()
    workers: tuple[WorkerStatistics, ...] = ()
    deliveries: tuple[DeliveryStatistics, ...] = ()
    tools: tuple[ToolStatistics, ...] = ()
    bands: tuple[BandStatistics, ...] = ()
    causes: tuple[Cause, ...] = ()
    costs: tuple[CostStatistics, ...] = ()
    notes: tuple[str, ...] = ()
