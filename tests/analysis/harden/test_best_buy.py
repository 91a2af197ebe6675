"""Shops in which arithmetic gives the cheapest cure. A unit takes an hour, and a week has 40."""

import pytest

from tests.analysis.harden.plants import hardened, scenario_of, steps

pytestmark = pytest.mark.filterwarnings("ignore::cellwright.scenarios.errors.CellwrightWarning")

OVERTIME = {"overtime": 10, "overtime_cost": 50}


def shop(weeks, machines, settings=None, workers=()):
    """Each week's units are released on Monday and due on Friday, and cross all machines one by one."""
    tables = {
        "routings": steps("P", machines, **({"attended": 1} if workers else {})),
        "demand": [
            {"part": "P", "quantity": units, "release": f"2027-01-{4 + 7 * n:02}"}
            | {"due": f"2027-01-{8 + 7 * n:02}"}
            for n, units in enumerate(weeks)
        ],
        "parts": [{"part": "P", "batch": 1}],
        "machines": [{"machine": name} | prices for name, prices in machines.items()],
        "shifts": [{"days": "Mon-Fri", "from": "06:00", "to": "14:00"}],
    } | ({"workers": list(workers)} if workers else {})
    usual = {"start": "2027-01-04", "time_unit": "hours", "period_length": 168, "harden.budget": 5_000}
    return scenario_of(tables, usual | {"loading.late_cost": 1} | (settings or {}))


def test_overtime_is_cut_to_the_hours_that_each_week_lacks_and_so_beats_a_shift():
    document = hardened(shop([43, 30, 47], {"Mill": OVERTIME | {"shift_cost": 180}}))
    assert {row.period: row.time for row in document.plan.overtime} == {1: 3, 3: 7}
    assert (document.harden.recommended.spent, document.plan.extra_shifts) == (10 * 50, ())


@pytest.mark.parametrize(("budget", "units"), [(160, 43), (110, 42)])
def test_a_small_budget_buys_the_overtime_that_it_can(budget, units):
    study = hardened(shop([43], {"Mill": OVERTIME}, {"harden.budget": budget})).harden
    assert study.recommended.on_time.mean == pytest.approx(units / 43)
    assert [need.setting for need in study.needs if need.setting] == ["harden.budget=150"] * (units < 43)


def test_a_machine_and_its_operator_are_bought_together_and_share_the_credit():
    study = hardened(shop([60], {"Mill": {"cost": 900}}, workers=[{"worker": "Op", "hire_cost": 300}])).harden
    assert (study.outcome, study.recommended.spent) == ("reached", 900 + 300)
    assert "hiring 1 more like Op and another Mill together" in study.sentence
    assert "only with what follows" in study.actions[0].sentence


def test_each_of_two_bottlenecks_gets_its_own_cheapest_lever():
    prices = {"Saw": {"cost": 900, "shift_cost": 100}, "Mill": {"cost": 500, "shift_cost": 800}}
    study = hardened(shop([60], prices, {"write_off": 168})).harden
    assert (study.outcome, study.recommended.spent) == ("reached", 100 + 500)
    assert "for a move" not in study.sentence


def test_two_bottlenecks_with_no_price_make_one_what_if_that_must_fit_the_budget():
    study = hardened(shop([60], {"Saw": {}, "Mill": {}})).harden
    prices = {row.lever: row.best_buy_below for row in study.what_ifs if row.holds}
    assert prices == {"copies": 5_000, "shifts": 5_000 / 2}
    # The last unit is done after 61 of the 40 hours.
    assert [need.value for need in study.needs if need.kind == "capacity"] == [1.55]


def test_a_purchase_that_wins_by_its_write_off_is_set_against_the_cure_that_takes_least_cash():
    study = hardened(shop([43], {"Mill": OVERTIME | {"cost": 4_000}})).harden
    assert study.recommended.purchases == 4_000
    assert "150 is enough, with 3 h of overtime on Mill" in study.sentence


def test_overtime_that_the_nominal_plan_already_has_is_named():
    study = hardened(shop([43], {"Mill": OVERTIME}, {"loading.late_cost": 1_000})).harden
    assert study.outcome == "already_holds"
    assert "overtime of its own, for 150" in study.sentence
