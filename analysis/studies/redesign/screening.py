"""The candidates by their predicted lead time, and which of them are close enough to simulate."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from cellwright.analysis.studies.redesign.pilot import pilot
from cellwright.analysis.studies.redesign.relocation import relocations
from cellwright.analysis.studies.redesign.shop import Today
from cellwright.analysis.studies.redesign.sketches import Brief, Sketch, highest_load
from cellwright.optimise import queueing
from cellwright.optimise.designs.flow.layout import Layout
from cellwright.scenarios.results.redesign import LayoutKind, Relocation
from cellwright.scenarios.schema.flow_limits import cell_size
from cellwright.scenarios.schema.volumes import horizon_capacity, usual_machines
from cellwright.scenarios.wording import amount, counted, listed

CLOSE = 1.25
"""A candidate is close if its predicted lead time is within this factor of the best."""
MOST_CLOSE = 3
MOST_SECOND_LOOKS = 2
DESIGNS_FOR_PILOTS = 3


class Prediction(NamedTuple):
    flow_time: float
    utilisation: Mapping[tuple[str, str], float]


@dataclass(frozen=True, eq=False)
class Candidate:
    label: str
    kind: LayoutKind
    layout: Layout
    predicted: Prediction
    changes: tuple[Relocation, ...]
    trips: float
    """Between cells."""
    refusal: str = ""
    """Which of the scenario's limits it breaks."""

    @classmethod
    def of(cls, today: Today, label: str, kind: LayoutKind, layout: Layout) -> "Candidate":
        trips = sum(count for (a, b), count in layout.trips(today.streams).items() if a[1] != b[1])
        return cls(label, kind, layout, predict(today, layout), relocations(today, layout), trips)

    @property
    def money(self) -> float:
        return sum(row.cost for row in self.changes)

    @property
    def bought(self) -> int:
        return sum(row.copies for row in self.changes if row.origin is None)

    @property
    def moved(self) -> int:
        return sum(row.copies for row in self.changes if row.origin is not None)


def predict(today: Today, layout: Layout) -> Prediction:
    """The mean over the lots. Past full load the approximation stands still, so the backlog is added."""
    flows = []
    for stream, way in zip(today.streams, layout.ways, strict=True):
        stops = [(step.on(m) or step, cell) for step, (m, cell) in zip(stream.route.steps, way, strict=True)]
        flows.append(
            queueing.Flow(stream.route.part, stops, stream.lots, stream.quantity / max(stream.lots, 1))
        )
    found, total = queueing.estimate(today.plant, layout.copies, flows), 0.0
    for flow, way, time in zip(flows, layout.ways, found.lead_times, strict=True):
        excess = max(found.utilisation.get(place, 0.0) for place in way) - 1
        total += flow.lots * (time + max(excess, 0.0) * today.plant.horizon / 2)
    return Prediction(total / max(sum(flow.lots for flow in flows), 1), found.utilisation)


def candidates(today: Today, briefs: Sequence[Brief], sketches: Sequence[Sketch]) -> list[Candidate]:
    """Distinct layouts, best predicted first: the designs, and the pilot that gains most per machine."""
    seen, designs = {_shape(today.layout)}, []
    for brief, sketch in zip(briefs, sketches, strict=True):
        if (
            sketch.copies
            and _keeps_trips_inside(today, sketch.layout)
            and (shape := _shape(sketch.layout)) not in seen
        ):
            seen.add(shape)
            designs.append(_design(today, brief, sketch.layout))
    designs.sort(key=lambda each: each.predicted.flow_time)
    pilots = [
        each for design in designs[:DESIGNS_FOR_PILOTS] for each in _pilots(today, design) if not each.refusal
    ]
    now = predict(today, today.layout).flow_time
    best = sorted(
        pilots, key=lambda each: (each.predicted.flow_time - now) / max(each.moved + each.bought, 1)
    )[:1]
    return _told_apart(sorted([*designs, *best], key=lambda each: each.predicted.flow_time))


def close_ones(found: Sequence[Candidate]) -> list[Candidate]:
    """The best few; of those that buy nothing, the best and the one with fewest trips; and the pilot cell."""
    allowed = [each for each in found if not each.refusal]
    designs = [each for each in allowed if each.kind != "pilot"]
    close = [each for each in designs if each.predicted.flow_time <= CLOSE * designs[0].predicted.flow_time]
    thrifty = [each for each in designs if not each.bought]
    purest = sorted(thrifty, key=lambda each: each.trips)
    pilots = [each for each in allowed if each.kind == "pilot"]
    return list(dict.fromkeys([*close[:MOST_CLOSE], *thrifty[:1], *purest[:1], *pilots]))


