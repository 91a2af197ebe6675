"""Today's layout against cells: the figures, the floor before and after, the reasons and the risks."""

from collections.abc import Iterator, Sequence

from cellwright import wording
from cellwright.report import advice, naming
from cellwright.report.blocks import Block, Chart, Fact, Notes, Opening, Step, Table
from cellwright.report.drawing import marks, style
from cellwright.report.drawing.floor_figure import FloorFigure
from cellwright.scenarios.results.plan import Plan, Stage, Station
from cellwright.scenarios.results.redesign import LayoutFigures, Redesign
from cellwright.wording import layouts
from cellwright.wording.subject import Subject

MOST_CELLS_NAMED = 4
HEADLINES = {"stay": "Stay as you are", "pilot": "Start with a pilot cell", "cells": "Go to cells"}


def opening(subject: Subject, study: Redesign) -> Opening:
    headline = HEADLINES[study.recommendation]
    sentence = wording.capital(study.sentence.removeprefix(f"{headline}: "))
    return Opening("Redesign", headline, sentence, None, list(_facts(subject, study)))


def _row(study: Redesign, label: str | None) -> LayoutFigures | None:
    return next((row for row in study.layouts if row.label == label), None)


def _facts(subject: Subject, study: Redesign) -> Iterator[Fact]:
    today, best, times = study.layouts[1], _row(study, study.challenger), subject.times
    for label, row in (("Today, at its best", today), ("In cells", best)):
        if row and row.flow_time and row.on_time:
            detail = f"lead time\n{wording.share(row.on_time.mean)} on time"
            yield Fact(label, times.elapsed(row.flow_time.mean), detail)
    if best and best.wip and today.wip:
        yield Fact(
            "WIP in cells",
            wording.amount(best.wip.mean, 3),
            f"units\n{wording.amount(today.wip.mean, 3)} today",
        )
        bought = f"\nand {best.machines_bought} to buy" * bool(best.machines_bought)
        yield Fact("Machines to move", str(best.machines_moved), f"for these cells{bought}")
        if cost := best.relocation_cost + best.investment:
            yield Fact("One-off cost", wording.amount(cost), "of these cells")


def steps(subject: Subject, study: Redesign) -> Iterator[Step]:
    today, choice, simulation = study.layouts[0], _row(study, study.choice), subject.document.simulation
    if study.recommendation != "stay":
        yield Step(
            f"Move {wording.counted(choice.machines_moved if choice else 0, 'machine')}", _moves(study)
        )
        reason = "The cells are in plan.json, with the cell of every step. See how much they can take."
        yield Step("Try the cells further", reason, subject.command("stress", *subject.saved_plan))
    elif choice and choice.dispatch != today.dispatch:
        changes = study.settings | {"simulation.dispatch": choice.dispatch}
        command = subject.command(
            "run", *(word for k, v in changes.items() for word in ("--set", f"{k}={v}"))
        )
        yield Step(f"Dispatch by {choice.dispatch}", "It moves no machine and costs nothing.", command)
    if simulation and advice.is_short(simulation):
        reason = "The recommended layout does not meet the on-time target by itself."
        yield Step("Close the gap to the target", reason, subject.command("harden", *subject.saved_plan))


def _moves(study: Redesign) -> str:
    works = layouts.works(study)
    arrivals = (", ".join(filter(None, two)) for two in zip(works["Moves in"], works["Bought"], strict=True))
    lines = [f"To {cell}: {machines}." for cell, machines in zip(works["Cell"], arrivals, strict=True)]
    return " ".join(lines[:MOST_CELLS_NAMED]) + " The table below has the rest." * (
        len(lines) > MOST_CELLS_NAMED
    )


def blocks(subject: Subject, study: Redesign) -> Iterator[Block]:
    yield _lead_times(subject, study)
    if study.effects:
        yield _effects(subject, study)
    headings, rows = layouts.rows_of(layouts.side_by_side(subject.times, study))
    yield Table("Side by side", headings, rows, f"Means over the horizon. {layouts.method(study)}", names=2)
    yield _map(subject, study, study.layouts[1], "floor_before", "Before: today's floor")
    if best := _row(study, study.challenger):
        when = "After" if study.choice == best.label else "Not recommended"
        yield _map(subject, study, best, "floor_after", f"{when}: {best.label}")
    if study.relocations:
        headings, rows = layouts.rows_of(layouts.works(study))
        sentence = (
            "Each cell is built where the least has to move, unless that lengthens the trips. The rest stay."
        )
        yield Table(
            "Machines to move", headings, rows, sentence, names=4, folded=study.recommendation == "stay"
        )
    if study.upsets:
        sentence = "Lead time and on-time share, when neither layout is planned afresh."
        yield Table("Where cells are weak", *layouts.rows_of(layouts.upsets(subject.times, study)), sentence)
    yield _screening(subject, study)
    yield Notes("Notes", [*study.notes, f"The sections below are about the choice: {study.choice}."])


