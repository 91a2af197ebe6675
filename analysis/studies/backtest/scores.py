"""Forecasts against what happened, allowing for the orders that are still open when the log ends."""

from collections.abc import Sequence
from statistics import fmean

from cellwright.scenarios.results.backtest import Group, OrderForecast, Score


def score(group: Group, orders: Sequence[OrderForecast], end: float) -> Score:
    """Every date is capped at the log's end, so a slow order counts as far as it is known.

    Leaving the open orders out would keep the quick ones only, and flatter a forecast that is too short.
    """

    def errors(dates: Sequence[float]) -> list[float]:
        finishes = (end if order.finish is None else order.finish for order in orders)
        return [min(date, end) - finish for date, finish in zip(dates, finishes, strict=True)]

    floor, naive = errors([order.p50 for order in orders]), errors([order.naive for order in orders])
    # Chosen by the forecast alone, and not by how they came out.
    decided = [order for order in orders if order.p90 <= end]
    met = [order.finish is not None and order.finish <= order.p90 for order in decided]
    return Score(
        group=group,
        orders=len(orders),
        still_open=sum(order.finish is None for order in orders),
        error=fmean(map(abs, floor)),
        bias=fmean(floor),
        naive_error=fmean(map(abs, naive)),
        naive_bias=fmean(naive),
        p90_orders=len(decided),
        p90_met=fmean(met) if met else None,
    )


def median_lead_time(orders: Sequence[OrderForecast], end: float) -> float | None:
    """By Kaplan and Meier, in which an open order counts for as long as it was seen."""
    seen = sorted(((end if o.finish is None else o.finish) - o.release, o.finish is None) for o in orders)
    left = 1.0
    for number, (time, still_open) in enumerate(seen):
        left *= 1 if still_open else 1 - 1 / (len(seen) - number)
        if left <= 0.5 + 1e-9:
            return time
    return None
