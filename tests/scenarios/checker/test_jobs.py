"""A plan of jobs written out in full, with its figures worked by arithmetic; then one edit for each rule."""

import copy

import pytest

from cellwright.scenarios.checker import jobs
from cellwright.scenarios.reading import read_scenario
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.schema.plant import Plant


def rows(columns, *values):
    return [{c: v for c, v in zip(columns.split(), row, strict=True) if v is not None} for row in values]


PLANT = {
    "settings": {
        "start": "2027-01-04",
        "time_unit": "hours",
        "loading": {"late_cost": 7, "holding_cost": 0.5},
    },
    "shifts": [{"days": "Mon-Fri", "from": "08:00", "to": "16:00"}],
    "routings": rows(
        "part step machine time setup scrap",
        ("P", 1, "A", 1, 1, 0.2),
        ("P", 2, "B", 0.5, 0, 0),
        ("P", 2, "C", 1, 0, 0),
        ("pin", 1, "C", 0.1, 0, 0),
    ),
    "components": [{"part": "P", "component": "pin", "quantity": 2}],
    "demand": rows("order part quantity due release", ("O1", "P", 6, 30, 10), ("O2", "P", 4, 300, None)),
    "machines": rows("machine count overtime overtime_cost", ("A", 1, 0, 0), ("B", 2, 5, 3), ("C", 1, 0, 0)),
    "workers": [{"worker": "W", "overtime": 2, "overtime_cost": 10}],
    "parts": [{"part": "P", "batch": 10, "lot_cost": 4}],
    "wip": [{"part": "P", "step": 2, "quantity": 2}],
}
PLAN = {
    "design": {"method": "functional", "status": "optimal", "objective": 0},
    "stations": [
        {"period": t, "machine": m, "cell": m, "count": 1 + (m == "B")} for t in (1, 2) for m in "ABC"
    ],
    "jobs": rows(
        "job part route quantity batch period release due finish line in_progress",
        ("old", "P", "1", 2, 2, 1, 0, 30, 9, 1, True),
        ("pins", "pin", "1", 20, 20, 1, 0, 10, 10, 1, False),
        ("new", "P", "1", 10, 10, 1, 10, 30, 57, 1, False),
    ),
    "job_steps": rows(
        "job step machine cell period workload start finish",
        ("old", 2, "B", "B", 1, 1, 8, 9),
        ("pins", 1, "C", "C", 1, 2, 8, 10),
        ("new", 1, "A", "A", 1, 11, 10, 37),
        ("new", 2, "B", "B", 1, 4, 37, 57),
    ),
    "overtime": rows("period machine cell worker time", (2, "B", "B", None, 1.5), (2, None, None, "W", 2)),
}
OLD, PINS, NEW = range(3)
NEW_FIRST, NEW_SECOND = 2, 3


def edited(*edits):
    """An edit is (table, row, changes): None for the changes drops the row, and for the row adds one."""
    tables = {"plant": copy.deepcopy(PLANT), **copy.deepcopy(PLAN)}
    for table, row, changes in edits:
        target = tables["plant"][table[6:]] if table.startswith("plant.") else tables[table]
        if changes is None:
            del target[row]
        elif row is None:
            target.append(changes)
        else:
            target[row] |= changes
    return Plant(read_scenario(tables.pop("plant"))), Plan(**tables)


def broken(*edits):
    plant, plan = edited(*edits)
    return list(jobs.structure(plant, plan)) or list(jobs.violations(plant, plan))


def test_the_plan_passes_and_is_priced():
    assert broken() == []
    # Eight good units move. Four are a day late for O1, and four wait over the weekend for O2.
    costs = {"moves": 8, "holding": 4 * 0.5, "lots": 4, "overtime": 1.5 * 3 * 2 + 2 * 10, "lateness": 4 * 7}
    assert jobs.terms(*edited()) == pytest.approx(costs)
    assert {key: units for key, units in jobs.stock(*edited()).items() if units} == {(1, "P"): 4}


