"""When there is no plan, the message names a change; that change admits one, and less does not."""

import math
import re

import pytest
from hypothesis import assume, given, settings

from cellwright.optimise.planner import make_plan
from cellwright.scenarios.changes import changed
from cellwright.scenarios.errors import CellwrightWarning, NoPlanError
from cellwright.scenarios.reading import read_scenario
from tests.optimise.loading.plants import (
    cost_or_none,
    demand,
    detour,
    machines,
    route,
    rules,
    scenario,
    tables,
)

WEIGHTED = {"loading.method": "weighted"}


def reason(plant):
    with pytest.raises(NoPlanError) as caught:
        make_plan(plant)
    assert caught.value.proven
    return str(caught.value)


def only(settings=None, steps=(("M1", 1, "T"),), **plant):
    """One route, so nothing can step aside."""
    return detour(settings, routings=route("P", "1", *steps), **plant)


LABOUR = {
    "workers": [{"worker": "W", "cell": "A", "capacity": 8, "count": 2}],
    "labour": [{"part": "P", "worker": "W", "time": 2}],
}
FEW_HEADS = LABOUR | {
    "labour": [{"part": "P", "worker": "W", "time": 1}],
    "cells": [{"cell": "A", "max_workers": 1}],
}
SPLIT = {
    "routings": [*route("P", "1", ("M1", 1)), *route("P", "2", ("M2", 1))],
    "machines": machines({"A": "M1 M2"}, M1={"capacity": 5.5}, M2={"capacity": 4.5}),
}
CASES = [
    (only(m1={"capacity": 6}), "M1 needs 10 in period 1 and has 6", "machines.M1.capacity", 10, 9.9),
    (only(m1={"capacity": 3, "count": 2}), "has 6 (5 for each of 2 copies)", "machines.M1.capacity", 5, 4.9),
    (only(m1={"slots": 2}, tools=[{"tool": "T", "life": 3}]), "M1 needs 4 slots", "machines.M1.slots", 4, 3),
    (only(tools=[{"tool": "T", "life": 4, "copies": 1}]), "T needs 3 copies", "tools.T.copies", 3, 2),
    (
        only(WEIGHTED, [("M1", 1, "T:3")], tool_limits=[{"machine": "M1", "tool": "T", "limit": 1}]),
        "M1 needs 3 of T in period 1 and has 1",
        "tool_limits.limit",
        3,
        2,
    ),
    (
        only(WEIGHTED, **LABOUR),
        "W needs 20 in period 1 and has 16 (10 for each",
        "workers.W.capacity",
        10,
        9.9,
    ),
    (only(WEIGHTED, **FEW_HEADS), "cell A needs 2 workers", "cells.A.max_workers", 2, 1),
    (
        only({"loading.cell_imbalance": 0.1}, [("M1", 3), ("M3", 1)]),
        "loading.cell_imbalance needs 0.5 and has 0.1",
        "loading.cell_imbalance",
        0.5,
        0.49,
    ),
    (
        only({"loading.machine_imbalance": 0.1}, [("M1", 2), ("M2", 1)]),
        "loading.machine_imbalance needs 0.34",
        "loading.machine_imbalance",
        0.34,
        0.33,
    ),
    (
        only({"loading.period_imbalance": 0}, quantities=(7, 3)),
        "loading.period_imbalance needs 0.4 and has 0",
        "loading.period_imbalance",
        0.4,
        0.39,
    ),
    (
        detour({"loading.routes": "one"}, **SPLIT),
        "loading.routes needs mix",
        "loading.routes",
        "mix",
        "one_per_period",
    ),
    (
        detour({"loading.whole_units": True}, **SPLIT),
        "whole_units needs false",
        "loading.whole_units",
        False,
        True,
    ),
    (
        only({"design.max_machines": 1}),
        "cell A needs max_machines of 2 and has 1",
        "design.max_machines",
        2,
        1,
    ),
    (only({"design.min_machines": 2}), "cell B needs min_machines of 1", "design.min_machines", 1, 2),
]


@pytest.mark.parametrize(("plant", "words", "key", "enough", "too_little"), CASES, ids=[c[1] for c in CASES])
def test_each_kind_of_limit(plant, words, key, enough, too_little):
    assert words in reason(plant)
    assert cost_or_none(changed(plant, {key: enough})) is not None
    assert cost_or_none(changed(plant, {key: too_little})) is None


