"""Random failures with their repairs, and the outages that a scenario names."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from simpy import Resource

from cellwright.scenarios.errors import Fault, InputError
from cellwright.scenarios.schema.tables import Outage
from cellwright.simulate.blueprint import Blueprint
from cellwright.simulate.clock import Process
from cellwright.simulate.machine import Machine
from cellwright.simulate.records import DOWN, Repair

if TYPE_CHECKING:
    from cellwright.simulate.floor import Floor

MOST_FAILURES = 1_000_000
TOO_MANY_FAILURES = Fault(
    f"the machines would fail more than {MOST_FAILURES:,} times in one run",
    "Check that mtbf and mttr are in the same unit as the other times, and that the cv of each is modest.",
)


class Fate(NamedTuple):
    """A machine's times to failure and repair times, in turn. They are the same under any plan."""

    lives: Iterator[float]
    repairs: Iterator[float]


def refuse_endless_failures(blueprint: Blueprint) -> None:
    expected = 0.0
    for place in blueprint.stations:
        if place.failures:
            mtbf, mttr = place.failures
            by_calendar = place.count * blueprint.horizon / (mtbf + mttr)
            expected += (
                by_calendar if blueprint.settings.failures == "calendar" else sum(place.workloads) / mtbf
            )
    if expected > MOST_FAILURES:
        raise InputError(TOO_MANY_FAILURES)


class Breakdowns:
    def __init__(self, floor: Floor) -> None:
        self.floor, self.clock = floor, floor.clock
        settings = floor.blueprint.settings
        self.crews = Resource(self.clock, settings.repair_crews) if settings.repair_crews else None
        self.fates: dict[Machine, Fate] = {}
        self.failures = 0
        self.outages = 0
        """How many are in force."""
        for machine in floor.machines:
            if means := machine.station.place.failures:
                self.fates[machine] = self._fate(machine, *means)
                if settings.failures == "calendar":
                    self.clock.process(self._age(machine))
                else:
                    machine.life = next(self.fates[machine].lives)
        for outage in floor.blueprint.plant.scenario.outages:
            self.clock.process(self._suffer(outage))

    def _fate(self, machine: Machine, mtbf: float, mttr: float) -> Fate:
        streams, settings = self.floor.streams, self.floor.blueprint.settings
        name = machine.station.place.machine
        return Fate(
            (mtbf * factor for factor in streams.factors(name, machine.copy, "failure", settings.failure_cv)),
            (mttr * factor for factor in streams.factors(name, machine.copy, "repair", settings.repair_cv)),
        )

    def fail(self, machine: Machine) -> None:
        """Under the busy clock: the machine has processed for as long as it was fated to."""
        machine.stop(DOWN)
        machine.life = next(self.fates[machine].lives)
        self.clock.process(self._repair(machine))

    def _age(self, machine: Machine) -> Process:
        """Under the calendar clock."""
        for life in self.fates[machine].lives:
            yield self.clock.timeout(life)
            machine.stop(DOWN)
            yield from self._repair(machine)

    def _repair(self, machine: Machine) -> Process:
        self.failures += 1
        if self.failures > MOST_FAILURES:
            if self.clock.now < self.floor.blueprint.horizon:
                raise InputError(TOO_MANY_FAILURES)
            self.floor.end(cut_off=True)
            return
        if self.crews:
            crew = self.crews.request()
            yield crew
        time, now = next(self.fates[machine].repairs), self.clock.now
        self.floor.log.repairs.append(Repair(machine.number, now, now + time))
        yield self.clock.timeout(time)
        if self.crews:
            self.crews.release(crew)
        machine.restart(DOWN)

    def _suffer(self, outage: Outage) -> Process:
        floor = self.floor
        machines = [machine for machine in floor.machines if machine.station.place.machine == outage.machine]
        yield self.clock.until(outage.start)
        self.outages += 1
        for machine in machines:
            machine.stop(DOWN)
        if outage.tool:
            floor.crib.stocks[outage.tool].lost += 1
        if outage.worker:
            floor.staff.lose(outage.worker)

        yield self.clock.until(outage.start + outage.duration)
        self.outages -= 1
        for machine in machines:
            machine.restart(DOWN)
        if outage.tool:
            floor.crib.stocks[outage.tool].lost -= 1
            floor.offer_tools()
        if outage.worker:
            floor.staff.regain(outage.worker)
