"""Why there is no roster, and the model in which more people and more skills can be had."""

import math

from cellwright.optimise.operators.rules import Opened, Posts, staff
from cellwright.optimise.operators.workforce import Rate, Workforce
from cellwright.optimise.search.feasibility_relaxation import Give, Limit
from cellwright.optimise.solver import Model
from cellwright.optimise.solver.algebra import family
from cellwright.scenarios.wording import counted


def plain_cause(force: Workforce) -> str | None:
    """A cause that counting alone shows, whatever the cells."""
    for s, machine in enumerate(force.machines):
        able = sum(s in who.rates for who in force.people)
        needs = f"{machine} needs {counted(force.fewest[s], 'operator')}"
        if force.fewest[s] > force.most[s]:
            return f"{needs}, and its max_workers is {force.most[s]:g}"
        if force.fewest[s] > able:
            return f"{needs}, and {able or 'nobody'} can run it"
    if force.min_employed > len(force.people):
        return f"design.min_workers is {force.min_employed}, and the workers number {len(force.people)}"
    if (places := sum(force.fewest)) > (most := sum(min(who.most, len(who.rates)) for who in force.people)):
        needed, served = counted(places, "operator"), counted(most, "machine")
        return f"the machines need {needed} in all, and the workers can serve {served}"
    return None


def staff_loosely(model: Model, force: Workforce, posts: Posts, opened: Opened, give: Give) -> None:
    """As `staff`, with recruits of every kind of worker and every skill on offer, each at a price.

    Only the periods that have open cells are modelled, so the caller can leave out repeats.
    """
    wider = force.first(1 + max((t for t, _ in opened), default=0))
    kinds = [who for who in force.people if who.number == 1]
    recruits = math.ceil(max(sum(force.fewest), force.min_employed) / max(1, len(kinds)))
    every = dict.fromkeys(force.stations, Rate(0.0, 0.0))
    wider.people = [
        who._replace(number=n + 1, rates=every) for who in kinds for n in range(who.worker.count + recruits)
    ]
    staff(model, wider, posts, opened, give)
    rows = {}
    for (p, t, c), here in model.works_in.items():
        worker, number, *_ = wider.people[p]
        if number > worker.count:
            more = give(Limit("count", worker.worker, worker.count, 1, weight=1.5))
            rows[p, t, c] = (number - worker.count) * here <= more
    model.recruits = family(rows)
    known = {who.worker.worker: who.rates for who in kinds}
    model.new_skills = family(
        {
            (p, t, s, c): serves <= give(Limit("skills", f"{name} on {force.machines[s]}", 0, 0))
            for (p, t, s, c), serves in model.serves.items()
            if s not in known[name := wider.people[p].worker.worker]
        }
    )
