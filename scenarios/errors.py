"""What can go wrong, in the user's terms."""

import difflib
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

MOST_SHOWN = 50


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input: where it is, what it is, and what to do about it."""

    problem: str
    remedy: str = ""
    table: str | None = None
    row: int | None = None
    column: str | None = None

    def __str__(self) -> str:
        row = None if self.row is None else f"row {self.row}"
        column = self.column and (self.column if self.table == "settings" else f"column {self.column}")
        place = ", ".join(part for part in (self.table, row, column) if part)
        return f"{place + ': ' if place else ''}{self.problem}. {self.remedy}".strip()


@dataclass(frozen=True)
class Violation:
    """A rule that a plan breaks. A stale one is a stated figure that its decisions no longer give."""

    rule: str
    message: str
    stale: bool = False

    def __str__(self) -> str:
        return f"{self.rule}: {self.message}"


class CellwrightError(Exception):
    """The base of every error that Cellwright raises on purpose."""


class InputError(CellwrightError):
    """The input cannot be used. `faults` lists everything that was found."""

    def __init__(self, *faults: Fault) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        if len(self.faults) == 1:
            return str(self.faults[0])
        return _listed(f"{len(self.faults)} faults in the input:", self.faults)


class NoPlanError(CellwrightError):
    """There is no plan: `proven` tells an infeasible plant from a search that ran out of time."""

    def __init__(self, message: str, proven: bool) -> None:
        super().__init__(message, proven)
        self.message = message
        self.proven = proven

    def __str__(self) -> str:
        return self.message


class SolverError(NoPlanError):
    """The solver crashed or refused the model. That says nothing of the plant, so it is never stored."""

    def __init__(self, message: str, proven: bool = False) -> None:
        super().__init__(message, proven)


class PlanError(CellwrightError):
    """A plan breaks rules of its scenario."""

    def __init__(self, *violations: Violation) -> None:
        super().__init__(*violations)
        self.violations = violations

    def __str__(self) -> str:
        return _listed("The plan fails the check:", self.violations)


class CellwrightWarning(UserWarning):
    """Something was assumed or left out, and the user should know."""


@dataclass
class Held:
    """What happened in a piece of work, beside its result."""

    warnings: list[str] = field(default_factory=list)
    solver_failed: bool = False


# Context variables, because the `warnings` module's own state is shared by all of the caller's threads.
_said: ContextVar[list[str] | None] = ContextVar("said", default=None)
_held: ContextVar[Held | None] = ContextVar("held", default=None)


@contextmanager
def noting_warnings() -> Iterator[list[str]]:
    """Keep the warnings given meanwhile, so that a result can carry its assumptions."""
    outer = _said.get()
    said = [] if outer is None else outer
    token = _said.set(said)
    try:
        yield said
    finally:
        _said.reset(token)


@contextmanager
def holding_warnings() -> Iterator[Held]:
    """Collect the warnings of this thread instead of giving them."""
    held = Held()
    said, holder = _said.set(held.warnings), _held.set(held)
    try:
        yield held
    finally:
        _held.reset(holder)
        _said.reset(said)


def warn(message: str) -> None:
    said = _said.get()
    if said is not None:
        if message in said:
            return
        said.append(message)
    if _held.get() is None:
        warnings.warn(message, CellwrightWarning, stacklevel=2)


def note_solver_failure() -> None:
    """Whatever the work under way makes of the failure, a second try may do better."""
    if held := _held.get():
        held.solver_failed = True


def near_miss(name: str, known: Iterable[str]) -> str:
    """A "Did you mean" sentence for the known name closest to `name`, or nothing."""
    folded = {option.casefold(): option for option in known}
    close = difflib.get_close_matches(name.casefold(), folded, n=1, cutoff=0.6)
    return f"Did you mean '{folded[close[0]]}'?" if close else ""


def _listed(heading: str, items: tuple[object, ...]) -> str:
    lines = [heading, *(f"  - {item}" for item in items[:MOST_SHOWN])]
    if len(items) > MOST_SHOWN:
        lines.append(f"  ... and {len(items) - MOST_SHOWN} more")
    return "\n".join(lines)
