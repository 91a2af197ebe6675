"""Lots, priorities, hours, machines, people and tools: used at their price, and what-ifs without one."""

import pytest

import cellwright
from cellwright.optimise.planner import make_plan
from cellwright.optimise.revision.timing import Expediting
from cellwright.scenarios.checker import check_plan
from cellwright.scenarios.equipment import equipped
from cellwright.scenarios.results.plan import ExtraShift, Plan
from cellwright.scenarios.schema.plant import Plant
from tests.analysis.harden.plants import hardened, levers, machines, scenario_of, steps

pytestmark = pytest.mark.filterwarnings("ignore::cellwright.scenarios.errors.CellwrightWarning")

DATED = {"start": "2027-01-04", "time_unit": "hours", "period_length": 168, "loading.move_cost": 0}


def rush(settings=None, **mill):
    """48 hours of milling in lots of 8 units are due on Friday, in a week of 40."""
    tables = {
        "routings": steps("P", ["Mill"]),
        "demand": [{"part": "P", "order": "SO-1", "quantity": 48, "due": "2027-01-08"}],
        "parts": [{"part": "P", "batch": 8}],
        "machines": [{"machine": "Mill"} | mill],
        "shifts": [{"days": "Mon-Fri", "from": "06:00", "to": "14:00"}],
    }
    return scenario_of(tables, DATED | {"harden.budget": 1_000} | (settings or {}))


def crew(skills=(), **helper):
    """A and B each need a person for 8 of the 10 hours. Op can run both, and Helper only C."""
    able = [("Op", "A"), ("Op", "B"), ("Helper", "C")]
    tables = {
        "routings": [
            step
            for part, machine in zip("PQR", "ABC", strict=True)
            for step in steps(part, machine, attended=1)
        ],
        "demand": [{"part": part, "quantity": 8} for part in "PQ"],
        "machines": machines(dict.fromkeys("ABC", "1")),
        "workers": [{"worker": "Op"} | helper, {"worker": "Helper"}],
        "skills": [*({"worker": w, "machine": m} for w, m in able), *skills],
    }
    return scenario_of(tables, {"harden.budget": 500})


def worn_tool(**tool):
    """The one copy lasts for six of the ten units."""
    tables = {
        "routings": steps("P", "A", tools="T"),
        "demand": [{"part": "P", "quantity": 10}],
        "machines": machines({"A": "1"}),
        "tools": [{"tool": "T", "life": 6, "copies": 1} | tool],
    }
    return scenario_of(tables, {"loading.method": "none", "harden.budget": 100})


PRICED = {
    "copies": (lambda: rush(cost=900), 900, 0),
    "shifts": (lambda: rush(shift_cost=700, cost=5_000), 0, 700),
    "overtime": (lambda: rush({"loading.late_cost": 1}, overtime=10, overtime_cost=50), 0, 8 * 50),
    "operators": (lambda: crew(hire_cost=300), 300, 0),
    "training": (
        lambda: crew([{"worker": "Helper", "machine": "B", "training_cost": 80}], hire_cost=300),
        80,
        0,
    ),
    "tools": (lambda: worn_tool(cost=40), 40, 0),
}


@pytest.mark.parametrize("lever", PRICED)
def test_a_priced_lever_is_bought_and_the_stored_plan_gives_the_same_answer(lever):
    make, purchases, running = PRICED[lever]
    document = hardened(scenario := make())
    (action,) = (action for action in document.harden.actions if action.lever != "release")
    assert (action.lever, action.purchases, action.running_cost) == (lever, purchases, running)
    assert (document.harden.outcome, document.plan.investment) == ("reached", purchases)
    stored = Plan.model_validate_json(document.plan.model_dump_json())
    assert cellwright.simulate(scenario, stored, jobs=1).simulation.metrics["on_time"].mean == 1


@pytest.mark.parametrize("design", ["families", "flow", "dynamic", "tandem"])
@pytest.mark.parametrize(
    ("lever", "prices"),
    [
        ("copies", {"cost": 900}),
        ("shifts", {"shift_cost": 900}),
        ("overtime", {"overtime": 1, "overtime_cost": 450}),
    ],
)
def test_every_design_can_buy_capacity_and_pays_for_it(design, lever, prices):
    """B is open for 10 of the 20 hours, and its 10 hours of work start at 0.5."""
    tables = {
        "routings": [*steps("P", "A", time=0.5), *steps("P", "B")],
        "demand": [{"part": "P", "quantity": 10}],
        "machines": [{"machine": "A", "capacity": 10}, {"machine": "B", "capacity": 10} | prices],
    }
    settings = {"period_length": 20, "design.method": design, "design.max_load": 1, "harden.budget": 900}
    study = hardened(scenario_of(tables, settings | {"design.cells": 1})).harden
    assert (study.outcome, [action.lever for action in study.actions]) == ("reached", [lever])
    assert study.recommended.spent == (450 * 0.5 if lever == "overtime" else 900)


def test_a_budget_must_cover_the_whole_price_though_little_of_it_is_written_off():
    study = hardened(rush(cost=2_000)).harden
    assert (study.outcome, study.actions) == ("out_of_reach", ())
    (need,) = (need for need in study.needs if need.kind == "cost")
    assert need.setting == "harden.budget=2000"
    assert need.value == pytest.approx(2_000 * 7 / (5 * 365.25))


def test_what_has_no_price_is_a_what_if_that_is_best_below_the_price_of_the_cure():
    study = hardened(rush({"write_off": 10 * 168, "harden.budget": 9_000}, shift_cost=700)).harden
    assert [action.lever for action in study.actions if action.cost] == ["shifts"]
    # A tenth of a machine's price falls in this week. The overtime is the 8 hours that are lacking.
    prices = {row.lever: (row.best_buy_below, row.holds) for row in study.what_ifs}
    assert prices == {"copies": (7_000, True), "overtime": (700 / 8, True)}


