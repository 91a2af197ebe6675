"""The answer of the main job, on one screen."""

from collections import defaultdict
from collections.abc import Iterator

from rich.console import Group, RenderableType
from rich.table import Table

from cellwright.cli.views.parts import VERDICT_STYLES, facts, plain
from cellwright.cli.views.plan import stage_facts
from cellwright.scenarios.results.performance import BandStatistics, MachineStatistics, Simulation
from cellwright.scenarios.results.plan import Plan
from cellwright.wording import counted, share, with_span

MOST_CELLS = 10
MOST_NOTES = 4


def view(plan: Plan, simulation: Simulation, time_unit: str | None, width: int) -> RenderableType:
    notes = [plain(f"Note: {note}", "dim") for note in simulation.notes[:MOST_NOTES]]
    if simulation.verdict == "undecided":
        notes.insert(
            0, plain(f"To decide it, add --set simulation.precision={_deciding_precision(simulation):.1g}")
        )
    runs = f"{counted(simulation.replications, 'replication')}, seed {simulation.settings.seed}"
    return Group(
        facts([*stage_facts(plan), *_floor_facts(simulation, time_unit)]),
        "",
        *_utilisation(simulation, width),
        "",
        plain(simulation.sentence, VERDICT_STYLES[simulation.verdict]),
        *notes,
        plain(f"{runs}. Brackets hold 95% intervals.", "dim"),
    )


def _deciding_precision(simulation: Simulation) -> float:
    """Half the way from the mean to the target, but within what a few thousand runs can give."""
    on_time = simulation.metrics["on_time"]
    return max(abs(on_time.mean - simulation.settings.target_on_time) / 2, (on_time.high - on_time.low) / 20)


def _floor_facts(simulation: Simulation, time_unit: str | None) -> Iterator[tuple[str, str]]:
    metrics, unit = simulation.metrics, time_unit or "time units"
    target = share(simulation.settings.target_on_time)
    yield "On time", f"{with_span(metrics['on_time'], percent=True)}; the target is {target}"
    per = "an hour" if unit == "hours" else f"a {unit.removesuffix('s')}"
    yield "Throughput", with_span(metrics["throughput"], unit=f"units {per}")
    yield "Flow time", with_span(metrics["flow_time"], unit=unit)
    for index, band in enumerate(simulation.bands):
        yield "" if index else "Bands", _band(band)
    busiest = [row for row in simulation.machines if row.machine == simulation.bottleneck]
    if row := max(busiest, key=lambda row: row.utilisation.mean, default=None):
        load = f"busy {share(row.utilisation.mean, 0)}, down {share(row.down_share, 0)}"
        yield "Bottleneck", f"{row.machine} in {row.cell}: {load}"


def _band(band: BandStatistics) -> str:
    outcome = "survives" if band.survives else "breaks"
    widest = f"widest {share(band.executed.mean, 0)}, kept in {share(band.kept.mean, 0)} of runs"
    return f"{band.band} within {share(band.limit, 0)} {outcome}: {widest}"


def _utilisation(simulation: Simulation, width: int) -> Iterator[RenderableType]:
    """A line a cell, busiest machines first, with as many of them as the screen holds."""
    cells: dict[str, list[MachineStatistics]] = defaultdict(list)
    for row in sorted(simulation.machines, key=lambda row: -row.utilisation.mean):
        cells[row.cell].append(row)
    shown = sorted(list(cells)[:MOST_CELLS], key=lambda cell: (len(cell), cell))
    longest = max((len(row.machine) for row in simulation.machines), default=1)
    across = max(1, (width - max([10, *map(len, shown)]) - 10) // (longest + 10))
    lines = MOST_CELLS // max(1, len(shown))
    grid = Table.grid(padding=(0, 2))
    grid.add_column(style="bold", min_width=10)
    for cell in shown:
        entries = [_load(row, longest) for row in cells[cell]]
        if (hidden := len(entries) - across * lines) > 0:
            entries[-hidden:] = []
            entries[-1] += f"  +{hidden} more"
        for start in range(0, len(entries), across):
            grid.add_row(plain("" if start else cell), plain("  ".join(entries[start : start + across])))
    yield plain("Utilisation in %, planned/simulated")
    yield grid
    if len(cells) > len(shown):
        yield plain(f"... and {counted(len(cells) - len(shown), 'quieter cell')}", "dim")


def _load(row: MachineStatistics, longest: int) -> str:
    return f"{row.machine:<{longest}} {row.planned_utilisation * 100:3.0f}/{row.utilisation.mean * 100:<3.0f}"
