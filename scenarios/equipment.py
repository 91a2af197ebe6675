"""What a hardened plan adds to its plant: tools, people, skills and shifts, and the price of each."""

from collections.abc import Iterator
from typing import TypeVar

from cellwright.scenarios.results.plan import ExtraShift, Plan, Purchase
from cellwright.scenarios.schema.moments import SECONDS_IN, WEEKDAYS, weekdays
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.scenario import Scenario
from cellwright.scenarios.schema.tables import Machine, Shift, Skill, Worker
from cellwright.scenarios.schema.working_time import MOST_HOURS_IN_FIVE_DAYS, shift_seconds

R = TypeVar("R", Machine, Worker)

DAY, HOURS_A_WEEK = SECONDS_IN["days"], 7 * 24
# Where a dated scenario gives hours and no shifts.
SHIFT_HOURS_A_WEEK = 40


def equipped(scenario: Scenario, plan: Plan) -> Scenario:
    """The scenario that the plan runs in. Copies of machines need no change: its stations count them."""
    for row in plan.purchases:
        scenario = _with_purchase(scenario, row)
    for shift in plan.extra_shifts:
        scenario = _with_shift(scenario, shift)
    return scenario


def installed(plan: Plan) -> Plan:
    """The plan for a scenario that is `equipped` already."""
    machines = tuple(row for row in plan.purchases if row.machine)
    return plan.model_copy(update={"purchases": machines, "extra_shifts": ()})


def price_of(plant: Plant, row: Purchase) -> float:
    """Of all its copies; 0 where the scenario gives none."""
    if row.worker and row.skill:
        skill = plant.skill(row.worker, row.skill)
        return row.copies * (skill.training_cost if skill else 0.0)
    if row.worker:
        return row.copies * plant.workers[row.worker].hire_cost
    return row.copies * (
        plant.machines[row.machine].cost if row.machine else plant.tools[row.tool or ""].cost
    )


def shift_cost(plant: Plant, plan: Plan, row: ExtraShift) -> float | None:
    """Over the horizon; None where the scenario gives no price."""
    each = (plant.machines[row.machine] if row.machine else plant.workers[row.worker or ""]).shift_cost
    return None if each is None else each * shift_size(plant, plan, row)


def shift_size(plant: Plant, plan: Plan, row: ExtraShift) -> int:
    """Copies or people, times periods."""
    if row.machine:
        return sum(station.count for station in plan.stations if station.machine == row.machine)
    hired = sum(
        bought.copies for bought in plan.purchases if bought.worker == row.worker and not bought.skill
    )
    return (plant.workers[row.worker or ""].count + hired) * len(plant.periods)


def _with_purchase(scenario: Scenario, bought: Purchase) -> Scenario:
    if bought.tool:
        tools = tuple(
            row.model_copy(update={"copies": row.copies + bought.copies})
            if row.tool == bought.tool and row.copies is not None
            else row
            for row in scenario.tools
        )
        return scenario.model_copy(update={"tools": tools})
    if bought.worker and bought.skill and scenario.skills:
        skills = {(row.worker, row.machine): row for row in scenario.skills}
        known = skills.get(key := (bought.worker, bought.skill))
        skills[key] = Skill(worker=key[0], machine=key[1], wage=known.wage if known else 0.0)
        return scenario.model_copy(update={"skills": tuple(skills.values())})
    if bought.worker and not bought.skill:
        count = Plant(scenario).workers[bought.worker].count + bought.copies
        return scenario.model_copy(update={"workers": _set(scenario.workers, bought.worker, count=count)})
    return scenario


def _with_shift(scenario: Scenario, shift: ExtraShift) -> Scenario:
    plant, name = Plant(scenario), shift.machine or shift.worker or ""
    table = "machines" if shift.machine else "workers"
    rows = getattr(scenario, table)
    if not (usual := (plant.working_time(name) if shift.machine else plant.worker_time(name)).shifts):
        longer = tuple(_longer(plant, row) if _name(row) == name else row for row in rows)
        # By default a period is as long as the largest capacity, and must not grow with it.
        settings = scenario.settings.model_copy(update={"period_length": plant.period_length})
        return scenario.model_copy(update={table: longer, "settings": settings})
    calendar, before = f"{table} {name} with another shift", usual[0].calendar
    if shift.machine and all(row.machine != name for row in rows):
        rows = (*rows, Machine(machine=name))
    shifts = (row.model_copy(update={"calendar": calendar}) for row in (*usual, *_following(usual)))
    closed = (row for row in scenario.closures if before and row.calendar == before)
    changes = {
        table: _set(rows, name, calendar=calendar),
        "shifts": (*scenario.shifts, *shifts),
        "closures": (*scenario.closures, *(row.model_copy(update={"calendar": calendar}) for row in closed)),
    }
    return scenario.model_copy(update=changes)


def _following(shifts: tuple[Shift, ...]) -> Iterator[Shift]:
    """After each day's last shift comes one as long, as far as the day has room."""
    for day in range(7):
        if spans := sorted(shift_seconds(row) for row in shifts if day in weekdays(row.days)):
            start, end = spans[-1]
            if (until := min(2 * end - start, spans[0][0] + DAY)) > end:
                yield Shift(days=WEEKDAYS[(day + int(end // DAY)) % 7], start=_clock(end), to=_clock(until))


def _clock(seconds: float) -> str:
    minutes, rest = divmod(int(seconds) % DAY, 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{rest:02}"


def _longer(plant: Plant, row: R) -> R:
    """Twice the hours, within the period; in a dated scenario, at most a shift of eight hours more."""
    if not row.capacity:
        return row
    most, more = plant.period_length, row.capacity
    if plant.clock and most > plant.clock.day:
        hour = most / HOURS_A_WEEK
        more = min(more, SHIFT_HOURS_A_WEEK * hour)
        most = MOST_HOURS_IN_FIVE_DAYS * hour if row.capacity <= MOST_HOURS_IN_FIVE_DAYS * hour else most
    elif plant.clock:
        more = min(more, plant.clock.day / 3)
    return row.model_copy(update={"capacity": max(min(row.capacity + more, most), row.capacity)})


def _name(row: Machine | Worker) -> str:
    return row.machine if isinstance(row, Machine) else row.worker


def _set(rows: tuple[R, ...], name: str, **values: object) -> tuple[R, ...]:
    return tuple(row.model_copy(update=values) if _name(row) == name else row for row in rows)
