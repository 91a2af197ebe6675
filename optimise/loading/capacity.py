"""Machine capacity, which binds every loading model alike."""

from collections.abc import Mapping
from typing import Any

from cellwright.optimise.loading.shop import Shop, StationKey
from cellwright.optimise.solver import Model
from cellwright.optimise.solver.algebra import family


def capacity(model: Model, shop: Shop, overtime: Mapping[StationKey, Any]) -> None:
    """`overtime` holds that of one copy, for the stations that may work any."""
    rows = {}
    for station, load in model.workload.items():
        if (limit := shop.capacity(station)) is not None:
            rows[station] = (
                load - shop.copies(station) * overtime[station] if station in overtime else load
            ) <= limit
    model.capacity = family(rows)
