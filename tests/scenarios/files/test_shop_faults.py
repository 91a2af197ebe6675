"""Faults and warnings of calendars, orders and richer routings."""

import pytest

from tests.scenarios.files.plants import dated, load, loaded, plant, refusal

M1, M2 = {"machine": "M1"}, {"machine": "M2"}
ALTERNATIVES = [{"part": part, "step": 10, "time": 1} | m for part in ("P1", "P2") for m in (M1, M2)]


def shift(days, start, to, **more):
    return {"days": days, "from": start, "to": to} | more


def order(due, **more):
    return {"part": "P1", "quantity": 1, "due": due} | more


def wip(step=1, **more):
    return [{"part": "P1", "step": step, "quantity": 1} | more]


def closure(start, **more):
    return [{"from": start} | more]


FAULTS = {
    "shifts, row 2: on Fri the shift overlaps that of row 1": dated(
        shifts=[shift("Mon-Fri", "6:00", "14:00"), shift("Fri-Sat", "13:00", "22:00")]
    ),
    "shifts, row 2: on Mon the shift overlaps": dated(
        shifts=[shift("Mon", "5:00", "9:00"), shift("Sun", "22:00", "6:00")]
    ),
    "machines, row 2, column calendar: calendar 'nite' is not in the shifts table": dated(
        machines=[M1, M2 | {"calendar": "nite"}], shifts=[shift("Mon", "22:00", "6:00", calendar="night")]
    ),
    "closures, row 1, column to: the closure ends at '2027-01-04'": dated(
        closures=closure("2027-01-06", to="2027-01-04")
    ),
    "so it never ends": dated(closures=closure("2027-01-06", every=7)),
    "too often": dated(closures=closure(0, to=0.001, every=0.01)),
    "the closure needs an end": plant(closures=closure(5)),
    "the closure names 'M1' and 'W'": dated(workers=[{"worker": "W"}], closures=closure(0, worker="W", **M1)),
    "closures, row 1, column machine: machine 'M3'": dated(closures=closure(0, machine="M3")),
    "demand, row 1, column release: the order is released at '2027-01-09', after": dated(
        demand=[order("2027-01-08", release="2027-01-09")]
    ),
    "after the end of period 1": plant(demand=[order(None, release=500)]),
    "row 2, column due: '2072-01-08' lies over 5 years": dated(
        demand=[order("2027-01-08"), order("2072-01-08")]
    ),
    "row 1, column due: '2026-01-05' lies so long before": dated(
        demand=[order("2026-01-05"), order("2027-01-08"), order("2027-01-12")], settings={"start": None}
    ),
    "past the limit of 1,000 periods": dated(demand=[order("2027-06-01")], settings={"period_length": 1}),
    "wip, row 1, column step: part 'P1' has no step 3": plant(wip=wip(3)),
    "wip, row 1, column route: part 'P1' has no route 'B'": plant(wip=wip(route="B")),
    "wip, row 1, column order: order 'SO9'": dated(wip=wip(order="SO9")),
    "order 'SO2' is for 'P2', not for 'P1'": dated(wip=wip(order="SO2")),
    "'P1' -> 'P2' -> 'P1'": plant(
        components=[{"part": "P1", "component": "P2"}, {"part": "P2", "component": "P1"}]
    ),
    "components, row 1, column part: part 'Kit'": plant(components=[{"part": "Kit", "component": "P2"}]),
    "machines, row 1, column load: machine 'M1' has a load, which only an oven has": plant(
        machines=[M1 | {"load": 5}, M2]
    ),
    "9 is above the oven's load (5)": plant(
        machines=[M1 | {"kind": "furnace", "load": 5, "min_load": 9}, M2]
    ),
    "changeovers, row 1, column to: no part is of the family 'P1'": plant(
        parts=[{"part": "P1", "family": "round"}], changeovers=[{"to": "P1", "time": 1}]
    ),
    "routings, row 5: duplicate of row 1": plant(routings=[*ALTERNATIVES, ALTERNATIVES[0]]),
    "'5' is too large. The limit is 0.99": plant(routings=[ALTERNATIVES[0] | {"scrap": 5}, ALTERNATIVES[2]]),
    "cannot plan alternative machines": plant(routings=ALTERNATIVES, settings={"loading.method": "weighted"}),
    "cannot plan dates and shifts": dated(settings={"design": {"method": "dynamic", "cells": 1}}),
    "cannot plan components": plant(
        components=[{"part": "P1", "component": "P2"}], settings={"design": {"method": "tandem", "cells": 1}}
    ),
    "stands under its own name": plant(machines=[M1 | {"shared": True}, M2 | {"cell": "M1"}]),
    "add up to 60,002": plant(machines=[M1, M2, *({"machine": n, "count": 1000} for n in range(60))]),
    "1,001 parts in 1,000 periods": plant(
        routings=[M1 | {"part": f"P{n}", "time": 1} for n in range(1001)], demand=[order(None, period=1000)]
    ),
}


