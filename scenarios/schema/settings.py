"""The settings of a scenario. A default of None is either no limit or resolved by `Plant`."""

from typing import Annotated, Literal

from pydantic import Field

from cellwright.scenarios.schema.fields import (
    Amount,
    AnyCase,
    AtLeastOne,
    Count,
    Id,
    Positive,
    Record,
    Share,
    about,
)
from cellwright.scenarios.schema.moments import Date, TimeUnit

DesignMethod = Literal["given", "families", "tandem", "dynamic", "functional", "flow"]
Objective = Literal["efficacy", "weighted", "exceptions"]
LoadingMethod = Literal["multi_period", "weighted", "none", "orders"]
OperatorsMethod = Literal["given", "planned"]
Release = Literal["period_start", "even", "poisson", "conwip"]
Dispatch = Literal[
    "due_date",
    "fifo",
    "oldest",
    "shortest",
    "least_work",
    "most_work",
    "least_slack",
    "same_part",
    "same_family",
]
Replications = Annotated[int, Field(ge=1, le=1_000_000)]
USUAL_REPLICATIONS = 30


class DesignSettings(Record):
    """Which machines form which cells."""

    method: Annotated[DesignMethod, AnyCase] | None = about(
        "Default: given when every machine has a cell; else functional if dated, else families.", None
    )
    objective: Annotated[Objective, AnyCase] | None = about(
        "families: what to optimise. Default: weighted when void_weight is set, else efficacy.", None
    )
    void_weight: Share | None = about("families: a void's weight; an exception's is the rest (0.5).", None)
    max_cells: AtLeastOne | None = about("families, flow: most cells.", None)
    residual_cells: bool = about("families: allow cells with machines only, or routes only.", False)
    cells: Annotated[int, Field(ge=1, le=1_000)] | None = about("tandem, dynamic: how many cells.", None)
    min_machines: Count | None = about("Fewest machines in a cell.", None)
    max_machines: AtLeastOne | None = about("Most machines in a cell. Under flow, the default is 12.", None)
    move_cost: Amount = about(
        "tandem: for a unit that changes cell; dynamic, flow: for a trip.", 1.0, unit="money per distance"
    )
    intra_move_cost: Amount = about("dynamic: a trip within a cell.", 0.0, unit="money")
    min_workers: Count | None = about("Fewest people employed in a period, when operators are planned.", None)
    max_load: Annotated[float, Field(gt=0, le=1)] = about(
        "flow: most load on a station, as a share of its capacity.", 0.85
    )
    budget: Amount = about("flow: what may be spent on more machines.", 0.0, unit="money")


class Weights(Record):
    """Weights of the five terms of the weighted loading. With none given, each is 0.2."""

    intra_moves: Amount | None = about("Moves within a cell.", None)
    inter_moves: Amount | None = about("Cells visited, minus one.", None)
    machine_unbalance: Amount | None = about("Spread of machine utilisation in a cell.", None)
    tools: Amount | None = about("Tools used.", None)
    worker_unbalance: Amount | None = about("Idle share of a cell's workers.", None)

    def resolved(self) -> dict[str, float]:
        given = self.model_dump(exclude_none=True)
        return {term: given.get(term, 0.0 if given else 0.2) for term in type(self).model_fields}


class LoadingSettings(Record):
    """What is made when, on which route, with which tools."""

    method: Annotated[LoadingMethod, AnyCase] | None = about(
        "Default: orders if dated; else none after tandem and dynamic, else multi_period.", None
    )
    routes: Annotated[Literal["mix", "one_per_period", "one"], AnyCase] = about(
        "How many of its routes a part may use.", "mix"
    )
    whole_units: bool = about("Plan whole units only.", False)
    move_cost: Amount = about("A unit's move between cells.", 1.0, unit="money")
    holding_cost: Amount = about("For parts without their own.", 0.0, unit="money per unit per period")
    late_cost: Amount | None = about(
        "Price of lateness. Blank: none is planned, unless the scenario is dated.",
        None,
        unit="money per unit per period",
    )
    cell_imbalance: Amount | None = about("Band on a cell's load around the mean of the cells.", None)
    machine_imbalance: Amount | None = about("Band on a machine's load around the mean of its cell.", None)
    period_imbalance: Amount | None = about("Band on a period's load around the mean of the periods.", None)
    cell_balance: Annotated[Literal["total", "per_machine"], AnyCase] = about(
        "Whether the cell band compares totals or the load per machine.", "total"
    )
    weights: Weights = Field(default_factory=Weights)


class OperatorsSettings(Record):
    """Who is employed, and on which machines."""

    method: Annotated[OperatorsMethod, AnyCase] | None = about(
        "Default: planned under the dynamic design or when a min_workers is set, else given.", None
    )


