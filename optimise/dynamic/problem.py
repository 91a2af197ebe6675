"""The dynamic design as the search sees it."""

import math
import time
from random import Random

from cellwright.optimise.annealing import Found, anneal
from cellwright.optimise.budget import Budget
from cellwright.optimise.dynamic import formulation
from cellwright.optimise.dynamic.enumeration import Enumeration, is_small
from cellwright.optimise.dynamic.site import Layout, Site
from cellwright.optimise.dynamic.walk import JointWalk, LayoutWalk
from cellwright.optimise.loosening import remedy
from cellwright.optimise.operators import rules
from cellwright.optimise.operators import walk as crews
from cellwright.optimise.operators.diagnosis import plain_cause
from cellwright.optimise.operators.problem import cost_without_cells
from cellwright.optimise.operators.workforce import Roster
from cellwright.optimise.search import Problem
from cellwright.optimise.solver import Outcome, solve

Solution = tuple[Layout, Roster | None]

HOT, COLD = 1.2, 0.2
MOVES_A_MACHINE = 100
LONGEST_SHORTLIST = 5_000


class Dynamic(Problem[Solution]):
    name = "dynamic design"

    def __init__(self, site: Site) -> None:
        self.site, self.force = site, site.workforce()
        self.every = Enumeration(site) if is_small(site) else None
        locations = len(site.locations)
        self.variables = sum(map(len, site.trips)) * locations**2
        self.variables += locations * (self.force.pairings if self.force else len(site.machines))
        self.staffing_floor = 0.0

    def floor(self, budget: Budget) -> float:
        """The cheapest layout and the cheapest roster, each as if the other did not matter."""
        if self._layout_cause():
            return math.inf
        if self.force:
            self.staffing_floor = cost_without_cells(self.force, budget, 0.1 * budget.left)
        return self.staffing_floor + (self.every.least if self.every else 0.0)

    def attempt(
        self, best: Found[Solution] | None, effort: int, rng: Random, seconds: float
    ) -> Found[Solution] | None:
        site, end = self.site, time.perf_counter() + seconds
        moves = effort * MOVES_A_MACHINE * len(site.periods) * len(site.machines)
        if self.every:
            layout = self.every.cheapest()
        elif found := anneal(LayoutWalk(site, rng), moves, seconds / 2 if self.force else seconds, HOT, COLD):
            layout = found.solution
        else:
            return None
        if not self.force:
            return self._found(layout, None)
        walk = JointWalk(LayoutWalk(site, rng, layout), crews.CrewWalk(self.force, layout, rng))
        both = anneal(walk, moves // 2, end - time.perf_counter(), crews.HOT, crews.COLD)
        return self._found(*both.solution) if both else None

    def exact(self, best: Found[Solution] | None, budget: Budget) -> tuple[Outcome, Found[Solution] | None]:
        # A layout that costs more than this cannot beat the best, however it is staffed.
        ceiling = best.cost - self.staffing_floor if best else math.inf
        shortlist = self.every.shortlist(ceiling, LONGEST_SHORTLIST) if self.every else None
        model = formulation.build(self.site, self.force, shortlist)
        if best:
            layout, roster = best.solution
            formulation.start_from(model, layout, shortlist)
            if self.force and roster:
                rules.start_from(model, self.force, roster)
        outcome = solve(model, budget, warm=bool(best))
        if not outcome.found:
            return outcome, None
        roster = rules.roster_of(model, self.force) if self.force else None
        return outcome, self._found(formulation.layout_of(model, self.site), roster)

    def why_not(self, budget: Budget) -> str:
        cause = self._layout_cause() or (self.force and plain_cause(self.force))
        cause = cause or "no layout within the cell sizes lets the workers cover the machines"
        advice = remedy(lambda give: formulation.build_loosely(self.site, self.force, give), budget)
        return f"There is no dynamic design: {cause}. {advice}"

    def _layout_cause(self) -> str | None:
        site, machines = self.site, len(self.site.machines)
        if site.cells > len(site.locations):
            return f"{site.cells} cells need as many locations, and distances names {len(site.locations)}"
        if (fewest := sum(sorted(site.fewest)[: site.cells])) > machines:
            return f"{site.cells} cells need at least {fewest} machines, and there are {machines}"
        if (most := sum(sorted(site.most)[-site.cells :])) < machines:
            return f"there are {machines} machines, and {site.cells} cells hold at most {most}"
        if self.every and self.every.least == math.inf:
            return f"no {site.cells} locations have cell sizes that add up to the {machines} machines"
        return None

    def terms(self, layout: Layout, roster: Roster | None) -> dict[str, float]:
        nobody = dict.fromkeys(("hiring", "firing", "training", "wages"), 0.0)
        return self.site.terms(layout) | (self.force.terms(roster) if self.force and roster else nobody)

    def _found(self, layout: Layout, roster: Roster | None) -> Found[Solution]:
        return Found(sum(self.terms(layout, roster).values()), (layout, roster))