@pytest.mark.parametrize(("make", "found"), [(crew, {"operators", "training"}), (worn_tool, {"tools"})])
def test_people_and_tools_with_no_price_are_never_used(make, found):
    document = hardened(make())
    assert (document.harden.outcome, document.plan.purchases) == ("out_of_reach", ())
    assert {row.lever for row in document.harden.what_ifs if row.holds} == found


def test_the_check_refuses_an_addition_with_no_price_or_the_wrong_one():
    plan = hardened(rush(cost=900)).plan
    assert [(v.rule, v.stale) for v in check_plan(rush(), plan)] == [("price", False)]
    assert [(v.rule, v.stale) for v in check_plan(rush(cost=950), plan)] == [("cost", True)]
    shifted = plan.model_copy(update={"extra_shifts": (ExtraShift(machine="Mil", cost=1),)})
    assert [v.rule for v in check_plan(rush(cost=900), shifted)] == ["names"]


def test_another_shift_keeps_the_holidays_of_its_calendar_and_may_pass_midnight():
    tables = {
        "routings": steps("P", "AB"),
        "demand": [{"part": "P", "quantity": 1, "due": "2027-01-08"}],
        "machines": [{"machine": name, "calendar": "late"} for name in "AB"],
        "shifts": [{"days": "Mon-Tue", "from": "12:00", "to": "20:00", "calendar": "late"}],
        "closures": [{"from": "2027-01-05", "calendar": "late"}],
    }
    scenario = scenario_of(tables, DATED)
    plan = Plan.model_construct(purchases=(), extra_shifts=(ExtraShift(machine="A", cost=0),))
    plant = Plant(equipped(scenario, plan))
    assert [plant.calendar(name).windows(0, 168) for name in "AB"] == [[(12, 24), (48, 52)], [(12, 20)]]


@pytest.mark.parametrize(("period", "batch"), [(36, 1), (45, 2)])
def test_lots_are_split_as_far_as_it_takes(period, batch):
    """Ten units in lots of b take 3 x (10 + 2 b) on three machines."""
    tables = {
        "routings": steps("P", "ABC", time=3),
        "demand": [{"part": "P", "quantity": 10}],
        "parts": [{"part": "P", "batch": 10, "min_batch": 1}],
        "machines": machines(dict.fromkeys("ABC", "1"), capacity=period),
    }
    document = hardened(scenario_of(tables, {"period_length": period}))
    assert ({job.batch for job in document.plan.jobs}, document.harden.outcome) == ({batch}, "reached")


def test_a_part_with_a_target_of_its_own_gets_priority():
    tables = {
        "routings": [step for part in "PQR" for step in steps(part, "A")],
        "demand": [{"part": part, "quantity": 5} for part in "PQR"],
        "parts": [{"part": "R", "target_on_time": 1}],
    }
    settings = {"loading.method": "none", "design.max_cells": 1, "simulation.target_on_time": 0.6}
    document = hardened(scenario_of(tables, settings))
    assert (document.harden.outcome, levers(document)) == ("reached", {"priorities"})
    assert [job.part for job in document.plan.jobs if job.priority] == ["R"]


def test_no_order_is_released_before_its_stated_date():
    scenario = rush({"demand.SO-1.due": "2027-01-15", "demand.SO-1.release": "2027-01-11"})
    document = hardened(scenario)
    assert (document.harden.outcome, {job.release for job in document.plan.jobs}) == ("out_of_reach", {168})


def test_stock_with_no_holding_cost_grows_only_as_far_as_it_must_and_is_said_to_be_free():
    """A period finishes nine units, so one is made for period 4 in period 3, and at most one more."""
    tables = {
        "routings": steps("P", "AB"),
        "demand": [{"part": "P", "period": period, "quantity": 10} for period in (4, 5)],
        "machines": machines({"A": "1", "B": "1"}),
    }
    document = hardened(scenario_of(tables, {"loading.whole_units": True}))
    assert document.harden.outcome == "reached"
    assert sum(row.quantity for row in document.plan.inventory) <= 3
    assert all("Nothing prices" in action.unpriced for action in document.harden.actions)


def test_three_machines_get_three_operators():
    tables = {
        "routings": [
            step
            for part, machine in zip("PQR", "ABC", strict=True)
            for step in steps(part, machine, attended=1)
        ],
        "demand": [{"part": part, "quantity": 8} for part in "PQR"],
        "machines": machines(dict.fromkeys("ABC", "1"), min_workers=1, max_workers=1),
        "workers": [{"worker": "Op", "count": 4, "hire_cost": 100}],
    }
    study = hardened(scenario_of(tables, {"harden.max_extra_cost": 5})).harden
    assert (study.outcome, study.recommended.cost) == ("reached", 300)


def test_longer_hours_are_sought_with_the_rule_that_needs_the_least():
    """With P first, Q ends at 10, and with Q first at 7. Either way only P is done by 6.9."""
    tables = {
        "routings": [*steps("P", "A", time=3), *steps("Q", "A"), *steps("Q", "B", time=6)],
        "demand": [{"part": part, "quantity": 1} for part in "PQ"],
        "machines": [{"machine": name, "cell": "1"} for name in "AB"],
    }
    study = hardened(scenario_of(tables, {"period_length": 6.9})).harden
    assert [need.value for need in study.needs if need.kind == "capacity"] == [1.02]


def test_a_priority_leaves_a_plan_that_makes_nothing_as_it_is():
    scenario = rush({"parts.P.initial_stock": 48})
    plan = make_plan(scenario)
    assert Expediting.each([("P", 120.0)]).applied(Plant(scenario), plan).jobs == ()