class SimulationSettings(Record):
    """The experiment on the floor: its size, control rules, chance and resources."""

    replications: Replications | None = about(
        "Independent runs; with a precision, the least number. Default: as many as the verdict needs.", None
    )
    precision: Positive | None = about("Add runs until on_time is known to within this, either way.", None)
    max_replications: Replications = about("Where adding runs stops.", 5_000)
    seed: Annotated[int, Field(ge=0, lt=2**63)] = about("One seed gives one result.", 1)
    warm_up: Amount | Literal["auto"] = about("Left out of averages; auto uses MSER-5.", 0.0, unit="time")
    target_on_time: Share = about("The share of units that must be on time for the plan to hold.", 0.95)
    release: Annotated[Release, AnyCase] = about("When a period's lots enter the floor.", "period_start")
    wip_limit: AtLeastOne | None = about("conwip: most lots on the floor.", None, unit="lots")
    dispatch: Annotated[Dispatch, AnyCase] = about("Which waiting lot a machine takes next.", "due_date")
    reroute: bool = about(
        "Let a lot take a free alternative machine, or another route around a stoppage.", False
    )
    detours: bool = about("reroute: allow a route with more moves between cells, or longer ones.", True)
    failures: Annotated[Literal["busy", "calendar", "none"], AnyCase] = about(
        "The clock that time to failure runs on.", "busy"
    )
    mtbf: Positive | None = about("For machines without their own.", None, unit="time")
    mttr: Amount | None = about("For machines without their own.", None, unit="time")
    process_cv: Amount = about("Variability of processing times: 0 fixed, 1 exponential, else gamma.", 0.0)
    failure_cv: Amount = about("Variability of time to failure.", 1.0)
    repair_cv: Amount = about("Variability of repair times.", 1.0)
    wait_cv: Amount = about("Variability of the waits in the routings.", 0.0)
    tool_wear: bool = about("Tools and modules use up their life.", True)
    repair_crews: AtLeastOne | None = about("Repairs that can go on at once.", None)
    vehicles: AtLeastOne | None = about("Vehicles that carry lots between cells.", None)
    vehicle_speed: Positive | None = about(
        "Blank: travel takes no time.", None, unit="distance per hour (or time_unit)"
    )
    move_time: Amount = about("Taken by each move between cells, on top of any travel.", 0.0, unit="time")

    @property
    def planned_replications(self) -> int:
        """For work that must be sized before any verdict is known."""
        return self.replications or USUAL_REPLICATIONS


class StressSettings(Record):
    """The stress study."""

    outage_duration: Positive | None = about(
        "For the ranking, how long each resource is lost in every period. Default: a quarter of it.",
        None,
        unit="time",
    )
    replications: Replications | None = about(
        "Runs of each case. Default: as in the simulation, but fewer on a large plant.", None
    )
    max_ranked: Count | None = about(
        "Most machines, tools and workers to rank, busiest first. Default: all, unless the plant is large.",
        None,
    )


class HardenSettings(Record):
    """The search for a plan that survives the floor."""

    max_extra_cost: Amount = about("Most extra cost, as a share of the nominal plan's.", 0.25)
    budget: Amount | None = about(
        "Most to spend on purchases, at their whole price, and on running costs. It replaces max_extra_cost.",
        None,
        unit="money",
    )
    time_limit: Positive = about("Budget for the whole study.", 100.0, unit="seconds")


class Settings(Record):
    start: Date | None = about(
        "When the plan begins. Default: Monday of the week of the earliest date.", None, unit="date"
    )
    period_length: Positive | None = about(
        "Default: a week if dated, else the largest capacity with its overtime.", None, unit="time"
    )
    time_unit: Annotated[TimeUnit, AnyCase] | None = about(
        "The unit of all times. Labels results, and lets files say 1:30 or 90 min.", None
    )
    write_off: Positive | None = about(
        "A purchase is spread over this time. Default: five years if dated, else the horizon.",
        None,
        unit="time",
    )
    time_limit: Positive = about("For each optimisation stage.", 60.0, unit="seconds")
    gap: Share = about("Relative gap at which a plan counts as proven.", 1e-4)
    solver: Id = about("HiGHS, or the name of another solver that Pyomo can find.", "highs")
    search_seed: Count = about("Seed of the planning searches.", 0)
    design: DesignSettings = Field(default_factory=DesignSettings)
    loading: LoadingSettings = Field(default_factory=LoadingSettings)
    operators: OperatorsSettings = Field(default_factory=OperatorsSettings)
    simulation: SimulationSettings = Field(default_factory=SimulationSettings)
    stress: StressSettings = Field(default_factory=StressSettings)
    harden: HardenSettings = Field(default_factory=HardenSettings)
