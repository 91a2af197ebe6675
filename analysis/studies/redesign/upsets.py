"""The cells where cells are known to be weak: a shifted product mix, and the loss of a machine."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from statistics import fmean
from typing import Literal, NamedTuple

from cellwright.analysis.pool import Pool
from cellwright.analysis.studies.redesign.effort import Effort
from cellwright.analysis.studies.redesign.screening import Candidate
from cellwright.analysis.studies.redesign.shop import Today
from cellwright.analysis.studies.redesign.trials import AS_TODAY, Arm, Runs, gain, gap, is_punctual, measured
from cellwright.optimise.designs.flow.layout import Place
from cellwright.scenarios.results.performance import Estimate
from cellwright.scenarios.results.redesign import Upset
from cellwright.scenarios.schema.scenario import Scenario
from cellwright.scenarios.schema.tables import Outage, Routing
from cellwright.scenarios.wording import Times, listed

SHIFT = 0.2
"""The growth in the work for one cell's parts. That for the others shrinks, to keep the total."""
OUTAGES_APART = 8
"""From one outage to the next, in their lengths."""
MOST_OUTAGES = 400
CELLS_TESTED = 2


class Change(NamedTuple):
    kind: Literal["mix", "loss"]
    words: str
    in_cells: Callable[[Scenario], Scenario]
    today: Callable[[Scenario], Scenario]


def upsets(
    today: Today, challenger: Candidate, arms: tuple[Arm, Arm], flow_time: float, effort: Effort, pool: Pool
) -> tuple[Upset, ...]:
    """`arms` are the cells and today tuned, and `flow_time` is today's. Neither is planned afresh."""
    changes = [*_shifts(today, challenger), *_losses(today, challenger, flow_time)]
    upset = [
        replace(arm, scenario=apply(arm.scenario))
        for change in changes
        for arm, apply in zip(arms, (change.in_cells, change.today), strict=True)
    ]
    found = measured(upset, effort, pool, "Upsetting the cells")
    return tuple(
        Upset(
            kind=change.kind,
            change=change.words,
            flow_time=_flow_time(ours),
            today_flow_time=_flow_time(theirs),
            on_time=fmean(run.on_time for run in ours),
            today_on_time=fmean(run.on_time for run in theirs),
            holds=_holds(ours, theirs, today.plant.settings.simulation.target_on_time),
        )
        for change, ours, theirs in zip(changes, found[::2], found[1::2], strict=True)
    )


def _holds(ours: Runs, theirs: Runs, target: float) -> bool:
    on_time, before = (fmean(run.on_time for run in runs) for runs in (ours, theirs))
    return gain(ours, theirs).mean >= -AS_TODAY and is_punctual(on_time, before, target)


def _flow_time(runs: Runs) -> Estimate:
    return gap([run.flow_time for run in runs], [0.0] * len(runs))


def _busiest(today: Today, challenger: Candidate) -> list[Place]:
    """The stations of the new cells. First come those parted from their fellow copies, lone ones leading."""
    layout, load = challenger.layout, challenger.predicted.utilisation
    cells, stations = today.cells_of(layout), Counter(machine for machine, _ in layout.copies)
    inside = [place for place in layout.copies if place[1] in cells and load.get(place)]
    return sorted(inside, key=lambda place: (stations[place[0]] == 1, layout.copies[place] > 1, -load[place]))


def _shifts(today: Today, challenger: Candidate) -> Iterator[Change]:
    work = dict.fromkeys(today.plant.parts, 0.0)
    for stream in today.streams:
        inside = (step for step in stream.route.steps if not today.in_flow.stands_apart(step.machine))
        work[stream.route.part] += sum(stream.quantity * s.time + stream.lots * s.lot_time for s in inside)
    cells = dict.fromkeys(cell for _, cell in _busiest(today, challenger))
    groups = [today.parts_in(challenger.layout, cell) for cell in cells]
    family = today.plant.family(max(work, key=work.__getitem__))
    groups.append([part for part in work if today.plant.family(part) == family])
    shares = ((parts, sum(work[part] for part in parts) / (sum(work.values()) or 1)) for parts in groups)
    for parts, share in list({tuple(p): s for p, s in shares if 0 < s < 0.75}.items())[:CELLS_TESTED]:
        shift = partial(_shifted, today, set(parts), 1 - SHIFT * share / (1 - share))
        yield Change("mix", f"{SHIFT:.0%} more work for {listed(today.named(list(parts)))}", shift, shift)


def _shifted(today: Today, grown: set[str], shrink: float, scenario: Scenario) -> Scenario:
    """An oven's cycle and a supplier's lead time stay as they are."""

    def shifted(row: Routing) -> Routing:
        by = 1 + SHIFT if row.part in grown else shrink
        fixed = today.plant.machines[row.machine].kind in ("oven", "outside")
        return row if fixed else row.model_copy(update={"time": by * row.time, "lot_time": by * row.lot_time})

    return scenario.model_copy(update={"routings": tuple(map(shifted, scenario.routings))})


def _losses(today: Today, challenger: Candidate, flow_time: float) -> Iterator[Change]:
    plant, times = today.plant, Times.of(today.plant)
    usual = max(min(plant.period_length / 4, flow_time), plant.horizon / (OUTAGES_APART * MOST_OUTAGES))
    duration = plant.settings.stress.outage_duration or usual
    apart = max(OUTAGES_APART * duration, plant.horizon / MOST_OUTAGES)
    worst = dict(reversed(_busiest(today, challenger)))
    for machine in list(dict.fromkeys(machine for machine, _ in _busiest(today, challenger)))[:CELLS_TESTED]:
        # Each begins when the machine next opens, and so costs it working time.
        moments = (n * apart for n in range(int(plant.horizon / apart - 1e-9) + 1))
        windows = (plant.calendar(machine).windows(moment, plant.horizon)[:1] for moment in moments)
        starts = sorted({start for window in windows for start, _ in window})
        lose = partial(_lost, machine, starts, duration)
        words = f"one {machine} down for {times.elapsed(duration)}"
        words += f" in every {times.elapsed(apart)}" * (len(starts) > 1)
        yield Change("loss", words, partial(lose, worst[machine]), partial(lose, None))


def _lost(
    machine: str, starts: list[float], duration: float, cell: str | None, scenario: Scenario
) -> Scenario:
    more = (Outage(machine=machine, cell=cell, copies=1, start=start, duration=duration) for start in starts)
    return scenario.model_copy(update={"outages": (*scenario.outages, *more)})
