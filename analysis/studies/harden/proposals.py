"""From where a candidate was late to the changes worth trying."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import cycle, islice, zip_longest
from typing import TypeVar

from cellwright.analysis.studies.harden.diagnosis import Diagnosis
from cellwright.analysis.studies.harden.resources import Offer, Resources, all_at_once, groups
from cellwright.optimise.revision.actions import Action, Amounts
from cellwright.optimise.revision.building import Move, Recipe, recipe_of
from cellwright.optimise.revision.capacity import Copies, ExtraHours, Shifts, Spares, Tools
from cellwright.optimise.revision.people import Hiring, Training
from cellwright.optimise.revision.reloading import Level, Reload
from cellwright.optimise.revision.risk import Outlook
from cellwright.optimise.revision.solving import AddOperators, KeepHeadroom, NewLoading
from cellwright.optimise.revision.timing import (
    BuildAhead,
    Deferring,
    EarlierRelease,
    Expediting,
    SmallerLots,
    due_of,
)
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.schema.plant import Plant

T = TypeVar("T")

OUTLOOKS = (
    Outlook(trust=0.3, crowding=0.5, cover=0.0),
    Outlook(trust=0.7, crowding=0.5, cover=0.3),
    Outlook(trust=0.1, crowding=0.7, cover=0.15),
    Outlook(trust=0.5, crowding=0.3, cover=0.6),
    Outlook(trust=0.9, crowding=0.7, cover=0.0),
)
BOUGHT = (Copies, ExtraHours, Shifts, Tools, Hiring, Training)
HEADROOMS = (0.1, 0.2, 0.35)
DAYS_EARLIER, PERIODS_EARLIER = (3, 1, 7), (0.5, 0.2, 1)
SHARES_AHEAD = (0.25, 0.1, 0.5)
# More quantities than this make too many jobs to schedule again and again.
MOST_TO_TIME = 1_500
# An order that is late in this share of the runs may as well give way.
HOPELESS = 0.7


def in_turn(kinds: Iterable[Iterable[T]]) -> list[T]:
    """The first of each kind, then the second, so that a short budget tries every kind."""
    return [each for rank in zip_longest(*kinds) for each in rank if each is not None]


def offers(seen: Diagnosis, dearest: float) -> list[Offer]:
    """Those that take no solver."""
    timing = (_earlier, _smaller_lots, _priorities) if len(seen.plan.production) <= MOST_TO_TIME else ()
    kinds = [
        *Resources(seen, True, dearest).offers(),
        *(kind(seen) for kind in timing),
        _ahead(seen),
        _spares(seen),
    ]
    return [offer for offer in in_turn(kinds) if not is_empty(offer)]


def ample(seen: Diagnosis, recipe: Recipe, dearest: float, in_place: bool) -> list[Recipe]:
    """Recipes with all that a lever has to give, and with all levers. They add to `recipe` or, `in_place`,
    replace its purchases and hours.
    """
    kept = [action for action in recipe if not (in_place and isinstance(action, BOUGHT))]
    plain = [action for action in kept if not isinstance(action, EarlierRelease | BuildAhead | NewLoading)]
    timed = len(seen.plan.production) <= MOST_TO_TIME
    earliest, split = (list(kind(seen))[-1:] if timed else [] for kind in (_earlier, _smaller_lots))
    everything = all_at_once(seen, True, dearest)
    hours = [action for action in everything if isinstance(action, ExtraHours | EarlierRelease)]
    lumps = [action for action in everything if not isinstance(action, ExtraHours)]
    found = [(*plain, *offer) for offer in (*earliest, *_ahead(seen, (1.0,)))]
    bought: list[tuple[list[Action], list[Action]]] = [(kept, list(hours))]
    bought += [*(([*plain, *offer], lumps) for offer in earliest), (kept, list(everything))]
    bought += [([*kept, *offer], lumps) for offer in split if not is_empty(offer)]
    found += [(*base, *more) for base, more in bought if any(isinstance(action, BOUGHT) for action in more)]
    return list(dict.fromkeys(map(recipe_of, found)))


def is_empty(offer: Offer) -> bool:
    return any(isinstance(action, Amounts) and not action.amounts for action in offer)


def fewer(recipe: Recipe) -> list[Recipe]:
    """Without each action, and each alone."""
    rests = ((*recipe[:n], *recipe[n + 1 :]) for n in range(len(recipe)))
    return list(dict.fromkeys([*rests, *((action,) for action in recipe)]))


def moves(
    seen: Diagnosis, nominal: Plan, cost_limits: Sequence[float], turn: int, aims: Sequence[float] = ()
) -> list[Move]:
    """Those that take a solver. `turn` counts the outlooks used so far; `aims` are in late units."""
    reloads = _reloads(seen, cost_limits, turn, aims) if not nominal.jobs else ()
    kinds: list[Iterable[Move]] = [reloads, _operators(seen), () if turn else _headrooms(seen)]
    return in_turn(kinds)


def can_reload(plant: Plant) -> bool:
    can_route = any(len(plant.routes(part, t)) > 1 for part in plant.parts for t in plant.periods)
    can_build_ahead = plant.loading_method == "multi_period" and len(plant.periods) > 1
    return can_build_ahead or (can_route and plant.loading_method in ("multi_period", "weighted"))


def _reloads(
    seen: Diagnosis, cost_limits: Sequence[float], turn: int, aims: Sequence[float]
) -> Iterator[Move]:
    if not (seen.lateness.at_stations and can_reload(seen.plant)):
        return
    yield from (Level(late_units, seen.lateness) for late_units in aims)
    for limit, outlook in zip(() if aims else cost_limits, islice(cycle(OUTLOOKS), turn, None), strict=False):
        yield Reload(limit, seen.lateness, outlook)


def _headrooms(seen: Diagnosis) -> Iterator[Move]:
    """A full cell takes no further copy, and a new design may also place the steps better."""
    machines = seen.plant.machines
    if seen.plant.design_method == "tandem" and all(machines[name].cost for name, _ in seen.stations):
        worst = dict.fromkeys(machine for machine, _ in seen.stations[: len(machines) // 2 + 1])
        yield from (KeepHeadroom(dict.fromkeys(worst, share)) for share in HEADROOMS)


def _operators(seen: Diagnosis) -> Iterator[Move]:
    plant, plan = seen.plant, seen.plan
    if plant.operators_method != "planned" or "waiting_worker" not in seen.causes:
        return
    attended = {row.machine for row in plant.scenario.routings if row.attended}
    crews = Counter((row.period, row.machine, row.cell) for row in plan.staffing)
    fewest: dict[str, int] = {}
    for row in plan.stations:
        crew = crews[row.period, row.machine, row.cell]
        fewest[row.machine] = min(crew, fewest.get(row.machine, crew))
    open_to_more = attended & {m for m in fewest if fewest[m] != plant.machines[m].max_workers}
    short = list(dict.fromkeys(machine for machine, _ in seen.stations if machine in open_to_more))
    for group in groups(short):
        yield AddOperators({machine: crew + (machine in group) for machine, crew in fewest.items()})


def _earlier(seen: Diagnosis) -> Iterator[Offer]:
    """What is late alone, and everything."""
    plant, plan = seen.plant, seen.plan
    if not (any(job.release for job in plan.jobs) or any(row.period > 1 for row in plan.production)):
        return
    unit, sizes = (plant.clock.day, DAYS_EARLIER) if plant.clock else (plant.period_length, PERIODS_EARLIER)
    everything = [due_of(line.part, line.due) for line in plant.orders]
    for size in sizes:
        yield from ((EarlierRelease.each(dues, size * unit),) for dues in (seen.dues, everything))
    yield (EarlierRelease.each(everything, plant.horizon),)


def _ahead(seen: Diagnosis, shares: Sequence[float] = SHARES_AHEAD) -> Iterator[Offer]:
    plant, plan = seen.plant, seen.plan
    as_demanded = plant.loading_method == "weighted" or (
        plant.loading_method == "none" and plant.design_method in ("tandem", "dynamic")
    )
    for share in shares if len(plant.periods) > 1 and not (plan.jobs or as_demanded) else ():
        yield (BuildAhead.each({(row.part,) for row in plan.production}, share),)


def _smaller_lots(seen: Diagnosis) -> Iterator[Offer]:
    plant, plan, most = seen.plant, seen.plan, dict[tuple[str], float]()
    sizes = [(job.part, float(min(job.batch, job.quantity))) for job in plan.jobs]
    for part, size in sizes or [
        (row.part, min(plant.batch(row.part), row.quantity)) for row in plan.production
    ]:
        if (least := plant.parts[part].min_batch) and size > least:
            most[part,] = max(math.ceil(size / least) - 1, most.get((part,), 0))
    late = {part for part, _ in seen.dues}
    for more in (1, math.inf, 3):
        yield (SmallerLots.of({key: min(n, more) for key, n in most.items() if key[0] in late}),)
        yield (SmallerLots.of({key: min(n, more) for key, n in most.items()}),)


def _priorities(seen: Diagnosis) -> Iterator[Offer]:
    ordered: Counter[tuple[str, float]] = Counter()
    for line in seen.plant.orders:
        ordered[due_of(line.part, line.due)] += math.ceil(line.quantity)
    if len(ordered) < 2:
        return
    late = list(seen.dues)
    own = [due for due in late if seen.plant.parts[due[0]].target_on_time is not None]
    hopeless = [due for due in late if seen.dues[due] >= HOPELESS * ordered[due]]
    yield from ((Expediting.each(dues),) for dues in (own, late[:1], late[: len(late) // 2]))
    for giving_way in (hopeless[:1], hopeless[:2], hopeless[1:2]):
        yield (Deferring.each(giving_way),)


def _spares(seen: Diagnosis) -> Iterator[Offer]:
    if seen.plant.tools:
        yield (Spares(other_routes=False),)
    if seen.plant.tools and seen.plan.control and seen.plan.control.reroute:
        yield (Spares(other_routes=True),)
