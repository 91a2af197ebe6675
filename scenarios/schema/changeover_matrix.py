"""The changeovers table, in which a blank matches any and the most exact row wins."""

from collections.abc import Iterable

from cellwright.scenarios.schema.tables import Changeover


class ChangeoverMatrix:
    def __init__(self, rows: Iterable[Changeover]) -> None:
        self._times = {(row.machine, row.origin, row.to): row.time for row in rows}
        self.longest = max(self._times.values(), default=0.0)

    def time(self, machine: str, before: str | None, after: str) -> float:
        """Of equally exact rows, one that names the machine wins, then one that names the family before."""
        if before == after:
            return 0.0
        # A machine's first lot matches only rows with no family before.
        origin = before or ""
        exact_first = (
            (machine, origin, after),
            (machine, origin, None),
            (machine, None, after),
            (None, origin, after),
            (machine, None, None),
            (None, origin, None),
            (None, None, after),
            (None, None, None),
        )
        return next((self._times[key] for key in exact_first if key in self._times), 0.0)
