"""A flow layout by name, and the Design that it gives."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise

from cellwright.optimise.budget import Budget
from cellwright.optimise.designs.design import Design, purchase, routes_in_use
from cellwright.optimise.designs.flow.instance import Arrangement, Instance
from cellwright.optimise.designs.sequence import flow_order
from cellwright.scenarios.results.plan import Family, Purchase, Station, StepCell
from cellwright.scenarios.schema.flow_limits import trip_length
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.routes import Route
from cellwright.scenarios.schema.volumes import Stream, usual_machines

Place = tuple[str, str]
"""(machine, cell)"""
Way = tuple[Place, ...]


@dataclass(frozen=True)
class Layout:
    copies: Mapping[Place, int]
    ways: tuple[Way, ...]
    """For each stream, the station of each step."""

    @classmethod
    def of(cls, shop: Instance, arrangement: Arrangement) -> "Layout":
        cell_of = _named_cells(shop, arrangement)
        place = {(m, c): (shop.machines[m], cell) for (m, c), cell in cell_of.items()}
        copies = {place[m, c]: arrangement.copies[m][c] for m, c in place}
        return cls(copies, tuple(tuple(place[stop] for stop in path) for path in arrangement.paths))

    @classmethod
    def undivided(cls, plant: Plant, flows: list[Stream], homes: Mapping[str, str]) -> "Layout":
        """Each machine with all its copies in one cell."""
        copies = {(machine, cell): plant.machines[machine].count for machine, cell in homes.items()}
        usual, _ = usual_machines(plant, flows)
        return cls(copies, tuple(tuple((machine, homes[machine]) for machine in way) for way in usual))

    def trips(self, flows: list[Stream]) -> dict[tuple[Place, Place], float]:
        trips: dict[tuple[Place, Place], float] = defaultdict(float)
        for stream, way in zip(flows, self.ways, strict=True):
            for leg in pairwise(way):
                trips[leg] += stream.lots
        return trips

    def loads(self, flows: list[Stream]) -> dict[Place, float]:
        loads = dict.fromkeys(self.copies, 0.0)
        for stream, way in zip(flows, self.ways, strict=True):
            for times, place in zip(stream.work, way, strict=True):
                loads[place] += times[place[0]]
        return loads

    def design(self, plant: Plant, flows: list[Stream], budget: Budget, bound: float | None = None) -> Design:
        routes = routes_in_use(plant)
        trips, ways = self.trips(flows), self._all_ways(plant, flows, [route for _, route in routes])
        ordered = list(self._in_flow_order(trips))
        stations = tuple(
            Station(period=period, machine=machine, cell=cell, count=self.copies[machine, cell])
            for period in plant.periods
            for machine, cell in ordered
        )
        steps = tuple(
            StepCell(
                period=period, part=route.part, route=route.name, step=number, machine=machine, cell=cell
            )
            for period, route in routes
            for number, (machine, cell) in enumerate(ways[route], 1)
        )
        purchases, settings = tuple(self._purchases(plant)), plant.settings.design
        travel = sum(count * trip_length(plant, a[1], b[1]) for (a, b), count in trips.items())
        terms = {"moves": settings.move_cost * travel, "machines": sum(row.price for row in purchases)}
        stage = budget.stage("flow", sum(terms.values()), bound, terms)
        if "move_cost" not in settings.model_fields_set and settings.move_cost == 1:
            stage = stage.model_copy(update={"counts": ("moves",)})
        return Design(stage, stations, tuple(_families(plant, ways)), steps, purchases=purchases)

    def _in_flow_order(self, trips: Mapping[tuple[Place, Place], float]) -> Iterator[Place]:
        members: dict[str, list[str]] = defaultdict(list)
        within: dict[str, dict[tuple[str, str], float]] = defaultdict(dict)
        for machine, cell in self.copies:
            members[cell].append(machine)
        for ((before, here), (after, there)), count in trips.items():
            if here == there:
                within[here][before, after] = count
        for cell, machines in members.items():
            yield from ((machine, cell) for machine in flow_order(machines, within[cell]))

    def _purchases(self, plant: Plant) -> Iterator[Purchase]:
        """The copies that are owned fill the largest stations first."""
        owned = {name: row.count for name, row in plant.machines.items()}
        for (machine, cell), count in sorted(self.copies.items(), key=lambda item: -item[1]):
            if count > owned[machine]:
                yield purchase(plant, machine, cell, count - owned[machine])
            owned[machine] = max(0, owned[machine] - count)

    def _all_ways(self, plant: Plant, flows: list[Stream], routes: list[Route]) -> dict[Route, Way]:
        """A route that no volume is planned for takes the shortest way, with its family if it can."""
        ways = {stream.route: way for stream, way in zip(flows, self.ways, strict=True)}
        kin = Counter((plant.family(route.part), cell) for route, way in ways.items() for _, cell in way)
        stands: dict[str, list[str]] = defaultdict(list)
        for machine, cell in self.copies:
            stands[machine].append(cell)
        for route in dict.fromkeys(routes):
            reached: list[tuple[float, int, Way]] = [(0.0, 0, ())]
            for step in route.steps if route not in ways else ():
                reached = [
                    min(
                        (
                            length + (trip_length(plant, way[-1][1], cell) if way else 0.0),
                            strange - kin[plant.family(route.part), cell],
                            (*way, (option.machine, cell)),
                        )
                        for length, strange, way in reached
                    )
                    for option in step.options
                    for cell in stands[option.machine]
                ]
            ways.setdefault(route, min(reached)[2])
        return ways


def _families(plant: Plant, ways: Mapping[Route, Way]) -> Iterator[Family]:
    """Each route joins the cell with most of its steps."""
    visits: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    for route, way in ways.items():
        visits[route.part, route.name].update(
            cell for machine, cell in way if not plant.stands_apart(machine)
        )
    for (part, name), cells in visits.items():
        yield from (Family(part=part, route=name, cell=cell) for cell, _ in cells.most_common(1))


def _named_cells(shop: Instance, arrangement: Arrangement) -> dict[tuple[int, int], str]:
    """(machine, cell) -> the cell's name. Cells with no place are numbered as the parts come to them."""
    stations = [(m, c) for c in range(len(shop.names)) for m, row in enumerate(arrangement.copies) if row[c]]
    if shop.places:
        return {(m, c): shop.names[c] for m, c in stations}
    group = _groups(shop, arrangement, [(m, c) for m, c in stations if c in shop.cells])
    met = [stop for path in arrangement.paths for stop in path if stop in group]
    order = list(dict.fromkeys(group[stop] for stop in (*met, *group)))
    named = {
        stop: name
        for leader, name in zip(order, shop.fresh_names(len(order)), strict=True)
        for stop in group
        if group[stop] == leader
    }
    return named | {(m, c): shop.names[c] for m, c in stations if c not in shop.cells}


