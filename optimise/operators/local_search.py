"""The search for a roster: force one change, then fill the gaps that it leaves with the cheapest people."""

import math
from collections.abc import Iterable
from random import Random
from statistics import fmean, pstdev

from cellwright.optimise.operators.crews import Crews
from cellwright.optimise.operators.workforce import AWAY, Places, Roster, Workforce
from cellwright.optimise.search.annealing import LocalSearch

HOT, COLD = 0.25, 0.025
MOVES_A_STATION = 40


class CrewSearch(LocalSearch[Roster]):
    def __init__(self, force: Workforce, places: Places, rng: Random) -> None:
        super().__init__(rng, _typical_cost(force))
        self.force, self.crews, self.penalty = force, Crews(force, places), 10 * self.scale
        self.able = [
            sorted((who.rates[station].wage, p) for p, who in enumerate(force.people) if station in who.rates)
            for station in force.stations
        ]
        """For each station, (wage, person) with the cheapest first."""
        for t in force.periods:
            self._fill(t, sorted(force.stations, key=lambda station: len(self.able[station])))
        self.decide(math.inf)

    def snapshot(self) -> Roster:
        return self.crews.roster()

    def step(self, allowance: float) -> None:
        periods, people, chance = len(self.force.periods), len(self.force.people), self.rng.random()
        t = self.below(periods)
        span, p = self.span(t, periods), self.below(people)
        if chance < 0.65:
            station = self.below(len(self.force.stations))
            if able := self.able[station]:
                # Cheap people are the likelier choice.
                self._put_on(span, able[int(len(able) * self.rng.random() ** 2)][1], station)
        elif chance < 0.85:
            self._trade(span, p, self.below(people))
        elif self.crews.homes[t][p] != AWAY:
            self._dismiss(span, p)
        else:
            self._take_on(span, p, self.below(len(self.force.stations)))
        self.decide(allowance)

    def decide(self, allowance: float) -> bool:
        """Keep the changes made since the last decision if the allowance covers them."""
        crews = self.crews
        if crews.cost + self.penalty * crews.faults > self.energy + allowance:
            crews.undo()
            return False
        crews.commit()
        self.cost, self.faults = crews.cost, crews.faults
        return True

    def follow(self, t: int, moves: dict[int, int]) -> None:
        """Stations go to other cells. As often as not, people go along with them if they can."""
        crews, along = self.crews, self.rng.random() < 0.5
        for station, cell in moves.items():
            crews.relocate(t, station, cell)
        for p in (people := sorted({p for station in moves for p in crews.crews[t][station]})):
            cells = {crews.places[t][station] for station in crews.duties[t][p]}
            if along and len(cells) == 1:
                crews.settle(t, p, cells.pop())
            else:
                self._relieve(t, p, [station for station in crews.duties[t][p] if station in moves])
        self._fill(t, moves)
        self._let_go(t, people)

    def _put_on(self, span: range, p: int, station: int) -> None:
        crews, person, pick = self.crews, self.force.people[p], self.rng.random()
        for t in span:
            crew, duties, cell, gaps = (
                crews.crews[t][station],
                crews.duties[t][p],
                crews.places[t][station],
                [],
            )
            if p in crew or not person.may_work_in(cell):
                continue
            # Now and then they join the crew, as someone's min_machines may call for that.
            replaced = (
                [crew[int(pick * len(crew))]] if len(crew) >= self.force.fewest[station] and crew else []
            )
            if pick < 0.1 and len(crew) < self.force.most[station]:
                replaced = []
            for other in replaced:
                crews.release(t, other, station)
            if crews.homes[t][p] != cell:
                gaps = self._relieve(t, p, duties.copy())
            elif duties and (len(duties) >= person.most or pick > 0.8):
                gaps = self._relieve(t, p, [duties[self.below(len(duties))]])
            self._offer(t, p, [station])
            self._fill(t, gaps, but=p)
            self._let_go(t, [p, *replaced])

    def _trade(self, span: range, p: int, q: int) -> None:
        crews = self.crews
        for t in span if p != q else ():
            mine, theirs = (self._relieve(t, who, crews.duties[t][who].copy()) for who in (p, q))
            self._offer(t, p, theirs)
            self._offer(t, q, mine)
            self._fill(t, mine + theirs)
            self._let_go(t, (p, q))

    def _dismiss(self, span: range, p: int) -> None:
        for t in span:
            gaps = self._relieve(t, p, self.crews.duties[t][p].copy())
            self.crews.settle(t, p, AWAY)
            self._fill(t, gaps, but=p)

    def _take_on(self, span: range, p: int, station: int) -> None:
        """Employ someone with no duties yet, in their own cell or else the station's."""
        cell = self.force.people[p].cell
        for t in span:
            if self.crews.homes[t][p] == AWAY:
                self.crews.settle(t, p, self.crews.places[t][station] if cell is None else cell)

    def _relieve(self, t: int, p: int, stations: list[int]) -> list[int]:
        for station in stations:
            self.crews.release(t, p, station)
        return stations

    def _offer(self, t: int, p: int, stations: Iterable[int]) -> None:
        for station in stations:
            if self.crews.can_serve(t, p, station):
                self.crews.settle(t, p, self.crews.places[t][station])
                self.crews.assign(t, p, station)

    def _let_go(self, t: int, people: Iterable[int]) -> None:
        """Those left with no duties go, unless they may be idle and keeping them is cheaper."""
        for p in people:
            idle = not self.crews.duties[t][p]
            if idle and (self.force.people[p].fewest or self.crews.cost_of_employing(t, p) >= 0):
                self.crews.settle(t, p, AWAY)

    def _fill(self, t: int, stations: Iterable[int], but: int | None = None) -> None:
        for station in stations:
            for _ in range(self.force.fewest[station] - len(self.crews.crews[t][station])):
                if (p := self._cheapest(t, station, but)) is not None:
                    self._offer(t, p, [station])

    def _cheapest(self, t: int, station: int, but: int | None) -> int | None:
        crews, least, choice = self.crews, math.inf, None
        load, machine = self.force.workloads[t][station], self.force.machines[station]
        homes, duties, cell = crews.homes[t], crews.duties[t], crews.places[t][station]
        for wage, p in self.able[station]:
            if (cost := wage * load) >= least:
                break
            if (homes[p] == cell or not duties[p]) and p != but and crews.can_serve(t, p, station):
                cost += 0.0 if crews.practice[p][machine] else crews.people[p].rates[station].training
                # Of equal costs, one who is there already comes first.
                cost += 1e-9 + max(0.0, crews.cost_of_employing(t, p)) if homes[p] == AWAY else 0.0
                if cost < least:
                    least, choice = cost, p
        return choice


def _typical_cost(force: Workforce) -> float:
    """How much it matters who serves a station."""
    rates = [rate for person in force.people for rate in person.rates.values()]
    if not rates:
        return 0.0
    workload = fmean(load for loads in force.workloads for load in loads)
    turnover = fmean(person.worker.hire_cost + person.worker.fire_cost for person in force.people)
    wages = pstdev(rate.wage for rate in rates[:: 1 + len(rates) // 1_000])
    return wages * workload + fmean(rate.training for rate in rates) + turnover / 4


def moves(force: Workforce) -> int:
    """Of the shortest round. A move takes longer the more people there are, so there are then fewer."""
    wanted = MOVES_A_STATION * len(force.periods) * len(force.stations)
    return min(wanted, 25 * wanted // len(force.people)) if force.people else 0
