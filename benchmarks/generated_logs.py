"""Job logs of invented shops, with what really happened. They share no code with the floor."""

import heapq
from collections.abc import Iterator
from datetime import datetime, timedelta
from random import Random
from statistics import fmean
from typing import Any, NamedTuple

MONDAY = datetime(2026, 1, 5)
CUT, END = 24 * 45, 24 * 90
BETWEEN_ORDERS = 11
SIZES = (5, 10, 20, 40, 80, 200)
LATHES = ("Lathe 1", "Lathe 2", "Lathe 3", "Lathe 4")
MILLS = ("Mill", "Mill 2")
OTHERS = ("Mark", "Lap", "Grind", "Mill", "Wire")


class Kind(NamedTuple):
    load: float = 0.7
    """Of the lathes, where orders begin. The other machines have four fifths of it, or less."""
    parts: int = 8
    fixed: float = 0.0
    """The share of a mean order's run time that does not depend on its size."""
    wait: float = 0.0
    """Mean hours after each step."""
    pooled: bool = False
    """An order takes whichever lathe is free first, and either of two busy mills."""
    shifts: bool = False
    """Two, on five days, with workers who mind two machines each."""
    overlap: bool = False
    shared: bool = False
    """A large order is turned on two lathes at once."""
    disorder: bool = False
    """Steps are taken out of turn."""
    skips: bool = False
    """Half of the orders go from their first inspection straight to packing."""


KINDS = {
    "Light load": Kind(load=0.5),
    "Heavy load": Kind(load=0.85),
    "Whichever machine is free": Kind(load=0.85, pooled=True, shifts=True),
    "Fixed work": Kind(fixed=0.5, shifts=True),
    "Many rare parts": Kind(parts=50, fixed=0.3, wait=8),
    "Long waits": Kind(wait=50, disorder=True),
    "Steps overlap, work is shared": Kind(wait=8, pooled=True, overlap=True, shared=True),
    "All of these": Kind(0.8, 40, 0.3, 30, *[True] * 5),
    "Short and long routes": Kind(parts=20, wait=80, skips=True),
}


class Step(NamedTuple):
    machine: str
    hours: float
    """For an order of mean size."""
    setup: float


def _book(kind: Kind, chance: Random) -> Iterator[tuple[float, str, int, list[Step]]]:
    """Each order's arrival, part, size and route, from long before the log."""
    usual = {"QC": 0.5, "Pack": 0.2} | dict.fromkeys(LATHES, 1.0)
    loads = usual | {machine: chance.uniform(0.3, 0.8) for machine in OTHERS}
    loads["Mill"] = 2.0 if kind.pooled else loads["Mill"]
    shares = [(part + 1) ** -(kind.parts > 10) for part in range(kind.parts)]
    routes, work = [], dict.fromkeys(loads, 0.0)
    for part, share in enumerate(shares):
        path = [LATHES[part % 4], "QC", *chance.sample(OTHERS, chance.randint(2, 4)), "QC", "Pack"]
        routes.append([(machine, chance.lognormvariate(0, 0.4)) for machine in path])
        for machine, hours in routes[-1]:
            work[machine] += hours * share / sum(shares)
    hours_open, time = BETWEEN_ORDERS * (80 / 168 if kind.shifts else 1), -24.0 * 80
    while (time := time + chance.expovariate(1 / BETWEEN_ORDERS)) < 2 * END:
        (part,) = chance.choices(range(kind.parts), shares)
        busy = [(m, kind.load * loads[m] * hours_open * hours / work[m]) for m, hours in routes[part]]
        route = [
            Step(m, hours * (1 - (s := 0.1 * (m not in ("QC", "Pack")))), hours * s) for m, hours in busy
        ]
        if kind.disorder and chance.random() < 0.4:
            route[2:-2] = chance.sample(route[2:-2], len(route) - 4)
        if kind.skips and chance.random() < 0.5:
            del route[2:-1]
        yield time, f"P{part}", chance.choice(SIZES), route


def _spans(kind: Kind, start: float, hours: float) -> Iterator[tuple[float, float]]:
    """Work is reported at each change of shift: 06:00, 14:00 and 22:00."""
    while hours > 1e-9:
        shift = int((start - 6) // 8)
        stop = min(start + hours, 14.0 + 8 * shift)
        if kind.shifts and (shift % 3 == 2 or shift // 3 % 7 > 4):
            stop = 14.0 + 8 * shift
        else:
            yield start, stop
            hours -= stop - start
        start = stop


def generate(kind: Kind, seed: int, future: int = 0) -> tuple[list[dict[str, Any]], dict[str, list[float]]]:
    """The log, and each order's true start and finish. A `future` changes only the luck after the cut."""
    before, after = Random(seed), Random(f"{seed} {future}")
    book = list(_book(kind, before))
    ready = [(order[0], number, 0, order[0]) for number, order in enumerate(book)]
    free: dict[str, float] = dict.fromkeys((*LATHES, *OTHERS, "Mill 2", "QC", "Pack"), book[0][0])
    minder = {machine: number // 2 for number, machine in enumerate(free)}
    set_for, rows, truth = {}, [], {}
    while ready:
        now, number, step, done = heapq.heappop(ready)
        (_, part, size, route), chance = book[number], before if now < CUT else after
        machine, hours, setup = route[step]
        hours *= (kind.fixed + (1 - kind.fixed) * size / fmean(SIZES)) * chance.gammavariate(11, 1 / 11)
        machines = [machine]
        if kind.pooled and (pool := {0: LATHES}.get(step, MILLS * (machine in MILLS))):
            machines = sorted(pool, key=lambda other: (max(free[other], now), other != machine))
            machines = machines[: 1 + (kind.shared and step == 0 and size == SIZES[-1])]
        # A step that overlaps the last cannot end before it.
        now, begun = max(now, done - 0.9 * hours), []
        for machine in machines:
            time, units = max(now, free[machine]), size // len(machines)
            phases = (
                ("Setup", setup * (set_for.get(machine) != part), 0),
                ("Run", hours / len(machines), units),
            )
            for name, length, count in phases:
                spans = list(_spans(kind, time, length))
                for n, (start, time) in enumerate(spans):
                    counted = count * (n + 1) // len(spans) - count * n // len(spans)
                    worker = f"W{minder[machine]}-{int((start - 6) // 8) % 3}"
                    rows.append((start, time, number, part, machine, counted, size, name, worker))
                    begun.append(start)
            free[machine], set_for[machine], done = time, part, max(done, time)
        truth.setdefault(str(number), [min(begun), done])[1] = done
        if step + 1 < len(route):
            leaves = fmean((min(begun), done), (2, 1)) if kind.overlap and chance.random() < 0.6 else done
            wait = kind.wait and chance.gammavariate(0.5, 2 * kind.wait)
            heapq.heappush(ready, (leaves + wait, number, step + 1, done))
    names = ("start", "end", "order", "part", "machine", "quantity", "order_quantity", "type", "worker")
    log = [
        dict(zip(names[: 8 + kind.shifts], (_moment(start), _moment(end), *rest), strict=False))
        for start, end, *rest in sorted(rows)
        if start >= 0 and end <= END
    ]
    return log, truth


def _moment(hours: float) -> datetime:
    return MONDAY + timedelta(minutes=round(60 * hours))
