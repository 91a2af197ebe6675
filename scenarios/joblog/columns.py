"""A file or a frame -> the log's columns, under the names of our fields."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from cellwright.scenarios import examples
from cellwright.scenarios.errors import Fault, InputError, near_miss
from cellwright.scenarios.joblog.kinds import KINDS, tells_kinds
from cellwright.scenarios.joblog.withdrawn import withdrawn_rows
from cellwright.scenarios.joblog.xes import is_xes, read_xes
from cellwright.scenarios.reading.body import filled, holds_numbers
from cellwright.scenarios.reading.delimited import read_delimited
from cellwright.scenarios.reading.encodings import decode
from cellwright.scenarios.reading.files import WORKBOOKS, existing, read_bytes
from cellwright.scenarios.reading.grid import Grid
from cellwright.scenarios.reading.headings import HEADER_WITHIN, Headings, Match
from cellwright.scenarios.reading.layout import Body, Unnamed, body_of_grid
from cellwright.scenarios.reading.limits import refuse
from cellwright.scenarios.reading.records import body_of_data, is_frame
from cellwright.scenarios.reading.workbooks import read_workbook
from cellwright.scenarios.validation.raw import RawTable
from cellwright.scenarios.values import Cell, Unreadable, quoted
from cellwright.scenarios.values.measures import PLAIN, read_measure, words_of
from cellwright.scenarios.values.text import fold, refuse_error

T = TypeVar("T")

EXAMPLE = "job-log"
# Field -> its other headings. Those after a semicolon count only where none before it is present.
FIELDS = {
    "order": "production order, prod order, manufacturing order, mo, fertigungsauftrag, auftrag, "
    "auftragsnummer, aufnr; work order, wo, shop order, job, case, case concept name; lot, batch, "
    "traveller, traveler, ticket; serial",
    "part": "item, sku, article, pn, stock code, product, production item, artikel, artikelnummer, teil; "
    "matnr, material, part type, component, case part",
    "machine": "resource, org resource, equipment, asset, workstation, station, maschine; work centre, "
    "work ctr, wc, workplace, arbeitsplatz, arbpl; machine type, machine group, resource grp, "
    "resource group; concept name",
    "start": "start time, start timestamp, start datetime, start date time, start ts, started, started at, "
    "start at, begin, begin time, actual start, clock in, time in, time started, clock in time, from time, "
    "beginn, startzeit, anfang, execution start time, isdz; "
    "from, in; timestamp, time timestamp, event time, datetime, time",
    "end": "end time, end timestamp, end datetime, end date time, end ts, ended, ended at, end at, finish, "
    "finish time, finished at, complete timestamp, completed at, complete time, completion time, stop, "
    "stop time, actual end, actual finish, clock out, time out, time finished, clock out time, to time, "
    "ende, endzeit, execution finish time, iedz; finished, complete, completed, to, out",
    "start_date": "date started, begin date, actual start date, date in, clock in date, startdatum; "
    "execution start date, isdd, date, work date, shift date, day, datum; posting date, transaction date",
    "end_date": "finish date, date finished, date completed, completion date, actual end date, date out, "
    "clock out date, enddatum, execution finish date, iedd",
    "duration": "actual hours, actual hrs, hours worked, run hours, real duration, actual duration, "
    "minutes worked, time worked, dauer, istzeit, machine hours, elapsed, elapsed time, actual time, "
    "run time, processing time, machine time, time spent; hours, hrs, minutes, mins, seconds, actual, run, "
    "span",
    "unit": "time unit, duration unit, time uom, zeiteinheit; uom, unit of measure, einheit",
    "setup_time": "setup, changeover time, changeover",
    "quantity": "qty completed, completed qty, quantity completed, qty good, good qty, good quantity, "
    "qty produced, produced qty, qty done, qty made, yield, labour qty, gutmenge, lmnga; menge, qty, good, "
    "pieces, pcs, units, produced, output, good parts; count, amount",
    "order_quantity": "order qty, work order qty, wo qty, job qty, qty ordered, planned qty, lot size, "
    "batch size, for quantity",
    "scrap": "qty rejected, rejected qty, qty scrapped, scrap qty, scrapped qty, scrap quantity, qty scrap, "
    "reject qty, rejects, rejected, scrapped, ausschuss, xmnga; defects, bad",
    "rework": "is rework, rework flag, reworked",
    "due": "due date, promise date, promised date, date due, order due date, required date; deadline",
    "worker": "operator, employee, person, emp, badge, technician, mitarbeiter; user, staff, performer",
    "type": "report type, activity type, event type, record type, transaction type, labour type, time type, "
    "booking type, entry type; kind, category, event, state, status, activity, phase, operation, task",
    "step": "op seq, opr seq, oper seq, operation seq, operation sequence, vorgang, seq, sequence, op no, "
    "vornr, op num, op number, oper no, operation no, operation number; op, oper",
    "transition": "lifecycle, lifecycle transition",
}
NAMES = ("order", "part", "machine", "worker")
DATES = "dates"
"""With KINDS, what may be mapped besides the fields."""
OPENS = ("start", "started", "begin", "resume", "resumed", "on", "in")
CLOSES = (
    "complete",
    "completed",
    "end",
    "ended",
    "finish",
    "finished",
    "stop",
    "suspend",
    "pause",
    "off",
    "out",
)
"""The transitions of a log that has a row for each start and another for each end."""
_OF_HOURS = re.compile(r"^(hours|hrs|minutes)\b|\b(hours|hrs|h|minutes|mins|min)$")
_NOT_WORKED = re.compile(
    r"\b(plan|est|std|standard|target|budget|remain|queue|wait|move|down|idle|set ?up|lead|overtime"
    r"|per\b|cycle|late|early|break|lunch|pause|delay|lost|stop|travel)"
)
_AFTER_A_NAME = (("no", "nr", "num", "number", "id", "code"), ("name",), ("desc", "description"))


@dataclass
class Log(RawTable):
    ignored: tuple[str, ...] = ()
    withdrawn: frozenset[int] = frozenset()
    """The lines of cancelled reports."""

    def read(self, field: str, reader: Callable[[Cell], T]) -> list[T | None]:
        """A value for each row; None for a blank. Each distinct cell is read once."""
        cells = self.columns.get(field) or [""] * len(self.lines)
        values: dict[Cell, T | None] = {"": None}
        faults = []
        for line, cell in zip(self.lines, cells, strict=True):
            if cell not in values:
                try:
                    refuse_error(cell)
                    values[cell] = reader(cell)
                except Unreadable as error:
                    values[cell] = None
                    faults.append(Fault(error.problem, error.remedy, self.name, line, self.headings[field]))
        if faults:
            raise InputError(*faults)
        return [values[cell] for cell in cells]


def open_log(source: Any, mapped: Mapping[str, str]) -> Log:
    """`mapped` gives the heading of a field where it is not recognised; a blank does without the field."""
    if unknown := [key for key in mapped if key not in (*FIELDS, *KINDS, DATES)]:
        remedy = near_miss(unknown[0], FIELDS) or f"The fields are {', '.join(FIELDS)}."
        raise InputError(Fault(f"a log has no field {quoted(unknown[0])} to map", remedy))
    chosen = {field: heading for field, heading in mapped.items() if field in FIELDS}
    usual = _usual_headings()
    own = {fold(heading): Match(field, -1) for field, heading in chosen.items() if heading}
    name, body = _body(source, Headings({**usual.known, **own}, usual.times, usual.names))
    if not body.lines:
        raise refuse(name, "it has no reports", "Give a row of headings, then a row for each report.")
    places = {field: _place(name, body, heading) for field, heading in chosen.items() if heading}
    places |= _recognised(name, body, set(chosen), set(places.values()))
    places |= _second_meanings(body, {*places, *chosen}, set(places.values()))
    if "duration" not in places and "duration" not in chosen:
        places |= _by_its_unit(name, body, set(places.values()))
    if not places.keys() & {"end", "end_date", "duration", "transition"}:
        events = (n for n, cells in enumerate(body.columns) if _holds_transitions(cells))
        places |= dict(zip(["transition"], events, strict=False))
    places = {field: places[field] for field in FIELDS if field in places}
    log = Log(name, {field: body.columns[n] for field, n in places.items()}, body.lines, body.style)
    log.headings = {field: str(body.headings[n]) for field, n in places.items()}
    withdrawn = withdrawn_rows(body)
    log.withdrawn = frozenset().union(*withdrawn.values())
    others = (heading for n, heading in enumerate(body.headings) if n not in (*places.values(), *withdrawn))
    log.ignored = tuple(str(heading) for heading in others if not isinstance(heading, Unnamed))
    _require_fields(log)
    return log


@cache
def _usual_headings() -> Headings:
    ranks: dict[str, dict[str, int]] = {field: {} for field in FIELDS}
    for field, names in FIELDS.items():
        for tier, group in enumerate(f"{field}; {names}".split(";")):
            for name in map(str.strip, group.split(",")):
                ranks[field][name] = 10 * tier + 1
                for rank, words in enumerate(_AFTER_A_NAME if field in NAMES else ()):
                    ranks[field] |= {f"{name} {word}": 10 * tier + rank + 2 for word in words}
    return Headings.of(ranks, ("start", "end", "duration", "setup_time"), NAMES)


def _body(source: Any, known: Headings) -> tuple[str, Body]:
    if is_frame(source) or isinstance(source, list | tuple):
        return "log", body_of_data("log", source, known)
    if source == EXAMPLE and not Path(EXAMPLE).exists():
        source = examples.FOLDER / f"{EXAMPLE}.csv"
    path = existing(source, [EXAMPLE])
    if is_xes(path):
        return path.name, body_of_data(path.name, read_xes(path), known)
    if path.suffix.lower() in WORKBOOKS:
        grid = max(read_workbook(path).values(), key=lambda sheet: _likeness(sheet, known))
    else:
        grid = read_delimited(path.name, decode(path.name, read_bytes(path)), known.match)
    return path.name, body_of_grid(path.name, grid, known)


def _likeness(sheet: Grid, known: Headings) -> tuple[int, int]:
    """Of a workbook's sheets, the log is the one that names the most fields."""
    named = ({m.column for c in row[:500] if (m := known.match(c))} for row in sheet.rows[:HEADER_WITHIN])
    return max(map(len, named), default=0), len(sheet.rows)


