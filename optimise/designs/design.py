"""What a design stage hands to the loading stage."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from cellwright.scenarios.errors import Fault, InputError
from cellwright.scenarios.results.plan import Assignment, Family, Plan, Purchase, Stage, Station, StepCell
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.routes import Route

MOST_STEP_CELLS = 500_000


@dataclass(frozen=True)
class Design:
    stage: Stage
    stations: tuple[Station, ...]
    """For every period; workloads are filled in after the loading."""
    families: tuple[Family, ...] = ()
    steps: tuple[StepCell, ...] = ()
    """Only a tandem or flow design has these; a route without them cannot be used."""
    staffing: tuple[Assignment, ...] = ()
    """Only a dynamic design has these."""
    purchases: tuple[Purchase, ...] = ()

    @classmethod
    def of(cls, plan: Plan) -> "Design":
        """The design that a plan was made on, to load it afresh."""
        staffing = plan.staffing if plan.design.method == "dynamic" else ()
        return cls(plan.design, plan.stations, plan.families, plan.steps, staffing, plan.purchases)

    def alone(self, scenario: str) -> Plan:
        """A plan of these cells, with no loading."""
        return Plan(
            scenario=scenario,
            design=self.stage,
            stations=self.stations,
            families=self.families,
            steps=self.steps if self.stage.method == "flow" else (),
            purchases=self.purchases,
        )

    def cells_of(self, route: Route, period: int) -> tuple[str, ...] | None:
        """The cell of each step, or None where the design cannot make the route."""
        if self._splits_machines:
            rows = (self._steps.get((period, route.part, route.name, n + 1)) for n in range(len(route.steps)))
            cells = [row and row.cell for row in rows]
        else:
            cells = [self._homes.get((period, step.machine)) for step in route.steps]
        return None if None in cells else tuple(cell for cell in cells if cell)

    def cell_of(self, route: Route, period: int, number: int, machine: str) -> str | None:
        """Where a step (counted from 1) is done on one of its machines; None if the design rules that out.

        Where machines are split, a step keeps to its cell, or goes to a machine that stands by itself.
        """
        if not self._splits_machines:
            return self._homes.get((period, machine))
        if not (row := self._steps.get((period, route.part, route.name, number))):
            return None
        return next((cell for cell in (row.cell, machine) if (period, machine, cell) in self._places), None)

    @property
    def _splits_machines(self) -> bool:
        return self.stage.method in ("tandem", "flow")

    @cached_property
    def _homes(self) -> dict[tuple[int, str], str]:
        return {(row.period, row.machine): row.cell for row in self.stations}

    @cached_property
    def _places(self) -> set[tuple[int, str, str]]:
        return {(row.period, row.machine, row.cell) for row in self.stations}

    @cached_property
    def _steps(self) -> dict[tuple[int, str, str, int], StepCell]:
        return {(row.period, row.part, row.route, row.step): row for row in self.steps}


def purchase(plant: Plant, machine: str, cell: str, copies: int) -> Purchase:
    """Copies whose price is part of the design's objective."""
    price = copies * plant.machines[machine].cost
    charge = plant.charge(price)
    return Purchase(machine=machine, cell=cell, copies=copies, price=price, charge=charge, in_design=True)


def routes_in_use(plant: Plant) -> list[tuple[int, Route]]:
    """(period, route) for every route of the parts that may be made. Each step of these gets a cell."""
    scenario = plant.scenario
    wanted = {row.part for row in scenario.demand} | {row.part for row in scenario.wip}
    wanted |= {row.component for row in scenario.components}
    rows = len(plant.periods) * sum(row.part in wanted and row.period is None for row in scenario.routings)
    if rows > MOST_STEP_CELLS:
        problem = f"the design would give a cell to {rows:,} steps, counted in every period"
        remedy = f"The limit is {MOST_STEP_CELLS:,}. Use fewer and longer periods, or fewer parts."
        raise InputError(Fault(problem, remedy, "demand"))
    parts = [part for part in plant.parts if part in wanted]
    return [(t, route) for t in plant.periods for part in parts for route in plant.routes(part, t)]


def nothing_for_cells(method: str) -> InputError:
    problem = f"every machine is shared, an oven or a supplier, so the {method} design has none to place"
    return InputError(Fault(problem, "Set design.method to functional.", "machines"))


def standing_apart(plant: Plant) -> tuple[Station, ...]:
    return departments(plant, filter(plant.stands_apart, plant.machines))


def departments(plant: Plant, machines: Iterable[str]) -> tuple[Station, ...]:
    """Each of the machines, with all its copies, in a cell named after it."""
    counts = {name: plant.machines[name].count for name in machines}
    return tuple(
        Station(period=period, machine=name, cell=name, count=count)
        for period in plant.periods
        for name, count in counts.items()
    )
