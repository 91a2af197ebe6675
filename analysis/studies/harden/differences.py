"""How a plan's floor rules, or tables that a solver chose, differ from those of another plan."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from typing import TypeVar

from cellwright.scenarios.results.plan import Control, Plan
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.settings import Dispatch, Release
from cellwright.scenarios.wording import amount, counted, listed

K = TypeVar("K")

DISPATCH_WORDS: dict[Dispatch, str] = {
    "due_date": "the lot that is due first",
    "fifo": "the lot that reached them first",
    "oldest": "the lot that was released first",
    "shortest": "the shortest operation",
    "least_work": "the lot with the least work left",
    "most_work": "the lot with the most work left",
    "least_slack": "the lot with the least slack",
    "same_part": "more of the part that they are set up for",
    "same_family": "more of the family that they are set up for",
}
RELEASE_WORDS: dict[Release, str] = {
    "period_start": "Release all of a period's lots as it starts",
    "even": "Release lots evenly through the period",
    "poisson": "Release lots at random times",
    "conwip": "Keep at most {} on the floor",
}
# Smaller changes, in units and in utilisation, are not worth a sentence.
FEWEST_UNITS = 0.5
LEAST_RELIEF = 0.03


def rules(before: Control, after: Control) -> Iterator[str]:
    if after.dispatch != before.dispatch:
        choice = DISPATCH_WORDS.get(after.dispatch, "the next lot by another rule")
        yield f"Have machines take {choice} (dispatch {after.dispatch}, not {before.dispatch})."
    if (after.release, after.wip_limit) != (before.release, before.wip_limit):
        rule = RELEASE_WORDS[after.release].format(counted(after.wip_limit or 0, "lot"))
        yield f"{rule} (release {after.release})."
    if after.reroute and (not before.reroute or after.detours != before.detours):
        free = "" if after.detours else " that adds no move between cells"
        yield f"During a stoppage, let lots not yet started take another route{free} (reroute)."
    elif before.reroute and not after.reroute:
        yield "Keep every lot on its planned route (reroute off)."


def copies(before: Plan, after: Plan) -> Iterator[str]:
    old, new = (
        {(r.machine, r.cell): r.count for r in plan.stations if r.period == 1} for plan in (before, after)
    )
    for verb, gaps in (("Add", _gains(old, new)), ("Do without", _gains(new, old))):
        if gaps:
            yield f"{verb} {listed(f'{n:g} of {m} in cell {cell}' for (m, cell), n in gaps.items())}."
    if moved := {row.part for row in set(after.steps) - set(before.steps)}:
        yield f"Do some steps of {listed(sorted(moved))} in other cells."


def operators(before: Plan, after: Plan) -> Iterator[str]:
    if set(after.staffing) == set(before.staffing):
        return
    old, new = (Counter(row.machine for row in plan.staffing if row.machine) for plan in (before, after))
    heads = [len({(row.worker, row.person) for row in plan.staffing}) for plan in (before, after)]
    more = _gains(old, new)
    what = f"Put more operators on {listed(more)}" if more else "Assign the operators differently"
    yield what + (f", with {heads[1]} people instead of {heads[0]}." if heads[0] != heads[1] else ".")


def stock(before: Plan, after: Plan) -> Iterator[str]:
    old, new = ({(row.part, row.period): row.quantity for row in plan.inventory} for plan in (before, after))
    if (more := _gains(old, new, FEWEST_UNITS)) and sum(new.values()) <= sum(old.values()):
        parts = listed(dict.fromkeys(part for part, _ in more))
        yield f"Hold stock of {parts} instead of other stock."
    elif more:
        parts = listed(f"{amount(units, 2)} of {part} after period {t}" for (part, t), units in more.items())
        totals = f"from {amount(sum(old.values()), 3)} to {amount(sum(new.values()), 3)} units"
        yield f"Build ahead, and hold more stock: {parts}. Summed over the periods, stock goes {totals}."


def routing(before: Plan, after: Plan) -> Iterator[str]:
    old, new = (_by_route(plan) for plan in (before, after))
    if more := _gains(old, new, FEWEST_UNITS):
        shifts = listed(f"{amount(n, 2)} of {part} to route {route}" for (part, route), n in more.items())
        yield f"Shift units between routes: {shifts}."


def _by_route(plan: Plan) -> dict[tuple[str, str], float]:
    units: dict[tuple[str, str], float] = defaultdict(float)
    for row in plan.production:
        units[row.part, row.route] += row.quantity
    return units


def load(plant: Plant, before: Plan, after: Plan) -> Iterator[str]:
    old, new = (_utilisation(plant, plan) for plan in (before, after))
    relieved = sorted(_gains(new, old, LEAST_RELIEF).keys() & new.keys(), key=lambda key: (-old[key], key))
    if relieved:
        loads = (f"{m} in period {t} from {old[m, t]:.0%} to {new[m, t]:.0%}" for m, t in relieved[:3])
        yield f"The load falls on {listed(loads)}."


def _utilisation(plant: Plant, plan: Plan) -> dict[tuple[str, int], float]:
    """By (machine, period), at its busiest station."""
    shares: dict[tuple[str, int], float] = {}
    for row in plan.stations:
        hours = (plant.capacity(row.machine, row.period) or plant.period_length) * row.count
        shares[row.machine, row.period] = max(row.workload / hours, shares.get((row.machine, row.period), 0))
    return shares


def tools(before: Plan, after: Plan) -> Iterator[str]:
    old, new = ({(r.tool, r.machine, r.period): r.copies for r in plan.tooling} for plan in (before, after))
    if more := _gains(old, new):
        mounts = listed(f"{tool} on {machine} in period {t}" for tool, machine, t in more)
        added, dropped = (int(sum(gaps.values())) for gaps in (more, _gains(new, old)))
        balance = f", and {dropped} fewer elsewhere" if dropped else ""
        yield f"Mount {counted(added, 'more tool')} ({mounts}){balance}."


def _gains(before: Mapping[K, float], after: Mapping[K, float], least: float = 1) -> dict[K, float]:
    """What grew by at least so much, the most first."""
    gaps = {key: value - before.get(key, 0) for key, value in after.items()}
    return {key: gaps[key] for key in sorted(gaps, key=lambda key: -gaps[key]) if gaps[key] >= least}


def units_moved(before: Plan, after: Plan) -> tuple[float, float]:
    """Units made earlier, and units on other routes."""
    old, new = ({(row.part, row.period): row.quantity for row in plan.inventory} for plan in (before, after))
    return sum(_gains(old, new, 1e-6).values()), sum(
        _gains(_by_route(before), _by_route(after), 1e-6).values()
    )
