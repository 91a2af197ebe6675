"""Which routes visit which machines, from a scenario, a 0/1 matrix or the list format."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from cellwright.scenarios.changes import split
from cellwright.scenarios.errors import Fault, InputError
from cellwright.scenarios.reading import limits
from cellwright.scenarios.reading.delimited import plain_lines, read_delimited
from cellwright.scenarios.reading.encodings import decode
from cellwright.scenarios.reading.files import DOCUMENTS, WORKBOOKS, read_bytes
from cellwright.scenarios.reading.grid import Grid
from cellwright.scenarios.reading.headings import headings_of
from cellwright.scenarios.reading.limits import enforce, refuse
from cellwright.scenarios.reading.matrix import read_matrix
from cellwright.scenarios.reading.scenario import ScenarioSource, collector_paused, located, read_draft
from cellwright.scenarios.reading.sources import only_sheet
from cellwright.scenarios.reading.table_names import table_named
from cellwright.scenarios.reading.workbooks import sheet_names
from cellwright.scenarios.schema.incidence import Incidence
from cellwright.scenarios.schema.scenario import Scenario
from cellwright.scenarios.schema.tables import Routing
from cellwright.scenarios.validation import checked
from cellwright.scenarios.validation.consistency import require_rows
from cellwright.scenarios.validation.methods import cell_size_faults
from cellwright.scenarios.validation.settings import flattened, read_settings
from cellwright.scenarios.values import quoted

Lines = Sequence[tuple[int, list[str]]]
"""(line number, words)."""


def read_incidence(source: ScenarioSource, overrides: Mapping[str, Any] | None = None) -> Incidence:
    """A scenario needs only the parts and machines of its routings here."""
    overrides = overrides or {}
    if isinstance(source, Scenario):
        source = {"name": source.name, "settings": flattened(source.settings), **_tables(source)}
    with collector_paused():
        if isinstance(source, Mapping) or _is_scenario(path := located(source)):
            return _of_scenario(source, overrides)
        content = only_sheet(path) if path.suffix.lower() in WORKBOOKS else _text(path)
        if isinstance(content, Grid) and _is_routings(content):
            return _of_scenario({"name": path.stem, "routings": content}, overrides)
        incidence = read_matrix(content) if isinstance(content, Grid) else _of_list(path.name, content)
    if not incidence.ones:
        raise refuse(path.name, "no part visits any machine", "Mark each visit with a 1.")
    changes, values = split(overrides)
    settings, faults = read_settings({}, changes)
    faults += [Fault(f"cannot set {quoted(key)}: a matrix has no tables", "Leave it out.") for key in values]
    if faults := faults + cell_size_faults(settings):
        raise InputError(*faults)
    return replace(incidence, settings=settings, name=path.stem)


def _tables(scenario: Scenario) -> dict[str, Any]:
    return {"routings": scenario.routings, "machines": scenario.machines}


def _is_scenario(path: Path) -> bool:
    if path.suffix.lower() in WORKBOOKS and not path.is_dir():
        return "routings" in map(table_named, sheet_names(path))
    return path.is_dir() or path.suffix.lower() in DOCUMENTS


def _is_routings(grid: Grid) -> bool:
    known = headings_of("routings", Routing)
    header = grid.rows[known.header_index(grid)] if grid.rows else []
    named = known.named(header)
    return "part" in named and not named.isdisjoint(("machine", "route", "step"))


def _of_scenario(source: Any, overrides: Mapping[str, Any]) -> Incidence:
    draft = read_draft(source, overrides, optional=("time",))
    require_rows(draft, "routings")
    draft.faults += cell_size_faults(draft.settings)
    return Incidence.of(checked(draft, methods=False))


def _text(path: Path) -> Grid | Lines:
    """Numbers between spaces are the list format if the first line holds just the two sizes."""
    text = plain_lines(decode(path.name, read_bytes(path)))
    enforce(path.name, text.count("\n"), limits.ROWS, "rows")
    enforce(path.name, text.count(" ") + text.count("\t"), limits.CELLS, "cells")
    bare = [(n, line) for n, raw in enumerate(text.split("\n"), 1) if (line := raw.partition("#")[0].strip())]
    if bare and re.fullmatch(r"\d+\s+\d+", bare[0][1]) and not set(bare[0][1].split()) <= {"0", "1"}:
        return [(number, line.split()) for number, line in bare]
    if any(re.search(r"[,;|\t]", line) for _, line in bare[:50]):
        return read_delimited(path.name, text)
    return Grid(path.name, [line.split() for _, line in bare], [number for number, _ in bare], " ")


def _of_list(name: str, lines: Lines) -> Incidence:
    """The counts of machines and parts, then a line a machine: its number and those of its parts."""
    (_, sizes), *rows = lines
    machines, parts = (int(size[:12]) for size in sizes)
    enforce(name, max(machines * parts, machines, parts), limits.CELLS, "cells")
    faults, ones, seen = [], set(), Counter(words[0] for _, words in rows)
    for line, (machine, *visitors) in rows:
        wrong = [("machine", machine, machines)] if not _is_within(machine, machines) else []
        wrong += [("part", part, parts) for part in visitors if not _is_within(part, parts)]
        for noun, word, most in wrong[:1]:
            remedy = f"The first line gives {machines} machines and {parts} parts."
            faults.append(
                Fault(f"{quoted(word)} is not a {noun} number from 1 to {most}", remedy, name, line)
            )
        if seen[machine] > 1:
            faults.append(Fault(f"machine {quoted(machine)} has several lines", "Join them.", name, line))
        if not wrong:
            ones |= {(int(machine) - 1, int(part) - 1) for part in visitors}
    if not faults and len(rows) < machines:
        problem = f"it lists {len(rows)} of the {machines} machines that its first line gives"
        faults.append(Fault(problem, "Give each machine a line, even one with no parts.", name))
    if faults:
        raise InputError(*faults)
    routes = tuple((str(number + 1), "1") for number in range(parts))
    return Incidence(tuple(str(number + 1) for number in range(machines)), routes, frozenset(ones))


def _is_within(word: str, most: int) -> bool:
    return word.isdecimal() and len(word) < 12 and 1 <= int(word) <= most
