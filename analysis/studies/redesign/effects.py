"""Why cells differ from today: the effects are switched off one after another, in both layouts."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from cellwright.analysis.pool import Pool
from cellwright.analysis.studies.redesign.effort import Effort
from cellwright.analysis.studies.redesign.trials import Arm, Runs, gap, measured
from cellwright.scenarios.changes import simulating
from cellwright.scenarios.results.redesign import Effect, EffectKind
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.scenario import Scenario


def _without_overlap(scenario: Scenario) -> Scenario:
    parts = tuple(row.model_copy(update={"transfer_batch": None}) for row in scenario.parts)
    return scenario.model_copy(update={"parts": parts})


def _without_moves(scenario: Scenario) -> Scenario:
    return simulating(scenario, move_time=0.0, vehicle_speed=None, vehicles=None)


def _without_changeovers(scenario: Scenario) -> Scenario:
    routings = tuple(row.model_copy(update={"setup": 0.0}) if row.setup else row for row in scenario.routings)
    return scenario.model_copy(update={"routings": routings, "changeovers": ()})


SWITCHES: dict[EffectKind, Callable[[Scenario], Scenario]] = {
    "overlap": _without_overlap,
    "moves": _without_moves,
    "changeovers": _without_changeovers,
}


def at_work(plant: Plant) -> Iterator[EffectKind]:
    """The effects that the scenario gives cells to gain from."""
    scenario, floor = plant.scenario, plant.settings.simulation
    if any(0 < (row.transfer_batch or 0) < plant.batch(part) for part, row in plant.parts.items()):
        yield "overlap"
    if floor.move_time or floor.vehicle_speed:
        yield "moves"
    if any(row.time for row in scenario.changeovers) or any(row.setup for row in scenario.routings):
        yield "changeovers"


def effects(
    cells: tuple[Arm, Runs], today: tuple[Arm, Runs], richer: Arm | None, effort: Effort, pool: Pool
) -> tuple[Effect, ...]:
    """`richer` is today's layout with the machines that the cells buy.

    What is left when all is off, and both have one dispatch rule, is the loss of pooling.
    """
    kinds: list[EffectKind] = ["purchases"] if richer else []
    pair = [cells[0], richer or today[0]]
    arms = list(pair) if richer else []
    for kind in at_work(Plant(today[0].scenario)):
        kinds.append(kind)
        pair = [replace(arm, scenario=SWITCHES[kind](arm.scenario)) for arm in pair]
        arms += pair
    if pair[0].rule != pair[1].rule:
        kinds.append("dispatch")
        arms += [pair[0].under(pair[1].rule), pair[1]]
    known = [cells[1][: effort.tests], today[1][: effort.tests]] if effort.share == 1 else []
    arms = arms if known else [cells[0], today[0], *arms]
    found = [*known, *measured(arms, effort, pool, "Switching effects off")]
    gaps = [np.subtract(ours, theirs) for ours, theirs in zip(found[::2], found[1::2], strict=True)]
    kinds.append("pooling")
    return tuple(
        Effect(
            effect=kind,
            flow_time=gap(on[:, 0].tolist(), off[:, 0].tolist()),
            on_time=gap(on[:, 1].tolist(), off[:, 1].tolist()),
        )
        for kind, (on, off) in zip(kinds, pairwise([*gaps, np.zeros_like(gaps[-1])]), strict=True)
    )
