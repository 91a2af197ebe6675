"""What a design stage hands to the loading stage."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from cellwright.scenarios.results.plan import Assignment, Family, Plan, Stage, Station, StepCell
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.routes import Route


@dataclass(frozen=True)
class Design:
    stage: Stage
    stations: tuple[Station, ...]
    """For every period; workloads are filled in after the loading."""
    families: tuple[Family, ...] = ()
    steps: tuple[StepCell, ...] = ()
    """Only a tandem design has these; a route without them cannot be used."""
    staffing: tuple[Assignment, ...] = ()
    """Only a dynamic design has these."""

    @classmethod
    def of(cls, plan: Plan) -> "Design":
        """The design that a plan was made on, to load it afresh."""
        staffing = plan.staffing if plan.design.method == "dynamic" else ()
        return cls(plan.design, plan.stations, plan.families, plan.steps, staffing)

    def alone(self, scenario: str) -> Plan:
        """A plan of these cells, with no loading."""
        return Plan(scenario=scenario, design=self.stage, stations=self.stations, families=self.families)

    def cells_of(self, route: Route, period: int) -> tuple[str, ...] | None:
        """The cell of each step, or None where the design cannot make the route."""
        if self.stage.method == "tandem":
            numbers = range(1, len(route.steps) + 1)
            cells = [self._step_cells.get((period, route.part, route.name, n)) for n in numbers]
        else:
            cells = [self._homes.get((period, step.machine)) for step in route.steps]
        return None if None in cells else tuple(filter(None, cells))

    @cached_property
    def _homes(self) -> dict[tuple[int, str], str]:
        return {(row.period, row.machine): row.cell for row in self.stations}

    @cached_property
    def _step_cells(self) -> dict[tuple[int, str, str, int], str]:
        return {(row.period, row.part, row.route, row.step): row.cell for row in self.steps}


def departments(plant: Plant, machines: Iterable[str]) -> tuple[Station, ...]:
    """Each of the machines, with all its copies, in a cell named after it."""
    counts = {name: plant.machines[name].count for name in machines}
    return tuple(
        Station(period=period, machine=name, cell=name, count=count)
        for period in plant.periods
        for name, count in counts.items()
    )
