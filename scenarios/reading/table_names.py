"""Which file, sheet or key is which table."""

import difflib
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from cellwright.scenarios.errors import MOST_SHOWN, Fault, warn
from cellwright.scenarios.reading.vocabulary import COMMENTARY, TABLE_NAMES
from cellwright.scenarios.schema.tables import TABLES
from cellwright.scenarios.validation.draft import listed
from cellwright.scenarios.values import quoted
from cellwright.scenarios.values.text import fold

PARTS = (*TABLES, "settings")


def table_named(text: str, known: Collection[str] = PARTS) -> str | None:
    """The table that a name stands for: "Work Centers" and "1. Machine" are machines."""
    stems = {
        _stem(name): table for table in known for name in (table, *TABLE_NAMES.get(table, table).split(","))
    }
    return stems.get(_stem(text))


def recognised(
    names: Mapping[Any, str], known: Collection[str], noun: str, faults: list[Fault], quiet: bool = False
) -> dict[str, Any]:
    """Table -> its key in `names`. A table's own name beats its other names."""
    stems = set(map(_stem, known))
    own = {key for key, text in names.items() if _stem(text) in stems}
    found: dict[str, Any] = {}
    strange = []
    for key in sorted(names, key=lambda key: key not in own):
        table = table_named(names[key], known)
        if table and table not in found:
            found[table] = key
            if key not in own:
                warn(f"Read the {noun} {quoted(key)} as {table}.")
        elif table and (key in own) == (found[table] in own):
            problem = f"the {noun}s {quoted(found[table])} and {quoted(key)} could both be this table"
            faults.append(Fault(problem, "Rename or remove one of them.", table))
        elif fold(names[key]) not in COMMENTARY:
            strange.append(key)
    absent = [table for table in known if table not in found]
    misspelt = {key: table for key in strange[:MOST_SHOWN] if (table := _closest(names[key], absent))}
    # To leave out a misspelt table would change the answer.
    for key, table in misspelt.items():
        faults.append(Fault(f"the {noun} {quoted(key)} names no table", f"Did you mean '{table}'?"))
    ignored = [quoted(key) for key in strange if key not in misspelt]
    if ignored and not quiet:
        warn(f"Ignored the {noun}{'s' * (len(ignored) > 1)} {listed(ignored)}: no table has such a name.")
    return found


def _stem(text: str) -> str:
    return fold(text).lstrip("0123456789").removesuffix("s")


def _closest(text: str, tables: Sequence[str]) -> str | None:
    folded = {fold(table): table for table in tables}
    close = difflib.get_close_matches(fold(text[:100]), folded, n=1, cutoff=0.76)
    return folded[close[0]] if close else None
