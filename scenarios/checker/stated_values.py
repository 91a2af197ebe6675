"""The figures that a plan states, against those that its decisions give."""

from collections import Counter
from collections.abc import Iterator, Mapping

from cellwright.scenarios.checker import jobs as job_rules
from cellwright.scenarios.checker.costs import score
from cellwright.scenarios.checker.ledger import Ledger, differs, exceeds
from cellwright.scenarios.errors import Violation
from cellwright.scenarios.results.plan import Plan, Production, Site, Stage, Stock
from cellwright.scenarios.schema.incidence import Incidence
from cellwright.scenarios.schema.plant import Plant


def violations(ledger: Ledger) -> Iterator[Violation]:
    for rule, what, stated, true in _values(ledger):
        if differs(stated, true):
            yield Violation(
                rule, f"{what} is stated as {stated:.7g}; the decisions give {true:.7g}", stale=True
            )
    for name, stage in ledger.plan.stages.items():
        if _beats_bound(ledger, stage, stage.objective):
            yield Violation("bound", f"the {name} objective is better than its stated bound", stale=True)


def recomputed(ledger: Ledger) -> Plan:
    plan, locations = ledger.plan, ledger.plant.locations
    changes: dict[str, object] = {name: _rescored(ledger, stage) for name, stage in plan.stages.items()}
    if plan.loading:
        changes["stations"] = tuple(
            row.model_copy(update={"workload": ledger.workloads[row.period, row.machine, row.cell]})
            for row in plan.stations
        )
        changes |= (
            summed_up(ledger.plant, plan) if ledger.by_jobs else {"inventory": _inventory(ledger.stock)}
        )
        changes["layout"] = tuple(
            Site(period=period, cell=cell, location=cell if cell in locations else None, machines=machines)
            for (period, cell), machines in _cell_sizes(ledger).items()
        )
    return plan.model_copy(update=changes)


def summed_up(plant: Plant, plan: Plan) -> dict[str, object]:
    """The tables that follow from a plan's jobs."""
    started = sorted(_started(plan).items(), key=lambda item: item[0][0])
    return {
        "production": tuple(Production(period=t, part=p, route=r, quantity=n) for (t, p, r), n in started),
        "inventory": _inventory(job_rules.stock(plant, plan)),
    }


def _started(plan: Plan) -> Counter[tuple[int, str, str]]:
    started: Counter[tuple[int, str, str]] = Counter()
    for job in plan.jobs:
        started[job.period, job.part, job.route] += job.quantity
    return started


def _inventory(stock: Mapping[tuple[int, str], float]) -> tuple[Stock, ...]:
    rows = sorted(stock.items(), key=lambda item: item[0][0])
    return tuple(Stock(period=period, part=part, quantity=n) for (period, part), n in rows if n > 1e-7)


def _cell_sizes(ledger: Ledger) -> dict[tuple[int, str], int]:
    return {
        (period, cell): ledger.copies_in(stations)
        for period in ledger.plant.periods
        for cell, stations in ledger.cells[period].items()
    }


def _values(ledger: Ledger) -> Iterator[tuple[str, str, float, float]]:
    """(rule, what, stated, true)"""
    plan = ledger.plan
    for name, stage in plan.stages.items():
        objective, terms = score(ledger, stage.method)
        yield "cost", f"the {name} objective", stage.objective, objective
        for term in terms | stage.terms:
            yield "cost", f"the {name} term {term}", stage.terms.get(term, 0), terms.get(term, 0)
    if not plan.loading:
        return
    for row in plan.stations:
        load = ledger.workloads[row.period, row.machine, row.cell]
        yield "workload", f"the workload of {row.machine} in period {row.period}", row.workload, load
    stock = {(row.period, row.part): row.quantity for row in plan.inventory}
    left = job_rules.stock(ledger.plant, plan) if ledger.by_jobs else ledger.stock
    for period, part in stock | left:
        said, true = stock.get((period, part), 0), left.get((period, part), 0)
        if said != true:
            yield "inventory", f"the stock of {part} in period {period}", said, true
    if ledger.by_jobs:
        made, started = {(r.period, r.part, r.route): r.quantity for r in plan.production}, _started(plan)
        for order in made | started:
            what = f"the production of {order[1]} route {order[2]} in period {order[0]}"
            yield "production", what, made.get(order, 0), started[order]
    stated, sizes = {(row.period, row.cell): row.machines for row in plan.layout}, _cell_sizes(ledger)
    for key in sizes | stated:
        yield "layout", f"the size of cell {key[1]} in period {key[0]}", stated.get(key, 0), sizes.get(key, 0)


def _beats_bound(ledger: Ledger, stage: Stage, objective: float) -> bool:
    if stage.bound is None:
        return False
    if stage.method == "families" and Incidence.of(ledger.plant.scenario).objective == "efficacy":
        return exceeds(objective, stage.bound)
    return exceeds(stage.bound, objective)


def _rescored(ledger: Ledger, stage: Stage) -> Stage:
    """A proof was about the objective as stated, so it goes when that changes."""
    objective, terms = score(ledger, stage.method)
    changes: dict[str, object] = {"objective": objective, "terms": terms}
    if differs(objective, stage.objective) or _beats_bound(ledger, stage, objective):
        changes |= {"status": "feasible", "bound": None, "gap": None}
    return stage.model_copy(update=changes)
