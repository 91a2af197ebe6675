"""Columns that were not understood, and are likely to change the answer. These stop the run."""

import difflib
import re
from collections.abc import Collection, Iterator, Sequence

from cellwright.scenarios.errors import Fault
from cellwright.scenarios.reading.body import Body, Unnamed, filled, holds_numbers, rough_number
from cellwright.scenarios.reading.headings import Headings
from cellwright.scenarios.reading.mapping import how_to_map
from cellwright.scenarios.reading.shapes import CLOSED
from cellwright.scenarios.reading.suspects import (
    AMOUNT,
    DOUBTS,
    GONE,
    HARMLESS,
    LEFT,
    NETTED,
    OTHER_MEANINGS,
    Doubt,
)
from cellwright.scenarios.validation.raw import RawTable
from cellwright.scenarios.values import Cell, quoted
from cellwright.scenarios.values.measures import UNKNOWN, read_measure, split_heading, words_of
from cellwright.scenarios.values.moments import is_date, serial_date
from cellwright.scenarios.values.text import FLAGS, fold

_NEUTRAL = {"amounts": ({0},), "factors": ({0, 1},), "shares": ({0, 1}, {0, 100})}

_PACK = re.compile(r"(cs|case|pk|pack|bx|box|ctn|carton|kar|pal|pallet|bag|pairs?|hundreds?|gross)(of)?\d*")
# The rows of a planning grid.
_DEMAND = re.compile(r"(gross|total|customer|sales)?(demand|forecast|requirements?|orders|bedarf)")
_SUPPLY = re.compile(
    r".*(inventory|onhand|receipts?|supply|balance|bestand)|(proj|open|clos|end).*stock|actuals?"
)


def doubtful_columns(raw: RawTable, body: Body, spare: Sequence[int], known: Headings) -> Iterator[Fault]:
    yield from _unclear_units(raw)
    yield from _unclear_flags(raw)
    absent = [
        name for name, c in known.columns.items() if c.is_number and c.meaning and name not in raw.columns
    ]
    copied = [raw.columns.get(name) for name in ("quantity", "due") if raw.name == "demand"]
    for n in spare:
        heading, cells = body.headings[n], body.columns[n]
        if isinstance(heading, Unnamed) or not filled(cells) or cells in copied:
            continue
        doubt = _doubt(raw, heading, cells) or _misspelt(raw.name, heading, cells, absent)
        if doubt:
            first, *others = doubt.column.split() or [""]
            likewise = f" (likewise for {' or '.join(others)})" * bool(others)
            use = f"If it is the {first}, add {how_to_map(f'{raw.name}.{first}', heading)}{likewise}. "
            remedy = f"{use * bool(first)}To go on without it, add {how_to_map('ignore', heading)}."
            problem = f"the column {quoted(heading)} is not understood, and looks like {doubt.what}"
            yield Fault(problem, remedy, raw.name)


def _unclear_units(raw: RawTable) -> Iterator[Fault]:
    """Headings that ERP systems use for something else than the schema does, with values to match."""
    for table, column, most, problem, other in OTHER_MEANINGS:
        bare = column not in raw.measures and f"{column}_unit" not in raw.columns and not raw.is_own(column)
        values = [rough_number(cell) for cell in filled(raw.columns.get(column, ()))]
        if (
            raw.name == table
            and bare
            and any(values)
            and all(v is not None and v % 1 == 0 and v <= most for v in values)
        ):
            heading = raw.headings[column]
            remedy = f"If so, add {how_to_map(other, heading)}. If not, add {how_to_map(column, heading)}."
            yield Fault(f"the column {quoted(heading)} {problem}", remedy, table)


def _unclear_flags(raw: RawTable) -> Iterator[Fault]:
    """Under "Shipped", a 1 beside an order for 100 may be one piece, or yes."""
    for column in (name for name in NETTED if name in raw.columns and name not in raw.stated):
        heading, cells = raw.headings[column], raw.columns[column]
        if len(words_of(heading)) == 1 and {rough_number(cell) for cell in filled(cells)} <= {0, 1}:
            pairs = zip(cells, raw.columns.get("quantity", ()), strict=False)
            if any(rough_number(cell) == 1 and (rough_number(ordered) or 0) > 1 for cell, ordered in pairs):
                problem = f"the column {quoted(heading)} holds only 0 and 1, which could mean no and yes"
                remedy = (
                    f"If so, add {how_to_map('status', heading)}. If not, add {how_to_map(column, heading)}."
                )
                yield Fault(problem, remedy, raw.name)


