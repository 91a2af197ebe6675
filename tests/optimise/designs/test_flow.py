"""The flow design against enumeration and arithmetic."""

import math
from itertools import pairwise, permutations, product
from random import Random

import pytest

from cellwright.optimise.budget import Budget
from cellwright.optimise.designs import flow
from cellwright.optimise.designs.flow.bound import least_cost
from cellwright.optimise.designs.flow.instance import Instance
from cellwright.optimise.designs.flow.search import search
from cellwright.optimise.designs.sequence import flow_order
from cellwright.optimise.export import export_model
from cellwright.optimise.planner import make_plan
from cellwright.optimise.solver import solve
from cellwright.scenarios.checker import check_plan
from cellwright.scenarios.errors import CellwrightWarning, InputError, NoPlanError
from tests.optimise.designs.plants import plan_of, plant_of, scenario_of, shop


def flow_shop(routes, *, design=None, **options):
    return shop(routes, {"method": "flow"} | (design or {}), **options)


def cells_of(plan):
    cells = {}
    for row in plan.stations:
        if row.period == 1:
            cells.setdefault(row.cell, []).extend([row.machine] * row.count)
    return sorted("".join(machines) for machines in cells.values())


def drawn(seed):
    rng = Random(seed)
    routes = {part: "".join(rng.sample("ABC", rng.randint(2, 3))) for part in "PQR"}
    machines = {
        m: {"count": rng.randint(1, 2), "capacity": rng.choice((8, 12, 30)), "cost": rng.choice((0, 3, 7))}
        for m in "ABC"
    }
    design = {"max_cells": 2, "max_machines": rng.randint(2, 4), "min_machines": rng.randint(0, 2)}
    design |= {"budget": rng.choice((0, 7)), "move_cost": rng.choice((1, 2.5))}
    tables = flow_shop(routes, design=design, machines=machines)
    tables["demand"] = [{"part": part, "quantity": rng.randint(1, 9)} for part in routes]
    tables["parts"] = [{"part": part, "batch": rng.randint(1, 3)} for part in routes]
    if seed % 2:
        tables["distances"] = [{"from": 0, "to": 1, "distance": 2}, {"from": 1, "to": 0, "distance": 3}]
    return routes, tables


def enumerated(routes, tables):
    """Every sharing of the copies over two cells, with every cell for every step."""
    design, machines = tables["settings"]["design"], {row["machine"]: row for row in tables["machines"]}
    units = {row["part"]: row["quantity"] for row in tables["demand"]}
    trips = {row["part"]: math.ceil(units[row["part"]] / row["batch"]) for row in tables["parts"]}
    far = {(0, 1): 2, (1, 0): 3} if "distances" in tables else {(0, 1): 1, (1, 0): 1}
    steps = [(part, m) for part, route in routes.items() for m in route]
    room = {
        m: max(0.85 * row["capacity"], sum(units[p] for p, on in steps if on == m) / row["count"])
        for m, row in machines.items()
    }
    sharings = []
    for shares in product(product(range(5), repeat=2), repeat=3):
        extra = [sum(share) - row["count"] for share, row in zip(shares, machines.values(), strict=True)]
        prices = [n * (row["cost"] or 99) for n, row in zip(extra, machines.values(), strict=True)]
        sizes = [size for size in map(sum, zip(*shares, strict=True)) if size]
        fits = all(design["min_machines"] <= size <= design["max_machines"] for size in sizes)
        if fits and min(extra) >= 0 and sum(prices) <= design["budget"]:
            sharings.append((sum(prices), dict(zip(machines, shares, strict=True))))
    best = math.inf
    for cells in product((0, 1), repeat=len(steps)):
        work = {}
        for (part, m), cell in zip(steps, cells, strict=True):
            work[m, cell] = work.get((m, cell), 0) + units[part]
        legs = pairwise(zip(steps, cells, strict=True))
        travel = sum(trips[p] * far.get((a, b), 0) for ((p, _), a), ((q, _), b) in legs if p == q)
        for price, copies in sharings:
            if all(load <= copies[m][cell] * room[m] + 1e-9 for (m, cell), load in work.items()):
                best = min(best, price + design["move_cost"] * travel)
    return best


