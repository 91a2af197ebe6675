"""The terminal: answers on stdout; progress, warnings and errors on stderr.

Rich and the schema are imported where they are used, as the help needs neither and an error little of them.
"""

import errno
import json
import os
import re
import sys
import traceback
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from contextvars import ContextVar
from dataclasses import asdict
from functools import cache
from typing import TYPE_CHECKING, Any, TextIO

import typer

from cellwright.scenarios import progress
from cellwright.scenarios.errors import (
    CellwrightError,
    CellwrightWarning,
    Fault,
    InputError,
    NoPlanError,
    PlanError,
    SolverError,
)

if TYPE_CHECKING:
    from rich.console import Console, RenderableType
    from rich.progress import Progress

FAILED, BAD_INPUT, NO_PLAN, INTERRUPTED = 1, 2, 3, 130
NO_MEMORY = Fault(
    "the computer ran out of memory",
    "Close other programs, lower --jobs, or plan fewer periods, parts or machine copies.",
)
# Control and direction characters in a name could rewrite the screen.
_CONTROL = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")

_stdout: ContextVar[TextIO | None] = ContextVar("stdout", default=None)


def printable(text: str) -> str:
    return _CONTROL.sub(lambda found: repr(found[0])[1:-1], text)


def console(*, stderr: bool = False) -> "Console":
    from rich.console import Console

    return Console(stderr=stderr, markup=False, highlight=False, emoji=False)


def show(*parts: "RenderableType") -> None:
    screen = console()
    with screen.capture() as captured:
        for part in parts:
            screen.print(part, crop=False)
    # Tables pad their lines, which is a nuisance in a file or a paste.
    write("\n".join(line.rstrip() for line in captured.get().splitlines()))


def tell(message: str, style: str = "") -> None:
    with suppress(OSError):  # With stderr gone, there is nowhere left to say so.
        if _on_screen():
            console(stderr=True).print(printable(message), style=style, soft_wrap=True)
        elif sys.stderr:
            print(printable(message), file=sys.stderr, flush=True)


def _on_screen() -> bool:
    return bool(sys.stderr and sys.stderr.isatty())


def write(text: str) -> None:
    """The one way to stdout. It flushes, so that a full disk or a closed pipe shows here and not at exit."""
    stream = _stdout.get() or sys.stdout
    try:
        if stream is None:
            raise OSError(errno.EBADF, "it is closed")
        print(text, file=stream, flush=True)
    except OSError as error:
        abandon_stdout(error, stream)
        raise typer.Exit(BAD_INPUT) from None


def abandon_stdout(error: OSError, stream: TextIO | None) -> None:
    # Windows reports a closed pipe as an invalid argument.
    closed = error.errno in (errno.EPIPE, errno.EINVAL)
    reason = "the program that read it has closed the pipe" if closed else error.strerror
    tell(f"Error: cannot write to standard output ({reason}). The output is incomplete.", "red")
    if stream:
        with suppress(OSError):  # Or Python would try what is left once more, at exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def show_json(**sections: Any) -> None:
    from cellwright.scenarios.schema.fields import FORMAT

    write(json.dumps({"format": FORMAT, **sections}, indent=1))


@contextmanager
def session(as_json: bool) -> Iterator[None]:
    """Draw progress and warnings while a command works, and turn what stops it into an exit code."""
    try:
        with warnings.catch_warnings(), _progress_bars(), _stdout_reserved(as_json), _system_faults():
            warnings.simplefilter("always", CellwrightWarning)
            warnings.showwarning = lambda message, *_args, **_kwargs: tell(f"Warning: {message}", "yellow")
            yield
    except KeyboardInterrupt:
        raise typer.Exit(INTERRUPTED) from None
    except CellwrightError as error:
        code, details = _classified(error)
        tell(f"Error: {error}" if code == BAD_INPUT else str(error), "red")
        if as_json:
            show_json(error={"message": str(error), **details})
        raise typer.Exit(code) from None


@contextmanager
def _stdout_reserved(as_json: bool) -> Iterator[None]:
    """Under --json, whatever a library prints goes to stderr."""
    token = _stdout.set(sys.stdout)
    try:
        with redirect_stdout(sys.stderr if as_json else sys.stdout):
            yield
    finally:
        _stdout.reset(token)


@contextmanager
def _system_faults() -> Iterator[None]:
    try:
        yield
    except MemoryError as error:
        traceback.clear_frames(error.__traceback__)  # Their variables hold the memory that a message needs.
        raise InputError(NO_MEMORY) from None
    except OSError as error:
        place = f" for '{error.filename}'" if error.filename else ""
        remedy = "Check the free space and the permissions, in the temporary folder too."
        raise InputError(Fault(f"the system reports '{error.strerror or error}'{place}", remedy)) from None


def _classified(error: CellwrightError) -> tuple[int, dict[str, Any]]:
    if isinstance(error, SolverError):
        return NO_PLAN, {"kind": "solver_failed"}
    if isinstance(error, NoPlanError):
        return NO_PLAN, {"kind": "infeasible" if error.proven else "no_plan_found"}
    if isinstance(error, PlanError):
        return FAILED, {"kind": "plan", "violations": [asdict(found) for found in error.violations]}
    faults = error.faults if isinstance(error, InputError) else ()
    return BAD_INPUT, {"kind": "input", "faults": [asdict(fault) for fault in faults]}


@contextmanager
def _progress_bars() -> Iterator[None]:
    if not _on_screen():
        yield
        return

    @cache
    def drawn() -> "Progress":
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

        columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn()
        screen = Console(file=sys.stderr)
        return Progress(*columns, TimeElapsedColumn(), console=screen, transient=True, redirect_stdout=False)

    @contextmanager
    def bar(title: str, total: float | None) -> Iterator[progress.Advance]:
        bars = drawn()
        task = bars.add_task(printable(title), total=total)
        bars.start()
        try:
            yield lambda amount: bars.advance(task, amount)
        finally:
            bars.remove_task(task)
            if not bars.tasks:
                bars.stop()

    with progress.listening(bar):
        yield
