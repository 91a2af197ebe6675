"""The recommended plan, taken apart: its actions in order of worth, each on top of those before."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from cellwright.analysis.studies.harden.acceptance import FEW
from cellwright.analysis.studies.harden.candidate import Candidate
from cellwright.analysis.studies.harden.race import lead
from cellwright.analysis.studies.harden.search import Search
from cellwright.analysis.studies.harden.work_budget import WorkBudget
from cellwright.optimise.revision.actions import Action
from cellwright.optimise.revision.building import Recipe

SHARE_OF_DEPTH = 1 / 4


class Step(NamedTuple):
    actions: Recipe
    """One, unless no plan has it without the others."""
    before: Candidate
    after: Candidate
    leans: bool = False
    """Most of its gain needs the actions before it."""


def steps_to(search: Search, best: Candidate, work_budget: WorkBudget) -> list[Step]:
    """Next comes what gains most for its money, so what is free comes first."""
    steps, evaluator = list[Step](), search.evaluator
    before, taken, left = search.nominal, list(best.recipe[:0]), list(best.recipe)
    alone: dict[Action, Candidate] = {}
    while len(left) > 1:
        made = zip(left, search.made(([*taken, action] for action in left), work_budget), strict=True)
        if not (ways := {action: own for action, own in made if own and own not in (before, best)}):
            break
        if search.depth >= FEW:
            depth = math.ceil(SHARE_OF_DEPTH * search.depth)
            evaluator.run([before, *ways.values()], depth, work_budget.portion(0.5), "Ranking the actions")
        action = max(ways, key=lambda action: _worth(search, ways[action], before))
        alone = alone or ways
        steps.append(_step(search, (action,), before, ways[action], alone))
        before, taken, left = ways[action], [*taken, action], [other for other in left if other is not action]
    return [*steps, _step(search, tuple(left), before, best, alone)] if left else steps


def _step(
    search: Search, actions: Recipe, before: Candidate, after: Candidate, alone: Mapping[Action, Candidate]
) -> Step:
    evaluator, own = search.evaluator, alone.get(actions[0])
    if not (own and all(map(evaluator.depth, (own, before, after)))):
        return Step(actions, before, after)
    by_itself = lead(evaluator, own, search.nominal)
    return Step(actions, before, after, 2 * by_itself.hoped < lead(evaluator, after, before).mean)


def _worth(search: Search, after: Candidate, before: Candidate) -> tuple[float, float]:
    spent, known = max(after.cost - before.cost, 0.0), map(search.evaluator.depth, (after, before))
    gain = lead(search.evaluator, after, before).mean if all(known) else 0.0
    return max(gain, 0.0) / (spent + 1e-9), -spent
