"""A routing with a part's steps side by side ("Machine 1", "Time 1", "Machine 2") -> a row for each."""

import re
from dataclasses import replace

from cellwright.scenarios.reading import limits
from cellwright.scenarios.reading.body import Body
from cellwright.scenarios.reading.headings import Headings
from cellwright.scenarios.reading.limits import enforce
from cellwright.scenarios.values import Cell

# A frame numbers repeated headings with a point ("Machine.1"), which says nothing of their order.
_NUMBERED = re.compile(r"(?:op|operation|step)[ _]?(\d+)[ _](\D+)|(\D+?)[ _#]*(?<!\.)(\d+)( ?[(\[].*)?", re.I)


def stacked_steps(body: Body, known: Headings) -> Body:
    """Unchanged, unless several numbered headings name the machine and no plain one does."""
    steps: dict[str, dict[int, int]] = {}
    for n, heading in enumerate(body.headings):
        if found := _NUMBERED.fullmatch(str(heading)[:100]):
            name = found[2] or found[3] + (found[5] or "")
            steps.setdefault(name, {})[int(found[1] or found[4])] = n
    steps = {name: places for name, places in steps.items() if known.match(name)}
    machine = next((name for name in steps if known.named([name]) == {"machine"}), None)
    taken = {n for places in steps.values() for n in places.values()}
    others = [n for n in range(len(body.headings)) if n not in taken]
    named = known.named([body.headings[n] for n in others])
    if machine is None or len(steps[machine]) < 2 or named & {"machine", "step"}:
        return body

    def cell(name: str, row: int, step: int) -> Cell:
        return body.columns[steps[name][step]][row] if step in steps[name] else ""

    numbers = sorted({step for places in steps.values() for step in places})
    kept = [
        (row, step)
        for row in range(len(body.lines))
        for step in numbers
        if any(cell(name, row, step) not in ("", "-", "0", 0) for name in steps)
    ]
    enforce("routings", len(kept), limits.ROWS, "rows")
    headings: list[Cell] = [*(body.headings[n] for n in others), *steps]
    columns = [[body.columns[n][row] for row, _ in kept] for n in others]
    columns += [[cell(name, *place) for place in kept] for name in steps]
    parts = next((body.columns[n] for n in others if known.named([body.headings[n]]) == {"part"}), [])
    if "route" not in named and len(set(parts)) < len(parts):
        # A part's second row is its second route.
        seen: dict[Cell, int] = {}
        routes = [seen.update({part: seen.get(part, 0) + 1}) or seen[part] for part in parts]
        headings, columns = [*headings, "route"], [*columns, [routes[row] for row, _ in kept]]
    return replace(body, headings=headings, columns=columns, lines=[body.lines[row] for row, _ in kept])
