"""Cells for a whole plant: periods, copies, places and alternatives."""

from itertools import islice, pairwise, permutations

import numpy as np
import pytest

from cellwright.optimise.designs.families import alternatives, design
from cellwright.scenarios.errors import NoPlanError
from cellwright.scenarios.reading import read_scenario
from cellwright.scenarios.schema.incidence import Incidence
from cellwright.scenarios.schema.plant import Plant
from tests.optimise.designs.families.matrices import allowed, assignment, cells, designs, score

SINGLES = {"design": {"max_machines": 1}}


def plant(routes, demand=None, **tables):
    """`routes` maps each part to its machines, a letter each."""
    routings = [
        {"part": part, "machine": m, "time": 1} for part, machines in routes.items() for m in machines
    ]
    rows = [{"part": part, "quantity": (demand or {}).get(part, 1), "period": 2} for part in routes]
    return Plant(read_scenario({"routings": routings, "demand": rows, **tables}, {"period_length": 1_000}))


def distances(pairs):
    return [{"from": a, "to": b, "distance": distance} for (a, b), distance in pairs.items()]


def homes(formed):
    return {row.machine: row.cell for row in formed.stations}


def test_every_period_has_every_machine_with_its_copies():
    formed = design(plant({"p": "AB", "q": "C"}, machines=[{"machine": m, "count": 2} for m in "ABC"]))
    assert {(row.period, row.machine, row.cell, row.count) for row in formed.stations} == {
        (period, machine, cell, 2)
        for period in (1, 2)
        for machine, cell in [("A", "C1"), ("B", "C1"), ("C", "C2")]
    }


def test_the_cells_table_names_cells_and_further_names_avoid_its_own():
    formed = design(plant({"p": "A", "q": "B", "r": "C"}, cells=[{"cell": "Bay"}, {"cell": "C1"}]))
    assert homes(formed) == {"A": "Bay", "B": "C1", "C": "C2"}


@pytest.mark.parametrize("seed", range(3))
def test_cells_take_the_places_with_least_travel(seed):
    random = np.random.default_rng(seed)
    routes = {"p": "ABC", "q": "BD", "r": "CAE", "s": "DE", "t": "EB"}
    demand = {part: int(random.integers(1, 50)) for part in routes}
    apart = {pair: int(random.integers(1, 30)) for pair in permutations("uvwxyz", 2)}

    def travel(at):
        return sum(demand[part] * apart[at[a], at[b]] for part in routes for a, b in pairwise(routes[part]))

    formed = design(plant(routes, demand, distances=distances(apart), settings=SINGLES))
    layouts = (dict(zip("ABCDE", places, strict=True)) for places in permutations("uvwxyz", 5))
    assert travel(homes(formed)) == min(map(travel, layouts))


def test_with_travel_time_there_are_no_more_cells_than_places():
    routes, apart = {"p": "A", "q": "B", "r": "C"}, distances({"uv": 5})
    moving = {"simulation": {"vehicle_speed": 1}}
    assert set(homes(design(plant(routes, distances=apart))).values()) == {"u", "v", "C1"}
    assert set(homes(design(plant(routes, distances=apart, settings=moving))).values()) == {"u", "v"}
    with pytest.raises(NoPlanError, match="distances between 3 places"):
        design(plant(routes, distances=apart, settings=moving | SINGLES))


def test_alternatives_are_distinct_within_the_limits_and_honestly_scored():
    example = Plant(read_scenario("reconfigurable", {"design.min_machines": 2, "design.max_machines": 7}))
    matrix, best = Incidence.of(example.scenario), design(example)
    others = list(islice(alternatives(example), 40))
    assert len({cells(formed) for formed in [best, *others]}) == 41
    assert {len(cells(formed)) for formed in others[:7]} == {2, 3, 4, 5, 6}
    for other in others:
        assert allowed(matrix, *assignment(matrix, other))
        assert other.stage.objective == pytest.approx(score(matrix, *assignment(matrix, other)))
        assert other.stage.bound == best.stage.objective
        assert (other.stage.status == "optimal") == (other.stage.objective == best.stage.objective)


def test_alternatives_of_a_small_plant_end_after_every_partition():
    small = plant({"p": "AB", "q": "BC", "r": "CD"})
    possible = {tuple(machines) for machines, _ in designs(Incidence.of(small.scenario))}
    found = [cells(formed) for formed in [design(small), *alternatives(small)]]
    assert len(found) == len(set(found)) == len(possible)
