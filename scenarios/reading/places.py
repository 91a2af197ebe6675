"""Which of a table's headings is taken for each column."""

import re
from collections.abc import Collection, Mapping, Sequence

from cellwright.scenarios.errors import Fault, InputError, warn
from cellwright.scenarios.reading.body import Body, Unnamed, filled, holds_numbers, rough_number
from cellwright.scenarios.reading.headings import Headings, Match
from cellwright.scenarios.reading.mapping import how_to_map
from cellwright.scenarios.reading.vocabulary import SECOND_MEANINGS
from cellwright.scenarios.validation.extras import EXTRAS
from cellwright.scenarios.validation.holding import is_a_share
from cellwright.scenarios.validation.units import fits
from cellwright.scenarios.values import Cell, quoted
from cellwright.scenarios.values.cells import KINDS, NUMBERED_STEP
from cellwright.scenarios.values.measures import PLAIN, Measure
from cellwright.scenarios.values.text import FLAGS, fold

Places = dict[str, tuple[int, Match]]
"""Column -> (its index in the body, how it matched)."""
# Of two headings for these, the first will do.
_ONLY_LABELS = ("customer", "order")
_ODOO_MINUTES = ("manualduration", "defaultduration", "timecyclemanual")


def column_places(
    name: str, body: Body, known: Headings, among: Collection[int], mapped: Mapping[int, Match]
) -> Places:
    """Two equally good headings are refused, and so is a unit that does not suit its column."""
    matches = dict(mapped)
    for n in among:
        match = None if isinstance(body.headings[n], Unnamed) else known.match(body.headings[n])
        if match and match.rank >= 0 and _suits(name, match, body.headings[n], body.columns[n]):
            matches[n] = match
    _second_meanings(name, body, matches, among)
    _by_their_neighbours(name, body, matches, among)
    places: Places = {}
    # An empty column gives way to a filled one.
    for n in sorted(
        matches, key=lambda n: (matches[n].rank >= 0 and not any(body.columns[n]), matches[n].rank)
    ):
        match = matches[n]
        first, best = places.setdefault(match.column, (n, match))
        rival = best.rank == match.rank and match.column not in _ONLY_LABELS and any(body.columns[n])
        if match.column in ("time", "capacity") and best.rank >= 0 and first != n:
            # Some rows have their number only in the lesser column.
            pairs = set(zip(body.columns[first], body.columns[n], strict=True))
            rival |= any(
                (own == "" or rough_number(own) == 0) and rough_number(other) for own, other in pairs
            )
        if rival and body.columns[first] != body.columns[n]:
            both = f"{quoted(body.headings[first])} and {quoted(body.headings[n])}"
            remedy = f"Choose one, as in {how_to_map(f'{name}.{match.column}', body.headings[first])}."
            raise InputError(Fault(f"the columns {both} could both be the {match.column}", remedy, name))
        if match.column == "due" and first != n and best.rank > 0 and match.rank < 6:
            # An order that has no promise yet is due when it was asked for.
            dates = zip(body.columns[first], body.columns[n], strict=True)
            body.columns[first] = [other if own == "" else own for own, other in dates]
    for column, (n, match) in places.items():
        if column in known.columns and not fits(match.measure, known.columns[column]):
            heading = body.headings[n]
            problem = f"the heading {quoted(heading)} gives the {column} in a unit that cannot be converted"
            remedy = (
                f"It must be in {known.columns[column].unit or 'plain numbers'}. Convert it, state its unit "
                f"as in {how_to_map(f'{name}.{column} (UNIT)', heading)}, or add "
                f"{how_to_map('ignore', heading)}."
            )
            raise InputError(Fault(problem, remedy, name))
    return dict(sorted(places.items(), key=lambda item: item[1][0]))


