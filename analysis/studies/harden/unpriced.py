"""What an action takes from the shop that its price leaves out."""

from collections.abc import Iterator

from cellwright.optimise.revision.building import Recipe
from cellwright.optimise.revision.people import Hiring, Training
from cellwright.optimise.revision.solving import NewStaffing
from cellwright.optimise.revision.timing import EarlierRelease, SmallerLots, in_jobs
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.wording import amount, listed

# Less growth than this is not worth a sentence.
GROWTH = 1.01


def left_out(
    plant: Plant, actions: Recipe, before: Plan, after: Plan, wip: tuple[float, float] | None
) -> str:
    """A sentence, or nothing. `wip` is the mean on the floor before and after, if it was measured."""
    free = list(_free(plant, actions, before, after, wip))
    return f"Nothing prices {listed(free)}, so the price leaves that out." if free else ""


def _free(
    plant: Plant, actions: Recipe, before: Plan, after: Plan, wip: tuple[float, float] | None
) -> Iterator[str]:
    priced, kinds = plant.loading_method in ("multi_period", "orders"), set(map(type, actions))
    old, new = (
        sum(
            row.quantity
            for row in plan.inventory
            if not (priced and plant.holding_cost(row.part, row.period))
        )
        for plan in (before, after)
    )
    why = "no holding_cost" if priced else f"the loading {plant.loading_method} has no price for it"
    if new > GROWTH * old + 0.5:
        yield f"the stock ({_growth(old, new)} over all period ends; {why})"
    if EarlierRelease in kinds:
        yield f"the WIP ({_growth(*wip)} on average)" if wip and wip[1] > wip[0] else "the earlier start"
    if SmallerLots in kinds:
        old, new = (
            sum(-(-j.quantity // j.batch) for j in jobs if not (priced and plant.parts[j.part].lot_cost))
            for jobs in (in_jobs(plant, before).jobs, after.jobs)
        )
        if new > old:
            yield f"the {amount(new - old)} more lots ({'no lot_cost' if priced else why})"
    hired = kinds & {Hiring, NewStaffing}
    if hired and (plant.operators_method == "given" or not any(row.wage for row in plant.scenario.skills)):
        yield "their wages" if after.cost > before.cost else "the people"
    elif Training in kinds and after.cost <= before.cost:
        yield "the training"


def _growth(old: float, new: float) -> str:
    return f"from {amount(old, 3)} to {amount(new, 3)} units"
