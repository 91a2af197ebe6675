"""Cells and staffing as the scenario states them."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from cellwright.optimise.designs.design import Design
from cellwright.optimise.solver.budget import Budget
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
        by_period[station.period].append(station)
    rows: list[Assignment] = []
    moved: dict[str, None] = {}
    for period, present in by_period.items():
        for name, worker in plant.workers.items():
            cell = _cell_of(plant, worker, present)
            if cell and cell != worker.cell:
                moved[f"{name} from {worker.cell} to {cell}"] = None
            near = (s for s in present if worker.cell is None or s.cell == cell)
            posts: list[tuple[str | None, str | None]]
            posts = [(s.cell, s.machine) for s in near if _is_able(plant, name, s.machine)]
            rows += (
                Assignment(period=period, worker=name, person=person, cell=where, machine=machine)
                for person in range(1, worker.count + 1)
                for where, machine in posts or [(cell, None)]
            )
    if moved:
        warn(f"Workers follow most of their cell's machines into the designed cells: {', '.join(moved)}.")
    return tuple(rows)


def _is_able(plant: Plant, worker: str, machine: str) -> bool:
    skill = plant.skill(worker, machine)
    return skill is not None and not skill.training_cost


def _cell_of(plant: Plant, worker: Worker, present: list[Station]) -> str | None:
    """None for a worker who has no cell, or whose site stands empty in this period."""
    stated, cells = worker.cell, dict.fromkeys(station.cell for station in present)
    if stated is None:
        return None
    homes = Counter(s.cell for s in present if plant.machines[s.machine].cell == stated)
    # A found cell that happens to bear the stated name need not hold the same machines.
    if stated in cells and not (homes and plant.design_method == "families"):
        return stated
    if homes:
        return homes.most_common(1)[0][0]
    if stated in plant.sites or any(machine.cell == stated for machine in plant.machines.values()):
        return None
    raise InputError(
        Fault(
            f"{worker.worker} works in cell '{stated}', which neither the design nor the machines table has",
            near_miss(stated, cells) or "Leave the cell blank, or name it in the machines table.",
            table="workers",
            column="cell",
        )
    )
