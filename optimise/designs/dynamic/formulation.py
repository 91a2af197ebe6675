"""The dynamic design as a mixed-integer model on locations."""

from collections import defaultdict
from itertools import product
from random import Random

from cellwright.optimise.designs.dynamic.enumeration import Shortlist
from cellwright.optimise.designs.dynamic.site import Layout, Site
from cellwright.optimise.operators import rules
from cellwright.optimise.operators.diagnosis import staff_loosely
from cellwright.optimise.operators.workforce import Workforce
from cellwright.optimise.search.feasibility_relaxation import Give, Limit, rigid
from cellwright.optimise.solver import Model
from cellwright.optimise.solver.algebra import Terms, family, total

from pyomo.core import Binary, ConcreteModel, Objective, Var


def build(site: Site, force: Workforce | None, shortlist: Shortlist | None = None) -> Model:
    """With a shortlist, each period takes one of its arrangements, whose trips are priced already."""
    model = _cells(site, site.periods, rigid)
    costs = (listed_trips(model, site, shortlist) if shortlist else trips(model, site)) + relocation(
        model, site
    )
    if force:
        costs += rules.staff(model, force, model.stands, model.opened)
    model.cost = Objective(expr=total(costs))
    return model


def build_loosely(site: Site, force: Workforce | None, give: Give) -> Model:
    """No limit depends on the period, so one period stands for all."""
    model = _cells(site, site.periods[:1], give)
    if force:
        staff_loosely(model, force, model.stands, model.opened, give)
    start = site.dealt(Random(0)) or [machine % site.cells for machine in site.machines]
    model.stands.set_values({(t, m, at): int(start[m] == at) for t, m, at in model.stands})
    return model


def build_nearest(site: Site, force: Workforce, arrangement: tuple[int, ...]) -> Model:
    """One period that can be staffed, with as few machines as may be away from this arrangement."""
    model = _cells(site, site.periods[:1], rigid)
    rules.staff(model, force.first(1), model.stands, model.opened)
    model.cost = Objective(
        expr=total((int(at != arrangement[m]), v) for (_, m, at), v in model.stands.items())
    )
    return model


def _cells(site: Site, periods: range, give: Give) -> Model:
    model = ConcreteModel(name="dynamic")
    model.stands = Var(periods, site.machines, site.locations, domain=Binary)
    model.opened = Var(periods, site.locations, domain=Binary)
    one_location_a_machine(model)
    cell_count(model, site, give)
    cell_sizes(model, site, give)
    return model


def one_location_a_machine(model: Model) -> None:
    rows = rules.grouped(model.stands, 0, 1)
    model.one_location_a_machine = family({key: total(row) == 1 for key, row in rows.items()})


def cell_count(model: Model, site: Site, give: Give) -> None:
    # Another number of cells is a bigger step than another size.
    more, fewer = (give(Limit("design.cells", "", site.cells, sign, weight=2.5)) for sign in (1, -1))
    rows = rules.grouped(model.opened, 0)
    model.cell_count = family({key: total(row) == site.cells + more - fewer for key, row in rows.items()})


def cell_sizes(model: Model, site: Site, give: Give) -> None:
    rows = {}
    for (t, at), machines in rules.grouped(model.stands, 0, 2).items():
        size, opened, cell = total(machines), model.opened[t, at], f"cell {site.plant.sites[at]}"
        fewest, most = site.fewest[at], site.most[at]
        rows[t, at, "used"] = size >= opened
        rows[t, at, "fewest"] = size >= fewest * opened - give(Limit("min_machines", cell, fewest, -1))
        rows[t, at, "most"] = size <= most * opened + give(Limit("max_machines", cell, most, 1))
    model.cell_sizes = family(rows)
    model.open_locations = family({key: v <= model.opened[key[0], key[2]] for key, v in model.stands.items()})


def trips(model: Model, site: Site) -> Terms:
    """`between` is 1 for the two locations of a pair of machines that parts go between."""
    pairs = [(t, i, j) for t in site.periods for i, j in site.trips[t]]
    model.between = Var(
        [(*pair, a, b) for pair in pairs for a, b in product(site.locations, repeat=2)], bounds=(0, 1)
    )
    rows = {}
    for (t, i, j), a in product(pairs, site.locations):
        leaving = total((1, model.between[t, i, j, a, b]) for b in site.locations)
        arriving = total((1, model.between[t, i, j, b, a]) for b in site.locations)
        rows[t, i, j, a, "from"] = leaving == model.stands[t, i, a]
        rows[t, i, j, a, "to"] = arriving == model.stands[t, j, a]
    model.trips = family(rows)
    cell_mates(model, site, pairs)
    return [(site.trips[t][i, j] * site.fare[a][b], v) for (t, i, j, a, b), v in model.between.items()]


def cell_mates(model: Model, site: Site, pairs: list[tuple[int, int, int]]) -> None:
    """Implied: only so many of a machine's partners fit in its cell. It tightens the relaxation."""
    partners: dict[tuple[int, int], dict[int, tuple[int, int, int]]] = defaultdict(dict)
    for t, i, j in pairs:
        partners[t, i][j] = partners[t, j][i] = (t, i, j)
    model.cell_mates = family(
        {
            (t, m, a): total((1, model.between[*pair, a, a]) for pair in mates.values())
            <= (site.most[a] - 1) * model.stands[t, m, a]
            for (t, m), mates in partners.items()
            for a in site.locations
            if len(mates) >= site.most[a]
        }
    )


def listed_trips(model: Model, site: Site, shortlist: Shortlist) -> Terms:
    model.picked = Var([(t, k) for t in site.periods for k in range(len(shortlist[t]))], domain=Binary)
    having: dict[tuple[int, int, int], Terms] = defaultdict(list)
    costs = []
    for t, options in enumerate(shortlist):
        for k, (arrangement, cost) in enumerate(options.items()):
            costs.append((cost, model.picked[t, k]))
            for machine, at in enumerate(arrangement):
                having[t, machine, at].append((1, model.picked[t, k]))
    model.listed_trips = family({key: total(having[key]) == stands for key, stands in model.stands.items()})
    return costs


def relocation(model: Model, site: Site) -> Terms:
    model.arrives = Var(site.periods[1:], site.machines, site.locations, bounds=(0, 1))
    model.relocation = family(
        {
            (t, m, at): arrives >= model.stands[t, m, at] - model.stands[t - 1, m, at]
            for (t, m, at), arrives in model.arrives.items()
        }
    )
    return [(site.relocation[m], arrives) for (_, m, _), arrives in model.arrives.items()]


def start_from(model: Model, layout: Layout, shortlist: Shortlist | None) -> None:
    model.stands.set_values({(t, m, at): int(layout[t][m] == at) for t, m, at in model.stands})
    model.opened.set_values({(t, at): int(at in layout[t]) for t, at in model.opened})
    model.arrives.set_values(
        {(t, m, a): int(layout[t][m] == a != layout[t - 1][m]) for t, m, a in model.arrives}
    )
    if shortlist:
        listed = [list(options) for options in shortlist]
        model.picked.set_values({(t, k): int(listed[t][k] == layout[t]) for t, k in model.picked})
    else:
        model.between.set_values(
            {(t, i, j, a, b): int((layout[t][i], layout[t][j]) == (a, b)) for t, i, j, a, b in model.between}
        )


def layout_of(model: Model) -> Layout:
    layout: dict[int, list[int]] = defaultdict(list)
    for (t, _, at), stands in model.stands.items():
        if stands.value:
            layout[t].append(at)
    return tuple(map(tuple, layout.values()))