def test_every_single_remedy_is_offered():
    message = reason(detour({"loading.routes": "one"}, **SPLIT))
    assert "Any one of" in message
    assert "M1 needs 10 in period 1 and has 5.5" in message


def test_two_causes_are_named_together_and_a_bystander_is_not():
    plant = only(m1={"capacity": 6, "slots": 9}, tools=[{"tool": "T", "life": 4, "copies": 1}])
    assert reason(plant).splitlines() == [
        "There is no plan. These changes together would admit one.",
        "More machine capacity:",
        "  - M1 needs 10 in period 1 and has 6",
        "More copies of tools:",
        "  - T needs 3 copies in period 1 and has 1",
    ]


def test_a_missing_route():
    routings = [*route("P", "1", ("M1", 1), period=1), *route("P", "2", ("M1", 1), period=2)]
    assert "P has no one route" in reason(detour(WEIGHTED, routings=routings, quantities=(1, 1)))


def test_a_cause_that_no_cells_could_mend_tries_no_others():
    message = reason(changed(read_scenario("reconfigurable"), {"machines.M1.capacity": 60}))
    assert "M1 needs 180 in period 1 and has 60" in message
    assert "cells" not in message


def uneven_pairs(band):
    """The best cells are {M1, M2} and {M3, M4}, with loads of 60 and 20."""
    return scenario(
        {"loading.cell_imbalance": band, "design.min_machines": 2, "design.max_machines": 2},
        routings=[*route("P", "1", ("M1", 4), ("M2", 2)), *route("Q", "1", ("M3", 1), ("M4", 1))],
        demand=demand(P=[10], Q=[10]),
    )


def test_other_cells_are_tried_and_not_called_optimal():
    with pytest.warns(CellwrightWarning, match="other cells"):
        plan = make_plan(uneven_pairs(0.3))
    cell = {row.machine: row.cell for row in plan.stations}
    assert cell["M1"] != cell["M2"]
    assert plan.design.status == "feasible"


def test_when_other_cells_fail_too_the_message_says_what_was_proven():
    message = reason(uneven_pairs(0.1))
    assert "loading.cell_imbalance needs 0.5" in message
    assert "proven for the best cells, and none was found for" in message


def eased(plant, loading, lines):
    """The plant after a reader has acted on these lines."""
    plant, loading = {name: [dict(row) for row in rows] for name, rows in plant.items()}, dict(loading)
    for line in lines:
        if setting := re.match(r"  - (loading\.\w+) needs (.*) and has", line):
            loading[setting[1]] = None if "left out" in setting[2] else setting[2]
        elif batch := re.match(r"  - (\w+) needs a batch, such as (\d+)", line):
            next(row for row in plant["parts"] if row["part"] == batch[1])["batch"] = batch[2]
        elif need := re.match(
            r"  - (\w+) needs ([\d.]+) ?(\w*) ?(\w*) in period (\d+)(?:.*\(([\d.]+) for)?", line
        ):
            name, amount, unit, tool, period, each = need.groups()
            amount = float(each or amount)
            if unit == "of":
                next(r for r in plant["tool_limits"] if (r["machine"], r["tool"]) == (name, tool))[
                    "limit"
                ] = amount
            elif unit.startswith("slot"):
                next(row for row in plant["machines"] if row["machine"] == name)["slots"] = math.ceil(amount)
            elif unit:
                plant["tools"].append({"tool": name, "period": period, "copies": amount})
            else:
                plant["machines"].append({"machine": name, "period": period, "capacity": amount})
    return scenario(loading, **plant)


@settings(max_examples=12)
@given(tables(most=7), rules())
def test_the_stated_changes_admit_a_plan(plant, loading):
    try:
        make_plan(scenario(loading, **plant))
    except NoPlanError as error:
        first, _, rest = str(error).partition("\n")
    else:
        assume(False)
    assert "would admit one." in first
    for remedy in [rest] if "together" in first else re.findall(r"(?m)^\w.*:(?:\n  - .*)+", rest):
        assert cost_or_none(eased(plant, loading, remedy.splitlines())) is not None
