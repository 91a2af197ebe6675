"""The one Plan that every model gives and the floor executes."""

from typing import Annotated, Literal

from pydantic import Field

from cellwright.scenarios.schema.fields import Amount, AtLeastOne, Count, Id, Period, Record
from cellwright.scenarios.schema.moments import Date, Time, TimeUnit
from cellwright.scenarios.schema.settings import Dispatch, Release

DesignSetting = Annotated[str, Field(pattern=r"^design\.(method|max_load|max_cells|m(in|ax)_machines)=.")]
"""As key=value. A plan can bring no other change to the scenario that it is checked against."""


class Stage(Record):
    """How one stage was solved. `objective` is the true cost, free of tie-breaks and penalties."""

    method: str
    status: Literal["optimal", "feasible"]
    objective: float
    bound: float | None = None
    gap: float | None = None
    seconds: float = 0.0
    terms: dict[str, int | float] = Field(default_factory=dict)
    counts: tuple[str, ...] = ()
    """Terms that are plain counts, since the scenario puts no price on them."""
    settings: tuple[DesignSetting, ...] = ()
    """What a study set in order to make this design."""


STAGE_LISTS = ("counts", "settings")
"""A result's tables have these in the summary, a row for each item."""


class Station(Record):
    """The copies of one machine in one cell. `workload` is their total, setups included."""

    period: Period
    machine: Id
    cell: Id
    count: Annotated[int, Field(ge=1, le=1_000)] = 1
    workload: Amount = 0.0


class Family(Record):
    part: Id
    route: Id
    cell: Id


class StepCell(Record):
    """The cell that does a step (counted from 1), where a machine may stand in several."""

    period: Period
    part: Id
    route: Id
    step: AtLeastOne
    machine: Id
    cell: Id


class Production(Record):
    period: Period
    part: Id
    route: Id
    quantity: Amount


class Job(Record):
    """Units of one part that are released together and visit the same machines, in lots of `batch`.

    `quantity` is what is started, so it includes what will be scrapped. With no `release`, the lots enter
    in `period` by the release rule. `line` is the row of the demand, from 1, that the job is made for.
    """

    job: Id
    part: Id
    route: Id
    quantity: AtLeastOne
    batch: AtLeastOne
    period: Period
    release: Amount | None = None
    due: Time
    finish: Amount | None = None
    """As the plan expects it."""
    order: Id | None = None
    line: AtLeastOne | None = None
    priority: AtLeastOne | None = None
    in_progress: bool = False
    """It is on the floor at the start, with its components, before the first of its job steps."""


class JobStep(Record):
    """A job's step (counted from 1) on a station, with the work that falls in one period.

    A step that runs over several periods has a row for each. A late one may fall after the last period.
    """

    job: Id
    step: AtLeastOne
    machine: Id
    cell: Id
    period: AtLeastOne
    workload: Amount
    start: Amount | None = None
    finish: Amount | None = None


class Overtime(Record):
    """Of each copy of a station, or of each person of a worker."""

    period: AtLeastOne
    machine: Id | None = None
    cell: Id | None = None
    worker: Id | None = None
    time: Amount


class Purchase(Record):
    """Copies of a machine or a tool that the plan buys, or people that it hires. `price` is for all of them.

    With `skill`, the worker's people are trained on that machine. Planned operators are never purchases.
    `charge` is the part of the price that is written off within the plan's horizon. `in_design` means that
    the design's objective already holds the whole price.
    """

    machine: Id | None = None
    tool: Id | None = None
    cell: Id | None = None
    copies: AtLeastOne
    price: Amount
    charge: Amount
    in_design: bool = False
    worker: Id | None = None
    skill: Id | None = None


class ExtraShift(Record):
    """One more shift a working day, for all copies of a machine or all people of a worker.

    `cost` is for the whole horizon.
    """

    machine: Id | None = None
    worker: Id | None = None
    cost: Amount


class Stock(Record):
    """Finished units on hand at the end of the period."""

    period: Period
    part: Id
    quantity: Amount


class Mount(Record):
    """Copies of a tool or module on a station when the period starts."""

    period: Period
    machine: Id
    cell: Id
    tool: Id
    copies: Count


class Assignment(Record):
    """One person may serve one station. A row with no machine is a person employed but not assigned."""

    period: Period
    worker: Id
    person: AtLeastOne = 1
    cell: Id | None = None
    machine: Id | None = None


class Site(Record):
    """An open cell. `location` is its name in the distances table, if it has one there."""

    period: Period
    cell: Id
    location: Id | None = None
    machines: Count


class Control(Record):
    """The floor rules that a hardened plan was tuned with."""

    dispatch: Dispatch
    release: Release
    wip_limit: AtLeastOne | None = None
    reroute: bool = False
    detours: bool = True


class Plan(Record):
    """Rows with a zero quantity are left out. A plan of cells alone has no `loading`."""

    scenario: str = ""
    design: Stage
    loading: Stage | None = None
    operators: Stage | None = None
    stations: tuple[Station, ...]
    families: tuple[Family, ...] = ()
    steps: tuple[StepCell, ...] = ()
    production: tuple[Production, ...] = ()
    inventory: tuple[Stock, ...] = ()
    tooling: tuple[Mount, ...] = ()
    staffing: tuple[Assignment, ...] = ()
    layout: tuple[Site, ...] = ()
    control: Control | None = None
    jobs: tuple[Job, ...] = ()
    """Where there are any, they are what the floor executes, and `production` sums them up."""
    job_steps: tuple[JobStep, ...] = ()
    overtime: tuple[Overtime, ...] = ()
    purchases: tuple[Purchase, ...] = ()
    extra_shifts: tuple[ExtraShift, ...] = ()
    start: Date | None = None
    """The date of time 0, if the scenario has dates."""
    time_unit: TimeUnit | None = None

    @property
    def splits_machines(self) -> bool:
        """The copies of a machine may stand in several cells, so `steps` gives the cell of each step."""
        return self.design.method in ("tandem", "flow")

    @property
    def stages(self) -> dict[str, Stage]:
        """Those that were solved, by name and in order."""
        stages = {"design": self.design, "loading": self.loading, "operators": self.operators}
        return {name: stage for name, stage in stages.items() if stage}

    @property
    def investment(self) -> float:
        """The price of all purchases."""
        return sum(row.price for row in self.purchases)

    @property
    def running_cost(self) -> float:
        """The stages and the extra shifts, without purchases. A families design is only a score."""
        stages = sum(stage.objective for stage in self.stages.values() if stage.method != "families")
        shifts = sum(row.cost for row in self.extra_shifts)
        return stages + shifts - sum(row.price for row in self.purchases if row.in_design)

    @property
    def cost(self) -> float:
        """The running cost, and what is written off of the purchases within the horizon."""
        return self.running_cost + sum(row.charge for row in self.purchases)


PLAN_TABLES: dict[str, type[Record]] = {
    "stations": Station,
    "families": Family,
    "steps": StepCell,
    "production": Production,
    "inventory": Stock,
    "tooling": Mount,
    "staffing": Assignment,
    "layout": Site,
    "jobs": Job,
    "job_steps": JobStep,
    "overtime": Overtime,
    "purchases": Purchase,
    "extra_shifts": ExtraShift,
}
