"""The rules on tools and modules."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from cellwright.scenarios.checker.ledger import Ledger, StationKey, exceeds, overruns
from cellwright.scenarios.errors import Violation

Place = tuple[StationKey, str]
"""(station, tool)"""


def violations(ledger: Ledger) -> Iterator[Violation]:
    mounted = {((r.period, r.machine, r.cell), r.tool): r.copies for r in ledger.plan.tooling}
    yield from magazine_slots(ledger, mounted)
    yield from tool_copies(ledger, mounted)
    yield from tool_limits(ledger, mounted, "mounts")
    if ledger.plant.loading_method == "multi_period":
        yield from tool_life(ledger, mounted)
    elif ledger.plant.loading_method == "weighted":
        used: Counter[Place] = Counter()
        for place, copies, _ in _uses(ledger):
            used[place] += copies
        yield from tool_limits(ledger, used, "uses")


def _uses(ledger: Ledger) -> Iterator[tuple[Place, int, float]]:
    """For each tool of each step made: the copies held at once, and the processing time."""
    for station, _, step, units, _ in ledger.operations if ledger.plant.tools else ():
        for tool, copies in step.tools:
            yield (station, tool), copies, step.time * step.passes * units


def magazine_slots(ledger: Ledger, mounted: dict[Place, int]) -> Iterator[Violation]:
    taken: Counter[StationKey] = Counter()
    for (station, tool), copies in mounted.items():
        taken[station] += copies * ledger.plant.tool_slots(station[1], tool)
    for station, slots in taken.items():
        period, machine, _ = station
        each = ledger.plant.machines[machine].slots
        if each is not None and slots > (total := each * ledger.counts[station]):
            yield Violation(
                "magazine slots", f"{machine} fills {slots} slots in period {period} and has {total}"
            )


def tool_copies(ledger: Ledger, mounted: dict[Place, int]) -> Iterator[Violation]:
    totals: Counter[tuple[int, str]] = Counter()
    for ((period, _, _), tool), copies in mounted.items():
        totals[period, tool] += copies
    for (period, tool), copies in totals.items():
        if exceeds(copies, owned := ledger.plant.copies(tool, period)):
            yield Violation(
                "tool copies", f"period {period} mounts {copies} of {tool}; the plant has {owned}"
            )


def tool_limits(ledger: Ledger, numbers: dict[Place, int], verb: str) -> Iterator[Violation]:
    for (station, tool), copies in numbers.items():
        period, machine, _ = station
        each = ledger.plant.tool_limit(machine, tool)
        if each is not None and copies > (limit := each * ledger.counts[station]):
            what = f"{machine} {verb} {copies} of {tool} in period {period}"
            yield Violation("tool limit", f"{what}; its limit is {limit}")


def tool_life(ledger: Ledger, mounted: dict[Place, int]) -> Iterator[Violation]:
    wear: dict[Place, float] = defaultdict(float)
    held: dict[Place, int] = defaultdict(int)
    for place, copies, time in _uses(ledger):
        wear[place] += copies * time
        held[place] = max(held[place], copies)
    for place, worn in wear.items():
        (period, machine, _), tool = place
        copies, life = mounted.get(place, 0), ledger.plant.tools[tool].life
        where = f"{tool} on {machine} in period {period}"
        if copies < held[place]:
            yield Violation("tool mounted", f"{where}: {held[place]} needed, {copies} mounted")
        elif life is not None and overruns(worn, life * copies):
            yield Violation(
                "tool life", f"{where} wears for {worn:g}; the mounted copies last {life * copies:g}"
            )
