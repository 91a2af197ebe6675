"""The tandem design as a mixed-integer model: each job is one unit of flow down the line."""

import math
from collections import defaultdict
from itertools import combinations_with_replacement, pairwise

from cellwright.optimise.designs.tandem.line import Line, Paths
from cellwright.optimise.search.feasibility_relaxation import Give, Limit, rigid
from cellwright.optimise.solver import Model
from cellwright.optimise.solver.algebra import Terms, family, total

from pyomo.core import Binary, ConcreteModel, NonNegativeIntegers, Objective, Var


def build(line: Line, give: Give = rigid) -> Model:
    model = ConcreteModel(name="tandem")
    steps = [(j, s) for j, job in enumerate(line.jobs) for s in range(len(job.steps))]
    legs = list(combinations_with_replacement(line.cells, 2))
    model.copies = Var(range(len(line.machines)), line.cells, domain=NonNegativeIntegers)
    model.done_in = Var([(j, s, c) for j, s in steps for c in line.cells], domain=Binary)
    # Only legs that stay or go downstream exist.
    model.carried = Var([(j, s, *leg) for j, s in steps if s for leg in legs], bounds=(0, 1))
    for rule in (one_cell_a_step, one_way_flow, machine_present, enough_copies):
        rule(model, line)
    cell_sizes(model, line, give)
    machines = [(line.prices[m], copies) for (m, _), copies in model.copies.items()]
    moves = [(line.jobs[j].weight * line.distance[a][b], leg) for (j, _, a, b), leg in model.carried.items()]
    model.cost = Objective(expr=total(machines + moves))
    return model


def build_loosely(line: Line, give: Give) -> Model:
    """It starts from all the work in the roomiest cell, which needs no duplicate."""
    model, roomiest = build(line, give), line.most.index(max(line.most))
    start_from(model, line, tuple((roomiest,) * len(job.steps) for job in line.jobs))
    return model


def one_cell_a_step(model: Model, line: Line) -> None:
    """The flow carries this on from the first step."""
    model.one_cell_a_step = family(
        {j: total((1, model.done_in[j, 0, c]) for c in line.cells) == 1 for j in range(len(line.jobs))}
    )


def one_way_flow(model: Model, line: Line) -> None:
    rows = {}
    for (j, s, c), here in model.done_in.items():
        if s:
            leaving = total((1, model.carried[j, s, c, to]) for to in line.cells[c:])
            rows[j, s, c, "from"] = leaving == model.done_in[j, s - 1, c]
            rows[j, s, c, "to"] = total((1, model.carried[j, s, a, c]) for a in line.cells[: c + 1]) == here
    model.one_way_flow = family(rows)


def machine_present(model: Model, line: Line) -> None:
    model.machine_present = family(
        {
            (j, s, c): here <= model.copies[line.jobs[j].machines[s], c]
            for (j, s, c), here in model.done_in.items()
        }
    )


def enough_copies(model: Model, line: Line) -> None:
    work: dict[tuple[int, int, int], Terms] = defaultdict(list)
    for (j, s, c), here in model.done_in.items():
        for t, share in enumerate(line.jobs[j].shares[s]):
            # One copy could do all the work of some machines.
            if share and line.needed[machine := line.jobs[j].machines[s]] > 1:
                work[machine, c, t].append((share, here))
    model.enough_copies = family({key: total(work[key]) <= model.copies[key[:2]] for key in work})
    # Implied, but the relaxation cannot round the total up for itself.
    model.enough_copies_in_all = family(
        {m: total((1, model.copies[m, c]) for c in line.cells) >= n for m, n in enumerate(line.needed) if n}
    )


def cell_sizes(model: Model, line: Line, give: Give) -> None:
    rows = {}
    for c, name in enumerate(line.plant.sites):
        size = total((1, model.copies[m, c]) for m in range(len(line.machines)))
        rows[c, "fewest"] = size >= line.fewest[c]
        if (most := line.most[c]) < math.inf:
            rows[c, "most"] = size <= most + give(Limit("max_machines", f"cell {name}", int(most), 1))
    model.cell_sizes = family(rows)


def start_from(model: Model, line: Line, paths: Paths) -> None:
    copies, legs = line.copies(paths), [list(pairwise(path)) for path in paths]
    model.copies.set_values({(m, c): copies[m][c] for m, c in model.copies})
    model.done_in.set_values({(j, s, c): int(paths[j][s] == c) for j, s, c in model.done_in})
    model.carried.set_values({(j, s, a, b): int(legs[j][s - 1] == (a, b)) for j, s, a, b in model.carried})


def paths_of(model: Model, line: Line) -> Paths:
    return tuple(
        tuple(c for s in range(len(job.steps)) for c in line.cells if model.done_in[j, s, c].value > 0.5)
        for j, job in enumerate(line.jobs)
    )
