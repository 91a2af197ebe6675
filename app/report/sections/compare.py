"""Plans side by side, and which of their differences are real."""

from collections.abc import Iterator

from cellwright import wording
from cellwright.report import advice, naming
from cellwright.report.blocks import Block, Chart, Notes, Opening, Step, Table
from cellwright.report.drawing import marks, style
from cellwright.report.opening import opening as of_the_plan
from cellwright.scenarios.results.findings import Comparison
from cellwright.wording import floor
from cellwright.wording.comparing import named
from cellwright.wording.subject import Subject

MOST_PAIRS = 10
OF_THE_CHOICE = {
    "holds": ", which holds",
    "fails": ", though it fails",
    "undecided": ", though it may not hold",
}


def opening(subject: Subject, comparison: Comparison) -> Opening:
    usual, comparison = of_the_plan(subject), named(comparison)
    headline = f"Choose “{comparison.choice}”{OF_THE_CHOICE.get(usual.verdict or '', '')}"
    if all(plan.verdict == "fails" for plan in comparison.contenders):
        headline = "None of them meets the target"
    # What the costs leave out stands beside them, in the table.
    finding = comparison.sentence.removesuffix(comparison.cost_basis).rstrip()
    return usual._replace(job="Comparison", headline=headline, sentence=finding)


def steps(subject: Subject, comparison: Comparison) -> Iterator[Step]:
    simulation = subject.document.simulation
    reason = "No other plan is shown to deliver better, and none as good costs less. It is in plan.json."
    yield Step(f"Take “{named(comparison).choice}”", reason, subject.command("check", *subject.saved_plan))
    if simulation and advice.is_short(simulation):
        yield advice.seek_cure(subject, simulation)
    yield advice.find_limits(subject)


def blocks(subject: Subject, comparison: Comparison) -> Iterator[Block]:
    comparison = named(comparison)
    yield _shares(subject, comparison)
    if comparison.differences:
        yield _leads(comparison)
    yield _table(subject, comparison)
    yield Notes("With no plan", [f"{row.label}: {row.reason}" for row in comparison.unplanned])
    yield Notes(
        "Notes", [f"The sections below are about the choice, {comparison.choice}.", *comparison.notes]
    )


def _shares(subject: Subject, comparison: Comparison) -> Chart:
    plans = comparison.contenders
    rows, shares = naming.labels(plan.label for plan in plans), [plan.on_time for plan in plans]
    tips = [
        f"{p.label}: {wording.with_span(p.on_time, percent=True)}\ncost {wording.amount(p.cost)}"
        for p in plans
    ]
    chosen = [plan.label for plan in plans].index(comparison.choice)
    traces = [
        marks.dots([e.mean for e in shares], rows, tips, error_x=marks.whiskers(shares)),
        marks.dots(
            [shares[chosen].mean], [rows[chosen]], [tips[chosen]], name="The choice", marker=marks.STAR
        ),
    ]
    target = marks.target(subject.settings.simulation.target_on_time, "x")
    held = [plan.label for plan in plans if plan.verdict == "holds"]
    sentence = (
        f"The share on time runs from {wording.share(shares[-1].mean)} to {wording.share(shares[0].mean)}. "
        + (f"The target is met by {wording.listed(held)}." if held else "None is shown to meet the target.")
    )
    view = marks.row_chart(traces, rows, "Plan", marks.ON_TIME, headroom=True, shapes=[target])
    return Chart(
        "compare", "On time, plan by plan", sentence, {"": view}, "A whisker is a 95% interval.", half=True
    )


def _leads(comparison: Comparison) -> Chart:
    every = [gap for gap in comparison.differences if gap.metric == "on_time"]
    gaps = every if len(every) <= MOST_PAIRS else [gap for gap in every if gap.first == every[0].first]
    short = naming.short_forms((plan.label for plan in comparison.contenders), 14)
    rows = [f"{short[gap.first]} over {short[gap.second]}" for gap in gaps]
    traces = []
    for real, name, symbol in ((True, "Real", "circle"), (False, "May be chance", "circle-open")):
        if chosen := {row: gap for row, gap in zip(rows, gaps, strict=True) if gap.real == real}:
            leads = [wording.in_points(gap.difference) for gap in chosen.values()]
            tips = [f"{wording.with_span(lead)} points" for lead in leads]
            dots = marks.dots(
                [lead.mean for lead in leads], list(chosen), tips, error_x=marks.whiskers(leads)
            )
            traces.append(dots | {"name": name, "marker": marks.marker(symbol)})
    view = marks.row_chart(traces, rows, "", style.axis("Lead on time (points)", rangemode="tozero"))
    sentence = (
        "All plans met the same failures, so their differences are sharper than their own intervals. "
        f"{sum(gap.real for gap in every)} of {len(every)} stand clear of zero, and so are real."
    )
    note = "The intervals hold all together with 95%."
    note += " Only the leader's pairs are drawn." if len(gaps) < len(every) else ""
    return Chart("compare_leads", "Which leads are real", sentence, {"": view}, note, half=True)


def _table(subject: Subject, comparison: Comparison) -> Table:
    plans = comparison.contenders
    buys = any(plan.purchases for plan in plans)
    columns = {
        "Plan": [f"{plan.rank}. {plan.label}" for plan in plans],
        "Verdict": [str(plan.verdict) for plan in plans],
        "Cost": [wording.amount(p.cost) + " (not proven)" * (p.status != "optimal") for p in plans],
        "Running cost": [wording.amount(plan.running_cost or 0) * buys for plan in plans],
        "Purchases": [wording.amount(plan.purchases) * buys for plan in plans],
        "Units on time": [wording.with_span(plan.on_time, percent=True) for plan in plans],
        "Orders on time": [wording.share(p.orders_on_time.mean) if p.orders_on_time else "" for p in plans],
    }
    for metric in ("flow_time", "wip", "throughput"):
        means = (getattr(plan, metric).mean for plan in plans)
        columns[floor.metric_name(metric)] = [floor.measured(subject.times, metric, mean) for mean in means]
    sentences = [
        f"They differ in {wording.listed(comparison.varied)}." * bool(comparison.varied),
        "Plans that cannot be told apart share a rank. The choice is the cheapest of rank 1.",
        "The cost is the running cost and the write-off of the purchases." * buys,
        comparison.cost_basis,
    ]
    return Table.of_columns("Side by side", columns, " ".join(filter(None, sentences)), names=2)
