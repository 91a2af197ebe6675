"""Levers that the scenario gives no price are tried all the same, to find those worth asking a price for."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from cellwright.analysis.studies.harden.acceptance import AMPLE
from cellwright.analysis.studies.harden.candidate import Candidate, is_cheaper
from cellwright.analysis.studies.harden.diagnosis import diagnose
from cellwright.analysis.studies.harden.proposals import in_turn, is_empty
from cellwright.analysis.studies.harden.race import WORTH_PAYING, lead
from cellwright.analysis.studies.harden.resources import Offer, Resources, all_at_once
from cellwright.analysis.studies.harden.search import Search
from cellwright.analysis.studies.harden.shrinking import Shrinker, things, wholes
from cellwright.analysis.studies.harden.work_budget import WorkBudget
from cellwright.optimise.revision.actions import Rules
from cellwright.optimise.revision.capacity import Copies
from cellwright.optimise.revision.people import Hiring
from cellwright.optimise.revision.timing import catching_up

TITLE = "Trying what-ifs"
MOST_SHOWN = 3
SHARE_OF_DEPTH = 1 / 4


class Trial(NamedTuple):
    actions: Offer
    base: Candidate
    """The plan that it is added to."""
    candidate: Candidate


def trials(search: Search, best: Candidate, short: bool, work_budget: WorkBudget) -> list[Trial]:
    """In place of the actions that cost money. If those fall `short`, and so does that, on top of them."""
    paid = is_cheaper(search.nominal.cost, best.cost)
    if not (paid or short):
        return []
    bench = Bench(search, _without_priced(search, best, work_budget) if paid else best)
    found = bench.best_of_each(work_budget.portion(0.6) if paid and short else work_budget)
    if paid and short and not any(map(bench.is_enough, found)):
        return Bench(search, best).best_of_each(work_budget) or found
    return found


def _without_priced(search: Search, best: Candidate, work_budget: WorkBudget) -> Candidate:
    """The recommended plan's floor rules, and those of its actions that cost nothing."""
    edits = [action for action in best.recipe if not isinstance(action, Rules)]
    alone = zip(edits, search.made(([action] for action in edits), work_budget), strict=True)
    priced = [action for action, own in alone if not own or is_cheaper(search.nominal.cost, own.cost)]
    return search.made([[a for a in best.recipe if a not in priced]], work_budget)[0] or search.nominal


class Bench:
    """Tries levers on one plan."""

    def __init__(self, search: Search, base: Candidate) -> None:
        self.search, self.evaluator, self.base = search, search.evaluator, base
        self.depth = math.ceil(SHARE_OF_DEPTH * search.depth)
        self._sooner = catching_up(search.builder.plant, base.plan)

    def best_of_each(self, work_budget: WorkBudget) -> list[Trial]:
        """Of each lever that helps. If none is enough at one station, each is tried at several."""
        evaluator, base = self.evaluator, self.base
        if work_budget.work < 2 * evaluator.run_work:
            return []
        evaluator.run([base], self.depth, work_budget.portion(0.3), TITLE)
        if not (evaluator.depth(base) and (seen := diagnose(evaluator, base, work_budget.portion(0.3)))):
            return []
        found = self._tried(in_turn(Resources(seen, priced=False).offers()), work_budget.portion(0.7))
        if not any(map(self.is_enough, found)):
            wide = all_at_once(seen, priced=False)
            manned = tuple(action for kind in (Copies, Hiring) for action in wide if isinstance(action, kind))
            offers = [*((action,) for action in wide), manned]
            found += filter(self.is_enough, self._tried(offers, work_budget.portion(0.5)))
        gaps = {trial: lead(evaluator, trial.candidate, base) for trial in found}
        floor, best = WORTH_PAYING * (1 - float(evaluator.shares(base).mean())), dict[type, Trial]()
        for trial in sorted(gaps, key=lambda trial: -round(gaps[trial].mean, 9)):
            if gaps[trial].mean > max(gaps[trial].error, floor):
                best.setdefault(type(trial.actions[0]), trial)
        return [self._least(trial, work_budget.portion(0.5)) for trial in list(best.values())[:MOST_SHOWN]]

    def is_enough(self, trial: Trial) -> bool:
        acceptance, late = self.search.acceptance, 1 - float(self.evaluator.shares(trial.candidate).mean())
        if self.evaluator.is_random(trial.candidate):
            return late <= AMPLE * (1 - acceptance.target)
        return acceptance.is_met(trial.candidate)

    def _tried(self, offers: Iterable[Offer], work_budget: WorkBudget) -> list[Trial]:
        evaluator, base = self.evaluator, self.base
        bare = (tuple(action for action in offer if action not in self._sooner) for offer in offers)
        own = [offer for offer in bare if offer and not is_empty(offer)]
        recipes, deadline = (
            ((*base.recipe, *o, *self._sooner) for o in own),
            evaluator.last_start(work_budget),
        )
        made = self.search.builder.made(recipes, work_budget.portion(0.5), deadline, checked=False)
        evaluator.run(filter(None, made), self.depth, work_budget, TITLE)
        run = ((offer, c) for offer, c in zip(own, made, strict=True) if c and evaluator.depth(c))
        return [Trial(offer, base, candidate) for offer, candidate in run]

    def _least(self, trial: Trial, work_budget: WorkBudget) -> Trial:
        """A price per hour or per machine is fair only for as many as it takes."""
        kept = [trial]

        def is_enough(offer: Offer) -> bool:
            known = (
                t
                for t in self._tried([offer], work_budget)
                if self.evaluator.depth(t.candidate) >= self.depth
            )
            kept.extend(less := list(filter(self.is_enough, known)))
            return bool(less)

        if self.is_enough(trial):
            rough = self.evaluator.is_random(self.base)
            shrinker = Shrinker(self.search.builder.plant, trial.actions, is_enough, rough)
            shrinker.drop(things(trial.actions)[::-1])
            shrinker.lower(wholes(shrinker.recipe))
        return kept[-1]
