"""Checks that the tables give what the chosen methods and settings need."""

import itertools
from collections import defaultdict
from operator import attrgetter

from cellwright.scenarios.errors import Fault
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.scenario import Scenario
from cellwright.scenarios.schema.settings import Settings
from cellwright.scenarios.validation.combinations import check_combinations, check_standing_apart
from cellwright.scenarios.validation.consistency import grouped
from cellwright.scenarios.validation.draft import Draft, listed
from cellwright.scenarios.validation.references import report_unknown
from cellwright.scenarios.validation.sizes import check_sizes
from cellwright.scenarios.validation.timetable import check_closures, check_order_dates, check_outage_dates
from cellwright.scenarios.values import quoted

_TIME = ("start", "period_length", "time_unit")


def outline(scenario: Scenario) -> Plant:
    """A Plant that is right about machines, cells, people and methods, and cheap since it has no routes."""
    one_a_machine = tuple({row.machine: row for row in scenario.routings}.values())
    left_out = dict.fromkeys(("parts", "tools", "tool_limits", "skills", "components"), ())
    timed = tuple(row for row in scenario.demand if row.due is not None or row.release is not None)
    return Plant(scenario.model_copy(update={"routings": one_a_machine, "demand": timed, **left_out}))


def check_methods(draft: Draft) -> None:
    """A check is skipped where an earlier fault could mislead it."""
    plant = outline(draft.scenario())
    if plant.stated_period_length is None and plant.has_orders:
        # The length of a period then follows from all the work.
        plant = Plant(draft.scenario()) if not draft.faults else plant
    faulty = {fault.column or "" for fault in draft.faults if fault.table == "settings"}
    for check, groups, tables in (
        (check_order_dates, _TIME, ()),
        (check_outage_dates, _TIME, ()),
        (_closures_are_possible, _TIME, ("routings",)),
        (_sizes_are_within_limits, _TIME, ()),
        (check_combinations, ("design", "loading"), ()),
        (check_standing_apart, ("design", "operators"), ("machines",)),
        (_cell_sizes_are_in_order, ("design",), ()),
        (_cell_count_is_given, ("design",), ("distances",)),
        (_given_cells_are_known, ("design",), ("machines",)),
        (_distances_are_complete, ("design",), ("machines", "distances")),
        (_operators_can_be_planned, ("design", "operators"), ("workers",)),
        (_demand_has_routes, ("design", "loading"), ("routings", "parts")),
        (_demand_is_whole, ("design", "loading"), ()),
        (_failures_have_repairs, ("simulation",), ("machines",)),
        (_conwip_has_a_limit, ("simulation",), ()),
        (_warm_up_ends_in_time, ("period_length",), ("routings", "demand", "machines")),
    ):
        if not any(key.startswith(groups) for key in faulty) and all(
            draft.tables[t].complete for t in tables
        ):
            check(draft, plant)


def cell_size_faults(settings: Settings) -> list[Fault]:
    fewest, most = settings.design.min_machines, settings.design.max_machines
    if fewest is None or most is None or fewest <= most:
        return []
    problem = f"{fewest} is above design.max_machines ({most})"
    return [Fault(problem, "Change one of them.", "settings", None, "design.min_machines")]


def _setting(draft: Draft, key: str, problem: str, remedy: str) -> None:
    draft.faults.append(Fault(problem, remedy, "settings", None, key))


def _periods(draft: Draft, plant: Plant) -> int:
    return max([len(plant.periods), *(row.period for row in draft.rows("demand") if row.due is None)])


def _closures_are_possible(draft: Draft, plant: Plant) -> None:
    check_closures(draft, plant, _periods(draft, plant))


def _sizes_are_within_limits(draft: Draft, plant: Plant) -> None:
    if not any(fault.table == "demand" for fault in draft.faults):
        check_sizes(draft, _periods(draft, plant))


def _cell_sizes_are_in_order(draft: Draft, plant: Plant) -> None:
    draft.faults += cell_size_faults(plant.settings)
    for index, row in enumerate(draft.rows("cells") if plant.design_method != "families" else ()):
        fewest, most = plant.cell_size(row.cell)
        if most is not None and fewest > most and (row.min_machines is None) != (row.max_machines is None):
            problem = f"with the design settings, cell {quoted(row.cell)} needs {fewest} to {most} machines"
            draft.report("cells", [index], None, problem, "Give it both min_machines and max_machines.")


def _cell_count_is_given(draft: Draft, plant: Plant) -> None:
    method, cells = plant.design_method, plant.settings.design.cells
    if method in ("tandem", "dynamic") and cells is None:
        _setting(draft, "design.cells", f"the {method} design needs the number of cells", "Set it.")
    elif method == "dynamic" and cells and cells > len(plant.sites):
        problem = f"{cells} cells do not fit the {len(plant.sites)} locations of the distances table"
        _setting(draft, "design.cells", problem, "Lower it, or add locations.")


def _given_cells_are_known(draft: Draft, plant: Plant) -> None:
    if plant.design_method != "given":
        return
    homeless = [name for name, row in plant.machines.items() if not (row.cell or plant.stands_apart(name))]
    rows = grouped(draft.rows("machines"), attrgetter("machine"))
    remedy = "Give each machine a cell, or let the cells be found with design.method families."
    if homeless and not rows:
        _setting(draft, "design.method", "the design is given, but no machines table gives the cells", remedy)
    elif stated := [name for name in homeless if name in rows]:
        problem = f"the design is given, but there is no cell for {listed([quoted(name) for name in stated])}"
        draft.report("machines", [rows[name][0] for name in stated], "cell", problem, remedy)
    elif not homeless:
        cells = [machine.cell or name for name, machine in plant.machines.items()]
        for table in ("cells", "workers"):
            uses = {cell: at for cell, at in grouped(draft.rows(table), attrgetter("cell")).items() if cell}
            known = [*cells, *plant.machines] if table == "workers" else cells
            report_unknown(draft, table, "cell", uses, known, "the machines table")


