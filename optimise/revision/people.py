"""Actions on people. Given operators are hired and trained as purchases, planned ones by their staffing."""

from collections import defaultdict

from cellwright.optimise.revision.actions import Amounts, with_rows
from cellwright.scenarios.results.plan import Assignment, Plan, Purchase, Station
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.work_areas import work_area


class Hiring(Amounts[tuple[str, str]]):
    """By (worker, machine). Given operators have a blank machine: they join the others of their name."""

    def applied(self, plant: Plant, plan: Plan) -> Plan:
        for (worker, machine), people in self.amounts:
            if plant.operators_method == "given":
                plan = _joined(plant, plan, worker, int(people))
            for _ in range(int(people)) if plant.operators_method == "planned" else ():
                plan = _employed(plant, plan, worker, machine)
        return plan


def _joined(plant: Plant, plan: Plan, worker: str, people: int) -> Plan:
    first = plant.workers[worker].count + 1
    posts = (
        row.model_copy(update={"person": person})
        for row in plan.staffing
        if row.worker == worker
        for person in range(first, first + people)
    )
    bought = Purchase(worker=worker, copies=people, price=0, charge=0)
    return with_rows(plan, staffing=dict.fromkeys(posts), purchases=[bought])


def _employed(plant: Plant, plan: Plan, name: str, machine: str) -> Plan:
    """One who is not yet employed serves the machine, and what else nearby they are able to."""
    worker, attended = plant.workers[name], {row.machine for row in plant.scenario.routings if row.attended}
    rows = list(plan.staffing)
    for period in plant.periods:
        busy = {row.person for row in rows if (row.worker, row.period) == (name, period)}
        stations = [row for row in plan.stations if row.period == period]
        own = max((row for row in stations if row.machine == machine), key=lambda row: row.workload)
        if not (free := [n for n in range(1, worker.count + 1) if n not in busy]):
            continue
        if not _has_room(plant, rows, own):
            rows = _relieved(rows, own)
        area = work_area(plant, own.machine, own.cell)
        near = (
            row
            for row in sorted(stations, key=lambda row: -row.workload)
            if row is not own and row.machine in attended and work_area(plant, row.machine, row.cell) == area
            if (skill := plant.skill(name, row.machine)) and not (skill.training_cost or skill.wage)
            if _has_room(plant, rows, row)
        )
        rows += [_post(name, free[0], row) for row in [own, *near][: worker.max_machines]]
    return plan.model_copy(update={"staffing": tuple(rows)})


def _post(worker: str, person: int, station: Station) -> Assignment:
    where = {"period": station.period, "cell": station.cell, "machine": station.machine}
    return Assignment(worker=worker, person=person, **where)


def _crew(rows: list[Assignment], station: Station) -> list[Assignment]:
    key = (station.period, station.machine, station.cell)
    return [row for row in rows if (row.period, row.machine, row.cell) == key]


def _has_room(plant: Plant, rows: list[Assignment], station: Station) -> bool:
    most = plant.machines[station.machine].max_workers
    return most is None or len(_crew(rows, station)) < most


def _relieved(rows: list[Assignment], station: Station) -> list[Assignment]:
    """The one who serves most machines gives this one up."""
    posts: dict[tuple[int, str, int], int] = defaultdict(int)
    for row in rows:
        posts[row.period, row.worker, row.person] += 1
    busiest = max(_crew(rows, station), key=lambda r: posts[r.period, r.worker, r.person], default=None)
    return [row for row in rows if row is not busiest]


class Training(Amounts[tuple[str, str]]):
    """By (worker, machine)."""

    ADDS_UP = False

    def applied(self, plant: Plant, plan: Plan) -> Plan:
        for (worker, machine), _ in self.amounts:
            plan = _trained(plant, plan, worker, machine)
        return plan


def _trained(plant: Plant, plan: Plan, worker: str, machine: str) -> Plan:
    """Of planned operators, one in each work area learns the machine; of given ones, all of that name."""
    given, posts = plant.operators_method == "given", []
    own = [row for row in plan.staffing if row.worker == worker]
    for station in (row for row in plan.stations if row.machine == machine):
        area, serving = work_area(plant, machine, station.cell), {r.person for r in _crew(own, station)}
        near = (
            row.person
            for row in own
            if row.period == station.period and row.person not in serving
            if given or work_area(plant, row.machine, row.cell) == area
        )
        posts += [_post(worker, person, station) for person in sorted(set(near))[: None if given else 1]]
    placed = {(row.period, row.person) for row in posts}
    kept = (r for r in plan.staffing if r.machine or r.worker != worker or (r.period, r.person) not in placed)
    people = len({person for _, person in placed}) if given else 0
    bought = [Purchase(worker=worker, skill=machine, copies=people, price=0, charge=0)] if people else []
    return with_rows(plan.model_copy(update={"staffing": (*kept, *posts)}), purchases=bought)
