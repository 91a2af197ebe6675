"""Stored keys and ids, as an engineer would say them."""

from cellwright.scenarios.results.plan import Plan
from cellwright.scenarios.wording import capital

TERMS = {
    "moves": "Moves between cells",
    "inter_moves": "Moves between cells",
    "intra_moves": "Moves within cells",
    "holding": "Holding stock",
}


def spelt(key: str) -> str:
    return capital(key.replace("_", " "))


def term_name(term: str) -> str:
    return TERMS.get(term) or spelt(term)


def cell_name(cell: str) -> str:
    """A bare number would read as a quantity."""
    return f"cell {cell}" if cell.isdecimal() else cell


def station_name(plan: Plan, machine: str, cell: str) -> str:
    """With its cell, where the copies of a machine may stand in several."""
    return f"{machine} in {cell_name(cell)}" if plan.splits_machines and cell != machine else machine
