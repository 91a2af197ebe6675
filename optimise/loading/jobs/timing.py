"""How long units take along a path when they have the machines to themselves."""

import math
from collections.abc import Callable, Iterator
from itertools import accumulate

from cellwright.optimise.loading.paths import Path, Stop
from cellwright.optimise.loading.shop import Shop

Shares = tuple[tuple[int, float], ...]
"""(period, share of a step's work)"""
After = Callable[[str, float, float], float]
"""When a machine ends so much work that may begin at some time."""


def elapsed(shop: Shop, path: Path, units: float) -> float:
    """With no closed hours."""
    return _end(path, list(_windows(shop, path, units, 0.0, lambda _, start, work: start + work)))


def open_span(shop: Shop, path: Path) -> float:
    """The longest that any of the path's machines is open in a period."""
    hours = (shop.longest_hours(stop.step.machine) for stop in path.stops)
    return max(filter(None, hours), default=shop.plant.period_length)


def fitting(shop: Shop, path: Path, units: float) -> float:
    """So many of the units as the busiest station can do in a period, and at least one."""
    batch = shop.plant.batch(path.route.part)
    for machine, cell, unit, lot in path.times:
        if unit + lot and (hours := shop.longest_hours(machine)):
            each = (hours - lot) / unit if unit and batch > 1 else 0.0
            fit = each if 0 < each < batch else hours / (unit + lot / batch) * _copies(shop, machine, cell)
            units = min(units, fit)
    return max(math.floor(units + 1e-9), 1)


def timetable(shop: Shop, path: Path, units: float, start: float) -> tuple[list[Shares], float]:
    """The periods in which each step's work falls, and when the last unit is finished."""
    plant = shop.plant
    windows = list(_windows(shop, path, units, start, lambda machine, *a: _after(shop, machine, *a)))
    if not math.isfinite(end := _end(path, windows)):
        return [], end
    spread = []
    for stop, (begin, done) in zip(path.stops, windows, strict=True):
        calendar, length = plant.calendar(stop.step.machine), plant.period_length
        periods = range(plant.period_beginning(begin), plant.period_ending(done) + 1)
        times = [
            (t, calendar.open_time(max(begin, (t - 1) * length), min(done, t * length))) for t in periods
        ]
        whole = sum(time for _, time in times)
        shares = tuple((t, time / whole) for t, time in times if time > 1e-9 * whole)
        spread.append(shares or ((max(plant.period_ending(done), plant.period_beginning(start)), 1.0),))
    return spread, end


def in_order(spread: list[Shares], start: int, finish: int) -> list[Shares]:
    """With empty shares where a lot only waits, so that no step begins or ends before the one ahead of it."""
    firsts = [start, *(min(later[0][0] for later in spread[index:]) for index in range(1, len(spread)))]
    lasts = list(accumulate((shares[-1][0] for shares in spread), max))
    lasts[-1] = max(lasts[-1], finish)
    return [
        tuple(sorted(({first: 0.0, last: 0.0} | dict(shares)).items()))
        for first, last, shares in zip(firsts, lasts, spread, strict=True)
    ]


def _after(shop: Shop, machine: str, start: float, work: float) -> float:
    return shop.plant.calendar(machine).after(start, work) if math.isfinite(start) else start


def _end(path: Path, windows: list[tuple[float, float]]) -> float:
    return windows[-1][1] + path.stops[-1].step.wait


def _windows(
    shop: Shop, path: Path, units: float, start: float, after: After
) -> Iterator[tuple[float, float]]:
    """For each step: when the first units arrive, and when the last are done. Lots follow one another."""
    plant, part = shop.plant, path.route.part
    size = min(plant.batch(part), units)
    lots, transfer = math.ceil(units / size), min(plant.parts[part].transfer_batch or size, size)
    first = last = start
    arriving = size
    for stop, share, following in zip(path.stops, path.reaching, (*path.stops[1:], None), strict=False):
        machine = stop.step.machine
        stays = following is None or following.cell == stop.cell
        leaving = transfer if stays else size
        at_once = lots if plant.machines[machine].kind == "outside" else _copies(shop, machine, stop.cell)
        work = (stop.unit * share * units + stop.lot * lots) / min(at_once, lots)
        tail = _alone(stop, share * arriving) - (stop.step.setup if arriving < size else 0.0)
        done = max(after(machine, first, max(work, _alone(stop, share * size))), after(machine, last, tail))
        yield first, done
        pause = stop.step.wait + (0.0 if stays else plant.settings.simulation.move_time)
        first, last = after(machine, first, _alone(stop, share * leaving)) + pause, done + pause
        arriving = leaving


def _alone(stop: Stop, units: float) -> float:
    """An oven takes as long for a few units as for a full load."""
    step = stop.step
    return step.setup + (step.time * units + step.lot_time) * step.passes


def _copies(shop: Shop, machine: str, cell: str) -> int:
    return shop.counts.get((1, machine, cell), 1)