def _place(name: str, body: Body, heading: str) -> int:
    for same in (str, fold):
        if found := [n for n, other in enumerate(body.headings) if same(other) == same(heading)]:
            return found[0]
    headings = [str(other) for other in body.headings]
    remedy = near_miss(heading, headings) or f"Its headings are {', '.join(map(quoted, headings[:30]))}."
    raise refuse(name, f"it has no column {quoted(heading)}", remedy)


def _recognised(name: str, body: Body, settled: set[str], taken: set[int]) -> dict[str, int]:
    """Field -> the filled column whose heading names it most surely."""
    known = _usual_headings()
    matches = [(n, known.match(heading)) for n, heading in enumerate(body.headings) if n not in taken]
    best: dict[str, tuple[int, Match]] = {}
    for n, match in sorted(((n, match) for n, match in matches if match), key=lambda pair: pair[1].rank):
        cells = body.columns[n]
        if match.column in settled or match.other_basis or cells.count("") == len(cells):
            continue
        # Only the first tier of FIELDS names the type for certain.
        if match.column == "type" and not 10 < match.rank < 20 and not tells_kinds(cells):
            continue
        if match.column == "unit" and not all(time_unit_of(cell) for cell in filled(cells)):
            continue
        first, surest = best.setdefault(match.column, (n, match))
        if surest.rank == match.rank and body.columns[first] != cells:
            both = f"{quoted(body.headings[first])} and {quoted(body.headings[n])}"
            remedy = f"Choose with --map {match.column}=HEADING."
            raise refuse(name, f"the columns {both} could both be the {match.column}", remedy)
    return {field: n for field, (n, _) in best.items()}


