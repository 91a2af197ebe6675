"""What a backtest found, as it is stored. Times are in hours since the cut."""

from typing import Literal

from cellwright.scenarios.schema.fields import Record

Group = Literal["released_later", "in_progress"]


class OrderForecast(Record):
    """`naive` is the release plus the part's earlier mean lead time. With no `finish`, it is still open."""

    order: str
    part: str
    quantity: float
    release: float
    p50: float
    p90: float
    naive: float
    finish: float | None = None


class Score(Record):
    """`error` is the mean distance from P50 to the finish; a `bias` above 0 means that P50 was too late.

    `p90_met` is a share of the `p90_orders` whose P90 date falls within the log.
    """

    group: Group
    orders: int
    still_open: int
    error: float
    bias: float
    naive_error: float
    naive_bias: float
    p90_orders: int
    p90_met: float | None = None


class Backtest(Record):
    """The lead times are medians over the orders released later, and `passed` is about those too."""

    sentence: str
    passed: bool
    cut: str
    end: float
    fitted_orders: int
    replications: int
    lead_time: float | None = None
    forecast_lead_time: float
    naive_lead_time: float
    scores: tuple[Score, ...]
    orders: tuple[OrderForecast, ...]
    notes: tuple[str, ...] = ()
