"""Columns under the user's headings -> a RawTable under the schema's names."""

import re
from collections.abc import Sequence
from typing import Any

from cellwright.scenarios.errors import Fault, InputError, warn
from cellwright.scenarios.reading import alternatives, routes, shapes
from cellwright.scenarios.reading.body import Body, Unnamed
from cellwright.scenarios.reading.doubts import doubtful_columns
from cellwright.scenarios.reading.grid import Grid
from cellwright.scenarios.reading.headings import Headings, headings_of
from cellwright.scenarios.reading.layout import body_of_grid
from cellwright.scenarios.reading.mapping import IGNORE, STATUS, UserMap, how_to_map
from cellwright.scenarios.reading.places import column_places
from cellwright.scenarios.reading.records import body_of_data
from cellwright.scenarios.reading.statuses import closed_rows
from cellwright.scenarios.reading.steps_across import stacked_steps
from cellwright.scenarios.reading.unit_columns import unit_columns
from cellwright.scenarios.schema.columns import columns_of
from cellwright.scenarios.schema.fields import Record
from cellwright.scenarios.validation.draft import listed
from cellwright.scenarios.validation.extras import unit_column
from cellwright.scenarios.validation.raw import RawTable
from cellwright.scenarios.values import Cell, quoted
from cellwright.scenarios.values.measures import PLAIN

MOST_SUGGESTED = 20
# A required column -> others that can stand in for it.
_STAND_INS = {"time": ("lot_time", "labour_time"), "quantity": ("open_quantity",)}


def raw_table(
    name: str, record: type[Record], data: Any, optional: Sequence[str] = (), user: UserMap | None = None
) -> RawTable:
    """From a Grid or Python data. Required columns that are `optional` here read as 0 when absent.

    A caller that can do without them has no use for times at all, so no other column stops it.
    """
    user = user or UserMap()
    known = user.headings(name, headings_of(name, record))
    body = (body_of_grid if isinstance(data, Grid) else body_of_data)(name, data, known)
    if not body.lines:
        return RawTable(name, {}, ())
    body = stacked_steps(body, known) if name == "routings" else body
    raw, spare, rivals = _placed(name, body, known, user)
    if body.continues:
        shapes.fill_down(raw)
    if name == "routings":
        _take_routing_for_part(raw)
        alternatives.settle_alternatives(raw, stated="route" in raw.stated)
        routes.drop_idle_sequence(raw)
        if body.continues:
            shapes.fill_routes_down(raw)
    shapes.name_calendar_numbers(raw)
    shapes.take_out_shifts(raw)
    across = shapes.across_columns(raw, body, spare)
    spare = [n for n in spare if n not in across]
    raw = shapes.unpivot(raw, body, across) if across else raw
    unknown = [] if optional else [n for n in spare if n not in rivals]
    doubts = list(doubtful_columns(raw, body, unknown, known))
    raw = _without_closed(raw)
    raw.written = dict(raw.columns)
    if name == "routings":
        raw = alternatives.spread_alternatives(routes.spread_routes(raw))
    elif name == "skills":
        raw = shapes.spread_skills(raw)
    raw.columns = {column: [0] * len(raw.lines) for column in optional} | raw.columns
    absent = [column for column in columns_of(record) if column not in raw.columns]
    guesses = {
        n: None if n in rivals else known.closest(body.headings[n], absent) for n in spare[:MOST_SUGGESTED]
    }
    needed = (c for c in absent if columns_of(record)[c].required)
    missing = [c for c in needed if raw.columns.keys().isdisjoint(_STAND_INS.get(c, ()))]
    if faults := [_missing(name, column, body, guesses) for column in missing] or doubts:
        raise InputError(*faults)
    _mention_ignored(raw, body, spare, guesses)
    return raw


