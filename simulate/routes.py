"""Routes as the floor follows them: each step tied to a station, with its labour spread over it."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.routes import Route

Tools = tuple[tuple[str, int], ...]


@dataclass(slots=True, eq=False)
class Operation:
    """One step of a path. `time` and `labour` are for a unit, the other times for a lot."""

    station: int
    part: int
    family: int
    step: int
    """Its place in the route, from 1."""
    kind: int
    """Operations of one kind need no setup between them."""
    time: float = 0.0
    lot_time: float = 0.0
    cv: float = 0.0
    setup: float = 0.0
    tools: Tools = ()
    attended: float = 0.0
    labour: tuple[tuple[str, float], ...] = ()
    next: "Operation | None" = field(default=None, repr=False)
    manned: bool = field(init=False)
    time_left: float = field(init=False)
    fixed_left: float = field(init=False)

    def __post_init__(self) -> None:
        self.manned = bool(self.attended or self.labour)
        self.time_left = self.time + (self.next.time_left if self.next else 0.0)
        self.fixed_left = self.setup + self.lot_time + (self.next.fixed_left if self.next else 0.0)


# What a machine is set up for before its first lot.
NOTHING = Operation(station=-1, part=-1, family=-1, step=0, kind=-1)


@dataclass(frozen=True, slots=True, eq=False)
class Path:
    """A part's route in one period."""

    number: int
    part: int
    route: str
    period: int
    operations: tuple[Operation, ...]


class PathFinder:
    """Makes each path once, on request."""

    def __init__(
        self, plant: Plant, plan: Plan, parts: Sequence[str], stations: Mapping[tuple[int, str, str], int]
    ) -> None:
        """`stations` gives the number of the station at each (period, machine, cell)."""
        self.paths: list[Path] = []
        self._plant = plant
        self._parts = {part: number for number, part in enumerate(parts)}
        self._stations = stations
        self._known: dict[tuple[int, str, str], Path | None] = {}
        self._tandem = plan.design.method == "tandem"
        self._homes = {(row.period, row.machine): row.cell for row in plan.stations}
        self._step_cells = {(row.period, row.part, row.route, row.step): row.cell for row in plan.steps}
        self._worker_cells: dict[tuple[int, str], set[str | None]] = defaultdict(set)
        for row in plan.staffing:
            self._worker_cells[row.period, row.worker].add(row.cell)

    def path(self, part: str, name: str, period: int) -> Path | None:
        """None where there is no such route, or the design cannot make it."""
        key = (period, part, name)
        if key not in self._known:
            route = self._plant.route(part, name, period)
            self._known[key] = self._make(route, period) if route else None
        return self._known[key]

    def _make(self, route: Route, period: int) -> Path | None:
        cells = self._cells(route, period)
        places = [(period, step.machine, cell) for step, cell in zip(route.steps, cells, strict=True)]
        if not all(place in self._stations for place in places):
            return None
        usual_cv = self._plant.settings.simulation.process_cv
        labour = self._labour(route, cells, period)
        operations: list[Operation] = []
        for step, place, hands in reversed(list(zip(route.steps, places, labour, strict=True))):
            operation = Operation(
                station=self._stations[place],
                part=self._parts[route.part],
                family=self._parts[route.part],
                step=len(route.steps) - len(operations),
                kind=self._parts[route.part],
                time=step.time,
                cv=(usual_cv if step.cv is None else step.cv) if step.time else 0.0,
                setup=step.setup,
                tools=tuple(sorted(step.tools)),
                attended=step.attended if self._plant.workers else 0.0,
                labour=tuple(hands),
                next=operations[-1] if operations else None,
            )
            operations.append(operation)
        path = Path(len(self.paths), self._parts[route.part], route.name, period, tuple(reversed(operations)))
        self.paths.append(path)
        return path

    def _cells(self, route: Route, period: int) -> list[str]:
        if self._tandem:
            numbers = range(1, len(route.steps) + 1)
            return [self._step_cells.get((period, route.part, route.name, n), "") for n in numbers]
        return [self._homes.get((period, step.machine), "") for step in route.steps]

    def _labour(self, route: Route, cells: Sequence[str], period: int) -> list[list[tuple[str, float]]]:
        """For each step, who works on it and for how long a unit."""
        shares: list[list[tuple[str, float]]] = [[] for _ in cells]
        for worker, time in sorted(self._plant.labour(route.part, route.name).items()):
            own = self._worker_cells.get((period, worker)) or {self._plant.workers[worker].cell}
            steps = [n for n, cell in enumerate(cells) if cell in own] or list(range(len(cells)))
            total = sum(route.steps[n].time for n in steps)
            for n in steps:
                if share := time * (route.steps[n].time / total if total else 1 / len(steps)):
                    shares[n].append((worker, share))
        return shares
