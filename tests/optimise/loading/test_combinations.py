"""Any design feeds any loading."""

import pytest

from cellwright.optimise.planner import make_plan
from cellwright.scenarios.errors import CellwrightWarning, InputError, NoPlanError
from tests.optimise.loading.plants import demand, detour, machines, made, route, scenario

ROUTINGS = [
    *route("P", "1", ("M1", 1, "T"), ("M2", 2)),
    *route("P", "2", ("M3", 1, "T")),
    *route("Q", "1", ("M3", 2, "T"), ("M4", 1), setup=1),
    *route("Q", "2", ("M5", 1)),
]


def plant(settings, workers=(), cells=None):
    rows = machines(cells or {"A": "M1 M2", "B": "M3 M4 M5"})
    sized = settings["design.method"] in ("tandem", "dynamic")
    return scenario(
        settings | ({"design.cells": 2} if sized else {}),
        routings=ROUTINGS,
        demand=demand(P=[4, 8], Q=[6, 0]),
        machines=[row | {"capacity": 20, "cost": 5, "slots": 3} for row in rows],
        tools=[{"tool": "T", "life": 10}],
        workers=list(workers),
    )


@pytest.mark.parametrize("operators", ["given", "planned"])
@pytest.mark.parametrize("loading", ["none", "multi_period", "weighted"])
@pytest.mark.parametrize("design", ["given", "families", "tandem", "dynamic"])
def test_every_combination_gives_a_whole_plan(design, loading, operators):
    settings = {"design.method": design, "loading.method": loading, "operators.method": operators}
    if operators == "planned":
        settings["design.min_workers"] = 1
    plan = make_plan(plant(settings, [{"worker": "W", "count": 2, "hire_cost": 3}]))
    assert (plan.design.method, plan.loading.method) == (design, loading)
    assert sum(made(plan).values()) == pytest.approx(18)
    assert len(plan.families) == 4
    assert {row.period for row in plan.staffing} == {1, 2}
    assert bool(plan.operators) == (operators == "planned" and design != "dynamic")
    assert bool(plan.tooling) == (loading != "none")


def test_a_route_that_a_tandem_design_cannot_make_is_not_used():
    settings = {"loading.method": "weighted", "loading.weights.intra_moves": 1}
    assert (1, "Q", "2") in made(make_plan(plant(settings | {"design.method": "given"})))
    assert (1, "Q", "2") not in made(make_plan(plant(settings | {"design.method": "tandem"})))


def test_none_refuses_no_overload():
    plan = make_plan(detour({"loading.method": "none"}, m1={"capacity": 1}))
    assert (made(plan), plan.stations[0].workload) == ({(1, "P", "1"): 10}, 10)


def test_given_workers_serve_what_they_can_in_their_cell():
    workers = [{"worker": "V", "cell": "A", "count": 2}, {"worker": "W"}]
    skills = [
        {"worker": worker, "machine": machine, "training_cost": cost}
        for worker in "VW"
        for machine, cost in (("M1", 0), ("M2", 5), ("M3", 0))
    ]
    rows = make_plan(detour(workers=workers, skills=skills)).staffing
    assert [(r.worker, r.person, r.machine) for r in rows] == [
        ("V", 1, "M1"),
        ("V", 2, "M1"),
        ("W", 1, "M1"),
        ("W", 1, "M3"),
    ]


@pytest.mark.parametrize("name", ["Turning", "C1", "C2"])
def test_given_workers_follow_their_machines_into_found_cells(name, recwarn):
    cells = {"Other": "M1 M5", name: "M2 M3 M4"}
    plan = make_plan(
        plant({"design.method": "families", "design.max_cells": 3}, [{"worker": "W", "cell": name}], cells)
    )
    assert {row.machine for row in plan.staffing} == {"M3", "M4"}
    warned = any(issubclass(warning.category, CellwrightWarning) for warning in recwarn)
    assert warned == (plan.staffing[0].cell != name)


def test_a_worker_in_a_cell_that_nothing_defines_is_refused():
    with pytest.raises(InputError, match="Nowhere"):
        make_plan(plant({"design.method": "families"}, [{"worker": "W", "cell": "Nowhere"}]))


def test_no_time_is_not_called_infeasible():
    with pytest.raises(NoPlanError, match="may exist") as caught:
        make_plan(detour({"time_limit": 1e-6}))
    assert not caught.value.proven


def test_other_cells_are_not_suggested_where_no_cells_could_be_staffed():
    settings = {"design.method": "families", "design.min_workers": 2}
    with pytest.raises(NoPlanError, match="min_workers from 2 to 1") as caught:
        make_plan(plant(settings, [{"worker": "W"}]))
    assert "Cells of your own" not in str(caught.value)


def test_a_tandem_design_that_cannot_be_staffed_is_not_called_the_only_one():
    settings = {"design.method": "tandem", "design.min_workers": 2}
    with pytest.raises(NoPlanError, match="as it stands; the staffing has no say"):
        make_plan(plant(settings, [{"worker": "W"}]))


@pytest.mark.parametrize("time", [{"period_length": 40}, {"start": "2027-01-04", "time_unit": "hours"}])
@pytest.mark.parametrize(("part", "on"), [("P", "2"), ("Q", "1")])
def test_work_in_progress_that_a_tandem_design_has_no_place_for_is_named(time, part, on):
    shop = scenario(
        {"design.method": "tandem", "design.cells": 2, **time},
        routings=ROUTINGS,
        demand=demand(P=[4]),
        wip=[{"part": part, "route": on, "step": 1, "quantity": 2}],
    )
    with pytest.raises(InputError, match=f"wip: the tandem design has no place for {part} on route {on}"):
        make_plan(shop)
