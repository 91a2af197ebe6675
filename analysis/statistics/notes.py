"""What the reader of a simulation should know: what was assumed, and what could not be done."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import permutations

import numpy as np

from cellwright.analysis.statistics.summary import Summary
from cellwright.scenarios.wording import counted, listed
from cellwright.simulate.blueprint import Blueprint
from cellwright.simulate.lots import UNIT_TOLERANCE
from cellwright.simulate.records import Stuck

# Work that is blocked or set aside only stands behind one of these.
OBSTACLES = {
    "closed": "{machine} has too few working hours",
    "waiting_worker": "{machine} has no worker who may serve it",
    "waiting_tool": "{machine} cannot get or hold the tooling {tools}",
    "down": "{machine} is down",
    "components": "{machine} lacks the components {tools}",
}


def unfinished_work(blueprint: Blueprint, summaries: Sequence[Summary]) -> str:
    """A sentence on the work that was left when the runs ended, or nothing."""
    left = sum(summary.metrics["unfinished"] for summary in summaries) / len(summaries)
    if not left:
        return ""
    reasons: Counter[str] = Counter()
    for row in (row for summary in summaries for row in summary.stuck if _names_obstacle(row)):
        machine = blueprint.stations[row.station].machine
        reasons[OBSTACLES[row.cause].format(machine=machine, tools=row.tools).strip()] += row.units
    cut_off = any(summary.cut_off for summary in summaries)
    fate = (
        "still unfinished when the run was stopped, long after the last period"
        if cut_off
        else "can never finish"
    )
    because = listed(reason for reason, _ in reasons.most_common()) or "there is far too much work"
    return f"{counted(left, 'unit')} {fate}: {because}."


def _names_obstacle(row: Stuck) -> bool:
    return row.cause in OBSTACLES and (row.cause != "waiting_tool" or bool(row.tools))


def shortfall(blueprint: Blueprint) -> str:
    """A sentence on demand that the plan does not make at all, or nothing."""
    made = np.bincount(blueprint.lots.part, blueprint.lots.units, len(blueprint.parts))
    missing = blueprint.owed[:, -1] - made
    short = np.flatnonzero(missing > 2 * UNIT_TOLERANCE)
    if not len(short):
        return ""
    parts = listed(blueprint.parts[part] for part in short)
    return f"The plan makes {counted(missing[short].sum(), 'unit')} too few of {parts}."


def assumptions(blueprint: Blueprint) -> Iterator[str]:
    plant = blueprint.plant
    if plant.stated_period_length is None:
        yield (
            "No period_length or capacity is given, so a period was taken to last "
            f"{blueprint.period_length:g}, long enough to do its work one step at a time. "
            "Set period_length for a verdict that means more."
        )
    longer = [
        m
        for m in plant.machines
        if any((plant.capacity(m, p) or 0) > plant.period_length for p in plant.periods)
    ]
    if longer:
        yield f"The capacity of {listed(longer)} exceeds period_length, and is cut to it on the floor."
    yield from _on_workers(blueprint)
    yield from _on_handling(blueprint)
    if not blueprint.random:
        yield "Nothing in this plant is random, so one run gives the exact figures."


def _on_workers(blueprint: Blueprint) -> Iterator[str]:
    plant = blueprint.plant
    if plant.workers and not blueprint.needs_people:
        yield "No step needs a worker. Fill in routings.attended or the labour table to make them count."
    if not plant.workers and any(row.attended for row in plant.scenario.routings):
        yield "Steps are attended but there is no workers table, so a worker was taken to be always at hand."
    unserved = {
        blueprint.stations[operation.station].machine
        for order in (blueprint.orders if blueprint.needs_people else ())
        for operation in order.path.operations
        if operation.attended and (order.path.period, operation.station) not in blueprint.attendants
    }
    if unserved:
        yield f"The plan lets no worker serve {listed(sorted(unserved))} when it has attended work."


def _on_handling(blueprint: Blueprint) -> Iterator[str]:
    settings, plant = blueprint.settings, blueprint.plant
    if settings.vehicles and not settings.vehicle_speed:
        yield "No vehicle_speed is given, so travel takes no time and the vehicles hold nothing up."
    if settings.vehicle_speed:
        pairs = [
            f"{a} to {b}"
            for a, b in permutations(blueprint.cells, 2)
            if a < b and not plant.has_distance(a, b)
        ]
        if pairs:
            yield f"The longest distance, {blueprint.farthest:g}, stands in for those of {listed(pairs)}."