def _second_meanings(body: Body, settled: set[str], taken: set[int]) -> dict[str, int]:
    """Beside a start, an event's own time is its end. With no machine, each activity stands for one."""
    free = {fold(heading): n for n, heading in enumerate(body.headings) if n not in taken}
    wanted = {"machine": ["activity", "operation", "task"]}
    if "start" in settled:
        wanted["end"] = ["timetimestamp", *["timestamp"] * settled.isdisjoint(("transition", "duration"))]
    found = {field: [free[name] for name in names if name in free] for field, names in wanted.items()}
    return {field: places[0] for field, places in found.items() if places and field not in settled}


def time_unit_of(cell: Cell) -> str | None:
    return (read_measure(cell) or PLAIN).time_unit


def _by_its_unit(name: str, body: Body, taken: set[int]) -> dict[str, int]:
    """A column of numbers whose heading names a unit of time is the duration, unless it is a plan's."""
    words = {n: " ".join(words_of(str(heading)[:100])) for n, heading in enumerate(body.headings)}
    found = [
        n
        for n, heading in words.items()
        if n not in taken
        and _OF_HOURS.search(heading)
        and not _NOT_WORKED.search(heading)
        and holds_numbers(body.columns[n])
    ]
    if len(found) > 1:
        both = " and ".join(quoted(body.headings[n]) for n in found[:2])
        remedy = "Choose with --map duration=HEADING, or use neither with --map duration=."
        raise refuse(name, f"the columns {both} could both be the hours worked", remedy)
    return dict(zip(["duration"], found, strict=False))


def _holds_transitions(cells: list[Cell]) -> bool:
    words = {fold(cell) for cell in set(cells)}
    return words <= {*OPENS, *CLOSES} and not (words.isdisjoint(OPENS) or words.isdisjoint(CLOSES))


def _require_fields(log: Log) -> None:
    needed = {field: {field} for field in ("order", "machine")}
    needed["start"] = {"start", "start_date"} | ({"end", "end_date"} if "duration" in log.columns else set())
    needed["end"] = {"end", "end_date", "duration", "transition"}
    others = f" The headings not in use are {', '.join(map(quoted, log.ignored[:30]))}." * bool(log.ignored)
    faults = [
        Fault(f"no column gives the {field}", f"Name it with --map {field}=HEADING.{others}", log.name)
        for field, any_of in needed.items()
        if not log.columns.keys() & any_of
    ]
    if faults:
        raise InputError(*faults)