def _distances_are_complete(draft: Draft, plant: Plant) -> None:
    places = plant.sites if plant.design_method in ("tandem", "dynamic") else ()
    if plant.design_method == "given" and plant.settings.simulation.vehicle_speed:
        cells = (m.cell for name, m in plant.machines.items() if not plant.stands_apart(name))
        places = tuple(dict.fromkeys(filter(None, cells)))
    pairs = itertools.combinations(places if plant.locations else (), 2)
    missing = [f"{quoted(a)} and {quoted(b)}" for a, b in pairs if not plant.has_distance(a, b)]
    if missing:
        hint = " Tandem cells are named 1, 2, ... in flow order." if plant.design_method == "tandem" else ""
        problem = f"there is no distance between {listed(missing)}"
        draft.faults.append(Fault(problem, f"Add a row for each pair.{hint}", "distances"))


def _operators_can_be_planned(draft: Draft, plant: Plant) -> None:
    settings = plant.settings
    needed = settings.design.min_workers or any(machine.min_workers for machine in plant.machines.values())
    if not plant.workers and (settings.operators.method or ("planned" if needed else "given")) == "planned":
        remedy = "Add a workers table, or set operators.method to given."
        draft.faults.append(Fault("operators are to be planned, but there are no workers", remedy, "workers"))
    elif plant.operators_method == "planned" and draft.rows("labour"):
        problem = "it ties work to named workers, while planned operators may be hired, fired or moved"
        draft.faults.append(Fault(problem, "Remove the table, or set operators.method to given.", "labour"))


def _demand_has_routes(draft: Draft, plant: Plant) -> None:
    routings = draft.rows("routings")
    if not any(row.period for row in routings):
        return
    periods: dict[str, set[int | None]] = defaultdict(set)
    for row in routings:
        periods[row.part].add(row.period)
    builds_ahead = plant.loading_method in ("multi_period", "orders") and plant.design_method not in (
        "tandem",
        "dynamic",
    )
    stock = {row.part: row.initial_stock for row in draft.rows("parts") if row.initial_stock}
    rows = draft.rows("demand")
    due_in = [r.period if r.due is None else plant.period_ending(plant.time_of(r.due, True)) for r in rows]
    for due, index in sorted((due, index) for index, due in enumerate(due_in)):
        row = rows[index]
        stock[row.part] = left = stock.get(row.part, 0.0) - row.quantity
        routed = periods.get(row.part, {None})
        earlier = builds_ahead and any(period and period < due for period in routed)
        if row.quantity and left < -1e-9 and not earlier and not routed & {None, due}:
            problem = f"part {quoted(row.part)} has no route in period {due}{' or before' * builds_ahead}"
            remedy = "Add routings for that period, or leave their period blank for all periods."
            draft.report("demand", [index], "period", problem, remedy)


def _demand_is_whole(draft: Draft, plant: Plant) -> None:
    if plant.settings.loading.whole_units and plant.loading_method == "multi_period":
        for table, column in (("demand", "quantity"), ("parts", "initial_stock")):
            values = [getattr(row, column) for row in draft.rows(table)]
            if broken := [index for index, value in enumerate(values) if value != int(value)]:
                problem = f"{quoted(values[broken[0]])} is not whole, but loading.whole_units is on"
                draft.report(table, broken, column, problem, "Round it, or switch that setting off.")


def _failures_have_repairs(draft: Draft, plant: Plant) -> None:
    chance, table = plant.settings.simulation, draft.tables["machines"]
    if chance.failures == "none" or chance.mttr is not None:
        return
    patched = {row.machine for index, row in enumerate(table.rows) if table.is_patched(index)}
    unrepaired = [
        name
        for name, row in plant.machines.items()
        if row.mttr is None and name not in patched and row.kind != "outside"
    ]
    own = [index for index, row in enumerate(table.rows) if row.mtbf and row.machine in unrepaired]
    if own:
        problem = f"machine {quoted(table.rows[own[0]].machine)} has an mtbf but no mttr"
        draft.report("machines", own, "mttr", problem, "Give the repair time here or in simulation.mttr.")
    elif unrepaired and chance.mtbf:
        problem = f"simulation.mtbf is set, but there is no mttr for {listed(list(map(quoted, unrepaired)))}"
        _setting(draft, "simulation.mttr", problem, "Set the mean time to repair.")


def _conwip_has_a_limit(draft: Draft, plant: Plant) -> None:
    control = plant.settings.simulation
    if control.release == "conwip" and control.wip_limit is None:
        _setting(
            draft, "simulation.wip_limit", "conwip release needs a limit", "Set the most lots on the floor."
        )


def _warm_up_ends_in_time(draft: Draft, plant: Plant) -> None:
    warm_up = plant.settings.simulation.warm_up
    if warm_up and not isinstance(warm_up, str):
        length = plant.stated_period_length or Plant(draft.scenario()).period_length
        horizon = length * _periods(draft, plant)
        if warm_up >= horizon:
            problem = f"{warm_up:g} leaves nothing of the periods, which end at {horizon:g}"
            _setting(draft, "simulation.warm_up", problem, "Shorten it.")
