"""Alternatives, scrap, rework, ovens, changeovers, assemblies and lot costs: each changes the answer."""

import math
from functools import cache

import pytest

from cellwright.optimise.export import export_model
from cellwright.optimise.loading.multi_period import search
from cellwright.optimise.planner import make_plan
from cellwright.scenarios.errors import NoPlanError
from tests.optimise.loading.plants import choices, demand, loads, machines, made, mounted, route, scenario

LONG = {"period_length": 1000}
METHODS = ("multi_period", "none")


@pytest.mark.parametrize("method", METHODS)
def test_a_step_is_shared_around_work_that_has_no_choice(method):
    routings = [*choices("P", {"M1": 1, "M2": 1}), *route("Q", "1", ("M1", 1))]
    plant = {"routings": routings, "demand": demand(P=[14], Q=[6]), "machines": machines({"A": "M1 M2"})}
    assert loads(make_plan(scenario(LONG | {"loading.method": method}, **plant))) == {
        (1, "M1"): 10,
        (1, "M2"): 10,
    }


def two_cells(**parts):
    """Cell A takes 6 of the first step and 7 of the second, cell B 4 and 3."""
    limits = {name: {"capacity": n} for name, n in (("A1", 6), ("B1", 4), ("A2", 7), ("B2", 3))}
    return scenario(
        LONG,
        routings=choices("P", {"A1": 1, "B1": 1}, {"A2": 1, "B2": 1}),
        demand=demand(P=[10]),
        machines=machines({"A": "A1 A2", "B": "B1 B2"}, **limits),
        parts=[{"part": "P", **parts}],
    )


@pytest.mark.parametrize("batch", [1, 3, 100])
def test_only_the_units_that_cannot_stay_in_their_cell_move(batch):
    plan = make_plan(two_cells(batch=batch))
    assert (plan.loading.objective, plan.loading.status) == (1, "optimal")
    assert sorted(job.quantity for job in plan.jobs) == [1, 3, 6]


def test_the_lots_that_splitting_makes_are_paid_for():
    plan = make_plan(two_cells(batch=100, lot_cost=5))
    assert plan.loading.terms["lots"] == 15
    assert plan.loading.bound <= 16


def test_a_model_with_alternatives_grows_with_the_steps(tmp_path):
    steps = [{f"M{(step + n) % 7}": n + 1 for n in range(3)} for step in range(20)]
    cells = machines({"A": "M0 M1 M2", "B": "M3 M4 M5 M6"})
    plant = scenario(LONG, routings=choices("P", *steps), demand=demand(P=[5]), machines=cells)
    assert len(export_model(plant, "loading", tmp_path / "model.lp").read_text().splitlines()) < 2_000


@pytest.mark.parametrize("method", [*METHODS, "weighted"])
def test_scrap_and_rework(method):
    routings = [*route("P", "1", ("M1", 1), scrap=0.2), *route("P", "1", ("M2", 1), rework=0.5)]
    plant = {"routings": routings, "demand": demand(P=[10, 10]), "machines": machines({"A": "M1 M2"})}
    plan = make_plan(scenario(LONG | {"loading.method": method}, **plant))
    assert made(plan) == {(1, "P", "1"): 13, (2, "P", "1"): 12}
    assert loads(plan)[1, "M2"] == pytest.approx(13 * 0.8 * 2)


def test_the_alternative_with_less_scrap_spares_the_step_before():
    routings = choices("P", {"Saw": 1}, {"Old": 1, "New": 2})
    routings[1]["scrap"] = 0.5
    cells = machines({"A": "Saw Old New"}, Saw={"capacity": 12}, New={"capacity": 16})
    plan = make_plan(scenario(LONG, routings=routings, demand=demand(P=[10]), machines=cells))
    assert loads(plan) == {(1, "Saw"): 12, (1, "Old"): 4, (1, "New"): 16}


def test_tools_are_mounted_only_on_the_alternative_in_use():
    routings = [row | {"tools": "T"} for row in choices("P", {"M1": 1, "M2": 2})]
    plant = {"routings": routings, "demand": demand(P=[9]), "machines": machines({"A": "M1 M2"})}
    plan = make_plan(scenario(LONG, **plant, tools=[{"tool": "T", "copies": 1, "life": 10}]))
    assert mounted(plan) == {(1, "M1", "T"): 1}


@pytest.mark.parametrize(("batch", "full_loads"), [(5, 6), (6, 10), (30, 6)])
def test_whole_lots_share_an_oven(batch, full_loads):
    plant = scenario(
        LONG,
        routings=route("P", "1", ("Oven", 0), lot_time=4),
        demand=demand(P=[60]),
        machines=[{"machine": "Oven", "cell": "A", "kind": "oven", "load": 10}],
        parts=[{"part": "P", "batch": batch}],
    )
    assert loads(make_plan(plant))[1, "Oven"] == pytest.approx(4 * full_loads)


def changeover_hours(**rules):
    plant = scenario(
        LONG | {f"simulation.{name}": rule for name, rule in rules.items()},
        routings=[*route("P", "1", ("M", 1)), *route("Q", "1", ("M", 1))],
        demand=demand(P=[50], Q=[50]),
        machines=machines({"A": "M"}),
        changeovers=[{"time": 3}],
    )
    return loads(make_plan(plant))[1, "M"] - 100


