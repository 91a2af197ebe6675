"""The redesign study. With `out`, one that is interrupted resumes where it stopped."""

from cellwright.api.job import Overrides, Place, ScenarioSource, job
from cellwright.api.result import Result


def redesign(
    scenario: ScenarioSource,
    *,
    settings: Overrides = None,
    out: Place | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Result:
    """Set today's layout against cell designs, on the floor. The result's `plan` is the recommended one."""
    with job(settings, out, jobs, scheduler) as work:
        loaded = work.scenario(scenario)
        from cellwright.analysis.studies import redesign as study

        return work.finish(*study.redesign(loaded, work.pool))
