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
CAUSES = (
    *MACHINE_STATES[:-1],
    *("queue", "waiting_vehicle", "transport", "release"),
    *("outside", "wait", "waiting_load", "late_start", "scrap"),
)
# What else can make an order late.
ORDER_CAUSES = (*CAUSES, "overdue", "short", "unfinished")
RemedyKind = Literal["copy", "no_failures", "no_setups", "hours", "worker"]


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
    occupancy: float = 0.0
    """The share of its open hours in which it worked or was down. The bottleneck has the highest."""
    planned_setup_time: float | None = None
    """The setups and changeovers in the plan's workload, beside `states["setup"]`."""
    overtime: float = 0.0
    """Worked outside its usual hours."""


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


class PartStatistics(Record):
    """`target` is the part's own, if it has one. `named` says that the verdict's sentence names it."""

    part: str
    demand: float
    on_time: Estimate
    target: float | None = None
    verdict: Verdict | None = None
    named: bool = False


class OrderStatistics(Record):
    """One order line. `on_time` is the chance that all of it is there when due.

    A finish is None if it does not come. The cause is what held up its units most, in the runs in which
    it was late: one of ORDER_CAUSES. It lies at `machine`, and befell `component` if that is what the
    assembly waited for.
    """

    order: str
    line: int
    customer: str | None = None
    part: str
    quantity: float
    due: float
    release: float | None = None
    """Of its first lot; None if it comes from stock."""
    planned_finish: float | None = None
    on_time: Estimate
    finish: Estimate | None = None
    finish_p50: float | None = None
    finish_p90: float | None = None
    cause: str | None = None
    machine: str | None = None
    component: str | None = None


class Remedy(Record):
    """A what-if on the same random numbers. `gain` is in on-time share, and `on_time` the share with it.

    `size` is the copies or people added, or the hours added to a copy or person in a period. With neither
    machine nor worker, the change is to the whole plant. `real` means that the gain's interval is above 0.
    With a `part`, whose own target is the only one missed, the shares are of that part's units.
    """

    kind: RemedyKind
    machine: str | None = None
    worker: str | None = None
    cell: str | None = None
    size: float | None = None
    gain: Estimate
    on_time: float
    real: bool
    replications: int
    action: str
    """The change in words, such as "a second Mill"."""
    part: str | None = None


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
    rounded: float | None = None
    """The deviation that whole units alone give. Execution is allowed that much, even beyond the limit."""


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
    priced: bool = True
    """False for a plain count, such as moves that have no price, and for a total that holds one."""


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
    parts: tuple[PartStatistics, ...] = ()
    orders: tuple[OrderStatistics, ...] = ()
    """In the order of the demand's rows; only where the demand is an order book."""
    remedies: tuple[Remedy, ...] = ()
    """Best first; only where the plan does not hold."""
    caveats: tuple[str, ...] = ()
    """What makes the verdict shaky. They belong beside it."""
