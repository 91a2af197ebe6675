"""The import against the true values of a generated shop."""

import json
from collections import Counter

import pytest
from typer.testing import CliRunner

import cellwright
from cellwright.cli import app
from tests.scenarios.joblog import shop
from tests.scenarios.joblog.logs import imported, log


@pytest.fixture(scope="module")
def year(tmp_path_factory):
    return imported(tmp_path_factory.mktemp("log"), shop.as_text(shop.log_rows(weeks=50)))


def test_the_bundled_log_is_the_generated_one():
    assert shop.EXAMPLE.read_text(encoding="utf-8") == shop.as_text(shop.log_rows())


def test_routes_times_setups_and_lots_are_recovered(year):
    true = [
        (part, str(number), *step)
        for part, (_, routes) in sorted(shop.PARTS.items())
        for number, route in enumerate(routes, 1)
        for step in route
    ]
    for row, (*names, time, setup) in zip(year.scenario.routings, true, strict=True):
        assert [row.part, row.route, row.machine] == names
        assert (row.time, row.setup) == pytest.approx((time, setup), rel=0.05)
        assert row.cv == pytest.approx(shop.CV, abs=0.04)
    assert {row.part: row.batch for row in year.scenario.parts} == {p: n for p, (n, _) in shop.PARTS.items()}


def test_machines_and_people_are_recovered(year):
    scenario = year.scenario
    assert {row.machine: row.count for row in scenario.machines} == dict.fromkeys(
        shop.WORKERS, 1
    ) | shop.COPIES
    assert (scenario.settings.period_length, {row.capacity for row in scenario.machines}) == (168, {40})
    failing = {row.machine: (row.mtbf, row.mttr) for row in scenario.machines if row.mtbf}
    # About 90 failures, so the standard error is a tenth.
    assert failing == {shop.FRAGILE: pytest.approx((shop.MTBF, shop.MTTR), rel=0.25)}
    able = {(worker, machine) for machine, workers in shop.WORKERS.items() for worker in workers}
    assert {(row.worker, row.machine) for row in scenario.skills} == able


def test_demand_is_what_was_ordered(year):
    orders = {row[0]: row[1] for row in shop.log_rows(weeks=50)}
    made = Counter()
    for row in year.scenario.demand:
        made[row.part] += row.quantity
    assert made == pytest.approx(
        {p: n * shop.PARTS[p][0] for p, n in Counter(orders.values()).items()}, rel=0.01
    )


def test_setups_that_the_floor_would_not_pay_are_scaled_and_unit_times_are_not(tmp_path):
    """Twenty orders of one part each logged a setup, where the floor pays one."""
    reports = [f"{n} P A {2 * n + k} {2 * n + k + 1} {10 * k} {'SR'[k]}" for n in range(20) for k in (0, 1)]
    result = imported(tmp_path, log(*reports))
    (row,) = result.account.machines
    assert (row.time_factor, row.setup_factor, row.scenario) == (1, 20, 40)


@pytest.mark.parametrize("name", ["shop", "shop.yaml", "shop.xlsx"])
def test_each_form_reads_back_the_same(tmp_path, name):
    result = cellwright.import_log("job-log", tmp_path / name)
    assert cellwright.load(tmp_path / name).fingerprint() == result.scenario.fingerprint()


def test_the_command_prints_the_account_and_never_overwrites(tmp_path):
    def run(name, *options):
        return CliRunner().invoke(app, ["import", "job-log", "--out", str(tmp_path / name), *options])

    shown, document = run("a"), json.loads(run("b", "--json", "--map", "worker=").stdout)
    assert shown.exit_code == 0
    assert all(word in shown.stdout for word in ("Assumed", "Left out", "Lathe 1", "cellwright run"))
    assert document["account"]["ignored"] == ["Worker"]
    assert run("a").exit_code == 2
