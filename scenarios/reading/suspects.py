"""The words and cells by which a column that was not understood is likely to change the answer."""

import re
from typing import Literal, NamedTuple

from cellwright.scenarios.reading.shapes import CLOSED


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
        "measures",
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
_STOCK = r"on hand|(in|from|ex) stock|stock level|inventory"
_LOT = r"(lot|batch) (size|qty|quantity)|losgro\w+"
AMOUNT = r"qty|quantity|\w*menge"
_PER_CYCLE = r"cavit\w+|per (cycle|stroke|shot|fixture|pallet|sheet|rack|load|bar)|nest\w*|multiplier|up"
_ALLOWANCE = r"(^|(time|fatigue|personal) )allowances?( percent)?$|verteil\w+|sampl\w+ (percent|rate)"
_REVISION = r"rev|revision|version|plant|werk|site|valid|effective|gultig|group"
GONE = (
    r"ship(ped|ments)|qty ship|actual (qty|quantity)|"
    r"shpd?|dlvd?|^sent$|delivered|d[ie]spatched|received|done|made|produced|complete\w*|fulfil\w+"
)
LEFT = (
    r"remain\w*|open|back ?order\w*|cancel\w*|un(ship|deliver|fulfil)\w+|outstanding|left|past due|^orders"
    r"|o per s|to (go|make|do)"
)
_ENDED = (
    r"^(actual|act) (ship\w*|deliv\w+|finish|end|completion)( date)?$"
    r"|^(date )?(shipped|delivered|closed|completed|cancell?ed)( on| date| at)?$"
)
NETTED = ("open_quantity", "delivered")
_UPTIME = r"oee|utili[sz]ation|availability|uptime|efficiency|eff|nutzungsgrad"
_DAYS = r"start|end|from|to|mon(day)?|tue(sday)?|sat(urday)?"
_HOURS = ("capacity", "calendar", "shifts", "hours_per_shift")
_DATED = ("due", "period")
_IN_ROUTINGS = "a share that is lost (which belongs in the routings, as scrap)"
_BASE_OR_BATCH = "the quantity that a time is for, or a lot size (which belongs in the parts table)"
DOUBTS = {
    "routings": (
        Doubt(_PER_CYCLE, "factors", "the quantity that a time is for", "base_quantity"),
        Doubt(f"{_LOT}|^batch$", "factors", _BASE_OR_BATCH, "base_quantity", ("base_quantity",)),
        Doubt(r"set ?up|changeover|rust\w+|c per o", "amounts", "a setup time", "setup"),
        Doubt(_LOSS, "shares", "a share that is lost", "scrap", ("scrap", "yield")),
        Doubt(f"{_UPTIME}|concurrent", "shares", "a factor on the times (see the machines table)"),
        Doubt(r"overlap|send ahead", "amounts", "a transfer batch (which belongs in the parts table)"),
        Doubt(r"passes|repeats|freq(uency)?|occurrences?", "factors", "a factor on the times"),
        Doubt(_ALLOWANCE, "amounts", "a factor on the times"),
        Doubt(r"optional|skip\w*|if (needed|required)", "yes", "steps that may not count"),
        Doubt(
            r"^(per|for|pieces|pcs|units|per (units|pcs|pieces))$|divisor",
            "factors",
            _BASE_OR_BATCH,
            "base_quantity",
        ),
        Doubt(r"base|basis", "factors", "the quantity that a time is for", "base_quantity"),
        Doubt(f"{AMOUNT}|factor", "factors", _BASE_OR_BATCH, "base_quantity", ("base_quantity",)),
        Doubt(r"lead|delay|cool\w*|cur(e|ing)|dry\w*", "amounts", "time that needs no machine", "wait"),
        Doubt(rf"{_TIME}|run|cycle|unload\w*|handling", "amounts", "a time", "handling_time lot_time wait"),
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
        Doubt(_ENDED, "dates", "the day on which a row was closed", "status", (*NETTED, CLOSED), True),
        Doubt(
            rf"(invoiced|billed) ({AMOUNT})|({AMOUNT}) (invoiced|billed)",
            "amounts",
            "a quantity that is no longer open",
            "delivered",
            NETTED,
            True,
        ),
        Doubt(r"promis\w+|confirm\w+|commit\w+|revised|resched\w+", "dates", "the due date", "due"),
        Doubt(r"\w+", "dates", "the due date", "due", _DATED),
        Doubt(r"(due|ship|delivery) time$", "amounts", "the time of day (which belongs with the due date)"),
        Doubt(_STOCK, "amounts", "stock (which belongs in the parts table, as initial_stock)"),
        Doubt(GONE, "amounts", "a quantity that is no longer open", "delivered", NETTED),
        Doubt(f"{AMOUNT}|{LEFT}", "amounts", "a quantity", "open_quantity", ("open_quantity",)),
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
        Doubt(r"prob(ability)?|likelihood", "shares", "orders that may not count"),
        Doubt(r"\w+", "measures", "rows of stock or supply among the demand", "status", (), True),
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
        Doubt(AMOUNT, "factors", "a quantity", "quantity", ("quantity",)),
        Doubt(_LOSS, "shares", _IN_ROUTINGS),
    ),
}
# (table, column, the largest value that raises the doubt, the doubt, what it would be).
OTHER_MEANINGS = (
    ("machines", "capacity", 4, "has such small values that it could be a number of machines", "count"),
    ("demand", "release", 20, "could be the number of a release, not its time", "ignore"),
    ("parts", "lead_time", 60, "names no unit, and could be days", "lead_time (days)"),
)
# Money, history, totals and remarks. Queue time is an ERP's guess at what the floor simulates.
HARMLESS = re.compile(
    r"\b(costs?|\w*kosten|price|\w*preis|amount|value|money|eur|usd|wage|burden|overhead|(hour|hourly|labou?r|"
    r"machine|setup) rate|invoiced?|billed|desc|description|text|notes?|comments?|remarks?|created|creation|"
    r"entered|entry|modified|changed|updated|exported|printed|last|actual|act|ytd|target|total|order date|"
    r"document date|posting|\w*belegdatum|erfass\w+|queue|wartezeit|crew|weight|age|since|service|"
    r"allocated|reserved|picked|committed qty|quantity committed|days|computed|prod hours|rem|attended)\b"
    r"|\b(feed|spindle|rpm)\b"
    r"|\b(payment|pack|rev date|install\w*|purchased?)\b|^(min|max)(imum)? (\w+ )?(qty|quantity)$"
    r"| (no|nr|id|number|code|key|ref|name|type|by)$"
)
