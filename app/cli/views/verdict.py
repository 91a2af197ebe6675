"""The answer of the main job, on one screen: the verdict, the orders at risk, and what would help."""

from collections.abc import Iterator

from rich.console import Group, RenderableType

from cellwright import wording
from cellwright.cli.views.parts import VERDICT_STYLES, facts, fitted_table, plain, unbroken
from cellwright.cli.views.plan import stage_facts
from cellwright.scenarios.results.performance import BandStatistics, Simulation
from cellwright.scenarios.results.plan import Plan
from cellwright.wording import floor, orders, remedies
from cellwright.wording.subject import Subject

MOST_ORDERS = 5
MOST_REMEDIES = 3
MOST_PARTS = 4
MOST_NOTES = 3
LABEL_WIDTH = 12


def view(subject: Subject, plan: Plan, simulation: Simulation, width: int) -> RenderableType:
    notes = [f"Note: {note}" for note in simulation.notes[:MOST_NOTES]]
    if (hidden := len(simulation.notes) - MOST_NOTES) > 0:
        notes[-1] += f" (The report has {wording.counted(hidden, 'more note')}.)"
    runs = f"{wording.counted(simulation.replications, 'run')}, seed {simulation.settings.seed}."
    return Group(
        plain(remedies.verdict_alone(simulation), VERDICT_STYLES[simulation.verdict]),
        *(plain(caveat, "yellow") for caveat in simulation.caveats),
        *_orders(subject, simulation, width),
        *_remedies(subject, simulation, width),
        "",
        facts([*_floor_facts(subject, plan, simulation, width), *stage_facts(plan)]),
        *(unbroken(f"{'Next':<{LABEL_WIDTH}}{line}") for line in _next(subject, simulation)),
        *(plain(note, "dim") for note in notes),
        plain(runs + " Ranges in brackets are 95% intervals." * (simulation.replications > 1), "dim"),
    )


def _orders(subject: Subject, simulation: Simulation, width: int) -> Iterator[RenderableType]:
    if not simulation.orders:
        return
    risky, times = orders.at_risk(simulation.orders), subject.times
    shown, names = risky[:MOST_ORDERS], orders.order_names(simulation.orders)
    yield ""
    count = orders.risk_count(simulation.orders)
    worst = f" The worst {len(shown)}, by their chance to be on time:" * (len(risky) > len(shown))
    yield plain(f"{count}.{worst}", "bold")
    if shown:
        columns = {
            "Order": [names[row.line] for row in shown],
            "Part": [row.part for row in shown],
            "Due": [times.due(row.due) for row in shown],
            "Chance": [orders.chance(row) for row in shown],
            "Likely": [orders.finish_date(times, row, row.finish_p50) for row in shown],
            "Safe (P90)": [orders.finish_date(times, row, row.finish_p90) for row in shown],
            "Held up by": [orders.holdup(row) for row in shown],
        }
        yield fitted_table(columns, width, right=["Chance"], spare=["Part"])


def _remedies(subject: Subject, simulation: Simulation, width: int) -> Iterator[RenderableType]:
    if shown := remedies.helpful(simulation)[:MOST_REMEDIES]:
        columns = {
            "What would help": [wording.capital(row.action) for row in shown],
            "Points gained": [wording.points_with_span(row.gain) for row in shown],
            remedies.on_time_heading(shown[0]): [wording.share(row.on_time) for row in shown],
            "Price": [remedies.price(subject.plant, row) for row in shown],
        }
        yield from ("", fitted_table(columns, width, right=list(columns)[1:]))
    elif sentence := remedies.nothing_helps(simulation):
        yield from ("", plain(sentence))


def _floor_facts(
    subject: Subject, plan: Plan, simulation: Simulation, width: int
) -> Iterator[tuple[str, str]]:
    late = orders.late_parts(simulation)
    # With an order book, the orders above say it better.
    if len(simulation.parts) > 1 and late and (not simulation.orders or late[0].target is not None):
        more = f", and {len(late) - MOST_PARTS} more" if len(late) > MOST_PARTS else ""
        yield "Late parts", ", ".join(map(orders.part_share, late[:MOST_PARTS])) + f" on time{more}"
    lead_time, wip, throughput = (
        floor.measured(subject.times, name, simulation.metrics[name].mean)
        for name in ("flow_time", "wip", "throughput")
    )
    yield "Lead time", f"{lead_time}; WIP {wip}; throughput {throughput}"
    if row := floor.bottleneck(simulation):
        line = f"{wording.station_name(plan, row.machine, row.cell)}: {floor.busy_and_down(row)}"
        others = sorted((m for m in simulation.machines if m is not row), key=lambda m: -m.utilisation.mean)
        for number, other in enumerate(other for other in others[:3] if other.utilisation.mean >= 0.01):
            name = wording.station_name(plan, other.machine, other.cell)
            entry = f"{',' if number else '; then'} {name} {wording.whole_percent(other.utilisation.mean)}"
            if len(line + entry) > width - LABEL_WIDTH:
                break
            line += entry
        yield "Bottleneck", line
    for index, band in enumerate(simulation.bands):
        yield "" if index else "Bands", _band(band)


def _band(band: BandStatistics) -> str:
    limit, widest, kept = (
        wording.share(value, 0) for value in (band.limit, band.executed.mean, band.kept.mean)
    )
    outcome = "survives" if band.survives else "breaks"
    if band.survives and band.executed.mean > band.limit:
        return f"{band.band} within {limit} survives, but for rounding to whole units: widest {widest}"
    return f"{band.band} within {limit} {outcome}: widest {widest}, kept in {kept} of runs"


def _next(subject: Subject, simulation: Simulation) -> Iterator[str]:
    if simulation.verdict == "fails" and not simulation.metrics["unfinished"].mean:
        yield f"for the cheapest cure: {subject.command('harden')}"
    elif simulation.verdict == "undecided":
        yield f"to decide it, add --set simulation.replications={floor.more_runs(simulation)}"
