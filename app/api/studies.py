"""The studies. With `out`, one that is interrupted resumes where it stopped."""

from collections import Counter
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from cellwright.api.job import Job, Overrides, Place, PlanSource, ScenarioSource, job
from cellwright.api.result import Result
from cellwright.scenarios.changes import changed
from cellwright.scenarios.errors import Fault, InputError
from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.schema.scenario import Scenario

Values = str | Sequence[int | float | str]


def stress(
    scenario: ScenarioSource,
    plan: PlanSource | None = None,
    *,
    outages: Sequence[tuple[str, float | str, float | str]] = (),
    settings: Overrides = None,
    out: Place | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Result:
    """Find where the plan stops holding, and what it hurts most to lose.

    An outage is (machine, tool or worker; start; duration), and adds to the scenario's own. In a dated
    scenario the start may be a date, such as "2027-04-14 08:00".
    """
    with job(settings, out, jobs, scheduler) as work:
        loaded = work.scenario(scenario)
        from cellwright.analysis.studies import stress as study
        from cellwright.analysis.studies.outages import with_outages

        loaded, made = work.planned(with_outages(loaded, outages), plan)
        return work.finish(study.stress(loaded, made, work.pool), loaded)


def harden(
    scenario: ScenarioSource,
    plan: PlanSource | None = None,
    *,
    settings: Overrides = None,
    out: Place | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Result:
    """Search for the cheapest plan that meets the on-time target. It is the result's `plan`."""
    with job(settings, out, jobs, scheduler) as work:
        loaded, nominal = work.scenario(scenario), None
        if plan is not None:
            loaded, nominal = work.planned(loaded, plan)
        from cellwright.analysis.studies import harden as study

        return work.finish(study.harden(loaded, work.pool, nominal), loaded)


def sweep(
    scenario: ScenarioSource,
    key: str,
    values: Values,
    *,
    simulate: bool = False,
    design_only: bool = False,
    settings: Overrides = None,
    out: Place | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Result:
    """Plan for each value of a setting or table value. `values` is a list, "a,b,c" or "FROM:TO:STEP"."""
    with job(settings, out, jobs, scheduler) as work:
        loaded = work.scenario(scenario)
        from cellwright.analysis.studies import sweep as study

        return work.finish(study.sweep(loaded, key, values, work.pool, simulate, design_only), loaded)


def pareto(
    scenario: ScenarioSource,
    terms: Sequence[str] | None = None,
    *,
    simulate: bool = False,
    settings: Overrides = None,
    out: Place | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Result:
    """The Pareto front between two terms of the weighted loading, as the result's `sweep`."""
    with job(settings, out, jobs, scheduler) as work:
        loaded = work.scenario(scenario)
        from cellwright.analysis.studies import sweep as study

        return work.finish(study.pareto(loaded, terms, work.pool, simulate), loaded)


def compare(
    *scenarios: ScenarioSource,
    plans: Sequence[PlanSource] | Mapping[str, PlanSource] = (),
    vary: tuple[str, Values] | None = None,
    settings: Overrides = None,
    out: Place | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Result:
    """Side by side on common random numbers: scenarios, `plans` of one scenario, or (key, values) to `vary`.

    A single plan is compared with the one that the scenario itself gives.
    """
    if not scenarios or (len(scenarios) > 1) + bool(plans) + bool(vary) != 1:
        remedy = "Give several scenarios, or one scenario with either plans or a setting to vary."
        raise InputError(Fault("it is not clear what to compare", remedy))
    with job(settings, out, jobs, scheduler) as work:
        loaded = [work.scenario(source) for source in scenarios]
        from cellwright.analysis.studies import compare as study
        from cellwright.analysis.studies.planning import Attempt

        entries: Sequence[tuple[str, Scenario, Plan | Attempt]]
        if plans:
            entries = _saved_entries(work, loaded[0], plans)
        elif vary:
            entries = [*study.entries_for(_variants(loaded[0], *vary), work.pool)]
        else:
            labels = _labels(scenarios, [scenario.name for scenario in loaded])
            entries = [*study.entries_for(dict(zip(labels, loaded, strict=True)), work.pool)]
        found = study.compare(entries, work.pool, vary[0] if vary else None)
        choice = found.compare.choice if found.compare else ""
        if vary:
            work.overrides = {**work.overrides, vary[0]: choice}
        return work.finish(found, next(scenario for label, scenario, _ in entries if label == choice))


def _variants(scenario: Scenario, key: str, values: Values) -> dict[str, Scenario]:
    from cellwright.analysis.studies.values import parse_values

    listed = parse_values(values) if isinstance(values, str) else values
    return {str(value): changed(scenario, {key: value}) for value in listed}


def _saved_entries(
    work: Job, scenario: Scenario, plans: Sequence[PlanSource] | Mapping[str, PlanSource]
) -> list[tuple[str, Scenario, Plan]]:
    if not isinstance(plans, Mapping):
        plans = dict(zip(_labels(plans, ["plan"] * len(plans)), plans, strict=True))
    sources: list[tuple[str, PlanSource | None]] = [("as planned", None)] if len(plans) == 1 else []
    return [(label, *work.planned(scenario, source)) for label, source in [*sources, *plans.items()]]


def _labels(sources: Sequence[Any], names: Sequence[str]) -> list[str]:
    """A file goes by its path as given. Equal labels are numbered."""
    labels = [
        str(Path(source)) if isinstance(source, str | PathLike) else name
        for source, name in zip(sources, names, strict=True)
    ]
    times = Counter(labels)
    return [f"{label} {n}" if times[label] > 1 else label for n, label in enumerate(labels, start=1)]
