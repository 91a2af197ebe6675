"""Which orders are at risk, and what holds them up."""

import math
from collections import Counter
from collections.abc import Sequence

from cellwright.analysis.statistics.verdict import WORDS
from cellwright.scenarios.results.performance import OrderStatistics, PartStatistics, Simulation
from cellwright.scenarios.wording import Times, amount, counted
from cellwright.wording.estimates import target, whole_percent

# An order is at risk with a lesser chance, or if its safe date is after its due date.
SAFE_CHANCE = 0.9
LIKELY_CHANCE = 0.5
RISKS = ("likely late", "at risk", "safe")
KEY = "The likely date is met half the time (P50), the safe one 9 times in 10 (P90)."


def risk(order: OrderStatistics) -> str:
    if order.on_time.mean < LIKELY_CHANCE - 1e-9:
        return "likely late"
    in_time = order.finish_p90 is not None and order.finish_p90 <= order.due * (1 + 1e-9)
    return "safe" if in_time and order.on_time.mean > SAFE_CHANCE - 1e-9 else "at risk"


def by_risk(orders: Sequence[OrderStatistics]) -> list[OrderStatistics]:
    """The least chance first; then the latest, or the one with least time to spare."""

    def key(order: OrderStatistics) -> tuple[float, float]:
        finish = math.inf if order.finish_p50 is None else order.finish_p50
        return order.on_time.mean, order.due - finish

    return sorted(orders, key=key)


def at_risk(orders: Sequence[OrderStatistics]) -> list[OrderStatistics]:
    return by_risk([order for order in orders if risk(order) != "safe"])


def risk_count(orders: Sequence[OrderStatistics]) -> str:
    """As in "9 of 115 orders are at risk"."""
    count, whole = len(at_risk(orders)), counted(len(orders), order_noun(orders))
    if len(orders) == 1:
        return f"The one order is {'at risk' if count else 'safe'}"
    return f"{f'{count:,}' if count else 'None'} of {whole} {'are' if count > 1 else 'is'} at risk"


def order_noun(orders: Sequence[OrderStatistics]) -> str:
    return "order" if len({order.order for order in orders}) == len(orders) else "order line"


def order_names(orders: Sequence[OrderStatistics]) -> dict[int, str]:
    """By line. An order of several lines gets the part as well."""
    lines = Counter(order.order for order in orders)
    return {row.line: f"{row.order} {row.part}" if lines[row.order] > 1 else row.order for row in orders}


def chance(order: OrderStatistics) -> str:
    return whole_percent(order.on_time.mean)


def finish_date(times: Times, order: OrderStatistics, finish: float | None) -> str:
    """The day alone, unless the order is due at a time of day."""
    if finish is None:
        return "never"
    if order.release is None and finish <= 0:
        return "in stock"
    return (
        times.day(finish, finish > 0)
        if times.due(order.due) == times.day(order.due)
        else times.moment(finish)
    )


def holdup(order: OrderStatistics) -> str:
    """As in "queueing at Hobber"."""
    if order.cause is None:
        return ""
    where = f" at {order.machine}" if order.machine else ""
    return (
        WORDS.get(order.cause, order.cause) + where + (f", for {order.component}" if order.component else "")
    )


def late_parts(simulation: Simulation) -> list[PartStatistics]:
    """Those below their own target, or else below the plant's; the worst first."""
    usual = simulation.settings.target_on_time
    short = (
        row for row in simulation.parts if row.on_time.mean < (usual if row.target is None else row.target)
    )
    return sorted(short, key=lambda row: (row.verdict != "fails", row.on_time.mean))


def part_share(part: PartStatistics) -> str:
    own = "" if part.target is None else f" (target {target(part.target)})"
    return f"{part.part} {whole_percent(part.on_time.mean)}{own}"


def content(order: OrderStatistics) -> str:
    return f"{amount(order.quantity)} \N{MULTIPLICATION SIGN} {order.part}"
