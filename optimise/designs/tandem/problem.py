"""The tandem design as the search sees it."""

import math
from random import Random

from cellwright.optimise.budget import Budget
from cellwright.optimise.designs.tandem import formulation
from cellwright.optimise.designs.tandem.line import Line, Paths
from cellwright.optimise.designs.tandem.local_search import TandemSearch
from cellwright.optimise.search.anneal_and_prove import Problem, prove
from cellwright.optimise.search.annealing import Found, anneal
from cellwright.optimise.search.feasibility_relaxation import remedy
from cellwright.optimise.solver import Outcome

HOT, COLD = 0.9, 0.1
MOVES_A_STATION = 100


class Tandem(Problem[Paths]):
    name = "tandem design"
    solver_share = 0.1

    def __init__(self, line: Line) -> None:
        self.line = line
        cells = len(line.cells)
        self.variables = sum(len(job.steps) * cells * (cells + 2) // 2 for job in line.jobs)
        self.patience = 1 if self.variables <= 1_000 else 3

    def floor(self, budget: Budget) -> float:
        """The copies that the work needs however it is split, and fillers for cells that are still short."""
        line, needed = self.line, sum(self.line.needed)
        if needed > sum(line.most):
            return math.inf
        fillers = max(0, sum(line.fewest) - needed)
        return fillers * min(line.prices) + sum(p * n for p, n in zip(line.prices, line.needed, strict=True))

    def attempt(self, effort: int, rng: Random, seconds: float) -> Found[Paths] | None:
        if not self.line.jobs:
            return self._found(())
        line = self.line
        # A long line with little work leaves most of its stations out of reach.
        stations = min(len(line.machines) * len(line.cells), 4 * sum(len(job.steps) for job in line.jobs))
        return anneal(TandemSearch(line, rng), effort * MOVES_A_STATION * stations, seconds, HOT, COLD)

    def exact(self, best: Found[Paths] | None, budget: Budget) -> tuple[Outcome, Found[Paths] | None]:
        model = formulation.build(self.line)
        if best:
            formulation.start_from(model, self.line, best.solution)
        outcome = prove(model, budget, warm=bool(best))
        return outcome, self._found(formulation.paths_of(model, self.line)) if outcome.found else None

    def why_not(self, budget: Budget) -> str:
        line, needed = self.line, sum(self.line.needed)
        if needed > sum(line.most):
            cause = f"the work needs at least {needed} machine copies, and the cells hold {sum(line.most):g}"
        else:
            cause = "the cells cannot hold the copies that are needed when parts only move downstream"
        advice = remedy(lambda give: formulation.build_loosely(line, give), self.variables, budget)
        return f"There is no tandem design: {cause}. {advice}"

    def _found(self, paths: Paths) -> Found[Paths]:
        return Found(sum(self.line.terms(paths).values()), paths)