def test_each_period_begun_counts_as_late():
    assert jobs.terms(*edited(("jobs", NEW, {"finish": 30 + 168 + 1})))["lateness"] == 4 * 2 * 7


SECOND_PERIOD = PLAN["job_steps"][NEW_SECOND] | {"period": 2, "machine": "C"}


@pytest.mark.parametrize(
    ("edits", "rule", "words", "stale"),
    [
        ([("jobs", NEW, {"part": "Q"})], "names", "makes 'Q'", False),
        ([("jobs", NEW, {"route": "2"})], "names", "no route '2'", False),
        ([("jobs", NEW, {"line": 3})], "names", "row 3", False),
        ([("jobs", OLD, None)], "names", "job 'old'", False),
        ([("jobs", None, PLAN["jobs"][NEW])], "repeats", "job new", False),
        ([("job_steps", None, PLAN["job_steps"][0])], "repeats", "job old, step 2", False),
        ([("job_steps", NEW_FIRST, None)], "job steps", "needs steps 1 to 2, and has 2", False),
        ([("job_steps", NEW_FIRST, {"machine": "C"})], "job machine", "the routings allow A", False),
        ([("job_steps", None, SECOND_PERIOD)], "job machine", "on B and C", False),
        ([("stations", 0, None)], "placement", "no such station", False),
        ([("job_steps", NEW_SECOND, {"cell": "A"})], "placement", "B stands in B", True),
        ([("overtime", 0, {"cell": "A"})], "placement", "overtime names B", False),
        ([("overtime", 0, {"worker": "W"})], "names", "either a machine or a worker", False),
        ([("overtime", 1, {"worker": "V"})], "names", "worker 'V'", False),
        ([("plant.demand", 1, {"quantity": 5})], "demand", "P is 1 short", False),
        ([("plant.routings", 0, {"scrap": 0.3})], "demand", "P is 1 short", False),
        ([("plant.components", 0, {"quantity": 2.1})], "components", "pin is 1 short", False),
        ([("plant.wip", 0, {"quantity": 3})], "work in progress", "has 3 in progress", False),
        ([("jobs", NEW, {"in_progress": True})], "work in progress", "the jobs have 10", False),
        ([("plant.parts", 0, {"batch": 5})], "lot size", "lots of 10", False),
        ([("jobs", NEW, {"release": 9})], "release", "order O1", False),
        ([("jobs", NEW, {"release": 11})], "step order", "starts before its release", True),
        ([("job_steps", NEW_SECOND, {"start": 9})], "step order", "step 2 before step 1", True),
        ([("job_steps", NEW_SECOND, {"period": 2})], "step order", "outside that period", True),
        ([("jobs", NEW, {"finish": 50})], "step order", "finished before", True),
        ([("job_steps", PINS, {"start": 56, "finish": 58})], "components", "before its pin", True),
        ([("job_steps", NEW_FIRST, {"workload": 9})], "workload", "it takes 10 to 11", True),
        ([("job_steps", NEW_FIRST, {"workload": 12})], "workload", "it takes 10 to 11", True),
        ([("job_steps", NEW_SECOND, {"machine": "C", "cell": "C"})], "workload", "it takes 8", True),
        ([("overtime", 0, {"time": 6})], "overtime", "at most 5", False),
        ([("overtime", 1, {"time": 3})], "overtime", "at most 2", False),
        ([("plant.shifts", 0, {"days": "Mon"})], "capacity", "needs 11 in period 1 and has 8", True),
    ],
)
def test_each_rule_can_be_broken(edits, rule, words, stale):
    found = broken(*edits)
    assert any((v.rule, v.stale) == (rule, stale) and words in v.message for v in found), found


def test_overtime_adds_to_capacity():
    short = [("plant.shifts", 0, {"days": "Mon"}), ("plant.machines", 0, {"overtime": 3})]
    assert broken(*short, ("overtime", None, {"period": 1, "machine": "A", "cell": "A", "time": 3})) == []
