"""What was read, and what the checker found."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence, Sized
from itertools import groupby

from rich.console import Group, RenderableType
from rich.table import Table

from cellwright.cli.views.parts import facts, plain, table
from cellwright.scenarios.errors import PlanError, Violation
from cellwright.scenarios.reading.account import ColumnRead
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.scenario import Scenario
from cellwright.scenarios.wording import Times, amount, counted, listed


def view(
    scenario: Scenario, plan: Plan | None, found: list[Violation], columns: Sequence[ColumnRead] = ()
) -> RenderableType:
    """With a plan, the plan is the subject, and the columns are left out."""
    read: list[RenderableType] = [] if plan or not columns else [_columns(columns), ""]
    contents = facts(_contents(Plant(scenario)))
    return Group(plain(scenario.name, "bold"), *read, contents, "", *_outcome(plan, found))


def _columns(columns: Sequence[ColumnRead]) -> Table:
    rows = []
    for name, group in groupby(columns, lambda column: column.table):
        for index, column in enumerate(group):
            same = column.value.replace(",", "").partition(" ")[0] == column.written
            same = same or column.written in (column.value, f"{column.value}:00")
            example = column.value if same else f"{column.written} -> {column.value}"
            cells = (column.heading, column.column or "(ignored)", column.unit, example)
            rows.append(("" if index else name, *cells))
    shown = table(("Table", "Heading", "Read as", "Unit", "Example"), rows, names=5)
    # These are typed in --map, so they stay whole.
    shown.columns[0].no_wrap = shown.columns[2].no_wrap = True
    return shown


def _contents(plant: Plant) -> Iterator[tuple[str, str]]:
    scenario, times = plant.scenario, Times.of(plant)
    routes = {(row.part, row.route) for row in scenario.routings}
    sizes: dict[str, Sized] = {"machine": plant.machines, "part": plant.parts, "route": routes}
    sizes |= {"tool": plant.tools, "worker": plant.workers}
    steps = Counter((r.part, r.route, r.period, r.step) for r in scenario.routings if r.step is not None)
    counts = [counted(len(names), noun) for noun, names in sizes.items() if names]
    if choices := sum(rows > 1 for rows in steps.values()):
        counts.append(f"{counted(choices, 'step')} with alternative machines")
    yield "Plant", ", ".join(counts)
    units = f"{amount(sum(row.quantity for row in scenario.demand), 7)} units"
    if plant.dated and (dues := [order.due for order in plant.orders]):
        span = " to ".join(dict.fromkeys(times.due(end(dues)) for end in (min, max)))
        yield "Demand", f"{units} in {counted(len(dues), 'order line')}, due {span}"
        yield "Time", f"from {times.moment(0)}, {counted(len(plant.periods), times.period_noun)}"
        yield "Hours", _hours(plant, times)
    else:
        length = f"{amount(plant.period_length, 6)} {times.unit}"
        yield "Demand", f"{units} in {counted(len(plant.periods), 'period')} of {length}"
    if scenario.wip:
        yield "WIP", f"{amount(sum(row.quantity for row in scenario.wip), 7)} units"
    operators = f", operators {plant.operators_method}" if plant.workers else ""
    yield "Methods", f"design {plant.design_method}, loading {plant.loading_method}{operators}"


def _hours(plant: Plant, times: Times) -> str:
    """Of the first period, with the machines that share them."""
    groups: dict[str, list[str]] = defaultdict(list)
    for machine in plant.machines:
        if (hours := plant.capacity(machine, 1)) is not None:
            groups[times.duration(hours)].append(machine)
    shown = listed(f"{hours} ({listed(machines)})" for hours, machines in groups.items())
    return f"{shown or 'no limit'} in the first {times.period_noun}"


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
