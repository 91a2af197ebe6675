"""The answer by order line: its chance, its finish and what holds it up."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from cellwright.analysis.statistics import intervals
from cellwright.analysis.statistics.deliveries import OrderBook
from cellwright.analysis.statistics.summary import Summary
from cellwright.scenarios.results.performance import ORDER_CAUSES, Estimate, OrderStatistics
from cellwright.scenarios.results.plan import Job
from cellwright.simulate.records import Floats, Table

SAFE_CHANCE = 0.9


def order_statistics(book: OrderBook, summaries: Sequence[Summary]) -> Iterator[OrderStatistics]:
    if not book.lines:
        return
    blueprint, runs = book.blueprint, np.stack([run.lines for run in summaries])
    finish = runs["finish"]
    in_time, ends = (finish <= book.deadline).sum(axis=0).tolist(), np.isfinite(finish).all(axis=0)
    if blueprint.random:
        finishes = intervals.mean_intervals(np.where(ends, finish, 0.0))
    else:
        finishes = [intervals.exact(time) for time in np.where(ends, finish[0], 0.0).tolist()]
    p50 = np.quantile(finish, 0.5, axis=0, method="inverted_cdf").tolist()
    p90 = safe_finish(finish).tolist()
    releases, jobs = (
        np.quantile(runs["release"], 0.5, axis=0, method="inverted_cdf").tolist(),
        jobs_by_line(book),
    )

    @cache
    def chance(yes: int, certain: bool) -> Estimate:
        return intervals.exact(yes / len(runs)) if certain else intervals.chance_of(yes, len(runs))

    for place, line in enumerate(book.lines):
        own = jobs.get(line.line, [])
        from_stock = not own and releases[place] == np.inf
        yield OrderStatistics(
            order=line.order,
            line=line.line,
            customer=line.customer,
            part=line.part,
            quantity=line.quantity,
            due=line.due,
            release=min(
                (job.release for job in own if job.release is not None), default=_time(releases[place])
            ),
            planned_finish=max((job.finish for job in own if job.finish is not None), default=None),
            on_time=chance(in_time[place], not blueprint.random or line.due <= 0 or from_stock),
            finish=finishes[place] if ends[place] else None,
            finish_p50=_time(p50[place]),
            finish_p90=_time(p90[place]),
            **(_holdup(book, runs[:, place]) if in_time[place] < len(runs) else {}),
        )


def safe_finish(finish: Floats) -> Floats:
    """From finish[run, line]: a time that one more run keeps to nine times in ten.

    The k-th of n runs is kept to k times in n + 1, whatever the distribution. With fewer than nine runs
    even the latest falls short, so Student's prediction bound stands in where it is later.
    """
    from scipy.special import stdtrit

    runs, rank = len(finish), math.ceil(SAFE_CHANCE * (len(finish) + 1) - 1e-9)
    latest = np.sort(finish, axis=0)[min(rank, runs) - 1]
    if rank <= runs or runs == 1:
        return np.asarray(latest)
    ended = np.where(np.isfinite(latest), finish, 0.0)
    reach = stdtrit(runs - 1, SAFE_CHANCE) * math.sqrt(1 + 1 / runs)
    return np.asarray(np.maximum(latest, ended.mean(axis=0) + reach * ended.std(axis=0, ddof=1)))


def jobs_by_line(book: OrderBook) -> dict[int, list[Job]]:
    """Those that make the line's own part, not its components."""
    parts = {line.line: line.part for line in book.lines}
    found: dict[int, list[Job]] = {}
    for job in book.blueprint.plan.jobs:
        if job.line and parts.get(job.line) == job.part:
            found.setdefault(job.line, []).append(job)
    return found


def _time(value: float) -> float | None:
    return intervals.tidy(value) if value < np.inf else None


def _holdup(book: OrderBook, runs: Table) -> dict[str, str | None]:
    """The most frequent among the runs in which the line was late."""
    late = runs[runs["cause"] >= 0][["cause", "station", "component"]].tolist()
    if not late:
        return {}
    (cause, station, component), _ = Counter(late).most_common(1)[0]
    return {
        "cause": ORDER_CAUSES[cause],
        "machine": book.blueprint.stations[station].machine if station >= 0 else None,
        "component": book.blueprint.parts[component] if component >= 0 else None,
    }