def second_looks(found: Sequence[Candidate], floor: Mapping[Candidate, float]) -> list[Candidate]:
    """Those that would win if the approximation overstated them as much as it did any that was simulated."""
    if not floor:
        return []
    kindest = min(time / (each.predicted.flow_time or 1) for each, time in floor.items())
    rest = (each for each in found if each not in floor and not each.refusal)
    return [each for each in rest if kindest * each.predicted.flow_time < min(floor.values())][
        :MOST_SECOND_LOOKS
    ]


def with_purchases_of(today: Today, rival: Candidate) -> Candidate:
    """Today's layout with the machines that the rival buys, so that their gain is not credited to cells."""
    copies = Counter(today.layout.copies)
    copies.update({(m, today.homes[m]): n for m, n in _bought(rival.changes).items()})
    return Candidate.of(
        today, "today, with more machines", "purchase", Layout(dict(copies), today.layout.ways)
    )


def load_needed(today: Today, layout: Layout) -> float:
    """The lowest design.max_load that admits the layout."""
    plant, (_, whole) = today.in_flow, usual_machines(today.plant, today.streams)
    needed = 0.0
    for (machine, cell), work in layout.loads(today.streams).items():
        each = work / layout.copies[machine, cell]
        if each > whole[machine] / plant.machines[machine].count * (1 + 1e-7) and not plant.stands_apart(
            machine
        ):
            needed = max(needed, each / (horizon_capacity(plant, machine) or 1e-9))
    return math.ceil(100 * needed - 1e-5) / 100


def _keeps_trips_inside(today: Today, layout: Layout) -> bool:
    """Machines that pass nothing to each other are no cell."""
    return any(a != b and a[1] == b[1] for a, b in layout.trips(today.streams))


def _bought(changes: Sequence[Relocation]) -> Counter[str]:
    return Counter(row.machine for row in changes if row.origin is None for _ in range(row.copies))


def _shape(layout: Layout) -> frozenset[object]:
    """The same for layouts that differ only in the names of their cells."""
    cells: dict[str, set[object]] = {}
    for (machine, cell), copies in layout.copies.items():
        cells.setdefault(cell, set()).add((machine, copies))
    for j, way in enumerate(layout.ways):
        for number, (machine, cell) in enumerate(way):
            cells[cell].add((j, number, machine))
    return frozenset(map(frozenset, cells.values()))


def _design(today: Today, brief: Brief, layout: Layout) -> Candidate:
    sizes = today.cells_of(layout).values()
    label = f"{counted(len(sizes), 'cell')} of {'up to ' * (len(set(sizes)) > 1)}{max(sizes, default=0)}"
    label += {"trips": "", "family cells": " by family", "families": " by routes alone"}[brief.aim]
    made = Candidate.of(today, label, "families" if brief.aim == "families" else "flow", layout)
    if made.bought:
        made = replace(made, label=f"{label}, {made.bought} bought")
    fewest, most = cell_size(today.in_flow, None)
    if brief.aim == "families" and not all(fewest <= size <= most for size in sizes):
        return replace(
            made, refusal=f"its cells have {min(sizes)} to {max(sizes)} machines, beyond the limits"
        )
    return made


def _pilots(today: Today, design: Candidate) -> Iterator[Candidate]:
    for cell in today.cells_of(design.layout):
        if (found := pilot(today, design.layout, cell)) and _keeps_trips_inside(today, found):
            names = today.named(today.parts_in(design.layout, cell))
            label = f"pilot cell for {listed(names) if len(names) < 3 else amount(len(names)) + ' families'}"
            if len(names) >= 3 and names[0] in today.plant.parts:
                label = f"pilot cell for {len(names)} parts"
            made = Candidate.of(today, label, "pilot", found)
            heavy = load_needed(today, made.layout) > highest_load(today.plant)
            yield replace(made, refusal="it overloads a station") if heavy else made


def _told_apart(found: Sequence[Candidate]) -> list[Candidate]:
    times, seen = Counter(each.label for each in found), Counter[str]()
    named = []
    for each in found:
        seen[each.label] += 1
        letter = chr(ord("a") + seen[each.label] - 1)
        named.append(replace(each, label=f"{each.label} ({letter})") if times[each.label] > 1 else each)
    return named
