"""What the plans of several variants cost, with purchases apart, and what those costs leave out."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from operator import and_
from typing import NamedTuple

from cellwright.analysis.statistics.intervals import tidy
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.wording import Times, amount, counted, listed

# Changes to these take money on a real floor, though no plan counts it.
UNPRICED_TABLES = ("shifts", "closures", "changeovers", "skills", "labour", "tool_limits")
UNPRICED_COLUMNS = {
    "machines": ("capacity", "calendar", "efficiency", "mtbf", "mttr", "buffer", "slots", "load"),
    "tools": ("copies", "life", "change_time"),
    "workers": ("capacity", "calendar"),
    "routings": ("time", "setup", "lot_time", "attended", "scrap", "rework", "routings"),
    "parts": ("initial_stock",),
    "simulation": ("mtbf", "mttr", "repair_crews", "vehicles", "vehicle_speed"),
}


class Bill(NamedTuple):
    """`cost` is the running cost, and what is written off of the purchases within the horizon."""

    running_cost: float
    purchases: float
    cost: float
    free: tuple[str, ...]
    """Machines of which it has more copies, at no price."""


def owned(plan: Plan) -> Counter[str]:
    """The copies that a plan takes for granted. A tandem design pays for all of its own."""
    copies: Counter[str] = Counter()
    for row in plan.stations if plan.design.method != "tandem" else ():
        copies[row.machine] += row.count * (row.period == 1)
    for bought in plan.purchases:
        copies[bought.machine or ""] -= bought.copies
    return +copies


def fewest_owned(plans: Iterable[Plan]) -> Counter[str]:
    each = [owned(plan) for plan in plans if plan.design.method != "tandem"]
    return reduce(and_, each) if each else Counter()


def bill(plant: Plant, plan: Plan, at_hand: Counter[str]) -> Bill:
    """Copies beyond those `at_hand` are a purchase."""
    more = {name: n for name, n in (owned(plan) - at_hand).items() if plant.machines[name].kind != "outside"}
    price = sum(copies * plant.machines[name].cost for name, copies in more.items())
    free = tuple(name for name in more if not plant.machines[name].cost)
    return Bill(plan.running_cost, plan.investment + price, plan.cost + plant.charge(price), free)


def cost_basis(cases: Sequence[tuple[Plant, Plan, Bill]], varied: Iterable[str]) -> str:
    """Sentences on what the costs count, and on what differs for free only because nothing prices it."""
    if not cases:
        return ""
    said = [*dict.fromkeys(text for case in cases for text in _counted(*case))]
    if unpriced := [*dict.fromkeys(_unpriced(cases, varied))]:
        said.append(f"Nothing prices {listed(unpriced)}, so that is free in these costs.")
    return " ".join(said)


def _counted(plant: Plant, plan: Plan, own: Bill) -> Iterator[str]:
    if own.purchases and (share := plant.charge(1.0)) < 1:
        years = plant.write_off / (365.25 * plant.clock.day) if plant.clock else 0.0
        span = counted(round(years, 1), "year") if years >= 1 else Times.of(plant).elapsed(plant.write_off)
        yield f"A purchase is written off over {span}, so costs hold {amount(100 * share, 2)}% of its price."
    elif own.purchases > plan.investment:
        yield "Costs hold a purchase's whole price; write_off spreads it over a longer time."
    for name, stage in plan.stages.items():
        if stage.method == "weighted":
            yield "The cost of the weighted loading is a score, not money."
        if counts := [term.replace("_", " ") for term in stage.counts if stage.terms.get(term)]:
            yield f"The costs hold a count of {listed(counts)}, not money, as {name}.move_cost is not set."


def _unpriced(cases: Sequence[tuple[Plant, Plan, Bill]], varied: Iterable[str]) -> Iterator[str]:
    yield from (f"another {machine}" for _, _, own in cases for machine in own.free)
    hired = any(plan.operators and plan.operators.objective for _, plan, _ in cases)
    for key in varied:
        table, column = key.partition(".")[0], key.rpartition(".")[2]
        people = table == "workers" and column == "count" and not hired
        if people or table in UNPRICED_TABLES or column in UNPRICED_COLUMNS.get(table, ()):
            yield f"the change in {key}"
    free = {"stock": _free_stock, "overtime": _free_overtime}
    if differing := [name for name, of in free.items() if len({round(tidy(of(c)), 3) for c in cases}) > 1]:
        yield f"the difference in {listed(differing)}"


def _free_stock(case: tuple[Plant, Plan, Bill]) -> float:
    plant, plan, _ = case
    return sum(row.quantity for row in plan.inventory if not plant.holding_cost(row.part, row.period))


def _free_overtime(case: tuple[Plant, Plan, Bill]) -> float:
    plant, plan, _ = case
    return sum(
        row.time
        for row in plan.overtime
        if not (plant.machines[row.machine] if row.machine else plant.workers[row.worker or ""]).overtime_cost
    )
