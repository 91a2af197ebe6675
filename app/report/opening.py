"""The top of the report: the finding in a sentence, and the few figures behind it."""

from collections.abc import Iterator

from cellwright import wording
from cellwright.report.blocks import Fact, Opening
from cellwright.scenarios.results.performance import Simulation
from cellwright.scenarios.results.plan import Plan
from cellwright.wording.subject import Subject

HEADLINES = {"holds": "The plan holds", "fails": "The plan fails", "undecided": "The verdict is undecided"}


def opening(subject: Subject) -> Opening:
    """Of the result's plan. A study puts its own words in, and may keep the facts."""
    plan, simulation = subject.document.plan, subject.document.simulation
    if plan is None:
        return Opening("Result", "This result is empty", "It holds no plan and no study.", None, [])
    facts = list(_plan_facts(subject, plan))
    if simulation:
        facts[:0] = _floor_facts(subject, simulation)
        headline = HEADLINES[simulation.verdict]
        sentence = simulation.sentence.removeprefix(f"{headline}: ")
        return Opening("Plan and floor", headline, sentence, simulation.verdict, facts)
    if plan.loading:
        return Opening("Plan", "A plan, not yet tried on the floor", _on_plan(plan), None, facts)
    machines = wording.counted(len({row.machine for row in plan.stations}), "machine")
    headline = f"{machines} in {wording.counted(_cells(plan), 'cell')}"
    return Opening("Cell formation", headline, _on_cells(plan), None, facts)


def _cells(plan: Plan) -> int:
    return len({row.cell for row in plan.stations if row.period == 1})


def _on_plan(plan: Plan) -> str:
    units, priced = sum(row.quantity for row in plan.production), wording.priced_stages(plan).values()
    cost = f" It costs {wording.amount(plan.cost, 6)}, {wording.proof(priced)}." if priced else ""
    made = f"The plan makes {wording.counted(units, 'unit')} in {wording.counted(_cells(plan), 'cell')}."
    return f"{made}{cost} Whether it delivers on time is not known until it is simulated."


def _on_cells(plan: Plan) -> str:
    sentence = f"The grouping is {wording.proof([plan.design])}."
    if "gci" in plan.design.terms:
        sentence += (
            f" {wording.share(plan.design.terms['gci'])} of visits to a machine stay in the part's own cell."
        )
    return sentence


def _floor_facts(subject: Subject, simulation: Simulation) -> Iterator[Fact]:
    metrics = simulation.metrics
    on_time, late = metrics["on_time"], metrics["late_units"]
    interval = wording.span(on_time, percent=True)
    target = f"target {wording.target(simulation.settings.target_on_time)}"
    yield Fact("On time", wording.share(on_time.mean), f"{interval}\n{target}".strip())
    demand = wording.amount(sum(row.demand for row in simulation.deliveries))
    some = f"\nsome in {wording.whole_percent(1 - metrics['nothing_late'].mean)} of runs"
    yield Fact(
        "Late units",
        wording.amount(late.mean, 3),
        f"of {demand}" + some * (simulation.replications > 1 and late.mean > 0),
    )
    yield Fact("Throughput", wording.amount(metrics["throughput"].mean, 3), subject.times.rate)
    yield Fact(
        "Flow time", wording.amount(metrics["flow_time"].mean, 3), f"{subject.times.unit}\nrelease to finish"
    )
    busiest = [row for row in simulation.machines if row.machine == simulation.bottleneck]
    if row := max(busiest, key=lambda row: row.utilisation.mean, default=None):
        load = "busy {}, down {}".format(*map(wording.whole_percent, (row.utilisation.mean, row.down_share)))
        yield Fact("Bottleneck", row.machine, load)


def _plan_facts(subject: Subject, plan: Plan) -> Iterator[Fact]:
    if priced := wording.priced_stages(plan):
        study = subject.document.harden
        basis = f"nominal {wording.amount(study.nominal.cost)}" if study else wording.proof(priced.values())
        yield Fact("Cost", wording.amount(plan.cost), basis)
    if subject.document.simulation:
        return
    copies = sum(row.count for row in plan.stations if row.period == 1)
    yield Fact("Cells", str(_cells(plan)), f"of {wording.counted(copies, 'machine')} in all")
    if plan.loading:
        units = sum(row.quantity for row in plan.production)
        yield Fact(
            "Units made", wording.amount(units), f"in {wording.counted(len(subject.periods), 'period')}"
        )
    if "efficacy" in (terms := plan.design.terms):
        yield Fact("Efficacy", f"{terms['efficacy']:.4f}", "1 would be perfect blocks")
        yield Fact("Exceptions", wording.amount(terms["exceptions"]), "visits to another cell")
        yield Fact("Voids", wording.amount(terms["voids"]), "gaps within the blocks")
