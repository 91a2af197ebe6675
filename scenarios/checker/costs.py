"""Each stage's objective and terms, recomputed from the decisions."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from itertools import pairwise
from statistics import fmean

from cellwright.scenarios.checker import deliveries, design_costs, overtime
from cellwright.scenarios.checker import jobs as job_rules
from cellwright.scenarios.checker.ledger import Ledger, Order, StationKey
from cellwright.scenarios.checker.loading import labour_share
from cellwright.scenarios.schema.incidence import Incidence

Terms = dict[str, float]


def score(ledger: Ledger, method: str) -> tuple[float, Terms]:
    if method == "families":
        return families(ledger)
    pricing: dict[str, Callable[[Ledger], Terms]] = {
        "flow": design_costs.flow,
        "tandem": design_costs.tandem,
        "dynamic": dynamic,
        "multi_period": multi_period,
        "orders": multi_period,
        "weighted": weighted,
        "planned": lambda ledger: operators(ledger, ledger.workloads),
    }
    terms = pricing[method](ledger) if method in pricing else {}
    if ledger.plan.overtime and method in ("none", "weighted") and not ledger.by_jobs:
        terms["overtime"] = overtime.cost(ledger)
    elif ledger.plan.overtime and method in ("none", "weighted"):
        terms["overtime"] = job_rules.terms(ledger.plant, ledger.plan)["overtime"]
    return sum(terms.values()), terms


def families(ledger: Ledger) -> tuple[float, Terms]:
    matrix = Incidence.of(ledger.plant.scenario)
    family = {(row.part, row.route): row.cell for row in ledger.plan.families}
    ones = len(matrix.ones)
    inside = sum(ledger.homes[1, matrix.machines[m]] == family[matrix.routes[r]] for m, r in matrix.ones)
    voids = sum(len(ledger.cells[1].get(cell, ())) for cell in family.values()) - inside
    exceptions, efficacy = ones - inside, inside / max(1, ones + voids)
    objectives = {
        "efficacy": efficacy,
        "exceptions": exceptions,
        "weighted": matrix.void_weight * voids + (1 - matrix.void_weight) * exceptions,
    }
    terms = {
        "voids": voids,
        "exceptions": exceptions,
        "efficacy": efficacy,
        "gci": 1 - exceptions / max(1, ones),
    }
    return objectives[matrix.objective], terms


def _moves_within_cells(order: Order) -> int:
    stops = zip((step.machine for step in order.route.steps), order.cells, strict=True)
    return sum(machine != then and cell == there for (machine, cell), (then, there) in pairwise(stops))


def dynamic(ledger: Ledger) -> Terms:
    return design_costs.dynamic(ledger) | operators(ledger, design_costs.loads_in_cells(ledger))


def operators(ledger: Ledger, loads: Mapping[StationKey, float]) -> Terms:
    plant, terms = ledger.plant, dict.fromkeys(("hiring", "firing", "training", "wages"), 0.0)
    if plant.operators_method != "planned":
        return terms
    at_work = {(row.period, row.worker, row.person) for row in ledger.plan.staffing}
    for name, worker in plant.workers.items():
        for person in range(1, worker.count + 1):
            history = [worker.employed, *((period, name, person) in at_work for period in plant.periods)]
            terms["hiring"] += worker.hire_cost * sum(now and not was for was, now in pairwise(history))
            terms["firing"] += worker.fire_cost * sum(was and not now for was, now in pairwise(history))
    training = {}
    for row in ledger.plan.staffing:
        if row.machine and row.cell and (skill := plant.skill(row.worker, row.machine)):
            training[row.worker, row.person, row.machine] = skill.training_cost
            terms["wages"] += skill.wage * loads[row.period, row.machine, row.cell]
    return terms | {"training": sum(training.values())}


def multi_period(ledger: Ledger) -> Terms:
    if ledger.by_jobs:
        terms, late_cost = job_rules.terms(ledger.plant, ledger.plan), ledger.settings.loading.late_cost
        if late_cost and deliveries.by_periods(ledger):
            terms["lateness"] = late_cost * deliveries.units_late(ledger)
        return {name: cost for name, cost in terms.items() if cost or name in _stated(ledger)}
    moves = sum(order.quantity * sum(a != b for a, b in pairwise(order.cells)) for order in ledger.orders)
    holding = sum(ledger.plant.holding_cost(part, period) * n for (period, part), n in ledger.stock.items())
    more = {
        "lots": sum(ledger.plant.parts[order.route.part].lot_cost * order.lots for order in ledger.orders),
        "overtime": overtime.cost(ledger),
    }
    terms = {"moves": ledger.settings.loading.move_cost * moves, "holding": holding}
    return terms | {name: cost for name, cost in more.items() if cost}


def _stated(ledger: Ledger) -> Terms:
    return ledger.plan.loading.terms if ledger.plan.loading else {}


def weighted(ledger: Ledger) -> Terms:
    plain: Terms = defaultdict(float)
    # Several jobs of one period count once.
    orders = {(order.period, order.route.part, order.route.name): order for order in ledger.orders}.values()
    periods_made = Counter(order.route.part for order in orders)
    for order in orders:
        share = 1 / periods_made[order.route.part]
        plain["intra_moves"] += share * _moves_within_cells(order)
        plain["inter_moves"] += share * (len(set(order.cells)) - 1)
        plain["tools"] += share * sum(copies for step in order.route.steps for _, copies in step.tools)
    plain["machine_unbalance"] = fmean(_machine_unbalance(ledger, period) for period in ledger.plant.periods)
    plain["worker_unbalance"] = fmean(_worker_unbalance(ledger, period) for period in ledger.plant.periods)
    return {term: weight * plain[term] for term, weight in ledger.settings.loading.weights.resolved().items()}


def _machine_unbalance(ledger: Ledger, period: int) -> float:
    def utilisation(station: StationKey) -> float:
        capacity = ledger.plant.capacity(station[1], period) or ledger.plant.period_length
        return ledger.workloads[station] / (capacity * ledger.counts[station])

    cells = [[utilisation(station) for station in stations] for stations in ledger.cells[period].values()]
    return fmean([max(cell) - min(cell) for cell in cells] or [0])


def _worker_unbalance(ledger: Ledger, period: int) -> float:
    plant, cells = ledger.plant, ledger.cells[period]
    if not plant.scenario.labour or not cells:
        return 0.0
    stated = {cell: row.max_workers for cell, row in plant.cells.items() if row.max_workers is not None}
    room = sum(stated.get(cell, ledger.heads[period, cell]) for cell in cells)
    return (room - sum(labour_share(ledger, period, worker) for worker in plant.workers)) / len(cells)