def _suits(table: str, match: Match, heading: Cell, cells: Sequence[Cell]) -> bool:
    """A loose heading counts only if its cells are of the right kind."""
    extras = [column.name for column, _ in EXTRAS.get(table, ())]
    if match.rank == 0 and match.measure == PLAIN and match.column not in extras:
        return True
    values = filled(cells)
    if match.column == "step" and match.rank > 1:
        # An "Operation" column may hold 10, 20, 30, or Turn, Mill, Drill.
        return any(
            not isinstance(cell, str) or cell[:1].isdigit() or NUMBERED_STEP.match(cell) for cell in values
        )
    if match.column == "alternative_step" and match.rank > 1:
        flags = fold(heading) == "primary" and all(str(value).lower() in FLAGS for value in values)
        return bool(values) and (flags or any(re.fullmatch("alt(ernat[a-z]+)?", fold(v)) for v in values))
    if match.column == "kind" and match.rank > 1:
        return table == "machines" and any(_kinds_of_machines(heading, values, True))
    if match.column == "priority" and match.rank > 1:
        return all(str(value).lower() in FLAGS for value in values)
    if match.column in ("load", "attended") and match.measure.of == "percent":
        return False
    if match.column == "order" and fold(heading) == "orders":
        return not holds_numbers(cells)
    if match.column == "route" and fold(heading) == "operations":
        return any(re.search("[,;>]", str(value)) for value in values)
    if match.column == "fixed":
        return all(str(value).lower() in FLAGS for value in values)
    if match.column in ("open_quantity", "delivered", "cancelled", "shifts", "days_per_week", "yield"):
        money = any(isinstance(value, str) and re.search("[$€£]", value) for value in values[:20])
        return holds_numbers(cells) and not money
    return bool(values) or match.column not in extras


def _by_their_neighbours(name: str, body: Body, matches: dict[int, Match], among: Collection[int]) -> None:
    """Some headings mean what they usually do only if another is there, or is not."""
    at = {fold(body.headings[n]): n for n, match in matches.items() if match.rank >= 0}
    if name == "routings" and {"duration", "durationper"} <= at.keys():
        # frePPLe's duration is the fixed part of an operation.
        matches[at["duration"]] = Match("lot_time", 3)
    if name == "routings":
        _as_odoo_and_erpnext_mean_them(body, matches, among)
    items = filled(body.columns[at["item"]]) if name == "demand" and {"item", "material"} <= at.keys() else []
    if items and all(re.fullmatch(r"\d{1,5}0", str(cell)) for cell in items):
        # SAP numbers the items of an order in tens.
        del matches[at["item"]]
    for n in (
        n for n in at.values() if name == "machines" and n in matches and matches[n][:2] == ("kind", 2)
    ):
        has_loads = any(match.column == "load" for match in matches.values())
        heading, types = body.headings[n], body.columns[n]
        body.columns[n] = _kinds_of_machines(heading, types, has_loads)
        if body.columns[n] != _kinds_of_machines(heading, types, True):
            warn(f"machines: {quoted(heading)} names an oven. With no load, it takes one lot at a time.")
    if name == "parts" and not any(
        match.column == "holding_cost" and is_a_share(body.headings[n], match.measure, body.columns[n])
        for n, match in matches.items()
    ):
        for n in [n for n, match in matches.items() if match.column == "unit_cost"]:
            del matches[n]


def _kinds_of_machines(heading: Cell, cells: Sequence[Cell], has_loads: bool) -> list[Cell]:
    """Of an export's types, only suppliers matter, and ovens whose load is given."""
    words = [heading if FLAGS.get(str(cell).lower()) else cell for cell in cells]
    kinds = [KINDS.get(fold(word), fold(word)) for word in words]
    return [kind if kind == "outside" or (kind == "oven" and has_loads) else "" for kind in kinds]


def _as_odoo_and_erpnext_mean_them(body: Body, matches: dict[int, Match], among: Collection[int]) -> None:
    """Both keep minutes without saying so, and ERPNext's time is for its batch size."""
    names = [fold(heading).removesuffix("operations").removeprefix("operations") for heading in body.headings]
    marks = {"hourrate", "timeinmins", "workstationoperations"}
    erpnext = "workstation" in names and not marks.isdisjoint([*names, *map(fold, body.headings)])
    for n, name in enumerate(names):
        in_minutes = name in _ODOO_MINUTES or (erpnext and name == "operationtime")
        if in_minutes and n in matches and matches[n].rank >= 0:
            matches[n] = matches[n]._replace(measure=Measure("minutes"))
        elif erpnext and name == "batchsize" and n in among:
            matches[n] = Match("base_quantity", 2)


def _second_meanings(name: str, body: Body, matches: dict[int, Match], among: Collection[int]) -> None:
    """Beside "Work Center", SAP's "Machine" is a time. Beside "Part", "Job" is the order."""
    for column, names in SECOND_MEANINGS.get(name, {}).items():
        if any(match.column == column for match in matches.values()):
            continue
        for word in map(fold, names.split(",")):
            n = next((n for n in among if fold(body.headings[n]) == word), None)
            if n is None or (column in ("time", "count") and not holds_numbers(body.columns[n])):
                continue
            if n not in matches or sum(m.column == matches[n].column for m in matches.values()) > 1:
                matches[n] = Match(column, 3)
                break
