"""The staffing rules, as one block that serves a fixed design and the dynamic design alike."""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from cellwright.optimise.operators.workforce import AWAY, Roster, Workforce
from cellwright.optimise.search.feasibility_relaxation import Give, Limit, rigid
from cellwright.optimise.solver import Model
from cellwright.optimise.solver.algebra import Terms, family, total

from pyomo.core import Binary, Var

Posts = Mapping[tuple[int, int, int], Any]
"""(period, station, cell) -> 1 if the station stands there, or the variable that says whether it does."""
Opened = Mapping[tuple[int, int], Any]
"""(period, cell) -> likewise, whether the cell is open."""


def staff(model: Model, force: Workforce, posts: Posts, opened: Opened, give: Give = rigid) -> Terms:
    """Add the operators to a model, and return their cost."""
    people = list(enumerate(force.people))
    homes = [(p, t, c) for p, who in people for t, c in opened if who.may_work_in(c)]
    pairs = [(p, t, s, c) for p, who in people for t, s, c in posts if s in who.rates and who.may_work_in(c)]
    model.works_in = Var(homes, domain=Binary)
    model.serves = Var(pairs, domain=Binary)
    one_cell_a_worker(model, opened)
    machines_a_worker(model, force, give)
    workers_a_machine(model, force, posts, give)
    head_counts(model, force, give)
    wages = [
        (force.people[p].rates[s].wage * force.workloads[t][s], v) for (p, t, s, _), v in model.serves.items()
    ]
    return hiring_and_firing(model, force) + training(model, force) + wages


def grouped(variable: Any, *positions: int) -> dict[tuple[int, ...], Terms]:
    """A variable's members, gathered by some positions of their index."""
    groups: dict[tuple[int, ...], Terms] = defaultdict(list)
    for index, member in variable.items():
        groups[tuple(index[position] for position in positions)].append((1, member))
    return groups


def one_cell_a_worker(model: Model, opened: Opened) -> None:
    model.one_cell_a_worker = family(
        {key: total(row) <= 1 for key, row in grouped(model.works_in, 0, 1).items()}
    )
    model.open_cells_only = family({(p, t, c): v <= opened[t, c] for (p, t, c), v in model.works_in.items()})
    model.own_cell_only = family(
        {(p, t, s, c): v <= model.works_in[p, t, c] for (p, t, s, c), v in model.serves.items()}
    )


def machines_a_worker(model: Model, force: Workforce, give: Give) -> None:
    rows, duties = {}, grouped(model.serves, 0, 1, 3)
    for (p, t, c), here in model.works_in.items():
        who, served = force.people[p], total(duties[p, t, c])
        if who.fewest:
            fewer = give(Limit("min_machines", who.worker.worker, who.fewest, -1))
            rows[p, t, c, "fewest"] = served >= who.fewest * here - fewer
        if who.most < len(duties[p, t, c]):
            more = give(Limit("max_machines", who.worker.worker, who.most, 1))
            rows[p, t, c, "most"] = served <= who.most * here + more
    model.machines_a_worker = family(rows)


def workers_a_machine(model: Model, force: Workforce, posts: Posts, give: Give) -> None:
    rows, crews = {}, grouped(model.serves, 1, 2, 3)
    for (t, s, c), there in posts.items():
        machine, crew = force.machines[s], crews[t, s, c]
        if fewest := force.fewest[s]:
            # Leaving a machine short-handed is the last resort.
            fewer = give(Limit("min_workers", machine, fewest, -1, weight=4))
            rows[t, s, c, "fewest"] = total(crew) >= fewest * there - fewer
        if (most := force.most[s]) < len(crew):
            more = give(Limit("max_workers", machine, int(most), 1))
            rows[t, s, c, "most"] = total(crew) <= most * there + more
    model.workers_a_machine = family(rows)
    model.machine_present = family(
        {key: v <= posts[key[1:]] for key, v in model.serves.items() if not isinstance(posts[key[1:]], int)}
    )


def head_counts(model: Model, force: Workforce, give: Give) -> None:
    rows, employed = {}, grouped(model.works_in, 1)
    for t in force.periods if force.min_employed else ():
        fewer = give(Limit("design.min_workers", "", force.min_employed, -1))
        rows[t, AWAY] = total(employed[t,]) >= force.min_employed - fewer
    for (t, c), heads in grouped(model.works_in, 1, 2).items():
        if (room := force.room[c]) < math.inf:
            rows[t, c] = total(heads) <= room + give(
                Limit("max_workers", f"cell {force.cells[c]}", int(room), 1)
            )
    model.head_counts = family(rows)


def hiring_and_firing(model: Model, force: Workforce) -> Terms:
    keys = [(p, t) for p in range(len(force.people)) for t in force.periods]
    model.hired, model.fired = Var(keys, bounds=(0, 1)), Var(keys, bounds=(0, 1))
    rows, costs, employed = {}, [], grouped(model.works_in, 0, 1)
    for p, t in keys:
        worker = force.people[p].worker
        before = total(employed[p, t - 1]) if t else int(worker.employed)
        rows[p, t] = model.hired[p, t] - model.fired[p, t] == total(employed[p, t]) - before
        costs += [(worker.hire_cost, model.hired[p, t]), (worker.fire_cost, model.fired[p, t])]
    model.hiring_and_firing = family(rows)
    return costs


def training(model: Model, force: Workforce) -> Terms:
    prices = {
        (p, force.machines[s]): rate.training
        for p, who in enumerate(force.people)
        for s, rate in who.rates.items()
        if rate.training
    }
    model.trained = Var(list(prices), bounds=(0, 1))
    model.training = family(
        {
            (p, t, s): total(row) <= model.trained[p, force.machines[s]]
            for (p, t, s), row in grouped(model.serves, 0, 1, 2).items()
            if (p, force.machines[s]) in prices
        }
    )
    return [(price, model.trained[key]) for key, price in prices.items()]


def start_from(model: Model, force: Workforce, roster: Roster) -> None:
    homes, duties = roster
    model.works_in.set_values({(p, t, c): int(homes[t][p] == c) for p, t, c in model.works_in})
    model.serves.set_values(
        {(p, t, s, c): int(homes[t][p] == c and s in duties[t][p]) for p, t, s, c in model.serves}
    )
    known = {(p, force.machines[s]) for row in duties for p, stations in enumerate(row) for s in stations}
    model.trained.set_values({key: int(key in known) for key in model.trained})
    for p, t in model.hired:
        change = (homes[t][p] != AWAY) - (homes[t - 1][p] != AWAY if t else force.people[p].worker.employed)
        model.hired[p, t].value, model.fired[p, t].value = max(change, 0), max(-change, 0)


def roster_of(model: Model, force: Workforce) -> Roster:
    homes = {(t, p): c for (p, t, c), here in model.works_in.items() if here.value}
    duties = defaultdict(list)
    for (p, t, s, _), serves in model.serves.items():
        if serves.value:
            duties[t, p].append(s)
    people = range(len(force.people))
    return Roster(
        tuple(tuple(homes.get((t, p), AWAY) for p in people) for t in force.periods),
        tuple(tuple(tuple(duties[t, p]) for p in people) for t in force.periods),
    )
