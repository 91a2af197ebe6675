"""Which rows of an export no longer count: closed or cancelled orders, and deleted operations."""

import re
from collections.abc import Collection, Sequence

from cellwright.scenarios.errors import Fault, InputError
from cellwright.scenarios.reading.body import Body, filled
from cellwright.scenarios.reading.mapping import UserMap, how_to_map
from cellwright.scenarios.validation.draft import listed
from cellwright.scenarios.values import Cell, quoted
from cellwright.scenarios.values.measures import words_of
from cellwright.scenarios.values.moments import is_date, serial_date
from cellwright.scenarios.values.text import FLAGS, fold

_OWNER = (
    r"(order|orderdtl|orderrel|orderhed|jobhead|line|item|job|so|wo|mo|doc|document|is|routing|op|operation)*"
)
_STATUS = re.compile(
    rf"{_OWNER}(system|overall|delivery|ship(ping|ment)?|fulfill?ment|production|auftrags|liefer|gesamt)?"
    r"(status|state|stat|sts)(code)?"
)
_YES_IF_CLOSED = re.compile(
    rf"{_OWNER}(closed|cancel(l?ed)?|void|voided|voidline|deleted|deletion|inactive|obsolete|"
    r"disabled|archived|loschvormerkung|loschkennzeichen|loekz|lvorm|storniert)"
)
_YES_IF_DONE = re.compile(rf"{_OWNER}(completed?|shipped|delivered|done|finished|deliverycompleted|erledigt)")
_YES_IF_OPEN = re.compile(rf"{_OWNER}(open|openline|openorder|openrelease|active|aktiv|enabled)")
_ABLE = re.compile("(is)?(qualified|trained|certified|able|canrun|authori[sz]ed)|(skill|competency)?level")
_UNABLE = re.compile(r"|0|n|no|nein|false|none|untrained|not.*")
_REJECTED = re.compile("reasonforrejection|rejectionreason|absagegrund|abgru")
_HEADINGS = (_STATUS, _YES_IF_CLOSED, _YES_IF_DONE, _YES_IF_OPEN, _REJECTED)

_WITHDRAWN = re.compile(
    r"\b(cancel\w*|void\w*|deleted|inactive|obsolete|retired|disabled|archived|superseded|expired|dlfl|dlt"
    r"|storniert|geloscht|lovm|lokz|inaktiv)\b"
)
_DONE = re.compile(
    r"\b(closed?|completed?|completely|done|finished|ended|shipped|delivered|dispatched|fulfilled|invoiced"
    r"|billed|built|rejected|stopped|teco|clsd|dlv|cnf|tabg|abgs|glft|ruck|abgeschlossen|erledigt|geliefert"
    r"|beliefert|abgesagt|fertig)\b|^(to bill|to close|pending billing)$"
)
_NOT_YET = re.compile(r"\b(partial\w*|partly|part|not|teil\w*|nicht|to be|ready to|to deliver)\b")
_OPEN = re.compile(
    r"\b(open|released?|active|firm\w*|planned|confirmed|created|new|approved|accepted|submitted|scheduled"
    r"|started|progress|process|production|wip|running|ready|pending|waiting|backorder\w*|back order|late"
    r"|overdue|past due|on time|on track|at risk|rush|urgent|ok|sale|sales order|forecast|entered|booked"
    r"|estimated|unreleased|picked|rel|crtd|pcnf|pdlv|frei|erof|tglf|truc|offen|freigegeben|eroffnet|arbeit)\b"
)
TABLES_WITH_STATUS = ("demand", "routings", "wip", "components", "workers")


def closed_rows(
    name: str, body: Body, among: Sequence[int], mapped: Collection[int], user: UserMap
) -> dict[int, list[bool | None]]:
    """For each column that gives a status: whether each row is closed; None for a blank."""
    found: dict[int, list[bool | None]] = {}
    for n in (*mapped, *(among if name in TABLES_WITH_STATUS else ())):
        heading = re.sub("(flag|flg|indicator|ind|yn)$", "", "".join(words_of(str(body.headings[n])[:100])))
        if n not in mapped and not any(words.fullmatch(heading) for words in _HEADINGS):
            continue
        values, closed = filled(body.columns[n]), None
        flags = bool(values) and all(str(value).lower() in FLAGS for value in values)
        if n in mapped and flags and (said := _by_flags(name, heading, values, sure=True)):
            closed = said
        elif n in mapped and values and all(is_date(value) or serial_date(value) for value in values):
            closed = dict.fromkeys(values, True)
        elif n in mapped or _STATUS.fullmatch(heading):
            closed = _by_words(name, body, n, user, sure=n in mapped or not heading.endswith("state"))
        elif _REJECTED.fullmatch(heading):
            closed = dict.fromkeys(values, True)
        elif flags:
            closed = _by_flags(name, heading, values, sure=False)
        if closed is not None:
            found[n] = [closed.get(cell) for cell in body.columns[n]]
    if name == "skills":
        found |= _unable(body, among)
    return found


def _unable(body: Body, among: Sequence[int]) -> dict[int, list[bool | None]]:
    """A list of skills may hold every pair, and say in a column which of them count."""
    return {
        n: [bool(_UNABLE.fullmatch(fold(cell)) and cell not in ("✓", "✔", "●")) for cell in body.columns[n]]
        for n in among
        if _ABLE.fullmatch(fold(body.headings[n])) and filled(body.columns[n])
    }


def _by_flags(name: str, heading: str, values: Sequence[Cell], sure: bool) -> dict[Cell, bool] | None:
    flags = {value: FLAGS[str(value).lower()] for value in values}
    if _YES_IF_CLOSED.fullmatch(heading):
        return flags
    # Under "Shipped" or "Open", a 1 may be a quantity.
    counts = heading in ("open", "shipped", "delivered", "completed") and all(
        fold(v).isdigit() for v in values
    )
    if counts and not sure:
        return None
    if _YES_IF_DONE.fullmatch(heading) and name == "demand":
        return flags
    return {value: not flag for value, flag in flags.items()} if _YES_IF_OPEN.fullmatch(heading) else None


def _by_words(name: str, body: Body, n: int, user: UserMap, sure: bool) -> dict[Cell, bool] | None:
    """In an order book every word must be known. Elsewhere only one that withdraws the row matters."""
    closed = {value: _is_closed(value, name == "demand", user) for value in filled(body.columns[n])}
    unknown = [value for value, found in closed.items() if found is None]
    # "State" may be part of an address.
    if not sure and len(unknown) >= len(closed) - sum(len(str(value)) < 3 for value in closed):
        return None
    if unknown:
        heading, line = body.headings[n], body.lines[body.columns[n].index(unknown[0])]
        problem = (
            f"it is unclear whether an order with the status {listed(list(map(quoted, unknown)))} counts"
        )
        remedy = (
            f"Count it with {how_to_map('open', unknown[0])}, leave it out with "
            f"{how_to_map('closed', unknown[0])}, or count all rows with {how_to_map('ignore', heading)}."
        )
        raise InputError(Fault(problem, remedy, name, line, quoted(heading)[1:-1]))
    return {value: bool(found) for value, found in closed.items()}


def _is_closed(value: Cell, is_order: bool, user: UserMap) -> bool | None:
    if (said := user.is_closed(value)) is not None:
        return said
    text = " ".join(words_of(str(value)[:200]))
    if _WITHDRAWN.search(text):
        return True
    if not is_order or _NOT_YET.search(text):
        return False
    return True if _DONE.search(text) else False if _OPEN.search(text) else None
