"""The rules on what a plan adds to the plant: it has a price there, and the plan states that price."""

from collections import Counter
from collections.abc import Collection, Iterator

from cellwright.scenarios.checker.ledger import differs
from cellwright.scenarios.equipment import price_of, shift_cost
from cellwright.scenarios.errors import Violation
from cellwright.scenarios.results.plan import ExtraShift, Plan, Purchase
from cellwright.scenarios.schema.plant import Plant


def structure(plant: Plant, plan: Plan) -> Iterator[Violation]:
    known: dict[str, Collection[str]]
    known = {"machine": plant.machines, "tool": plant.tools, "worker": plant.workers, "skill": plant.machines}
    for table in ("purchases", "extra_shifts"):
        for row in getattr(plan, table):
            named = {column: name for column in known if (name := getattr(row, column, None))}
            if len(named.keys() - {"skill"}) != 1 or ("skill" in named and "worker" not in named):
                yield Violation("names", f"each row of {table} must name one thing, and one names {named}")
            for column, name in named.items():
                if name not in known[column]:
                    what = f"{table} names {column} '{name}'"
                    yield Violation("names", f"{what}, which the scenario does not have")
    for row, times in Counter(_name(row) for row in plan.extra_shifts).items():
        if times > 1:
            yield Violation("repeats", f"the plan has {row} more than once")


def violations(plant: Plant, plan: Plan) -> Iterator[Violation]:
    """`plant` is as the scenario gives it. What a design buys is in that design's own rules."""
    true = repriced(plant, plan)
    for row, due in zip(plan.purchases, true.purchases, strict=True):
        if not (row.in_design or due.price):
            yield Violation("price", f"the plan has {_name(row)}, and the scenario gives no price for that")
        elif row.worker and plant.operators_method != "given":
            yield Violation("price", f"{_name(row)} is no purchase where operators are planned")
        elif row.worker and row.skill and row.copies < plant.workers[row.worker].count:
            yield Violation("price", f"{_name(row)} must be for all of these people")
        elif differs(row.price, due.price) or differs(row.charge, due.charge):
            figures = f"costs {due.price:g}, of which {due.charge:g} is written off"
            yield Violation(
                "cost", f"{_name(row)} {figures}, not {row.price:g} and {row.charge:g}", stale=True
            )
    for shift in plan.extra_shifts:
        if (cost := shift_cost(plant, plan, shift)) is None:
            yield Violation("price", f"the plan has {_name(shift)}, and the scenario gives it no shift_cost")
        elif differs(shift.cost, cost):
            yield Violation("cost", f"{_name(shift)} costs {cost:g}, not {shift.cost:g}", stale=True)


def repriced(plant: Plant, plan: Plan) -> Plan:
    def priced(row: Purchase) -> Purchase:
        price = price_of(plant, row)
        return (
            row if row.in_design else row.model_copy(update={"price": price, "charge": plant.charge(price)})
        )

    shifts = (
        row.model_copy(update={"cost": shift_cost(plant, plan, row) or 0.0}) for row in plan.extra_shifts
    )
    return plan.model_copy(
        update={"purchases": tuple(map(priced, plan.purchases)), "extra_shifts": tuple(shifts)}
    )


def _name(row: Purchase | ExtraShift) -> str:
    if isinstance(row, ExtraShift):
        return f"another shift for {row.machine or row.worker}"
    if row.skill:
        return f"the training of {row.worker} on {row.skill}"
    return f"the hiring of {row.worker}" if row.worker else f"the purchase of {row.machine or row.tool}"