def _groups(
    shop: Instance, arrangement: Arrangement, stations: list[tuple[int, int]]
) -> dict[tuple[int, int], tuple[int, int]]:
    """Stations of a cell that share no family are cells of their own, as far as the limits allow."""
    leader = {stop: stop for stop in stations}
    firsts: dict[tuple[str, int], tuple[int, int]] = {}
    for stream, steps, path in zip(shop.streams, shop.steps, arrangement.paths, strict=True):
        for times, (_, c) in zip(steps, path, strict=True):
            for stop in ((m, c) for m in times if (m, c) in leader):
                old, new = (
                    leader[stop],
                    leader[firsts.setdefault((shop.plant.family(stream.route.part), c), stop)],
                )
                if old != new:
                    leader = {each: new if led == old else led for each, led in leader.items()}
    busy = {leader[stop] for stop in firsts.values()}
    heads = {c: (m, c) for m, c in [*stations, *(stop for stop in stations if stop in busy)]}
    whole = {stop: heads[stop[1]] for stop in stations}
    leader = {stop: led if led in busy else whole[stop] for stop, led in leader.items()}
    sizes = Counter(led for (m, c), led in leader.items() for _ in range(arrangement.copies[m][c]))
    cramped = {c for (_, c), size in sizes.items() if size < max(2, shop.fewest[c])}
    parted = {stop: whole[stop] if stop[1] in cramped else led for stop, led in leader.items()}
    most = shop.plant.settings.design.max_cells
    return whole if most and len(set(parted.values())) > most else parted
