"""The staffing problem in numbers: people, the stations they may serve, and what a roster costs."""

import copy
import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from cellwright.scenarios.results.plan import Assignment
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.tables import Worker
from cellwright.scenarios.schema.work_areas import OPEN_FLOOR, may_serve

AWAY = -1
"""The cell of someone who is not employed."""

Places = Sequence[Sequence[int]]
"""[period][station]: its cell."""


class Roster(NamedTuple):
    homes: tuple[tuple[int, ...], ...]
    """[period][person]: their cell, or AWAY."""
    duties: tuple[tuple[tuple[int, ...], ...], ...]
    """[period][person]: the stations they serve."""


class Rate(NamedTuple):
    training: float
    wage: float


class Person(NamedTuple):
    worker: Worker
    number: int
    cell: int | None
    """The only cell they may work in, if any."""
    fewest: int
    most: int
    rates: Mapping[int, Rate]
    """For the stations they can serve."""
    open_floor: int | None = None
    """Where those with a cell may work too."""

    def may_work_in(self, cell: int) -> bool:
        return self.cell is None or cell in (self.cell, self.open_floor)


class Workforce:
    """Periods, stations, cells and people go by their positions.

    `machines` names each station's machine, `workloads` is by period and station, and `at_least`
    asks for more operators on a machine than its min_workers. `cells` are work areas; `stands_in`
    names each station's own cell, where an area may hold several.
    """

    def __init__(
        self,
        plant: Plant,
        cells: Sequence[str],
        machines: Sequence[str],
        workloads: Sequence[Sequence[float]],
        at_least: Mapping[str, int] | None = None,
        stands_in: Sequence[str] = (),
    ) -> None:
        self.stands_in = stands_in
        self.plant, self.cells, self.machines, self.workloads = plant, cells, machines, workloads
        self.periods, self.stations = range(len(workloads)), range(len(machines))
        self.min_employed = plant.settings.design.min_workers or 0
        # An attended machine with nobody on it would never finish its work.
        attended = {row.machine for row in plant.scenario.routings if row.attended}
        rows = [plant.machines[machine] for machine in machines]
        stated = [
            int(row.machine in attended) if row.min_workers is None else row.min_workers for row in rows
        ]
        self.fewest = [max(n, (at_least or {}).get(m, 0)) for n, m in zip(stated, machines, strict=True)]
        self.most = [_limit(row.max_workers) for row in rows]
        for station, cell in enumerate(stands_in):
            if cell not in cells and cell in plant.cells:
                self.most[station] = min(self.most[station], _limit(plant.cells[cell].max_workers))
        self.room = [_limit(plant.cells[cell].max_workers if cell in plant.cells else None) for cell in cells]
        self.people = [person for worker in plant.workers.values() for person in self._people(worker)]

    def _people(self, worker: Worker) -> list[Person]:
        skills = enumerate(self.plant.skill(worker.worker, machine) for machine in self.machines)
        rates = {station: Rate(skill.training_cost, skill.wage) for station, skill in skills if skill}
        rates = {s: rate for s, rate in rates.items() if may_serve(self.plant, worker, self.machines[s])}
        cell = None
        if worker.cell in self.cells and self.plant.design_method in ("given", "tandem"):
            cell = self.cells.index(worker.cell)
        most = len(self.machines) if worker.max_machines is None else worker.max_machines
        floor = self.cells.index(OPEN_FLOOR) if OPEN_FLOOR in self.cells else None
        fewest = worker.min_machines or 0
        return [Person(worker, n + 1, cell, fewest, most, rates, floor) for n in range(worker.count)]

    def first(self, periods: int) -> "Workforce":
        """A copy with only so many periods."""
        force = copy.copy(self)
        force.periods = self.periods[:periods]
        return force

    @property
    def pairings(self) -> int:
        """How many ways there are to put someone on a station in a period."""
        return len(self.periods) * sum(len(person.rates) + 1 for person in self.people)

    def least_wages(self) -> float:
        """If every station had the cheapest people who can serve it; infinite if one has too few."""
        total = 0.0
        for station, fewest in enumerate(self.fewest):
            wages = sorted(person.rates[station].wage for person in self.people if station in person.rates)
            if fewest > min(len(wages), self.most[station]):
                return math.inf
            total += sum(wages[:fewest]) * sum(loads[station] for loads in self.workloads)
        return total

    def terms(self, roster: Roster) -> dict[str, float]:
        terms = dict.fromkeys(("hiring", "firing", "training", "wages"), 0.0)
        for p, person in enumerate(self.people):
            worker, rates = person.worker, person.rates
            history = [worker.employed, *(homes[p] != AWAY for homes in roster.homes)]
            terms["hiring"] += worker.hire_cost * sum(now > was for was, now in pairwise(history))
            terms["firing"] += worker.fire_cost * sum(now < was for was, now in pairwise(history))
            served = [(t, station) for t in self.periods for station in roster.duties[t][p]]
            terms["training"] += sum({self.machines[s]: rates[s].training for _, s in served}.values())
            terms["wages"] += sum(rates[s].wage * self.workloads[t][s] for t, s in served)
        return terms

    def assignments(self, roster: Roster) -> tuple[Assignment, ...]:
        return tuple(
            Assignment(period=t + 1, worker=who.worker.worker, person=who.number, cell=cell, machine=name)
            for t in self.periods
            for who, area, duties in zip(self.people, roster.homes[t], roster.duties[t], strict=True)
            if area != AWAY
            for cell, name in self._posts(self.cells[area], duties)
        )

    def _posts(self, area: str, duties: Sequence[int]) -> Sequence[tuple[str | None, str | None]]:
        posts = [
            (self.stands_in[s] if area == OPEN_FLOOR else area, self.machines[s]) for s in sorted(duties)
        ]
        return posts or [(None if area == OPEN_FLOOR else area, None)]


def _limit(stated: int | None) -> float:
    return math.inf if stated is None else stated
