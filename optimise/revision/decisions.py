"""Between a plan's rows and the mappings that the models work on."""

from collections.abc import Mapping

from cellwright.optimise.loading.shop import MountKey, OrderKey
from cellwright.scenarios.results.plan import Mount, Plan, Production


def production_of(plan: Plan) -> dict[OrderKey, float]:
    return {(row.period, row.part, row.route): row.quantity for row in plan.production if row.quantity}


def tooling_of(plan: Plan) -> dict[MountKey, int]:
    return {(row.period, row.machine, row.cell, row.tool): row.copies for row in plan.tooling}


def with_production(plan: Plan, production: Mapping[OrderKey, float]) -> Plan:
    rows = tuple(
        Production(period=period, part=part, route=route, quantity=quantity)
        for (period, part, route), quantity in production.items()
        if quantity > 1e-9
    )
    return plan.model_copy(update={"production": rows})


def with_tooling(plan: Plan, tooling: Mapping[MountKey, int]) -> Plan:
    rank = {(row.period, row.machine, row.cell): place for place, row in enumerate(plan.stations)}
    mounts = sorted(tooling.items(), key=lambda item: (rank[item[0][:3]], item[0][3]))
    rows = tuple(
        Mount(period=period, machine=machine, cell=cell, tool=tool, copies=copies)
        for (period, machine, cell, tool), copies in mounts
        if copies
    )
    return plan.model_copy(update={"tooling": rows})
