"""Warnings about hours, dates and shop features that are allowed, but probably not what the user meant."""

from collections.abc import Iterable, Iterator

from cellwright.scenarios.errors import near_miss
from cellwright.scenarios.schema.moments import seconds_of_day
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.scenario import Scenario
from cellwright.scenarios.schema.tables import Machine, Worker
from cellwright.scenarios.schema.wall_clock import WallClock
from cellwright.scenarios.validation.draft import listed
from cellwright.scenarios.validation.timetable import DOUBTFUL_GAP, strays
from cellwright.scenarios.values import quoted
from cellwright.scenarios.wording import counted

NOON = 12 * 3_600
LONG_BEFORE_DUE = 180


def shop_advice(scenario: Scenario, plant: Plant) -> Iterator[str]:
    if plant.clock:
        yield from _clock(plant, plant.clock)
        yield from _hours(scenario, plant, plant.clock)
    else:
        yield from _unequal_hours(plant)
    yield from _bought_in(scenario)
    yield from _without_effect(scenario, plant)


def _names(names: Iterable[str]) -> str:
    return listed([quoted(name) for name in dict.fromkeys(names)])


def _clock(plant: Plant, clock: WallClock) -> Iterator[str]:
    settings = plant.settings
    if not settings.start and clock.has_dates:
        yield (
            f"start is not set, so the plan begins on Monday {clock.start:%Y-%m-%d}, in the week of the "
            "earliest "
            "date. Set start to the day that the plan should begin."
        )
    elif not settings.start:
        yield "start is not set, so the plan begins on a Monday at 00:00. Set start to see dates."
    if not settings.time_unit:
        yield "time_unit is not set, so times are taken to be hours."
    early, late = strays(plant, DOUBTFUL_GAP)
    if early or late:
        yield (
            f"The demand has dates far from the start and the other orders: {_names(early + late)}. Is the "
            "year right?"
        )
    dues = [plant.time_of(row.due, end_of_day=True) for row in plant.scenario.demand if row.due is not None]
    check = f", {clock.start:%Y-%m-%d}. Is the setting start right?" if settings.start else "."
    if overdue := sum(due <= 0 for due in dues):
        yield (
            f"{counted(overdue, 'order line')} of {len(dues):,} {'are' if overdue > 1 else 'is'} overdue at "
            f"the start{check if 2 * overdue > len(dues) else '.'}"
        )
    elif settings.start and dues and not (early or late) and min(dues) > LONG_BEFORE_DUE * clock.day:
        yield f"No order is due within {LONG_BEFORE_DUE} days of the start{check}"


def _hours(scenario: Scenario, plant: Plant, clock: WallClock) -> Iterator[str]:
    calendars = {shift.calendar for shift in scenario.shifts}
    machines = {name: row for name, row in plant.machines.items() if row.kind != "outside"}
    stated: list[Machine | Worker] = [*scenario.machines, *scenario.workers]
    limited = [getattr(row, row.KEY[0]) for row in stated if row.capacity is not None]
    everyone: dict[str, Machine | Worker] = {**plant.workers, **machines}
    if overridden := [name for name in limited if name in everyone and everyone[name].calendar in calendars]:
        yield f"The capacity of {_names(overridden)} is not used: the shifts give the hours."
    always = [name for name, row in machines.items() if row.calendar not in calendars and name not in limited]
    if always and len(always) == len(machines) and not calendars:
        yield (
            "There are no shifts and no capacities, so machines work 24 hours a day, 7 days a week. Add "
            "shifts."
        )
    elif always:
        yield f"With no shifts and no capacity, {_names(always)} can work 24 hours a day, 7 days a week."
    used = {row.calendar for row in plant.machines.values()} | {w.calendar for w in plant.workers.values()}
    if idle := sorted(name for name in calendars - used if name):
        yield f"No machine or worker has the calendar {_names(idle)}, so its shifts are not used."
    spread = [name for name in limited if name in machines and machines[name].calendar not in calendars]
    days = plant.period_length / clock.day
    if spread and days != 1 and days % 7:
        yield (
            f"A capacity is for one period, and a period is {days:.3g} days on the calendar, closed hours "
            "included."
        )
    for shift in scenario.shifts:
        if 0 < seconds_of_day(shift.to) < seconds_of_day(shift.start) < NOON - 3_600:
            yield f"The shift from {shift.start} to {shift.to} runs into the next day. Write 16:00 for 4 pm."


def _unequal_hours(plant: Plant) -> Iterator[str]:
    hours = {
        name: row.capacity for name, row in plant.machines.items() if row.capacity and row.kind != "outside"
    }
    if len(set(hours.values())) > 1:
        least, most = min(hours, key=hours.__getitem__), max(hours, key=hours.__getitem__)
        yield (
            f"Machines have unequal hours ({quoted(least)} {hours[least]:g}, {quoted(most)} "
            f"{hours[most]:g}). Each "
            "works its hours in one block from the start of the period, which can make work late that daily "
            "shifts would finish. For real hours, add a shifts table."
        )


def _bought_in(scenario: Scenario) -> Iterator[str]:
    made = dict.fromkeys(row.part for row in scenario.routings) if scenario.components else {}
    if bought := list(
        dict.fromkeys(row.component for row in scenario.components if row.component not in made)
    ):
        unused = (
            made.keys() - {row.part for row in scenario.demand} - {r.component for r in scenario.components}
        )
        hint = next(filter(None, (near_miss(name, sorted(unused)[:1_000]) for name in bought[:10])), "")
        yield f"Taken as bought in and always there, for want of a routing: {_names(bought)}. {hint}".strip()


def _without_effect(scenario: Scenario, plant: Plant) -> Iterator[str]:
    loading, machines = plant.loading_method, plant.machines.values()
    unplanned = {
        "lot_cost": any(row.lot_cost for row in scenario.parts),
        "overtime": any(row.overtime for row in machines),
        "loading.late_cost": plant.settings.loading.late_cost is not None,
    }
    if loading in ("weighted", "none") and (found := [name for name, stated in unplanned.items() if stated]):
        yield f"loading.method {loading} does not plan for {', '.join(found)}."
    if limited := [m.machine for m in machines if m.kind == "outside" and (m.capacity or m.mtbf or m.buffer)]:
        yield (
            f"A supplier has no queue and no failures, so capacity, buffer and mtbf of {_names(limited)} "
            "are not used."
        )
    if same := [row.to for row in scenario.changeovers if row.to and row.to == row.origin and row.time]:
        yield (
            f"There is no changeover within a family, so the time from {_names(same)} to itself is not used."
        )
    if plant.design_method == "flow" and plant.settings.design.budget and not any(m.cost for m in machines):
        yield "design.budget buys nothing: a machine with no cost is not for sale."
    if loading == "orders" and plant.settings.simulation.release in ("even", "poisson"):
        yield (
            f"simulation.release {plant.settings.simulation.release} has no effect: the plan releases each "
            "job."
        )
    short = [row.part for row in scenario.parts if row.lead_time]
    first = (
        {row.part: row.time + row.lot_time + row.setup for row in reversed(scenario.routings)}
        if short
        else {}
    )
    if short := [r.part for r in scenario.parts if r.lead_time and r.lead_time < first.get(r.part, 0)]:
        yield f"The lead_time of {_names(short)} is shorter than its first step. Is it in another unit?"
