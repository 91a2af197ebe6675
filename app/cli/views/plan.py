"""A plan: its cost and proof, its cells, and what it makes."""

from collections import defaultdict
from collections.abc import Iterator

from rich.console import Group, RenderableType

from cellwright.cli.views.parts import facts, plain, table
from cellwright.scenarios.results.plan import Plan, Stage
from cellwright.wording import amount, counted, share

MOST_CELLS = 12
MOST_ROUTES = 25
MOST_PERIODS = 8


def view(plan: Plan) -> RenderableType:
    return Group(facts(stage_facts(plan)), "", _cells(plan), "", *_production(plan))


def proof(stage: Stage) -> str:
    if stage.status == "optimal":
        return "proven optimal"
    if stage.bound is None or stage.gap is None:
        return "not proven"
    return f"not proven: bound {amount(stage.bound, 6)}, gap {share(stage.gap, 2)}"


def family_counts(stage: Stage) -> str:
    terms = stage.terms
    counts = f"{counted(int(terms['voids']), 'void')}, {counted(int(terms['exceptions']), 'exception')}"
    return f"{counts}, efficacy {terms['efficacy']:.4f}"


def stage_facts(plan: Plan) -> Iterator[tuple[str, str]]:
    design, cells = plan.design, len({row.cell for row in plan.stations if row.period == 1})
    if design.method == "families":
        yield "Cells", f"{cells} found, {proof(design)}: {family_counts(design)}"
    else:
        yield (
            "Cells",
            f"{cells}, as given" if design.method == "given" else f"{cells}, {design.method} design",
        )
    stages = {"Design": design, "Loading": plan.loading, "Operators": plan.operators}
    priced = {name: s for name, s in stages.items() if s and s.method not in ("given", "families", "none")}
    if len(priced) > 1:
        yield "Cost", amount(plan.cost, 6)
    for name, stage in priced.items():
        terms = ", ".join(
            f"{t.replace('_', ' ')} {amount(v)}" for t, v in stage.terms.items() if abs(v) > 1e-9
        )
        line = f"{amount(stage.objective, 6)}, {proof(stage)}" + (f" ({terms})" if terms else "")
        yield "Cost" if len(priced) == 1 else f"  {name}", line
    if not priced:
        yield "Cost", "none planned: each part is made when demanded, on its stated or first route"
    if plan.control:
        yield "Control", f"release {plan.control.release}, dispatch {plan.control.dispatch}"


def _cells(plan: Plan) -> RenderableType:
    members: dict[tuple[int, str], list[str]] = defaultdict(list)
    for row in plan.stations:
        if row.period == 1 or plan.design.method == "dynamic":
            members[row.period, row.cell].append(row.machine + (f" x{row.count}" if row.count > 1 else ""))
    rows = [(str(period), cell, ", ".join(names)) for (period, cell), names in sorted(members.items())]
    skip = 0 if plan.design.method == "dynamic" else 1
    shown = table(("Period", "Cell", "Machines")[skip:], (row[skip:] for row in rows[:MOST_CELLS]), names=3)
    return Group(shown, *_more(len(rows) - MOST_CELLS, "cell"))


def _production(plan: Plan) -> Iterator[RenderableType]:
    made = {(row.part, row.route, row.period): row.quantity for row in plan.production}
    used = {key[:2] for key in made}
    routes = [(row.part, row.route) for row in plan.families if (row.part, row.route) in used]
    periods = sorted({row.period for row in plan.stations})
    shown = periods[:MOST_PERIODS]
    rows = (
        (*route, *(amount(made[*route, p]) if (*route, p) in made else "" for p in shown))
        for route in routes[:MOST_ROUTES]
    )
    yield plain("Units made in each period")
    yield table(("Part", "Route", *map(str, shown)), rows, names=2)
    yield from _more(len(routes) - MOST_ROUTES, "route")
    yield from _more(len(periods) - MOST_PERIODS, "period")


def _more(hidden: int, noun: str) -> Iterator[RenderableType]:
    if hidden > 0:
        yield plain(f"... and {counted(hidden, 'more ' + noun)}; --out DIR writes them all", "dim")
