"""The rules on who works where."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from cellwright.scenarios.checker.ledger import Ledger, outside
from cellwright.scenarios.errors import Violation
from cellwright.scenarios.results.plan import Assignment
from cellwright.scenarios.schema.work_areas import OPEN_FLOOR, may_serve, work_area


def violations(ledger: Ledger) -> Iterator[Violation]:
    yield from known_people(ledger)
    yield from skills(ledger)
    yield from stated_cells(ledger)
    if ledger.plant.operators_method == "planned":
        yield from one_cell_a_worker(ledger)
        yield from machines_a_worker(ledger)
        yield from workers_a_machine(ledger)
        yield from head_counts(ledger)


def _shifts(ledger: Ledger) -> dict[tuple[int, str, int], list[Assignment]]:
    """(period, worker, person) -> that person's rows."""
    shifts = defaultdict(list)
    for row in ledger.plan.staffing:
        shifts[row.period, row.worker, row.person].append(row)
    return shifts


def known_people(ledger: Ledger) -> Iterator[Violation]:
    for worker, person in dict.fromkeys((row.worker, row.person) for row in ledger.plan.staffing):
        if person > (count := ledger.plant.workers[worker].count):
            yield Violation("head count", f"the plan uses person {person} of {worker}; there are {count}")


def skills(ledger: Ledger) -> Iterator[Violation]:
    can_train = ledger.plant.operators_method == "planned"
    for worker, machine in dict.fromkeys((r.worker, r.machine) for r in ledger.plan.staffing if r.machine):
        skill = ledger.plant.skill(worker, machine)
        if skill is None or (skill.training_cost and not can_train):
            yield Violation("skills", f"{worker} is not able to run {machine}")


def stated_cells(ledger: Ledger) -> Iterator[Violation]:
    plant = ledger.plant
    for worker, machine in dict.fromkeys((r.worker, r.machine) for r in ledger.plan.staffing if r.machine):
        if not may_serve(plant, plant.workers[worker], machine):
            what = f"{worker} belongs in {plant.workers[worker].cell}"
            yield Violation("worker's cell", f"{what}, and serves {machine}")
    if ledger.plan.design.method not in ("given", "tandem"):
        return
    inside = (r for r in ledger.plan.staffing if r.cell and not (r.machine and plant.stands_apart(r.machine)))
    for period, worker, cell in dict.fromkeys((r.period, r.worker, r.cell) for r in inside):
        stated = ledger.plant.workers[worker].cell
        if stated in ledger.cells[period] and cell != stated:
            yield Violation(
                "worker's cell", f"{worker} belongs in {stated}, and is in {cell} in period {period}"
            )


def one_cell_a_worker(ledger: Ledger) -> Iterator[Violation]:
    has_open_floor = any(work_area(ledger.plant, m, cell) == OPEN_FLOOR for _, m, cell in ledger.counts)
    for (period, worker, _), rows in _shifts(ledger).items():
        area, *others = {work_area(ledger.plant, row.machine, row.cell) for row in rows}
        if others or not (area in ledger.cells[period] or (area == OPEN_FLOOR and has_open_floor)):
            yield Violation(
                "one cell a worker", f"{worker} is not in exactly one open cell in period {period}"
            )


def machines_a_worker(ledger: Ledger) -> Iterator[Violation]:
    for (period, name, _), rows in _shifts(ledger).items():
        worker, served = ledger.plant.workers[name], sum(row.machine is not None for row in rows)
        if miss := outside(served, worker.min_machines, worker.max_machines):
            yield Violation(
                "machines a worker", f"{name} serves {served} machines in period {period}; {miss}"
            )


def workers_a_machine(ledger: Ledger) -> Iterator[Violation]:
    crews = Counter((row.period, row.machine, row.cell) for row in ledger.plan.staffing)
    attended = {row.machine for row in ledger.plant.scenario.routings if row.attended}
    for period, name, cell in ledger.counts:
        machine, crew = ledger.plant.machines[name], crews[period, name, cell]
        fewest = int(name in attended) if machine.min_workers is None else machine.min_workers
        if machine.kind != "outside" and (miss := outside(crew, fewest, machine.max_workers)):
            yield Violation("workers a machine", f"{name} has {crew} workers in period {period}; {miss}")


def head_counts(ledger: Ledger) -> Iterator[Violation]:
    employed = Counter(period for period, _, _ in _shifts(ledger))
    for period in ledger.plant.periods:
        if miss := outside(employed[period], ledger.settings.design.min_workers, None):
            yield Violation("head count", f"period {period} employs {employed[period]}; {miss}")
        for cell, limits in ledger.plant.cells.items():
            if miss := outside(heads := ledger.heads[period, cell], None, limits.max_workers):
                yield Violation("head count", f"cell {cell} has {heads} workers in period {period}; {miss}")
