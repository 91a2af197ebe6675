"""Recipes become candidates: each plan is built once, and on as many cores as there are."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass

from cellwright.analysis.pool import Pool
from cellwright.analysis.studies.harden import rules
from cellwright.analysis.studies.harden.candidate import Candidate
from cellwright.analysis.studies.harden.work_budget import Deadline, WorkBudget, build_work, solve_work
from cellwright.optimise.revision.actions import Action, Rules
from cellwright.optimise.revision.building import ON_JOBS, Move, Recipe, recipe_of, revised, solved
from cellwright.optimise.revision.timing import BuildAhead
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.scenario import Scenario


@dataclass(frozen=True)
class BuildInputs:
    """What the plans of one batch share."""

    scenario: Scenario
    nominal: Plan
    deadline: Deadline
    checked: bool = True


def build(inputs: BuildInputs, recipe: Recipe) -> tuple[Plan | None, bool]:
    """The plan, if there is one, and whether the clock had a say in it."""
    if not inputs.deadline.left:
        return None, True
    return revised(inputs.scenario, inputs.nominal, recipe, inputs.checked), False


def solve(inputs: BuildInputs, item: tuple[Plan, Move]) -> tuple[Plan | None, bool]:
    clock = Deadline(min(inputs.deadline.left, inputs.scenario.settings.harden.time_limit / 4))
    seconds = clock.left
    plan = solved(inputs.scenario, *item, seconds) if seconds else None
    return plan, clock.left <= seconds / 4


class CandidateBuilder:
    def __init__(self, scenario: Scenario, nominal: Plan, pool: Pool) -> None:
        self.scenario, self.plant, self.pool = scenario, Plant(scenario), pool
        self._control = rules.stated(scenario.settings.simulation)
        self._plans: dict[tuple[Recipe, bool], Plan | None] = {((), True): nominal, ((), False): nominal}
        self._known: dict[Hashable, Candidate] = {}
        self._made: dict[tuple[Recipe, bool], Candidate] = {}
        self.nominal = self._candidate(nominal, (), checked=True)

    @property
    def candidates(self) -> list[Candidate]:
        """All that pass the check."""
        return list(dict.fromkeys(c for (_, checked), c in self._made.items() if checked))

    def made(
        self,
        wanted: Iterable[Iterable[Action]],
        work_budget: WorkBudget,
        deadline: Deadline,
        checked: bool = True,
    ) -> list[Candidate | None]:
        """None for a recipe that the scenario forbids, or that the work budget no longer covers."""
        recipes, work = [recipe_of(actions) for actions in wanted], build_work(self.nominal.plan)
        new = [edits for edits in dict.fromkeys(map(_edits, recipes)) if (edits, checked) not in self._plans]
        new = new[: int(work_budget.work / work)]
        work_budget.spend(work * len(new))
        inputs = BuildInputs(self.scenario, self.nominal.plan, deadline, checked)
        built = self.pool.map(build, inputs, new, "Revising the plan") if new else []
        for edits, (plan, hurried) in zip(new, built, strict=True):
            if hurried:
                work_budget.run_out()
            else:
                self._plans[edits, checked] = plan
        plans = (self._plans.get((_edits(recipe), checked)) for recipe in recipes)
        return [
            self._candidate(plan, own, checked) if plan else None
            for plan, own in zip(plans, recipes, strict=True)
        ]

    def solved(
        self, moves: Sequence[tuple[Candidate, Move]], work_budget: WorkBudget, deadline: Deadline
    ) -> list[Recipe]:
        """Each parent's recipe with what its move found, for the moves that the work budget covers."""
        work = min(solve_work(self.nominal.plan), self.scenario.settings.harden.time_limit / 8)
        moves = moves[: int(work_budget.work / work)]
        if moves and deadline.left < work:
            work_budget.run_out()
            return []
        work_budget.spend(work * len(moves))
        # The models know neither jobs nor a build-ahead other than their own.
        bases = [
            [a for a in parent.recipe if not isinstance(a, (BuildAhead, *ON_JOBS))] for parent, _ in moves
        ]
        made = self.made(bases, work_budget, deadline)
        taken = [(base, parent, move) for base, (parent, move) in zip(made, moves, strict=True) if base]
        inputs, items = (
            BuildInputs(self.scenario, self.nominal.plan, deadline),
            [(b.plan, m) for b, _, m in taken],
        )
        found, recipes = self.pool.map(solve, inputs, items, "Planning again") if items else [], []
        for (_, parent, move), (plan, hurried) in zip(taken, found, strict=True):
            if hurried:
                work_budget.run_out()
            if plan:
                kept = (action for action in parent.recipe if not isinstance(action, BuildAhead))
                recipes.append(recipe_of([*kept, move.GIVES(plan)]))
        return recipes

    def _candidate(self, plan: Plan, recipe: Recipe, checked: bool) -> Candidate:
        """The same decisions are the same candidate, unless fewer actions give them."""
        if (recipe, checked) not in self._made:
            plan = plan.model_copy(update={"control": self._control})
            taken = list(recipe)
            for action in (action for action in recipe if isinstance(action, Rules)):
                before, plan = plan.control, action.applied(self.plant, plan)
                if plan.control == before:
                    taken.remove(action)
            known = self._known.get(key := (_decisions(plan), checked))
            if known is None or len(taken) < len(known.recipe):
                known = self._known[key] = Candidate.of(self.plant, plan, tuple(taken))
            self._made[recipe, checked] = known
        return self._made[recipe, checked]


def _edits(recipe: Recipe) -> Recipe:
    return tuple(action for action in recipe if not isinstance(action, Rules))


def _decisions(plan: Plan) -> Hashable:
    made = frozenset((r.period, r.part, r.route, round(r.quantity, 4)) for r in plan.production)
    copies = frozenset((r.machine, r.cell, r.count) for r in plan.stations)
    jobs = tuple((r.part, r.quantity, r.batch, r.release, r.priority) for r in plan.jobs)
    rows = (plan.tooling, plan.staffing, plan.overtime, plan.purchases, plan.extra_shifts)
    return made, copies, jobs, plan.steps, plan.control, *map(frozenset, rows)
