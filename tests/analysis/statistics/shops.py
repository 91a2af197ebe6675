"""Dated plants that start on Monday 4 January 2027, in hours, and are always open unless given shifts."""

from cellwright.optimise.planner import make_plan
from cellwright.scenarios.reading import read_scenario
from cellwright.scenarios.schema.tables import TABLES
from tests.simulate.plants import step

__all__ = ["DAYS", "dated", "order", "step"]

DAYS = [{"days": "Mon-Fri", "from": "08:00", "to": "16:00"}]
ALWAYS = [{"days": "Mon-Sun", "from": "00:00", "to": "24:00"}]


def order(name, part, quantity, due, release=0, **more):
    return {"order": name, "part": str(part), "quantity": quantity, "due": due, "release": release, **more}


def dated(routings, demand, loading=None, **rest):
    """(scenario, plan). Other keywords are tables or simulation settings."""
    tables = {"shifts": ALWAYS} | {name: rest.pop(name) for name in list(rest) if name in TABLES}
    settings = {"start": "2027-01-04", "time_unit": "hours", "simulation": rest, "loading": loading or {}}
    scenario = read_scenario({"routings": routings, "demand": demand, "settings": settings, **tables})
    return scenario, make_plan(scenario)
