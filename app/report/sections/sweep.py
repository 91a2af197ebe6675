"""A sweep over one value, or the Pareto front of two terms."""

from collections.abc import Iterator
from itertools import cycle

from cellwright import wording
from cellwright.report import naming
from cellwright.report.blocks import Block, Chart, Fact, Notes, Opening, Spec, Step, Table
from cellwright.report.drawing import marks, style
from cellwright.scenarios.results.findings import Sweep, SweepPoint
from cellwright.scenarios.schema.columns import columns_of, setting_columns
from cellwright.scenarios.schema.tables import TABLES
from cellwright.wording.subject import Subject

COLOURS = (style.BLUE, style.RED, style.GREEN, style.PINK, style.ORANGE, style.INK)
SYMBOLS = ("circle", "square", "diamond", "triangle-up", "triangle-down", "x", "star")


def opening(subject: Subject, sweep: Sweep) -> Opening:
    costs = {point.value: point.cost for point in sweep.points if point.cost is not None}
    shares = {point.value: point.on_time.mean for point in sweep.points if point.on_time}
    at, what = "at" if sweep.key else "at point", _what(subject)
    facts = [Fact("Points", f"{len(sweep.points):,}", f"{len(costs):,} with a plan")]
    if _is_flat(sweep):
        facts.append(Fact(what.capitalize(), wording.amount(min(costs.values()), 5), "at every value"))
    for word, pick in (("Lowest", min), ("Highest", max)) if costs and not _is_flat(sweep) else ():
        value = pick(costs, key=costs.__getitem__)
        facts.append(Fact(f"{word} {what}", wording.amount(costs[value], 5), f"{at} {value}"))
    if shares:
        value, held = max(shares, key=shares.__getitem__), sum(p.verdict == "holds" for p in sweep.points)
        facts.append(Fact("Most on time", wording.share(shares[value]), f"{at} {value}"))
        facts.append(Fact("Plans that hold", f"{held:,}", f"of {len(shares):,}"))
    if sweep.key:
        return Opening("Sweep", f"What {sweep.key} changes", sweep.sentence, None, facts)
    headline = " against ".join(map(wording.term_name, sweep.pareto)).capitalize()
    return Opening("Pareto front", headline, sweep.sentence, None, facts)


def _what(subject: Subject) -> str:
    plan = subject.document.plan
    return "objective" if plan and not plan.loading else "cost"


def _is_flat(sweep: Sweep) -> bool:
    """Every value has a plan, at the same cost."""
    costs = {None if point.cost is None else wording.amount(point.cost, 5) for point in sweep.points}
    return len(costs) == 1 and None not in costs


def steps(subject: Subject, sweep: Sweep) -> Iterator[Step]:
    planned = [point for point in sweep.points if point.cost is not None]
    simulated = any(point.on_time for point in planned)
    if not planned:
        yield Step("Widen the range", "No value gave a plan. The notes below say what each lacked.")
        return
    values = ",".join(str(point.value) for point in planned)
    if not simulated:
        study = ("--vary", f"{sweep.key}={values}") if sweep.key else ("--pareto", ",".join(sweep.pareto))
        reason = "Cost alone does not say which of these plans delivers."
        yield Step("Try them on the floor", reason, subject.command("sweep", *study, "--simulate"))
    held = [point for point in planned if point.verdict == "holds"]
    if sweep.key and (held or simulated):
        best = min(
            held or planned, key=lambda p: (p.cost if held else 0, -(p.on_time.mean if p.on_time else 0))
        )
        reason = "It is the cheapest value that holds." if held else "None holds, but this comes nearest."
        at = f"{sweep.key} = {best.value}"
        command = subject.command("run" if held else "harden", "--set", f"{sweep.key}={best.value}")
        yield Step(f"{'Look closer at' if held else 'Harden the plan at'} {at}", reason, command)
    elif plan := subject.document.plan:
        reason = "The full report shows where its time goes, and what is late."
        command = subject.command("simulate", *subject.saved_plan) if plan.loading else subject.command("run")
        yield Step(f"Look closer at the {'present plan' if sweep.key else 'cheapest point'}", reason, command)


