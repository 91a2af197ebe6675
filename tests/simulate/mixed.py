"""A Hypothesis strategy for small plants that mix every feature of the floor, each with a lawful plan."""

import math
from collections import Counter
from itertools import combinations, product
from typing import get_args

from hypothesis import strategies as st

from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.settings import Dispatch, Release
from tests.simulate.plants import MONDAY, job, make, mount, plan_for, shop, step

LENGTH = 20
CELLS, TOOLS, WORKERS = "ABC", ["S", "T"], ["V", "W"]
INDEXES = {size: st.sampled_from(range(size)) for size in range(1, 20)}


@st.composite
def mixed_plants(draw, chance=True, workable=False, plain=True):
    """With `workable`, nothing makes any work impossible. A `plain` one has period demand and whole lots."""
    return mixed_plant(lambda *options: options[draw(INDEXES[len(options)])], chance, workable, plain)


def mixed_plant(pick, chance, workable, plain):
    periods = range(1, pick(2, 1, 3) + 1)
    machines = [f"M{n}" for n in range(pick(3, 2, 1, 4))]
    parts = "PQR"[: pick(2, 3, 1)]
    tables = {
        "routings": _routings(pick, parts, machines, chance),
        "machines": _machines(pick, machines, periods, workable),
        "parts": [{"part": part, "batch": pick(1, 2, 3), "initial_stock": pick(0, 0, 1.5)} for part in parts],
        "tools": [
            {"tool": t, "life": pick(None, 3, 8), "copies": pick(2, None, 3, 2 if workable else 1)}
            | {"change_time": pick(1, 0, 0.3)}
            for t in TOOLS
        ],
        "workers": [{"worker": w, "count": pick(1, 2), "capacity": pick(None, 5)} for w in WORKERS],
        "labour": [
            {"part": part, "worker": worker, "time": time}
            for part, worker in product(parts, WORKERS)
            if (time := pick(0, 0, 0, 0.5, 4))
        ],
        "distances": [{"from": a, "to": b, "distance": pick(1, 0, 2.5)} for a, b in ("AB", "AC", "BC")],
        "outages": [
            {kind: pick(*names), "start": pick(3, 0, 10, 20), "duration": pick(4, 10, 45)}
            for kind, names in (("machine", machines), ("tool", TOOLS), ("worker", WORKERS))
            if pick(False, True)
        ],
    }
    if not workable and pick(False, False, True):
        tables["tool_limits"] = [
            {"machine": m, "tool": t, "limit": pick(2, 1, 0)} for m, t in product(machines, TOOLS)
        ]
    demand = {part: [pick(4, 0, 1, 2.5, 7) for _ in periods] for part in parts}
    settings = _settings(pick, chance)
    if not plain:
        _add_routing_features(pick, tables, settings, machines, chance)
        _add_calendars(pick, tables, settings, machines, workable)
    scenario, _ = shop(demand=demand, length=LENGTH, **tables, **settings)
    return scenario, _plan(pick, scenario, workable, with_jobs=not plain and pick(True, True, False))


def _add_routing_features(pick, tables, settings, machines, chance):
    routings, numbers = [], Counter()
    for row in tables["routings"]:
        numbers[key := (row["part"], row["route"], row["period"])] += 1
        more = pick({}, {}, {"lot_time": 2}, {"wait": 3}, {"lot_time": 2, "time": 0})
        losses = (
            pick({}, {}, {"scrap": 0.3}, {"rework": 0.3}, {"scrap": 0.2, "rework": 0.2}) if chance else {}
        )
        routings.append(row | more | losses | {"step": 10 * numbers[key]})
        if (other := pick(None, None, *machines)) not in (None, row["machine"]):
            routings.append(routings[-1] | {"machine": other, "time": 1.5})
    tables["routings"] = routings
    for row in tables["machines"]:
        ovens = ({"kind": "oven", "load": 3}, {"kind": "oven", "load": 5, "min_load": 4})
        row |= {} if "period" in row else pick({}, {}, {}, {}, *ovens, {"kind": "outside"})
    for row in tables["parts"]:
        row |= {"batch": pick(4, 1, 7), "transfer_batch": pick(None, 1, 2), "family": pick(None, "round")}
    parts = [row["part"] for row in tables["parts"]]
    tables["components"] = [
        {"part": part, "component": component, "quantity": each}
        for part, component in combinations(parts, 2)
        if (each := pick(0, 0, 0, 1, 0.5))
    ]
    rows = [{"time": 1}, {"machine": machines[0], "from": "round", "time": 2.5}]
    tables["changeovers"] = pick([], rows, rows[1:])
    settings |= {"move_time": pick(0, 1.5), "wait_cv": pick(0, 1) if chance else 0}


def _add_calendars(pick, tables, settings, machines, workable):
    tables["closures"] = pick(
        [], [{"from": 5, "to": 90}], [{"machine": machines[0], "from": 2, "to": 3, "every": 7}]
    ) + pick([], [], [{"worker": "V", "from": 9, "to": 30}])
    for row in tables["workers"]:
        row["overtime"] = pick(0, 2)
    if pick(False, True):
        settings["start"] = MONDAY
        tables["shifts"] = [
            {"calendar": "day", "days": "Mon-Fri", "from": "08:00", "to": "16:00"},
            {"calendar": "late", "days": "Mon-Sat", "from": "12:00", "to": "02:00"},
            {"calendar": "night", "days": "Mon Wed", "from": "22:00", "to": "06:00"},
        ]
        for row in tables["machines"] + tables["workers"]:
            if "period" not in row:
                row["calendar"] = pick(None, "day", "late", "late" if workable else "night")


