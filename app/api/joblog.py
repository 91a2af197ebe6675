"""The verbs that start from a job log."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from cellwright.api.files import save
from cellwright.api.job import Overrides, Place, job
from cellwright.api.result import Result

if TYPE_CHECKING:
    from pandas import DataFrame

    from cellwright.scenarios.joblog import Imported


def import_log(
    log: "Place | DataFrame",
    out: Place | None = None,
    *,
    columns: Mapping[str, str] | None = None,
    settings: Overrides = None,
    periods: bool = False,
) -> "Imported":
    """Build a dated scenario from a job log. Gives `.scenario`, and the `.account` of how it was made.

    `columns` maps a field to the log's heading, as in {"machine": "Resource"}. With `periods`, the scenario
    has a demand for each period instead of dated orders.
    """
    from cellwright.scenarios import joblog
    from cellwright.scenarios.writing.scenario import check_new

    if out is not None:
        check_new(out)
    imported = joblog.import_log(log, columns, settings, periods)
    if out is not None:
        save(imported.scenario, out)
    return imported


def backtest(
    log: "Place | DataFrame",
    *,
    cut: str | float | None = None,
    columns: Mapping[str, str] | None = None,
    settings: Overrides = None,
    out: Place | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Result:
    """Fit on the earlier part of a job log, forecast the later orders, and compare with what happened.

    `cut` is a date, or a share of the log's length; by default, the middle.
    """
    with job(settings, out, jobs, scheduler) as work:
        from cellwright.scenarios.joblog.importer import read_log

        opened = read_log(work.noted(log), columns, settings)
        from cellwright.analysis.studies import backtest as study

        return work.finish(*study.backtest(opened, cut, work.overrides, work.pool))
