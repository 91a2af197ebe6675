"""Units that a title or a footnote gives: "all times in hours", "standard hours per 100 pieces"."""

import re
from collections.abc import Iterator, Sequence

from cellwright.scenarios.reading.headings import Headings
from cellwright.scenarios.values import Cell
from cellwright.scenarios.values.measures import PLAIN, read_measure

_CLAUSES = re.compile(r"[;()]|[,.](?!\d)")
_UNIT = re.compile(
    r"\b(?:times?|zeiten|units?|set-?ups?|runs?|standards?)\b(?: are| is)?(?: in |: ?)(\w+)"
    r"|\b(\w+)(?= per 1| ?/ ?1)"
)
_STARRED = re.compile(r"\*+ ?(?:all |values |figures |measured )*(?:in )?(\w+)")
_BASIS = re.compile(r"(?:\b(?:per|je|pro) |(?<=[a-z]) ?/ ?)(1[,.]?0+|hundred|thousand)\b")
_SUBJECTS = {"setup": re.compile(r"\b(set-?up|rüst)"), "time": re.compile(r"\b(run|cycle|stück(?=zeit))")}
_NOTE = re.compile(r"\*+ ?\w|(notes?|n\.?b\.?|hinweis) ?:|all times\b", re.IGNORECASE)
_LAST_ROWS = 5
Row = Sequence[Cell]


def is_note(row: Row) -> bool:
    """A sentence alone in its row."""
    return len(row) - row.count("") == 1 and bool(_NOTE.match(str(row[0]))) and " " in str(row[0])


def with_units_of_titles(header: Row, rows: Sequence[Row], top: int, known: Headings) -> list[Cell]:
    """`top` is the header's index. What a heading says itself comes first."""
    around = [*rows[:top], *filter(is_note, rows[top:][-_LAST_ROWS:])]
    texts = (cell[:200].lower() for row in around for cell in row[:50] if isinstance(cell, str))
    units: dict[str, set[str]] = {}
    basis = ""
    for clause in (clause for text in texts for clause in _CLAUSES.split(text)):
        subjects = [name for name, words in _SUBJECTS.items() if words.search(clause)]
        found = set(_units(clause))
        if not found and (starred := _STARRED.fullmatch(clause.strip())):
            subjects, found = ["*"], set(_units(f"times in {starred[1]}"))
        for subject in (subjects or [""]) if found else ():
            units.setdefault(subject, set()).update(found)
        if (many := _BASIS.search(clause)) and (found or re.search("time|zeit|standard", clause)):
            basis = f"per {many[1]}"

    def completed(heading: Cell) -> Cell:
        match = known.match(heading)
        if not match or match.column not in known.times:
            return heading
        unit = units.get("*" if "*" in units and "*" in str(heading) else match.column) or units.get(
            "", set()
        )
        said = [*unit] if len(unit) == 1 and not match.time_unit else []
        said += [basis] if basis and match.column == "time" and not match.measure.per else []
        return f"{heading} ({' '.join(said)})" if said else heading

    return list(map(completed, header)) if units or basis else list(header)


def _units(clause: str) -> Iterator[str]:
    words = ("".join(pair) for pair in _UNIT.findall(clause))
    return (word for word in words if (read_measure(word) or PLAIN).time_unit)