def _placed(name: str, body: Body, known: Headings, user: UserMap) -> tuple[RawTable, list[int], set[int]]:
    """(the table, the columns left over, those of them that lost to a better heading)."""
    mapped = user.places(name, body.headings, known)
    free = [n for n in range(len(body.headings)) if n not in mapped]
    statuses = closed_rows(name, body, free, [n for n in mapped if mapped[n].column == STATUS], user)
    free = [n for n in free if n not in statuses]
    own = {n: match for n, match in mapped.items() if match.column not in (IGNORE, STATUS)}
    places = column_places(name, body, known, free, own)
    taken = {n for n, _ in places.values()}
    spare = [n for n in free if n not in taken]
    raw = RawTable(
        name, {column: body.columns[n] for column, (n, _) in places.items()}, body.lines, body.style
    )
    raw.headings = {column: _shown(body.headings[n]) for column, (n, _) in places.items()}
    raw.measures = {column: match.measure for column, (_, match) in places.items() if match.measure != PLAIN}
    raw.stated = {column: match.rank == -2 for column, (_, match) in places.items() if match.rank < 0}
    raw.ignored = tuple(_shown(body.headings[n]) for n in mapped if mapped[n].column == IGNORE)
    for column, (n, cells) in unit_columns(name, body, places, spare, known).items():
        if unit_column(column) not in raw.columns and not raw.stated.get(column):
            raw.columns[unit_column(column)], raw.headings[unit_column(column)] = (
                cells,
                _shown(body.headings[n]),
            )
        taken.add(n)
    if statuses:
        rows = zip(*statuses.values(), strict=True)
        raw.columns[shapes.CLOSED] = ["" if set(row) == {None} else any(row) for row in rows]
        raw.headings[shapes.CLOSED] = "', '".join(_shown(body.headings[n]) for n in statuses)
    spare = [n for n in spare if n not in taken]
    rivals = {n for n in spare if (match := known.match(body.headings[n])) and match.column in places}
    return raw, spare, rivals


def _shown(heading: Cell) -> str:
    return quoted(heading)[1:-1]


def _take_routing_for_part(raw: RawTable) -> None:
    """Business Central names a routing after its item, and exports no item."""
    numbered = re.fullmatch(r"routing\W*(no|number)\W*", raw.headings.get("route", "").lower())
    if numbered and "part" not in raw.columns:
        raw.columns["part"], raw.headings["part"] = raw.columns.pop("route"), raw.headings.pop("route")


def _without_closed(raw: RawTable) -> RawTable:
    closed = raw.columns.pop(shapes.CLOSED, [])
    if not any(closed):
        return raw
    lines = list(dict.fromkeys(line for line, gone in zip(raw.lines, closed, strict=True) if gone))
    heading = raw.headings[shapes.CLOSED]
    if all(closed) and raw.name in ("demand", "routings"):
        remedy = f"To count them all the same, add {how_to_map('ignore', heading)}."
        raise InputError(Fault(f"by '{heading}', every row is closed or cancelled", remedy, raw.name))
    state = "not able" if raw.name == "skills" else "closed or cancelled"
    warn(f"{raw.name}: left out what '{heading}' shows as {state} (row {listed(lines)}).")
    return raw.only([row for row, gone in enumerate(closed) if not gone])


def _missing(name: str, column: str, body: Body, guesses: dict[int, str | None]) -> Fault:
    found = ", ".join(quoted(heading) for heading in body.headings[:20] if not isinstance(heading, Unnamed))
    near = next((body.headings[n] for n, guess in guesses.items() if guess == column), None)
    option = how_to_map(f"{name}.{column}", "HEADING" if near is None else near)
    remedy = f"The headings found are {found}. Add the column, or name its heading with {option}."
    if near is not None:
        remedy = f"Did you mean '{column}' for {quoted(near)}? Rename it, or add {option}."
    return Fault("this required column is missing", remedy, name, None, column)


def _mention_ignored(raw: RawTable, body: Body, spare: Sequence[int], guesses: dict[int, str | None]) -> None:
    ignored = []
    for n in spare:
        heading, guess = body.headings[n], guesses.get(n)
        if not isinstance(heading, Unnamed):
            ignored.append(quoted(heading) + (f" (did you mean '{guess}'?)" if guess else ""))
            raw.ignored += (_shown(heading),)
        elif any(cell != "" for cell in body.columns[n]):
            ignored.append(f"{heading} (no heading)")
    if ignored:
        shown = ", ".join(ignored) if len(ignored) <= MOST_SUGGESTED else listed(ignored)
        warn(f"{raw.name}: ignored the column{'s' * (len(ignored) > 1)} {shown}.")
