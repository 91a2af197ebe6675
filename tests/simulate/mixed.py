"""A Hypothesis strategy for small plants that mix every feature of the floor, each with a lawful plan."""

from itertools import product
from typing import get_args

from hypothesis import strategies as st

from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.settings import Dispatch, Release
from tests.simulate.plants import make, mount, plan_for, shop, step

LENGTH = 20
CELLS, TOOLS, WORKERS = "ABC", ["S", "T"], ["V", "W"]
INDEXES = {size: st.sampled_from(range(size)) for size in range(1, 20)}


@st.composite
def mixed_plants(draw, chance=True, workable=False):
    """With `workable`, nothing makes any work impossible."""
    return mixed_plant(lambda *options: options[draw(INDEXES[len(options)])], chance, workable)


def mixed_plant(pick, chance, workable):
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
    scenario, _ = shop(demand=demand, length=LENGTH, **tables, **_settings(pick, chance))
    return scenario, _plan(pick, scenario, workable)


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
        "mtbf": pick(6, 15),
        "mttr": pick(2, 5),
        "failure_cv": pick(1, 0, 2) if chance else 0,
        "repair_cv": pick(1, 0) if chance else 0,
        "process_cv": pick(0, 1) if chance else 0,
        "tool_wear": pick(True, True, False),
        "repair_crews": pick(None, 1),
        "vehicles": pick(1, None, 2),
        "vehicle_speed": pick(1, None, 0.5),
    }


def _plan(pick, scenario, workable):
    plant = Plant(scenario)
    cells = {key: pick(*CELLS) for key in product(plant.periods, plant.machines)}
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
    return plan_for(
        scenario, cells, production=production, staffing=staffing, tooling=_tooling(pick, plant, cells)
    )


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
