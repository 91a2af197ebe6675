"""Columns that were not understood, and are likely to change the answer. These stop the run."""

import difflib
import re
from collections.abc import Collection, Iterator, Sequence
from typing import Literal, NamedTuple

from cellwright.scenarios.errors import Fault
from cellwright.scenarios.reading.body import Body, Unnamed, filled, holds_numbers, rough_number
from cellwright.scenarios.reading.headings import Headings
from cellwright.scenarios.reading.mapping import how_to_map
from cellwright.scenarios.reading.shapes import CLOSED
from cellwright.scenarios.validation.raw import RawTable
from cellwright.scenarios.values import Cell, quoted
from cellwright.scenarios.values.measures import UNKNOWN, read_measure, split_heading, words_of
from cellwright.scenarios.values.moments import is_date, serial_date
from cellwright.scenarios.values.text import FLAGS, fold


class Doubt(NamedTuple):
    words: str
    """A pattern for whole words of the heading."""
    holds: Literal[
        "amounts",
        "factors",
        "shares",
        "dates",
        "yes",
        "no",
        "marks",
        "ended",
        "anything",
        "packs",
        "versions",
        "withdrawn",
    ]
    what: str
    column: str = ""
    """What it may be: one column, or several with spaces between."""
    unless: tuple[str, ...] = ()
    """It passes if one of these columns is there."""
    always: bool = False
    """Even if a word of the heading is usually harmless."""


