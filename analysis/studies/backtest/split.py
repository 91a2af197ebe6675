"""A log cut in two: what a forecast may know, and what then happened."""

import datetime
from dataclasses import dataclass
from typing import NamedTuple

from cellwright.scenarios.joblog.account import Notes
from cellwright.scenarios.joblog.cut_off import cut_off
from cellwright.scenarios.joblog.dated import DatedShop
from cellwright.scenarios.joblog.importer import Opened
from cellwright.scenarios.joblog.orders import Order, gather_orders
from cellwright.scenarios.joblog.reports import Reports, usable_reports
from cellwright.scenarios.reading.limits import refuse
from cellwright.scenarios.values import Unreadable, quoted
from cellwright.scenarios.values.numbers import read_number

FEWEST_ORDERS = 5
_CUT = "Write a date such as 2026-03-02, or a share of the log such as 0.6."


class Release(NamedTuple):
    """All that the forecast is told of a later order."""

    order: str
    part: str
    quantity: float
    time: float


class Outcome(NamedTuple):
    """`time` is the finish; for an order that is not `finished`, the end of the log."""

    time: float
    finished: bool


@dataclass(frozen=True)
class Split:
    """Times are in hours since the midnight before the log begins."""

    shop: DatedShop
    """Fitted on the earlier part alone."""
    cut: float
    end: float
    in_progress: list[Order]
    releases: list[Release]
    outcomes: dict[tuple[str, str], Outcome]
    """By (part, order)."""


def split(opened: Opened, cut: str | float | None) -> Split:
    entries, name = opened.entries, opened.log.name
    whole = usable_reports(entries, Notes(), drop_unfinished=False)
    if not (whole.first_day and entries.first_day):
        raise refuse(
            name, "it counts time from zero, and a backtest needs dates", "Give each report its date."
        )
    at = _cut(name, whole, whole.first_day, cut)
    skipped = 24 * (whole.first_day - entries.first_day).days
    earlier = usable_reports(entries.until(at + skipped), opened.notes, drop_unfinished=False)
    shop = DatedShop(earlier, earlier.first_day or whole.first_day, "hours", opened.notes)
    orders = gather_orders(whole.work, Notes())
    releases = [Release(o.name, o.part, o.ordered or o.units, o.start) for o in orders if o.start >= at]
    finished = sum(map(shop.ends.is_whole, shop.orders))
    if min(finished, len(releases)) < FEWEST_ORDERS:
        problem = (
            f"a backtest needs {FEWEST_ORDERS} whole orders before the cut and as many released after it, "
            f"and there are {finished} and {len(releases)}"
        )
        raise refuse(name, problem, "Move the cut with --cut, or export a longer log.")
    open_at_end = cut_off(orders).unfinished
    outcomes = {
        (order.part, order.name): Outcome(
            *((whole.end, False) if order in open_at_end else (order.closed, True))
        )
        for order in orders
    }
    in_progress = [order for order in shop.orders if order in shop.ends.unfinished]
    return Split(shop, at, whole.end, in_progress, releases, outcomes)


def _cut(name: str, whole: Reports, first_day: datetime.date, cut: str | float | None) -> float:
    """Always a midnight."""
    try:
        days = (datetime.date.fromisoformat(str(cut)[:10]) - first_day).days
    except ValueError:
        try:
            share = 0.5 if cut is None else read_number(cut, ".")
        except Unreadable:
            raise refuse(name, f"cannot read {quoted(cut)} as a cut", _CUT) from None
        days = round(min(max(share, 0), 1) * whole.end / 24) if share < 1 else 0
    if not 0 < 24 * days < whole.end:
        last = first_day + datetime.timedelta(hours=whole.end)
        raise refuse(name, f"the cut is not within the log, which runs from {first_day} to {last}", _CUT)
    return 24.0 * days
