"""An .xlsx, .xls or .ods file -> a Grid for each sheet, by way of the process in unpack.py."""

import contextlib
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import IO, Any, cast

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
    with _unpacker() as (requests, answers):
        _send(requests, (data, bounds))
        names = list(choose(_receive(answers, path.name)))
        _send(requests, names)
        return {
            name: Grid.of(name, _receive(answers, f"{path.name}, sheet {name}"), WORKBOOK) for name in names
        }


def sheet_names(path: Path) -> list[str]:
    names: list[str] = []

    def note(found: list[str]) -> Iterable[str]:
        names.extend(found)
        return ()

    read_workbook(path, note)
    return names


@contextlib.contextmanager
def _unpacker() -> Iterator[tuple[IO[bytes], IO[bytes]]]:
    command = [sys.executable, "-P", str(Path(__file__).with_name("unpack.py"))]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    pipe = subprocess.PIPE
    process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, env=environment)
    timer = threading.Timer(limits.WORKBOOK_SECONDS, process.kill)
    timer.start()
    try:
        yield cast(IO[bytes], process.stdin), cast(IO[bytes], process.stdout)
    finally:
        timer.cancel()
        process.kill()
        process.communicate()


def _send(requests: IO[bytes], message: object) -> None:
    """If the process has ended, the answer that never comes will say so."""
    with contextlib.suppress(OSError):
        pickle.dump(message, requests)
        requests.flush()


def _receive(answers: IO[bytes], name: str) -> Any:
    try:
        answer = pickle.load(answers)
    except (EOFError, pickle.UnpicklingError):
        answer = _TOO_MUCH
    if isinstance(answer, str):
        problem, _, remedy = answer.partition(". ")
        raise refuse(name, problem, f"{remedy}.")
    return answer
