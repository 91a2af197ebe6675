"""The backtest's scores, in the words that the terminal and the report share."""

from cellwright.scenarios.results.backtest import Backtest
from cellwright.scenarios.wording import Times, counted, share

GROUPS = {"released_later": "Released later", "in_progress": "In progress at the cut"}


def scores(times: Times, study: Backtest) -> dict[str, list[str]]:
    rows = study.scores
    return {
        "Orders": [f"{GROUPS[row.group]} ({row.orders:,})" for row in rows],
        "Error": [times.elapsed(row.error) for row in rows],
        "Naive error": [times.elapsed(row.naive_error) for row in rows],
        "Bias": ["+" * (row.bias > 0) + times.elapsed(row.bias) for row in rows],
        "P90 met": [
            "-" if row.p90_met is None else f"{share(row.p90_met, 0)} of {row.p90_orders:,}" for row in rows
        ],
    }


def method(times: Times, study: Backtest) -> str:
    return (
        f"Fitted on {counted(study.fitted_orders, 'order')} before {times.day(0, ending=False)}, and tested "
        f"until {times.day(study.end)}; {counted(study.replications, 'run')}."
    )
