"""What was read, and what the checker found."""

from collections.abc import Iterator, Sequence, Sized

from rich.console import Group, RenderableType

from cellwright.cli.views.parts import facts, plain
from cellwright.scenarios.errors import PlanError, Violation
from cellwright.scenarios.reading.account import ColumnRead
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.scenario import Scenario
from cellwright.scenarios.wording import amount, counted


def view(
    scenario: Scenario, plan: Plan | None, found: list[Violation], columns: Sequence[ColumnRead] = ()
) -> RenderableType:
    return Group(plain(scenario.name, "bold"), facts(_contents(Plant(scenario))), "", *_outcome(plan, found))


def _contents(plant: Plant) -> Iterator[tuple[str, str]]:
    routes = {(row.part, row.route) for row in plant.scenario.routings}
    sizes: dict[str, Sized] = {"machine": plant.machines, "part": plant.parts, "route": routes}
    sizes |= {"tool": plant.tools, "worker": plant.workers}
    yield "Plant", ", ".join(counted(len(names), noun) for noun, names in sizes.items() if names)
    units = amount(sum(row.quantity for row in plant.scenario.demand), 7)
    length = f"{amount(plant.period_length, 6)} {plant.settings.time_unit or 'time units'}"
    yield "Demand", f"{units} units in {counted(len(plant.periods), 'period')} of {length}"
    operators = f", operators {plant.operators_method}" if plant.workers else ""
    yield "Methods", f"design {plant.design_method}, loading {plant.loading_method}{operators}"


def _outcome(plan: Plan | None, found: list[Violation]) -> Iterator[RenderableType]:
    if plan is None:
        yield plain("The scenario is valid.", "bold green")
    elif not found:
        yield plain(f"The plan passes the check. It costs {amount(plan.cost, 6)}.", "bold green")
    elif broken := [violation for violation in found if not violation.stale]:
        yield from map(plain, str(PlanError(*broken)).splitlines())
    else:
        yield from map(plain, str(PlanError(*found)).splitlines())
        yield plain("No rule is broken, but stated figures are out of date. --refresh recomputes them.")
