"""What the user says that headings, sheets and status words mean: `--map`, or the setting `map`."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from cellwright.scenarios.errors import Fault, near_miss
from cellwright.scenarios.reading.headings import Headings, Match
from cellwright.scenarios.schema.tables import TABLES
from cellwright.scenarios.validation.extras import all_columns, unit_column
from cellwright.scenarios.validation.settings import MAP
from cellwright.scenarios.values import Cell, quoted
from cellwright.scenarios.values.measures import PLAIN, read_measure, split_heading
from cellwright.scenarios.values.text import fold

IGNORE, STATUS = "ignore", "status"
_WORDS = (IGNORE, STATUS, "open", "closed")
_DAY_FIRST = {"dmy": True, "mdy": False}


@dataclass
class Entry:
    table: str | None
    meaning: str
    """A column, a table, or one of the words above."""
    unit: str
    heading: str
    used: bool = False


@dataclass
class UserMap:
    entries: list[Entry] = field(default_factory=list)
    """Where two speak of one thing, the earlier wins."""
    day_first: bool | None = None
    faults: list[Fault] = field(default_factory=list)
    seen: list[str] = field(default_factory=list)

    def add(self, settings: Mapping[str, Cell]) -> None:
        """From the flat settings that begin with "map."."""
        for key, value in settings.items():
            if key == f"{MAP}dates":
                if fold(value) not in _DAY_FIRST:
                    self._refuse(key, f"{quoted(value)} is no order of dates", "Write dmy or mdy.")
                self.day_first = _DAY_FIRST.get(fold(value)) if self.day_first is None else self.day_first
            elif key.startswith(MAP) and value != "":
                for heading in filter(None, map(str.strip, str(value).split("; "))):
                    self._add(key.removeprefix(MAP), heading)

    def _add(self, left: str, right: str) -> None:
        """Either side may be the heading."""
        table, left = _without_table(left)
        other, bare = _without_table(right)
        sides = [(table, left, right), (table or other, bare, left)]
        for place, text, heading in reversed(sides) if fold(bare) == IGNORE else sides:
            name, _, unit = text.partition("(")
            known = {fold(meaning): meaning for meaning in _meanings(place)}
            if fold(name) in known:
                unit = unit.rstrip(") ").replace("_", " ")
                if unit and read_measure(unit) is None:
                    remedy = "Write a unit such as min, h per 100, pcs/h, h/week or %."
                    self._refuse(MAP + left, f"{quoted(unit)} is not a unit", remedy)
                self.entries.append(Entry(place, known[fold(name)], unit, heading))
                return
        columns = f" Its columns are {', '.join(all_columns(table, TABLES[table]))}." if table else ""
        remedy = f"{near_miss(left, _meanings(table)) or 'Write COLUMN=HEADING.'}{columns}"
        self._refuse(MAP + left, f"{quoted(left)} is not a column{f' of {table}' * bool(table)}", remedy)

    def _refuse(self, key: str, problem: str, remedy: str) -> None:
        self.faults.append(Fault(problem, remedy, "settings", None, quoted(key)[1:-1]))

    def headings(self, table: str, usual: Headings) -> Headings:
        """With the user's own, so that they also help to find the header."""
        own = {
            fold(entry.heading): self._match(entry, usual)
            for entry in reversed(self._of(table))
            if entry.meaning in usual.columns
        }
        return replace(usual, known={**usual.known, **own}) if own else usual

    def places(self, table: str, headings: Sequence[Cell], known: Headings) -> dict[int, Match]:
        """Index -> what the user says that the heading there is."""
        self.seen += map(str, headings)
        found: dict[int, Match] = {}
        for entry in self._of(table):
            if entry.meaning in (IGNORE, STATUS) or entry.meaning in _columns(table):
                exact = [n for n, heading in enumerate(headings) if str(heading) == entry.heading]
                at = exact or [
                    n for n, heading in enumerate(headings) if fold(heading) == fold(entry.heading)
                ]
                entry.used |= bool(at)
                if entry.meaning in (IGNORE, STATUS):
                    found = dict.fromkeys(at, Match(entry.meaning, -1)) | found
                elif at and all(match.column != entry.meaning for match in found.values()):
                    found.setdefault(at[0], self._match(entry, known, str(headings[at[0]])))
        return found

    def table_of(self, *names: str) -> str | None:
        """The table, or IGNORE, that a sheet or file was mapped to."""
        self.seen += names
        for entry in self.entries:
            is_table = entry.table is None and entry.meaning in (*TABLES, IGNORE)
            if is_table and fold(entry.heading) in map(fold, names):
                entry.used = True
                return entry.meaning
        return None

    def is_closed(self, status: Cell) -> bool | None:
        said = (
            e for e in self.entries if e.meaning in ("open", "closed") and fold(e.heading) == fold(status)
        )
        return next((entry.meaning == "closed" for entry in said), None)

    def unused(self) -> Iterator[Fault]:
        """A mistyped heading would leave the wrong column in use. One to ignore may well be absent."""
        for entry in self.entries:
            if not entry.used and entry.meaning not in (IGNORE, "open", "closed"):
                where = f"{entry.table} has no" if entry.table else "no table has a"
                problem = (
                    f"{entry.meaning} is mapped to {quoted(entry.heading)}, but {where} heading of that name"
                )
                yield Fault(
                    problem, near_miss(entry.heading, self.seen[:1_000]) or "Mend it, or take it out."
                )

    def _of(self, table: str) -> list[Entry]:
        return [entry for entry in self.entries if entry.table in (None, table)]

    @staticmethod
    def _match(entry: Entry, known: Headings, heading: str = "") -> Match:
        """A stated unit stands alone. Without one, the heading's own holds."""
        _, inline, remarked = split_heading((heading or entry.heading)[:100])
        column = known.columns.get(entry.meaning)
        own = (
            (inline.over(remarked) if inline != PLAIN else remarked) if column and column.is_number else PLAIN
        )
        stated = read_measure(entry.unit) if entry.unit else None
        return known.placed(Match(entry.meaning, -2 if stated else -1, stated or own))


def _without_table(text: str) -> tuple[str | None, str]:
    head, dot, rest = text.partition(".")
    table = next((name for name in TABLES if fold(name) == fold(head)), None)
    return (table, rest) if table and dot and rest else (None, text)


def _columns(table: str) -> list[str]:
    columns = all_columns(table, TABLES[table]) if table in TABLES else {}
    return [*columns, *(unit_column(name) for name, column in columns.items() if column.is_time)]


def _meanings(table: str | None) -> list[str]:
    tables = [table] if table else list(TABLES)
    return [*_WORDS, *(name for each in tables for name in _columns(each)), *(() if table else TABLES)]


def how_to_map(meaning: str, heading: Cell) -> str:
    """The option as it is typed; double quotes suit every shell."""
    return f'--map "{meaning}={quoted(heading)[1:-1]}"'
