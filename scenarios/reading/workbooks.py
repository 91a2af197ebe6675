"""An .xlsx, .xls or .ods file -> a Grid for each sheet, by way of the process in unpack.py."""

import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from cellwright.scenarios.children import Child
from cellwright.scenarios.reading import limits
from cellwright.scenarios.reading.files import OLE_SIGNATURE, ZIP_SIGNATURE, read_bytes
from cellwright.scenarios.reading.grid import Grid
from cellwright.scenarios.reading.limits import refuse
from cellwright.scenarios.validation.raw import WORKBOOK

_TOO_MUCH = (
    "it is damaged, or needs more than the limit on memory or time. Press Ctrl+End in each sheet to find a "
    "stray far-away cell, delete it, and save the workbook again"
)


def read_workbook(path: Path, choose: Callable[[list[str]], Iterable[str]] = list) -> dict[str, Grid]:
    """The sheets that `choose` picks from the workbook's sheet names; the others are not unpacked."""
    data = read_bytes(path)
    if not data.startswith((ZIP_SIGNATURE, OLE_SIGNATURE)):
        problem = "it is not a workbook, whatever its name says" if data else "the file is empty"
        raise refuse(path.name, problem, "Open it in a spreadsheet program and save it as .xlsx.")
    bounds = {"memory": limits.WORKBOOK_MEMORY, "unpacked": limits.UNPACKED_BYTES, "cells": limits.CELLS}
    bounds["together"] = limits.WORKBOOK_CELLS
    unpacker = Child(Path(__file__).with_name("unpack.py"))
    deadline = time.perf_counter() + limits.WORKBOOK_SECONDS
    try:
        unpacker.send((data, bounds))
        names = list(choose(_receive(unpacker, deadline, path.name)))
        unpacker.send(names)
        grids = {}
        for name in names:
            rows, hidden = _receive(unpacker, deadline, f"{path.name}, sheet {name}")
            grids[name] = replace(Grid.of(name, rows, WORKBOOK), hidden=hidden)
        return grids
    finally:
        unpacker.kill()


def sheet_names(path: Path) -> list[str]:
    names: list[str] = []

    def note(found: list[str]) -> Iterable[str]:
        names.extend(found)
        return ()

    read_workbook(path, note)
    return names


def _receive(unpacker: Child, deadline: float, name: str) -> Any:
    try:
        answer = unpacker.receive(deadline)
    except TimeoutError:
        answer = None
    answer = _TOO_MUCH if answer is None else answer
    if isinstance(answer, str):
        problem, _, remedy = answer.partition(". ")
        raise refuse(name, problem, f"{remedy}.")
    return answer
