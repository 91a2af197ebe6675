"""From where a candidate was late to the revisions worth trying."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import cycle, islice
from typing import TypeVar

from cellwright.analysis.studies.harden.evaluator import Candidate, Run
from cellwright.optimise.revision import (
    AddCopies,
    AddOperators,
    KeepHeadroom,
    Lateness,
    MountSpares,
    Move,
    Outlook,
    Reload,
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
HEADROOMS = (0.1, 0.2, 0.35)
# So many of the stations most at fault are helped together.
GROUPS = (1, 2, 4, 8, 16)


def lateness_of(plan: Plan, runs: Sequence[Run]) -> Lateness:
    # The floor names a machine that moves by all its cells.
    cells = {(row.period, row.machine): row.cell for row in plan.stations if not plan.steps}
    stations: dict[tuple[int, str, str], float] = defaultdict(float)
    parts: dict[tuple[int, str], list[float]] = defaultdict(list)
    for run in runs:
        for period, machine, cell, units in run.blame:
            stations[period, machine, cells.get((period, machine), cell)] += units / len(runs)
        for part, period, units in run.late:
            parts[period, part].append(units)
    means = {key: (sum(late) / len(runs), sum(late) / len(late)) for key, late in parts.items()}
    return Lateness(dict(stations), means)


def proposed(
    plant: Plant, parent: Candidate, seen: Lateness, cost_limits: Sequence[float], turn: int
) -> list[Move]:
    """The first of each kind come first, in case there is time for only a few."""
    kinds = [
        list(_reloads(plant, seen, cost_limits, turn)),
        list(_copies(plant, seen)),
        list(_operators(plant, parent.plan, seen)),
        list(_spares(plant, parent)),
        list(_headrooms(plant, seen)) if not turn else [],
    ]
    ranked = ((place, move) for moves in kinds for place, move in enumerate(moves))
    return [move for _, move in sorted(ranked, key=lambda pair: pair[0])]


def _reloads(plant: Plant, seen: Lateness, cost_limits: Sequence[float], turn: int) -> Iterator[Move]:
    can_build_ahead = plant.loading_method == "multi_period" and len(plant.periods) > 1
    can_route = any(len(plant.routes(part, t)) > 1 for part in plant.parts for t in plant.periods)
    if seen.at_stations and (can_build_ahead or (can_route and plant.loading_method != "none")):
        for limit, outlook in zip(cost_limits, islice(cycle(OUTLOOKS), turn, None), strict=False):
            yield Reload(limit, seen, outlook)


def _copies(plant: Plant, seen: Lateness) -> Iterator[Move]:
    if plant.design_method == "tandem":
        yield from map(AddCopies, _groups(_at_fault(seen)))


def _headrooms(plant: Plant, seen: Lateness) -> Iterator[Move]:
    """A full cell takes no further copy, and a new design may also place the steps better."""
    if plant.design_method == "tandem":
        worst = dict.fromkeys(machine for machine, _ in _at_fault(seen)[: len(plant.machines) // 2 + 1])
        yield from (KeepHeadroom(dict.fromkeys(worst, share)) for share in HEADROOMS)


def _operators(plant: Plant, plan: Plan, seen: Lateness) -> Iterator[Move]:
    if plant.operators_method != "planned":
        return
    attended = {row.machine for row in plant.scenario.routings if row.attended}
    crews = Counter((row.period, row.machine, row.cell) for row in plan.staffing)
    fewest: dict[str, int] = {}
    for row in plan.stations:
        crew = crews[row.period, row.machine, row.cell]
        fewest[row.machine] = min(crew, fewest.get(row.machine, crew))
    open_to_more = attended & {m for m in fewest if fewest[m] != plant.machines[m].max_workers}
    short = list(dict.fromkeys(machine for machine, _ in _at_fault(seen) if machine in open_to_more))
    for group in _groups(short):
        yield AddOperators({machine: crew + (machine in group) for machine, crew in fewest.items()})


def _spares(plant: Plant, parent: Candidate) -> Iterator[Move]:
    if plant.tools:
        yield MountSpares(other_routes=False)
    if plant.tools and parent.control.reroute:
        yield MountSpares(other_routes=True)


def _at_fault(seen: Lateness) -> list[tuple[str, str]]:
    """(machine, cell), the worst first."""
    units: dict[tuple[str, str], float] = defaultdict(float)
    for (_, machine, cell), late in seen.at_stations.items():
        units[machine, cell] += late
    return sorted(units, key=lambda station: -units[station])


def _groups(ranked: Sequence[T]) -> list[tuple[T, ...]]:
    """Ever more of the first, and the next two alone, which may be cheaper to help."""
    groups = [*(ranked[:size] for size in GROUPS), ranked[1:2], ranked[2:3]]
    return list(dict.fromkeys(tuple(group) for group in groups if group))
