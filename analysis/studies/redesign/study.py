"""The redesign study: sketch layouts, screen them, tune the close ones, and judge the best on fresh runs."""

from collections.abc import Sequence
from dataclasses import replace

from cellwright.analysis.experiment import Experiment, replicate_among
from cellwright.analysis.pool import Pool
from cellwright.analysis.studies.planning import attempt
from cellwright.analysis.studies.redesign import findings, measures, screening, trials
from cellwright.analysis.studies.redesign.effects import at_work, effects
from cellwright.analysis.studies.redesign.measures import Tried
from cellwright.analysis.studies.redesign.plans import Changes, commission, keeps_releases, plan_for, room_for
from cellwright.analysis.studies.redesign.screening import Candidate
from cellwright.analysis.studies.redesign.shop import Today, method_today, under
from cellwright.analysis.studies.redesign.sketches import briefs, sketch
from cellwright.analysis.studies.redesign.trials import Arm, Effort, Runs, mean_loss
from cellwright.analysis.studies.redesign.upsets import upsets
from cellwright.scenarios.changes import simulating
from cellwright.scenarios.results.document import Document
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.results.redesign import Redesign
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.scenario import Scenario

AS_GOOD = 0.03
"""Of layouts within this share of the best lead time, the cheapest is taken."""


def redesign(scenario: Scenario, pool: Pool) -> tuple[Document, Scenario]:
    """The result, whose plan and simulation are those of the recommended layout, and that plan's scenario."""
    return Study(scenario, pool).result()


def _methods_today(scenario: Scenario) -> Changes:
    """Today's design, under the loading that the scenario asks for."""
    stated, method = Plant(scenario), method_today(scenario)
    changes: Changes = {} if stated.design_method == method else {"design.method": method}
    if Plant(under(scenario, changes)).loading_method != stated.loading_method:
        changes["loading.method"] = stated.loading_method
    return changes


