"""A holding cost in percent of a part's value -> money."""

import re
from collections.abc import Mapping, Sequence

from cellwright.scenarios.errors import warn
from cellwright.scenarios.schema.columns import Column
from cellwright.scenarios.validation.raw import WORKBOOK, RawTable
from cellwright.scenarios.validation.units import each, is_number, numbers
from cellwright.scenarios.values import Cell, Unreadable, quoted
from cellwright.scenarios.values.cells import Notation
from cellwright.scenarios.values.measures import PLAIN, Measure


def is_a_share(heading: Cell, measure: Measure, cells: Sequence[Cell]) -> bool:
    rate = not measure.of and re.search("rate|satz", str(heading).lower())
    return bool(measure.of in ("percent", "share") or rate or any(map(_is_signed, cells)))


def price_holding(raw: RawTable, columns: Mapping[str, Column], notation: Notation) -> Measure | None:
    """In place. Gives the unit that the column then has, if it was a share."""
    cells, heading = raw.columns.get("holding_cost", []), raw.headings.get("holding_cost", "")
    measure = raw.measures.get("holding_cost", PLAIN)
    if not is_a_share(heading, measure, cells):
        return None
    per = "years" if measure.per in ("", "units") else measure.per
    if per != measure.per:
        warn(f"parts: {quoted(heading)} is read as percent of the unit cost per year.")
    signed = list(map(_is_signed, cells))
    values = numbers(raw, Column("holding_cost", "number"), notation)
    largest = max((v for v, sign in zip(values, signed, strict=True) if is_number(v) and not sign), default=0)
    # Nobody holds stock for under 1% a year, and a cell that shows 2% holds 0.02.
    shares = largest < (1 if per == "years" else 0.1 * (raw.style == WORKBOOK))
    if raw.stated.get("holding_cost") or measure.of == "share":
        shares = measure.of == "share"

    def money(value: float, sign: bool, cost: Cell) -> float:
        if cost == "":
            remedy = (
                'Give each part\'s value in a column Unit Cost, name that with --map "unit_cost=HEADING", '
                f'or add --map "ignore={heading}".'
            )
            raise Unreadable("it is a share of the part's value, which is not given", remedy)
        return float(value * cost / (1 if sign or shares else 100))

    raw.columns["holding_cost"] = each(money, values, signed, numbers(raw, columns["unit_cost"], notation))
    raw.measures["holding_cost"] = Measure("percent", per)
    return Measure("money", per)


def _is_signed(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.endswith("%")
