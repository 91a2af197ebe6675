"""Each cell of a design in words: its machines in flow order, its parts, its load and its trips."""

import math
from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

from cellwright.optimise.designs.sequence import flow_order
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.volumes import Stream, horizon_capacity, streams, usual_machines
from cellwright.wording.estimates import whole_percent
from cellwright.wording.layouts import Columns, copies

Place = tuple[str, str]


class CellSummary(NamedTuple):
    cell: str
    machines: dict[str, int]
    parts: list[str]
    loads: dict[str, float]
    """Of the machines that have a capacity, or else a period of stated length."""
    inside: float
    trips: float
    """That begin or end in the cell."""


def summaries(plant: Plant, plan: Plan) -> list[CellSummary]:
    work, legs = _traffic(plant, plan)
    members: dict[str, dict[str, int]] = defaultdict(dict)
    for row in plan.stations:
        if row.period == 1 and not plant.stands_apart(row.machine):
            count = row.count if plan.splits_machines else plant.machines[row.machine].count
            members[row.cell][row.machine] = count
    longest = plant.horizon if plant.stated_period_length else math.inf
    hours = {m: h if (h := horizon_capacity(plant, m)) < math.inf else longest for m in plant.machines}
    found = []
    for cell, counts in members.items():
        within = {(a[0], b[0]): n for (a, b), n in legs.items() if a[1] == b[1] == cell}
        found.append(
            CellSummary(
                cell,
                {machine: counts[machine] for machine in flow_order(list(counts), within)},
                list(dict.fromkeys(row.part for row in plan.families if row.cell == cell)),
                {m: work[m, cell] / (n * hours[m]) for m, n in counts.items() if 0 < hours[m] < math.inf},
                sum(within.values()),
                sum(n for (a, b), n in legs.items() if cell in (a[1], b[1])),
            )
        )
    return found


def trips_inside(plant: Plant, plan: Plan) -> tuple[float, float]:
    """(those within a cell, all)"""
    _, legs = _traffic(plant, plan)
    return sum(n for (a, b), n in legs.items() if a[1] == b[1]), sum(legs.values())


def _traffic(plant: Plant, plan: Plan) -> tuple[dict[Place, float], dict[tuple[Place, Place], float]]:
    """Each station's work, and the trips between stations."""
    work, legs = defaultdict[Place, float](float), defaultdict[tuple[Place, Place], float](float)
    flows = streams(plant)
    for stream, way in zip(flows, _ways(plant, plan, flows), strict=True):
        for times, place in zip(stream.work, way, strict=True):
            work[place] += times.get(place[0], 0.0)
        for leg in pairwise(way):
            legs[leg] += stream.lots
    return work, legs


def _ways(plant: Plant, plan: Plan, flows: list[Stream]) -> list[list[Place]]:
    homes = {row.machine: row.cell for row in plan.stations}
    chosen = {
        (plant.route(row.part, row.route, row.period), row.step): (row.machine, row.cell)
        for row in plan.steps
    }
    return [
        [
            chosen.get((stream.route, n)) or (machine, homes.get(machine, machine))
            for n, machine in enumerate(way, 1)
        ]
        for stream, way in zip(flows, usual_machines(plant, flows)[0], strict=True)
    ]


def columns(found: list[CellSummary], most_parts: int) -> Columns:
    def parts(names: list[str]) -> str:
        return ", ".join(names[:most_parts]) + f" and {len(names) - most_parts:,} more" * (
            len(names) > most_parts
        )

    def load(row: CellSummary) -> float:
        return sum(row.machines[m] * share for m, share in row.loads.items()) / sum(
            map(row.machines.__getitem__, row.loads)
        )

    busiest = [max(row.loads.items(), key=lambda item: item[1], default=None) for row in found]
    return {
        "Cell": [row.cell for row in found],
        "Machines in flow order": [copies(row.machines, " > ") for row in found],
        "Parts": [parts(row.parts) for row in found],
        "Load": [whole_percent(load(row)) if row.loads else "" for row in found],
        "Busiest": [f"{top[0]}, {whole_percent(top[1])}" if top else "" for top in busiest],
        "Trips inside": [whole_percent(row.inside / row.trips) if row.trips else "" for row in found],
    }


def legend(plant: Plant) -> str:
    without = ", before changeovers" * bool(plant.scenario.changeovers)
    return f"Loads are over the whole horizon{without}. A trip takes a lot from one step to the next."
