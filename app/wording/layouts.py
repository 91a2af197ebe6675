"""The redesign study's tables, in the words that the terminal and the report share."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial

from cellwright.scenarios.results.performance import Estimate
from cellwright.scenarios.results.redesign import Effect, EffectKind, LayoutFigures, Redesign, Upset
from cellwright.scenarios.wording import Times, amount, capital, counted, points, share
from cellwright.wording.names import cell_name

Columns = dict[str, list[str]]

# By effect: its name when it shortens the lead time, and when it does not.
EFFECTS: dict[EffectKind, tuple[str, str]] = {
    "purchases": ("More machines", "More machines"),
    "overlap": ("Overlap of steps", "Overlap of steps"),
    "moves": ("Fewer moves", "Moves"),
    "changeovers": ("Fewer changeovers", "Changeovers"),
    "dispatch": ("Their own dispatch rule", "Their own dispatch rule"),
    "pooling": ("Separate queues", "Loss of pooling"),
}


def simulated(study: Redesign) -> list[LayoutFigures]:
    """Today tuned is left out where it is today as it is."""
    today, tuned, *others = (row for row in study.layouts if row.dispatch)
    return [today, *([tuned] if tuned.dispatch != today.dispatch else []), *others]


def is_choice(study: Redesign, row: LayoutFigures) -> bool:
    tuned = study.layouts[1]
    return study.choice in (
        row.label,
        tuned.label if (row.kind, row.dispatch) == ("today", tuned.dispatch) else "",
    )


def side_by_side(times: Times, study: Redesign) -> Columns:
    """A column that says nothing about any layout is blank."""
    rows = simulated(study)

    def column(name: str, words: Callable[[float], str]) -> list[str]:
        found = (getattr(row, name) for row in rows)
        values = [value.mean if isinstance(value, Estimate) else value or 0 for value in found]
        return [words(value) if any(values) else "" for value in values]

    trips, distance = column("moves", amount), column("distance", amount)
    return {
        "Layout": [capital(row.label) + " *" * is_choice(study, row) for row in rows],
        "Dispatch": [row.dispatch or "" for row in rows],
        "Lead time": column("flow_time", times.elapsed),
        "WIP": column("wip", lambda units: amount(units, 3)),
        "On time": [share(row.on_time.mean if row.on_time else 0.0) for row in rows],
        "Setups": column("setup_time", times.duration),
        "Trips": trips,
        "Distance": distance if distance != trips else [""] * len(rows),
        "Moved": column("machines_moved", amount),
        "Bought": column("machines_bought", amount),
        "One-off cost": [
            amount(row.relocation_cost + row.investment) * any(r.relocation_cost + r.investment for r in rows)
            for row in rows
        ],
        "Running cost": column("running_cost", lambda cost: amount(cost, 2)),
    }


def effect_name(effect: Effect) -> str:
    return EFFECTS[effect.effect][effect.flow_time.mean >= 0]


def signed(times: Times, change: float) -> str:
    return f"{'-' if change < 0 else '+' * (change > 0)}{times.elapsed(abs(change), 2)}"


def effects(times: Times, study: Redesign) -> Columns:
    """The last row sums them up. A figure that chance alone could give is in brackets."""

    def column(estimates: list[Estimate], words: Callable[[float], str]) -> list[str]:
        sure = (e.low > 0 or e.high < 0 or not e.mean for e in estimates)
        shown = [words(e.mean) if s else f"({words(e.mean)})" for e, s in zip(estimates, sure, strict=True)]
        return [*shown, words(sum(e.mean for e in estimates))]

    rows, label = study.effects, study.challenger or ""
    on_time = column([row.on_time for row in rows], lambda change: "+" * (change > 0) + points(change))
    timely = any(abs(row.on_time.mean) >= 0.001 for row in rows)
    return {
        f"What changes with {'a ' * label.startswith('pilot')}{label}": [*map(effect_name, rows), "In all"],
        "Lead time": column([row.flow_time for row in rows], partial(signed, times)),
        "On time": on_time if timely else [""] * len(on_time),
    }


def upsets(times: Times, study: Redesign) -> Columns:
    rows = study.upsets
    return {
        "With": [row.change for row in rows],
        "Today": [f"{times.elapsed(row.today_flow_time.mean)}, {share(row.today_on_time)}" for row in rows],
        "Cells": [f"{times.elapsed(row.flow_time.mean)}, {share(row.on_time)}" for row in rows],
        "Better": list(map(_better, rows)),
    }


def _better(row: Upset) -> str:
    quicker = row.flow_time.mean < 0.995 * row.today_flow_time.mean
    ahead = quicker or row.on_time > row.today_on_time + 0.001
    return "today" if not row.holds else "cells" if ahead else "neither"


def works(study: Redesign) -> Columns:
    """For each new cell, the machines that are there already, that move in, and that are bought."""
    stays: dict[str, dict[str, int]] = defaultdict(dict)
    changes: dict[tuple[str, bool], dict[str, int]] = defaultdict(dict)
    for station in study.stations:
        if station.layout == study.challenger:
            stays[station.cell][station.machine] = station.count
    for row in study.relocations:
        whence = f" from {cell_name(row.origin)}" if row.origin not in (None, row.machine) else ""
        changes[row.cell, row.origin is None][row.machine + whence] = row.copies
        stays[row.cell][row.machine] -= row.copies
    cells = list(dict.fromkeys(row.cell for row in study.relocations))
    return {
        "Cell": cells,
        "Stays": [copies(stays[cell]) for cell in cells],
        "Moves in": [copies(changes[cell, False]) for cell in cells],
        "Bought": [copies(changes[cell, True]) for cell in cells],
    }


def copies(counts: dict[str, int], between: str = ", ") -> str:
    return between.join(
        name if count == 1 else f"{count} x {name}" for name, count in counts.items() if count
    )


def rows_of(columns: Columns) -> tuple[Sequence[str], list[tuple[str, ...]]]:
    """(headings, rows), without the blank columns."""
    filled = {name: cells for name, cells in columns.items() if any(cells)}
    return list(filled), list(zip(*filled.values(), strict=True))


def method(study: Redesign) -> str:
    others = sum(row.dispatch is None for row in study.layouts)
    screened = f" {counted(others, 'more layout')} did not reach the floor." if others else ""
    runs = f"{counted(study.replications, 'run')} of seed {study.seed} that the search never saw"
    return (
        f"* marks the choice. {runs}.{screened}"
        if study.replications > 1
        else f"* marks the choice.{screened}"
    )
