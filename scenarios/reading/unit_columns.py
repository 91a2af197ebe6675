"""Columns that give each row's unit of time: "Run UOM", or a "Unit" after each of several times."""

from collections.abc import Mapping, Sequence

from cellwright.scenarios.reading.body import Body, Unnamed, filled, holds_numbers
from cellwright.scenarios.reading.headings import Headings, Match
from cellwright.scenarios.values import Cell
from cellwright.scenarios.values.measures import PLAIN, UNKNOWN, Measure, read_measure, words_of

_SAYS_UNIT = {"unit", "units", "uom", "um", "un", "einheit", "einh", "zeiteinheit", "me", "method", "format"}
_BESIDE_IT = {"of", "meas", "measure", "code", "u", "m", "for", "rate", "per"}
Places = Mapping[str, tuple[int, Match]]


def unit_columns(
    name: str, body: Body, places: Places, spare: Sequence[int], known: Headings
) -> dict[str, tuple[int, list[Cell]]]:
    """Time column -> (the index of the column with its units, their cells)."""
    times = {n: column for column, (n, _) in places.items() if column in known.times}
    found: dict[str, tuple[int, list[Cell]]] = {}
    general = []
    for n in spare if times else ():
        cells, words = body.columns[n], words_of(str(body.headings[n])[:100])
        says_unit = not isinstance(body.headings[n], Unnamed) and not _SAYS_UNIT.isdisjoint(words)
        # A frame numbers its repeated headings: "Unit.1".
        rest = " ".join(w for w in words if w not in _SAYS_UNIT | _BESIDE_IT and not w.isdigit())
        owner = known.match(rest) if says_unit and rest != "time" else None
        if "capacity" in places and (own := _of_capacity(words, cells)):
            found["capacity"] = n, own
        elif words[:1] == ["vge"]:
            # SAP's VGE02 is the unit of VGW02, and may stand before it.
            owner = known.match(f"vgw{''.join(words[1:])}")
            found |= {owner.column: (n, cells)} if owner and owner.column in times.values() else {}
        elif "type" in words and "time" in places and _holds_bases(cells):
            found.setdefault("time", (n, cells))
        elif owner and owner.column in times.values() and filled(cells) and not holds_numbers(cells):
            found[owner.column] = n, cells
        elif _holds_time_units(cells, says_unit) and (name != "parts" or n - 1 in times):
            if rest in ("", "time") and says_unit:
                general.append(n)
            elif n - 1 in times and not owner and "queue" not in words and (says_unit or name == "routings"):
                found.setdefault(times[n - 1], (n, cells))
    if len(general) == 1 and not (general[0] - 1 in spare and _is_a_time(body.headings[general[0] - 1])):
        return _for_all(general[0], body.columns[general[0]], places, times) | found
    return {times[n - 1]: (n, body.columns[n]) for n in general if n - 1 in times} | found


def _of_capacity(words: list[str], cells: Sequence[Cell]) -> list[Cell]:
    """Beside a capacity, "Per" may hold Day or Week, and "Unit" shifts or pieces."""
    rest = set(words) - {"capacity", "cap", "of", "measure"}
    measures = [read_measure(cell) for cell in filled(cells)[:50]]
    if not (measures and all(measures)):
        return []
    if rest in ({"per"}, {"basis"}):
        return [
            f"per {cell}" if cell != "" and not (read_measure(cell) or PLAIN).per else cell for cell in cells
        ]
    counted = any(measure and measure.of in ("shifts", "units") for measure in measures)
    return list(cells) if counted and rest and rest <= _SAYS_UNIT else []


def _holds_bases(cells: Sequence[Cell]) -> bool:
    """Such as "Per lot", "Fixed" and "Pieces/Hour"."""
    return any((read_measure(value) or PLAIN).per not in ("", UNKNOWN) for value in filled(cells)[:50])


def _is_a_time(heading: Cell) -> bool:
    return any(word in ("queue", "wartezeit") for word in words_of(str(heading)[:100]))


def _holds_time_units(cells: Sequence[Cell], says_unit: bool) -> bool:
    """A lone M is as likely metres, and H, M and S under any other heading are grades or sizes."""
    values = filled(cells)[:50]
    units = [v for v in values if isinstance(v, str) and (read_measure(v) or PLAIN).time_unit]
    clear = [unit for unit in units if (unit.lower() != "m" if says_unit else len(unit) > 1)]
    return (says_unit and _holds_bases(cells)) or (bool(clear) and (says_unit or len(units) == len(values)))


def _for_all(
    n: int, cells: list[Cell], places: Places, times: Mapping[int, str]
) -> dict[str, tuple[int, list[Cell]]]:
    """A single column of units speaks for every time with none of its own; a rate, only for the run time."""
    simple = {cell: cell if _is_simple(read_measure(cell)) else "" for cell in set(cells)}
    return {
        column: (n, cells if column in ("time", "capacity") else [simple[cell] for cell in cells])
        for column in times.values()
        if not places[column][1].time_unit and column not in ("mtbf", "mttr", "hours_per_shift")
    }


def _is_simple(measure: Measure | None) -> bool:
    return measure is None or not measure.per
