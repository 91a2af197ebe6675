"""Known answers, each limit at work, and what the stage reports."""

import numpy as np
import pytest

from cellwright.optimise.designs.families import form_cells, model
from cellwright.scenarios.errors import CellwrightWarning, InputError, NoPlanError
from cellwright.scenarios.reading import read_scenario
from cellwright.scenarios.schema.incidence import Incidence
from tests.optimise.designs.families.matrices import allowed, assignment, cells, incidence, planted, score

THREE_BLOCKS = "110000 110000 110000 001100 001100 000011"
TABLE_3 = [0, 4.5, 6.8, 8.7, 9.4, 10, 10, 9.3, 8.2, 7.1, 6]
"""Eguia et al., for the weights 0, 0.1, ..., 1."""


def sizes(design):
    return sorted(map(len, cells(design)))


def example(weight):
    return Incidence.of(read_scenario("reconfigurable", {"design.void_weight": weight}))


@pytest.mark.parametrize(("tenths", "published"), list(enumerate(TABLE_3)))
def test_each_row_of_the_papers_table_is_reached_and_proven(tenths, published):
    matrix = example(tenths / 10)
    design = form_cells(matrix)
    assert allowed(matrix, *assignment(matrix, design))
    assert score(matrix, *assignment(matrix, design)) == pytest.approx(published)
    assert (design.stage.status, design.stage.bound) == ("optimal", pytest.approx(published))


def test_the_example_gives_the_papers_cells_named_in_order_of_first_machine():
    design = form_cells(example(0.1))
    paper = {"C1": (1, 2, 8, 14), "C2": (3, 4, 13), "C3": (5, 6, 7, 11), "C4": (9, 10, 12)}
    assert {(row.machine, row.cell) for row in design.stations} == {
        (f"M{machine}", cell) for cell, machines in paper.items() for machine in machines
    }
    assert design.stage.terms == pytest.approx(
        {"voids": 27, "exceptions": 2, "efficacy": 55 / 84, "gci": 55 / 57}
    )


@pytest.mark.parametrize(
    ("limit", "expected", "efficacy"),
    [
        ({}, [1, 2, 3], 1),
        ({"max_cells": 2}, [3, 3], 12 / 18),
        ({"min_machines": 2}, [2, 2, 2], 10 / 14),
        ({"max_machines": 1}, [1] * 6, 5 / 13),
    ],
)
def test_each_limit_changes_the_cells(limit, expected, efficacy):
    design = form_cells(incidence(THREE_BLOCKS, **limit))
    assert sizes(design) == expected
    assert design.stage.objective == pytest.approx(efficacy)


@pytest.mark.parametrize("rows", ["110 110 001 000", "1100 1100 0010"])
def test_residual_cells_set_aside_a_machine_or_route_with_no_ones(rows):
    assert form_cells(incidence(rows)).stage.objective == pytest.approx(5 / 6)
    assert form_cells(incidence(rows, residual_cells=True)).stage.objective == 1


def test_exceptions_with_no_size_limit_warns_and_breaks_the_tie_by_efficacy():
    with pytest.warns(CellwrightWarning, match="design.max_machines below 6"):
        design = form_cells(incidence(THREE_BLOCKS, objective="exceptions"))
    assert (design.stage.objective, sizes(design)) == (0, [1, 2, 3])


@pytest.mark.parametrize(
    ("rows", "limits", "advice"),
    [
        (
            THREE_BLOCKS,
            {"max_cells": 2, "max_machines": 2},
            "max_cells to 3, or raise design.max_machines to 3",
        ),
        (
            THREE_BLOCKS,
            {"min_machines": 4, "max_machines": 5},
            "min_machines to 3, or raise design.max_machines to 6",
        ),
        (THREE_BLOCKS, {"min_machines": 7}, "6 machines in all.*Lower design.min_machines to 6.$"),
        ("1 1 1", {"max_machines": 2}, "residual_cells to true, or raise design.max_machines to 3"),
    ],
)
def test_limits_that_admit_no_design_name_the_smallest_relaxation(rows, limits, advice):
    with pytest.raises(NoPlanError, match=advice) as refusal:
        form_cells(incidence(rows, **limits))
    assert refusal.value.proven


@pytest.mark.parametrize(
    ("verb", "shape", "message"),
    [
        (form_cells, (3, 0), "nothing to group"),
        (form_cells, (5_001, 1), "5,001 machines and 1 routes are too many"),
        (model, (200, 200), "8,000,000 rows.*design.max_cells"),
    ],
)
def test_an_empty_or_oversized_matrix_is_refused(verb, shape, message):
    with pytest.raises(InputError, match=message):
        verb(incidence(np.zeros(shape), void_weight=0.5))


@pytest.mark.parametrize("limits", [{}, {"min_machines": 8, "max_machines": 8}])
def test_planted_cells_are_found(limits):
    rows, homes, families = planted(48, 200, cells=6, density=0.8, noise=0.03)
    matrix = incidence(rows, **limits)
    design = form_cells(matrix)
    assert len(set(zip(homes, assignment(matrix, design)[0], strict=True))) == len(cells(design)) == 6
    assert design.stage.objective >= score(matrix, homes, families)


def test_with_no_time_there_is_still_a_design_and_an_honest_bound():
    rows, homes, families = planted(60, 300, cells=6, density=0.7, noise=0.05)
    matrix = incidence(rows, {"time_limit": 1e-6}, max_machines=12)
    design = form_cells(matrix)
    assert allowed(matrix, *assignment(matrix, design))
    assert design.stage.status == "feasible"
    assert score(matrix, homes, families) <= design.stage.bound < 1


def test_the_seed_alone_decides_between_equal_designs():
    ring = np.eye(12) + np.roll(np.eye(12), 1, axis=1)

    def formed():
        return [form_cells(incidence(ring, {"search_seed": seed})).families for seed in range(4)]

    first = formed()
    assert formed() == first
    assert len(set(first)) > 1
