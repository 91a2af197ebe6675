"""The changes worth a what-if run, the most promising first."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from cellwright.analysis.remedies.what_if import WhatIf
from cellwright.analysis.statistics.risk import exposed_share
from cellwright.analysis.statistics.summary import Summary
from cellwright.scenarios.results.performance import MachineStatistics, Simulation
from cellwright.simulate.blueprint import Blueprint, Place

# Of the usual hours: two more on a shift of eight.
MORE_HOURS = 0.25
# A change that does not touch all of a station's trouble is tried later than a copy of it.
PARTIAL = 0.6
# No machine can take these away.
NOT_THE_MACHINE = ("outside", "wait", "transport", "waiting_vehicle", "waiting_worker", "blocked")


def candidates(
    blueprint: Blueprint, simulation: Simulation, part: str | None = None, runs: Sequence[Summary] = ()
) -> list[WhatIf]:
    """A station is suspect if it is on the critical paths of the `runs`, delays late units, or is full.

    That only sets the order of trial: where time is lost is a poor guide to what a change would save.
    For the sake of one `part`, only the machines that it needs are tried.
    """
    lost: dict[tuple[str | None, str | None], dict[str, float]] = defaultdict(dict)
    for row in simulation.causes:
        lost[row.machine, row.cell][row.cause] = row.share
    fullest = max(row.occupancy for row in simulation.machines) or 1.0
    needed = None if part is None else exposed_share(blueprint, part)
    critical = sum(
        (np.array(run.critical) for run in runs if run.critical), np.zeros(len(blueprint.stations))
    )
    critical /= critical.sum() or 1.0
    promise: dict[WhatIf, float] = defaultdict(float)
    for place, machine in zip(blueprint.stations, simulation.machines, strict=True):
        if machine.busy_time and place.kind != "outside" and (needed is None or needed[place.machine]):
            own = lost[machine.machine, machine.cell]
            suspicion = sum(share for cause, share in own.items() if cause not in NOT_THE_MACHINE)
            suspicion += 2 * critical[place.number] + 0.5 * (machine.occupancy / fullest) ** 8
            for what_if, share in _at_station(blueprint, place, machine, own):
                promise[what_if] += suspicion * share
    for what_if, suspicion in _for_workers(blueprint, simulation):
        promise[what_if] += suspicion
    return sorted(promise, key=lambda what_if: -promise[what_if])


def typical_first(runs: Sequence[Summary]) -> list[Summary]:
    """A what-if may get one run only: that in which the machines share the blame most as they do in all."""
    machines = {name: n for n, name in enumerate(dict.fromkeys(d.machine for r in runs for d in r.delays))}
    lost = np.zeros((len(runs), len(machines)))
    for own, run in zip(lost, runs, strict=True):
        for delay in run.delays:
            own[machines[delay.machine]] += delay.time
    if not len(late := np.flatnonzero(lost.any(axis=1))):
        return list(runs)
    gaps = lost[late] / lost[late].sum(axis=1, keepdims=True) - lost.sum(axis=0) / lost.sum()
    first = int(late[np.abs(gaps).sum(axis=1).round(9).argmin()])
    return [runs[first], *runs[:first], *runs[first + 1 :]]


def _at_station(
    blueprint: Blueprint, place: Place, machine: MachineStatistics, lost: dict[str, float]
) -> Iterator[tuple[WhatIf, float]]:
    """Each with the share of the station's trouble that it may cure."""
    split = sum(other.machine == place.machine for other in blueprint.stations) > 1
    cell, total = place.label if split else None, sum(lost.values()) or 1.0
    yield WhatIf("copy", place.machine, cell=cell, size=1), 1.0
    for what_if, state in (
        (WhatIf("no_failures", place.machine), "down"),
        (WhatIf("no_setups", place.machine), "setup"),
    ):
        if time := machine.states[state]:
            share = max(lost.get(state, 0.0) / total, 3 * time / (machine.busy_time + machine.states["down"]))
            yield what_if, 0.9 * min(share, 1.0)
    if size := _more_hours(blueprint, max(place.hours)):
        yield WhatIf("hours", place.machine, cell=cell, size=size), PARTIAL


def _for_workers(blueprint: Blueprint, simulation: Simulation) -> Iterator[tuple[WhatIf, float]]:
    waited = {row.machine for row in simulation.machines if row.states["waiting_worker"]}
    share = sum(row.share for row in simulation.causes if row.cause == "waiting_worker")
    if not (waited or share):
        return
    plant, busiest = blueprint.plant, max((row.utilisation.mean for row in simulation.workers), default=0.0)
    for row in (row for row in simulation.workers if row.busy_time):
        suspicion = (2 * share + 0.5 * min(busiest, 1.0) ** 4) * (
            row.utilisation.mean / (busiest or 1.0)
        ) ** 4
        yield WhatIf("worker", worker=row.worker, size=1), suspicion
        hours = max(plant.worker_capacity(row.worker, period) or 0.0 for period in plant.periods)
        if size := _more_hours(blueprint, hours):
            yield WhatIf("hours", worker=row.worker, size=size), PARTIAL * suspicion


def _more_hours(blueprint: Blueprint, hours: float) -> float:
    """As far as a period has room for them."""
    size = min(MORE_HOURS * hours, blueprint.period_length - hours)
    return round(size, 9) if size > 1e-3 * hours else 0.0
