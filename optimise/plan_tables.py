"""A design and a loading -> one checked Plan."""

from collections import Counter, defaultdict
from collections.abc import Mapping

from cellwright.optimise.loading.shop import Loading, Shop, StationKey, tidy
from cellwright.scenarios.checker import check_plan, summed_up
from cellwright.scenarios.errors import Fault, InputError, PlanError
from cellwright.scenarios.results.plan import (
    Assignment,
    Family,
    Mount,
    Plan,
    Production,
    Site,
    Stage,
    Station,
    Stock,
)
from cellwright.scenarios.schema.fields import MAX_NUMBER


def build_plan(shop: Shop, loading: Loading) -> Plan:
    """Derive the plan's tables, staff it, and check it. Raises PlanError if it breaks a rule."""
    plant = shop.plant
    loads = _job_loads(shop, loading) if loading.jobs else shop.workloads(loading.production)
    _refuse_absurd_loads(loads)
    stations = tuple(
        row.model_copy(update={"workload": tidy(loads[row.period, row.machine, row.cell])})
        for row in shop.design.stations
    )
    operators, staffing = _staffed(shop, stations)
    plan = Plan(
        scenario=plant.scenario.name,
        start=plant.start,
        time_unit=plant.time_unit,
        design=shop.design.stage,
        loading=_with_counts(shop, loading.stage),
        operators=operators,
        stations=stations,
        families=shop.design.families or _families(shop),
        steps=shop.design.steps,
        tooling=_tooling(shop, loading),
        staffing=staffing,
        layout=_layout(shop),
        jobs=loading.jobs,
        job_steps=loading.job_steps,
        overtime=loading.overtime,
        purchases=shop.design.purchases,
    )
    plan = plan.model_copy(update=summed_up(plant, plan) if loading.jobs else _quantities(shop, loading))
    if violations := check_plan(plant, plan):
        raise PlanError(*violations)
    return plan


def _with_counts(shop: Shop, stage: Stage) -> Stage:
    unpriced = "moves" in stage.terms and not shop.plant.prices_moves
    return stage.model_copy(update={"counts": ("moves",)}) if unpriced else stage


def _job_loads(shop: Shop, loading: Loading) -> dict[StationKey, float]:
    """Work that falls after the last period is on no station's books."""
    loads = dict.fromkeys(shop.counts, 0.0)
    for row in loading.job_steps:
        if (station := (row.period, row.machine, row.cell)) in loads:
            loads[station] += row.workload
    return loads


def _quantities(shop: Shop, loading: Loading) -> dict[str, object]:
    made, stock = loading.production.items(), shop.stock(loading.production).items()
    return {
        "production": tuple(Production(period=t, part=p, route=r, quantity=n) for (t, p, r), n in made),
        "inventory": tuple(Stock(period=t, part=part, quantity=n) for (t, part), n in stock),
    }


def _refuse_absurd_loads(loads: Mapping[StationKey, float]) -> None:
    for (period, machine, _), load in loads.items():
        if load > MAX_NUMBER:
            problem = f"{machine} gets {load:g} of work in period {period}, and the limit is {MAX_NUMBER:g}"
            raise InputError(Fault(problem, "State the times in a larger unit.", "routings", column="time"))


def _staffed(shop: Shop, stations: tuple[Station, ...]) -> tuple[Stage | None, tuple[Assignment, ...]]:
    if shop.plant.operators_method == "given":
        return None, shop.given_staffing
    if shop.design.stage.method == "dynamic":
        return None, shop.design.staffing
    from cellwright.optimise.operators import plan_operators

    return plan_operators(shop.plant, stations)


def _families(shop: Shop) -> tuple[Family, ...]:
    """Each route joins the cell with most of its steps."""
    visits: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    for (_, part, route), path in shop.paths.items():
        visits[part, route].update(cell for step, cell in path if not shop.plant.stands_apart(step.machine))
    # A route that the design cannot make goes by where its machines stand.
    homes: dict[str, list[str]] = defaultdict(list)
    for _, machine, cell in shop.counts:
        homes[machine] += [cell] * (not shop.plant.stands_apart(machine))
    near: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    for row in shop.plant.scenario.routings:
        near[row.part, row.route].update(homes[row.machine])
    anywhere = Counter(cell for _, cell in shop.cells) or Counter(cell for _, _, cell in shop.counts)
    return tuple(
        Family(part=part, route=route, cell=cell)
        for (part, route), cells in near.items()
        for cell, _ in (visits[part, route] or cells or anywhere).most_common(1)
    )


def _tooling(shop: Shop, loading: Loading) -> tuple[Mount, ...]:
    rank = {station: index for index, station in enumerate(shop.counts)}
    mounts = sorted(loading.tooling.items(), key=lambda item: (rank[item[0][:3]], item[0][3]))
    return tuple(
        Mount(period=period, machine=machine, cell=cell, tool=tool, copies=copies)
        for (period, machine, cell, tool), copies in mounts
    )


def _layout(shop: Shop) -> tuple[Site, ...]:
    return tuple(
        Site(
            period=period,
            cell=cell,
            location=cell if cell in shop.plant.locations else None,
            machines=sum(shop.counts[station] for station in stations),
        )
        for (period, cell), stations in shop.cells.items()
    )
