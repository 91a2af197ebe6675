"""Routes as the floor follows them: each step tied to a station, with its labour spread over it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.routes import Route, Step
from cellwright.simulate.places import Place, StationNumbers

Tools = tuple[tuple[str, int], ...]
Labour = tuple[tuple[str, float], ...]


@dataclass(slots=True, eq=False)
class Operation:
    """One step of a path. `time` and `labour` are for a unit, the other times for a lot."""

    station: int
    part: int
    family: int
    step: int
    """Its place in the route, from 1."""
    kind: int
    """Of its part and step. Operations of one kind need no setup between them."""
    time: float = 0.0
    lot_time: float = 0.0
    cv: float = 0.0
    setup: float = 0.0
    tools: Tools = ()
    attended: float = 0.0
    labour: Labour = ()
    scrap: float = 0.0
    rework: float = 0.0
    wait: float = 0.0
    alternatives: tuple["Operation", ...] = ()
    """The same step on the other stations that a lot may choose."""
    next: "Operation | None" = field(default=None, repr=False)
    manned: bool = field(init=False)
    time_left: float = field(init=False)
    fixed_left: float = field(init=False)
    yield_left: float = field(init=False)
    """The share of the units before this step that is expected to finish."""

    def __post_init__(self) -> None:
        following = self.next
        self.manned = bool(self.attended or self.labour)
        self.time_left = self.time + (following.time_left if following else 0.0)
        self.fixed_left = (
            self.setup + self.lot_time + self.wait + (following.fixed_left if following else 0.0)
        )
        self.yield_left = (1 - self.scrap) * (following.yield_left if following else 1.0)

    @property
    def is_instant(self) -> bool:
        """Once the machine is set up."""
        return not (self.time or self.lot_time or self.labour)

    @property
    def stays(self) -> bool:
        """The next step is on the same station."""
        return self.next is not None and self.next.station == self.station


# What a machine is set up for before its first lot.
NOTHING = Operation(station=-1, part=-1, family=-1, step=0, kind=-1)


@dataclass(frozen=True, slots=True, eq=False)
class Path:
    """A part's route in one period, on chosen stations. That of work in progress starts part of the way."""

    number: int
    part: int
    route: str
    period: int
    operations: tuple[Operation, ...]


