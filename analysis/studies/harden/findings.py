"""The study's numbers and sentences, all from replications that the search never used."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from statistics import fmean

from cellwright.analysis.statistics import intervals
from cellwright.analysis.studies import money
from cellwright.analysis.studies.harden.acceptance import RELIABILITY, Acceptance
from cellwright.analysis.studies.harden.candidate import Candidate, Purse, is_cheaper, outlay
from cellwright.analysis.studies.harden.headline import Headline
from cellwright.analysis.studies.harden.ranking import Step
from cellwright.analysis.studies.harden.search import Search
from cellwright.analysis.studies.harden.unpriced import left_out
from cellwright.analysis.studies.harden.words import describe, name_of
from cellwright.scenarios.results.hardening import Action, Change, Hardening, Need, Option, Outcome, Unpriced
from cellwright.scenarios.results.performance import Estimate
from cellwright.scenarios.wording import amount, counted, listed

# An action that gains less than this share of the whole is there for the sake of another.
NEXT_TO_NOTHING = 0.1
# A gain in the share on time that no printed figure would show.
UNSEEN = 5e-4


class Findings:
    def __init__(
        self, search: Search, fresh: Acceptance, best: Candidate, purse: Purse, steps: Sequence[Step]
    ) -> None:
        self.search, self.fresh, self.best, self.purse, self.steps = search, fresh, best, purse, steps
        self.evaluator, self.nominal, self.plant = fresh.evaluator, search.nominal, search.builder.plant
        self.demand = float(self.evaluator.blueprint.demand.sum())

    @property
    def outcome(self) -> Outcome:
        if self.fresh.verdict(self.best) == "holds":
            return "already_holds" if self.best is self.nominal else "reached"
        goals = enumerate(self.fresh.goals)
        close = all(self.fresh.interval(self.best, n).mean >= goal.target for n, goal in goals)
        return "undecided" if close else "out_of_reach"

    def section(
        self,
        others: Sequence[Candidate],
        needs: Sequence[Need],
        what_ifs: Sequence[Unpriced],
        notes: Sequence[str],
    ) -> Hardening:
        on_the_way = (step.after for step in self.steps)
        shown = dict.fromkeys([self.nominal, self.best, *on_the_way, self.search.ruled, *others])
        options = {
            candidate: self._option(candidate) for candidate in shown if self.evaluator.depth(candidate)
        }
        kept = [o for c, o in options.items() if c not in others or not _is_beaten(o, list(options.values()))]
        gain = self._gain
        return Hardening(
            sentence=Headline(self.purse, self.fresh, self.steps, self._actions, options).sentence(
                self.outcome, needs
            ),
            outcome=self.outcome,
            target_on_time=self.fresh.target,
            cost_limit=self.purse.cost_limit,
            budget=self.purse.budget,
            nominal=options[self.nominal],
            recommended=options[self.best],
            gain=gain,
            late_units_saved=self._units(gain.mean, gain.low, gain.high),
            rules=self.search.ruled.control,
            rules_share=self._rules_share(),
            frontier=tuple(sorted(kept, key=lambda o: (round(o.cost, 6), o.on_time.mean))),
            actions=self._actions,
            changes=tuple(self._changes()),
            what_ifs=tuple(what_ifs),
            needs=tuple(needs),
            cost_basis=self._cost_basis(),
            candidates=len(self.search.tried),
            search_replications=sum(map(len, self.search.evaluator.runs.values())),
            replications=len(self.evaluator.runs[self.best][: self.fresh.shown]),
            verdict_replications=self.fresh.replications,
            notes=(*self._notes(options[self.best]), *notes),
        )

    def _cost_basis(self) -> str:
        plan, nominal = self.best.plan, self.nominal
        said = money.cost_basis([(self.plant, plan, money.bill(self.plant, plan, money.owned(plan)))], ())
        saved = (nominal.plan.running_cost - outlay(nominal.plan)) - (plan.running_cost - outlay(plan))
        if _tidy(saved) > 0:
            said += (
                f" The plan also saves {amount(saved)} of planned lateness, which is in no action's price."
            )
        return said.strip()

    def _option(self, candidate: Candidate) -> Option:
        on_time, nominal, plan = self.fresh.interval(candidate), self.nominal.cost, candidate.plan
        return Option(
            label=name_of(self.plant, self.nominal.plan, candidate) or "nominal",
            cost=candidate.cost,
            extra_cost=round(candidate.cost / nominal - 1, 7) + 0.0 if nominal > 0 else None,
            running_cost=plan.running_cost,
            purchases=plan.investment,
            spent=self.purse.spent_on(plan),
            affordable=self.purse.allows(candidate),
            on_time=on_time,
            late_units=self._units(1 - on_time.mean, 1 - on_time.high, 1 - on_time.low),
            verdict=self.fresh.verdict(candidate),
            chance_to_hold=self.fresh.chance_to_hold(candidate),
            recommended=candidate is self.best,
        )

    @cached_property
    def _actions(self) -> tuple[Action, ...]:
        return tuple(map(self._action, self.steps))

    def _action(self, step: Step) -> Action:
        actions, before, after, _ = step
        words = [describe(self.plant, action, before.plan, after.plan) for action in actions]
        runs = [self.evaluator.runs[candidate] for candidate in (before, after)]
        wip = (fmean(run.wip for run in runs[0]), fmean(run.wip for run in runs[1])) if all(runs) else None
        gain, later = (
            self.fresh.gain(after, before) if wip else None,
            self.steps[self.steps.index(step) + 1 :],
        )
        enables = gain and gain.mean < NEXT_TO_NOTHING * self._gain.mean and any(each.leans for each in later)
        return Action(
            lever=words[0].lever,
            name=listed(each.name for each in words),
            sentence=" ".join(each.sentence for each in words)
            + " It pays only with what follows." * bool(enables),
            purchases=_tidy(after.plan.investment - before.plan.investment),
            running_cost=_tidy(outlay(after.plan) - outlay(before.plan)),
            cost=_tidy(after.cost - before.cost),
            gain=gain,
            on_time=self.fresh.interval(after) if runs[1] else None,
            unpriced=left_out(self.plant, actions, before.plan, after.plan, wip),
        )

    def _changes(self) -> Iterator[Change]:
        for actions, before, after, _ in self.steps:
            for words in (describe(self.plant, action, before.plan, after.plan) for action in actions):
                yield from words.details or [Change(lever=words.lever, sentence=words.sentence)]

    def _units(self, *shares: float) -> Estimate:
        return intervals.estimate(*(self.demand * part for part in shares))

    @cached_property
    def _gain(self) -> Estimate:
        return self.fresh.gain(self.best, self.nominal)

    def _rules_share(self) -> float | None:
        if self._gain.low <= 0 or not self.evaluator.depth(self.search.ruled):
            return None
        paired = self.evaluator.paired(self.nominal, self.search.ruled, self.best)
        before, ruled, after = (fmean(shares[: self.fresh.shown]) for shares in paired)
        return intervals.tidy((ruled - before) / (after - before)) if after > before else None

    def _notes(self, best: Option) -> Iterator[str]:
        plant, runs = self.plant, counted(self.fresh.replications, "run")
        stated, holds = plant.settings.simulation.replications, best.verdict == "holds"
        if stated and self.fresh.replications > stated:
            yield f"The scenario's {stated} runs are too few to confirm this target; use {runs}."
        if (done := self.evaluator.depth(self.best)) < self.fresh.replications:
            few = counted(int(done), "fresh run")
            yield f"The time allowed only {few}, so the intervals are wide and the chances to hold rough."
        if holds and best.chance_to_hold < RELIABILITY - 0.05:
            chance = f"{best.chance_to_hold:.0%}"
            yield f"The margin is thin: a simulation of {runs} would say holds {chance} of the time."
        if self.best is not self.nominal and self._gain.low <= 0:
            yield "The fresh runs cannot tell the recommended plan from the nominal one."
        if self.fresh.target == 1 and self.evaluator.is_random(self.best):
            yield "Where anything is random, no number of runs can confirm a target of 100%."
        if not holds and self.nominal.cost <= 0 and self.purse.budget is None:
            yield "The nominal plan costs 0, so max_extra_cost allows no spending. Set harden.budget."
        if not holds and plant.loading_method == "none" and not plant.dated:
            yield "With loading.method=multi_period, the search could also change routes."


def _is_beaten(option: Option, options: Sequence[Option]) -> bool:
    no_dearer = (
        other
        for other in options
        if other is not option
        and not is_cheaper(option.cost, other.cost)
        and other.purchases <= option.purchases
    )
    return option.affordable and any(
        other.on_time.mean >= option.on_time.mean - UNSEEN for other in no_dearer
    )


def _tidy(price: float) -> float:
    return round(price, 6) + 0.0
