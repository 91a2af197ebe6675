"""Every plan of a tiny plant, judged and priced by the checker alone."""

import math
from collections import Counter
from itertools import product

from cellwright.optimise.planner import make_plan
from cellwright.scenarios.changes import changed
from cellwright.scenarios.checker import check_plan, refreshed
from cellwright.scenarios.results.plan import Mount, Production, Stage
from cellwright.scenarios.schema.plant import Plant


def every_weighted_plan(scenario):
    plant = Plant(scenario)
    choices = [
        [
            [(t, part, route.name, plant.net_demand(part, t)) for t in plant.periods]
            for route in plant.routes(part, 1)
        ]
        for part in plant.parts
    ]
    return _valid(scenario, choices, lambda _production: ())


def every_whole_plan(scenario):
    plant = Plant(scenario)
    choices = [list(_ways_to_make(plant, part)) for part in plant.parts]
    return _valid(scenario, choices, lambda production: _fewest_tools(plant, production))


def _ways_to_make(plant, part):
    orders = [(period, part, route.name) for period in plant.periods for route in plant.routes(part, period)]
    total = round(sum(plant.net_demand(part, period) for period in plant.periods))
    for quantities in product(range(total + 1), repeat=len(orders)):
        rows = [(*order, quantity) for order, quantity in zip(orders, quantities, strict=True)]
        first = sum(quantity for period, _, _, quantity in rows if period == 1)
        if sum(quantities) == total and first >= plant.net_demand(part, 1):
            yield rows


def _fewest_tools(plant, production):
    held, wear = Counter(), Counter()
    for row in production:
        for step in plant.route(row.part, row.route, row.period).steps:
            for tool, copies in step.tools:
                key = row.period, step.machine, tool
                held[key] = max(held[key], copies)
                wear[key] += copies * step.time * row.quantity
    for (period, machine, tool), copies in held.items():
        lives = math.ceil(wear[period, machine, tool] / (plant.tools[tool].life or math.inf))
        cell = plant.machines[machine].cell
        yield Mount(period=period, machine=machine, cell=cell, tool=tool, copies=max(copies, lives))


def _valid(scenario, choices, tooling):
    blank = make_plan(changed(scenario, {"loading.method": "none"}))
    stage = Stage(method=Plant(scenario).loading_method, status="feasible", objective=0)
    plans = []
    for choice in product(*choices):
        production = tuple(
            Production(period=period, part=part, route=route, quantity=quantity)
            for rows in choice
            for period, part, route, quantity in rows
            if quantity
        )
        decisions = {"loading": stage, "production": production, "tooling": tuple(tooling(production))}
        plans.append(refreshed(scenario, blank.model_copy(update=decisions)))
    return [plan for plan in plans if not check_plan(scenario, plan)]