@pytest.mark.parametrize("seed", range(24))
def test_the_design_the_model_and_the_bound_agree_with_enumeration(seed):
    routes, tables = drawn(seed)
    least, plant = enumerated(routes, tables), plant_of(tables)
    outcome = solve(flow.model(plant), Budget(plant.settings))
    if least == math.inf:
        assert outcome.status == "infeasible"
        with pytest.raises(NoPlanError, match="There is no flow design"):
            plan_of(tables)
        return
    stage = plan_of(tables).design
    assert (stage.objective, stage.status, outcome.objective) == (
        pytest.approx(least),
        "optimal",
        pytest.approx(least),
    )
    assert least_cost(Instance(plant)) <= least + 1e-9


def test_the_search_alone_recovers_cells_that_share_their_kinds_of_machine():
    rng = Random(1)
    cells = [rng.sample("ABCDEFGHIJ", 4) for _ in range(6)]
    routes = {f"P{c}{n}": "".join(rng.sample(cell, 3)) for c, cell in enumerate(cells) for n in range(6)}
    machines = {m: {"count": n, "capacity": 75} for m in "ABCDEFGHIJ" if (n := sum(m in c for c in cells))}
    tables = flow_shop(routes, design={"max_machines": 4, "max_cells": 6}, machines=machines)
    assert search(Instance(plant_of(tables)), 2, Random(0), 60).cost == 0


def test_copies_are_split_and_stand_in_flow_order():
    plan = plan_of(
        flow_shop({"P": "CAB", "Q": "EAD"}, design={"max_machines": 3}, machines={"A": {"count": 2}})
    )
    assert (cells_of(plan), plan.design.objective) == (["CAB", "EAD"], 0)


def test_machines_that_share_no_work_are_not_called_one_cell():
    assert cells_of(plan_of(flow_shop({"P": "AB", "Q": "CD"}))) == ["AB", "CD"]
    assert len(cells_of(plan_of(flow_shop({"P": "AB", "Q": "CD"}, design={"max_cells": 1})))) == 1


@pytest.mark.parametrize(
    ("budget", "price", "cost", "bought"), [(0, 4, 10, 0), (4, 4, 4, 1), (99, 11, 10, 0)]
)
def test_a_copy_is_bought_if_it_pays_and_the_budget_allows(budget, price, cost, bought):
    design = {"max_machines": 2, "budget": budget}
    plan = plan_of(flow_shop({"P": "AB", "Q": "AC"}, design=design, machines={"A": {"cost": price}}))
    assert (plan.design.objective, sum(row.copies for row in plan.purchases)) == (cost, bought)
    assert plan.investment == bought * price


def test_ties_keep_each_family_in_one_cell():
    families = dict(zip("PQRSTU", "xyxyyx", strict=True))
    tables = flow_shop(
        dict.fromkeys(families, "AB"),
        design={"max_machines": 2},
        each={"count": 2, "capacity": 36},
        parts=[{"part": part, "family": family} for part, family in families.items()],
    )
    assert len({(families[row.part], row.cell) for row in plan_of(tables).steps}) == 2


def test_an_alternative_machine_saves_the_trip():
    tables = flow_shop({"P": "AB", "Q": "C"}, design={"max_machines": 2}, machines={"D": {}})
    for number, row in enumerate(tables["routings"]):
        row["step"] = number
    tables["routings"] += [{"part": "Q", "step": 9, "machine": m, "time": 1} for m in "BD"]
    design = flow.design(plant_of(tables))
    assert design.stage.objective == 0
    assert [row.machine for row in design.steps if row.part == "Q"] == ["C", "D"]
    route = plant_of(tables).route("Q", "1", 1)
    assert design.cell_of(route, 1, 2, "B") is None


