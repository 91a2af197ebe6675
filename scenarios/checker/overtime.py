"""The rules on overtime in a plan without jobs, and on the hours of workers who may work it."""

from collections import defaultdict
from collections.abc import Iterator

from cellwright.scenarios.checker.ledger import Ledger, StationKey, exceeds
from cellwright.scenarios.errors import Violation


def violations(ledger: Ledger) -> Iterator[Violation]:
    plant = ledger.plant
    if not ledger.by_jobs:
        yield from limits(ledger)
    planned = any(worker.overtime for worker in plant.workers.values())
    if planned and plant.loading_method == "multi_period" and plant.operators_method == "given":
        yield from worker_hours(ledger)


def limits(ledger: Ledger) -> Iterator[Violation]:
    plant = ledger.plant
    for row in ledger.plan.overtime:
        if row.worker and not row.machine:
            most = plant.worker_overtime_limit(row.worker, row.period)
        elif row.machine and (row.period, row.machine, row.cell) in ledger.counts:
            most = plant.overtime_limit(row.machine, row.period)
        else:
            yield Violation("overtime", f"a row for period {row.period} names neither a station nor a worker")
            continue
        if exceeds(row.time, most):
            who = row.machine or row.worker
            yield Violation(
                "overtime", f"{who} works {row.time:g} in period {row.period}; the most is {most:g}"
            )


def cost(ledger: Ledger) -> float:
    plant, total = ledger.plant, 0.0
    for row in ledger.plan.overtime:
        if row.machine:
            copies = ledger.counts.get((row.period, row.machine, row.cell or ""), 0)
            total += row.time * copies * plant.machines[row.machine].overtime_cost
        elif row.worker:
            total += row.time * plant.workers[row.worker].count * plant.workers[row.worker].overtime_cost
    return total


def worker_hours(ledger: Ledger) -> Iterator[Violation]:
    """Each crew has time for its own labour, and for the stations that nobody else may serve."""
    plant = ledger.plant
    crews: dict[StationKey, frozenset[str]] = defaultdict(frozenset)
    for row in ledger.plan.staffing:
        if row.machine and row.cell:
            crews[row.period, row.machine, row.cell] |= {row.worker}
    needs: dict[int, dict[frozenset[str], float]] = defaultdict(lambda: defaultdict(float))
    for operation in ledger.operations:
        if operation.step.attended and (crew := crews[operation.station]):
            attended = min(operation.step.attended * operation.lots, ledger.time(operation))
            needs[operation.station[0]][crew] += attended
    for (period, worker), time in ledger.labour.items():
        needs[period][frozenset([worker])] += time
    extra = {(row.period, row.worker): row.time for row in ledger.plan.overtime}
    for period, times in needs.items():
        for crew in dict.fromkeys([*times, frozenset().union(*times)]):
            hours = {worker: plant.worker_capacity(worker, period) for worker in crew}
            if None not in hours.values():
                has = sum(
                    plant.workers[w].count * ((hours[w] or 0) + extra.get((period, w), 0)) for w in crew
                )
                if exceeds(time := sum(time for others, time in times.items() if others <= crew), has):
                    who = " and ".join(sorted(crew))
                    yield Violation(
                        "worker capacity", f"{who}: {time:g} needed in period {period}, of {has:g}"
                    )
