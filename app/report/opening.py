"""The top of the report: the finding in a sentence, and the few numbers behind it."""

from collections.abc import Iterator

from cellwright import wording
from cellwright.report.blocks import Fact, Opening
from cellwright.scenarios.results.performance import Simulation
from cellwright.scenarios.results.plan import Plan
from cellwright.wording import floor, orders, plans, remedies, schedule
from cellwright.wording.subject import Subject

HEADLINES = {"holds": "The plan holds", "fails": "The plan fails", "undecided": "The verdict is undecided"}


def opening(subject: Subject) -> Opening:
    """Of the result's plan. A study puts its own words in, and may keep the facts."""
    plan, simulation = subject.document.plan, subject.document.simulation
    if plan is None:
        return Opening("Result", "This result is empty", "It holds no plan and no study.", None, [])
    if simulation:
        headline = HEADLINES[simulation.verdict]
        sentence = remedies.verdict_alone(simulation).removeprefix(f"{headline}: ")
        facts = [*_floor_facts(subject, simulation), *_money(plan)]
        return Opening("Plan and floor", headline, sentence, simulation.verdict, facts)
    facts = [*_money(plan), *_plan_facts(subject, plan)]
    if plan.loading:
        return Opening("Plan", "A plan, not yet tried on the floor", _on_plan(subject, plan), None, facts)
    machines = wording.counted(len({row.machine for row in plan.stations}), "machine")
    return Opening("Cell formation", f"{machines} in {plans.layout(plan)}", _on_cells(plan), None, facts)


def _on_plan(subject: Subject, plan: Plan) -> str:
    units, priced = sum(row.quantity for row in plan.production), wording.priced_stages(plan).values()
    late = schedule.planned_late(subject, plan)
    cost = f"It costs {wording.amount(plan.cost, 6)}, {wording.proof(priced, plan)}."
    sentences = [
        f"The plan makes {wording.counted(units, 'unit')} in {plans.layout(plan)}.",
        *([cost, plans.cost_basis(plan)] if priced and plans.has_cost(plan) else []),
        f"Even on paper it is late for {wording.listed(late)}." if late else "",
        f"Whether {'the rest is' if late else 'it is'} on time is not known until it is simulated.",
    ]
    return " ".join(filter(None, sentences))


def _on_cells(plan: Plan) -> str:
    sentence = f"The grouping is {wording.proof([plan.design])}."
    if "gci" in plan.design.terms:
        inside = wording.share(plan.design.terms["gci"])
        sentence += f" {inside} of visits to a machine stay in the part's own cell."
    return sentence


def _floor_facts(subject: Subject, simulation: Simulation) -> Iterator[Fact]:
    metrics, times = simulation.metrics, subject.times
    on_time, late = metrics["on_time"], metrics["late_units"]
    target = f"target {wording.target(simulation.settings.target_on_time)}"
    yield Fact(
        "Units on time", wording.share(on_time.mean), f"{wording.span(on_time, True)}\n{target}".strip()
    )
    if book := simulation.orders:
        whole = wording.counted(len(book), orders.order_noun(book))
        yield Fact("At risk", f"{len(orders.at_risk(book)):,}", f"of {whole}")
    else:
        demand = wording.amount(sum(row.demand for row in simulation.deliveries))
        some = f"\nsome in {wording.whole_percent(1 - metrics['nothing_late'].mean)} of runs"
        often = simulation.replications > 1 and late.mean > 0
        yield Fact("Late units", wording.amount(late.mean, 3), f"of {demand}" + some * often)
    lead_time, _, unit = times.elapsed(metrics["flow_time"].mean).partition(" ")
    yield Fact("Lead time", lead_time, f"{'hours' if unit == 'h' else unit}, release to finish")
    yield Fact("WIP", wording.amount(metrics["wip"].mean, 3), "units on the floor")
    if row := floor.bottleneck(simulation):
        yield Fact("Bottleneck", row.machine, floor.busy_and_down(row))


def _money(plan: Plan) -> Iterator[Fact]:
    if (priced := wording.priced_stages(plan)) and plans.has_cost(plan):
        counts = any(stage.terms.get(term) for stage in priced.values() for term in stage.counts)
        basis = (
            "a weighted score" if wording.cost_unit(plan) != "money" else "each move counted as 1" * counts
        )
        terms = wording.totals(pair for stage in priced.values() for pair in stage.terms.items() if pair[1])
        # Nobody should take it for all that the shop spends.
        basis = basis or wording.listed(term.replace("_", " ") for term in terms)
        detail = "\n".join(filter(None, [basis, wording.proof(priced.values(), plan)]))
        yield Fact("Running cost" if plan.purchases else "Cost", wording.amount(plan.running_cost), detail)
    if plan.purchases:
        yield Fact("Purchases", wording.amount(plan.investment), plans.bought(plan))


def _plan_facts(subject: Subject, plan: Plan) -> Iterator[Fact]:
    copies = sum(row.count for row in plan.stations if row.period == 1)
    if plan.design.method != "functional":
        yield Fact("Cells", str(plans.cell_count(plan)), f"{wording.counted(copies, 'machine')} in all")
    if plan.loading:
        units, periods = sum(row.quantity for row in plan.production), len(subject.periods)
        yield Fact(
            "Units made", wording.amount(units), f"in {wording.counted(periods, subject.times.period_noun)}"
        )
    if plan.jobs:
        yield Fact("Jobs", f"{len(plan.jobs):,}", f"{sum(job.in_progress for job in plan.jobs):,} under way")
    if "efficacy" in (terms := plan.design.terms):
        yield Fact("Efficacy", f"{terms['efficacy']:.4f}", "1 would be perfect blocks")
        yield Fact("Exceptions", wording.amount(terms["exceptions"]), "visits to another cell")
        yield Fact("Voids", wording.amount(terms["voids"]), "gaps within the blocks")
