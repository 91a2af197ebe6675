"""Tiny plants whose lateness can be worked out by hand. A period lasts 10."""

import warnings

from cellwright.analysis.pool import Pool
from cellwright.analysis.studies.harden import harden
from cellwright.scenarios.checker import check_plan
from cellwright.scenarios.errors import CellwrightWarning
from cellwright.scenarios.reading import read_scenario


def scenario_of(tables, settings=None):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", CellwrightWarning)
        defaults = {"period_length": 10, "simulation.target_on_time": 1}
        return read_scenario(tables, defaults | (settings or {}))


def hardened(scenario, pool=None):
    document = harden(scenario, pool or Pool(jobs=1))
    assert check_plan(scenario, document.plan) == []
    return document


def levers(document):
    return {change.lever for change in document.harden.changes}


def steps(part, machines, **columns):
    return [{"part": part, "machine": machine, "time": 1} | columns for machine in machines]


def machines(cells, **columns):
    return [{"machine": name, "cell": cell, "capacity": 10} | columns for name, cell in cells.items()]


def line(settings=None, quantity=10):
    """Ten units are due in period 2. Each moves from A to B, which starts at 1: made then, one is late."""
    tables = {
        "routings": steps("P", "AB"),
        "demand": [{"part": "P", "period": 2, "quantity": quantity}],
        "machines": machines({"A": "1", "B": "2"}),
    }
    return scenario_of(tables, {"loading.holding_cost": 0.1, "loading.whole_units": True} | (settings or {}))


def shaky_line(settings=None):
    """The line with breakdowns, and eight units."""
    chance = {"simulation.mtbf": 20, "simulation.mttr": 2, "simulation.target_on_time": 0.95}
    return line(chance | (settings or {}), quantity=8)


def two_routes(settings=None, other="CD", cells="1123"):
    """Ten units in one period. Route 1 (A, B) stays in a cell and finishes nine; route 2 is `other`."""
    tables = {
        "routings": [*steps("P", "AB", route="1"), *steps("P", other, route="2")],
        "demand": [{"part": "P", "quantity": 10}],
        "machines": machines(dict(zip("ABCD", cells, strict=True))),
    }
    return scenario_of(tables, {"loading.whole_units": True} | (settings or {}))


def tandem(settings=None):
    """One copy each of A and B covers the work and finishes nine of ten. With two of each, five rounds do."""
    tables = {
        "routings": steps("P", "AB"),
        "demand": [{"part": "P", "quantity": 10}],
        "machines": [{"machine": name, "capacity": 10, "cost": 100} for name in "AB"],
    }
    return scenario_of(tables, {"design.method": "tandem", "design.cells": 1} | (settings or {}))


def short_handed(settings=None):
    """A and B each need a person for 8. One person can be assigned to both, and finishes ten of sixteen."""
    tables = {
        "routings": [*steps("P", "A", attended=1), *steps("Q", "B", attended=1)],
        "demand": [{"part": part, "quantity": 8} for part in "PQ"],
        "machines": machines({"A": "1", "B": "1"}, min_workers=1),
        "workers": [{"worker": "W1", "hire_cost": 100}, {"worker": "W2", "hire_cost": 100}],
    }
    return scenario_of(tables, {"harden.max_extra_cost": 1} | (settings or {}))
