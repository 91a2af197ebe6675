"""Single replications, looked at closely: their Gantt charts, and a replay on the floor map."""

from collections.abc import Iterator, Mapping

import numpy as np

from cellwright import wording
from cellwright.report.blocks import Block, Replay, Spec
from cellwright.report.drawing import style
from cellwright.report.drawing.floor_map import FloorMap
from cellwright.report.recording import Recording
from cellwright.report.sections import gantt
from cellwright.scenarios.results.performance import MACHINE_STATES
from cellwright.scenarios.schema.scenario import Scenario
from cellwright.simulate.blueprint import Blueprint
from cellwright.wording.subject import Subject

MOST_FRAMES, FEWEST_FRAMES = 600, 20
# Stations times frames, which is what the replay adds to the page.
MOST_SAMPLES = 50_000


def blocks(subject: Subject) -> Iterator[Block]:
    plan, simulation, scenario = subject.document.plan, subject.document.simulation, subject.source
    if plan is None or simulation is None or not isinstance(scenario, Scenario):
        return
    # These must be the very runs that were reported, and a stress study's leave out the named outages.
    settings = scenario.settings.model_copy(update={"simulation": simulation.settings})
    outages = () if subject.document.stress else scenario.outages
    blueprint = Blueprint(scenario.model_copy(update={"settings": settings, "outages": outages}), plan)
    typical = Recording(blueprint, simulation.typical_replication)
    if simulation.bad_replication == simulation.typical_replication:
        yield gantt.chart(subject, simulation, typical, "gantt_typical", "The run, machine by machine")
        yield _replay(subject, blueprint, {"": typical})
        return
    bad = Recording(blueprint, simulation.bad_replication)
    worst = f"A bad run: the worst of {simulation.replications:,}"
    yield gantt.chart(subject, simulation, typical, "gantt_typical", "A typical run")
    yield gantt.chart(subject, simulation, bad, "gantt_bad", worst)
    yield _replay(subject, blueprint, {"Typical run": typical, "Bad run": bad})


def _replay(subject: Subject, blueprint: Blueprint, runs: Mapping[str, Recording]) -> Replay:
    frames = int(np.clip(MOST_SAMPLES // len(blueprint.stations), FEWEST_FRAMES, MOST_FRAMES))
    reels = [_reel(subject.times, label, run, frames) for label, run in runs.items()]
    floors = {turn: FloorMap(blueprint.plan, subject.plant, upright=turn) for turn in (False, True)}
    film = {
        "periodLength": blueprint.period_length,
        "states": [style.STATES[state]._asdict() for state in MACHINE_STATES],
        "stations": [
            {"name": place.machine, "label": floors[False].labels[place.machine], "copies": place.count}
            for place in blueprint.stations
        ],
        "wide": _stage(blueprint, floors[False]),
        "upright": _stage(blueprint, floors[True]),
        "reels": reels,
    }
    reel = reels[0]
    peaks = [max(lots) for lots in reel["queues"]]
    sentence = "No lot is seen waiting."
    if longest := max(peaks):
        sentence = (
            f"The longest queue shown in the {reel['label'].lower() or 'run'} is "
            f"{wording.counted(longest, 'lot')}, at {blueprint.stations[peaks.index(longest)].machine}."
        )
    note = (
        f"The replay shows {frames} moments, about {subject.times.duration(reel['end'] / (frames - 1), 2)} "
        "apart, so it can miss a shorter stop. The bar under a machine is its queue."
    )
    if blueprint.counts.max() > 1:
        note += (
            " A machine with several copies shows the most urgent of their states, and how many are in it."
        )
    return Replay("Replay", f"Press play, or drag the slider. {sentence}", note, film)


def _reel(clock: wording.Times, label: str, run: Recording, frames: int) -> Spec:
    times = np.linspace(0, run.end, frames)
    states, copies = run.station_states(times)
    queues = run.queues(times)
    # The page opens, and prints, on the moment when most lots wait for a broken machine.
    stopped = (states == MACHINE_STATES.index("down")) * queues
    return {
        "label": label,
        "end": run.end,
        "moments": [clock.moment(time) for time in times.tolist()],
        "states": ["".join(map(str, row)) for row in states.tolist()],
        "copies": [
            row if count > 1 else [] for row, count in zip(copies.tolist(), run.blueprint.counts, strict=True)
        ],
        "queues": queues.tolist(),
        "finished": run.finished(times).tolist(),
        "opening": int(np.argmax((stopped if stopped.any() else queues).sum(axis=0))),
    }


def _stage(blueprint: Blueprint, floor: FloorMap) -> Spec:
    """`tiles` has each station's box, from each period in which the layout changes."""
    tiles: dict[int, list[object]] = {}
    for period in range(1, blueprint.periods + 1):
        boxes = {
            blueprint.station_at[period, row.machine, row.cell]: box for (row,), box in floor.tiles(period)
        }
        layout: list[object] = [boxes[station] for station in sorted(boxes)]
        if not tiles or layout != tiles[max(tiles)]:
            tiles[period] = layout
    # A department is named after its machine, whose tile says so already.
    own = blueprint.plant.machines
    cells = [{"name": floor.title(cell), "box": box} for cell, box in floor.boxes.items() if cell not in own]
    return {"width": floor.width, "height": floor.height, "cells": cells, "tiles": list(tiles.items())}
