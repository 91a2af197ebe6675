"""Planning several scenarios on the pool, where one with no plan does not stop the rest."""

from collections.abc import Sequence
from typing import Literal

from cellwright.analysis.pool import Pool
from cellwright.optimise.planner import make_design, make_plan
from cellwright.scenarios.changes import simulating
from cellwright.scenarios.errors import Fault, InputError, NoPlanError, SolverError
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.schema.fields import Record
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.scenario import Scenario
from cellwright.scenarios.schema.settings import HardenSettings, SimulationSettings, StressSettings

FLOOR_COLUMNS = {"mtbf": None, "mttr": None, "buffer": None}
EXPERIMENT_SETTINGS = ("replications", "precision", "max_replications", "seed", "warm_up")


class Attempt(Record):
    """A plan, or why there is none."""

    plan: Plan | None = None
    failure: Literal["infeasible", "out_of_time", "refused"] = "refused"
    reason: str = ""

    def plan_or_raise(self, label: str) -> Plan:
        if self.plan:
            return self.plan
        if self.failure == "refused":
            raise InputError(Fault(f"{label}: {self.reason.removesuffix('.')}"))
        raise NoPlanError(f"{label}: {self.reason}", proven=self.failure == "infeasible")


def planned(scenarios: Sequence[Scenario], pool: Pool, design_only: bool = False) -> list[Attempt]:
    inputs = [_for_planning(scenario) for scenario in scenarios]
    keys = [scenario.fingerprint() for scenario in inputs]
    distinct = dict(zip(keys, inputs, strict=True))
    attempts = dict(zip(distinct, pool.map(attempt, design_only, distinct.values(), "Planning"), strict=True))
    return [attempts[key] for key in keys]


def attempt(design_only: bool, scenario: Scenario) -> Attempt:
    try:
        plan = make_design(Plant(scenario)).alone(scenario.name) if design_only else make_plan(scenario)
        return Attempt(plan=plan)
    except SolverError:
        # It says nothing of the plant, so it ends the study, which can be resumed.
        raise
    except NoPlanError as error:
        return Attempt(failure="infeasible" if error.proven else "out_of_time", reason=str(error))
    except InputError as error:
        return Attempt(failure="refused", reason=str(error))


def status_of(plan: Plan) -> Literal["optimal", "feasible"]:
    return "optimal" if all(stage.status == "optimal" for stage in plan.stages.values()) else "feasible"


def _for_planning(scenario: Scenario) -> Scenario:
    """Without what planning does not read, so that more scenarios can share a plan."""
    plant = Plant(scenario)
    timed = plant.has_orders or plant.loading_method == "orders" or plant.design_method == "flow"
    if not (timed or scenario.changeovers or scenario.components or scenario.wip):
        return _without_floor(scenario)
    # Lead times and changeovers are estimated from the floor's rules and failures.
    defaults = SimulationSettings()
    return simulating(scenario, **{name: getattr(defaults, name) for name in EXPERIMENT_SETTINGS})


def _without_floor(scenario: Scenario) -> Scenario:
    # With travel times, every cell needs a place among the distances. A move counts in a route's length.
    stated = scenario.settings.simulation
    travel = SimulationSettings(vehicle_speed=stated.vehicle_speed, move_time=stated.move_time)
    unread = {"simulation": travel, "stress": StressSettings(), "harden": HardenSettings()}
    settings = scenario.settings.model_copy(update=unread)
    machines = tuple(row.model_copy(update=FLOOR_COLUMNS) for row in scenario.machines)
    return scenario.model_copy(update={"settings": settings, "machines": machines, "outages": ()})


def differ_on_the_floor(scenarios: Sequence[Scenario]) -> bool:
    """Whether they differ, and only in what a plan's cost does not show."""
    planned = {simulating(_without_floor(scenario), move_time=0.0).fingerprint() for scenario in scenarios}
    return len(planned) == 1 < len({scenario.fingerprint() for scenario in scenarios})
