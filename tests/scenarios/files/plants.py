"""Small plants, and ways to save and load them."""

import warnings
from pathlib import Path

import openpyxl
import pytest

from cellwright.scenarios.errors import InputError
from cellwright.scenarios.reading import read_scenario

SAVED = Path(__file__).parent / "saved"
ROUTINGS = "part,machine,time\nP1,M1,1.5\nP1,M2,2\nP2,M2,0.25\n"
DEMAND = "part,quantity\nP1,1200\nP2,30\n"
SHEETS = {
    "routings": [["part", "machine", "time"], ["P1", "M1", 1.5], ["P1", "M2", 2], ["P2", "M2", 0.25]],
    "demand": [["part", "quantity"], ["P1", 1200], ["P2", 30]],
    "settings": [["setting", "value"], ["period_length", 480]],
}


def plant(**changes):
    """The plant of ROUTINGS and DEMAND as a mapping. Settings are added to, tables replaced."""
    return {
        "routings": [
            {"part": "P1", "machine": "M1", "time": 1.5},
            {"part": "P1", "machine": "M2", "time": 2},
            {"part": "P2", "machine": "M2", "time": 0.25},
        ],
        "demand": [{"part": "P1", "quantity": 1200}, {"part": "P2", "quantity": 30}],
        **changes,
        "settings": {"period_length": 480, **changes.get("settings", {})},
    }


def dated(**changes):
    """The same plant on day shifts, with two orders."""
    orders = [{"order": f"SO{n}", "part": f"P{n}", "quantity": 5, "due": "2027-01-08"} for n in (1, 2)]
    usual = {"demand": orders, "shifts": [{"days": "Mon-Fri", "from": "08:00", "to": "16:00"}]}
    settings = {"start": "2027-01-04", "time_unit": "hours", **changes.get("settings", {})}
    return plant() | usual | changes | {"settings": settings}


def folder(place, settings="", **tables):
    for name, content in ({"routings": ROUTINGS, "demand": DEMAND} | tables).items():
        (place / f"{name}.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    (place / "settings.yaml").write_text(f"period_length: 480\n{settings}")
    return place


def exported(place, settings="time_unit: minutes", **tables):
    """Part A on a saw, with no period length."""
    usual = {"routings": "part,machine,time\nA,Saw,2\n", "demand": "part,quantity\nA,100\n"}
    for name, content in (usual | tables).items():
        (place / f"{name}.csv").write_text(content, encoding="utf-8")
    (place / "settings.yaml").write_text(settings)
    return place


def workbook(path, sheets, edit=lambda book: None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    edit(book)
    book.save(path)
    return path


def loaded(source, overrides=None):
    """(the scenario, the warnings given)."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return read_scenario(source, overrides), [str(warning.message) for warning in caught]


def load(source, overrides=None):
    return loaded(source, overrides)[0]


def is_clean(scenario):
    return scenario.fingerprint() == load(plant()).fingerprint()


def refusal(source, overrides=None, read=read_scenario):
    with warnings.catch_warnings(), pytest.raises(InputError) as caught:
        warnings.simplefilter("ignore")
        read(source, overrides)
    return caught.value
