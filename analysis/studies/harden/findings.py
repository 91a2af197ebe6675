"""The study's figures and sentences, all from replications that the search never used."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from statistics import fmean

from cellwright.analysis.statistics import intervals
from cellwright.analysis.statistics.verdict import verdict_of
from cellwright.analysis.studies import paired
from cellwright.analysis.studies.harden.acceptance import RELIABILITY, Acceptance
from cellwright.analysis.studies.harden.changes import changes
from cellwright.analysis.studies.harden.evaluator import Candidate
from cellwright.analysis.studies.harden.race import is_cheaper
from cellwright.analysis.studies.harden.search import Search
from cellwright.scenarios.results.hardening import Hardening, Need, Option, Outcome
from cellwright.scenarios.results.performance import Estimate
from cellwright.scenarios.wording import amount, counted, share


class Findings:
    def __init__(self, search: Search, fresh: Acceptance, best: Candidate, cost_limit: float) -> None:
        self.search, self.fresh, self.best, self.cost_limit = search, fresh, best, cost_limit
        self.evaluator, self.nominal = fresh.evaluator, search.nominal
        self.demand = float(self.evaluator.blueprint.demand.sum())

    @property
    def outcome(self) -> Outcome:
        on_time = self.fresh.interval(self.best)
        if on_time.low >= self.fresh.target:
            return "already_holds" if self.best is self.nominal else "reached"
        return "undecided" if on_time.mean >= self.fresh.target else "out_of_reach"

    def section(self, others: Sequence[Candidate], needs: Sequence[Need], notes: Sequence[str]) -> Hardening:
        shown = dict.fromkeys(c for c in (self.nominal, self.search.ruled, self.best, *others))
        options = {
            candidate: self._option(candidate) for candidate in shown if self.evaluator.depth(candidate)
        }
        gain = self._gain
        return Hardening(
            sentence=self._sentence(options[self.nominal], options[self.best], needs),
            outcome=self.outcome,
            target_on_time=self.fresh.target,
            cost_limit=self.cost_limit,
            nominal=options[self.nominal],
            recommended=options[self.best],
            gain=gain,
            late_units_saved=self._units(gain.mean, gain.low, gain.high),
            rules=self.search.ruled.control,
            rules_share=self._rules_share(),
            frontier=tuple(sorted(options.values(), key=lambda o: (round(o.cost, 6), o.on_time.mean))),
            changes=changes(self.evaluator.blueprint.plant, self.nominal, self.best),
            needs=tuple(needs),
            candidates=sum(bool(self.search.evaluator.depth(c)) for c in self.search.candidates.values()),
            search_replications=sum(map(len, self.search.evaluator.runs.values())),
            replications=len(self.evaluator.runs[self.best]),
            verdict_replications=self.fresh.replications,
            notes=(*self._notes(options[self.best]), *notes),
        )

    def _option(self, candidate: Candidate) -> Option:
        on_time, nominal = self.fresh.interval(candidate), self.nominal.cost
        return Option(
            label=self._label(candidate),
            cost=candidate.cost,
            extra_cost=round(candidate.cost / nominal - 1, 7) + 0.0 if nominal > 0 else None,
            affordable=not is_cheaper(self.cost_limit, candidate.cost),
            on_time=on_time,
            late_units=self._units(1 - on_time.mean, 1 - on_time.high, 1 - on_time.low),
            verdict=verdict_of(on_time, self.fresh.target),
            chance_to_hold=self.fresh.chance_to_hold(candidate),
            recommended=candidate is self.best,
        )

    def _label(self, candidate: Candidate) -> str:
        if candidate is self.nominal:
            return "nominal"
        if candidate is self.search.ruled:
            return "rules alone"
        if candidate.plan is self.nominal.plan:
            return "rules, rerouting" if candidate.control.reroute else "other rules"
        levers = (change.lever for change in changes(self.evaluator.blueprint.plant, self.nominal, candidate))
        named: list[str] = [lever for lever in dict.fromkeys(levers) if lever not in ("rules", "load")]
        if candidate.control.reroute and not self.nominal.control.reroute:
            named.append("rerouting")
        return ", ".join(named[:2]) or "slight changes"

    def _units(self, *shares: float) -> Estimate:
        return intervals.estimate(*(self.demand * part for part in shares))

    @cached_property
    def _gain(self) -> Estimate:
        after, before = self.evaluator.paired(self.best, self.nominal)
        if not (self.evaluator.is_random(self.best) or self.evaluator.is_random(self.nominal)):
            return intervals.exact(after[0] - before[0])
        return paired.difference(after.tolist(), before.tolist(), widest=1.0)

    def _rules_share(self) -> float | None:
        if self._gain.low <= 0 or not self.evaluator.depth(self.search.ruled):
            return None
        before, ruled, after = map(fmean, self.evaluator.paired(self.nominal, self.search.ruled, self.best))
        return intervals.tidy((ruled - before) / (after - before)) if after > before else None

    def _sentence(self, nominal: Option, best: Option, needs: Sequence[Need]) -> str:
        aim, on_time = f"the target of {100 * self.fresh.target:g}%", share(best.on_time.mean)
        if self.outcome == "already_holds":
            return f"The nominal plan already holds: {on_time} of units are on time, against {aim}."
        figures = f"has {on_time} of units on time"
        if self.best is self.nominal:
            figures = f"is the nominal one, which {figures}"
        else:
            late = f"from {amount(nominal.late_units.mean, 3)} to {amount(best.late_units.mean, 3)}"
            figures += f", and takes the late units {late} {_price(nominal, best)}"
        if self.outcome == "reached":
            return f"The recommended plan meets {aim}: it {figures}."
        if self.outcome == "undecided":
            return f"The best plan found is too close to {aim} to confirm: it {figures}."
        within = f"No plan found within the cost limit of {amount(self.cost_limit)} meets {aim}."
        return " ".join([within, f"The best {figures}.", *(need.sentence for need in needs[:1])])

    def _notes(self, best: Option) -> Iterator[str]:
        plant, runs = self.evaluator.blueprint.plant, counted(self.fresh.replications, "replication")
        stated, holds = plant.settings.simulation.planned_replications, best.verdict == "holds"
        if self.fresh.replications > stated:
            yield f"The scenario's {stated} replications are too few to confirm this target; use {runs}."
        if (done := self.evaluator.depth(self.best)) < self.fresh.replications:
            few = counted(int(done), "fresh replication")
            yield f"The time allowed only {few}, so the intervals are wide and the chances to hold rough."
        if holds and best.chance_to_hold < RELIABILITY - 0.05:
            chance = f"{best.chance_to_hold:.0%}"
            yield f"The margin is thin: a simulation of {runs} would say holds {chance} of the time."
        if self.best is not self.nominal and self._gain.low <= 0:
            yield "The fresh replications cannot tell the recommended plan from the nominal one."
        if self.fresh.target == 1 and self.evaluator.is_random(self.best):
            yield "Where anything is random, no number of replications can confirm a target of 100%."
        if not holds and self.nominal.cost <= 0:
            yield "The nominal plan costs 0, so max_extra_cost allows only changes that are free."
        if not holds and plant.loading_method == "none":
            yield "With loading.method=multi_period, the search could also change routes and build ahead."


def _price(nominal: Option, best: Option) -> str:
    if is_cheaper(best.cost, nominal.cost):
        return f"for {amount(nominal.cost - best.cost)} less cost"
    if best.extra_cost is None or not is_cheaper(nominal.cost, best.cost):
        return "at no extra cost"
    return f"for {share(best.extra_cost)} more cost"
