"""The plan's tools and people."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from cellwright import wording
from cellwright.report import naming
from cellwright.report.blocks import MOST_PERIODS, SHORT_LIST, Chart, Spec, by_period, shortlisted
from cellwright.report.drawing import marks, style
from cellwright.scenarios.results.plan import Mount, Plan
from cellwright.scenarios.schema.plant import Plant
from cellwright.wording.subject import Subject

Place = tuple[str, str]
# Beyond this, a magazine's smallest holdings share one bar.
MOST_TOOLS = 30


def magazines(subject: Subject, plan: Plan) -> Iterator[Chart]:
    if not plan.tooling:
        return
    plant = subject.plant
    mounted: dict[int, dict[Place, list[Mount]]] = defaultdict(lambda: defaultdict(list))
    for row in plan.tooling:
        mounted[row.period][row.machine, row.cell].append(row)
    sizes = {
        (row.machine, row.cell): slots * row.count
        for row in plan.stations
        if plant and (slots := plant.machines[row.machine].slots)
    }

    def draw(period: int) -> Spec:
        held = mounted[period]
        fullest = sorted(
            held, key=lambda at: -sum(_slots(plant, row) for row in held[at]) / sizes.get(at, 1e9)
        )
        shown = set(fullest[:SHORT_LIST])
        return _magazine_figure(plant, plan, {at: held[at] for at in held if at in shown}, sizes)

    cuts = {
        f"the {SHORT_LIST} fullest magazines": any(len(held) > SHORT_LIST for held in mounted.values()),
        f"the first {MOST_PERIODS} periods": len(mounted) > MOST_PERIODS,
    }
    drawn = wording.listed(cut for cut, applies in cuts.items() if applies)
    note = f"Only {drawn} are drawn; tooling.csv has all." if drawn else ""
    views = by_period(sorted(mounted), draw, subject.times)
    sentence = _on_magazines(subject, plan, sizes)
    yield Chart(
        "magazines",
        "Tools in each magazine",
        sentence,
        views,
        note,
        half=max(sizes.values(), default=99) <= 6,
    )


def _slots(plant: Plant | None, row: Mount) -> int:
    """Without the scenario, copies are all that is known."""
    return row.copies * (plant.tool_slots(row.machine, row.tool) if plant else 1)


def _on_magazines(subject: Subject, plan: Plan, sizes: dict[Place, int]) -> str:
    plant = subject.plant
    period, most = wording.first(wording.totals((row.period, row.copies) for row in plan.tooling))
    sentence = f"The plan mounts up to {wording.counted(most, 'copy', 'copies')}, "
    sentence += f"in {subject.times.period(period, True)}."
    used = wording.totals(((r.period, (r.machine, r.cell)), _slots(plant, r)) for r in plan.tooling)
    full = naming.in_order({at[0] for (_, at), slots in used.items() if at in sizes and slots >= sizes[at]})
    if full:
        return f"{sentence} In some period there is no slot for a spare on {wording.listed(full)}."
    return f"{sentence} Every magazine has a free slot throughout." if sizes else sentence


def _magazine_figure(
    plant: Plant | None, plan: Plan, held: dict[Place, list[Mount]], sizes: dict[Place, int]
) -> Spec:
    rows = dict(zip(held, naming.labels(wording.station_name(plan, *at) for at in held), strict=True))
    pieces = []
    for at, mounts in held.items():
        mounts = sorted(mounts, key=lambda row: -_slots(plant, row))
        for row in mounts[:MOST_TOOLS]:
            name = row.tool + (f" x{row.copies}" if row.copies > 1 else "")
            pieces.append((rows[at], _slots(plant, row), name))
        if rest := mounts[MOST_TOOLS:]:
            pieces.append((rows[at], sum(_slots(plant, row) for row in rest), f"{len(rest)} more"))
    names = [name for _, _, name in pieces]
    tools = marks.bars([row for row, _, _ in pieces], [slots for _, slots, _ in pieces], names)
    traces = [tools | marks.segments(names, style.PALE_BLUE)]
    if limits := {rows[at]: sizes[at] for at in held if at in sizes}:
        tips = [f"{row} has {wording.counted(slots, 'slot')}" for row, slots in limits.items()]
        stop = marks.marker("line-ns", style.INK, 13)
        traces.append(
            marks.dots(list(limits.values()), list(limits), tips, name="Magazine size", marker=stop)
        )
    fullest = max(wording.totals((row, slots) for row, slots, _ in pieces).values())
    x = style.axis(
        "Slots taken" if plant else "Copies mounted", rangemode="tozero", **marks.whole_ticks(fullest)
    )
    return marks.row_chart(traces, list(rows.values()), "Machine", x, **marks.STACKED)


def operators(subject: Subject, plan: Plan) -> Iterator[Chart]:
    if not plan.staffing:
        return
    several = {row.worker for row in plan.staffing if row.person > 1}
    served: dict[tuple[str, int], list[str]] = defaultdict(list)
    for row in plan.staffing:
        person = f"{row.worker} no. {row.person}" if row.worker in several else row.worker
        served[person, row.period] += [row.machine] if row.machine else []
    room = max(4, 60 // len(subject.periods))
    cells = {
        (person, period): marks.Square(
            len(machines),
            text
            if len(text := ", ".join(machines)) <= room and machines
            else wording.counted(len(machines), "machine"),
            f"{person}, {subject.times.period(period)}: "
            f"{wording.listed(machines) or 'employed, on no machine'}",
        )
        for (person, period), machines in served.items()
    }
    scale = marks.colour_scale(style.BLUES, "Machines served", 2 * max(1, *map(len, served.values())))
    column = 14 + 6 * max(len(cell.text) for cell in cells.values())

    def draw(people: Sequence[str]) -> Spec:
        return marks.period_grid(
            people, subject.periods, cells, "Operator", scale, column, times=subject.times
        )

    heads = wording.totals((period, 1) for _, period in served).values()
    count = wording.counted(max(heads), "person", "people")
    count = count if min(heads) == max(heads) else f"between {min(heads):.0f} and {count}"
    sentence = f"The plan employs {count}. A square has the machines that one person may serve in a period."
    views = shortlisted(naming.in_order({person for person, _ in served}), draw, "first by name")
    yield Chart("operators", "Operators", sentence, views, half=len(subject.periods) <= 4)
