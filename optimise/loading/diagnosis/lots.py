"""A part with setups and no batch pays a setup for every unit, which is seldom what was meant."""

import math

from cellwright.optimise.loading.jobs.runs import Runs
from cellwright.optimise.loading.shop import Shop
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.tables import Part


def larger_batches(shop: Shop) -> dict[str, int]:
    """For each such part, a batch that holds the most that a period needs."""
    plant, usual = shop.plant, Runs(shop).usual
    by_lot = {
        row.part
        for row in plant.scenario.routings
        if (row.setup or row.lot_time) and plant.machines[row.machine].kind not in ("oven", "outside")
    }
    single = (part for part, units in usual.items() if units > 1 and plant.batch(part) == 1)
    return {part: math.ceil(usual[part] - 1e-9) for part in single if part in by_lot}


def with_batches(shop: Shop, batches: dict[str, int]) -> Shop:
    scenario = shop.plant.scenario
    rows = (*scenario.parts, *(Part(part=part, batch=batch) for part, batch in batches.items()))
    return Shop(Plant(scenario.model_copy(update={"parts": rows})), shop.design)
