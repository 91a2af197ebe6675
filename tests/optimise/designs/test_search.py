"""Plants too large to enumerate, and what happens when time runs out."""

import math
from itertools import product
from random import Random

import numpy as np
import pytest

from cellwright.optimise.budget import Budget
from cellwright.optimise.designs.dynamic import population
from cellwright.optimise.designs.dynamic import problem as dynamic_problem
from cellwright.optimise.designs.dynamic.bound import most_within_cells
from cellwright.optimise.designs.dynamic.site import Site
from cellwright.optimise.designs.tandem.line import Line
from cellwright.optimise.designs.tandem.problem import Tandem
from cellwright.scenarios.errors import NoPlanError
from tests.optimise.designs.plants import plan_of, plant_of, shop

GROUPS = ("ABCD", "EFGH", "IJKL", "MNOP")
ROUTES = {f"{group}{turn}": group[turn:] + group[:turn] for group in GROUPS for turn in range(3)}


def planted(method, **more):
    """Four groups of machines that no part leaves, and four cells that hold one group each."""
    design = {"method": method, "cells": 4, "max_machines": 4, "move_cost": 3}
    return shop(ROUTES, design, each={"cost": 50, "relocation_cost": 2} | more.pop("each", {}), **more)


def test_the_tandem_search_finds_planted_cells():
    stage = plan_of(planted("tandem")).design
    assert (stage.objective, stage.status) == (16 * 50, "optimal")


def test_the_dynamic_search_finds_planted_cells_and_staffs_them(monkeypatch):
    monkeypatch.setattr(dynamic_problem, "LARGEST_PROVABLE", 0)
    workers = [
        {"worker": "W", "count": 7, "hire_cost": 5, "max_machines": 3},
        {"worker": "V", "hire_cost": 8},
    ]
    stage = plan_of(planted("dynamic", each={"min_workers": 1}, workers=workers)).design
    # V serves a whole cell, and each other cell takes two of W.
    assert stage.objective == 8 + 6 * 5
    assert 0 < stage.bound <= stage.objective
    assert stage.status == "feasible"


def test_the_search_finds_the_only_cell_sizes_that_scarce_operators_can_cover():
    workers = [{"worker": "W", "count": 4, "max_machines": 4}]
    design = {"method": "dynamic", "cells": 4, "max_machines": 5}
    tables = shop({"P": "ABCDE", "Q": "FGHIJ", "R": "KLMNO", "S": "P"}, design, each={"min_workers": 1})
    problem = dynamic_problem.Dynamic(Site(plant_of(tables | {"workers": workers})))
    rounds = [problem.attempt(2, Random(seed), 600) for seed in range(3)]
    # Each of the three long routes must leave its cell of four once.
    assert min(found.cost for found in rounds if found) == 3 * 10


def test_a_plant_that_is_not_enumerated_can_still_be_proven(monkeypatch):
    monkeypatch.setattr(dynamic_problem, "is_small", lambda _site: False)
    tables = shop({"P": "ABCD"}, {"method": "dynamic", "cells": 3}, each={"min_workers": 1})
    stage = plan_of(tables | {"workers": [{"worker": "W", "count": 4, "hire_cost": 5}]}).design
    assert (stage.objective, stage.status) == (2 * 10 + 3 * 5, "optimal")


def test_the_tandem_search_splits_a_jobs_own_steps_between_cells():
    tables = shop({"P": "AAA"}, {"method": "tandem", "cells": 2, "max_machines": 1}, each={"capacity": 20})
    assert Tandem(Line(plant_of(tables))).attempt(8, Random(0), math.inf).cost == 10


def test_one_seed_gives_one_result():
    plant = plant_of(planted("tandem"), **{"design.max_machines": 6})
    first, again, other = (Tandem(Line(plant)).attempt(1, Random(seed), math.inf) for seed in (1, 1, 2))
    assert first == again != other
    site = Site(plant_of(planted("dynamic", periods=2)))
    first, again, other = (population.search(site, [], 5, Random(seed), math.inf) for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize("seed", range(5))
def test_the_bound_on_trips_within_cells_holds_and_is_close(seed):
    trips = np.triu(np.random.default_rng(seed).integers(0, 9, (8, 8)), 1)
    cells = np.array(list(product(range(3), repeat=8)))
    together = cells[:, :, None] == cells[:, None, :]
    most = (together * trips).sum(axis=(1, 2))[together.sum(axis=2).max(axis=1) <= 3].max()
    assert most <= most_within_cells((trips + trips.T).astype(float), 3, math.inf) <= 1.25 * most


def test_running_out_of_time_is_not_called_infeasible(monkeypatch):
    monkeypatch.setattr(Budget, "left", 0.0)
    with pytest.raises(NoPlanError, match="one may exist") as refusal:
        plan_of(shop({"P": "ABA"}, {"method": "tandem", "cells": 2, "max_machines": 1}))
    assert not refusal.value.proven
