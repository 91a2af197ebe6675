"""The top of the report: the finding in a sentence, and the few figures behind it."""

from collections.abc import Iterator
from typing import NamedTuple

from cellwright.report import words
from cellwright.report.subject import Subject
from cellwright.scenarios.results.document import Document
from cellwright.scenarios.results.findings import Sweep
from cellwright.scenarios.results.performance import Simulation
from cellwright.scenarios.results.plan import Plan

HEADLINES = {"holds": "The plan holds", "fails": "The plan fails", "undecided": "The verdict is undecided"}
OF_THE_CHOICE = {
    "holds": ", which holds",
    "fails": ", though it fails",
    "undecided": ", though it may not hold",
}
OUTCOMES = {
    "already_holds": "The plan already holds",
    "reached": "There is a plan that holds",
    "undecided": "The best plan is too close to call",
    "out_of_reach": "The target is out of reach",
}


class Fact(NamedTuple):
    label: str
    value: str
    detail: str


class Opening(NamedTuple):
    job: str
    headline: str
    sentence: str
    verdict: str | None
    facts: list[Fact]


def opening(subject: Subject) -> Opening:
    document = subject.document
    plan, simulation = document.plan, document.simulation
    if document.sweep:
        return _of_sweep(document.sweep, plan)
    if plan is None:
        return Opening("Result", "This result is empty", "It holds no plan and no study.", None, [])
    facts = list(_plan_facts(subject, plan))
    if simulation:
        facts[:0] = _floor_facts(subject, simulation)
        return Opening(*_finding(document, simulation), simulation.verdict, facts)
    if plan.loading:
        return Opening("Plan", "A plan, not yet tried on the floor", _on_plan(plan), None, facts)
    machines = words.counted(len({row.machine for row in plan.stations}), "machine")
    headline = f"{machines} in {words.counted(_cells(plan), 'cell')}"
    return Opening("Cell formation", headline, _on_cells(plan), None, facts)


def _finding(document: Document, simulation: Simulation) -> tuple[str, str, str]:
    """The job, the headline and the sentence."""
    headline = HEADLINES[simulation.verdict]
    if document.harden:
        return "Hardening", OUTCOMES[document.harden.outcome], document.harden.sentence
    if document.compare:
        choice = f"Choose “{document.compare.choice}”{OF_THE_CHOICE[simulation.verdict]}"
        return "Comparison", choice, document.compare.sentence
    if document.stress:
        weakest = next(
            (f"; its weak point is {harm.name}" for harm in document.stress.ranking if harm.real), ""
        )
        return "Stress study", headline + weakest, document.stress.sentence
    return "Plan and floor", headline, simulation.sentence.removeprefix(f"{headline}: ")


def _of_sweep(sweep: Sweep, plan: Plan | None) -> Opening:
    costs = {point.value: point.cost for point in sweep.points if point.cost is not None}
    shares = {point.value: point.on_time.mean for point in sweep.points if point.on_time}
    at, what = "at" if sweep.key else "at point", "objective" if plan and not plan.loading else "cost"
    facts = [Fact("Points", f"{len(sweep.points):,}", f"{len(costs):,} with a plan")]
    for word, pick in (("Lowest", min), ("Highest", max)) if costs else ():
        value = pick(costs, key=costs.__getitem__)
        facts.append(Fact(f"{word} {what}", words.amount(costs[value]), f"{at} {value}"))
    if shares:
        value, held = max(shares, key=shares.__getitem__), sum(p.verdict == "holds" for p in sweep.points)
        facts.append(Fact("Most on time", words.share(shares[value]), f"{at} {value}"))
        facts.append(Fact("Plans that hold", f"{held:,}", f"of {len(shares):,}"))
    if sweep.key:
        return Opening("Sweep", f"What {sweep.key} changes", sweep.sentence, None, facts)
    headline = " against ".join(map(words.term_name, sweep.pareto)).capitalize()
    return Opening("Pareto front", headline, sweep.sentence, None, facts)


def _cells(plan: Plan) -> int:
    return len({row.cell for row in plan.stations if row.period == 1})


def _on_plan(plan: Plan) -> str:
    units, priced = sum(row.quantity for row in plan.production), words.priced_stages(plan).values()
    cost = f" It costs {words.amount(plan.cost, 6)}, {words.proof(priced)}." if priced else ""
    made = f"The plan makes {words.counted(units, 'unit')} in {words.counted(_cells(plan), 'cell')}."
    return f"{made}{cost} Whether it delivers on time is not known until it is simulated."


def _on_cells(plan: Plan) -> str:
    sentence = f"The grouping is {words.proof([plan.design])}."
    if "gci" in plan.design.terms:
        sentence += (
            f" {words.share(plan.design.terms['gci'])} of visits to a machine stay in the part's own cell."
        )
    return sentence


def _floor_facts(subject: Subject, simulation: Simulation) -> Iterator[Fact]:
    metrics = simulation.metrics
    on_time, late = metrics["on_time"], metrics["late_units"]
    interval = words.span(on_time, percent=True)
    target = f"target {words.target(simulation.settings.target_on_time)}"
    yield Fact("On time", words.share(on_time.mean), f"{interval}\n{target}".strip())
    demand = words.amount(sum(row.demand for row in simulation.deliveries))
    some = f"\nsome in {words.whole_percent(1 - metrics['nothing_late'].mean)} of runs"
    yield Fact(
        "Late units",
        words.amount(late.mean, 3),
        f"of {demand}" + some * (simulation.replications > 1 and late.mean > 0),
    )
    yield Fact("Throughput", words.amount(metrics["throughput"].mean, 3), subject.rate)
    yield Fact("Flow time", words.amount(metrics["flow_time"].mean, 3), f"{subject.unit}\nrelease to finish")
    busiest = [row for row in simulation.machines if row.machine == simulation.bottleneck]
    if row := max(busiest, key=lambda row: row.utilisation.mean, default=None):
        load = f"busy {words.whole_percent(row.utilisation.mean)}, down {words.whole_percent(row.down_share)}"
        yield Fact("Bottleneck", row.machine, load)


def _plan_facts(subject: Subject, plan: Plan) -> Iterator[Fact]:
    if priced := words.priced_stages(plan):
        study = subject.document.harden
        basis = f"nominal {words.amount(study.nominal.cost)}" if study else words.proof(priced.values())
        yield Fact("Cost", words.amount(plan.cost), basis)
    if subject.document.simulation:
        return
    copies = sum(row.count for row in plan.stations if row.period == 1)
    yield Fact("Cells", str(_cells(plan)), f"of {words.counted(copies, 'machine')} in all")
    if plan.loading:
        units = sum(row.quantity for row in plan.production)
        yield Fact("Units made", words.amount(units), f"in {words.counted(len(subject.periods), 'period')}")
    if "efficacy" in (terms := plan.design.terms):
        yield Fact("Efficacy", f"{terms['efficacy']:.4f}", "1 would be perfect blocks")
        yield Fact("Exceptions", words.amount(terms["exceptions"]), "visits to another cell")
        yield Fact("Voids", words.amount(terms["voids"]), "gaps within the blocks")