def blocks(subject: Subject, sweep: Sweep) -> Iterator[Block]:
    if sweep.pareto:
        yield _front(sweep)
    elif any(point.cost is not None for point in sweep.points):
        yield from () if _is_flat(sweep) else [_cost(subject, sweep)]
        yield from _terms(subject, sweep)
    yield from _on_time(subject, sweep)
    yield _table(sweep, _what(subject))
    about = "the cheapest point" if sweep.pareto else "the scenario as it stands"
    reasons = [f"At {point.value}: {point.reason}" for point in sweep.points if point.reason]
    below = [f"The sections below are about {about}."] if subject.document.plan else []
    yield Notes("Notes", [*reasons, *sweep.notes, *below])


def _number(value: float | str) -> float | None:
    try:
        return float(str(value).removeprefix("*"))
    except ValueError:
        return None


def _along(subject: Subject, sweep: Sweep) -> tuple[list[tuple[float | str, SweepPoint]], Spec]:
    """Each point with its place on the axis, and the axis. Only amounts of one kind are spaced to scale."""
    points, key = sweep.points, naming.shortened(sweep.key or "Point on the front", 36)
    multiples = [str(point.value).startswith("*") and _number(point.value) is not None for point in points]
    if sweep.key and (all(multiples) or not any(isinstance(point.value, str) for point in points)):
        unit = "times today's" if all(multiples) else _unit_of(subject, sweep.key)
        placed = sorted(((_number(point.value) or 0.0, point) for point in points), key=lambda pair: pair[0])
        return [*placed], style.axis(f"{key} ({unit})" if unit else key, zeroline=False)
    names = naming.labels(str(point.value) for point in points)
    return list(zip(names, points, strict=True)), style.names_axis(key, names)


def _unit_of(subject: Subject, key: str) -> str:
    table = TABLES.get(key.replace("[", ".").partition(".")[0])
    column = columns_of(table).get(key.rpartition(".")[2]) if table else setting_columns().get(key)
    unit = column.unit if column else ""
    return subject.times.unit + unit.removeprefix("time") if unit.startswith("time") else unit


def _cost_axis(subject: Subject) -> Spec:
    plan = subject.document.plan
    scored = plan is not None and plan.loading is None and plan.design.method == "families"
    return style.axis(
        "Design objective (score)" if scored else f"Cost ({wording.cost_unit(plan)})", zeroline=False
    )


def _cost(subject: Subject, sweep: Sweep) -> Chart:
    placed, x = _along(subject, sweep)
    costs = [point.cost for _, point in placed]
    tips = [f"{point.value}: {wording.amount(point.cost or 0, 6)}, {point.status}" for _, point in placed]
    traces = [marks.line([at for at, _ in placed], costs, tips)]
    priced = [point for point in sweep.points if point.cost is not None]
    least, most = (pick(priced, key=lambda point: point.cost or 0) for pick in (min, max))
    low, high = wording.amount(least.cost or 0, 5), wording.amount(most.cost or 0, 5)
    sentence = f"It is least at {least.value} ({low}) and greatest at {most.value} ({high})."
    sentence = f"It stays at {low}." if low == high else sentence
    if failed := [(at, 0, f"{p.value}: {p.status}") for at, p in placed if p.cost is None]:
        traces.append(
            marks.dots(
                *zip(*failed, strict=True),
                name="No plan",
                yaxis="y2",
                marker=marks.marker("x", style.RED, 12),
            )
        )
        sentence += f" There is no plan for {wording.counted(len(failed), 'value')}."
    # A value with no plan has no cost, so its cross sits on the axis.
    foot = {"overlaying": "y", "range": [0, 1], "visible": False, "fixedrange": True}
    view = style.figure(traces, x, _cost_axis(subject), 280, yaxis2=foot)
    return Chart("sweep_cost", f"The {_what(subject)} at each value", sentence, {"": view}, half=True)


def _terms(subject: Subject, sweep: Sweep) -> Iterator[Chart]:
    placed, x = _along(subject, sweep)
    names = dict.fromkeys(
        name for _, point in placed for name in point.terms if not name.endswith(".objective")
    )
    values = {name: [point.terms[name] for _, point in placed if name in point.terms] for name in names}
    swings = wording.totals((name, max(found) - min(found)) for name, found in values.items())
    varying = [
        name for name, swing in swings.items() if swing > 1e-9 and not name.endswith(("efficacy", "gci"))
    ]
    if not varying:
        return
    traces = []
    for name, colour, symbol in zip(varying, cycle(COLOURS), cycle(SYMBOLS)):
        amounts = [point.terms.get(name) for _, point in placed]
        tips = [f"{name}: {wording.amount(amount or 0)}" for amount in amounts]
        look = {
            "name": _term(name),
            "line": {"color": colour, "width": 2},
            "marker": marks.marker(symbol, colour, 10),
        }
        traces.append(marks.line([at for at, _ in placed], amounts, tips, **look))
    low, high = (wording.amount(pick(values[varying[0]])) for pick in (min, max))
    sentence = f"The widest swing is in {_term(varying[0]).lower()}, between {low} and {high}."
    counts = [name.endswith(("voids", "exceptions")) for name in varying]
    units = dict.fromkeys("count" if count else wording.cost_unit(subject.document.plan) for count in counts)
    view = style.figure(traces, x, style.axis(f"Term ({' or '.join(units)})", zeroline=False), 250)
    yield Chart("sweep_terms", "The terms that vary", sentence, {"": view}, half=True)


