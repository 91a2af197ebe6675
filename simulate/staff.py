"""The people. A machine gets all that a phase needs at once or none, so two machines cannot deadlock."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from typing import TYPE_CHECKING

from cellwright.simulate.machine import Machine
from cellwright.simulate.phases import ATTENDANT, Posts
from cellwright.simulate.records import pack_stint

if TYPE_CHECKING:
    from cellwright.simulate.floor import Floor


@dataclass(slots=True, eq=False)
class Hand:
    number: int
    machine: Machine | None = None
    since: float = 0.0
    """When they last came to a machine, or left one."""
    away: int = 0
    """Outages in force."""


Team = dict[str, Hand]


class Staff:
    def __init__(self, floor: Floor) -> None:
        self.floor = floor
        self.hands = [Hand(number) for number in range(len(floor.blueprint.people))]
        self.named: dict[str, list[Hand]] = defaultdict(list)
        for person, hand in zip(floor.blueprint.people, self.hands, strict=True):
            self.named[person.worker].append(hand)
        self.teams: dict[Machine, Team] = {}
        self.waiting: list[Machine] = []

    def muster(self, machine: Machine) -> bool:
        """Whether the machine has its people. If not, it waits in line and is set to work when they come."""
        if machine in self.teams or self._assemble(machine):
            return True
        self.waiting.append(machine)
        return False

    def dismiss(self, machine: Machine, keep: Posts = ()) -> None:
        """Free the machine's people, except those in the posts to keep."""
        if machine in self.waiting:
            self.waiting.remove(machine)
        team = self.teams.pop(machine, {})
        kept = {post: hand for post, hand in team.items() if post in keep}
        if kept:
            self.teams[machine] = kept
        for hand in team.values():
            if hand.machine and hand not in kept.values():
                self.clock_off(hand, machine)
        if team:
            self.serve()

    def clock_off(self, hand: Hand, machine: Machine) -> None:
        now = self.floor.clock.now
        self.floor.log.stints += pack_stint(hand.number, machine.number, hand.since, now)
        hand.machine, hand.since = None, now

    def serve(self) -> None:
        """Machines get people in the order they asked; one that cannot have all of its own is passed."""
        for machine in list(self.waiting):
            if self._assemble(machine):
                self.waiting.remove(machine)
                machine.work(self.floor.clock.now)

    def _assemble(self, machine: Machine) -> bool:
        team: Team = {}
        for post in machine.posts:
            able = self._attendants(machine) if post == ATTENDANT else self.named[post]
            # Someone who is there for their own labour attends as well, if they may.
            there = [hand for hand in team.values() if hand in able]
            free = there or [hand for hand in able if not (hand.machine or hand.away)]
            if not free:
                return False
            team[post] = min(free, key=lambda hand: hand.since)
        for hand in team.values():
            hand.machine, hand.since = machine, self.floor.clock.now
        self.teams[machine] = team
        return True

    def _attendants(self, machine: Machine) -> list[Hand]:
        allowed = self.floor.blueprint.attendants.get((self.floor.period, machine.station.number), ())
        return [self.hands[number] for number in allowed]

    def lose(self, worker: str) -> None:
        """The worker leaves at once; their machine waits for someone else, or for their return."""
        for hand in self.named[worker]:
            hand.away += 1
        for hand in self.named[worker]:
            if machine := hand.machine:
                machine.pause()
                if machine.rings_at is None:
                    machine.work(self.floor.clock.now)

    def regain(self, worker: str) -> None:
        for hand in self.named[worker]:
            hand.away -= 1
        self.serve()