def test_changeovers_follow_the_order_in_which_lots_come():
    assert changeover_hours() == pytest.approx(2 * 3)
    assert changeover_hours(release="poisson", dispatch="fifo") == pytest.approx(100 / 2 * 3)


def gearbox(settings, **parts):
    return scenario(
        {"period_length": 100} | settings,
        routings=[
            *route("box", "1", ("M1", 1), scrap=0.5),
            *route("gear", "1", ("M2", 1)),
            *route("blank", "1", ("M3", 0.5)),
        ],
        demand=demand(box=[0, 0, 5]),
        machines=machines({"A": "M1 M2 M3"}),
        components=[
            {"part": "box", "component": "gear", "quantity": 3},
            {"part": "gear", "component": "blank", "quantity": 2},
            {"part": "gear", "component": "bought"},
        ],
        parts=[{"part": part, **row} for part, row in parts.items()],
    )


@pytest.mark.parametrize("method", METHODS)
def test_components_are_netted_level_by_level(method):
    plan = make_plan(
        gearbox({"loading.method": method}, gear={"initial_stock": 4}, blank={"initial_stock": 2})
    )
    assert made(plan) == {(3, "box", "1"): 10, (3, "gear", "1"): 26, (3, "blank", "1"): 50}
    due = {job.part: job.due for job in plan.jobs}
    assert due["blank"] < due["gear"] < due["box"] == 300


@pytest.mark.parametrize("method", METHODS)
def test_lead_times_add_up_through_the_levels(method):
    lead = {"lead_time": 100, "holding_cost": 1}
    plan = make_plan(gearbox({"loading.method": method}, box=lead, gear=lead, blank=lead))
    assert made(plan) == {(3, "box", "1"): 10, (2, "gear", "1"): 30, (1, "blank", "1"): 60}


@pytest.mark.parametrize(("batch", "period"), [(10, 2), (15, 1)])
def test_a_component_starts_earlier_if_the_last_assembly_would_be_late(batch, period):
    """The last of 30 is assembled at 30 + batch."""
    plant = scenario(
        {"period_length": 40},
        routings=[*route("A", "1", ("M1", 1)), *route("B", "1", ("M2", 1))],
        demand=demand(A=[0, 30]),
        machines=machines({"A": "M1 M2"}),
        components=[{"part": "A", "component": "B"}],
        parts=[{"part": part, "batch": batch} for part in "AB"],
    )
    assert made(make_plan(plant)) == {(2, "A", "1"): 30, (period, "B", "1"): 30}


def test_a_component_that_has_no_capacity_is_named():
    plant = gearbox({"machines.M2.capacity": 5})
    with pytest.raises(NoPlanError, match="M2 needs"):
        make_plan(plant)


@pytest.mark.parametrize("in_jobs", [False, True])
def test_lot_sizes_equal_wagner_and_whitin(in_jobs):
    quantities = [30, 0, 75, 70, 10, 25, 90, 5]

    @cache
    def least(first):
        ends = range(first + 1, len(quantities) + 1)
        holding = (sum(n * late for late, n in enumerate(quantities[first:end])) for end in ends)
        return min((100 + cost + least(end) for end, cost in zip(ends, holding, strict=True)), default=0)

    plant = scenario(
        LONG | ({"loading.late_cost": 1000} if in_jobs else {}),
        routings=route("P", "1", ("M", 1)),
        demand=demand(P=quantities),
        machines=machines({"A": "M"}),
        parts=[{"part": "P", "batch": 10**6, "lot_cost": 100, "holding_cost": 1}],
    )
    stage = make_plan(plant).loading
    assert (stage.objective, stage.status) == (least(0), "optimal")
    assert math.isclose(stage.terms["lots"] % 100, 0)


def test_the_search_by_pieces_sizes_lots_that_need_tools(monkeypatch):
    plant = scenario(
        LONG,
        routings=[row for part in "PQ" for row in route(part, "1", ("M", 1, "T"), setup=5)],
        demand=demand(P=[10, 20, 10, 30], Q=[20, 10, 30, 10]),
        machines=machines({"A": "M"}, M={"capacity": 55}),
        parts=[{"part": part, "batch": 100, "lot_cost": 50, "holding_cost": 1} for part in "PQ"],
        tools=[{"tool": "T", "life": 20, "copies": 3}],
    )
    exact = make_plan(plant).loading.objective
    monkeypatch.setattr(search, "FEW_CHOICES", -1)
    assert make_plan(plant).loading.objective == pytest.approx(exact)


def test_moves_without_a_price_are_marked_as_a_count():
    plant = {"routings": route("P", "1", ("M1", 1), ("M2", 1)), "demand": demand(P=[3])}
    plant["machines"] = machines({"A": "M1", "B": "M2"})
    assert make_plan(scenario(**plant)).loading.counts == ("moves",)
    assert make_plan(scenario({"loading.move_cost": 1}, **plant)).loading.counts == ()
