"""What an export spreads over several columns -> the one column that the schema has for it."""

import re
from collections.abc import Mapping

from cellwright.scenarios.errors import warn
from cellwright.scenarios.schema.columns import Column
from cellwright.scenarios.validation.draft import listed
from cellwright.scenarios.validation.raw import RawTable
from cellwright.scenarios.validation.units import each, is_number, numbers
from cellwright.scenarios.values import Cell, Unreadable, quoted
from cellwright.scenarios.values.cells import Notation
from cellwright.scenarios.values.measures import Measure
from cellwright.scenarios.values.text import FLAGS, fold

Columns = Mapping[str, Column]
_PRIORITIES = {
    word: rank
    for rank, words in enumerate(
        (
            "a urgent veryurgent rush hot critical aog highest",
            "b high hoch",
            "c normal medium standard",
            "d low noturgent",
        ),
        1,
    )
    for word in words.split()
}


def complete_routings(raw: RawTable, columns: Columns, notation: Notation, measures: list[Cell]) -> None:
    """`measures` are the units that the run times had."""

    def read(name: str) -> list[Cell]:
        return numbers(raw, columns[name], notation)

    if "labour_time" in raw.columns:
        # A step by hand has no machine time.
        pairs = zip(read("time"), read("labour_time"), strict=True)
        raw.columns["time"] = [labour if time in ("", 0) and labour != "" else time for time, labour in pairs]
        if "time" in raw.headings and any(read("labour_time")):
            warn(
                f"routings: {quoted(raw.headings['labour_time'])} counts only where there is no machine time."
            )
    if "alternative_time" in raw.columns:
        pairs = zip(read("time"), read("alternative_time"), strict=True)
        raw.columns["time"] = [other or time for time, other in pairs]
    if "efficiency" in raw.columns and "time" in raw.columns:
        raw.columns["time"] = each(lambda time, share: time / (share or 1), read("time"), read("efficiency"))
    per_lot = [isinstance(measure, Measure) and measure.per == "lot" for measure in measures]
    if "fixed" in raw.columns or any(per_lot):
        fixed = [flag is True or lot for flag, lot in zip(read("fixed"), per_lot, strict=True)]
        times = read("time")
        _add(raw, "lot_time", read("lot_time"), [t if f else "" for t, f in zip(times, fixed, strict=True)])
        raw.columns["time"] = [0 if f and is_number(t) else t for t, f in zip(times, fixed, strict=True)]
    if "base_quantity" in raw.columns and "time" in raw.columns:
        raw.columns["time"] = each(_for_one, read("time"), read("base_quantity"), measures)
    if "lot_time" in raw.columns:
        pairs = zip(raw.columns.get("time") or read("time"), raw.columns["lot_time"], strict=True)
        raw.columns["time"] = [0 if time == "" and lot != "" else time for time, lot in pairs]
    for extra, name in (("handling_time", "time"), ("teardown", "setup"), ("move_time", "wait")):
        if extra in raw.columns:
            _add(raw, name, read(name), read(extra))
    if "yield" in raw.columns and "scrap" not in raw.columns:
        raw.columns["scrap"] = each(lambda share: round(1 - share, 12) if share else "", read("yield"))
        raw.headings.setdefault("scrap", raw.headings["yield"])


def complete_components(raw: RawTable, columns: Columns, notation: Notation) -> None:
    if {"base_quantity", "quantity"} <= raw.columns.keys():
        quantities, bases = (numbers(raw, columns[name], notation) for name in ("quantity", "base_quantity"))
        raw.columns["quantity"] = each(_for_one, quantities, bases)


def _for_one(amount: float, base: Cell, measure: Measure | None = None) -> float:
    if base in ("", 1) or not amount:
        return amount
    if base <= 0:
        raise Unreadable(f"its base quantity is {base:g}", "Give the number of units that it is for.")
    if measure and measure.per and not (measure.per == "units" and measure.many == base):
        remedy = "Ignore the base quantity with --map ignore=HEADING, or take the basis out of the heading."
        raise Unreadable(f"it is given as {measure}, and also for a base quantity of {base:g}", remedy)
    return amount if measure and measure.per else amount / base


def _add(raw: RawTable, name: str, own: list[Cell], more: list[Cell]) -> None:
    pairs = zip(own, more, strict=True)
    raw.columns[name] = [(a or 0) + b if is_number(b) and (a == "" or is_number(a)) else a for a, b in pairs]


def open_orders(raw: RawTable, columns: Columns, notation: Notation) -> RawTable:
    """The demand that is still to be made. Lines that are done go, as their dates must not set the start."""
    if "priority" in raw.columns:
        starred = not raw.is_own("priority") and set(raw.columns["priority"]) <= {"", "0", "1", 0, 1}
        raw.columns["priority"] = each(lambda cell: _priority(cell, starred), raw.columns["priority"])
    if raw.columns.keys().isdisjoint(("open_quantity", "delivered", "cancelled")):
        return raw
    names = ("quantity", "open_quantity", "delivered", "cancelled")
    raw.columns["quantity"] = list(map(_still_open, *(numbers(raw, columns[n], notation) for n in names)))
    if "open_quantity" in raw.columns:
        used = quoted(raw.headings["open_quantity"])
    else:
        used = " less ".join(quoted(raw.headings[name]) for name in names if name in raw.headings)
    finished = [
        line for line, quantity in zip(raw.lines, raw.columns["quantity"], strict=True) if quantity == 0
    ]
    warn(f"demand: the quantity is {used}.{f' Nothing is open in row {listed(finished)}.' * bool(finished)}")
    if len(finished) == len(raw.lines):
        return raw
    return raw.only([row for row, quantity in enumerate(raw.columns["quantity"]) if quantity != 0])


def _still_open(ordered: Cell, left: Cell, *gone: Cell) -> Cell:
    if is_number(left) and is_number(ordered) and 0 < ordered < left:
        remedy = "If that column is not the quantity still to be made, add --map ignore=HEADING."
        return Unreadable(f"{left:g} are open, but only {ordered:g} were ordered", remedy)
    if is_number(left):
        return max(left, 0)
    if is_number(ordered) and ordered >= 0:
        return max(ordered - sum(filter(is_number, gone)), 0)
    return ordered


def _priority(cell: Cell, starred: bool) -> Cell:
    """`starred`: there is only 1 for urgent and 0 for the rest."""
    text = fold(cell)
    if numbered := re.fullmatch(r"p(?:rio)?(\d+)|(\d+)[a-z]+", text):
        return numbered[1] or numbered[2]
    if text in FLAGS and not text.isdigit():
        return 1 if FLAGS[text] else ""
    return "" if starred and not text.strip("0") else _PRIORITIES.get(text, cell)
