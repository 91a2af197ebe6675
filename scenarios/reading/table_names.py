"""Which file, sheet or key is which table."""

import difflib
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import lru_cache
from typing import Any

from cellwright.scenarios.errors import MOST_SHOWN, Fault, warn
from cellwright.scenarios.reading.vocabulary import AROUND_A_TABLE, COMMENTARY, TABLE_NAMES
from cellwright.scenarios.schema.tables import TABLES
from cellwright.scenarios.validation.draft import listed
from cellwright.scenarios.values import quoted
from cellwright.scenarios.values.measures import words_of
from cellwright.scenarios.values.text import fold

PARTS = (*TABLES, "settings")


def table_named(text: str, known: Collection[str] = PARTS) -> str | None:
    """The table that a name stands for: "Work Centers" and "1. Machine" are machines."""
    stems = {
        _stem(name): table for table in known for name in (table, *TABLE_NAMES.get(table, table).split(","))
    }
    words = [word for word in words_of(text[:100]) if word not in AROUND_A_TABLE and not word.isdigit()]
    return stems.get(_stem(text)) or (stems.get(_stem("".join(words))) if "routings" in known else None)


def recognised(
    names: Mapping[Any, str],
    known: Collection[str],
    noun: str,
    faults: list[Fault],
    quiet: bool = False,
    say: Callable[[str], None] = warn,
) -> dict[str, Any]:
    """Table -> its key in `names`. A table's own name beats its other names, and those beat a longer name."""
    ranks = {key: _looseness(text, known) for key, text in names.items()}
    found: dict[str, Any] = {}
    strange = []
    for key in sorted(names, key=ranks.__getitem__):
        table = table_named(names[key], known)
        if table and table not in found:
            found[table] = key
        elif table and ranks[key] == ranks[found[table]]:
            problem = f"the {noun}s {quoted(found[table])} and {quoted(key)} could both be this table"
            faults.append(Fault(problem, f'Remove one of them, or choose with --map "{table}=NAME".', table))
        elif fold(names[key]) not in COMMENTARY:
            strange.append(key)
    if others := [f"{quoted(key)} as {table}" for table, key in found.items() if ranks[key]]:
        say(f"Read the {noun}{'s' * (len(others) > 1)} {', '.join(others)}.")
    absent = [table for table in known if table not in found]
    misspelt = {key: table for key in strange[:MOST_SHOWN] if (table := _closest(names[key], absent))}
    # To leave out a misspelt table would change the answer.
    for key, table in misspelt.items():
        remedy = f"Did you mean '{table}'? If not, add --map \"ignore={quoted(key)[1:-1]}\"."
        faults.append(Fault(f"the {noun} {quoted(key)} names no table", remedy))
    ignored = [quoted(key) for key in strange if key not in misspelt]
    if ignored and not quiet:
        say(f"Ignored the {noun}{'s' * (len(ignored) > 1)} {listed(ignored)}: no table has such a name.")
    return found


def _looseness(text: str, known: Collection[str]) -> int:
    if _stem(text) in map(_stem, known):
        return 0
    others = (name for table in known for name in TABLE_NAMES.get(table, table).split(","))
    return 1 if _stem(text) in map(_stem, others) else 2


@lru_cache(maxsize=1024)
def _stem(text: str) -> str:
    return fold("".join(words_of(text[:100]))).lstrip("0123456789").removesuffix("s")


def _closest(text: str, tables: Sequence[str]) -> str | None:
    folded = {fold(table): table for table in tables}
    close = difflib.get_close_matches(fold(text[:100]), folded, n=1, cutoff=0.76)
    return folded[close[0]] if close else None
