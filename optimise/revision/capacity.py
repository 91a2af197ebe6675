"""Actions that add capacity: copies of machines, overtime, shifts and tools."""

from collections import defaultdict
from dataclasses import dataclass

from cellwright.optimise.designs import tandem
from cellwright.optimise.designs.design import Design
from cellwright.optimise.revision.actions import Action, Amounts, with_rows
from cellwright.optimise.revision.tooling import remounted
from cellwright.scenarios.results.plan import ExtraShift, Overtime, Plan, Purchase
from cellwright.scenarios.schema.plant import Plant


class Copies(Amounts[tuple[str, str]]):
    """By (machine, cell). The cell is blank unless the design splits machines."""

    def applied(self, plant: Plant, plan: Plan) -> Plan:
        line = {key: int(n) for key, n in self.amounts if _in_line(plant, plan, key[0])}
        if line:
            design = tandem.topped_up(plant, Design.of(plan), line)
            plan = plan.model_copy(update={"stations": design.stations, "purchases": design.purchases})
        more = {key: int(n) for key, n in self.amounts if key not in line}
        stations = tuple(
            row.model_copy(update={"count": row.count + n})
            if (n := more.get((row.machine, row.cell if plan.splits_machines else "")))
            else row
            for row in plan.stations
        )
        bought = (
            Purchase(machine=machine, cell=cell or None, copies=n, price=0, charge=0)
            for (machine, cell), n in more.items()
        )
        return with_rows(plan.model_copy(update={"stations": stations}), purchases=bought)


def _in_line(plant: Plant, plan: Plan, machine: str) -> bool:
    return plan.design.method == "tandem" and not plant.stands_apart(machine)


class ExtraHours(Amounts[tuple[str, str, str, int]]):
    """The least overtime, by (machine, cell, worker, period) with blanks for what does not apply."""

    WHOLE = False
    ADDS_UP = False

    def applied(self, plant: Plant, plan: Plan) -> Plan:
        homes = {(row.machine, row.period): row.cell for row in plan.stations}
        times: dict[Overtime, float] = defaultdict(float)
        times |= {row.model_copy(update={"time": 0.0}): row.time for row in plan.overtime}
        for (machine, cell, worker, period), time in self.amounts:
            where = cell or homes.get((machine, period))
            row = Overtime(period=period, machine=machine or None, cell=where, worker=worker or None, time=0)
            times[row] = max(times[row], time)
        rows = tuple(row.model_copy(update={"time": time}) for row, time in times.items())
        return plan.model_copy(update={"overtime": rows})


class Shifts(Amounts[tuple[str, str]]):
    """Another shift, by (machine, worker) with one of the two blank."""

    ADDS_UP = False

    def applied(self, plant: Plant, plan: Plan) -> Plan:
        rows = (ExtraShift(machine=m or None, worker=w or None, cost=0) for (m, w), _ in self.amounts)
        return with_rows(plan, extra_shifts=[row for row in rows if not _has(plan, row)])


def _has(plan: Plan, shift: ExtraShift) -> bool:
    return any((row.machine, row.worker) == (shift.machine, shift.worker) for row in plan.extra_shifts)


class Tools(Amounts[tuple[str]]):
    """Copies to buy."""

    def applied(self, plant: Plant, plan: Plan) -> Plan:
        bought = (Purchase(tool=tool, copies=int(n), price=0, charge=0) for (tool,), n in self.amounts)
        return with_rows(plan, purchases=bought)


@dataclass(frozen=True)
class Spares(Action):
    """Fill free slots: what the work lacks, then spares of the most worn, then tools of other routes."""

    other_routes: bool

    def applied(self, plant: Plant, plan: Plan) -> Plan:
        return remounted(plant, plan, spares=True, other_routes=self.other_routes)
