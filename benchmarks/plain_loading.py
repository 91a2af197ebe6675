"""The baseline: model P2 of Eguia et al. as printed, in plain highspy. It has no setups or copies."""

from collections import defaultdict
from itertools import pairwise

import highspy


def solve(plant, cell_of, seconds):
    """(objective or None, bound)"""
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("time_limit", float(seconds))
    highs.setOptionValue("random_seed", plant.settings.search_seed)
    made = _production(highs, plant, cell_of)
    loads = {period: _period(highs, plant, cell_of, made[period], period) for period in plant.periods}
    _band(highs, list(loads.values()), plant.settings.loading.period_imbalance)
    highs.run()
    info = highs.getInfo()
    found = info.primal_solution_status == highspy.kSolutionStatusFeasible
    return info.objective_function_value if found else None, info.mip_dual_bound


def _production(highs, plant, cell_of):
    rules, made = plant.settings.loading, defaultdict(list)
    add = highs.addIntegral if rules.whole_units else highs.addVariable
    for part in plant.parts:
        total, stock, chosen = sum(plant.demand(part, period) for period in plant.periods), 0, {}
        for period in plant.periods:
            routes = plant.routes(part, period)
            if rules.routes == "one_per_period" or (rules.routes == "one" and not chosen):
                chosen = {route.name: highs.addBinary() for route in routes}
                highs.addConstr(highs.qsum(chosen.values()) <= 1)
            supply = stock
            for route in routes:
                moves = sum(cell_of[a.machine] != cell_of[b.machine] for a, b in pairwise(route.steps))
                make = add(obj=rules.move_cost * moves)
                made[period].append((route, make))
                supply = make + supply
                if chosen:
                    highs.addConstr(make <= total * chosen[route.name])
            most = 0 if period == plant.periods[-1] else highspy.kHighsInf
            stock = highs.addVariable(ub=most, obj=plant.holding_cost(part, period))
            highs.addConstr(supply - stock == plant.demand(part, period))
    return made


def _period(highs, plant, cell_of, made, period):
    """Adds the period's limits and bands, and gives its total load."""
    rules, work, wear = plant.settings.loading, defaultdict(list), defaultdict(list)
    for route, make in made:
        for step in route.steps:
            work[step.machine].append(step.time * make)
            for tool, _ in step.tools:
                wear[step.machine, tool].append(step.time * make)
    on_machine, of_tool, cells = defaultdict(list), defaultdict(list), defaultdict(list)
    for (machine, tool), times in wear.items():
        copies = highs.addIntegral()
        highs.addConstr(highs.qsum(times) <= plant.tools[tool].life * copies)
        on_machine[machine].append(plant.tools[tool].slots * copies)
        of_tool[tool].append(copies)
    for tool, copies in of_tool.items():
        highs.addConstr(highs.qsum(copies) <= plant.copies(tool, period))
    for machine, row in plant.machines.items():
        load = highs.addVariable(ub=plant.capacity(machine, period))
        highs.addConstr(highs.qsum(work[machine]) - load == 0)
        highs.addConstr(highs.qsum(on_machine[machine]) <= row.slots)
        cells[cell_of[machine]].append(load)
    for loads in cells.values():
        _band(highs, loads, rules.machine_imbalance)
    totals = [highs.qsum(loads) for loads in cells.values()]
    _band(highs, totals, rules.cell_imbalance)
    return highs.qsum(totals)


def _band(highs, loads, width):
    if width is not None:
        mean = highs.qsum(loads) * (1 / len(loads))
        for load in loads:
            highs.addConstr(load <= (1 + width) * mean)
            highs.addConstr(load >= (1 - width) * mean)
