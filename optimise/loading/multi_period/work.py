"""Workloads, and the hours of machines and workers with their overtime."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from cellwright.optimise.loading.capacity import capacity
from cellwright.optimise.loading.paths import Stop
from cellwright.optimise.loading.shop import Shop, StationKey, tidy
from cellwright.optimise.solver import Model
from cellwright.optimise.solver.algebra import Terms, family, total
from cellwright.scenarios.results.plan import Overtime

from pyomo.core import NonNegativeReals, Var


class Visit(NamedTuple):
    """Some of the units in a variable come to a stop, in the period of `station`."""

    station: StationKey
    part: str
    stop: Stop
    units: tuple[float, Any]
    lots: tuple[float, Any]
    """The variable is None where no time is paid by the lot."""

    def terms(self, unit: float, lot: float) -> Terms:
        terms = [(unit * self.units[0], self.units[1])]
        return [*terms, (lot * self.lots[0], self.lots[1])] if lot else terms


def add(model: Model, shop: Shop, visits: Sequence[Visit], labour: Mapping[tuple[int, str], Terms]) -> None:
    """`labour` is the named workers' own, by (period, worker)."""
    workloads(model, visits)
    limits = {s: most for s in model.workload if (most := shop.plant.overtime_limit(s[1], s[0]))}
    limits = {station: most for station, most in limits.items() if shop.capacity(station) is not None}
    model.overtime = Var(list(limits), bounds=lambda _, *station: (0, limits[station]))
    capacity(model, shop, model.overtime)
    worker_capacity(model, shop, _worker_times(model, shop, visits, labour) if shop.workers_bind else {})


def counts_lots(shop: Shop, part: str, stops: Iterable[Stop]) -> bool:
    """Whether anything is paid by the lot."""
    by_lot = (stop.lot or (shop.workers_bind and stop.step.attended) for stop in stops)
    return bool(shop.plant.parts[part].lot_cost) or any(by_lot)


def workloads(model: Model, visits: Iterable[Visit]) -> None:
    work: dict[StationKey, Terms] = {station: [(-1, load)] for station, load in model.workload.items()}
    for visit in visits:
        work[visit.station] += visit.terms(visit.stop.unit, visit.stop.lot)
    model.workloads = family({station: total(terms) == 0 for station, terms in work.items()})


def _worker_times(
    model: Model, shop: Shop, visits: Iterable[Visit], labour: Mapping[tuple[int, str], Terms]
) -> dict[tuple[int, str], Terms]:
    """The attended time of each station is shared among those who may serve it."""
    able: dict[StationKey, dict[str, None]] = defaultdict(dict)
    for row in shop.given_staffing:
        if row.machine and row.cell:
            able[row.period, row.machine, row.cell][row.worker] = None
    attended: dict[StationKey, Terms] = defaultdict(list)
    for visit in visits:
        stop, size = visit.stop, shop.plant.batch(visit.part)
        if stop.step.attended and able[shop.like(visit.station)]:
            throughout = stop.step.attended >= stop.lot + size * stop.unit
            attended[visit.station] += visit.terms(*(stop[2:] if throughout else (0.0, stop.step.attended)))
    model.attends = Var([(*s, w) for s in attended for w in able[shop.like(s)]], domain=NonNegativeReals)
    times: dict[tuple[int, str], Terms] = defaultdict(list, {key: list(own) for key, own in labour.items()})
    for key, time in model.attends.items():
        attended[key[:3]].append((-1, time))
        times[key[0], key[3]].append((1, time))
    model.attended = family({station: total(terms) == 0 for station, terms in attended.items()})
    return times


def worker_capacity(model: Model, shop: Shop, times: Mapping[tuple[int, str], Terms]) -> None:
    plant = shop.plant
    hours = {key: each for key in times if (each := plant.worker_capacity(key[1], key[0])) is not None}
    limits = {key: most for key in hours if (most := plant.worker_overtime_limit(key[1], key[0]))}
    model.worker_overtime = Var(list(limits), bounds=lambda _, *key: (0, limits[key]))
    rows = {}
    for key, each in hours.items():
        people = plant.workers[key[1]].count
        extra = [(-people, model.worker_overtime[key])] if key in limits else []
        rows[key] = total([*times[key], *extra]) <= people * each
    model.worker_capacity = family(rows)


def overtime_prices(model: Model, shop: Shop) -> Terms:
    machines, workers = shop.plant.machines, shop.plant.workers
    return [
        *((machines[s[1]].overtime_cost * shop.copies(s), time) for s, time in model.overtime.items()),
        *(
            (workers[w].overtime_cost * workers[w].count, time)
            for (_, w), time in model.worker_overtime.items()
        ),
    ]


def free_overtime(model: Model, shop: Shop) -> Terms:
    """Overtime that costs nothing is still the last resort."""
    return [(1 / time.ub, time) for price, time in overtime_prices(model, shop) if not price]


def overtime(model: Model, shop: Shop, loads: Mapping[StationKey, float]) -> tuple[Overtime, ...]:
    """No more than the loads call for."""
    rows = []
    for station, most in model.overtime.items():
        over = (loads.get(station, 0.0) - (shop.capacity(station) or 0.0)) / shop.copies(station)
        if over > 1e-7 * most.ub:
            period, machine, cell = station
            rows.append(Overtime(period=period, machine=machine, cell=cell, time=tidy(min(over, most.ub))))
    for (period, worker), time in model.worker_overtime.items():
        if time.value > 1e-7 * time.ub:
            rows.append(Overtime(period=period, worker=worker, time=tidy(min(time.value, time.ub))))
    return tuple(rows)


def overtime_cost(shop: Shop, rows: Iterable[Overtime]) -> float:
    cost = 0.0
    for row in rows:
        if row.machine and row.cell:
            copies = shop.copies((row.period, row.machine, row.cell))
            cost += row.time * copies * shop.plant.machines[row.machine].overtime_cost
        elif row.worker:
            worker = shop.plant.workers[row.worker]
            cost += row.time * worker.count * worker.overtime_cost
    return cost