def test_a_peak_that_split_stations_cannot_take_keeps_the_machine_whole():
    tables = flow_shop({"P": "AB", "Q": "AC"}, design={"max_machines": 2}, each={"capacity": 40})
    tables["machines"][0] |= {"count": 2, "capacity": 20}
    tables["demand"] = [
        {"part": "P", "period": 1, "quantity": 30},
        {"part": "Q", "period": 2, "quantity": 30},
    ]
    assert cells_of(plan_of(tables)) == ["AB", "AC"]
    with pytest.warns(CellwrightWarning, match="other cells"):
        assert "AA" in cells_of(plan_of(tables, **{"loading.method": "multi_period"}))


def test_operators_are_planned_for_each_station():
    tables = flow_shop(
        {"P": "AB", "Q": "AC"},
        design={"max_machines": 2},
        machines={"A": {"count": 2}},
        each={"min_workers": 1},
        workers=[{"worker": "W", "count": 3, "hire_cost": 5}],
    )
    assert plan_of(tables).operators.objective == 10


@pytest.mark.parametrize(
    ("change", "rule"),
    [
        ({"design.max_machines": 1}, "cell size"),
        ({"design.max_cells": 1}, "cell count"),
        ({"design.budget": 3}, "budget"),
        ({"design.max_load": 0.3}, "station load"),
        ({"machines.B.count": 3}, "machine count"),
        ({"design.move_cost": 1, "machines.A.cost": 2}, "cost"),
    ],
)
def test_the_checker_holds_a_plan_to_each_rule(change, rule):
    machines = {"A": {"cost": 4}, "B": {"count": 2, "capacity": 40}}
    design = {"max_machines": 3, "budget": 4}
    tables = flow_shop({"P": "ABC", "Q": "ABD", "R": "ABC"}, design=design, machines=machines)
    plan = plan_of(tables)
    assert cells_of(plan) == ["ABC", "ABD"]
    assert rule in {violation.rule for violation in check_plan(scenario_of(tables, **change), plan)}


def test_cells_that_cannot_hold_the_machines_say_what_to_change():
    with pytest.raises(NoPlanError, match=r"Raise design.max_machines to 3, or raise design.max_cells to 3"):
        plan_of(flow_shop({"P": "ABCDE"}, design={"max_machines": 2, "max_cells": 2}))


def test_thousands_of_cells_are_refused_before_any_search():
    tables = flow_shop({"P": "A"}, machines={f"M{n}": {"count": 1_000} for n in range(40)})
    with pytest.raises(InputError, match="too many"):
        make_plan(scenario_of(tables))


def test_the_model_is_exported(tmp_path):
    path = export_model(scenario_of(flow_shop({"P": "AB"})), "design", tmp_path / "flow.lp")
    assert "done_at" in path.read_text()


@pytest.mark.parametrize("seed", range(3))
def test_flow_order_has_the_least_backward_flow(seed):
    rng = Random(seed)
    trips = {pair: rng.randint(0, 9) for pair in permutations("ABCDE", 2)}

    def backward(order):
        return sum(count for (a, b), count in trips.items() if order.index(a) > order.index(b))

    assert backward(flow_order("ABCDE", trips)) == min(map(backward, permutations("ABCDE")))


def test_a_machine_outside_the_flow_does_not_break_the_line():
    assert flow_order("AXB", {("A", "B"): 1}) == ["A", "B", "X"]


def test_a_long_line_is_put_in_order():
    line = [f"M{n}" for n in range(20)]
    assert (
        flow_order(
            Random(0).sample(line, 20),
            dict.fromkeys(permutations(line, 2), 0)
            | {(a, b): 1 for i, a in enumerate(line) for b in line[i + 1 : i + 20]},
        )
        == line
    )
