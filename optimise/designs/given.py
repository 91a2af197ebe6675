"""Cells and staffing as the scenario states them."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping

from cellwright.optimise.budget import Budget
from cellwright.optimise.designs.design import Design
from cellwright.scenarios.errors import Fault, InputError, NoPlanError, near_miss, warn
from cellwright.scenarios.results.plan import Assignment, Station
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.tables import Worker


def design(plant: Plant) -> Design:
    budget = Budget(plant.settings)
    homes = {name: name if plant.stands_apart(name) else row.cell for name, row in plant.machines.items()}
    if unplaced := [name for name, cell in homes.items() if not cell]:
        raise InputError(
            Fault(
                f"the design is given, but there is no cell for {', '.join(unplaced)}",
                "Give every machine a cell, or set design.method=families.",
                table="machines",
                column="cell",
            )
        )
    if misfits := list(_misfits(plant)):
        lines = ["There is no plan: the given cells break their size limits.", *misfits]
        raise NoPlanError("\n  - ".join(lines), proven=True)
    stations = tuple(
        Station(period=period, machine=name, cell=cell, count=plant.machines[name].count)
        for period in plant.periods
        for name, cell in homes.items()
        if cell
    )
    return Design(budget.stage("given", 0.0, 0.0, {}), stations)


def _misfits(plant: Plant) -> Iterator[str]:
    sizes: Counter[str] = Counter()
    for name, machine in plant.machines.items():
        if not plant.stands_apart(name):
            sizes[machine.cell or ""] += machine.count
    for cell, size in sizes.items():
        fewest, most = plant.cell_size(cell)
        if size < fewest:
            yield f"cell {cell} needs min_machines of {size} or less and has {fewest}"
        if most is not None and size > most:
            yield f"cell {cell} needs max_machines of {size} and has {most}"


def staffing(plant: Plant, stations: Iterable[Station]) -> tuple[Assignment, ...]:
    """Each person may serve the stations of their cell that they need no training for."""
    by_period: dict[int, list[Station]] = defaultdict(list)
    for station in stations:
        if plant.machines[station.machine].kind != "outside":
            by_period[station.period].append(station)
    rows: list[Assignment] = []
    moved: dict[str, None] = {}
    for period, present in by_period.items():
        homes = {name: _cell_of(plant, worker, present) for name, worker in plant.workers.items()}
        moved |= {
            f"{name} from {stated} to {cell}": None
            for name, cell in homes.items()
            if cell and cell != (stated := plant.workers[name].cell)
        }
        for name, served in _posts(plant, homes, present).items():
            posts: list[tuple[str | None, str | None]] = [(s.cell, s.machine) for s in served]
            rows += (
                Assignment(period=period, worker=name, person=person, cell=where, machine=machine)
                for person in range(1, plant.workers[name].count + 1)
                for where, machine in posts or [(homes[name], None)]
            )
    if moved:
        warn(f"Workers follow most of their cell's machines into the designed cells: {', '.join(moved)}.")
    return tuple(rows)


def _posts(plant: Plant, homes: Mapping[str, str | None], present: list[Station]) -> dict[str, list[Station]]:
    """A machine that stands apart, and is nobody's own, is served by all who can."""

    def is_theirs(worker: str, station: Station) -> bool:
        stated = plant.workers[worker].cell
        if stated is None or station.cell == homes[worker]:
            return True
        follows = homes[worker] is None or plant.stands_apart(station.machine)
        return follows and stated in (station.machine, plant.machines[station.machine].cell)

    posts: dict[str, list[Station]] = {worker: [] for worker in homes}
    for station in present:
        able = [worker for worker in homes if _is_able(plant, worker, station.machine)]
        own = [worker for worker in able if is_theirs(worker, station)]
        for worker in able if not own and plant.stands_apart(station.machine) else own:
            posts[worker].append(station)
    return posts


def _is_able(plant: Plant, worker: str, machine: str) -> bool:
    skill = plant.skill(worker, machine)
    return skill is not None and not skill.training_cost


def _cell_of(plant: Plant, worker: Worker, present: list[Station]) -> str | None:
    """None for a worker with no cell or an empty site, or who keeps their machines wherever these stand."""
    stated, cells = worker.cell, dict.fromkeys(station.cell for station in present)
    if stated is None:
        return None
    listed = any(machine.cell == stated for machine in plant.machines.values())
    if plant.design_method in ("functional", "flow") and (listed or stated in plant.machines):
        return None
    homes = Counter(
        s.cell
        for s in present
        if plant.machines[s.machine].cell == stated and not plant.stands_apart(s.machine)
    )
    # A found cell that happens to bear the stated name need not hold the same machines.
    if stated in cells and not (homes and plant.design_method == "families"):
        return stated
    if homes:
        return homes.most_common(1)[0][0]
    if listed or stated in (*plant.sites, *plant.locations, *plant.machines):
        return None
    raise InputError(
        Fault(
            f"{worker.worker} works in cell '{stated}', which neither the design nor the machines table has",
            near_miss(stated, cells) or "Leave the cell blank, or name it in the machines table.",
            table="workers",
            column="cell",
        )
    )
