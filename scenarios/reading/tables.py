"""Columns under the user's headings -> a RawTable under the schema's names."""

from collections.abc import Sequence
from typing import Any

from cellwright.scenarios.errors import Fault, InputError, warn
from cellwright.scenarios.reading.grid import Grid
from cellwright.scenarios.reading.headings import Headings, Match, headings_of
from cellwright.scenarios.reading.layout import Body, Unnamed, body_of_grid
from cellwright.scenarios.reading.records import body_of_data
from cellwright.scenarios.reading.shapes import across_columns, fill_down, name_calendar_numbers, unpivot
from cellwright.scenarios.schema.columns import columns_of
from cellwright.scenarios.schema.fields import Record
from cellwright.scenarios.validation.draft import listed
from cellwright.scenarios.validation.raw import RawTable
from cellwright.scenarios.values import quoted

MOST_SUGGESTED = 20


def raw_table(name: str, record: type[Record], data: Any, optional: Sequence[str] = ()) -> RawTable:
    """From a Grid or Python data. Required columns that are `optional` here read as 0 when absent."""
    known = headings_of(name, record)
    body = (body_of_grid if isinstance(data, Grid) else body_of_data)(name, data, known)
    if not body.lines:
        return RawTable(name, {}, ())
    places = column_places(name, body, known)
    raw = RawTable(
        name, {column: body.columns[n] for column, (n, _) in places.items()}, body.lines, body.style
    )
    raw.headings = {column: quoted(body.headings[n])[1:-1] for column, (n, _) in places.items()}
    raw.time_units = {column: match.time_unit for column, (_, match) in places.items() if match.time_unit}
    spare = sorted(set(range(len(body.headings))) - {n for n, _ in places.values()})
    if body.continues:
        fill_down(raw)
    name_calendar_numbers(raw)
    if across := across_columns(raw, body, spare):
        raw, spare = unpivot(raw, body, across), [n for n in spare if n not in across]
    raw.columns = {column: [0] * len(raw.lines) for column in optional} | raw.columns
    absent = [column for column in columns_of(record) if column not in raw.columns]
    guesses = {n: known.closest(body.headings[n], absent) for n in spare[:MOST_SUGGESTED]}
    _require_columns(name, [c for c in absent if columns_of(record)[c].required], body, guesses)
    _mention_ignored(name, body, spare, guesses)
    return raw


def column_places(name: str, body: Body, known: Headings) -> dict[str, tuple[int, Match]]:
    """Column -> (its index in the body, how it matched). Two equally good headings are refused."""
    matches = [(n, known.match(h)) for n, h in enumerate(body.headings) if not isinstance(h, Unnamed)]
    places: dict[str, tuple[int, Match]] = {}
    for n, match in sorted(((n, match) for n, match in matches if match), key=lambda pair: pair[1].rank):
        if match.column == "step" and match.rank > 1 and _holds_words(body.columns[n]):
            continue
        first, best = places.setdefault(match.column, (n, match))
        if best.other_basis:
            problem = f"the heading {quoted(body.headings[first])} gives the {best.column} on another basis"
            remedy = f"Convert it to a plain time for one unit, lot or period, and call it '{best.column}'."
            raise InputError(Fault(problem, remedy, name))
        if best.rank == match.rank and body.columns[first] != body.columns[n]:
            both = f"{quoted(body.headings[first])} and {quoted(body.headings[n])}"
            remedy = f"Keep the heading '{match.column}' for the right one, and rename the other."
            raise InputError(Fault(f"the columns {both} could both be the {match.column}", remedy, name))
    return places


def _holds_words(cells: Sequence[object]) -> bool:
    """An "Operation" column may hold 10, 20, 30, or Turn, Mill, Drill."""
    return all(isinstance(cell, str) and not cell[:1].isdigit() for cell in cells)


def _require_columns(name: str, missing: Sequence[str], body: Body, guesses: dict[int, str | None]) -> None:
    found = ", ".join(quoted(heading) for heading in body.headings[:12] if not isinstance(heading, Unnamed))
    faults = []
    for column in missing:
        near = next((body.headings[n] for n, guess in guesses.items() if guess == column), None)
        remedy = f"The headings found are {found}: rename one, or add the column."
        if near is not None:
            remedy = f"Did you mean '{column}' for {quoted(near)}?"
        faults.append(Fault("this required column is missing", remedy, name, None, column))
    if faults:
        raise InputError(*faults)


def _mention_ignored(name: str, body: Body, spare: Sequence[int], guesses: dict[int, str | None]) -> None:
    ignored = []
    for n in spare:
        heading, guess = body.headings[n], guesses.get(n)
        if not isinstance(heading, Unnamed):
            ignored.append(quoted(heading) + (f" (did you mean '{guess}'?)" if guess else ""))
        elif any(cell != "" for cell in body.columns[n]):
            ignored.append(f"{heading} (no heading)")
    if ignored:
        shown = ", ".join(ignored) if len(ignored) <= MOST_SUGGESTED else listed(ignored)
        warn(f"{name}: ignored the column{'s' * (len(ignored) > 1)} {shown}.")
