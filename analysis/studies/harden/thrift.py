"""The cheapest way to the target, sought from above: plans that have more than enough are cut down.

Adding one action at a time misses levers that work only together, such as a machine and its operator. It
also passes over a lever of which the first offer was too dear, though a little would do.
"""

from collections.abc import Callable, Iterable, Sequence

from cellwright.analysis.studies.harden import proposals
from cellwright.analysis.studies.harden.candidate import Candidate, is_cheaper
from cellwright.analysis.studies.harden.diagnosis import diagnose
from cellwright.analysis.studies.harden.race import Race, first_look, lead
from cellwright.analysis.studies.harden.shrinking import MOST_STEPS, Piece, Shrinker, parts, things, wholes
from cellwright.analysis.studies.harden.work_budget import WorkBudget, build_work
from cellwright.optimise.revision.actions import Sequencing
from cellwright.optimise.revision.building import Recipe
from cellwright.scenarios.schema.plant import Plant

Maker = Callable[[Iterable[Recipe], WorkBudget], list[Candidate | None]]

TITLE = "Cutting the cost"
FEWEST_TRIALS = 4
# A rival is trimmed part by part if it takes no more than so many times the leader's money.
WITHIN_REACH = 2.0


class Thrift:
    def __init__(self, plant: Plant, nominal: Candidate, race: Race, made: Maker, depth: int) -> None:
        self.plant, self.nominal, self.race, self.made, self.depth = plant, nominal, race, made, depth
        self.acceptance, self.evaluator = race.acceptance, race.evaluator
        self.found: list[Candidate] = []
        """Each way to the target, cut down."""
        self._started: set[Recipe] = set()
        self._finished = nominal

    def rivals(self, work_budget: WorkBudget) -> None:
        leader, met = self.race.leader, self.acceptance.is_met(self.race.leader)
        if not self._is_worthwhile(work_budget) or (met and not is_cheaper(self.nominal.cost, leader.cost)):
            return
        # The leader may have spent the money on the wrong thing, so it is added to only the second time.
        in_place = met or not self._started
        if not (
            seen := diagnose(self.evaluator, self.nominal if in_place else leader, work_budget.portion(0.2))
        ):
            return
        starts = proposals.ample(seen, leader.recipe, self.race.purse.dearest_purchase(seen.plant), in_place)
        starts = [leader.recipe, *starts] if met else starts
        for number, start in enumerate(starts):
            portion = work_budget.portion(2 / (len(starts) - number + 1))
            if start not in self._started and self._is_worthwhile(portion):
                self._started.add(start)
                self._cut_down(
                    self._best_ruled(start, portion), portion, not self.evaluator.is_random(leader)
                )

    def leader(self, work_budget: WorkBudget) -> None:
        leader = self.race.leader
        if (
            self.acceptance.is_met(leader)
            and leader is not self._finished
            and self._is_worthwhile(work_budget)
        ):
            self._cut_down(leader.recipe, work_budget, finely=True)
            self._finished = self.race.leader

    def _is_worthwhile(self, work_budget: WorkBudget) -> bool:
        trial = build_work(self.nominal.plan) + first_look(self.depth) * self.evaluator.run_work
        return work_budget.work >= FEWEST_TRIALS * trial

    def _best_ruled(self, start: Recipe, work_budget: WorkBudget) -> Recipe:
        """A rule that saves most in an overload, such as shortest first, may be the worst after it."""
        ways = (start, tuple(action for action in start if not isinstance(action, Sequencing)))
        ruled, plain = self.made(ways, work_budget)
        if not (ruled and plain) or ruled in (plain, self.race.leader):
            return start
        both = self.evaluator.run([ruled, plain], self.race.first_look(self.depth), work_budget, TITLE)
        return ways[both and lead(self.evaluator, plain, ruled).mean >= 0]

    def _cut_down(self, start: Recipe, work_budget: WorkBudget, finely: bool) -> None:
        if not (least := self._one(start, work_budget)):
            return
        if not self._is_enough(least, work_budget, whole=True):
            self._afford(least, work_budget)
            return
        enough = [least]

        def is_enough(recipe: Recipe) -> bool:
            less = self._one(recipe, work_budget)
            if not less or enough[-1].is_lighter(less):
                return False
            if passes := less is enough[-1] or self._is_enough(less, work_budget):
                enough.append(less)
            return passes

        shrinker = Shrinker(self.plant, start, is_enough, self.evaluator.is_random(least))
        shrinker.drop(self._dearest_first(things(start), start, work_budget))
        shrinker.lower(self._dearest_first(wholes(shrinker.recipe), shrinker.recipe, work_budget))
        if finely and self._is_within_reach(enough[-1]):
            pieces = self._dearest_first(parts(shrinker.recipe), shrinker.recipe, work_budget, priced=True)
            shrinker.drop(parts(shrinker.recipe) if enough[-1] is self.race.leader else pieces)
            shrinker.lower(pieces)
        self.found.append(enough[-1])
        self.race.run(enough[-1:], self.depth, work_budget, TITLE)
        self._afford(enough[-1], work_budget)

    def _is_enough(self, candidate: Candidate, work_budget: WorkBudget, whole: bool = False) -> bool:
        """One that could take the lead has to. Any other, like a `whole` start, only has to look the part."""
        race = self.race
        could_lead = candidate.is_lighter(race.leader) or not self.acceptance.is_met(race.leader)
        if could_lead and race.purse.allows(candidate) and not whole:
            race.run([candidate], self.depth, work_budget, TITLE)
            return race.leader is candidate and self.acceptance.is_met(candidate)
        if not self.evaluator.run([candidate], race.first_look(self.depth), work_budget, TITLE):
            return False
        random = self.evaluator.is_random(candidate)
        return race.looks_enough(candidate) if random else self.acceptance.is_met(candidate)

    def _dearest_first(
        self, pieces: Sequence[Piece], recipe: Recipe, work_budget: WorkBudget, priced: bool = False
    ) -> list[Piece]:
        """Those that take money or, unless `priced`, stock and lots. Over a budget, their cash counts."""
        purse, lesser = self.race.purse, (piece.capped(recipe, 0.0) for piece in pieces)
        whole, *rests = self.made([recipe, *lesser], work_budget.portion(0.5))
        if whole is None:
            return []
        in_cash = purse.budget is not None and not purse.allows(whole)
        left = {
            piece: purse.spent_on(rest.plan) if in_cash else rest.cost
            for piece, rest in zip(pieces, rests, strict=True)
            if rest and (is_cheaper(rest.cost, whole.cost) if priced else rest.is_lighter(whole))
        }
        return sorted(left, key=left.__getitem__)

    def _is_within_reach(self, rival: Candidate) -> bool:
        leader, spent_on, least = self.race.leader, self.race.purse.spent_on, self.nominal.cost
        return (
            not self.acceptance.is_met(leader)
            or rival.cost - least <= WITHIN_REACH * (leader.cost - least)
            or spent_on(rival.plan) < spent_on(leader.plan)
        )

    def _afford(self, dear: Candidate, work_budget: WorkBudget) -> None:
        """While no plan is enough: this one, with as much of one of its actions as the purse allows."""
        if self.acceptance.is_met(self.race.leader):
            return
        entrants, pieces = [dear], () if self.race.purse.allows(dear) else wholes(dear.recipe)
        for piece in self._dearest_first(pieces, dear.recipe, work_budget, priced=True):
            low, high, most = 0.0, piece.largest(dear.recipe), None
            none = self._one(piece.capped(dear.recipe, 0.0), work_budget)
            for _ in range(MOST_STEPS) if none and self.race.purse.allows(none) else ():
                if not (middle := piece.between(self.plant, low, high)):
                    break
                less = self._one(piece.capped(dear.recipe, middle), work_budget)
                fits = less and self.race.purse.allows(less)
                low, high, most = (middle, high, less) if fits else (low, middle, most)
            entrants += filter(None, [most or none])
        self.race.run(entrants, self.depth, work_budget, TITLE)

    def _one(self, recipe: Recipe, work_budget: WorkBudget) -> Candidate | None:
        return self.made([recipe], work_budget)[0]
