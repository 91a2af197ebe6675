"""Random failures and their repairs."""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np
from simpy import Resource

from cellwright.scenarios.errors import Fault, InputError
from cellwright.simulate.blueprint import Blueprint
from cellwright.simulate.core.clock import Process
from cellwright.simulate.core.machine import Machine
from cellwright.simulate.core.shop_floor import Feature, ShopFloor
from cellwright.simulate.records import DOWN, Repair

MOST_FAILURES = 1_000_000
TOO_MANY_FAILURES = Fault(
    f"the machines would fail more than {MOST_FAILURES:,} times in one run",
    "Check that mtbf and mttr are in the same unit as the other times, and that the cv of each is modest.",
)


class Draws(NamedTuple):
    """A machine's times to failure and repair times, in turn. They are the same under any plan."""

    lives: Iterator[float]
    repairs: Iterator[float]


def residual_life(generator: np.random.Generator, cv: float) -> float:
    """What is left at a random moment of a life with mean 1.

    The moment falls in a life in proportion to its length, which adds 1 to a gamma's shape.
    """
    variance = cv * cv
    return generator.random() * (generator.gamma(1 / variance + 1, variance) if variance > 1e-30 else 1.0)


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


class Failures(Feature):
    def __init__(self, floor: ShopFloor) -> None:
        self.floor, self.clock = floor, floor.clock
        settings = floor.blueprint.settings
        self.crews = Resource(self.clock, settings.repair_crews) if settings.repair_crews else None
        self.draws: dict[Machine, Draws] = {}
        self.failures = 0
        for station in floor.stations:
            station.machine_hooks.worn_out.append(self._fail)
        for machine in floor.machines:
            if means := machine.place.failures:
                self.draws[machine] = self._draws(machine, *means)
                if settings.failures == "calendar":
                    self.clock.process(self._age(machine))
                else:
                    machine.life = next(self.draws[machine].lives)

    def _draws(self, machine: Machine, mtbf: float, mttr: float) -> Draws:
        streams, settings = self.floor.streams, self.floor.blueprint.settings
        name = machine.place.machine
        lives = streams.factors(name, machine.copy, "failure", settings.failure_cv)
        # An exponential life has no age.
        if settings.failure_cv != 1:
            lives = chain(
                [residual_life(streams.generator(name, machine.copy, "age"), settings.failure_cv)], lives
            )
        return Draws(
            (mtbf * factor for factor in lives),
            (mttr * factor for factor in streams.factors(name, machine.copy, "repair", settings.repair_cv)),
        )

    def _fail(self, machine: Machine) -> None:
        """Under the busy clock: the machine has processed for its whole time to failure."""
        self.floor.stations[machine.station].stop(machine, DOWN)
        machine.life = next(self.draws[machine].lives)
        self.clock.process(self._repair(machine))

    def _age(self, machine: Machine) -> Process:
        """Under the calendar clock."""
        for life in self.draws[machine].lives:
            yield self.clock.timeout(life)
            self.floor.stations[machine.station].stop(machine, DOWN)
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
        time, now = next(self.draws[machine].repairs), self.clock.now
        self.floor.log.repairs.append(Repair(machine.number, now, now + time))
        yield self.clock.timeout(time)
        if self.crews:
            self.crews.release(crew)
        self.floor.stations[machine.station].restart(machine, DOWN)
