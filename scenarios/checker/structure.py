"""Whether a plan is well formed: every name known, every machine placed, no row twice."""

from collections import Counter
from collections.abc import Collection, Iterator

from cellwright.scenarios.checker import jobs as job_rules
from cellwright.scenarios.checker.ledger import by_jobs
from cellwright.scenarios.errors import Violation, near_miss
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.schema.plant import Plant

KEYS = {
    "stations": ("period", "machine", "cell"),
    "families": ("part", "route"),
    "steps": ("period", "part", "route", "step"),
    "production": ("period", "part", "route"),
    "inventory": ("period", "part"),
    "tooling": ("period", "machine", "cell", "tool"),
    "staffing": ("period", "worker", "person", "cell", "machine"),
    "layout": ("period", "cell"),
    "overtime": ("period", "machine", "cell", "worker"),
}


def violations(plant: Plant, plan: Plan) -> Iterator[Violation]:
    """Each group takes the ones before it for granted."""
    for group in ((methods,), (names, repeats), (placement, open_routes, on_stations), (step_cells, jobs)):
        if found := [violation for rule in group for violation in rule(plant, plan)]:
            yield from found
            return


def planning_methods(plan: Plan) -> dict[str, str]:
    """The method settings that the plan was made under."""
    made = {"design.method": plan.design.method}
    if plan.loading:
        made["loading.method"] = plan.loading.method
        if plan.design.method != "dynamic":
            made["operators.method"] = "planned" if plan.operators else "given"
    return made


def methods(plant: Plant, plan: Plan) -> Iterator[Violation]:
    alone = "flow" if plan.design.method == "flow" else "families"
    asked = {
        "design.method": plant.design_method if plan.loading else alone,
        "loading.method": plant.loading_method,
        "operators.method": plant.operators_method,
    }
    for setting, made in planning_methods(plan).items():
        if made != asked[setting]:
            yield Violation(
                "method",
                f"the plan was made with {setting} {made}, and the scenario asks for {asked[setting]}. "
                f"To check it as it was made, set {setting}={made}",
            )
    if plan.operators and (plan.design.method == "dynamic" or plan.operators.method != "planned"):
        yield Violation("method", "only operators planned outside a dynamic design have a stage of their own")


def names(plant: Plant, plan: Plan) -> Iterator[Violation]:
    known: dict[str, Collection[str]]
    known = {"machine": plant.machines, "part": plant.parts, "tool": plant.tools, "worker": plant.workers}
    for table, key in KEYS.items():
        rows = getattr(plan, table)
        for column, choices in known.items():
            for name in dict.fromkeys(getattr(row, column, None) for row in rows):
                if name is not None and name not in choices:
                    message = f"{table} names {column} '{name}', which the scenario does not have"
                    yield Violation("names", f"{message}. {near_miss(name, choices)}".rstrip(". "))
        last = max((row.period for row in rows), default=1) if "period" in key else 1
        if last not in plant.periods and not (table in ("production", "overtime") and plan.jobs):
            yield Violation("names", f"{table} has period {last}; demand ends in {plant.periods[-1]}")


def repeats(_plant: Plant, plan: Plan) -> Iterator[Violation]:
    for table, key in KEYS.items():
        seen = Counter(tuple(getattr(row, column) for column in key) for row in getattr(plan, table))
        for values in (values for values, times in seen.items() if times > 1):
            row = ", ".join(f"{column} {value}" for column, value in zip(key, values, strict=True))
            yield Violation("repeats", f"{table} has more than one row for {row}")


def placement(plant: Plant, plan: Plan) -> Iterator[Violation]:
    """Only a tandem or flow design may leave a machine out, or put it in several cells."""
    if not plan.stations:
        yield Violation("placement", "the plan has no stations")
    if plan.splits_machines or not plan.stations:
        return
    places = Counter((row.period, row.machine) for row in plan.stations)
    machines = [name for name in plant.machines if plan.loading or not plant.stands_apart(name)]
    for period in plant.periods if plan.loading else (1,):
        for machine in machines:
            if (cells := places[period, machine]) != 1:
                yield Violation("placement", f"{machine} stands in {cells} cells in period {period}, not one")


def open_routes(plant: Plant, plan: Plan) -> Iterator[Violation]:
    for period, part, route in dict.fromkeys(_routes_named(plan)):
        if plant.route(part, route, period) is None:
            yield Violation("names", f"{part} has no route '{route}' in period {period}")
    routes = {(row.part, row.route) for row in plant.scenario.routings}
    listed = {(row.part, row.route) for row in plan.families}
    for part, route in sorted(listed - routes):
        yield Violation("names", f"families lists {part} route '{route}', which the scenario does not have")
    for part, route in sorted(routes - listed) if plan.design.method == "families" else ():
        yield Violation("placement", f"{part} route {route} is in no family")


def on_stations(_plant: Plant, plan: Plan) -> Iterator[Violation]:
    stations = {(row.period, row.machine, row.cell) for row in plan.stations}
    for table in ("steps", "tooling", "staffing"):
        for key in dict.fromkeys((row.period, row.machine, row.cell) for row in getattr(plan, table)):
            period, machine, cell = key
            if machine is not None and key not in stations:
                where = f"{machine} in cell {cell} in period {period}"
                yield Violation("placement", f"{table} uses {where}, where the plan has no such station")


def step_cells(plant: Plant, plan: Plan) -> Iterator[Violation]:
    """A tandem or flow design says where each step of each route in use is done."""
    if not plan.splits_machines:
        return
    machines = {(row.period, row.part, row.route, row.step): row.machine for row in plan.steps}
    used = _routes_named(plan)
    for period in plant.periods:
        needed = (part for part in plant.parts if plant.net_demand(part, period))
        used += [(period, part, route.name) for part in needed for route in plant.routes(part, period)[:1]]
    for period, part, name in dict.fromkeys(used):
        route = plant.route(part, name, period)
        for number, step in enumerate(route.steps if route else (), start=1):
            if not step.on(machines.get((period, part, name, number), "")):
                what = f"step {number} of {part} route {name}, on {step.machine}"
                yield Violation("placement", f"{what}, has no cell in period {period}")


def jobs(plant: Plant, plan: Plan) -> Iterator[Violation]:
    if by_jobs(plan):
        yield from job_rules.structure(plant, plan)


def _routes_named(plan: Plan) -> list[tuple[int, str, str]]:
    made = [(row.period, row.part, row.route) for row in plan.production if not plan.jobs]
    return made + [(row.period, row.part, row.route) for row in plan.steps]
