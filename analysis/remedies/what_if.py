"""One change to a plant, made to its scenario and its plan. The plan is not made again."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from cellwright.scenarios.results.performance import RemedyKind
from cellwright.scenarios.results.plan import Overtime, Plan
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.scenario import Scenario
from cellwright.scenarios.schema.tables import Changeover, Machine
from cellwright.scenarios.wording import Times

Case = tuple[Scenario, Plan]


class WhatIf(NamedTuple):
    """`cell` picks the station of a machine that stands in several. `size` is as in a Remedy."""

    kind: RemedyKind
    machine: str | None = None
    worker: str | None = None
    cell: str | None = None
    size: float | None = None

    def apply(self, scenario: Scenario, plan: Plan) -> Case:
        changes = {
            "copy": self._copy,
            "no_failures": self._no_failures,
            "no_setups": self._no_setups,
            "hours": self._hours,
            "worker": self._worker,
        }
        return changes[self.kind](scenario, plan)

    def action(self, plant: Plant, plan: Plan) -> str:
        """In words that can follow "with"."""
        name = f"{self.machine} in {self.cell}" if self.cell else self.machine or self.worker
        if self.kind == "hours":
            times, crew = Times.of(plant), self.machine and plant.dated and self._operators(plant, plan)
            whom = f"{'on' if self.machine else 'for'} {name}{' with its operators' if crew else ''}"
            return f"{times.duration(self.size or 0.0)} more per {times.period_noun} {whom}"
        alone = all(row.count == 1 for row in plan.stations if self._is_at(row.machine, row.cell))
        return {
            "copy": f"a second {name}" if alone else f"one more {name}",
            "no_failures": f"no breakdowns at {name}",
            "no_setups": f"no setups at {name}",
            "worker": f"one more worker like {name}",
        }[self.kind]

    def _is_at(self, machine: str | None, cell: str | None) -> bool:
        return machine is not None and machine == self.machine and self.cell in (None, cell)

    def _copy(self, scenario: Scenario, plan: Plan) -> Case:
        stations = tuple(
            row.model_copy(update={"count": row.count + 1}) if self._is_at(row.machine, row.cell) else row
            for row in plan.stations
        )
        return scenario, plan.model_copy(update={"stations": stations})

    def _no_failures(self, scenario: Scenario, plan: Plan) -> Case:
        # Later rows win, and a repair that takes no time is no failure.
        machines = (*scenario.machines, Machine(machine=self.machine, mttr=0.0))
        outages = tuple(row for row in scenario.outages if row.machine != self.machine)
        return scenario.model_copy(update={"machines": machines, "outages": outages}), plan

    def _no_setups(self, scenario: Scenario, plan: Plan) -> Case:
        routings = tuple(
            row.model_copy(update={"setup": 0.0}) if row.machine == self.machine else row
            for row in scenario.routings
        )
        # The most exact row wins, so each row that could apply gets a twin of no time for this machine.
        pairs = dict.fromkeys((row.origin, row.to) for row in scenario.changeovers)
        free = (Changeover(machine=self.machine, origin=origin, to=to, time=0.0) for origin, to in pairs)
        changeovers = (*(row for row in scenario.changeovers if row.machine != self.machine), *free)
        return scenario.model_copy(update={"routings": routings, "changeovers": changeovers}), plan

    def _hours(self, scenario: Scenario, plan: Plan) -> Case:
        plant, size = Plant(scenario), self.size or 0.0
        if self.worker and not plant.dated:
            workers = tuple(
                row.model_copy(update={"capacity": row.capacity + size})
                if row.worker == self.worker and row.capacity is not None
                else row
                for row in scenario.workers
            )
            return scenario.model_copy(update={"workers": workers}), plan
        people = [self.worker] if self.worker else self._operators(plant, plan) if plant.dated else []
        added = [
            *(
                Overtime(period=row.period, machine=row.machine, cell=row.cell, time=size)
                for row in plan.stations
                if self._is_at(row.machine, row.cell)
            ),
            *(Overtime(period=period, worker=name, time=size) for name in people for period in plant.periods),
        ]
        return scenario, plan.model_copy(update={"overtime": _summed([*plan.overtime, *added])})

    def _operators(self, plant: Plant, plan: Plan) -> list[str]:
        """A machine's longer day is no use to attended work unless they stay too."""
        if not any(row.attended and row.machine == self.machine for row in plant.scenario.routings):
            return []
        return sorted({row.worker for row in plan.staffing if self._is_at(row.machine, row.cell)})

    def _worker(self, scenario: Scenario, plan: Plan) -> Case:
        """The new person may serve whatever any of their name does."""
        count = Plant(scenario).workers[self.worker or ""].count + 1
        workers = tuple(
            row.model_copy(update={"count": count}) if row.worker == self.worker else row
            for row in scenario.workers
        )
        posts = (
            row.model_copy(update={"person": count}) for row in plan.staffing if row.worker == self.worker
        )
        staffing = (*plan.staffing, *dict.fromkeys(posts))
        return scenario.model_copy(update={"workers": workers}), plan.model_copy(
            update={"staffing": staffing}
        )


def _summed(rows: Iterable[Overtime]) -> tuple[Overtime, ...]:
    times: dict[Overtime, float] = defaultdict(float)
    for row in rows:
        times[row.model_copy(update={"time": 0.0})] += row.time
    return tuple(row.model_copy(update={"time": time}) for row, time in times.items())
