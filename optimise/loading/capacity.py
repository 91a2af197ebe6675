"""Machine capacity, which binds every loading model alike."""

from cellwright.optimise.loading.shop import Shop
from cellwright.optimise.solver import Model
from cellwright.optimise.solver.algebra import family


def capacity(model: Model, shop: Shop) -> None:
    limits = {station: shop.capacity(station) for station in shop.counts}
    model.capacity = family(
        {s: model.workload[s] <= limit for s, limit in limits.items() if limit is not None}
    )
