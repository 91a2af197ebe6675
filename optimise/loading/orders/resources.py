"""The stations and people that a design offers to a schedule."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from itertools import chain
from typing import NamedTuple

from cellwright.optimise.designs.design import Design
from cellwright.optimise.loading.orders.work import Stop
from cellwright.scenarios.errors import NoPlanError
from cellwright.scenarios.results.plan import Assignment
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.routes import Route, Step


class Station(NamedTuple):
    machine: str
    cell: str
    """In the first period; a dynamic design may move it."""
    copies: int


class Resources:
    """Stations and people are known by their place in `stations` and `people`."""

    def __init__(self, plant: Plant, design: Design, staffing: Iterable[Assignment] | None) -> None:
        """With no `staffing`, operators are yet to be planned, and anyone may serve what they can learn."""
        self.plant, self.design = plant, design
        self.stations = [Station(s.machine, s.cell, s.count) for s in design.stations if s.period == 1]
        self._of_machine: dict[str, dict[str, int]] = defaultdict(dict)
        for number, station in enumerate(self.stations):
            self._of_machine[station.machine][station.cell] = number
        self._homes = {(row.period, row.machine): row.cell for row in design.stations}
        self.people = [name for name, worker in plant.workers.items() for _ in range(worker.count)]
        self._staffing = None if staffing is None else tuple(staffing)
        self._options: dict[tuple[Route, int], list[list[Stop]]] = {}
        self._open_shares: dict[str, float] = {}
        self.week = plant.clock.week if plant.clock else plant.period_length
        """The span over which load evens out, however the plan's periods are cut."""
        self.scheduled = 0
        """Operations so far: work that is counted, so that a search ends alike on any machine."""

    def station(self, stop: Stop) -> int:
        cells = self._of_machine[stop.step.machine]
        return cells[stop.cell] if stop.cell in cells else next(iter(cells.values()))

    def cells(self, machine: str) -> list[str]:
        return list(self._of_machine.get(machine, ()))

    def cell(self, station: int, period: int) -> str:
        machine, cell, _ = self.stations[station]
        if len(self._of_machine[machine]) > 1:
            return cell
        return self._homes.get((min(period, len(self.plant.periods)), machine), cell)

    @cached_property
    def families(self) -> dict[str, int]:
        """Numbered in order of name."""
        return {name: n for n, name in enumerate(sorted(set(map(self.plant.family, self.plant.parts))))}

    @cached_property
    def has_choices(self) -> bool:
        rows = self.plant.scenario.routings
        steps = {
            (row.part, row.route, row.period, n if row.step is None else -row.step - 1)
            for n, row in enumerate(rows)
        }
        routes = {(row.part, row.route) for row in rows}
        split = len(self.stations) > len(self._of_machine)
        return split or len(steps) < len(rows) or len(routes) > len(self.plant.parts)

    def can_make(self, route: Route, period: int) -> bool:
        """The design has a place for every step, on a machine that can hold the tools."""
        steps = enumerate(route.steps, 1)
        return all(any(map(self._holds_tools, self._designed(route, period, n, step))) for n, step in steps)

    def options(self, route: Route, period: int) -> list[list[Stop]]:
        """Where each step may be done: as the design says, or where it is silent, on any copy."""
        if (route, period) not in self._options:
            found = []
            for number, step in enumerate(route.steps, 1):
                stops = self._designed(route, period, number, step) or [
                    Stop(option, cell) for option in step.options for cell in self.cells(option.machine)
                ]
                if not stops:
                    problem = f"There is no plan: {route.part} needs {step.machine}, and the design has none."
                    raise NoPlanError(f"{problem} Choose another design.method.", proven=True)
                found.append([stop for stop in stops if self._holds_tools(stop)] or stops)
            self._options[route, period] = found
        return self._options[route, period]

    def _designed(self, route: Route, period: int, number: int, step: Step) -> list[Stop]:
        for when in chain([period], self.plant.periods):
            cells = ((o, self.design.cell_of(route, when, number, o.machine)) for o in step.options)
            if stops := [Stop(option, cell) for option, cell in cells if cell]:
                return stops
        return []

    def _holds_tools(self, stop: Stop) -> bool:
        limits = ((self.plant.tool_limit(stop.step.machine, tool), held) for tool, held in stop.step.tools)
        copies = self.stations[self.station(stop)].copies
        return all(limit is None or limit * copies >= held for limit, held in limits)

    def open_share(self, machine: str) -> float:
        """Of the time, over the plan and some weeks beyond it."""
        if machine not in self._open_shares:
            span = self.plant.horizon + 8 * self.week
            self._open_shares[machine] = self.plant.calendar(machine).open_time(0.0, span) / span
        return self._open_shares[machine]

    def crew(self, station: int, period: int) -> tuple[int, ...]:
        """The people who may attend the station."""
        return self._crews.get((station, period if self._staffing is not None else 1), ())

    @cached_property
    def named(self) -> dict[str, tuple[int, ...]]:
        """The people of each worker."""
        return {
            name: tuple(n for n, who in enumerate(self.people) if who == name) for name in self.plant.workers
        }

    @cached_property
    def _crews(self) -> dict[tuple[int, int], tuple[int, ...]]:
        crews: dict[tuple[int, int], list[int]] = defaultdict(list)
        if self._staffing is None:
            for number, station in enumerate(self.stations):
                able = (n for n, name in enumerate(self.people) if self.plant.skill(name, station.machine))
                crews[number, 1] += able
        for row in self._staffing or ():
            if cells := self._of_machine.get(row.machine or ""):
                number = cells.get(row.cell or "", next(iter(cells.values())))
                crews[number, row.period] += self.named[row.worker][row.person - 1 : row.person]
        return {key: tuple(people) for key, people in crews.items()}
