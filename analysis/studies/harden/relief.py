"""A plant with more working time or shorter repairs, to say what a target would take."""

from typing import Literal, NamedTuple, TypeVar

from cellwright.analysis.studies.stress.factors import at_level
from cellwright.scenarios.equipment import equipped
from cellwright.scenarios.results.plan import Overtime, Plan
from cellwright.scenarios.schema.fields import Record
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.scenario import Scenario

R = TypeVar("R", bound=Record)


class Relief(NamedTuple):
    """Working time or repair times as a multiple of the scenario's."""

    kind: Literal["capacity", "repair_time"]
    times: float

    def applied(self, scenario: Scenario, plan: Plan) -> tuple[Scenario, Plan]:
        if self.kind == "repair_time":
            return at_level(scenario, plan, "repair_time", self.times)[0], plan
        plant = Plant(equipped(scenario, plan))
        if plant.dated:
            return scenario, _with_longer_days(plant, plan, self.times - 1)
        return _with_longer_periods(scenario, plant.period_length, plan, self.times)


def _with_longer_days(plant: Plant, plan: Plan, more: float) -> Plan:
    """The floor adds up rows of overtime, and keeps to no limit on them."""
    machines = (
        Overtime(period=row.period, machine=row.machine, cell=row.cell, time=more * hours)
        for row in plan.stations
        if (hours := plant.capacity(row.machine, row.period))
    )
    people = (
        Overtime(period=period, worker=name, time=more * hours)
        for name in plant.workers
        for period in plant.periods
        if (hours := plant.worker_capacity(name, period))
    )
    return plan.model_copy(update={"overtime": (*plan.overtime, *machines, *people)})


def _with_longer_periods(
    scenario: Scenario, length: float, plan: Plan, times: float
) -> tuple[Scenario, Plan]:
    """Every moment that the scenario or the plan names moves with the periods."""

    def stretched(rows: tuple[R, ...], *columns: str) -> tuple[R, ...]:
        return tuple(
            row.model_copy(update={name: at * times for name in columns if (at := getattr(row, name))})
            for row in rows
        )

    changes = {
        "settings": scenario.settings.model_copy(update={"period_length": length * times}),
        "machines": stretched(scenario.machines, "capacity"),
        "workers": stretched(scenario.workers, "capacity"),
        "demand": stretched(scenario.demand, "due", "release"),
    }
    jobs = stretched(plan.jobs, "due", "release")
    return scenario.model_copy(update=changes), plan.model_copy(update={"jobs": jobs})
