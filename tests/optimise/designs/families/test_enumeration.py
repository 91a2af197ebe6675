"""Search, proof, bounds and the exported model against enumeration."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from cellwright.optimise.budget import Budget
from cellwright.optimise.designs.families import form_cells, model
from cellwright.optimise.designs.families.bounds import quick_bound
from cellwright.optimise.designs.families.effort import Effort
from cellwright.optimise.designs.families.pricing import sets_above
from cellwright.optimise.designs.families.problem import Problem
from cellwright.optimise.designs.families.proof import Proof
from cellwright.optimise.designs.families.relaxation import Fees
from cellwright.optimise.solver import solve
from cellwright.scenarios.errors import NoPlanError
from tests.optimise.designs.families.matrices import allowed, assignment, designs, incidence, score

pytestmark = pytest.mark.filterwarnings("ignore::cellwright.scenarios.errors.CellwrightWarning")

OBJECTIVES = st.one_of(
    st.sampled_from([{"objective": "efficacy"}, {"objective": "exceptions"}]),
    st.builds(dict, void_weight=st.sampled_from([0.1, 0.25, 1 / 3, 0.5, 0.7071067811865, 1.0])),
)


@st.composite
def tiny(draw):
    random = np.random.default_rng(draw(st.integers(0, 10**6)))
    matrix = random.random(random.integers(1, [6, 5])) < random.uniform(0.15, 0.8)
    limits = {
        "max_cells": draw(st.none() | st.integers(1, 4)),
        "min_machines": draw(st.none() | st.integers(0, 3)),
        "max_machines": draw(st.none() | st.integers(1, 4)),
        "residual_cells": draw(st.booleans()),
    }
    return incidence(matrix, **draw(OBJECTIVES), **limits)


def worst_to_best(matrix):
    sign = 1 if matrix.objective == "efficacy" else -1
    return sorted(designs(matrix), key=lambda design: sign * score(matrix, *design))


@given(tiny())
@settings(max_examples=100)
def test_the_design_is_the_optimum_or_there_is_none(matrix):
    ranked = worst_to_best(matrix)
    if not ranked:
        with pytest.raises(NoPlanError) as refusal:
            form_cells(matrix)
        assert refusal.value.proven
        return
    design, optimum = form_cells(matrix), score(matrix, *ranked[-1])
    assert allowed(matrix, *assignment(matrix, design))
    assert score(matrix, *assignment(matrix, design)) == pytest.approx(optimum)
    assert design.stage.objective == pytest.approx(optimum)
    assert design.stage.status == "optimal"


@given(tiny())
@settings(max_examples=100)
def test_proofs_alone_climb_from_the_worst_design_and_no_bound_cuts_off_the_optimum(matrix):
    ranked = worst_to_best(matrix)
    assume(ranked)
    problem, optimum = Problem.of(matrix), score(matrix, *ranked[-1])
    better, bounds = problem.grouping(*map(np.array, ranked[0])), [quick_bound(problem)]
    while better:
        best, proof = better, Proof(problem, better, Effort(Budget(matrix.settings)))
        better = proof.attempt()
        bounds.append(problem.bound(proof.price, proof.ceiling))
    assert allowed(matrix, best.machines.tolist(), best.routes.tolist())
    assert problem.objective(best) == pytest.approx(optimum)
    assert problem.tightest(*bounds) == pytest.approx(optimum, abs=1e-6)


@given(tiny())
@settings(max_examples=30)
def test_the_exported_model_has_the_same_optimum(matrix):
    ranked = worst_to_best(matrix)
    assume(ranked)
    optimum = score(matrix, *ranked[-1])
    if matrix.objective == "efficacy":
        # At the price e / (1 + e), a design of efficacy e costs this, and only a better one costs less.
        optimum = len(matrix.ones) * (1 - optimum) / (1 + optimum)
    assert solve(model(matrix), Budget(matrix.settings)).objective == pytest.approx(optimum, abs=1e-6)


@given(st.integers(0, 10**6), st.integers(0, 4), st.integers(4, 11), st.booleans())
@settings(max_examples=60)
def test_pricing_lists_exactly_the_sets_above_the_floor(seed, smallest, largest, needs_a_route):
    random = np.random.default_rng(seed)
    problem = Problem.of(matrix := incidence(random.random((11, 15)) < random.uniform(0.1, 0.7)))
    limits = replace(
        problem.limits, min_machines=smallest, max_machines=largest, min_routes=int(needs_a_route)
    )
    fees = Fees(replace(problem, limits=limits), random.random(), random.uniform(-0.3, 1.2, 15 + 11 + 1))
    sets = np.array([s for s in product([False, True], repeat=11) if max(1, smallest) <= sum(s) <= largest])
    floor = np.quantile(fees.surplus(sets), 0.98) - 1e-6
    listed = np.concatenate(list(sets_above(fees, floor, Effort(Budget(matrix.settings)))))
    assert sorted(listed.tolist()) == sets[fees.surplus(sets) >= floor].tolist()
