"""How much input is read. All limits are far above real use; past them, reading stops at once."""

import contextlib
from collections.abc import Iterator

from cellwright.scenarios.errors import Fault, InputError

FILE_BYTES = 50_000_000
ROWS = 500_000
"""In one table, or in one YAML file."""
CELLS = 5_000_000
"""In one file or sheet, counting the empty cells between its corners."""
NESTING = 20
ALIASED_VALUES = 1_000_000
"""What the aliases of a YAML file stand for, written out."""
UNPACKED_BYTES = 250_000_000
WORKBOOK_CELLS = 18_000_000
"""In all sheets of a form that is laid out as a whole. At up to 64 bytes each, they fit the memory below."""
WORKBOOK_MEMORY = 1_200_000_000
WORKBOOK_SECONDS = 60


def refuse(name: str, problem: str, remedy: str = "") -> InputError:
    """The error for a file, sheet or table that cannot be read at all."""
    return InputError(Fault(problem, remedy, name))


@contextlib.contextmanager
def gathering(faults: list[Fault]) -> Iterator[None]:
    """Note a refusal and carry on, so that all faults come together."""
    try:
        yield
    except InputError as error:
        faults += error.faults


def enforce(name: str, count: int, limit: int, what: str) -> None:
    if count > limit:
        raise refuse(name, f"it has more than the limit of {limit:,} {what}", "Leave out what is not needed.")
