"""A roster under search: its cost and faults are kept current, and every change can be taken back."""

from collections import Counter
from collections.abc import Callable

from cellwright.optimise.operators.workforce import AWAY, Places, Roster, Workforce


class Crews:
    """A fault is a missing operator, a missing machine of an employed person, or a head too few or many.

    All other rules always hold, as `can_serve` guards them.
    """

    def __init__(self, force: Workforce, places: Places) -> None:
        self.force, self.people = force, force.people
        self.places = [list(row) for row in places]
        self.homes = [[AWAY for _ in force.people] for _ in force.periods]
        self.duties: list[list[list[int]]] = [[[] for _ in force.people] for _ in force.periods]
        self.crews: list[list[list[int]]] = [[[] for _ in force.stations] for _ in force.periods]
        self.heads = [[0 for _ in force.cells] for _ in force.periods]
        self.employed = [0 for _ in force.periods]
        self.sizes = [Counter(row) for row in places]
        self.practice = [dict.fromkeys(force.machines, 0) for _ in force.people]
        self.cost = sum(person.worker.fire_cost for person in force.people if person.worker.employed)
        self.faults = len(force.periods) * (sum(force.fewest) + force.min_employed)
        self._journal: list[tuple[Callable[[int, int, int], None], int, int, int]] = []

    def roster(self) -> Roster:
        return Roster(tuple(map(tuple, self.homes)), tuple(tuple(map(tuple, row)) for row in self.duties))

    def commit(self) -> None:
        self._journal.clear()

    def undo(self) -> None:
        journal, self._journal = self._journal, []
        for change, period, subject, other in reversed(journal):
            change(period, subject, other)
        self.commit()

    def can_serve(self, t: int, p: int, station: int) -> bool:
        person, duties, cell = self.people[p], self.duties[t][p], self.places[t][station]
        return (
            len(duties) < person.most
            and (self.homes[t][p] == cell or (not duties and person.may_work_in(cell)))
            and station in person.rates
            and station not in duties
            and len(self.crews[t][station]) < self.force.most[station]
        )

    def assign(self, t: int, p: int, station: int) -> None:
        self._journal.append((self.release, t, p, station))
        person, duties, crew = self.people[p], self.duties[t][p], self.crews[t][station]
        training, wage = person.rates[station]
        practice, machine = self.practice[p], self.force.machines[station]
        self.cost += wage * self.force.workloads[t][station] + (0.0 if practice[machine] else training)
        self.faults -= (len(crew) < self.force.fewest[station]) + (len(duties) < person.fewest)
        practice[machine] += 1
        duties.append(station)
        crew.append(p)

    def release(self, t: int, p: int, station: int) -> None:
        self._journal.append((self.assign, t, p, station))
        person, duties, crew = self.people[p], self.duties[t][p], self.crews[t][station]
        training, wage = person.rates[station]
        practice, machine = self.practice[p], self.force.machines[station]
        practice[machine] -= 1
        duties.remove(station)
        crew.remove(p)
        self.cost -= wage * self.force.workloads[t][station] + (0.0 if practice[machine] else training)
        self.faults += (len(crew) < self.force.fewest[station]) + (len(duties) < person.fewest)

    def settle(self, t: int, p: int, cell: int) -> None:
        """Hire, fire or transfer. Only someone with no duties may be hired or fired."""
        was = self.homes[t][p]
        if was == cell:
            return
        self._journal.append((self.settle, t, p, was))
        self.homes[t][p] = cell
        if was != AWAY:
            self.faults -= self._excess(t, was) > 0
            self.heads[t][was] -= 1
        if cell != AWAY:
            self.heads[t][cell] += 1
            self.faults += self._excess(t, cell) > 0
        if AWAY in (was, cell):
            sign = 1 if was == AWAY else -1
            wanted = self.employed[t] + (sign > 0) <= self.force.min_employed
            self.employed[t] += sign
            self.faults += sign * (self.people[p].fewest - wanted)
            self.cost += sign * self.cost_of_employing(t, p)

    def cost_of_employing(self, t: int, p: int) -> float:
        """In this period rather than not, the periods on either side being as they are."""
        worker = self.people[p].worker
        before = self.homes[t - 1][p] != AWAY if t else worker.employed
        cost = -worker.fire_cost if before else worker.hire_cost
        if t + 1 < len(self.homes):
            cost += worker.fire_cost if self.homes[t + 1][p] == AWAY else -worker.hire_cost
        return cost

    def relocate(self, t: int, station: int, cell: int) -> None:
        """The caller sees to its crew."""
        was = self.places[t][station]
        self._journal.append((self.relocate, t, station, was))
        self.places[t][station] = cell
        for changed, by in ((was, -1), (cell, 1)):
            self.faults -= self._excess(t, changed)
            self.sizes[t][changed] += by
            self.faults += self._excess(t, changed)

    def _excess(self, t: int, cell: int) -> int:
        heads, room = self.heads[t][cell], self.force.room[cell] if self.sizes[t][cell] else 0
        return int(heads - room) if heads > room else 0
