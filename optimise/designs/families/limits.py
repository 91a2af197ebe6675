"""The limits on cells, and what to relax when they admit no design."""

import math
from dataclasses import dataclass

from cellwright.scenarios.errors import Fault, InputError, NoPlanError
from cellwright.scenarios.schema.incidence import Incidence

MOST_MACHINES = 5_000
MOST_ENTRIES = 50_000_000


@dataclass(frozen=True)
class Limits:
    """Each number of cells from `fewest_cells` to `most_cells` admits a design."""

    fewest_cells: int
    most_cells: int
    min_machines: int
    """0 only where a cell may hold routes alone."""
    max_machines: int
    min_routes: int

    @classmethod
    def of(cls, incidence: Incidence, places: int | None = None) -> "Limits":
        """`places` caps the cells where each must stand at a place of the distances table."""
        design, machines, routes = incidence.settings.design, len(incidence.machines), len(incidence.routes)
        _require_a_workable_size(machines, routes)
        min_routes = 0 if design.residual_cells else 1
        smallest = max(design.min_machines or 0, min_routes)
        largest = min(design.max_machines or machines, machines)
        caps = [
            (design.max_cells, "design.max_cells is {}", "raise design.max_cells to {}"),
            (places, "distances names only {} places", "give the distances between {} places"),
            (
                routes * min_routes,
                "each needs a route, and the routes number {}",
                "set design.residual_cells to true",
            ),
        ]
        stated = [_Cap(cells, reason, remedy) for cells, reason, remedy in caps if cells]
        _require_a_design(machines, smallest, largest, stated)
        most = min([machines // smallest if smallest else machines + 1, *(cap.cells for cap in stated)])
        return cls(math.ceil(machines / largest), most, smallest, largest, min_routes)


@dataclass(frozen=True)
class _Cap:
    cells: int
    reason: str
    remedy: str


def _require_a_workable_size(machines: int, routes: int) -> None:
    if not machines or not routes:
        raise InputError(Fault("there is nothing to group", "Give at least one machine and one route."))
    if machines > MOST_MACHINES or machines * routes > MOST_ENTRIES:
        limit = f"The limits are {MOST_MACHINES:,} machines and {MOST_ENTRIES:,} machines x routes."
        problem = f"{machines:,} machines and {routes:,} routes are too many to form cells from"
        raise InputError(Fault(problem, f"{limit} Split the plant, or leave out rare parts."))


def _require_a_design(machines: int, smallest: int, largest: int, caps: list[_Cap]) -> None:
    needed = math.ceil(machines / largest)
    broken = [cap for cap in caps if cap.cells < needed]
    uneven = needed * smallest > machines
    if not broken and not uneven:
        return
    reasons = [cap.reason.format(cap.cells) for cap in broken]
    changes = [cap.remedy.format(needed) for cap in broken]
    if uneven:
        reasons.append(f"design.min_machines is {smallest}")
        changes.append(f"lower design.min_machines to {machines // needed}")
    remedy = " and ".join(changes)
    allowed = min([machines // max(1, smallest), *(cap.cells for cap in caps)])
    if allowed:
        remedy += f", or raise design.max_machines to {math.ceil(machines / allowed)}"
    need = f"{machines} machines need {needed} cells of at most {largest}"
    if needed == 1:
        need = f"there are {machines} machines in all"
    raise NoPlanError(
        f"No cells fit the limits: {need}, but {' and '.join(reasons)}. {remedy[0].upper()}{remedy[1:]}.",
        proven=True,
    )
