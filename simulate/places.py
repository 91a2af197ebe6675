"""The stations of a plan through all its periods, with their hours."""

from collections import Counter, defaultdict
from dataclasses import dataclass

from cellwright.scenarios.errors import Fault, InputError
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.schema.calendar import Calendar
from cellwright.scenarios.schema.plant import Plant

StationNumbers = dict[tuple[int, str, str], int]
"""(period, machine, cell) -> the station there."""


@dataclass(frozen=True)
class Place:
    """A station: a machine's copies, or its copies in one cell where the design splits machines."""

    number: int
    machine: str
    kind: str
    """A machine, an oven, or outside."""
    cells: tuple[str, ...]
    hours: tuple[float, ...]
    """How long one copy is open in each period, planned overtime included."""
    calendar: Calendar | None
    """None: always open."""
    workloads: tuple[float, ...]
    count: int
    first_copy: int
    """The copies of a machine are counted on from cell to cell."""
    first_machine: int
    """Where its copies start among all the machines of the floor."""
    buffer: int | None
    failures: tuple[float, float] | None

    @property
    def label(self) -> str:
        """The cell, or the cells in the order that the machine moves through them."""
        return ", ".join(dict.fromkeys(self.cells))


def planned_overtime(plan: Plan) -> dict[tuple[str | None, str | None, str | None], dict[int, float]]:
    """(machine, cell, worker) -> period -> time. The cell counts only where machines are split."""
    overtime: dict[tuple[str | None, str | None, str | None], dict[int, float]] = defaultdict(dict)
    for row in plan.overtime:
        own = overtime[row.machine, row.cell if row.machine and plan.splits_machines else None, row.worker]
        own[row.period] = own.get(row.period, 0.0) + row.time
    return overtime


def places_of(plant: Plant, plan: Plan) -> tuple[list[Place], StationNumbers]:
    """In order of name."""
    split, overtime = plan.splits_machines, planned_overtime(plan)
    rows = {(row.machine, row.cell if split else "", row.period): row for row in plan.stations}
    places: list[Place] = []
    numbers: StationNumbers = {}
    copies: Counter[str] = Counter()
    for machine, cell in sorted({key[:2] for key in rows}):
        through = [rows.get((machine, cell, period)) for period in plant.periods]
        history = [row for row in through if row]
        if len(history) < len(through) or len({row.count for row in history}) > 1:
            problem = f"the plan does not give {machine} the same number of copies in every period"
            raise InputError(Fault(problem, "List each station in each period.", "stations"))
        numbers |= {(row.period, machine, row.cell): len(places) for row in history}
        kind = plant.machines[machine].kind
        extra = overtime[machine, None, None] | overtime[machine, cell, None]
        calendar = None if plant.working_time(machine).always_open else plant.calendar(machine, extra)
        place = Place(
            number=len(places),
            machine=machine,
            kind=kind if kind in ("oven", "outside") else "machine",
            cells=tuple(row.cell for row in history),
            hours=tuple(_hours(plant, calendar, period) for period in plant.periods),
            calendar=calendar,
            workloads=tuple(row.workload for row in history),
            count=history[0].count,
            first_copy=copies[machine],
            first_machine=places[-1].first_machine + places[-1].count if places else 0,
            buffer=None if kind == "outside" else plant.machines[machine].buffer,
            failures=plant.failures(machine),
        )
        places.append(place)
        copies[machine] += place.count
    return places, numbers


def _hours(plant: Plant, calendar: Calendar | None, period: int) -> float:
    length = plant.period_length
    if calendar is None:
        return length
    # The last digits are those of the subtraction.
    return min(float(f"{calendar.open_time((period - 1) * length, period * length):.12g}"), length)
