"""The limits and distances of the flow design, with every default resolved."""

from cellwright.scenarios.schema.plant import Plant

USUAL_LARGEST_CELL = 12


def cell_places(plant: Plant) -> list[str]:
    """The places of the distances table, but for those of the machines that stand apart."""
    return [at for at in plant.locations if not (at in plant.machines and plant.stands_apart(at))]


def cell_size(plant: Plant, cell: str | None) -> tuple[int, int]:
    """(fewest, most) copies. Only a place can have limits of its own."""
    design = plant.settings.design
    fewest, most = (design.min_machines, design.max_machines)
    if cell is not None and cell in plant.locations:
        fewest, most = plant.cell_size(cell)
    return fewest or 0, max(USUAL_LARGEST_CELL, fewest or 0) if most is None else most


def trip_length(plant: Plant, origin: str, to: str) -> float:
    """A pair that the distances table lacks is as far apart as any that it has."""
    if plant.has_distance(origin, to):
        return plant.distance(origin, to)
    return max(row.distance for row in plant.scenario.distances)


def copy_room(max_load: float, capacity: float, copies: int, work: float) -> float:
    """The most work for one copy, given the machine's work as a whole."""
    return max(max_load * capacity, work / copies)
