"""What a plan costs, what that cost counts, and how near the best it is."""

from collections.abc import Collection

from cellwright.scenarios.results.plan import Plan, Purchase, Stage
from cellwright.scenarios.wording import amount, counted, listed
from cellwright.wording.ranking import totals

UNDECIDED = ("given", "functional", "none")


def stages(plan: Plan) -> dict[str, Stage]:
    """The stages in which something was decided."""
    return {name: stage for name, stage in plan.stages.items() if stage.method not in UNDECIDED}


def priced_stages(plan: Plan) -> dict[str, Stage]:
    return {name: stage for name, stage in stages(plan).items() if stage.method != "families"}


def has_cost(plan: Plan) -> bool:
    """In a shop of departments with no prices, the cost of an order book is a mere count of its moves."""
    if not (plan.design.method == "functional" and plan.loading and plan.loading.method == "orders"):
        return True
    money = (cost for s in plan.stages.values() for term, cost in s.terms.items() if term not in s.counts)
    return any(money) or bool(plan.purchases or plan.extra_shifts)


def cost_unit(plan: Plan | None) -> str:
    return "weighted score" if plan and plan.loading and plan.loading.method == "weighted" else "money"


def proof(found: Collection[Stage], plan: Plan | None = None) -> str:
    """With the plan, it says so where a later stage took the cells as they came."""
    gaps = [stage.gap for stage in found if stage.status != "optimal"]
    if gaps:
        # A bound of 0 says nothing.
        known = [gap for gap in gaps if gap is not None and gap < 1]
        return f"not proven optimal (gap {max(known):.2%})" if known == gaps else "not proven optimal"
    allowed = max((stage.gap or 0.0 for stage in found), default=0.0)
    words = f"within {allowed:.2%} of optimal" if allowed > 2e-4 else "proven optimal"
    if plan is None or all(stage is plan.design for stage in found):
        return words
    return f"{words} for {'this layout' if plan.design.method == 'functional' else 'these cells'}"


def cost_basis(plan: Plan) -> str:
    """A sentence on what in the cost is not money, or nothing."""
    if cost_unit(plan) != "money":
        return "The cost is a weighted score, not money."
    prices = [
        f"{name}.move_cost" for name, stage in plan.stages.items() if any(map(stage.terms.get, stage.counts))
    ]
    return f"Moves are a count, not money, until {listed(prices)} gives a price." if prices else ""


def bought(plan: Plan) -> str:
    """The machines and tools, the people hired, and the training."""
    copies = totals((_purchase(row), row.copies) for row in plan.purchases)
    return listed(f"{amount(count)} x {name}" for name, count in copies.items())


def _purchase(row: Purchase) -> str:
    if row.worker:
        return f"{row.worker} trained on {row.skill}" if row.skill else f"{row.worker} hired"
    return row.machine or row.tool or ""


def extra_shifts(plan: Plan) -> str:
    return listed(
        f"one more for {row.machine or row.worker} ({amount(row.cost)})" for row in plan.extra_shifts
    )


def purchases(plan: Plan) -> str:
    """What is bought, its price, and how much of that the plan's cost holds."""
    charged = amount(plan.cost - plan.running_cost, 5)
    price = amount(plan.investment, 5)
    return f"{price} for {bought(plan)}" + (
        f"; {charged} is written off in this plan" if charged != price else ""
    )


def cell_count(plan: Plan) -> int:
    """In the first period. A machine that stands apart is no cell."""
    return len({row.cell for row in plan.layout or plan.stations if row.period == 1})


def layout(plan: Plan) -> str:
    if plan.design.method == "functional":
        return counted(cell_count(plan), "department")
    return counted(cell_count(plan), "cell")
