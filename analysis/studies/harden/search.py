"""The search: tune the floor rules, add actions where the floor shows lateness, then trim them."""

from collections.abc import Callable, Iterable, Sequence

from cellwright.analysis.studies.harden import proposals, rules
from cellwright.analysis.studies.harden.acceptance import FEW, Acceptance
from cellwright.analysis.studies.harden.builder import CandidateBuilder
from cellwright.analysis.studies.harden.candidate import Candidate, Purse, is_cheaper
from cellwright.analysis.studies.harden.growth import Growth
from cellwright.analysis.studies.harden.race import Race, lead
from cellwright.analysis.studies.harden.screening import can_screen, screened
from cellwright.analysis.studies.harden.thrift import Thrift
from cellwright.analysis.studies.harden.work_budget import WorkBudget
from cellwright.optimise.revision.actions import Action, Rules, Sequencing
from cellwright.optimise.revision.building import Recipe
from cellwright.scenarios.schema.settings import USUAL_REPLICATIONS
from cellwright.simulate.blueprint import Blueprint

MOST_DEPTH = 320
MOST_ROUNDS = 12
# Rounds in a row that neither find a new leader nor save enough: of the nominal cost, or of what is spent.
PATIENCE, WORTH_SAVING, WORTH_TRIMMING = 2, 0.005, 0.1
# A slight extra cost, as a share of the nominal one.
SLIGHT = 0.05
WORTH_LIGHTENING = 0.02


