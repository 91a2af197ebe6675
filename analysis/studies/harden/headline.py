"""The study in a few sentences: the outcome, its price, and where the gain comes from."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate

from cellwright.analysis.studies.harden.acceptance import Acceptance
from cellwright.analysis.studies.harden.candidate import Candidate, Purse, is_cheaper, outlay
from cellwright.analysis.studies.harden.ranking import Step
from cellwright.scenarios.results.hardening import Action, Need, Option, Outcome
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.wording import amount, listed, share

# An action is named as the source of the gain if it gives this share of it.
MOST_OF_IT = 0.6


class Headline:
    def __init__(
        self,
        purse: Purse,
        fresh: Acceptance,
        steps: Sequence[Step],
        actions: Sequence[Action],
        options: Mapping[Candidate, Option],
    ) -> None:
        """The first of the `options` is the nominal plan."""
        self.purse, self.fresh, self.steps, self.actions = purse, fresh, steps, actions
        self.options, first = list(options.values()), next(iter(options))
        last = steps[-1].after if steps else first
        self.nominal, self.best, self.plan = options[first], options[last], last.plan

    def sentence(self, outcome: Outcome, needs: Sequence[Need]) -> str:
        return " ".join([*self._outcome(outcome), *(need.sentence for need in needs[:1]), *self._less_cash()])

    def _outcome(self, outcome: Outcome) -> Iterator[str]:
        aim, on_time = f"the target of {100 * self.fresh.target:g}%", share(self.best.on_time.mean)
        aim += " and the parts' own" * (len(self.fresh.goals) > 1)
        result = f"is the nominal one, with {on_time} of units on time."
        if self.steps:
            rise = f"from {share(self.nominal.on_time.mean)} to {on_time}"
            result = f"takes the units on time {rise} {self._price()}. {self._source()}".rstrip()
        if outcome == "already_holds":
            yield f"The nominal plan already holds: {on_time} of units are on time, against {aim}."
        elif outcome == "reached":
            yield f"The recommended plan meets {aim}: it {result}"
        elif outcome == "undecided":
            yield f"The best plan found is too close to {aim} to confirm: it {result}"
        else:
            limit = f"cost limit of {amount(self.purse.cost_limit)}"
            limit = limit if self.purse.budget is None else f"budget of {amount(self.purse.budget)}"
            yield f"No plan found within the {limit} meets {aim}. The best {result}"
        loading = self.purse.nominal.loading
        if overtime := loading and loading.terms.get("overtime"):
            yield f"The nominal plan has overtime of its own, for {amount(overtime)}."

    def _less_cash(self) -> Iterator[str]:
        """A machine that is written off over years beats a week of overtime only if such weeks go on."""
        holding = [option for option in self.options if option.verdict == "holds"]
        cure = self.best if self.best in holding else min(holding, key=lambda o: o.cost, default=self.best)
        thrifty = min(holding, key=lambda option: option.spent or 0.0, default=cure)
        if thrifty.purchases < cure.purchases and is_cheaper(cure.cost, thrifty.cost):
            yield (
                "The purchase pays only if the need lasts: for this plan alone, "
                f"{amount(thrifty.spent or 0.0)} is enough, with {thrifty.label}."
            )

    def _source(self) -> str:
        actions = self.actions
        if len(actions) == 1:
            return f"The gain comes from {actions[0].name}."
        gains = [action.gain.mean for action in actions if action.gain]
        if len(gains) < len(actions) or sum(gains) <= 0:
            return ""
        ranked = sorted(range(len(actions)), key=lambda n: -gains[n])
        sums = accumulate(gains[n] for n in ranked)
        named = ranked[
            : next(size for size, so_far in enumerate(sums, 1) if so_far >= MOST_OF_IT * sum(gains))
        ]
        names = ", then ".join(actions[n].name for n in named)
        if any(self.steps[n].leans for n in named):
            named = list(range(max(named) + 1))
            names = f"{listed(actions[n].name for n in named)} together"
        return f"{'The' if len(named) == len(actions) else 'Most of the'} gain comes from {names}."

    def _price(self) -> str:
        nominal, best, stages = self.nominal, self.best, self.plan.stages.values()
        scored = ", in a weighted score" * any(stage.method == "weighted" for stage in stages)
        in_whole = scored or ", counting 1 for a move" * bool(_moves(self.plan))
        basis = scored or ", counting 1 for a move" * (_moves(self.plan) != _moves(self.purse.nominal))
        if bought := round(best.purchases - nominal.purchases, 6):
            running = round(outlay(self.plan) - outlay(self.purse.nominal), 6)
            more = f" and {amount(running)} in running costs{basis}" * (running > 0)
            return f"for {amount(bought)} in purchases{more}"
        saves_lateness = is_cheaper(best.cost, nominal.cost + (best.spent or 0.0))
        if best.spent and (self.purse.budget is not None or saves_lateness):
            return f"for {amount(best.spent)} in running costs{basis}"
        if is_cheaper(nominal.cost, best.cost):
            if best.extra_cost and best.extra_cost >= 5e-4:
                return f"for {best.extra_cost:.1%} more cost{in_whole}"
            return f"for {amount(best.cost - nominal.cost)} more cost{basis}"
        unpriced = any(action.unpriced for action in self.actions)
        if is_cheaper(best.cost, nominal.cost):
            saving = f"and saves {amount(nominal.cost - best.cost)}{basis}"
            return saving + ", though nothing prices some of what it takes" * unpriced
        return "at no extra cost" + ", but only because nothing prices what it takes" * unpriced


def _moves(plan: Plan) -> float:
    """The part of its cost that is a count."""
    return round(sum(s.terms.get(term, 0.0) for s in plan.stages.values() for term in s.counts), 6)