def _term(name: str) -> str:
    return wording.term_name(name.partition(".")[2])


def _on_time(subject: Subject, sweep: Sweep) -> Iterator[Chart]:
    placed, x = _along(subject, sweep)
    run = [(at, point.on_time, point) for at, point in placed if point.on_time]
    if not run:
        return
    shares = [share for _, share, _ in run]
    tips = [f"{p.value}: {wording.with_span(share, percent=True)}, {p.verdict}" for _, share, p in run]
    trace = marks.line(
        [at for at, _, _ in run], [e.mean for e in shares], tips, error_y=marks.whiskers(shares)
    )
    _, share, best = max(run, key=lambda found: found[1].mean)
    held = sum(point.verdict == "holds" for _, _, point in run)
    sentence = (
        f"The plan holds at {held} of {len(run)}. None beats {best.value}, with {wording.share(share.mean)}."
    )
    view = style.figure(
        [trace], x, marks.ON_TIME, 280, shapes=[marks.target(subject.settings.simulation.target_on_time)]
    )
    yield Chart("sweep_on_time", "On time on the floor", sentence, {"": view}, half=True)


def _front(sweep: Sweep) -> Chart:
    points = sweep.points
    x, y = ([point.terms[f"loading.{term}"] for point in points] for term in sweep.pareto)
    tips = [f"point {point.value}: cost {wording.amount(point.cost or 0, 6)}" for point in points]
    best = min(range(len(points)), key=lambda index: points[index].cost or 0)
    named = {"text": [f" {point.value}" for point in points], "textposition": "top right"}
    steps = {"mode": "lines+markers+text", "line": {"color": style.BLUE, "width": 1.5, "shape": "hv"}}
    traces = [
        marks.dots(x, y, tips, **named, **steps),
        marks.dots([x[best]], [y[best]], [tips[best]], name="Cheapest at your weights", marker=marks.STAR),
    ]
    across, up = (
        style.axis(f"{wording.term_name(term)} (weighted score)", zeroline=False) for term in sweep.pareto
    )
    sentence = (
        f"No plan beats any of these on both terms at once. Point {points[best].value} has the least "
        "sum of all five weighted terms."
    )
    return Chart(
        "pareto", "The Pareto front", sentence, {"": style.figure(traces, across, up, 320)}, half=True
    )


def _table(sweep: Sweep, what: str) -> Table:
    points = sweep.points
    buys = any(point.purchases for point in points)
    regrouped = len({point.cells for point in points if point.cells}) > 1
    columns: dict[str, list[str]] = {
        "Value" if sweep.key else "Point": [str(point.value) for point in points],
        "Plan": [point.status.replace("_", " ") * (point.cost is None) for point in points],
        what.capitalize(): ["" if point.cost is None else wording.amount(point.cost, 5) for point in points],
        "Change": ["" if point.change is None else f"{point.change:+z.2%}" for point in points],
        "Running cost": [
            wording.amount(p.running_cost, 5) if buys and p.running_cost is not None else "" for p in points
        ],
        "Purchases": [
            wording.amount(p.purchases) if buys and p.purchases is not None else "" for p in points
        ],
        "Cells": [str(point.cells or "") * regrouped for point in points],
        "On time": [
            wording.with_span(point.on_time, percent=True) if point.on_time else "" for point in points
        ],
        "Orders on time": [wording.share(p.orders_on_time.mean) if p.orders_on_time else "" for p in points],
        "Verdict": [point.verdict or "" for point in points],
        "Routes": [naming.shortened(point.routes or "", 80) for point in points],
    }
    names = 1 + any(columns["Plan"])
    return Table.of_columns("Every point", columns, sweep.cost_basis, names=names, folded=len(points) > 30)
