"""The dynamic design as the search sees it."""

import math
import time
from random import Random

from cellwright.optimise.budget import Budget
from cellwright.optimise.designs.dynamic import formulation, population
from cellwright.optimise.designs.dynamic.bound import least_trip_cost
from cellwright.optimise.designs.dynamic.enumeration import Enumeration, is_small
from cellwright.optimise.designs.dynamic.local_search import JointSearch
from cellwright.optimise.designs.dynamic.site import Layout, Site
from cellwright.optimise.operators import local_search as crews
from cellwright.optimise.operators import rules
from cellwright.optimise.operators.diagnosis import plain_cause
from cellwright.optimise.operators.problem import Staffing, cost_without_cells
from cellwright.optimise.operators.workforce import Roster, Workforce
from cellwright.optimise.search.anneal_and_prove import Problem, affordable, prove
from cellwright.optimise.search.annealing import Found, anneal
from cellwright.optimise.search.feasibility_relaxation import remedy
from cellwright.optimise.solver import Outcome, solve
from cellwright.scenarios.wording import counted

Solution = tuple[Layout, Roster | None]

SWEEPS = 15
LONGEST_SHORTLIST = 5_000
LARGEST_PROVABLE = 6_000


class Dynamic(Problem[Solution]):
    name = "dynamic design"
    solver_share = 0.3

    def __init__(self, site: Site) -> None:
        self.site, self.force = site, site.workforce()
        self.every = Enumeration(site) if is_small(site) else None
        pairings, locations = self.force.pairings if self.force else 0, len(site.locations)
        self.whole = locations * (pairings + len(site.machines) + locations * sum(map(len, site.trips)))
        """Variables of the whole model."""
        self.provable = self.every is not None or self.whole <= LARGEST_PROVABLE
        # Where a proof is out of reach, the solver only perfects the staffing.
        self.variables = self.whole if self.provable or not pairings else pairings
        self.patience = 1 if self.every else 3
        self.staffing_floor = 0.0
        self.layouts: list[Layout] = []
        """The best after each round, operators aside."""
        self.ground = site
        """Where layouts are searched. Once operators prove scarce, it keeps to sizes that they can cover."""

    def floor(self, budget: Budget) -> float:
        """The cheapest layout and the cheapest roster, each as if the other did not matter."""
        if self._layout_cause():
            return math.inf
        if self.force:
            self.staffing_floor = cost_without_cells(self.force, budget, 0.1 * budget.left)
        layout = self.every.least if self.every else least_trip_cost(self.site, 0.05 * budget.left)
        return layout + self.staffing_floor

    def attempt(self, effort: int, rng: Random, seconds: float) -> Found[Solution] | None:
        site, end, share = self.site, time.perf_counter() + seconds, 0.5 if self.force else 1.0
        if self.every:
            self.layouts = [self.every.cheapest()]
        elif layout := population.search(self.ground, self.layouts, effort * SWEEPS, rng, share * seconds):
            self.layouts.append(layout)
        else:
            return None
        if not self.force:
            return self._found(self.layouts[-1], None)
        local_search, moves = (
            JointSearch(site, self.force, self.layouts[-1], rng),
            effort * crews.moves(self.force),
        )
        both = anneal(local_search, moves, end - time.perf_counter(), crews.HOT, crews.COLD)
        if not both and not self.every and self.ground is site:
            self._keep_to_staffable_sizes(self.force, Budget(site.plant.settings, end - time.perf_counter()))
        return self._found(*both.solution) if both else None

    def _keep_to_staffable_sizes(self, force: Workforce, budget: Budget) -> None:
        """With few operators, only some cell sizes can be covered, and single moves do not lead to them."""
        if affordable(self.whole // len(self.site.periods), budget.left):
            model = formulation.build_nearest(self.site, force, self.layouts[-1][0])
            # Any answer will do, so the gap asks for no proof.
            if solve(model, budget.portion(0.5), gap=1.0).found:
                self.ground, self.layouts = self.site.pinned(formulation.layout_of(model)[0]), []

    def exact(self, best: Found[Solution] | None, budget: Budget) -> tuple[Outcome, Found[Solution] | None]:
        if best and not self.provable:
            return Outcome("feasible", best.cost), self._restaffed(*best.solution, budget)
        if not affordable(self.whole, budget.left):
            return Outcome("out_of_time"), None
        # A layout that costs more than this cannot beat the best, however it is staffed.
        ceiling = best.cost - self.staffing_floor if best else math.inf
        shortlist = self.every.shortlist(ceiling, LONGEST_SHORTLIST) if self.every else None
        model = formulation.build(self.site, self.force, shortlist)
        if best:
            layout, roster = best.solution
            formulation.start_from(model, layout, shortlist)
            if self.force and roster:
                rules.start_from(model, self.force, roster)
        outcome = prove(model, budget, warm=bool(best))
        if not outcome.found:
            return outcome, None
        roster = rules.roster_of(model, self.force) if self.force else None
        return outcome, self._found(formulation.layout_of(model), roster)

    def _restaffed(self, layout: Layout, roster: Roster | None, budget: Budget) -> Found[Solution] | None:
        if not (self.force and roster):
            return None
        _, found = Staffing(self.force, layout).exact(Found(math.inf, roster), budget)
        return self._found(layout, found.solution) if found else None

    def why_not(self, budget: Budget) -> str:
        site, force, cause = self.site, self.force, self._layout_cause()
        posts = len(site.machines) * len(site.locations)
        if cause and force and not affordable(2 * posts * len(force.people), budget.left):
            force, cause = None, f"operators aside, {cause}"
        cause = cause or (plain_cause(force) if force else None)
        cause = cause or "no layout within the cell sizes lets the workers cover the machines"
        variables = posts * (2 * len(force.people) if force else 1)
        advice = remedy(lambda give: formulation.build_loosely(site, force, give), variables, budget)
        return f"There is no dynamic design: {cause}. {advice}"

    def _layout_cause(self) -> str | None:
        site, machines = self.site, len(self.site.machines)
        cells, plant_has = counted(site.cells, "cell"), f"the plant has {counted(machines, 'machine')}"
        if (fewest := sum(sorted(site.fewest)[: site.cells])) > machines:
            return f"{plant_has}, and {cells} must hold at least {fewest}"
        if (most := sum(sorted(site.most)[-site.cells :])) < machines:
            return f"{plant_has}, and {cells} can hold at most {most}"
        if self.every and self.every.least == math.inf:
            return f"no {site.cells} locations have cell sizes that add up to the {machines} machines"
        return None

    def terms(self, layout: Layout, roster: Roster | None) -> dict[str, float]:
        nobody = dict.fromkeys(("hiring", "firing", "training", "wages"), 0.0)
        return self.site.terms(layout) | (self.force.terms(roster) if self.force and roster else nobody)

    def _found(self, layout: Layout, roster: Roster | None) -> Found[Solution]:
        return Found(sum(self.terms(layout, roster).values()), (layout, roster))