def _lead_times(subject: Subject, study: Redesign) -> Chart:
    shown, times = layouts.simulated(study), subject.times
    estimates = [row.flow_time for row in shown if row.flow_time]
    rows = [wording.capital(row.label) for row in shown]
    tips = [wording.with_span(estimate, digits=3, unit=times.unit) for estimate in estimates]
    colours = [style.BLUE if layouts.is_choice(study, row) else style.GREY for row in shown]
    means = [estimate.mean for estimate in estimates]
    bars = marks.bars(rows, means, tips, error_x=marks.whiskers(estimates), marker={"color": colours})
    view = marks.row_chart([bars], rows, "", style.axis(f"Lead time ({times.unit})"))
    sentence = "Every layout but the first has its best dispatch rule. The choice is in blue."
    return Chart(
        "redesign",
        "Lead time, layout by layout",
        sentence,
        {"": view},
        "A whisker is a 95% interval.",
        half=True,
    )


def _effects(subject: Subject, study: Redesign) -> Chart:
    rows, times = [layouts.effect_name(row) for row in study.effects], subject.times
    estimates = [row.flow_time for row in study.effects]
    means = [estimate.mean for estimate in estimates]
    tips = [wording.with_span(estimate, digits=3, unit=times.unit) for estimate in estimates]
    colours = [style.BLUE if mean < 0 else style.RED for mean in means]
    bars = marks.bars(rows, means, tips, error_x=marks.whiskers(estimates), marker={"color": colours})
    view = marks.row_chart([bars], rows, "", style.axis(f"Change in lead time ({times.unit})", zeroline=True))
    parts = (f"{name.lower()} {layouts.signed(times, mean)}" for name, mean in zip(rows, means, strict=True))
    sentence = f"{wording.capital(study.challenger or '')} against today at its best: {', '.join(parts)}."
    note = "The cells lose their advantages in this order, until only the loss of pooling remains."
    return Chart("redesign_effects", "Why the cells differ", sentence, {"": view}, note, half=True)


def _map(subject: Subject, study: Redesign, layout: LayoutFigures, key: str, title: str) -> Chart:
    stations = tuple(
        Station(period=1, machine=row.machine, cell=row.cell, count=row.count, workload=row.utilisation)
        for row in study.stations
        if row.layout == layout.label
    )
    plan = Plan(design=Stage(method="given", status="optimal", objective=0), stations=stations)
    flows = {(row.origin, row.to): row.trips for row in study.flows if row.layout == layout.label}
    heaviest = max((row.trips for row in study.flows), default=0.0)
    figure = FloorFigure(plan, subject.plant, _utilisation, "trips", heaviest)
    trips = wording.counted(sum(flows.values()), "trip")
    sentence = (
        f"The plan makes {trips} between cells or departments. A tile gives the utilisation on the floor."
    )
    note = figure.note(len(flows))
    return Chart(key, title, sentence, {"": figure.view(1, flows)}, note)


def _utilisation(stations: Sequence[Station]) -> tuple[str, str]:
    """These stations carry it in place of a workload."""
    busy = sum(row.count * row.workload for row in stations) / sum(row.count for row in stations)
    return wording.whole_percent(busy) * bool(busy), f"busy {wording.whole_percent(busy)} of its open hours"


def _screening(subject: Subject, study: Redesign) -> Table:
    times = subject.times
    rows = [
        (
            naming.shortened(wording.capital(row.label), 60),
            row.reason or f"simulated under {row.dispatch}",
            times.elapsed(row.predicted_flow_time),
            times.elapsed(row.flow_time.mean) if row.flow_time else "",
        )
        for row in study.layouts
        if row.kind != "tuned"
    ]
    sentence = (
        "The queueing approximation assumes random arrivals and no dispatch rule. It only ranks the layouts."
    )
    headings = ("Layout", "Outcome", "Predicted lead time", "On the floor")
    return Table("All layouts weighed", headings, rows, sentence, names=2, folded=True)
