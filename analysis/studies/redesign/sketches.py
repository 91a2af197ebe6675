"""The candidate layouts: flow designs under several limits, a cell for each family, and `families`."""

import math
from collections import Counter
from collections.abc import Iterator
from random import Random
from typing import Literal

from cellwright.analysis.studies.redesign.relocation import without_needless_moves
from cellwright.analysis.studies.redesign.shop import Today, under
from cellwright.optimise.designs import families
from cellwright.optimise.designs.flow.instance import Instance
from cellwright.optimise.designs.flow.layout import Layout, Place, Way
from cellwright.optimise.designs.flow.problem import Flow
from cellwright.optimise.designs.flow.search import around_homes, search
from cellwright.optimise.designs.flow.ties import tidied
from cellwright.optimise.solver.threads import one_blas_thread
from cellwright.scenarios.errors import InputError, NoPlanError, holding_warnings
from cellwright.scenarios.schema.fields import Record
from cellwright.scenarios.schema.flow_limits import cell_size
from cellwright.scenarios.schema.plant import Plant

SIZES = (1, 3 / 4, 1 / 2, 1 / 3)
"""As shares of the largest cell allowed."""
HIGHEST_LOAD = 0.95
"""Tried unless the scenario states a limit: a busy shop cannot be divided at all under the usual one."""
FAMILIES_SECONDS = 5.0


class Brief(Record):
    """What one candidate is searched for."""

    aim: Literal["trips", "family cells", "families"]
    size: int
    max_load: float
    budget: float = 0.0


class Sketch(Record):
    """A Layout as a journal can store it, or why there is none."""

    copies: tuple[tuple[Place, int], ...] = ()
    ways: tuple[Way, ...] = ()
    reason: str = ""

    @property
    def layout(self) -> Layout:
        return Layout(dict(self.copies), self.ways)


def highest_load(plant: Plant) -> float:
    design = plant.settings.design
    return design.max_load if "max_load" in design.model_fields_set else max(design.max_load, HIGHEST_LOAD)


def briefs(today: Today) -> Iterator[Brief]:
    """The scenario's cell size and budget are the most that is tried."""
    plant, design = today.in_flow, today.plant.settings.design
    fewest, largest = cell_size(plant, None)
    copies = sum(row.count for name, row in plant.machines.items() if not plant.stands_apart(name))
    if copies < 2 or not today.streams:
        return
    prices = [row.cost for name, row in plant.machines.items() if row.cost and not plant.stands_apart(name)]
    budgets = [b for b in (design.budget / 2, design.budget) if b >= min(prices, default=math.inf)]
    least = min(max(2, fewest), largest)
    sizes = dict.fromkeys(max(least, round(share * min(largest, copies))) for share in SIZES)
    loads = dict.fromkeys((design.max_load, highest_load(plant), round(0.88 * design.max_load, 2)))
    for size in sizes:
        yield from (Brief(aim="trips", size=size, max_load=load) for load in loads)
        yield from (Brief(aim="trips", size=size, max_load=design.max_load, budget=b) for b in budgets)
    if len(_family_homes(today)) > 1:
        for load in list(loads)[:2]:
            yield from (
                Brief(aim="family cells", size=largest, max_load=load, budget=b) for b in (0, *budgets)
            )
    yield Brief(aim="families", size=largest, max_load=1.0)


def sketch(today: Today, brief: Brief) -> Sketch:
    """By counted work, so the same on any machine, unless `time_limit` cuts it short."""
    try:
        with one_blas_thread(), holding_warnings():
            layout = _families(today, brief) if brief.aim == "families" else _flow(today, brief)
    except (NoPlanError, InputError) as error:
        return Sketch(reason=str(error))
    layout = without_needless_moves(today, layout)
    return Sketch(copies=tuple(layout.copies.items()), ways=layout.ways)


def _family_homes(today: Today) -> dict[str, int]:
    """Each stated family has a cell, the largest first, unless they outnumber the pairs of machines."""
    work: Counter[str] = Counter()
    for stream in today.streams:
        if family := today.plant.parts[stream.route.part].family:
            work[family] += stream.lots
    room = sum(row.count for row in today.plant.machines.values()) // 2
    return {family: n for n, (family, _) in enumerate(work.most_common())} if len(work) <= room else {}


def _flow(today: Today, brief: Brief) -> Layout:
    limits = {
        "max_machines": brief.size,
        "max_load": brief.max_load,
        "budget": brief.budget,
        "method": "flow",
    }
    plant = Plant(under(today.scenario, {f"design.{name}": value for name, value in limits.items()}))
    homes = _family_homes(today) if brief.aim == "family cells" else {}
    shop, seconds = Instance(plant, len(homes)), plant.settings.time_limit
    # The floor judges what a purchase is worth, and no machine has more time than the clock.
    shop.thrift, shop.fare = 1e-3 / (brief.budget or 1), 1.0
    shop.capacity = [min(capacity, plant.horizon) for capacity in shop.capacity]
    shop.room = shop.room_at(brief.max_load)
    problem, rng = Flow(shop), Random(plant.settings.search_seed)
    if cause := problem.plain_cause():
        raise NoPlanError(cause, proven=True)
    if homes:
        cells = [homes.get(plant.family(stream.route.part), -1) % shop.most_cells for stream in shop.streams]
        arrangement = around_homes(shop, cells, rng)
    else:
        found = search(shop, 1, rng, seconds)
        arrangement = tidied(shop, found.solution, rng, seconds) if found else None
    if arrangement is None:
        raise NoPlanError(problem.likely_cause(), proven=False)
    return Layout.of(shop, arrangement)


def _families(today: Today, brief: Brief) -> Layout:
    """That design counts kinds of machine, so it is asked for as many as a cell has room for on average."""
    plant = today.in_flow
    counts = [row.count for name, row in plant.machines.items() if not plant.stands_apart(name)]
    changes = {
        "design.method": "families",
        "design.max_machines": max(1, brief.size * len(counts) // sum(counts)),
        "design.min_machines": None,
        "design.residual_cells": True,
        "time_limit": min(FAMILIES_SECONDS, plant.settings.time_limit),
    }
    stations = families.design(Plant(under(today.scenario, changes))).stations
    homes = {row.machine: row.machine if plant.stands_apart(row.machine) else row.cell for row in stations}
    return Layout.undivided(plant, today.streams, homes)
