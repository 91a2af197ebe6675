"""The search: tune the floor rules, then revise the plan, round by round, where the floor shows it late."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from cellwright.analysis.studies.harden import moves, rules
from cellwright.analysis.studies.harden.acceptance import Acceptance
from cellwright.analysis.studies.harden.evaluator import Candidate, Evaluator
from cellwright.analysis.studies.harden.race import Race, is_cheaper, lead
from cellwright.analysis.studies.harden.work_budget import Deadline, WorkBudget, solve_work
from cellwright.optimise.revision import AddCopies, MountSpares, Move, revised
from cellwright.scenarios.results.plan import Control, Plan
from cellwright.scenarios.schema.scenario import Scenario
from cellwright.simulate.blueprint import Blueprint

FEW, MOST_DEPTH = 8, 320
MOST_ROUNDS = 8
# Rounds in a row without a new leader, and the share of the nominal cost that a round should save.
PATIENCE, WORTH_SAVING = 2, 0.005
# What to spend, as shares of the extra cost that is allowed, or of the leader's once it meets the target.
FIRST_SPENDING: Sequence[float] = (1.0, 0.5, 0.2, 0.0)
MORE_SPENDING = (1.0, 1.0, 1.0, 0.7)
LESS_SPENDING = (0.8, 0.55, 0.3)


@dataclass(frozen=True)
class Workshop:
    """What the revisions of one round share."""

    scenario: Scenario
    nominal: Plan
    deadline: Deadline


def revise(workshop: Workshop, item: tuple[Plan, Move]) -> tuple[Plan | None, bool]:
    """The revised plan, if there is one, and whether the clock had a say in it."""
    clock = Deadline(min(workshop.deadline.left, workshop.scenario.settings.harden.time_limit / 4))
    seconds = clock.left
    plan = revised(workshop.scenario, workshop.nominal, *item, seconds) if seconds else None
    return plan, clock.left <= seconds / 4


class Search:
    def __init__(self, evaluator: Evaluator, nominal: Plan, work_budget: WorkBudget) -> None:
        self.evaluator, self.acceptance = evaluator, Acceptance(evaluator)
        self.candidates: dict[Hashable, Candidate] = {}
        self.nominal = self.candidate(nominal, rules.stated(evaluator.scenario.settings.simulation))
        self.ruled = self.nominal
        """The nominal plan with the best dispatch and release rules."""
        runs = work_budget.work / evaluator.run_work
        self.depth = int(max(min(runs / 40, MOST_DEPTH), min(runs / 12, FEW), 1))
        """The replications that it takes to win."""
        self._turn = 0

    def candidate(self, plan: Plan, control: Control) -> Candidate:
        """The same decisions are the same candidate, however they were come by."""
        made = frozenset((r.period, r.part, r.route, round(r.quantity, 4)) for r in plan.production)
        copies = frozenset((r.machine, r.cell, r.count) for r in plan.stations)
        key = (made, copies, frozenset(plan.tooling), frozenset(plan.staffing), plan.steps, control)
        return self.candidates.setdefault(key, Candidate(plan, control))

    def best(self, cost_limit: float, work_budget: WorkBudget) -> Candidate:
        """The nominal plan if it meets the target; the search then only maps the frontier."""
        self._run_nominal(work_budget)
        if not self.evaluator.depth(self.nominal) or self._is_flawless(self.nominal):
            return self.nominal
        holds = self.acceptance.is_met(self.nominal)
        race = Race(self.acceptance, self.nominal, cost_limit)
        for_rules = work_budget.portion(0.35)
        self._tune(race, rules.dispatches, for_rules.portion(0.6))
        self._tune(race, rules.releases, for_rules.portion(0.5))
        if race.leader.control.release != self.nominal.control.release:
            self._tune(race, rules.dispatches, for_rules.portion(0.5))
        self.ruled = race.leader
        self._tune(race, rules.reroutings, for_rules)
        tuned = race.leader
        self.improve(race, work_budget.portion(0.85), 1 if holds else MOST_ROUNDS)
        if race.leader is not tuned and not self.acceptance.is_met(race.leader):
            for kind in (rules.dispatches, rules.releases, rules.reroutings):
                self._tune(race, kind, work_budget)
        return self.nominal if holds else race.leader

    def improve(self, race: Race, work_budget: WorkBudget, rounds: int) -> None:
        misses = 0
        for number in range(rounds):
            before = race.leader
            self.evaluator.run(
                [before], self.depth, work_budget.portion(0.25), "Running the best plan so far"
            )
            revised = self._revised(self._proposals(race, first=not number), work_budget.portion(0.6))
            # Earlier candidates fell behind another leader, and under another limit.
            known = [c for c in self.candidates.values() if self.evaluator.depth(c)]
            race.run(
                list(dict.fromkeys(known + revised)), self.depth, work_budget.portion(0.7), "Racing plans"
            )
            if self.acceptance.is_met(race.leader):
                # Of many that try, the cheapest to pass is often the luckiest.
                self.evaluator.run(
                    [race.leader], 2 * self.depth, work_budget.portion(0.4), "Confirming the best plan"
                )
            misses = misses + 1 if race.leader is before else 0
            if not revised or misses == PATIENCE or self._is_settled(before, race.leader):
                return

    def _is_settled(self, before: Candidate, leader: Candidate) -> bool:
        """The leader meets the target, and next to nothing is left to save or was saved this round."""
        least = self.nominal.cost
        stalled = self.acceptance.is_met(before) and before.cost - leader.cost <= WORTH_SAVING * least
        return self.acceptance.is_met(leader) and (stalled or not is_cheaper(least, leader.cost))

    def front(self, reference: Candidate) -> list[Candidate]:
        """In order of cost, those that no cheaper one matches. Pairing with `reference` evens out luck."""
        tried = [c for c in self.candidates.values() if self.evaluator.depth(c)]
        leads = {c: (gap := lead(self.evaluator, c, reference)).mean - gap.error for c in tried}
        front: list[Candidate] = []
        for candidate in sorted(tried, key=lambda c: (round(c.cost, 6), -leads[c])):
            if not front or leads[candidate] > leads[front[-1]]:
                front.append(candidate)
        return front

    def _run_nominal(self, work_budget: WorkBudget) -> None:
        """Where even this meets the clock, the whole search makes do with fewer replications."""
        evaluator, title = self.evaluator, "Running the nominal plan"
        if not evaluator.run([self.nominal], self.depth, work_budget.portion(0.06), title):
            evaluator.run([self.nominal], min(self.depth, FEW), work_budget.portion(0.25), title)
            self.depth = max(len(evaluator.runs[self.nominal]), 1)

    def _is_flawless(self, candidate: Candidate) -> bool:
        return bool((self.evaluator.shares(candidate) == 1).all())

    def _tune(
        self, race: Race, kind: Callable[[Control, Blueprint], list[Control]], work_budget: WorkBudget
    ) -> None:
        """Rules differ more than plans do, so fewer replications tell them apart."""
        leader = race.leader
        if not self._is_flawless(leader):
            entrants = [
                self.candidate(leader.plan, way) for way in kind(leader.control, self.evaluator.blueprint)
            ]
            race.run(entrants, min(self.depth, max(self.depth // 2, 32)), work_budget, "Racing floor rules")

    def _proposals(self, race: Race, first: bool) -> list[tuple[Candidate, Move]]:
        leader, least = race.leader, self.nominal.cost
        parents, spending, most = [leader], FIRST_SPENDING if first else MORE_SPENDING, race.cost_limit
        if not first and self.acceptance.is_met(leader):
            spending, most = LESS_SPENDING, leader.cost
            parents += [c for c in self.front(leader) if is_cheaper(c.cost, leader.cost)][-1:]
        limits = [least + share * (most - least) for share in spending]
        offers = []
        for parent in parents:
            seen = moves.lateness_of(parent.plan, self.evaluator.runs[parent])
            if seen.of_parts:
                found = moves.proposed(self.evaluator.blueprint.plant, parent, seen, limits, self._turn)
                offers.append([(parent, move) for move in found])
                limits = limits[:1]
        self._turn += len(spending)
        return [offer for group in zip_longest(*offers) for offer in group if offer]

    def _revised(
        self, proposals: Sequence[tuple[Candidate, Move]], work_budget: WorkBudget
    ) -> list[Candidate]:
        """The new candidates from those proposals that the work budget covers."""
        scenario, taken = self.evaluator.scenario, []
        solving = min(solve_work(self.nominal.plan), scenario.settings.harden.time_limit / 8)
        for parent, move in proposals:
            work = self.evaluator.run_work if isinstance(move, MountSpares | AddCopies) else solving
            if work <= work_budget.work:
                work_budget.spend(work)
                taken.append((parent, move))
        workshop = Workshop(scenario, self.nominal.plan, self.evaluator.last_start(work_budget))
        items = [(parent.plan, move) for parent, move in taken]
        revised = []
        for (parent, _), (plan, hurried) in zip(
            taken, self.evaluator.pool.map(revise, workshop, items, "Revising the plan"), strict=True
        ):
            if hurried:
                work_budget.run_out()
            if plan:
                revised.append(self.candidate(plan, parent.control))
        return [candidate for candidate in revised if not self.evaluator.depth(candidate)]
