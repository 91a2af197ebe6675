"""The queueing approximation against exact results, and against the floor."""

import math

import pytest

from cellwright.analysis.experiment import simulate_plan
from cellwright.analysis.pool import Pool
from cellwright.optimise.planner import make_plan
from cellwright.optimise.queueing import Flow, chance_of_waiting, effective_time, estimate
from cellwright.scenarios.reading import read_scenario
from cellwright.scenarios.schema.plant import Plant


def plant_of(routings, machines, simulation, lots=8000, **tables):
    """Single units, released at random over 10,000 time units."""
    settings = {"period_length": 10_000, "loading": {"method": "none"}, "simulation": simulation}
    parts = dict.fromkeys(row["part"] for row in routings)
    demand = [{"part": part, "quantity": lots / len(parts)} for part in parts]
    machines = [{"cell": "X", **row} for row in machines]
    return Plant(
        read_scenario(
            {"routings": routings, "machines": machines, "demand": demand, "settings": settings, **tables}
        )
    )


def estimated(plant):
    flows = []
    for part in plant.parts:
        stops = [(step, plant.machines[step.machine].cell) for step in plant.routes(part, 1)[0].steps]
        flows.append(Flow(part, stops, plant.demand(part, 1) / plant.batch(part), plant.batch(part)))
    return estimate(plant, {(name, row.cell): row.count for name, row in plant.machines.items()}, flows)


def steps(part, **times):
    return [{"part": part, "machine": machine, "time": time} for machine, time in times.items()]


def test_erlangs_formula():
    copies, offered = 5, 3.5
    queue = offered**copies / math.factorial(copies) / (1 - offered / copies)
    exact = queue / (queue + sum(offered**n / math.factorial(n) for n in range(copies)))
    assert chance_of_waiting(copies, offered / copies) == pytest.approx(exact)


@pytest.mark.parametrize("cv", [0, 0.5, 1, 2])
def test_pollaczek_and_khinchine(cv):
    found = estimated(plant_of(steps("P", A=1), [{"machine": "A"}], {"process_cv": cv}))
    wait = 0.8 * (1 + cv**2) / (2 * (1 - 0.8))
    assert found.waits["A", "X"] == pytest.approx(wait)
    assert found.wip == pytest.approx(0.8 * (wait + 1))


def test_a_jackson_network():
    found = estimated(
        plant_of(steps("P", A=1, B=2), [{"machine": "A"}, {"machine": "B", "count": 2}], {"process_cv": 1})
    )
    assert found.lead_times == pytest.approx([1 / (1 - 0.8) + 2 / (1 - 0.8**2)])


def test_repairs_are_a_compound_poisson_sum():
    plant = plant_of(steps("P", A=2), [{"machine": "A", "mtbf": 50, "mttr": 5}], {})
    failures = 3 * 2 / 50
    found = effective_time(plant, plant.routes("P", 1)[0].steps[0], 3)
    assert found == pytest.approx((3 * 2 + failures * 5, failures * 2 * 5**2))


@pytest.mark.parametrize(("cell", "lead_time"), [("X", 10 + 2), ("Y", 10 + 3 + 10)])
def test_a_lone_lot_streams_only_within_a_cell(cell, lead_time):
    machines = [{"machine": "A"}, {"machine": "B", "cell": cell}]
    parts = [{"part": "P", "batch": 10, "transfer_batch": 2}]
    plant = plant_of(steps("P", A=1, B=1), machines, {"move_time": 3}, lots=1e-3, parts=parts)
    assert estimated(plant).lead_times == pytest.approx([lead_time], rel=1e-4)


def test_a_job_shop_on_the_floor():
    routings = [*steps("P", A=1, B=4, C=1), *steps("Q", C=2.5, B=2.5, A=2)]
    routings[0]["setup"] = routings[-1]["setup"] = 0.4
    machines = [{"machine": "A"}, {"machine": "B", "count": 2, "mtbf": 60, "mttr": 4}, {"machine": "C"}]
    floor = {"process_cv": 0.5, "release": "poisson", "dispatch": "fifo", "replications": 6}
    plant = plant_of(routings, machines, floor, lots=4400)
    with Pool(1) as pool:
        simulated = simulate_plan(plant.scenario, make_plan(plant.scenario), pool, remedies=False)
    assert sum(estimated(plant).lead_times) / 2 == pytest.approx(
        simulated.metrics["flow_time"].mean, rel=0.15
    )