@pytest.mark.parametrize(("message", "source"), FAULTS.items(), ids=FAULTS)
def test_one_mistake_is_one_fault_with_a_remedy(message, source):
    (fault,) = refusal(source).faults
    assert message in str(fault)
    assert fault.remedy


ADVICE = {
    "start is not set, so the plan begins on Monday 2027-01-04": dated(settings={"start": None}),
    "times are taken to be hours": dated(settings={"time_unit": None}),
    "no shifts and no capacities": dated(shifts=[]),
    "The capacity of 'M1' is not used": dated(machines=[M1 | {"capacity": 30}, M2]),
    "add a shifts table": plant(machines=[M1 | {"capacity": 120}, M2 | {"capacity": 40}]),
    "1 order line of 2 is overdue": dated(demand=[order("2026-12-18"), order("2027-01-08")]),
    "'2028-01-08'. Is the year right?": dated(demand=[order("2027-01-08"), order("2028-01-08")]),
    "Write 16:00 for 4 pm": dated(shifts=[shift("Mon-Fri", "8:00", "4:00")]),
    "bought in and always there, for want of a routing: 'Bolt'": plant(
        components=[{"part": "P1", "component": "Bolt"}], parts=[{"part": "Bolt"}]
    ),
}


@pytest.mark.parametrize(("message", "source"), ADVICE.items(), ids=ADVICE)
def test_warnings(message, source):
    (said,) = loaded(source)[1]
    assert message in said


def test_shifts_may_touch_and_calendars_may_overlap():
    shifts = [
        shift("Mon-Sun", "6:00", "18:00"),
        shift("Mon-Sun", "18:00", "6:00"),
        shift("Mon", 7, 9, calendar="x"),
    ]
    assert len(load(dated(shifts=shifts)).shifts) == 3


def test_changes_reach_the_new_tables():
    changes = {
        "demand.SO2.due": "12 Jan 2027",
        "shifts.Mon-Fri.to": "6pm",
        "shifts[days=Sat,from=06:00].to": "12:00",
        "closures[machine=M1,from=2027-01-06].to": "2027-01-07",
        "changeovers.time": "30 min",
        "wip[part=P1,step=2].quantity": 3,
        "components.P1.P2.quantity": 2,
        "start": "28.12.2026",
    }
    after = load(load(dated()), changes)
    assert [row.due for row in after.demand] == ["2027-01-08", "2027-01-12"]
    assert [(row.days, row.to) for row in after.shifts] == [("Mon-Fri", "18:00"), ("Sat", "12:00")]
    assert (after.closures[0].to, after.changeovers[0].time) == ("2027-01-07", 0.5)
    assert (after.wip[0].step, after.components[0].quantity, after.settings.start) == (2, 2, "2026-12-28")
    assert "each order is one lot" in str(refusal(dated(), {"parts.batch": "*2"}))
