"""What the studies found, as it is stored. Each has a plain sentence and tables of rows."""

from typing import Literal

from pydantic import Field

from cellwright.scenarios.results.performance import Estimate, Verdict
from cellwright.scenarios.schema.fields import Record

Factor = Literal["failure_rate", "repair_time", "process_cv", "demand"]
Resource = Literal["machine", "tool", "worker"]


class CurvePoint(Record):
    """The on-time share at one level: a multiple of the stated value, or for process_cv the cv itself."""

    factor: Factor
    level: float
    on_time: Estimate
    verdict: Verdict


class Limit(Record):
    """How far a factor can grow from `nominal`.

    The mean on-time share crosses the target at `breaks_at`. The verdict is holds up to `holds_to` and
    fails from `fails_from`; between them the replications cannot tell.
    """

    factor: Factor
    outcome: Literal["breaks", "never_breaks", "already_short", "not_tried"]
    nominal: float
    breaks_at: float | None = None
    holds_to: float | None = None
    fails_from: float | None = None
    sentence: str


class Harm(Record):
    """The on-time share `lost` to an outage, against the same replications without it.

    A named outage has a `start`; one of the ranking comes in every period. `on_time` and `verdict` are
    those with the outage. `real` means that the interval of `lost` lies above zero.
    """

    kind: Resource | Literal["all"]
    name: str
    start: float | None = None
    duration: float | None = None
    lost: Estimate
    late_units: float
    real: bool
    on_time: Estimate
    verdict: Verdict


class Stress(Record):
    """`ranking` has the most harmful loss first; `outages` has the user's own."""

    sentence: str
    target_on_time: float
    replications: int
    curves: tuple[CurvePoint, ...] = ()
    limits: tuple[Limit, ...] = ()
    ranking: tuple[Harm, ...] = ()
    outages: tuple[Harm, ...] = ()
    notes: tuple[str, ...] = ()


class Contender(Record):
    """`rank` is 1 plus the number of others whose on-time share is really higher, so ties share a rank."""

    label: str
    rank: int
    cost: float
    status: Literal["optimal", "feasible"]
    verdict: Verdict
    on_time: Estimate
    throughput: Estimate
    flow_time: Estimate
    wip: Estimate
    purchases: float = 0.0
    """The price of the machines that it buys, or has beyond the others. `cost` has their write-off."""
    running_cost: float | None = None
    orders_on_time: Estimate | None = None
    varied: str = ""
    """What sets it apart from the others."""


class Unplanned(Record):
    """A variant that has no plan."""

    label: str
    status: Literal["infeasible", "out_of_time"]
    reason: str
    varied: str = ""


class Difference(Record):
    """`first` minus `second`. The intervals of all pairs, for one metric, hold together with 95%."""

    metric: str
    first: str
    second: str
    difference: Estimate
    real: bool


class Comparison(Record):
    """`contenders` has the highest on-time share first. `choice` is the cheapest of those of rank 1."""

    sentence: str
    choice: str
    replications: int
    seed: int
    contenders: tuple[Contender, ...]
    differences: tuple[Difference, ...]
    notes: tuple[str, ...] = ()
    unplanned: tuple[Unplanned, ...] = ()
    varied: tuple[str, ...] = ()
    """The settings and tables in which the variants differ."""
    cost_basis: str = ""
    """What the costs count, where they are not all money or leave a difference unpriced."""


class SweepPoint(Record):
    """One value. `terms` has names such as design.objective and loading.moves.

    `cost` is the plan's, or the design's objective when only the design is swept. `change` is its
    share above that of the scenario as it stands.
    """

    value: int | float | str
    status: Literal["optimal", "feasible", "infeasible", "out_of_time", "refused"]
    cost: float | None = None
    change: float | None = None
    cells: int | None = None
    terms: dict[str, int | float] = Field(default_factory=dict)
    verdict: Verdict | None = None
    on_time: Estimate | None = None
    throughput: Estimate | None = None
    flow_time: Estimate | None = None
    wip: Estimate | None = None
    routes: str | None = None
    reason: str | None = None
    purchases: float | None = None
    running_cost: float | None = None
    orders_on_time: Estimate | None = None


class Sweep(Record):
    """The values of `key`, or the points of a Pareto front between the terms in `pareto`, numbered."""

    sentence: str
    key: str | None = None
    pareto: tuple[str, ...] = ()
    points: tuple[SweepPoint, ...]
    notes: tuple[str, ...] = ()
    cost_basis: str = ""
    """As in a Comparison."""