class Search:
    def __init__(self, acceptance: Acceptance, builder: CandidateBuilder, work_budget: WorkBudget) -> None:
        self.acceptance, self.evaluator, self.builder = acceptance, acceptance.evaluator, builder
        self.nominal = self.ruled = builder.nominal
        """`ruled` is the nominal plan with the best dispatch and release rules."""
        runs = work_budget.work / self.evaluator.run_work
        self.depth = int(max(min(runs / 40, MOST_DEPTH), min(runs / 24, FEW), 1))
        """The replications that it takes to win."""
        if self.evaluator.blueprint.settings.replications:
            self.depth = min(self.depth, max(acceptance.replications, USUAL_REPLICATIONS))
        self.ways: list[Candidate] = []
        """Other ways to the target than the best, each cut down to what seemed enough."""
        self._growth = Growth(self)

    @property
    def tried(self) -> list[Candidate]:
        return [candidate for candidate in self.builder.candidates if self.evaluator.depth(candidate)]

    def made(self, recipes: Iterable[Iterable[Action]], work_budget: WorkBudget) -> list[Candidate | None]:
        return self.builder.made(recipes, work_budget, self.evaluator.last_start(work_budget))

    def best(self, purse: Purse, work_budget: WorkBudget, seeds: Sequence[Recipe] = ()) -> Candidate:
        """The nominal plan if it meets the target; the search then only maps the frontier."""
        first = [candidate for candidate in self.made(seeds, work_budget) if candidate]
        self._run_first(first, work_budget)
        if not self.evaluator.depth(self.nominal):
            return self.nominal
        holds = self._holds(work_budget.portion(0.3))
        self.acceptance.start_from(self.nominal)
        if self._is_flawless(self.nominal):
            return self.nominal
        race = Race(self.acceptance, self.nominal, purse)
        race.run(first, self.depth, work_budget.portion(0.3), "Racing plans")
        work_budget = self.worth_spending(race.leader, work_budget)
        self._tune_first(race, work_budget.portion(0.3))
        tuned = race.leader
        self.improve(race, work_budget.portion(0.4 if holds else 0.9), 1 if holds else MOST_ROUNDS)
        if not holds and race.leader is not tuned and not self.acceptance.is_met(race.leader):
            for kind in (rules.dispatches, rules.releases, rules.reroutings):
                self._tune(race, kind, work_budget)
        return self.nominal if holds else race.leader

    def improve(self, race: Race, work_budget: WorkBudget, rounds: int) -> None:
        misses, thrift = 0, Thrift(self.builder.plant, self.nominal, race, self.made, self.depth)
        compared = False
        for number in range(rounds):
            before = race.leader
            self.evaluator.run([before], self.depth, work_budget.portion(0.25), "Running the best plan")
            new = self._growth.new(
                race, work_budget.portion(0.6 if self.depth < FEW else 0.4), first=not number
            )
            if not number and self.depth >= FEW:
                # A rule that saves most in an overload, such as shortest first, may be the worst after it.
                plain = ([a for a in c.recipe if not isinstance(a, Sequencing)] for c in new)
                new = proposals.in_turn([new, [c for c in self.made(plain, work_budget) if c]])
            # Earlier candidates fell behind another leader, and under another limit.
            race.run([*self.tried, *new], self.depth, work_budget.portion(0.5), "Racing plans")
            self.prune(race, work_budget.portion(0.5))
            if not compared and (not number or race.leader is before or self.acceptance.is_met(race.leader)):
                thrift.rivals(work_budget.portion(0.6))
                compared = self.acceptance.is_met(race.leader)
            thrift.leader(work_budget.portion(0.4))
            self._confirm(race, work_budget.portion(0.3))
            misses = 0 if self._has_advanced(before, race.leader) else misses + 1
            # Where runs differ, each further round at the target is mostly another chance for luck.
            free = not is_cheaper(self.nominal.cost, race.leader.cost)
            settled = self.acceptance.is_met(race.leader) and (free or self.evaluator.is_random(race.leader))
            if (not new and misses) or misses == (1 if settled else PATIENCE):
                break
        self.ways += thrift.found
        if not self.acceptance.is_met(race.leader):
            race.run(self.tried, self.depth, work_budget, "Racing plans")

    def _confirm(self, race: Race, work_budget: WorkBudget) -> None:
        """Of many that try, the cheapest to pass is often the luckiest."""
        if self.depth > 1 and self.acceptance.is_met(race.leader):
            self.evaluator.run([race.leader], 2 * self.depth, work_budget, "Confirming the best plan")

    def prune(self, race: Race, work_budget: WorkBudget) -> None:
        """An action that helped when it was taken may since have become needless, or a hindrance."""
        pruned = None
        while race.leader is not pruned and len((pruned := race.leader).recipe) > 1:
            made = self.made(proposals.fewer(pruned.recipe), work_budget.portion(0.5))
            race.run([c for c in made if c], self.depth, work_budget, "Dropping actions")

    def _has_advanced(self, before: Candidate, leader: Candidate) -> bool:
        if leader is before or not (self.acceptance.is_met(before) and self.acceptance.is_met(leader)):
            return leader is not before
        least = max(WORTH_SAVING * self.nominal.cost, WORTH_TRIMMING * abs(before.cost - self.nominal.cost))
        simpler = len(leader.recipe) < len(before.recipe)
        return (
            simpler or before.cost - leader.cost > least or before.burden - leader.burden > WORTH_LIGHTENING
        )

    def is_safer(self, candidate: Candidate, than: Candidate) -> bool:
        if not self.evaluator.is_random(candidate) or self.evaluator.depth(candidate) < self.depth:
            return False
        gap = lead(self.evaluator, candidate, than)
        return gap.mean > gap.error and self.acceptance.is_met(candidate)

    def front(self, reference: Candidate) -> list[Candidate]:
        """In order of cost, those that no cheaper one matches. Pairing with `reference` evens out luck."""
        leads = {c: (gap := lead(self.evaluator, c, reference)).mean - gap.error for c in self.tried}
        front: list[Candidate] = []
        for candidate in sorted(leads, key=lambda c: (round(c.cost, 6), -leads[c])):
            if not front or leads[candidate] > leads[front[-1]]:
                front.append(candidate)
        return front

    def _run_first(self, others: Sequence[Candidate], work_budget: WorkBudget) -> None:
        """Where even this meets the clock, the whole search makes do with fewer replications."""
        evaluator, title, first = self.evaluator, "Running the nominal plan", [self.nominal, *others]
        if not evaluator.run(
            first, self.depth, work_budget.portion(0.06 if self.depth >= FEW else 0.5), title
        ):
            evaluator.run(first, min(self.depth, FEW), work_budget.portion(0.25), title)
            self.depth = max(len(evaluator.runs[self.nominal]), 1)

    def _holds(self, work_budget: WorkBudget) -> bool:
        """A nominal plan that comes close gets the runs that its verdict would."""
        acceptance, nominal = self.acceptance, self.nominal
        close = self.evaluator.shares(nominal).mean() >= acceptance.target
        if close and self.depth >= FEW:
            self.evaluator.run(
                [nominal],
                2 * max(acceptance.replications, self.depth),
                work_budget,
                "Running the nominal plan",
            )
        return acceptance.holds(nominal)

    def worth_spending(self, leader: Candidate, work_budget: WorkBudget) -> WorkBudget:
        """Where each trial takes seconds, little is staked on bettering a cure that costs next to nothing."""
        slight = leader is not self.nominal and leader.cost <= (1 + SLIGHT) * self.nominal.cost
        if self.depth < FEW and slight and self.evaluator.depth(leader) and self.acceptance.is_met(leader):
            return work_budget.portion(0.25)
        return work_budget

    def _is_flawless(self, candidate: Candidate) -> bool:
        return bool((self.evaluator.shares(candidate) == 1).all())

    def _tune_first(self, race: Race, work_budget: WorkBudget) -> None:
        if self.depth < FEW and can_screen(self.evaluator, race.leader):
            blueprint = self.evaluator.blueprint
            ways = proposals.in_turn([rules.dispatches(blueprint), rules.reroutings(blueprint)])
            best = screened(
                self.evaluator, race.leader, self._with(race, ways, work_budget), work_budget.portion(0.4)
            )
            race.run(best, self.depth, work_budget, "Racing floor rules")
        else:
            self._tune(race, rules.dispatches, work_budget.portion(0.6))
            self._tune(race, rules.releases, work_budget.portion(0.5))
            if race.leader.control.release != self.nominal.control.release:
                self._tune(race, rules.dispatches, work_budget.portion(0.5))
            self._tune(race, rules.reroutings, work_budget)
        sequencing = (action for action in race.leader.recipe if isinstance(action, Sequencing))
        self.ruled = self.made([sequencing], work_budget)[0] or self.nominal

    def _tune(self, race: Race, kind: Callable[[Blueprint], list[Rules]], work_budget: WorkBudget) -> None:
        """Rules differ more than plans do, so fewer replications tell them apart."""
        if not self._is_flawless(race.leader):
            entrants = self._with(race, kind(self.evaluator.blueprint), work_budget)
            race.run(entrants, min(self.depth, max(self.depth // 2, 32)), work_budget, "Racing floor rules")

    def _with(self, race: Race, ways: Iterable[Rules], work_budget: WorkBudget) -> list[Candidate]:
        made = self.made(((*race.leader.recipe, way) for way in ways), work_budget)
        return list(dict.fromkeys(c for c in made if c and c is not race.leader))
