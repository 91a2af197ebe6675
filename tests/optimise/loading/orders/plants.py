"""Dated shops: small ones written out, and drawn ones that mix every feature."""

from hypothesis import strategies as st

from cellwright.optimise.planner import make_plan
from cellwright.scenarios.reading import read_scenario

DAYS = [{"days": "Mon-Fri", "from": "08:00", "to": "16:00"}]
WEEK = 168


def shop(routings, demand, settings=None, **tables):
    """It starts on a Monday at 00:00, and works 08:00 to 16:00 on weekdays."""
    settings = {"time_unit": "hours", "start": "2027-01-04", **(settings or {})}
    return read_scenario(
        {"routings": routings, "demand": demand, "shifts": DAYS, "settings": settings, **tables}
    )


def planned(*args, **tables):
    return make_plan(shop(*args, **tables))


def step(part, machine, time, **more):
    return {"part": part, "machine": machine, "time": time, **more}


def order(part, quantity, due, **more):
    return {"part": part, "quantity": quantity, "due": due, **more}


def _some(draw, **choices):
    """Each column is left out, or takes one of its values."""
    drawn = {column: draw(st.sampled_from([None, None, *values])) for column, values in choices.items()}
    return {column: value for column, value in drawn.items() if value is not None}


def _machine(draw, name, cells):
    kind = draw(st.sampled_from(["cnc", "cnc", "cnc", "oven", "outside"])) if name != "M0" else "cnc"
    if kind == "outside":
        return {"machine": name, "kind": kind}
    row = {"machine": name, "kind": kind, "cost": 10}
    row |= _some(draw, count=[2, 3], calendar=["night", "long"], efficiency=[0.8], overtime=[4, 10])
    row |= _some(draw, overtime_cost=[1, 30], buffer=[1])
    row |= draw(st.sampled_from([{}, {}, {"mtbf": 40, "mttr": 3}]))
    row |= {"load": draw(st.sampled_from([3, 10, 50]))} if kind == "oven" else {}
    return row | ({"cell": draw(st.sampled_from("AB"))} if cells else {})


def _routings(draw, part, machines):
    rows = []
    for route in range(1, draw(st.sampled_from([1, 1, 2])) + 1):
        for number in range(1, draw(st.integers(1, 3)) + 1):
            chosen = st.lists(
                st.sampled_from(machines), min_size=1, max_size=2, unique_by=lambda m: m["machine"]
            )
            for machine in draw(chosen):
                row = step(part, machine["machine"], 0, route=route, step=10 * number)
                row |= _some(draw, scrap=[0.1], rework=[0.2], wait=[5])
                if machine["kind"] == "cnc":
                    row["time"] = draw(st.sampled_from([0.1, 0.5, 1, 0]))
                    row |= _some(draw, setup=[0.5, 2], attended=[0.5, 20], lot_time=[1], tools=["T", "T:2 U"])
                else:
                    row["lot_time"] = draw(st.sampled_from([3, 30]))
                rows.append(row)
    return rows


def _demand(draw, parts):
    rows = []
    for n in range(draw(st.integers(1, 6))):
        due = draw(st.sampled_from([100, 16, 120, 200, 288, 456, 600, "2026-12-30"]))
        row = order(
            draw(st.sampled_from(parts)), draw(st.sampled_from([1, 4, 9, 20, 2.5])), due, order=f"O{n // 2}"
        )
        row |= _some(draw, priority=[1, 2], release=[] if isinstance(due, str) else [0, due / 2])
        rows.append(row)
    return rows


def _settings(draw, design, workers):
    loading = _some(
        draw, late_cost=[0.5, 100], holding_cost=[1], move_cost=[0], routes=["one", "one_per_period"]
    )
    loading |= draw(st.sampled_from([{}] * 5 + [{"method": "none"}]))
    rules = ["fifo", "shortest", "least_slack", "same_family", "oldest"]
    chance = _some(draw, dispatch=rules, process_cv=[0.3], move_time=[2], wait_cv=[0.5], vehicle_speed=[2])
    sizes = {"tandem": {"cells": 2}, "flow": {"max_cells": 2}}.get(design, {})
    return {
        "time_unit": "hours",
        "start": "2027-01-04",
        "time_limit": 5,
        **_some(draw, period_length=[24, 100]),
        "design": {"method": design, **sizes},
        "loading": loading,
        "simulation": {"replications": 2, **chance},
        **(draw(st.sampled_from([{}, {}, {}, {"operators": {"method": "planned"}}])) if workers else {}),
    }


@st.composite
def mixed_shops(draw, designs=("functional", "given", "flow", "tandem", "families")):
    design = draw(st.sampled_from(designs))
    machines = [_machine(draw, f"M{n}", design == "given") for n in range(draw(st.integers(1, 4)))]
    parts = [f"P{n}" for n in range(draw(st.integers(1, 4)))]
    routings = [row for part in parts for row in _routings(draw, part, machines)]
    demand = _demand(draw, parts)
    columns = {
        "batch": [1, 4],
        "initial_stock": [2, 30],
        "lead_time": [50],
        "family": ["F"],
        "lot_cost": [20],
    }
    pairs = [(part, other) for n, part in enumerate(parts) for other in parts[n + 1 :]]
    wip = []
    for row in draw(st.lists(st.sampled_from(routings), max_size=2, unique_by=lambda row: row["part"])):
        named = [line["order"] for line in demand if line["part"] == row["part"]]
        wip.append({column: row[column] for column in ("part", "route", "step")})
        wip[-1] |= {"quantity": draw(st.sampled_from([1, 6, 40]))} | _some(draw, order=named)
    workers = [
        {"worker": f"W{n}", **_some(draw, count=[2], calendar=["long"], overtime=[5], overtime_cost=[2])}
        for n in range(draw(st.integers(0, 2)))
    ]
    labour = workers and draw(st.booleans())
    holiday = {"from": "2027-01-06"}
    upkeep = {"machine": "M0", "from": "2027-01-04 12:00", "to": "2027-01-04 13:00", "every": 24}
    tables = {
        "routings": routings,
        "demand": demand,
        "machines": machines,
        "parts": [{"part": part, **_some(draw, transfer_batch=[1, 2], **columns)} for part in parts],
        "shifts": [
            *DAYS,
            {"days": "Mon-Sun", "from": "22:00", "to": "09:00", "calendar": "night"},
            {"days": "Mon-Sat", "from": "06:00", "to": "22:00", "calendar": "long"},
        ],
        "closures": draw(st.sampled_from([[], [holiday], [holiday, upkeep]])),
        "components": [
            {"part": part, "component": other, "quantity": draw(st.sampled_from([1, 2, 0.5]))}
            for part, other in pairs
            if draw(st.booleans())
        ],
        "changeovers": draw(st.sampled_from([[], [{"time": 1}]])),
        "tools": draw(st.sampled_from([[], [{"tool": "T", "life": 30, "copies": 9}, {"tool": "U"}]])),
        "wip": wip,
        "workers": workers,
        "labour": [{"part": "P0", "worker": "W0", "time": 0.2}] if labour else [],
    }
    return {name: rows for name, rows in tables.items() if rows} | {
        "settings": _settings(draw, design, workers and not labour)
    }
