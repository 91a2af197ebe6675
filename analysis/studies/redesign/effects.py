"""Why cells differ from today: their advantages are taken away one after another.

Moves and changeovers are not removed, but fixed at what they take today. To remove them would leave a shop
with hours to spare, where pooling counts for little and everything is on time.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby, pairwise

import numpy as np

from cellwright.analysis.pool import Pool
from cellwright.analysis.studies.redesign.effort import Effort
from cellwright.analysis.studies.redesign.measures import Tried
from cellwright.analysis.studies.redesign.shop import Today
from cellwright.analysis.studies.redesign.trials import Arm, gap, measured
from cellwright.optimise.queueing import move_time
from cellwright.scenarios.changes import simulating
from cellwright.scenarios.results.performance import MachineStatistics
from cellwright.scenarios.results.redesign import Effect, EffectKind
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.scenario import Scenario
from cellwright.scenarios.schema.tables import Routing


def _without_overlap(scenario: Scenario) -> Scenario:
    parts = tuple(row.model_copy(update={"transfer_batch": None}) for row in scenario.parts)
    return scenario.model_copy(update={"parts": parts})


def with_todays_moves(today: Today, scenario: Scenario) -> Scenario:
    """Wherever the machines stand, a lot waits after each step as long as today's move takes."""
    routes: dict[object, list[Routing]] = defaultdict(list)
    for row in sorted(scenario.routings, key=lambda row: row.step or 0.0):
        routes[row.part, row.route, row.period].append(row)
    waits = {}
    for rows in routes.values():
        steps = (list(same) for _, same in groupby(rows, lambda r: object() if r.step is None else r.step))
        for step, (following, *_) in pairwise(steps):
            for row in step:
                move = move_time(today.plant, today.homes[row.machine], today.homes[following.machine])
                waits[id(row)] = row.wait + move
    routings = tuple(
        row.model_copy(update={"wait": waits.get(id(row), row.wait)}) for row in scenario.routings
    )
    scenario = scenario.model_copy(update={"routings": routings})
    return simulating(scenario, move_time=0.0, vehicle_speed=None, vehicles=None)


def with_todays_setups(machines: Sequence[MachineStatistics], scenario: Scenario) -> Scenario:
    """Whatever comes to a machine, its runs take longer by today's share of setups. That wears no tool."""
    longer = {
        row.machine: 1 + row.states["setup"] / row.states["processing"]
        for row in machines
        if row.states["processing"]
    }

    def stretched(row: Routing) -> Routing:
        by = longer.get(row.machine, 1.0)
        return row.model_copy(update={"setup": 0.0, "time": by * row.time, "lot_time": by * row.lot_time})

    tables = {"routings": tuple(map(stretched, scenario.routings)), "changeovers": ()}
    # To keep a family together holds other lots up, which is one more price of changeovers.
    rule = scenario.settings.simulation.dispatch
    rule = "due_date" if rule in ("same_family", "same_part") else rule
    return simulating(scenario.model_copy(update=tables), tool_wear=False, dispatch=rule)


def at_work(plant: Plant) -> Iterator[EffectKind]:
    """The effects that the scenario gives cells to gain from."""
    scenario, floor = plant.scenario, plant.settings.simulation
    if any(0 < (row.transfer_batch or 0) < plant.batch(part) for part, row in plant.parts.items()):
        yield "overlap"
    if floor.move_time or floor.vehicle_speed:
        yield "moves"
    if any(row.time for row in scenario.changeovers) or any(row.setup for row in scenario.routings):
        yield "changeovers"


def _stages(today: Today, cells: Arm, base: Tried) -> Iterator[tuple[EffectKind, tuple[Arm, Arm]]]:
    """Each effect, and the two layouts once it is off too."""
    switches: dict[EffectKind, Callable[[Scenario], Scenario]] = {
        "overlap": _without_overlap,
        "moves": partial(with_todays_moves, today),
        "changeovers": partial(with_todays_setups, base.simulation.machines),
    }
    other = base.arm
    if cells.rule != other.rule:
        cells = cells.under(other.rule)
        yield "dispatch", (cells, other)
    for kind in at_work(today.plant):
        cells, other = (replace(arm, scenario=switches[kind](arm.scenario)) for arm in (cells, other))
        yield kind, (cells, other)


def effects(
    today: Today, cells: Tried, base: Tried, richer: Tried | None, effort: Effort, pool: Pool
) -> tuple[Effect, ...]:
    """`richer` is today's layout with the machines that the cells buy. What is left at the end is pooling."""
    stages: dict[EffectKind, tuple[Arm, Arm]] = {"purchases": (cells.arm, richer.arm)} if richer else {}
    stages |= _stages(today, cells.arm, richer or base)
    pairs = [(cells.arm, base.arm), *stages.values()]
    reported = (each for each in (cells, base, richer) if each and effort.share == 1)
    runs = {id(each.arm): each.runs[: effort.tests] for each in reported}
    others = {id(arm): arm for pair in pairs for arm in pair if id(arm) not in runs}
    runs |= zip(others, measured(list(others.values()), effort, pool, "Switching effects off"), strict=True)
    gaps = [np.subtract(runs[id(ours)], runs[id(theirs)]) for ours, theirs in pairs]
    kinds: list[EffectKind] = [*stages, "pooling"]
    return tuple(
        Effect(
            effect=kind,
            flow_time=gap(on[:, 0].tolist(), off[:, 0].tolist()),
            on_time=gap(on[:, 1].tolist(), off[:, 1].tolist()),
        )
        for kind, (on, off) in zip(kinds, pairwise([*gaps, np.zeros_like(gaps[-1])]), strict=True)
        if kind != "dispatch" or not np.allclose(on, off)
    )
