"""The backtest from start to end."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from statistics import fmean, median
from typing import Any

import numpy as np

from cellwright.analysis.pool import Pool
from cellwright.analysis.studies.backtest.forecast import Draws, finishes
from cellwright.analysis.studies.backtest.scores import median_lead_time, score
from cellwright.analysis.studies.backtest.split import Release, Split, split
from cellwright.scenarios.errors import Fault, InputError, holding_warnings
from cellwright.scenarios.joblog.importer import Opened
from cellwright.scenarios.results.backtest import Backtest, Group, OrderForecast, Score
from cellwright.scenarios.results.document import Document
from cellwright.scenarios.schema.scenario import Scenario
from cellwright.scenarios.wording import amount, counted, share
from cellwright.simulate.records import Floats

DRAWS = 12
USUAL_RUNS = 120
LEAD_TIME_WITHIN = 0.2
P90_MET = (0.8, 0.97)


def backtest(
    opened: Opened, cut: str | float | None, overrides: Mapping[str, Any], pool: Pool
) -> tuple[Document, Scenario]:
    """Also gives the first of the forecast's scenarios."""
    if opened.unit != "hours":
        raise InputError(Fault("a backtest counts in hours", "Put a column's unit in its heading instead."))
    parts, settings = split(opened, cut), opened.settings.simulation
    draws = Draws(parts.shop, parts.cut, opened.name, overrides)
    count = min(DRAWS, settings.replications or DRAWS)
    runs = math.ceil((settings.replications or USUAL_RUNS) / count)
    # What an imported scenario is warned of is in the notes, once.
    with holding_warnings():
        scenarios = [
            draws.scenario(parts.in_progress, parts.releases, settings.seed * DRAWS + n) for n in range(count)
        ]
    shared = (runs, len(parts.in_progress))
    times = np.concatenate(pool.map(finishes, shared, enumerate(scenarios), "Forecasting"))
    return Document(backtest=_section(parts, times, opened.notes.assumed)), scenarios[0]


def _section(parts: Split, times: Floats, assumed: Sequence[str]) -> Backtest:
    """`times` is [run, order]. From here on, time 0 is the cut."""
    orders, end, first = list(_orders(parts, times)), parts.end - parts.cut, len(parts.in_progress)
    later = orders[first:]
    groups: dict[Group, list[OrderForecast]] = {"released_later": later, "in_progress": orders[:first]}
    scores = [score(group, own, end) for group, own in groups.items() if own]
    actual = median_lead_time(later, end)
    forecast = float(np.median(times[:, first:] - [order.release for order in later]))
    misses = list(_misses(scores[0], actual, forecast))
    return Backtest(
        sentence=_sentence(scores[0], actual, forecast, misses) + _caveat(scores[1:]),
        passed=not misses,
        cut=parts.shop.date(parts.cut)[:10],
        end=end,
        fitted_orders=len(parts.shop.orders),
        replications=len(times),
        lead_time=actual,
        forecast_lead_time=forecast,
        naive_lead_time=median(order.naive - order.release for order in later),
        scores=tuple(scores),
        orders=tuple(orders),
        notes=(*_notes(parts, scores[0]), *assumed),
    )


def _orders(parts: Split, times: Floats) -> Iterator[OrderForecast]:
    earlier: dict[str | None, list[float]] = defaultdict(list)
    for order in filter(parts.shop.ends.is_whole, parts.shop.orders):
        for part in (order.part, None):
            earlier[part].append(order.closed - order.start)
    begun = [Release(order.name, order.part, order.units, order.start) for order in parts.in_progress]
    dates = np.quantile(times, [0.5, 0.9], axis=0).T.tolist()
    for (name, part, quantity, start), (p50, p90) in zip([*begun, *parts.releases], dates, strict=True):
        time, finished = parts.outcomes.get((part, name), (parts.cut, True))
        release = start - parts.cut
        yield OrderForecast(
            order=name,
            part=part,
            quantity=quantity,
            release=release,
            p50=p50,
            p90=p90,
            naive=max(release + fmean(earlier.get(part) or earlier[None]), 0.0),
            finish=time - parts.cut if finished else None,
        )


def _misses(later: Score, actual: float | None, forecast: float) -> Iterator[str]:
    if actual is None:
        yield "too few orders finished to show their median lead time"
    elif abs(forecast - actual) > LEAD_TIME_WITHIN * actual:
        yield f"its lead times are too {'long' if forecast > actual else 'short'}"
    if later.p90_met is None:
        yield "no safe date falls within the log"
    elif not P90_MET[0] <= later.p90_met <= P90_MET[1]:
        side = "less" if later.p90_met < P90_MET[0] else "more"
        chance = ", though on so few orders that may be chance" * _may_be_chance(
            later.p90_met, later.p90_orders
        )
        yield f"its safe dates were met {side} often than 9 times in 10{chance}"
    if later.error >= later.naive_error:
        yield "each part's earlier mean does as well or better"


def _may_be_chance(met: float, orders: int) -> bool:
    """Whether dates that are right would come out so far off one time in twenty or more."""
    from scipy.stats import binomtest

    return bool(binomtest(round(met * orders), orders, 0.9).pvalue >= 0.05)


def _sentence(later: Score, actual: float | None, forecast: float, misses: Sequence[str]) -> str:
    finding = f"falls short on this log: {'; '.join(misses)}" if misses else "predicts this log"
    lead_time = f" against {_days(actual)} in the log" if actual is not None else ""
    met = (
        ""
        if later.p90_met is None
        else f" The safe date (P90) was met {share(later.p90_met, 0)} of the time."
    )
    return (
        f"The floor {finding}. For the {counted(later.orders, 'order')} released after the cut, its median "
        f"lead time is {_days(forecast)}{lead_time}.{met} Its likely date is off by {_days(later.error)} on "
        f"average, and each part's earlier mean by {_days(later.naive_error)}."
    )


def _caveat(in_progress: Sequence[Score]) -> str:
    for row in in_progress:
        if (
            row.p90_met is not None
            and row.p90_met < P90_MET[0]
            and not _may_be_chance(row.p90_met, row.p90_orders)
        ):
            return (
                f" Orders already in progress met their safe date only {share(row.p90_met, 0)} of the time."
            )
    return ""


def _days(hours: float) -> str:
    return f"{amount(hours / 24, 3)} days" if hours >= 48 else f"{amount(hours, 3)} h"


def _notes(parts: Split, later: Score) -> Iterator[str]:
    yield "Of a later order, the forecast knows only its part, its size and when its first report began."
    yield "Lead times count from an order's first report, so the queue before that is not tested."
    if later.still_open:
        yield (
            f"Still open when the log ends: {counted(later.still_open, 'later order')}. They count as far "
            "as they were seen, and a safe date is judged only if it falls within the log."
        )
    closed = (order for order in parts.shop.orders if order not in parts.shop.ends.unfinished)
    outcomes = (parts.outcomes.get((order.part, order.name)) for order in closed)
    if resumed := sum(outcome is not None and outcome.time > parts.cut for outcome in outcomes):
        yield f"Not forecast: {counted(resumed, 'order')} that looked finished at the cut, and went on later."
