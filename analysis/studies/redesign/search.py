"""The search of a redesign: plan today, sketch and screen other layouts, and tune those that are close."""

from collections.abc import Sequence
from dataclasses import replace

from cellwright.analysis.experiment import Experiment
from cellwright.analysis.pool import Pool
from cellwright.analysis.studies.planning import attempt
from cellwright.analysis.studies.redesign import screening, trials
from cellwright.analysis.studies.redesign.effort import Effort
from cellwright.analysis.studies.redesign.money import planned_cost, prices_trips
from cellwright.analysis.studies.redesign.plans import Changes, commission, keeps_releases, plan_for, room_for
from cellwright.analysis.studies.redesign.screening import Candidate
from cellwright.analysis.studies.redesign.shop import Today, method_today, under
from cellwright.analysis.studies.redesign.sketches import briefs, sketch
from cellwright.analysis.studies.redesign.trials import AS_TODAY, Arm, Runs, mean_loss
from cellwright.scenarios.changes import simulating
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.scenario import Scenario

AS_GOOD = 0.03
"""Of layouts within this share of the best lead time, the cheapest is taken."""


def _methods_today(scenario: Scenario) -> Changes:
    """Today's design, under the loading that the scenario asks for."""
    stated, method = Plant(scenario), method_today(scenario)
    changes: Changes = {} if stated.design_method == method else {"design.method": method}
    if Plant(under(scenario, changes)).loading_method != stated.loading_method:
        changes["loading.method"] = stated.loading_method
    return changes


class Search:
    """It is done once it is made. None of its runs is reported."""

    def __init__(self, scenario: Scenario, pool: Pool) -> None:
        self.pool, self.notes = pool, list[str]()
        self.methods = _methods_today(scenario)
        today = Today(under(scenario, self.methods))
        room = room_for(today, today.layout)
        self.current = self._plan_today(under(scenario, room))
        experiment = Experiment(under(scenario, self.methods | room), self.current)
        self.today = Today(simulating(under(scenario, self.methods), warm_up=experiment.warm_up))
        self.arm_today = Arm(under(self.today.scenario, room), self.current)
        self.as_it_is = Candidate.of(self.today, "today", "today", self.today.layout)
        self.tuned = replace(self.as_it_is, label="today, tuned", kind="tuned")
        self.effort = Effort.of(experiment, self.as_it_is.predicted.flow_time)
        self.random = experiment.blueprint.random
        self.searched: dict[Candidate, tuple[Arm, Runs]] = {}
        self.changes = {self.tuned: room}
        self.unplanned: dict[Candidate, str] = {}
        self.found = self._search()
        self.challenger = self._challenger()
        self.richer = None
        """Today's layout, with the machines that the challenger buys."""
        if self.challenger and self.challenger.bought:
            self.richer = screening.with_purchases_of(self.today, self.challenger)
            self._try([self.richer])

    def _plan_today(self, scenario: Scenario) -> Plan:
        """A shop that cannot be loaded as it stands has most need of the study."""
        made = self.pool.call(attempt, False, under(scenario, self.methods))
        if made.failure == "infeasible" and Plant(scenario).loading_method != "none":
            self.methods["loading.method"] = "none"
            self.notes.append("Today's layout cannot be loaded within its limits, so loading.method is none.")
            made = self.pool.call(attempt, False, under(scenario, self.methods))
        return made.plan_or_raise("today's layout")

    def _search(self) -> list[Candidate]:
        wanted = list(briefs(self.today))
        sketches = self.pool.map(sketch, self.today, wanted, "Sketching cells")
        found = screening.candidates(self.today, wanted, sketches)
        if reasons := [each.reason for each in sketches if each.reason and not found]:
            self.notes.append(f"No cells could be formed: {reasons[0]}")
        self._try(screening.close_ones(found), self.arm_today)
        if len(self.searched) == 1:
            self._try(screening.close_ones([each for each in found if each not in self.unplanned]))
        floor = {
            each: sum(run.flow_time for run in runs) / len(runs)
            for each, (_, runs) in self.searched.items()
            if each is not self.tuned
        }
        self._try(screening.second_looks([each for each in found if each not in self.unplanned], floor))
        return found

    def _try(self, candidates: Sequence[Candidate], today: Arm | None = None) -> None:
        """Plan each, and find its best dispatch rule."""
        jobs = [commission(self.today, each) for each in candidates]
        plans = self.pool.map(plan_for, (self.today, self.current), jobs, "Planning") if jobs else []
        arms = {self.tuned: today} if today else {}
        for each, job, made in zip(candidates, jobs, plans, strict=True):
            if made.plan:
                arms[each], self.changes[each] = (
                    Arm(under(self.today.scenario, job.changes), made.plan),
                    job.changes,
                )
            else:
                self.unplanned[each] = made.reason
        if arms:
            self.searched |= zip(arms, trials.tuned(list(arms.values()), self.effort, self.pool), strict=True)

    def _challenger(self) -> Candidate | None:
        """The cheapest of the best. If that gains nothing, the purest cells show what is at stake."""
        losses = {each: mean_loss(runs) for each, (_, runs) in self.searched.items()}
        today, least = losses.pop(self.tuned), min(losses.values(), default=0.0)
        if abs(least - today) < AS_TODAY and not prices_trips(self.today.plant):
            return min(losses, key=lambda each: (each.trips, losses[each]), default=None)
        close = [each for each, loss in losses.items() if loss <= least + AS_GOOD]
        return min(close, key=lambda each: (self._cost(each), each.moved, losses[each]), default=None)

    def _cost(self, candidate: Candidate) -> float:
        plan = self.searched[candidate][0].plan
        return planned_cost(self.today.plant, plan, candidate.money, keeps_releases(self.current))

    def why_not(self, candidate: Candidate) -> str:
        if candidate in self.unplanned:
            return f"no plan: {self.unplanned[candidate]}"
        return candidate.refusal or "screened out"
