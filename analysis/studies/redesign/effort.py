"""How much a study simulates. It follows from the work that a run takes, so it is the same on any machine."""

from typing import NamedTuple, TypeVar

from cellwright.analysis.experiment import Experiment
from cellwright.analysis.statistics.stopping import run_work
from cellwright.scenarios.changes import simulating
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.schema.fields import Record
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.scenario import Scenario

R = TypeVar("R", bound=Record)

SHORT_RUN = 10_000
"""Operations."""
LEAD_TIMES_A_PERIOD = 50
"""A period is not shortened below this, so that the flow through it stays steady."""
FEWEST_REPORTED = 4


class Effort(NamedTuple):
    """Runs of each layout. Those of the search and of the tests last `share` of each period."""

    heats: int = 1
    finals: int = 0
    reported: int = 1
    tests: int = 1
    share: float = 1.0

    @classmethod
    def of(cls, experiment: Experiment, flow_time: float) -> "Effort":
        blueprint = experiment.blueprint
        if not blueprint.random:
            return cls()
        work, plant = run_work(blueprint), blueprint.plant
        share = max(SHORT_RUN / work, LEAD_TIMES_A_PERIOD * flow_time / plant.period_length)
        share = share if share < 0.5 and _is_steady(plant, experiment.plan) else 1.0

        def runs(allowed: float, fewest: int, most: int) -> int:
            return min(max(int(allowed / work), fewest), most)

        stated = plant.settings.simulation.replications
        most = max(stated or 30, FEWEST_REPORTED)
        reported = runs(400_000 if stated else 200_000, FEWEST_REPORTED, most)
        tests = runs(50_000 / share, 3, min(15, reported))
        return cls(runs(10_000 / share, 1, 3), runs(30_000 / share, 0, 10), reported, tests, share)


def _is_steady(plant: Plant, plan: Plan) -> bool:
    """Lots come evenly or at random to machines that never close, so one period is like a longer one."""
    scenario, always_open = plant.scenario, (plant.working_time(name).always_open for name in plant.machines)
    timed = (
        plant.has_orders or plan.jobs or plan.overtime or plant.tools or scenario.outages or scenario.closures
    )
    return not timed and plant.settings.simulation.release in ("even", "poisson") and all(always_open)


def shortened(scenario: Scenario, plan: Plan, share: float) -> tuple[Scenario, Plan]:
    """The same rates of work, over periods that are so much shorter."""
    if share == 1:
        return scenario, plan

    def scaled(rows: tuple[R, ...], column: str) -> tuple[R, ...]:
        stated = ((row, getattr(row, column)) for row in rows)
        return tuple(
            row.model_copy(update={column: share * value}) if value else row for row, value in stated
        )

    plant = Plant(scenario)
    scenario = simulating(scenario, warm_up=share * float(scenario.settings.simulation.warm_up))
    tables = {
        "settings": scenario.settings.model_copy(update={"period_length": share * plant.period_length}),
        "demand": scaled(scenario.demand, "quantity"),
        "parts": scaled(scenario.parts, "initial_stock"),
        "machines": scaled(scenario.machines, "capacity"),
        "workers": scaled(scaled(scenario.workers, "capacity"), "overtime"),
        "outages": tuple(row for row in scenario.outages if plant.time_of(row.start) < share * plant.horizon),
    }
    production = scaled(plan.production, "quantity")
    return scenario.model_copy(update=tables), plan.model_copy(update={"production": production})
