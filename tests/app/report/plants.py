"""Cheap plants for the report's tests, and their results."""

from functools import cache

import cellwright
from cellwright.api.result import as_result, source_of
from cellwright.report import page

SCRIPT = "</script><script>window.broken=1</script>"
TAG, TEMPLATE, FORMULA, ENTITY = "<b>bold</b>", "%{x}", "$a_1$", "R&amp;D"
IMAGE = "<img src=x onerror=window.broken=1>"


def rows(columns, *values):
    return [dict(zip(columns.split(), row, strict=True)) for row in values]


def awkward(**simulation):
    """Two cells, with every table that has a chart, and names that a page could take for markup."""
    return {
        "routings": rows(
            "part route machine time tools attended",
            (SCRIPT, "1", TAG, 4, "<i>", 1),
            (SCRIPT, "1", "007", 3, "", 0),
            (SCRIPT, "<u>", TEMPLATE, 5, "", 0),
            ("007", "1", "007", 3, "", 0),
            ("007", "1", FORMULA, 4, "", 0),
            ("1e3", "1", TAG, 2, "<i>", 0),
            ("1e3", "1", TEMPLATE, 2, "", 0),
        ),
        "demand": rows(
            "part period quantity",
            (SCRIPT, 1, 18),
            (SCRIPT, 2, 36),
            ("007", 1, 14),
            ("007", 2, 8),
            ("1e3", 2, 9),
        ),
        "machines": rows(
            "machine cell capacity slots",
            (TAG, ENTITY, 100, 3),
            (TEMPLATE, ENTITY, 100, 3),
            ("007", IMAGE, 100, 3),
            (FORMULA, IMAGE, 100, 3),
        ),
        "workers": rows("worker cell", (IMAGE, ENTITY)),
        "settings": {
            "time_unit": "minutes",
            "loading": {"holding_cost": 0.1, "machine_imbalance": 1},
            "simulation": {"mtbf": 60, "mttr": 12, "replications": 6, **simulation},
            "stress": {"replications": 2},
            "harden": {"time_limit": 4},
        },
    }


def line(lots=3, **settings):
    """Lots of A take 2 on M1 and then 5 on M2. All are released at 0, and nothing is random."""
    return {
        "routings": rows("part machine time", ("A", "M1", 2), ("A", "M2", 5)),
        "demand": rows("part quantity", ("A", lots)),
        "machines": rows("machine cell", ("M1", "C1"), ("M2", "C2")),
        "settings": {"period_length": 15, "loading": {"method": "none"}, **settings},
    }


JOBS = {
    "run": lambda: cellwright.run(awkward(), jobs=1),
    "plan": lambda: cellwright.plan(awkward()),
    "cells": lambda: cellwright.cells(awkward()),
    "stress": lambda: cellwright.stress(awkward(), outages=[(TAG, 10, 30)], jobs=1),
    "compare": lambda: cellwright.compare(
        awkward(), plans={SCRIPT: result("plan"), TAG: result("run")}, jobs=1
    ),
    "sweep": lambda: cellwright.sweep(awkward(), "demand.quantity", "*0.5,*1,*9", simulate=True, jobs=1),
    "pareto": lambda: cellwright.pareto("flexible", jobs=1),
    "harden": lambda: cellwright.harden(awkward(), jobs=1),
}


@cache
def result(job):
    return as_result(JOBS[job]())


def page_of(answer, **options):
    return page(as_result(answer), source_of(answer), **options)


def order_book(**settings):
    """The saw works 08:00 to 16:00 from Monday 4 January, and both orders are released then.

    SO-1 is sawn by 14:00 and plated by 16:00. SO-2 is sawn until Tuesday 12:00, and plated by 14:00.
    """
    return {
        "routings": rows("part machine time lot_time", ("A", "Saw", 1, 0), ("A", "Plater", 0, 2)),
        "machines": rows("machine kind cost", ("Saw", "cnc", 9000), ("Plater", "outside", 0)),
        "shifts": rows("days from to", ("Mon-Fri", "08:00", "16:00")),
        "demand": rows(
            "order customer part quantity release due priority",
            ("SO-1", "=1+1", "A", 6, "2027-01-04 08:00", "2027-01-04", 1),
            ("SO-2", TAG, "A", 6, "2027-01-04 08:00", "2027-01-04", 2),
        ),
        "settings": {"start": "2027-01-04", "time_unit": "hours", **settings},
    }
