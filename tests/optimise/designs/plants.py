"""Tiny plants as plain tables, written out or drawn by Hypothesis."""

import warnings
from itertools import permutations

from hypothesis import strategies as st

from cellwright.optimise.planner import make_plan
from cellwright.scenarios.errors import CellwrightWarning
from cellwright.scenarios.reading import read_scenario
from cellwright.scenarios.schema.plant import Plant


def scenario_of(tables, **overrides):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", CellwrightWarning)
        return read_scenario(tables, {"gap": 0} | overrides)


def plant_of(tables, **overrides):
    return Plant(scenario_of(tables, **overrides))


def plan_of(tables, **overrides):
    """It has passed the checker, or make_plan would have raised."""
    return make_plan(scenario_of(tables, **overrides))


def shop(routes, design, *, quantity=10, periods=1, machines=None, each=None, **tables):
    """`routes` is like {"P": "AB"}: one letter a machine, one time unit a step. `each`: all machines."""
    names = sorted({*"".join(routes.values()), *(machines or ())})
    return {
        "settings": {"design": design, "loading": {"method": "none"}},
        "routings": [
            {"part": part, "machine": m, "time": 1} for part, route in routes.items() for m in route
        ],
        "demand": [
            {"part": p, "period": t + 1, "quantity": quantity} for p in routes for t in range(periods)
        ],
        "machines": [{"machine": m} | (each or {}) | (machines or {}).get(m, {}) for m in names],
    } | tables


def maybe(*values):
    return st.sampled_from((None, *values))


def _rows(rows):
    return [{column: value for column, value in row.items() if value is not None} for row in rows]


def _limits(draw, noun, fewest, most):
    low, high = draw(maybe(*fewest)), draw(maybe(*most))
    return {f"min_{noun}": low, f"max_{noun}": high if high is None else max(high, low or 0)}


def _work(draw, machines, periods, longest):
    """Routings (the second part's may differ in period 2), demand and lot sizes."""

    def route(part, period):
        visits = draw(st.lists(st.sampled_from(machines), min_size=2, max_size=longest))
        return [
            {"part": part, "period": period, "machine": m, "time": draw(st.integers(0, 3))}
            | {"setup": draw(maybe(2))}
            for m in visits
        ]

    routings = (
        route("P", None) + route("Q", None) + (route("Q", 2) if periods > 1 and draw(st.booleans()) else [])
    )
    quantities = st.sampled_from((7, 4, 10, 0))
    return {
        "routings": _rows(routings),
        "demand": [
            {"part": part, "period": t + 1, "quantity": draw(quantities) or (part == "P") * 3}
            for part in "PQ"
            for t in range(periods)
        ],
        "parts": [{"part": "P", "batch": draw(st.integers(1, 4))}, {"part": "Q", "batch": 2}],
    }


def _distances(draw, places):
    return [{"from": a, "to": b, "distance": draw(st.integers(1, 4))} for a, b in permutations(places, 2)]


def _people(draw, machines):
    workers = [
        {"worker": name, "count": draw(st.integers(1, most)), "employed": draw(st.booleans())}
        | {"hire_cost": draw(st.integers(0, 20)), "fire_cost": draw(st.integers(0, 20))}
        | _limits(draw, "machines", (1, 2), (1, 2))
        for name, most in (("U", 1), ("V", 2))
    ]
    skills = [
        {"worker": name, "machine": m, "training_cost": draw(maybe(5, 30)), "wage": draw(st.integers(0, 3))}
        for name in "UV"
        for m in machines
        if draw(st.integers(0, 5)) < 5
    ]
    return {"workers": _rows(workers), "skills": _rows(skills)}


@st.composite
def tandem_plants(draw):
    cells, periods = draw(st.sampled_from((2, 3, 1))), draw(st.integers(1, 2))
    design = {"method": "tandem", "cells": cells, "move_cost": draw(st.sampled_from((0.5, 2, 0)))}
    return _work(draw, "ABC", periods, 3) | {
        "settings": {"design": design},
        "machines": _rows(
            {"machine": m, "cost": draw(st.integers(0, 30)), "capacity": draw(maybe(20, 35))} for m in "ABC"
        ),
        "cells": _rows({"cell": c + 1} | _limits(draw, "machines", (1, 2), (1, 2, 3)) for c in range(cells)),
        "distances": _distances(draw, range(1, cells + 1)),
    }


@st.composite
def dynamic_plants(draw):
    places, periods = draw(st.sampled_from(("XY", "XYZ"))), draw(st.sampled_from((2, 1)))
    design = {
        "method": "dynamic",
        "cells": draw(st.sampled_from((2, 1))),
        "min_workers": draw(st.integers(0, 3)),
    }
    design |= {"move_cost": draw(st.integers(0, 4)), "intra_move_cost": draw(st.integers(0, 3))}
    return (
        _work(draw, "ABC", periods, 3)
        | _people(draw, "ABC")
        | {
            "settings": {"design": design},
            "machines": _rows(
                {"machine": m, "relocation_cost": draw(st.integers(0, 15))}
                | _limits(draw, "workers", (1, 1, 2), (1,))
                for m in "ABC"
            ),
            "cells": _rows(
                {"cell": place, "max_workers": draw(maybe(1, 2))} | _limits(draw, "machines", (2,), (1, 2))
                for place in places
            ),
            "distances": _distances(draw, places),
        }
    )


@st.composite
def given_plants(draw):
    tables = _work(draw, "ABC", draw(st.sampled_from((2, 1))), 3) | _people(draw, "ABC")
    tables["workers"][0] |= draw(st.sampled_from(({}, {"cell": "X"})))
    design = {"method": "given", "min_workers": draw(st.integers(0, 3))}
    return tables | {
        "settings": {"design": design, "loading": {"method": "none"}, "operators": {"method": "planned"}},
        "machines": _rows(
            {"machine": m, "cell": cell} | _limits(draw, "workers", (1, 1, 2), (1,))
            for m, cell in zip("ABC", "XXY", strict=True)
        ),
        "cells": _rows({"cell": place, "max_workers": draw(maybe(1, 2))} for place in "XY"),
    }
