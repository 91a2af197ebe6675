"""Why a loading has no plan, and the smallest change that would admit one."""

from collections.abc import Iterator, Sequence

from cellwright.optimise.budget import Budget
from cellwright.optimise.loading.diagnosis.limits import LIMITS, Limit
from cellwright.optimise.loading.diagnosis.lots import larger_batches, with_batches
from cellwright.optimise.loading.diagnosis.trial import Trial
from cellwright.optimise.loading.multi_period import bands
from cellwright.optimise.loading.shop import Shop
from cellwright.optimise.loading.weighted.model import usable_routes
from cellwright.scenarios.progress import task
from cellwright.scenarios.wording import listed

MOST_LINES = 12


def depends_on_cells(shop: Shop, budget: Budget) -> bool:
    """False if there is provably no plan even without the limits that mention cells."""
    limits = [limit for limit in _present(shop, budget) if limit.on_cells]
    return bool(limits) and _without(shop, limits).solve(budget.portion(0.3)).status != "infeasible"


def explain(shop: Shop) -> str:
    """For a shop that is proven to have no loading. This is a stage with a time limit of its own."""
    budget = Budget(shop.plant.settings)
    with task("Finding out why there is no plan"):
        if unmade := list(_without_a_route(shop)):
            return _listed("There is no plan, because a route is missing:", unmade)
        limits = _present(shop, budget)
        remedies, batches = [], larger_batches(shop)
        if batches and Trial(with_batches(shop, batches)).solve(budget.portion(0.3)).found:
            lines = [
                f"{part} needs a batch, such as {n}: each unit now pays a setup"
                for part, n in batches.items()
            ]
            remedies, batches = [_listed("Larger lots, in parts.batch:", lines)], {}
        notes = [f"Each unit of {listed(batches)} pays a setup, since parts.batch is 1 or blank."] * bool(
            batches
        )
        for done, limit in enumerate(limits):
            if eased := limit.ease(Trial(shop), budget.portion(min(1, 2 / (len(limits) - done)))):
                remedies.append(_listed(f"{limit.remedy}:", eased.changes))
        if any(remedy.startswith(LIMITS[0].remedy) for remedy in remedies) and _may_run_late(shop):
            notes.append("To plan what does not fit as late, set loading.late_cost.")
        if remedies:
            either = "This change" if len(remedies) == 1 else "Any one of these changes"
            return "\n".join([f"There is no plan. {either} would admit one.", *remedies, *notes])
        if remedies := _together(shop, limits, budget):
            return "\n".join(["There is no plan. These changes together would admit one.", *remedies, *notes])
    unexplained = (
        f"There is no plan: that is proven, but no change that would admit one was found in "
        f"{budget.seconds:g} s. Raise time_limit to look for longer."
    )
    return "\n".join([unexplained, *notes])


def _may_run_late(shop: Shop) -> bool:
    plant = shop.plant
    open_to_it = plant.loading_method == "multi_period" and plant.design_method != "dynamic"
    return open_to_it and not shop.plans_lateness and not bands.any_set(plant.settings.loading)


def _present(shop: Shop, budget: Budget) -> list[Limit]:
    model = Trial(shop).model(budget)
    return [limit for limit in LIMITS if model is not None and limit.applies(shop, model)]


def _without(shop: Shop, limits: Sequence[Limit], trial: Trial | None = None) -> Trial:
    trial = trial or Trial(shop)
    for limit in limits:
        trial = limit.lifted(trial)
    return trial


def _together(shop: Shop, limits: list[Limit], budget: Budget) -> list[str]:
    """Lift every limit, put back each that can be, then ease those left one after another."""
    needed = list(limits)
    for limit in limits:
        rest = [other for other in needed if other is not limit]
        if _without(shop, rest).solve(budget.portion(1 / len(limits))).found:
            needed = rest
    remedies, settled = [], Trial(shop)
    for done, limit in enumerate(needed, start=1):
        share = budget.portion(1 / (len(needed) - done + 1))
        if not (eased := limit.ease(_without(shop, needed[done:], settled), share)):
            return []
        settled = limit.carried(eased, settled)
        if eased.changes:
            remedies.append(_listed(f"{limit.remedy}:", eased.changes))
    return remedies


def _without_a_route(shop: Shop) -> Iterator[str]:
    if shop.plant.loading_method == "weighted":
        for part, routes in usable_routes(shop).items():
            if not routes:
                yield f"{part} has no one route that can be made in every period that demands it"
        return
    first: dict[str, int] = {}
    for period, part, _ in shop.paths:
        first.setdefault(part, period)
    for (period, part), quantity in shop.demand.items():
        if quantity and period < first.get(part, period + 1):
            yield f"{part} is demanded in period {period}, and no route can make it by then"


def _listed(heading: str, lines: Sequence[str]) -> str:
    more = [f"... and {len(lines) - MOST_LINES} more"] * (len(lines) > MOST_LINES)
    return "\n  - ".join([heading, *lines[:MOST_LINES], *more])
