"""Plans side by side, and which of their differences are real."""

from rich.console import Group, RenderableType

from cellwright.cli.views.parts import table
from cellwright.cli.views.study import closing
from cellwright.scenarios.results.findings import Comparison
from cellwright.wording import amount, counted, points_with_span, with_span

MOST_PAIRS = 10


def view(comparison: Comparison) -> RenderableType:
    contenders = (
        (
            str(row.rank),
            row.label,
            amount(row.cost) + ("" if row.status == "optimal" else "*"),
            with_span(row.on_time, percent=True),
            row.verdict,
            amount(row.flow_time.mean),
        )
        for row in comparison.contenders
    )
    gaps = [gap for gap in comparison.differences if gap.metric == "on_time"]
    shown = gaps if len(gaps) <= MOST_PAIRS else [gap for gap in gaps if gap.first == gaps[0].first]
    pairs = (
        (gap.first, gap.second, points_with_span(gap.difference), "yes" if gap.real else "no")
        for gap in shown
    )
    unproven = any(row.status != "optimal" for row in comparison.contenders)
    notes = [*comparison.notes, *(["* marks a cost that is not proven least."] if unproven else [])]
    widened = f", widened for {len(gaps)} pairs" if len(gaps) > 1 else ""
    runs = f"{counted(comparison.replications, 'replication')}, seed {comparison.seed}"
    return Group(
        table(("Rank", "Plan", "Cost", "On time", "Verdict", "Flow time"), contenders, names=2),
        "",
        table(("Lead of", "over", "Points on time", "Real"), pairs, names=2),
        *closing(comparison.sentence, notes, f"{runs}. Brackets hold 95% intervals{widened}."),
    )