class Study:
    def __init__(self, scenario: Scenario, pool: Pool) -> None:
        self.pool, self.notes = pool, list[str]()
        self.methods = _methods_today(scenario)
        today = Today(under(scenario, self.methods))
        room = room_for(today, today.layout)
        self.current = self._plan_today(under(scenario, room))
        experiment = Experiment(under(scenario, self.methods | room), self.current)
        self.effort, self.random = Effort.of(experiment), experiment.blueprint.random
        self.today = Today(simulating(under(scenario, self.methods), warm_up=experiment.warm_up))
        self.arm_today = Arm(under(self.today.scenario, room), self.current)
        self.as_it_is = Candidate.of(self.today, "today", "today", self.today.layout)
        self.tuned = replace(self.as_it_is, label="today, tuned", kind="tuned")
        self.searched: dict[Candidate, tuple[Arm, Runs]] = {}
        self.changes = {self.tuned: room}
        self.unplanned: dict[Candidate, str] = {}

    def _plan_today(self, scenario: Scenario) -> Plan:
        """A shop that cannot be loaded as it stands has most need of the study."""
        made = self.pool.call(attempt, False, under(scenario, self.methods))
        if made.failure == "infeasible" and Plant(scenario).loading_method != "none":
            self.methods["loading.method"] = "none"
            self.notes.append("Today's layout cannot be loaded within its limits, so loading.method is none.")
            made = self.pool.call(attempt, False, under(scenario, self.methods))
        return made.plan_or_raise("today's layout")

    def result(self) -> tuple[Document, Scenario]:
        found = self._search()
        challenger = self._cheapest_of_the_best(
            [c for c in self.searched if c.kind not in ("tuned", "purchase")]
        )
        richer = (
            screening.with_purchases_of(self.today, challenger) if challenger and challenger.bought else None
        )
        self._try([richer] if richer else [])
        tried = self._reported()
        base, best = tried[self.tuned], tried[challenger] if challenger else None
        choice = self._choice(base, best, tried.get(richer) if richer else None)
        same_releases = keeps_releases(self.current)
        rest = [each for each in found if each not in tried]
        study = Redesign(
            sentence="",
            recommendation="stay"
            if choice is not best
            else "pilot"
            if choice.candidate.kind == "pilot"
            else "cells",
            choice=choice.candidate.label,
            challenger=challenger.label if challenger else None,
            settings=self.methods | self.changes.get(choice.candidate, {}),
            replications=self.effort.reported,
            test_replications=self.effort.tests,
            seed=self.today.plant.settings.simulation.seed,
            layouts=(
                *(measures.on_the_floor(self.today, each, base, same_releases) for each in tried.values()),
                *(measures.on_paper(self.today, each, self._why_not(each)) for each in rest),
            ),
        )
        study = study.model_copy(update=self._examined(base, best, tried.get(richer) if richer else None))
        words = {
            "sentence": findings.sentence(self.today, study, choice.candidate.changes),
            "notes": (*self.notes, *findings.notes(self.today, study, same_releases, self.random)),
        }
        plan, simulation = choice.experiment.plan, choice.simulation
        return Document(
            plan=plan, simulation=simulation, redesign=study.model_copy(update=words)
        ), choice.arm.scenario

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

    def _cheapest_of_the_best(self, candidates: Sequence[Candidate]) -> Candidate | None:
        losses = {each: mean_loss(self.searched[each][1]) for each in candidates}
        close = [each for each, loss in losses.items() if loss <= min(losses.values()) + AS_GOOD]
        return min(close, key=lambda each: (each.money, each.moved, losses[each]), default=None)

    def _reported(self) -> dict[Candidate, Tried]:
        """Today as it is, today tuned, then the others, best first, all on runs that the search never saw."""
        others = sorted(
            self.searched, key=lambda each: (each is not self.tuned, mean_loss(self.searched[each][1]))
        )
        arms = {each: self.searched[each][0] for each in others}
        as_it_is = self.arm_today
        if as_it_is.rule != arms[self.tuned].rule:
            arms = {self.as_it_is: as_it_is} | arms
        experiments, runs = tuple(arm.experiment() for arm in arms.values()), self.effort.reported
        pairs = [(n, run) for n in range(len(arms)) for run in range(runs)]
        done = self.pool.map(replicate_among, experiments, pairs, "Simulating")
        tried = {
            each: Tried(each, arm, experiments[n], done[n * runs : (n + 1) * runs])
            for n, (each, arm) in enumerate(arms.items())
        }
        return {self.as_it_is: replace(tried[self.tuned], candidate=self.as_it_is)} | tried

    def _choice(self, base: Tried, best: Tried | None, richer: Tried | None) -> Tried:
        """Cells must really beat today at its best, also when today is given the machines that they buy."""

        def beats(one: Tried, other: Tried) -> bool:
            gain = trials.gain(one.runs, other.runs)
            return gain.low > 0 and gain.mean >= findings.WORTH_MOVING

        rival = richer if richer and beats(richer, base) else base
        hopeful = best and any(at_work(self.today.plant))
        return best if best and hopeful and beats(best, base) and beats(best, rival) else rival

    def _examined(self, base: Tried, best: Tried | None, richer: Tried | None) -> dict[str, object]:
        shown = [base, best] if best else [base]
        tables: dict[str, object] = {
            "stations": tuple(row for each in shown for row in measures.map_stations(each)),
            "flows": tuple(row for each in shown for row in measures.map_flows(self.today, each.candidate)),
        }
        if best is None:
            return tables
        runs, lead_time = self.effort.tests, base.simulation.metrics["flow_time"].mean
        return tables | {
            "relocations": best.candidate.changes,
            "effects": effects(
                (best.arm, best.runs), (base.arm, base.runs), richer.arm if richer else None, runs, self.pool
            ),
            "upsets": upsets(self.today, best.candidate, (best.arm, base.arm), lead_time, runs, self.pool),
        }

    def _why_not(self, candidate: Candidate) -> str:
        if candidate in self.unplanned:
            return f"no plan: {self.unplanned[candidate]}"
        return candidate.refusal or "screened out"