def _routings(pick, parts, machines, chance):
    return [
        step(part, pick(*machines), pick(1, 2, 0.1, 3.7, 0), route=route, period=period)
        | {
            "setup": pick(0, 0, 1.5),
            "attended": pick(0, 0, 0.5, 9),
            "tools": pick("", "", "S", "T", "S T", "T:2"),
        }
        | {"cv": pick(None, None, 0.5) if chance else None}
        for part in parts
        for route, period in [("1", None), ("2", None), ("1", 2)][: pick(2, 1, 3)]
        for _ in range(pick(2, 3, 1, 4))
    ]


def _machines(pick, machines, periods, workable):
    rows = []
    for machine in machines:
        rows.append(
            {"machine": machine, "count": pick(1, 1, 2), "capacity": pick(None, 10, 16.3)}
            | {"buffer": pick(None, 0, 1), "slots": pick(None, 2, 2 if workable else 1)}
        )
        if pick(False, False, True) and not (workable and len(periods) == 1):
            closed = pick(*(periods[:-1] if workable else periods))
            rows.append({"machine": machine, "period": closed, "capacity": 0})
    return rows


def _settings(pick, chance):
    releases = [rule for rule in get_args(Release) if chance or rule != "poisson"]
    return {
        "replications": 2,
        "seed": pick(1, 2, 3),
        "release": pick(*releases),
        "wip_limit": pick(3, 1, 6),
        "dispatch": pick(*get_args(Dispatch)),
        "reroute": pick(False, True),
        "failures": pick("busy", "calendar", "none"),
        "mtbf": pick(6, 14),
        "mttr": pick(2, 5),
        "failure_cv": pick(1, 0, 2) if chance else 0,
        "repair_cv": pick(1, 0) if chance else 0,
        "process_cv": pick(0, 1) if chance else 0,
        "tool_wear": pick(True, True, False),
        "repair_crews": pick(None, 1),
        "vehicles": pick(1, None, 2),
        "vehicle_speed": pick(1, None, 0.5),
    }


def _plan(pick, scenario, workable, with_jobs):
    plant = Plant(scenario)
    homes = {machine: pick("A", *CELLS) for machine in plant.machines}
    moving = pick(False, True)
    cells = {(p, m): pick(*CELLS) if moving else homes[m] for p, m in product(plant.periods, plant.machines)}
    with_jobs |= bool(scenario.components)
    production = []
    for period, part in product(plant.periods, plant.parts):
        routes, share = plant.routes(part, period), pick(1, 0.4, 0)
        shares = [share, 1 - share] if len(routes) > 1 else [1]
        quantities = [plant.net_demand(part, period) * share for share in shares]
        production += [make(part, q, period, r.name) for r, q in zip(routes, quantities, strict=True) if q]
    people = [(name, n + 1) for name, worker in plant.workers.items() for n in range(worker.count)]
    staffing = [
        {"period": period, "worker": worker, "person": person, "machine": machine, "cell": cell}
        for (period, machine), cell in cells.items()
        for worker, person in pick(people, people[:1], people[-1:], people[1:] if workable else [])
    ]
    tables = {"staffing": staffing, "tooling": _tooling(pick, plant, cells)}
    if with_jobs:
        tables["jobs"] = _jobs(pick, plant)
        extra = [{"machine": "M0", "cell": cells[1, "M0"]}, {"worker": "W"}]
        tables["overtime"] = [row | {"period": 1, "time": 3} for row in extra if pick(False, True)]
    return plan_for(scenario, cells, production=production, **tables)


def _jobs(pick, plant):
    jobs, used = [], Counter()
    for part, period in product(plant.parts_top_down, plant.periods):
        if need := plant.net_demand(part, period) + used[part, period]:
            route = pick(*plant.routes(part, period))
            first = pick(1, 1, 1, len(route.steps))
            steps = [pick(*step.options) for step in route.steps[first - 1 :]]
            units = math.ceil(need / math.prod(1 - step.scrap for step in steps))
            start = (period - 1) * LENGTH
            more = {"route": route.name, "period": period, "batch": plant.parts[part].batch}
            more |= {"release": pick(None, start, start + 7), "priority": pick(None, None, 1, 2)}
            jobs.append(job(part, units, start + pick(LENGTH, 9), first, [s.machine for s in steps], **more))
            for component, each in plant.components(part).items() if first == 1 else ():
                used[component, period] += each * units
    return jobs


def _tooling(pick, plant, cells):
    rows = []
    for (period, machine), cell in cells.items():
        count, slots = plant.machines[machine].count, plant.machines[machine].slots
        for tool in TOOLS:
            limit, copies = plant.tool_limit(machine, tool), plant.copies(tool, period)
            mounted = [row for row in rows if row["period"] == period]
            room = [pick(1, 0, 2), 9 if limit is None else limit * count]
            room += (
                [slots * count - sum(r["copies"] for r in mounted if r["machine"] == machine)]
                if slots
                else []
            )
            room += [copies - sum(r["copies"] for r in mounted if r["tool"] == tool)] if copies else []
            if min(room):
                rows.append(mount(machine, tool, min(room), period, cell))
    return rows
