"""Small plants written in a line or two, and generated ones."""

import warnings

from hypothesis import strategies as st

from cellwright.optimise.planner import make_plan
from cellwright.scenarios.errors import NoPlanError
from cellwright.scenarios.reading import read_scenario


def route(part, name, *steps, **columns):
    """A step is (machine, time) or (machine, time, tools)."""
    keys = ("machine", "time", "tools")
    return [{"part": part, "route": name, **dict(zip(keys, step, strict=False)), **columns} for step in steps]


def choices(part, *steps):
    """A step is {machine: time} for each of its alternatives."""
    return [
        {"part": part, "step": number, "machine": machine, "time": time}
        for number, step in enumerate(steps, start=1)
        for machine, time in step.items()
    ]


def demand(**parts):
    return [
        {"part": part, "period": period, "quantity": quantity}
        for part, quantities in parts.items()
        for period, quantity in enumerate(quantities, start=1)
    ]


def machines(cells, **columns):
    """machines({"A": "M1 M2"}, M1={"capacity": 5})"""
    return [
        {"machine": name, "cell": cell, **columns.get(name, {})}
        for cell, names in cells.items()
        for name in names.split()
    ]


def scenario(settings=None, **tables):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return read_scenario({name: rows for name, rows in tables.items() if rows}, settings)


def detour(settings=None, *, quantities=(10,), tools_used="", setup=0, m1=None, **tables):
    """P stays in cell A on route 1, through M1. Route 2 avoids M1 and pays one move a unit."""
    plant = {
        "routings": [
            *route("P", "1", ("M1", 1, tools_used), setup=setup),
            *route("P", "1", ("M2", 1)),
            *route("P", "2", ("M3", 1), ("M2", 1)),
        ],
        "demand": demand(P=quantities),
        "machines": machines({"A": "M1 M2", "B": "M3"}, M1=m1 or {}),
    }
    return scenario(settings, **plant | tables)


def made(plan):
    return {(row.period, row.part, row.route): row.quantity for row in plan.production}


def loads(plan):
    return {(row.period, row.machine): row.workload for row in plan.stations if row.workload}


def mounted(plan):
    return {(row.period, row.machine, row.tool): row.copies for row in plan.tooling}


def cost_or_none(plant):
    try:
        return make_plan(plant).loading.objective
    except NoPlanError as error:
        assert error.proven
        return None


def maybe(strategy):
    return st.none() | strategy


@st.composite
def _routings(draw, parts, names):
    tools = st.sampled_from(["", "T1", "T2", "T1", "T1:2", "T1 T2"])
    step = st.tuples(st.sampled_from(names), st.integers(1, 4), tools)
    return [
        row
        for part in parts
        for name in range(1, draw(st.integers(1, 2)) + 1)
        for row in route(
            part, name, *draw(st.lists(step, min_size=1, max_size=3)), setup=draw(st.sampled_from([0, 0, 2]))
        )
    ]


@st.composite
def tables(draw, parts=2, periods=2, most=2):
    """Three machines in two cells, with any limit present or not."""
    parts, names = [f"P{n}" for n in range(1, parts + 1)], ["M1", "M2", "M3"]
    quantities = st.lists(st.integers(0, most), min_size=periods, max_size=periods)
    machine = st.fixed_dictionaries(
        {
            "capacity": maybe(st.integers(2 * most, 12 * most)),
            "slots": maybe(st.integers(2, 5)),
            "count": st.integers(1, 2),
        }
    )
    tool = st.fixed_dictionaries(
        {
            "life": maybe(st.integers(2 * most, 8 * most)),
            "copies": maybe(st.integers(2, 6)),
            "slots": st.integers(1, 2),
        }
    )
    part = st.fixed_dictionaries(
        {
            "batch": st.integers(1, 3),
            "holding_cost": st.sampled_from([0, 0.1, 2]),
            "initial_stock": st.sampled_from([0, 0, 1]),
        }
    )
    wanted = {name: draw(quantities) for name in parts}
    wanted["P1"][-1] = most
    limits = [
        {"machine": m, "tool": t, "limit": draw(st.integers(1, 6))} for m in names for t in ("T1", "T2")
    ]
    return {
        "routings": draw(_routings(parts, names)),
        "demand": demand(**wanted),
        "machines": machines({"A": "M1 M2", "B": "M3"}, **{name: draw(machine) for name in names}),
        "tools": [{"tool": name, **draw(tool)} for name in ("T1", "T2")],
        "parts": [{"part": name, **draw(part)} for name in parts],
        "tool_limits": draw(st.sampled_from([[], [], limits])),
    }


def rules(whole_units=None):
    band = st.sampled_from([None, None, None, 0.5, 0.9])
    return st.fixed_dictionaries(
        {
            "loading.routes": st.sampled_from(["mix", "one_per_period", "one"]),
            "loading.whole_units": st.booleans() if whole_units is None else st.just(whole_units),
            "loading.cell_balance": st.sampled_from(["total", "per_machine"]),
            "loading.cell_imbalance": band,
            "loading.machine_imbalance": band,
            "loading.period_imbalance": band,
        }
    )