_TIME = r"times?|\w*zeit|duration|dauer|hours?|hrs?|mins?|minutes|secs?|seconds|days|uph|pph"
_LOSS = r"scrap|yield|fpy|rework|rejects?|ausschuss|shrink\w*"
_STOCK = r"on hand|in stock|stock level|inventory"
_LOT = r"(lot|batch) (size|qty|quantity)|losgro\w+"
_AMOUNT = r"qty|quantity|\w*menge"
_PER_CYCLE = r"cavit\w+|per cycle|per stroke|nest\w*|multiplier|up"
_REVISION = r"rev|revision|version|plant|werk|site|valid|effective|gultig|group"
_GONE = (
    r"ship(ped|ments)|qty ship|actual (qty|quantity)|"
    r"shpd?|dlvd?|delivered|d[ie]spatched|received|done|made|produced|complete\w*|fulfil\w+"
)
_LEFT = (
    r"remain\w*|open|back ?order\w*|cancel\w*|un(ship|deliver|fulfil)\w+|outstanding|left|past due|^orders"
)
_ENDED = (
    r"^(actual|act) (ship\w*|deliv\w+|finish|end|completion)( date)?$"
    r"|^(date )?(shipped|delivered|closed|completed|cancell?ed)( on| date| at)?$"
)
_NETTED = ("open_quantity", "delivered")
_UPTIME = r"oee|utili[sz]ation|availability|uptime|efficiency|eff|nutzungsgrad"
_DAYS = r"start|end|from|to|mon(day)?|tue(sday)?|sat(urday)?"
_HOURS = ("capacity", "calendar", "shifts", "hours_per_shift")
_DATED = ("due", "period")
_IN_ROUTINGS = "a share that is lost (which belongs in the routings, as scrap)"
_BASE_OR_BATCH = "the quantity that a time is for, or a lot size (which belongs in the parts table)"
_DOUBTS = {
    "routings": (
        Doubt(_PER_CYCLE, "factors", "the quantity that a time is for", "base_quantity"),
        Doubt(f"{_LOT}|^batch$", "factors", _BASE_OR_BATCH, "base_quantity", ("base_quantity",)),
        Doubt(r"set ?up|changeover|rust\w+|c per o", "amounts", "a setup time", "setup"),
        Doubt(_LOSS, "shares", "a share that is lost", "scrap", ("scrap", "yield")),
        Doubt(f"{_UPTIME}|concurrent", "shares", "a factor on the times (see the machines table)"),
        Doubt(r"overlap|send ahead", "amounts", "a transfer batch (which belongs in the parts table)"),
        Doubt(r"passes|repeats", "factors", "a factor on the times"),
        Doubt(
            r"^(per|for|pieces|pcs|units|per (units|pcs|pieces))$|divisor",
            "factors",
            _BASE_OR_BATCH,
            "base_quantity",
        ),
        Doubt(r"base|basis", "factors", "the quantity that a time is for", "base_quantity"),
        Doubt(f"{_AMOUNT}|factor", "factors", _BASE_OR_BATCH, "base_quantity", ("base_quantity",)),
        Doubt(r"lead|delay|cool\w*|cur(e|ing)|dry\w*", "amounts", "time that needs no machine", "wait"),
        Doubt(rf"{_TIME}|run|cycle", "amounts", "a time", "handling_time lot_time wait"),
        Doubt(
            r"alt|alternat\w+|preference|choice|option",
            "marks",
            "alternatives for a step",
            "alternative_step",
            ("alternative_step",),
        ),
        Doubt(r"sub ?contract\w*|outside|outsourced|fremd\w+", "yes", "a supplier (kind outside)"),
        Doubt(_REVISION, "versions", "several versions of one routing", "route"),
    ),
    "demand": (
        Doubt(_ENDED, "dates", "the day on which a row was closed", "status", (*_NETTED, CLOSED), True),
        Doubt(
            rf"(invoiced|billed) ({_AMOUNT})|({_AMOUNT}) (invoiced|billed)",
            "amounts",
            "a quantity that is no longer open",
            "delivered",
            _NETTED,
            True,
        ),
        Doubt(r"promis\w+|confirm\w+|commit\w+|revised|resched\w+", "dates", "the due date", "due"),
        Doubt(r"\w+", "dates", "the due date", "due", _DATED),
        Doubt(r"(due|ship|delivery) time$", "amounts", "the time of day (which belongs with the due date)"),
        Doubt(_STOCK, "amounts", "stock (which belongs in the parts table, as initial_stock)"),
        Doubt(_GONE, "amounts", "a quantity that is no longer open", "delivered", _NETTED),
        Doubt(f"{_AMOUNT}|{_LEFT}", "amounts", "a quantity", "open_quantity", ("open_quantity",)),
        Doubt(r"week|wk|month|period|due|deadline", "anything", "the period", "period", _DATED),
        Doubt(r"uom|units?|um|me|\w*einheit", "packs", "quantities in packs, while times are per piece"),
        Doubt(r"status|state|stage|type", "withdrawn", "orders that may not count", "status"),
        Doubt(
            r"^(?!pay|invoic|bill|credit|material)\w+",
            "ended",
            "orders that may not count",
            "status",
            (),
            True,
        ),
        Doubt(r"conver\w+|conv", "factors", "quantities in packs, while times are per piece"),
        Doubt(r"hold|blocked|gesperrt", "yes", "orders that may not count", "status"),
    ),
    "machines": (
        Doubt(_UPTIME, "shares", "a share of the hours", "efficiency"),
        Doubt(r"set ?up|changeover|clean ?up", "amounts", "a changeover (which has a table of its own)"),
        Doubt(r"downtime|breakdowns?|failures?", "amounts", "lost time", "mttr", ("mtbf",)),
        Doubt(r"status|state", "withdrawn", "a machine that is down (the closures table takes that)"),
        Doubt(r"^(is )?(active|enabled|in service)$", "no", "a machine that is out of use", "", (), True),
        Doubt(r"breaks?|lunch|pausen?", "amounts", "a break (take it off the hours)"),
        Doubt(_DAYS, "amounts", "working hours (which belong in the shifts table)", "", _HOURS),
        Doubt(r"shifts?|schicht\w*", "anything", "working hours", "shifts", _HOURS),
        Doubt(rf"{_TIME}|capacity|kapa\w+", "amounts", "working hours", "capacity", _HOURS),
        Doubt(
            r"^total (working |available )?(hours|hrs|capacity)",
            "amounts",
            "working hours",
            "capacity",
            _HOURS,
            True,
        ),
        Doubt(r"qty|quantity|count|machines|copies|units", "factors", "a count", "count", ("count",)),
    ),
    "workers": (
        Doubt(r"hours?|hrs?|capacity", "amounts", "working hours", "capacity", _HOURS),
        Doubt(r"fte|efficiency", "shares", "a share of the hours"),
    ),
    "parts": (
        Doubt(f"{_LOT}|eoq|order (qty|quantity)", "factors", "a lot size", "batch", ("batch",)),
        Doubt(_STOCK, "amounts", "stock", "initial_stock", ("initial_stock",)),
        Doubt(_LOSS, "shares", _IN_ROUTINGS),
    ),
    "shifts": (
        Doubt(r"breaks?|lunch|pausen?", "anything", "a break (give the hours on either side a row each)"),
        Doubt(r"machine|work cent\w+|resource", "anything", "whose hours", "calendar", ("calendar",)),
        Doubt(r"valid|effective", "dates", "when the shift applies (the closures table takes dates)"),
    ),
    "closures": (Doubt(_TIME, "amounts", "how long it lasts (give its end instead)", "", ("to",)),),
    "wip": (Doubt(r"remain\w*|complete\w*|done|open", "amounts", "a quantity", "quantity"),),
    "components": (
        Doubt(_AMOUNT, "factors", "a quantity", "quantity", ("quantity",)),
        Doubt(_LOSS, "shares", _IN_ROUTINGS),
    ),
}
_NEUTRAL = {"amounts": ({0},), "factors": ({0, 1},), "shares": ({0, 1}, {0, 100})}
# (table, column, the largest value that raises the doubt, the doubt, what it would be).
_OTHER_MEANINGS = (
    ("machines", "capacity", 4, "has such small values that it could be a number of machines", "count"),
    ("demand", "release", 20, "could be the number of a release, not its time", "ignore"),
    ("parts", "lead_time", 60, "names no unit, and could be days", "lead_time (days)"),
)
# Money, history, totals and remarks. Queue time is an ERP's guess at what the floor simulates.
_HARMLESS = re.compile(
    r"\b(costs?|\w*kosten|price|\w*preis|amount|value|money|eur|usd|wage|burden|overhead|(hour|hourly|labou?r|"
    r"machine|setup) rate|invoiced?|billed|desc|description|text|notes?|comments?|remarks?|created|creation|"
    r"entered|entry|modified|changed|updated|exported|printed|last|actual|act|ytd|target|total|order date|"
    r"document date|posting|\w*belegdatum|erfass\w+|queue|wartezeit|crew|weight|age|since|service|"
    r"allocated|reserved|picked|committed qty|quantity committed|days|computed|prod hours|rem|attended)\b"
    r"|\b(feed|spindle|rpm)\b"
    r"|\b(payment|pack|rev date|install\w*|purchased?)\b|^(min|max)(imum)? (\w+ )?(qty|quantity)$"
    r"| (no|nr|id|number|code|key|ref|name|type|by)$"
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
    for table, column, most, problem, other in _OTHER_MEANINGS:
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
    for column in (name for name in _NETTED if name in raw.columns and name not in raw.stated):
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
    counts = raw.name == "demand" and re.search(rf"\b({_AMOUNT}|{_GONE}|{_LEFT})\b", text)
    telling = r"\b(total|actual|act|rem)\b" if counts else "days" if raw.name != "demand" else ""
    harmless = _HARMLESS.search(re.sub(telling, "", text))
    for doubt in _DOUBTS.get(raw.name, ()):
        if (
            (not harmless or doubt.always or doubt.holds in ("versions", "packs", "withdrawn"))
            and re.search(rf"\b({doubt.words})\b", text)
            and raw.columns.keys().isdisjoint(doubt.unless)
            and _holds(doubt.holds, cells, raw)
        ):
            return doubt
    return None


def _misspelt(table: str, heading: Cell, cells: Sequence[Cell], absent: Collection[str]) -> Doubt | None:
    names = {fold(name): name for name in absent if len(name) > 4 and table in _DOUBTS}
    close = difflib.get_close_matches(fold(str(heading)[:100]), names, n=1, cutoff=0.8)
    alike = close and abs(len(close[0]) - len(fold(heading))) < 2 and close[0][0] == fold(heading)[0]
    harmless = _HARMLESS.search(" ".join(words_of(str(heading)[:100])))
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
        return any(fold(v) in ("cs", "case", "pk", "pack", "bx") or _is_pack(v) for v in packs)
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