class PathFinder:
    """Makes each path once, on request."""

    def __init__(
        self, plant: Plant, plan: Plan, parts: Sequence[str], places: Sequence[Place], numbers: StationNumbers
    ) -> None:
        self.paths: list[Path] = []
        self.families = sorted({plant.family(part) for part in parts})
        self._plant, self._settings, self._places, self._numbers = (
            plant,
            plant.settings.simulation,
            places,
            numbers,
        )
        self._parts = {part: number for number, part in enumerate(parts)}
        self._families = {family: number for number, family in enumerate(self.families)}
        self._kinds: dict[tuple[str, float], int] = {}
        self._known: dict[tuple[int, Route, tuple[int, ...], int], Path] = {}
        self._sources: dict[Path, tuple[Route, tuple[int, ...]]] = {}
        self._split = plan.splits_machines
        self._steps = {(row.period, row.part, row.route, row.step): row for row in plan.steps}
        self._stations: dict[str, list[int]] = defaultdict(list)
        for place in places:
            self._stations[place.machine].append(place.number)
        self._worker_cells: dict[tuple[int, str], set[str | None]] = defaultdict(set)
        for row in plan.staffing:
            self._worker_cells[row.period, row.worker].add(row.cell)

    def path(self, part: str, name: str, period: int, anywhere: bool = False) -> Path | None:
        """None where there is no such route, or the design cannot make it.

        With `anywhere`, a step to which a design of split machines gives no cell takes any.
        """
        route = self._plant.route(part, name, period)
        return self.path_on(route, period, (), anywhere) if route else None

    def path_on(self, route: Route, period: int, last: Sequence[int], anywhere: bool = True) -> Path | None:
        """`last` are the stations of the last steps; if there are any, the path starts with them."""
        before = len(route.steps) - len(last)
        usual = [self._usual_station(route, n, period, anywhere) for n in range(before)]
        stations = (*(station for station in usual if station is not None), *last)
        if len(stations) < len(route.steps):
            return None
        return self._path(route, period, stations, before if last else 0)

    def from_start(self, path: Path) -> Path:
        route, stations = self._sources[path]
        return self._path(route, path.period, stations, 0)

    def station(self, machine: str, cell: str, period: int) -> int | None:
        if self._split:
            return self._numbers.get((period, machine, cell))
        return next(iter(self._stations[machine]), None)

    def _usual_station(self, route: Route, n: int, period: int, anywhere: bool) -> int | None:
        row, step = self._steps.get((period, route.part, route.name, n + 1)), route.steps[n]
        if self._split and row and step.on(row.machine):
            return self.station(row.machine, row.cell, period)
        free = (o for o in step.options if anywhere or not self._split or self._plant.stands_apart(o.machine))
        return next((station for option in free for station in self._stations[option.machine]), None)

    def _path(self, route: Route, period: int, stations: tuple[int, ...], first: int) -> Path:
        key = (period, route, stations, first)
        if key not in self._known:
            labour = self._labour(route, stations, period)
            operations: list[Operation] = []
            for n in reversed(range(first, len(stations))):
                following = operations[-1] if operations else None
                operation = self._operation(route, n, stations[n], labour[n], following)
                operation.alternatives = tuple(
                    self._operation(route, n, other, labour[n], following)
                    for other in self._other_stations(route.steps[n], stations[n], period)
                )
                operations.append(operation)
            path = Path(len(self.paths), self._parts[route.part], route.name, period, tuple(operations[::-1]))
            self.paths.append(path)
            self._known[key], self._sources[path] = path, (route, stations)
        return self._known[key]

    def _other_stations(self, step: Step, planned: int, period: int) -> list[int]:
        """One for each alternative machine, in the planned station's cell if there is one."""
        if not (step.alternatives and self._settings.reroute):
            return []
        home, others = self._places[planned], []
        for option in step.options:
            stations = self._stations[option.machine] if option.machine != home.machine else []
            near = [n for n in stations if self._places[n].cells[period - 1] == home.cells[period - 1]]
            others += (near or (stations if self._settings.detours else []))[:1]
        return others

    def _step(self, route: Route, n: int, station: int) -> Step:
        return route.steps[n].on(self._places[station].machine) or route.steps[n]

    def _operation(
        self, route: Route, n: int, station: int, labour: Labour, following: Operation | None
    ) -> Operation:
        step, ours = self._step(route, n, station), self._places[station].kind != "outside"
        kind = (route.part, n + 1 if step.number is None else step.number)
        cv = self._settings.process_cv if step.cv is None else step.cv
        return Operation(
            station=station,
            part=self._parts[route.part],
            family=self._families[self._plant.family(route.part)],
            step=n + 1,
            kind=self._kinds.setdefault(kind, len(self._kinds)),
            time=step.time,
            lot_time=step.lot_time,
            cv=cv if step.time or step.lot_time else 0.0,
            setup=step.setup,
            tools=tuple(sorted(step.tools)) if ours else (),
            attended=step.attended if self._plant.workers and ours else 0.0,
            labour=labour if ours else (),
            scrap=step.scrap,
            rework=step.rework,
            wait=step.wait,
            next=following,
        )

    def _labour(self, route: Route, stations: Sequence[int], period: int) -> list[Labour]:
        """For each step, who works on it and for how long a unit."""
        shares: list[Labour] = [() for _ in stations]
        for worker, time in sorted(self._plant.labour(route.part, route.name).items()):
            own = self._worker_cells.get((period, worker)) or {self._plant.workers[worker].cell}
            ours = [n for n, station in enumerate(stations) if self._places[station].kind != "outside"]
            steps = [n for n in ours if self._places[stations[n]].cells[period - 1] in own] or ours
            times = {n: self._step(route, n, stations[n]).time for n in steps}
            total = sum(times.values())
            for n in steps:
                if share := time * (times[n] / total if total else 1 / len(steps)):
                    shares[n] += ((worker, share),)
        return shares
