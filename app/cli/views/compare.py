"""Plans side by side, and which of their differences are real."""

from rich.console import Group, RenderableType

from cellwright.cli.views.parts import facts, fitted_table, table
from cellwright.cli.views.study import closing
from cellwright.scenarios.results.findings import Comparison
from cellwright.wording import amount, counted, listed, points_with_span, share, with_span
from cellwright.wording.comparing import named
from cellwright.wording.subject import Subject

MOST_PAIRS = 10


def view(subject: Subject, comparison: Comparison, width: int) -> RenderableType:
    comparison = named(comparison)
    gaps = [gap for gap in comparison.differences if gap.metric == "on_time"]
    shown = gaps if len(gaps) <= MOST_PAIRS else [gap for gap in gaps if gap.first == gaps[0].first]
    pairs = [
        (gap.first, gap.second, points_with_span(gap.difference), "yes" if gap.real else "no")
        for gap in shown
    ]
    lines = [("Varied", listed(comparison.varied))] if comparison.varied else []
    lines += [("No plan", f"{row.label}: {row.reason}") for row in comparison.unplanned]
    unproven = any(row.status != "optimal" for row in comparison.contenders)
    notes = [*comparison.notes, *(["* marks a cost that is not proven least."] if unproven else [])]
    widened = f", widened for {len(gaps)} pairs" if len(gaps) > 1 else ""
    runs = f"{counted(comparison.replications, 'run')}, seed {comparison.seed}"
    return Group(
        _contenders(subject, comparison, width),
        *([facts(lines)] if lines else []),
        *(("", table(("Lead of", "over", "Points on time", "Real"), pairs, names=2)) if pairs else ()),
        *closing(comparison.sentence, notes, f"{runs}. Ranges in brackets are 95% intervals{widened}."),
    )


def _contenders(subject: Subject, comparison: Comparison, width: int) -> RenderableType:
    rows = comparison.contenders
    buys = any(row.purchases for row in rows)
    costs = [row.running_cost if buys and row.running_cost is not None else row.cost for row in rows]
    columns = {
        "Rank": [str(row.rank) for row in rows],
        "Plan": [row.label for row in rows],
        "Running cost" if buys else "Cost": [
            amount(cost) + "*" * (row.status != "optimal") for cost, row in zip(costs, rows, strict=True)
        ],
        "Purchases": [amount(row.purchases) if buys else "" for row in rows],
        "On time": [with_span(row.on_time, percent=True) for row in rows],
        "Orders\non time": [share(row.orders_on_time.mean) if row.orders_on_time else "" for row in rows],
        "Verdict": [str(row.verdict) for row in rows],
        "Lead time": [subject.times.elapsed(row.flow_time.mean) for row in rows],
    }
    return fitted_table(columns, width, right=list(columns)[2:], spare=["Orders\non time", "Lead time"])
