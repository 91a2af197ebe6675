"""The redesign study: the layouts that the search brings, judged on fresh runs."""

from dataclasses import replace
from typing import Literal

from cellwright.analysis.experiment import replicate_among
from cellwright.analysis.pool import Pool
from cellwright.analysis.studies.redesign import findings, measures, trials
from cellwright.analysis.studies.redesign.effects import at_work, effects
from cellwright.analysis.studies.redesign.measures import Tried
from cellwright.analysis.studies.redesign.plans import Changes, keeps_releases
from cellwright.analysis.studies.redesign.screening import Candidate
from cellwright.analysis.studies.redesign.search import Search
from cellwright.analysis.studies.redesign.shop import Today
from cellwright.analysis.studies.redesign.upsets import upsets
from cellwright.scenarios.results.document import Document
from cellwright.scenarios.results.performance import Simulation
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.results.redesign import Redesign
from cellwright.scenarios.schema.scenario import Scenario


def redesign(scenario: Scenario, pool: Pool) -> tuple[Document, Scenario]:
    """The result, whose plan and simulation are those of the recommended layout, and that plan's scenario."""
    search = Search(scenario, pool)
    today, tried, same_releases = search.today, _reported(search), keeps_releases(search.current)
    base = tried[search.tuned]
    best, richer = (tried.get(each) if each else None for each in (search.challenger, search.richer))
    choice = richer if richer and _beats(richer, base) else base
    recommendation: Literal["stay", "pilot", "cells"] = "stay"
    # Cells must also beat today's layout when that is given the machines that they buy.
    if best and all(
        (any(at_work(today.plant)) and _beats(best, other)) or _saves(today, best, other, same_releases)
        for other in (base, choice)
    ):
        choice, recommendation = best, "pilot" if best.candidate.kind == "pilot" else "cells"
    shown = [base, best] if best else [base]
    study = Redesign(
        sentence="",
        recommendation=recommendation,
        choice=choice.candidate.label,
        challenger=best.candidate.label if best else None,
        settings=search.methods | search.changes[choice.candidate],
        replications=search.effort.reported,
        test_replications=search.effort.tests,
        seed=scenario.settings.simulation.seed,
        layouts=(
            *(measures.on_the_floor(today, each, base, same_releases) for each in tried.values()),
            *(
                measures.on_paper(today, each, search.why_not(each))
                for each in search.found
                if each not in tried
            ),
        ),
        stations=tuple(row for each in shown for row in measures.map_stations(each)),
        flows=tuple(row for each in shown for row in measures.map_flows(each)),
    )
    if best:
        study = study.model_copy(update=_examined(search, base, best, richer))
    words = {
        "sentence": findings.sentence(today, study, choice.candidate.changes),
        "notes": (
            *search.notes,
            *(findings.on_the_routes(today, search.current) if best else ()),
            *findings.notes(today, study, same_releases, search.random, search.effort.share),
        ),
    }
    study, simulation = study.model_copy(update=words), _as_stated(choice, pool)
    plan = _with_its_settings(choice.experiment.plan, study.settings)
    return Document(plan=plan, simulation=simulation, redesign=study), choice.arm.scenario


def _with_its_settings(plan: Plan, changes: Changes) -> Plan:
    """So that it can be checked and run on the scenario as that is."""
    limits = {key: value for key, value in changes.items() if key.startswith("design.")}
    settings = tuple(
        f"{key}={value}" for key, value in (limits | {"design.method": plan.design.method}).items()
    )
    return plan.model_copy(update={"design": plan.design.model_copy(update={"settings": settings})})


def _reported(search: Search) -> dict[Candidate, Tried]:
    """Today as it is, today tuned, then the others, the best first."""
    searched = search.searched
    order = sorted(searched, key=lambda each: (each is not search.tuned, trials.mean_loss(searched[each][1])))
    arms = {each: searched[each][0] for each in order}
    if search.arm_today.rule != arms[search.tuned].rule:
        arms = {search.as_it_is: search.arm_today} | arms
    experiments, runs = tuple(arm.experiment() for arm in arms.values()), search.effort.reported
    pairs = [(n, run) for n in range(len(arms)) for run in range(runs)]
    done = search.pool.map(replicate_among, experiments, pairs, "Simulating")
    tried = {
        each: Tried(each, arm, experiments[n], done[n * runs : (n + 1) * runs])
        for n, (each, arm) in enumerate(arms.items())
    }
    as_it_is = tried.get(search.as_it_is) or replace(tried[search.tuned], candidate=search.as_it_is)
    # A rule that won the search by luck must not lower the bar for cells.
    if trials.gain(tried[search.tuned].runs, as_it_is.runs).mean <= 0:
        tried[search.tuned] = replace(as_it_is, candidate=search.tuned)
    return {search.as_it_is: as_it_is} | tried


def _beats(one: Tried, other: Tried) -> bool:
    """By a real gain that is worth the upheaval, and not at the price of the on-time target."""
    gain = trials.gain(one.runs, other.runs)
    return gain.low > 0 and gain.mean >= findings.WORTH_MOVING and _is_punctual(one, other)


def _saves(today: Today, one: Tried, other: Tried, same_releases: bool) -> bool:
    """It is no slower, and its lower running costs clearly outweigh the write-off."""
    saving = trials.gap(other.running_costs(today, same_releases), one.running_costs(today, same_releases))
    charge = max(today.plant.charge(one.candidate.money - other.candidate.money), 0.0)
    as_quick = trials.gain(one.runs, other.runs).mean >= -trials.AS_TODAY
    return saving.low > charge and as_quick and _is_punctual(one, other)


def _is_punctual(one: Tried, other: Tried) -> bool:
    ours, theirs = (each.simulation.metrics["on_time"].mean for each in (one, other))
    return trials.is_punctual(ours, theirs, one.arm.scenario.settings.simulation.target_on_time)


def _examined(search: Search, base: Tried, best: Tried, richer: Tried | None) -> dict[str, object]:
    effort, pool, lead_time = search.effort, search.pool, base.simulation.metrics["flow_time"].mean
    return {
        "relocations": best.candidate.changes,
        "effects": effects(search.today, best, base, richer, effort, pool),
        "upsets": upsets(search.today, best.candidate, (best.arm, base.arm), lead_time, effort, pool),
    }


def _as_stated(choice: Tried, pool: Pool) -> Simulation:
    """The layouts of a large plant may be compared on fewer runs than the scenario asks for."""
    experiment, done = choice.experiment, choice.summaries
    wanted = experiment.scenario.settings.simulation.replications or 0
    if wanted <= len(done) or not experiment.blueprint.random:
        return choice.simulation
    return experiment.summarise([*done, *experiment.sample(range(len(done), wanted), pool, "Simulating")])
