"""One replication: the core, the features that the plant uses, and the run."""

import gc
from collections.abc import Iterator

import numpy as np

from cellwright.simulate.blueprint import Blueprint
from cellwright.simulate.core.periods import keep_periods
from cellwright.simulate.core.shop_floor import Feature, ShopFloor
from cellwright.simulate.core.standstill import Standstill
from cellwright.simulate.core.station import Station
from cellwright.simulate.core.unfinished import close_records
from cellwright.simulate.features.alternatives import Alternatives
from cellwright.simulate.features.assemblies import Assemblies
from cellwright.simulate.features.buffers import Buffers
from cellwright.simulate.features.calendars import Calendars
from cellwright.simulate.features.changeovers import Changeovers
from cellwright.simulate.features.conwip import Conwip
from cellwright.simulate.features.failures import Failures, refuse_endless_failures
from cellwright.simulate.features.handling import Handling
from cellwright.simulate.features.min_loads import MinLoads
from cellwright.simulate.features.outages import Outages
from cellwright.simulate.features.ovens import Oven
from cellwright.simulate.features.release import Release, timetable
from cellwright.simulate.features.reroute import Rerouting
from cellwright.simulate.features.rework import Rework
from cellwright.simulate.features.scrap import Scrap
from cellwright.simulate.features.suppliers import Supplier
from cellwright.simulate.features.tools import Tooling
from cellwright.simulate.features.transfer_batches import TransferBatches
from cellwright.simulate.features.waits import Waits
from cellwright.simulate.features.worker_hours import WorkerHours, have_hours
from cellwright.simulate.features.workers import Workers
from cellwright.simulate.places import Place
from cellwright.simulate.records import Records, StateRecords
from cellwright.simulate.streams import Streams


def run_floor(blueprint: Blueprint, replication: int, traced: bool = False) -> Records:
    refuse_endless_failures(blueprint)
    # A run makes no garbage worth looking for, and the search grows with the lots that wait.
    collecting = gc.isenabled()
    gc.disable()
    try:
        return _run(build_floor(blueprint, replication, traced))
    finally:
        if collecting:
            gc.enable()


def build_floor(blueprint: Blueprint, replication: int, traced: bool = False) -> ShopFloor:
    streams = Streams(blueprint.settings.seed, replication)
    floor = ShopFloor(blueprint, streams, timetable(blueprint, streams))
    floor.stations += [_station(place, floor) for place in blueprint.stations]
    standstill = Standstill(floor)
    floor.features += filter(None, _features(floor, standstill, traced))
    floor.connect()
    floor.clock.process(keep_periods(floor, standstill))
    return floor


def _station(place: Place, floor: ShopFloor) -> Station:
    if place.kind == "machine":
        return Station(place, floor.clock, floor.streams, floor.log, floor.dispatcher)
    return Oven(place, floor) if place.kind == "oven" else Supplier(place, floor)


def _features(floor: ShopFloor, standstill: Standstill, traced: bool) -> Iterator[Feature | None]:
    """Hooks are called in the order that they are plugged in, so this is the order at each point."""
    blueprint = floor.blueprint
    yield (buffers := Buffers(floor) if any(p.buffer is not None for p in blueprint.stations) else None)
    yield from _of_the_routings(floor, buffers)
    yield (tooling := Tooling(floor, standstill, traced) if blueprint.tooled else None)
    if any(blueprint.calendars):
        yield Calendars(floor)
    yield (workers := Workers(floor) if blueprint.needs_people else None)
    if workers and have_hours(blueprint):
        yield WorkerHours(floor, workers)
    if any(place.failures for place in blueprint.stations):
        yield Failures(floor)
    if blueprint.plant.scenario.outages:
        yield Outages(floor, tooling.set_lost if tooling else None, workers.set_lost if workers else None)
    if blueprint.stations_with("alternatives"):
        yield Alternatives(floor)
    if blueprint.alternatives:
        yield Rerouting(floor, tooling, buffers)
    yield from _of_the_release(floor, standstill)


def _of_the_routings(floor: ShopFloor, buffers: Buffers | None) -> Iterator[Feature]:
    blueprint = floor.blueprint
    if blueprint.plant.scenario.changeovers:
        yield Changeovers(floor)
    if blueprint.stations_with("scrap"):
        yield Scrap(floor)
    if blueprint.settings.vehicle_speed or blueprint.settings.move_time:
        yield Handling(floor)
    if blueprint.transfer_batches:
        yield TransferBatches(floor, buffers.vacate if buffers else None)
    if blueprint.stations_with("rework"):
        yield Rework(floor)
    if blueprint.stations_with("wait"):
        yield Waits(floor)


def _of_the_release(floor: ShopFloor, standstill: Standstill) -> Iterator[Feature]:
    blueprint, settings = floor.blueprint, floor.blueprint.settings
    ovens = (station for station in floor.stations if isinstance(station, Oven))
    machines = blueprint.plant.machines
    if least := {oven: units for oven in ovens if (units := machines[oven.place.machine].min_load)}:
        yield MinLoads(floor, standstill, least)
    if blueprint.components:
        yield Assemblies(floor)
    if settings.release == "conwip" and settings.wip_limit:
        yield Conwip(floor, settings.wip_limit)
    yield Release(floor)


def _run(floor: ShopFloor) -> Records:
    floor.clock.run_to(floor.over)
    stuck, machines = close_records(floor), floor.machines
    states = StateRecords(
        np.repeat(np.arange(len(machines), dtype=np.int32), [len(machine.states) for machine in machines]),
        np.frombuffer(b"".join(machine.times for machine in machines)),
        np.frombuffer(b"".join(machine.states for machine in machines), np.uint8),
    )
    return Records(floor.clock.now, bool(floor.over.value), floor.lots.records(), states, stuck, floor.log)