def _doubt(raw: RawTable, heading: Cell, cells: Sequence[Cell]) -> Doubt | None:
    text = " ".join(words_of(str(heading)[:100]))
    timed = any(measure.time_unit for measure in split_heading(str(heading)[:100])[1:])
    # A lone m is as likely metres.
    text += " time" * (timed and not text.endswith(" m") and raw.name == "routings")
    # An order's days late change nothing; a supplier's days do.
    counts = raw.name == "demand" and re.search(rf"\b({AMOUNT}|{GONE}|{LEFT})\b", text)
    telling = r"\b(total|actual|act|rem)\b" if counts else "days" if raw.name != "demand" else ""
    harmless = HARMLESS.search(re.sub(telling, "", text))
    for doubt in DOUBTS.get(raw.name, ()):
        if (
            (not harmless or doubt.always or doubt.holds in ("versions", "packs", "withdrawn"))
            and re.search(rf"\b({doubt.words})\b", text)
            and raw.columns.keys().isdisjoint(doubt.unless)
            and _holds(doubt.holds, cells, raw)
        ):
            return doubt
    return None


def _misspelt(table: str, heading: Cell, cells: Sequence[Cell], absent: Collection[str]) -> Doubt | None:
    names = {fold(name): name for name in absent if len(name) > 4 and table in DOUBTS}
    close = difflib.get_close_matches(fold(str(heading)[:100]), names, n=1, cutoff=0.8)
    alike = close and abs(len(close[0]) - len(fold(heading))) < 2 and close[0][0] == fold(heading)[0]
    harmless = HARMLESS.search(" ".join(words_of(str(heading)[:100])))
    if alike and not harmless and holds_numbers(cells) and any(map(rough_number, filled(cells))):
        return Doubt("", "amounts", f"a misspelling of '{names[close[0]]}'", names[close[0]])
    return None


def _holds(kind: str, cells: Sequence[Cell], raw: RawTable) -> bool:
    """Whether the cells could matter: a column of zeros, or of factors of 1, cannot."""
    values = filled(cells)[:200]
    if kind in _NEUTRAL:
        numbers = {_amount(value) for value in values}
        mostly = 2 * sum(_amount(value) is not None for value in values) > len(values)
        return mostly and not any(numbers - {None} <= each for each in _NEUTRAL[kind])
    if kind == "dates":
        return all(is_date(value) for value in values[:20]) or all(map(serial_date, values[:20]))
    if kind in ("yes", "no"):
        return any(FLAGS.get(str(value).lower()) is (kind == "yes") for value in values)
    if kind == "ended":
        ended = (re.fullmatch("cancell?ed|closed|void|shipped|delivered|completed?", fold(v)) for v in values)
        return any(ended) and CLOSED not in raw.columns and "open_quantity" not in raw.columns
    if kind == "measures":
        return all(any(words.fullmatch(fold(value)) for value in values) for words in (_DEMAND, _SUPPLY))
    if kind == "marks":
        # Rows that share a step are alternatives as it is.
        steps = set(zip(*(raw.columns.get(name, ()) for name in ("part", "step")), strict=False))
        return len(set(cells)) > 1 and len(steps) in (0, len(cells))
    if kind == "withdrawn":
        return any(
            re.match("cancel|closed|void|quot|return|down$|broken|outof", fold(value)) for value in values
        )
    if kind == "packs":
        packs = (v for v in values if fold(v) not in ("kg", "lb", "lbs") and isinstance(v, str))
        return any(_PACK.fullmatch(fold(v)) or _is_pack(v) for v in packs)
    return _has_versions(cells, raw) if kind == "versions" else True


def _is_pack(cell: str) -> bool:
    measure = read_measure(cell)
    return bool(measure and (measure.of == UNKNOWN or measure.scale != 1))


def _amount(cell: Cell) -> float | None:
    """Also of "15 min" and 1:30."""
    if hasattr(cell, "total_seconds") or (hasattr(cell, "minute") and not hasattr(cell, "year")):
        return 2.0 * (str(cell).strip("0:") != "")
    found = re.fullmatch(r"([\d.,]+) ?(?:[a-zA-Z/]{1,8})|(\d+):(\d\d)(:\d\d)?", str(cell))
    if found and (found[2] or read_measure(str(cell)[len(found[1]) :])):
        return rough_number(found[1] or found[2] + found[3])
    return rough_number(cell)


def _has_versions(cells: Sequence[Cell], raw: RawTable) -> bool:
    """Whether one step of one route stands in several of them."""
    which = "step" if "step" in raw.columns else "machine"
    keys = zip(*(raw.columns[name] for name in ("part", "route", which) if name in raw.columns), strict=True)
    first: dict[tuple[Cell, ...], Cell] = {}
    return any(first.setdefault(key, cell) != cell for key, cell in zip(keys, cells, strict=False))
