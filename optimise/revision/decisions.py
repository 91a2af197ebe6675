"""Between a plan's rows and the mappings that the models work on."""

from collections.abc import Mapping

from cellwright.optimise.loading.shop import MountKey, OrderKey
from cellwright.scenarios.results.plan import Mount, Plan, Production


def production_of(plan: Plan) -> dict[OrderKey, float]:
    return {(row.period, row.part, row.route): row.quantity for row in plan.production if row.quantity}


def tooling_of(plan: Plan) -> dict[MountKey, int]:
    return {(row.period, row.machine, row.cell, row.tool): row.copies for row in plan.tooling}


def with_loading(plan: Plan, production: Mapping[OrderKey, float], tooling: Mapping[MountKey, int]) -> Plan:
    """The plan's workloads, stock and costs are stale until it is refreshed."""
    rank = {(row.period, row.machine, row.cell): place for place, row in enumerate(plan.stations)}
    mounts = sorted(tooling.items(), key=lambda item: (rank[item[0][:3]], item[0][3]))
    rows = {
        "production": tuple(
            Production(period=period, part=part, route=route, quantity=quantity)
            for (period, part, route), quantity in production.items()
        ),
        "tooling": tuple(
            Mount(period=period, machine=machine, cell=cell, tool=tool, copies=copies)
            for (period, machine, cell, tool), copies in mounts
            if copies
        ),
    }
    return plan.model_copy(update=rows)
