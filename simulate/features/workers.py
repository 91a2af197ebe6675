"""The people. A machine gets all that a phase needs at once or none, so two machines cannot deadlock."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from simpy import Event

from cellwright.simulate.core.lot import Lot
from cellwright.simulate.core.machine import Machine, Needs, Work
from cellwright.simulate.core.shop_floor import Feature, ShopFloor
from cellwright.simulate.features.attendance import ATTENDANT, manned_phases
from cellwright.simulate.records import WAITING_WORKER, Stuck, pack_stint


@dataclass(slots=True, eq=False)
class Operator:
    number: int
    worker: str
    machine: Machine | None = None
    since: float = 0.0
    """When they last came to a machine, or left one."""
    away: int = 0
    """Reasons to be absent."""
    worked: float = 0.0
    """In the stints that are over."""
    called: Event | None = None
    """Set by a process that waits for their next stint."""


Team = dict[str, Operator]


class Workers(Feature):
    def __init__(self, floor: ShopFloor) -> None:
        self.floor = floor
        self.operators = [Operator(n, person.worker) for n, person in enumerate(floor.blueprint.people)]
        self.named: dict[str, list[Operator]] = defaultdict(list)
        for operator in self.operators:
            self.named[operator.worker].append(operator)
        self._attendants: dict[tuple[int, int], list[Operator]] = {}
        self.absences = 0
        self.teams: dict[Machine, Team] = {}
        self.calling: list[Machine] = []
        for number in floor.blueprint.manned:
            hooks = floor.stations[number].machine_hooks
            hooks.before_start.append(self._plan_phases)
            hooks.before_phase.append(self._call)
            hooks.after_phase.append(self._dismiss)

    def begin_period(self, period: int) -> None:
        self._serve_all()

    def obstacle(self, machine: Machine, before: float) -> int | None:
        return None if all(self.able(machine.station, post) for post in machine.needs) else WAITING_WORKER

    def close(self) -> Iterable[Stuck]:
        for operator in self.operators:
            if operator.machine:
                self._clock_off(operator, operator.machine)
        return ()

    def able(self, station: int, post: str) -> list[Operator]:
        """Who may fill a post, whether they are free or not."""
        if post != ATTENDANT:
            return self.named[post]
        if (key := (self.floor.period, station)) not in self._attendants:
            self._attendants[key] = [self.operators[n] for n in self.floor.blueprint.attendants.get(key, ())]
        return self._attendants[key]

    def set_lost(self, worker: str, lost: bool) -> None:
        self.set_away(self.named[worker], lost)

    def set_away(self, operators: list[Operator], away: bool) -> None:
        """They leave at once; their machines wait for someone else, or for their return."""
        self.absences += len(operators) if away else -len(operators)
        for operator in operators:
            operator.away += 1 if away else -1
        if not away:
            self._serve_all()
            return
        for operator in operators:
            if machine := operator.machine:
                machine.pause()
                if machine.rings_at is None:
                    machine.work(self.floor.clock.now)

    def _plan_phases(self, _machine: Machine, lot: Lot, work: Work) -> None:
        if lot.operation.manned:
            work.phases = manned_phases(lot.operation, lot.units, work)

    def _call(self, machine: Machine) -> bool:
        """Whether the machine has its people. If not, it waits in line and is set to work when they come."""
        if machine in self.teams or self._assemble(machine):
            return True
        self.calling.append(machine)
        machine.show(WAITING_WORKER, self.floor.clock.now)
        return False

    def _dismiss(self, machine: Machine, keep: Needs) -> None:
        """Free the machine's people, except those in the posts to keep."""
        if machine in self.calling:
            self.calling.remove(machine)
        team = self.teams.pop(machine, {})
        kept = {post: operator for post, operator in team.items() if post in keep} if keep else {}
        if kept:
            self.teams[machine] = kept
        for operator in team.values():
            if operator.machine and operator not in kept.values():
                self._clock_off(operator, machine)
        if team and self.calling:
            self._serve()

    def _clock_off(self, operator: Operator, machine: Machine) -> None:
        now = self.floor.clock.now
        self.floor.log.stints += pack_stint(operator.number, machine.number, operator.since, now)
        operator.worked += now - operator.since
        operator.machine, operator.since = None, now

    def _serve_all(self) -> None:
        """Those who are there have changed, which also bears on the lots that are held for them."""
        self._serve()
        for number in self.floor.blueprint.manned:
            self.floor.stations[number].retry()

    def _serve(self) -> None:
        """Machines get people in the order they asked; one that cannot have all of its own is passed."""
        for machine in list(self.calling):
            if self._assemble(machine):
                self.calling.remove(machine)
                machine.work(self.floor.clock.now)

    def _assemble(self, machine: Machine) -> bool:
        team: Team = {}
        for post in machine.needs:
            able = self.named[post] if post != ATTENDANT else self.able(machine.station, post)
            # Someone who is there for their own labour attends as well, if they may.
            there = team and [operator for operator in team.values() if operator in able]
            longest_free = None
            for operator in there or able:
                if not (
                    operator.machine
                    or operator.away
                    or (longest_free and longest_free.since <= operator.since)
                ):
                    longest_free = operator
            if longest_free is None:
                return False
            team[post] = longest_free
        for operator in team.values():
            operator.machine, operator.since = machine, self.floor.clock.now
            if operator.called and not operator.called.triggered:
                operator.called.succeed()
        self.teams[machine] = team
        return True
