"""A round's new plans: more actions where the floor shows lateness, and new loadings."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from cellwright.analysis.studies.harden import proposals
from cellwright.analysis.studies.harden.acceptance import FEW
from cellwright.analysis.studies.harden.candidate import Candidate, is_cheaper
from cellwright.analysis.studies.harden.diagnosis import diagnose
from cellwright.analysis.studies.harden.race import Race, first_look, lead
from cellwright.analysis.studies.harden.work_budget import WorkBudget, build_work
from cellwright.optimise.revision.building import Move, Recipe

if TYPE_CHECKING:
    from cellwright.analysis.studies.harden.search import Search

# Where runs differ, so many plans are added to before the search keeps to its leader.
MOST_GROWN = 3
# What to spend, as shares of the extra cost that is allowed, or of the leader's once it meets the target.
FIRST_SPENDING: Sequence[float] = (1.0, 0.5, 0.2, 0.0)
MORE_SPENDING = (1.0, 1.0, 1.0, 0.7)
LESS_SPENDING = (0.8, 0.55, 0.3)
# With few runs, a new loading aims at these shares of the late units that the target allows.
AIMS, LOOSER_AIMS = (0.35, 0.15), (0.5, 0.7)


class Growth:
    def __init__(self, search: "Search") -> None:
        self.search, self.builder, self.nominal = search, search.builder, search.nominal
        self.acceptance, self.evaluator = search.acceptance, search.evaluator
        self._turn = 0
        self._grown: set[tuple[Candidate, float]] = set()
        self._children: dict[Candidate, list[tuple[Candidate, Recipe]]] = {}

    def new(self, race: Race, work_budget: WorkBudget, first: bool) -> list[Candidate]:
        leader, least = race.leader, self.nominal.cost
        met = self.acceptance.is_met(leader) and leader is not self.nominal
        spending = LESS_SPENDING if met else FIRST_SPENDING if first else MORE_SPENDING
        most = leader.cost if met else race.purse.cost_limit
        limits = [least + share * (most - least) for share in spending if not met or is_cheaper(least, most)]
        moves: list[list[tuple[Candidate, Move]]] = []
        offers: list[list[tuple[Candidate, Recipe]]] = []
        cheaper = [c for c in self.search.front(leader) if met and is_cheaper(c.cost, leader.cost)][-1:]
        for parent in dict.fromkeys([leader, *cheaper, *self._stepping_stones(race)]):
            # Under a wider purse, a candidate has more to try.
            growing = (parent, race.purse.cost_limit) not in self._grown and not (met and parent is leader)
            if (growing or limits) and (seen := diagnose(self.evaluator, parent, work_budget.portion(0.3))):
                found = proposals.moves(seen, self.nominal.plan, limits, self._turn, self._aims(limits, met))
                moves.append([(parent, move) for move in found])
                more = proposals.offers(seen, race.purse.dearest_purchase(seen.plant)) if growing else []
                offers.append([(parent, offer) for offer in more])
                limits = limits[:1]
            self._grown |= {(parent, race.purse.cost_limit)} if growing else set()
        self._turn += len(spending)
        deadline = self.evaluator.last_start(work_budget)
        solved = self.builder.solved(proposals.in_turn(moves), work_budget.portion(0.8), deadline)
        return self._built([*solved, *self._together(race)], proposals.in_turn(offers), race, work_budget)

    def _built(
        self,
        first: list[Recipe],
        offers: list[tuple[Candidate, Recipe]],
        race: Race,
        work_budget: WorkBudget,
    ) -> list[Candidate]:
        """As many as the work budget can also give a first look."""
        grown = {(*parent.recipe, *offer): (parent, offer) for parent, offer in offers}
        each = build_work(self.nominal.plan) + self.evaluator.run_work * first_look(self.search.depth)
        recipes = [*first, *list(grown)[: int(work_budget.work / each)]]
        made = dict(zip(recipes, self.search.made(recipes, work_budget), strict=True))
        for recipe, (parent, offer) in grown.items():
            if child := made.get(recipe):
                self._children.setdefault(parent, []).append((child, offer))
        met, leader = self.acceptance.is_met(race.leader) and race.leader is not self.nominal, race.leader
        new = (c for c in made.values() if c and not self.evaluator.depth(c) and race.purse.allows(c))
        return list(dict.fromkeys(c for c in new if not (met and leader.is_lighter(c))))

    def _aims(self, limits: Sequence[float], met: bool) -> list[float]:
        """With too few runs to try several costs, the solver is asked for the target directly."""
        allowed = (1 - self.acceptance.target) * float(self.evaluator.blueprint.demand.sum())
        few = limits and allowed and self.search.depth < FEW and self.evaluator.blueprint.random
        return [aim * allowed for aim in (LOOSER_AIMS if met else AIMS)] if few else []

    def _worth(self, candidate: Candidate, parent: Candidate, leader: Candidate) -> float:
        """Gain for money. A part of the leader's price is added, so that what is free ranks by its gain."""
        gap, spent = lead(self.evaluator, candidate, parent), max(candidate.cost - parent.cost, 0.0)
        return (gap.mean - gap.error) / (spent + 0.25 * max(leader.cost - self.nominal.cost, 1e-6))

    def _stepping_stones(self, race: Race) -> list[Candidate]:
        """The best buy that falls short and is lighter than the leader: a cheaper way may lead on from it."""
        leader, limit = race.leader, race.purse.cost_limit
        if self.evaluator.is_random(leader) and sum(own == limit for _, own in self._grown) >= MOST_GROWN:
            return []
        stones = (c for c in self.search.tried if c.is_lighter(leader) and (c, limit) not in self._grown)
        worth = {c: self._worth(c, self.nominal, leader) for c in stones if race.purse.allows(c)}
        return sorted((c for c in worth if worth[c] > 0 or c is self.nominal), key=lambda c: -worth[c])[:1]

    def _together(self, race: Race) -> list[Recipe]:
        """Of the last round's offers, the best of each kind that helped: two at once, three, and so on."""
        recipes = []
        for parent, children in self._children.items():
            tried = ((child, offer) for child, offer in children if self.evaluator.depth(child))
            worth = {offer: self._worth(child, parent, race.leader) for child, offer in tried}
            best: dict[type, Recipe] = {}
            for offer in sorted((offer for offer in worth if worth[offer] > 0), key=lambda o: -worth[o]):
                best.setdefault(type(offer[0]), offer)
            ranked = list(best.values())
            recipes += [sum(ranked[:size], parent.recipe) for size in range(2, len(ranked) + 1)]
        self._children = {}
        return recipes
