"""One cell of a design, with the rest of the shop left as it is."""

from collections import Counter
from itertools import count

from cellwright.analysis.studies.redesign.shop import Today
from cellwright.optimise.designs.flow.layout import Layout, Place
from cellwright.scenarios.schema.flow_limits import cell_places


def pilot(today: Today, whole: Layout, cell: str) -> Layout | None:
    """None if that would be no cell, or the whole shop."""
    plant, own = today.in_flow, set(today.parts_in(whole, cell))
    taken = {machine: copies for (machine, at), copies in whole.copies.items() if at == cell}
    left = {name: max(0, row.count - taken.get(name, 0)) for name, row in plant.machines.items()}
    if len(taken) < 2 or not own or not any(n and not plant.stands_apart(m) for m, n in left.items()):
        return None
    homes = {name: name if plant.stands_apart(name) else home for name, home in today.homes.items()}
    name = _site(today, taken, {homes[machine] for machine, copies in left.items() if copies})
    copies = Counter({(machine, name): copies for machine, copies in taken.items()})
    copies.update({(machine, homes[machine]): copies for machine, copies in left.items() if copies})

    def place(part: str, machine: str, at: str) -> Place:
        inside = (at == cell and part in own) or not left[machine]
        return machine, name if inside else homes[machine]

    ways = tuple(
        tuple(place(stream.route.part, *stop) for stop in way)
        for stream, way in zip(today.streams, whole.ways, strict=True)
    )
    return Layout(dict(copies), ways)


def _site(today: Today, taken: dict[str, int], occupied: set[str]) -> str:
    """Where places are given: a free one, or else that of the department which gives most machines."""
    if not (places := cell_places(today.in_flow)):
        names = ("Pilot" if n == 1 else f"Pilot {n}" for n in count(1))
        return next(name for name in names if name not in occupied and name not in today.homes)
    drawn: Counter[str] = Counter()
    for machine, copies in taken.items():
        drawn[today.homes[machine]] += copies
    return max(places, key=lambda place: (place not in occupied, drawn[place]))
