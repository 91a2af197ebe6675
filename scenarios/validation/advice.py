"""What is allowed, but probably not what the user meant."""

from collections.abc import Iterator
from operator import attrgetter

from cellwright.scenarios.schema.columns import setting_columns
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.scenario import Scenario
from cellwright.scenarios.schema.tables import tool_needs
from cellwright.scenarios.validation.draft import listed
from cellwright.scenarios.validation.methods import outline
from cellwright.scenarios.validation.settings import flattened
from cellwright.scenarios.validation.shop_advice import shop_advice
from cellwright.scenarios.values import quoted
from cellwright.scenarios.values.numbers import plain

# Whatever the layout is today, redesign reads the settings of flow.
_REDESIGNED = ("flow", "functional", "given")
# A setting or group -> the setting that decides whether it counts, and the values for which it does.
_ONLY_FOR = {
    "design.objective": ("design.method", "families"),
    "design.void_weight": ("design.objective", "weighted"),
    "design.max_cells": ("design.method", "families", *_REDESIGNED),
    "design.max_load": ("design.method", *_REDESIGNED),
    "design.budget": ("design.method", *_REDESIGNED),
    "design.residual_cells": ("design.method", "families"),
    "design.cells": ("design.method", "tandem", "dynamic"),
    "design.move_cost": ("design.method", "tandem", "dynamic", *_REDESIGNED),
    "design.intra_move_cost": ("design.method", "dynamic"),
    "design.min_workers": ("operators.method", "planned"),
    "loading.routes": ("loading.method", "multi_period", "orders"),
    "loading.whole_units": ("loading.method", "multi_period"),
    "loading.cell_imbalance": ("loading.method", "multi_period"),
    "loading.machine_imbalance": ("loading.method", "multi_period"),
    "loading.period_imbalance": ("loading.method", "multi_period"),
    "loading.weights": ("loading.method", "weighted"),
    "simulation.wip_limit": ("simulation.release", "conwip"),
}


def advice(scenario: Scenario) -> list[str]:
    """The warnings that a valid scenario deserves."""
    plant = outline(scenario)
    return [
        *_period_length(plant),
        *_modules(scenario, plant),
        *_unused_cells(plant),
        *_look_alikes(scenario),
        *_ignored_routes(scenario, plant),
        *_ignored_settings(plant),
        *shop_advice(scenario, plant),
    ]


def _period_length(plant: Plant) -> Iterator[str]:
    length = plant.stated_period_length
    if length is None:
        yield (
            "Neither period_length nor a capacity is given, so a period is taken to be long enough for all "
            "its work. Set period_length for a verdict that means something."
        )
    elif over := {quoted(row.machine): 0 for row in plant.scenario.machines if (row.capacity or 0) > length}:
        yield (
            f"The capacity of {listed(list(over))} is above period_length ({length:g}), so a plan may count "
            "on time that the floor does not have. Capacity is for one copy; give copies in the count column."
        )


def _modules(scenario: Scenario, plant: Plant) -> Iterator[str]:
    modules = {row.tool for row in scenario.tools if row.kind == "module"}
    misplaced = {
        f"{quoted(tool)} on {quoted(row.machine)}": 0
        for row in (scenario.routings if modules else ())
        for tool, _ in tool_needs(row.tools)
        if tool in modules and plant.machines[row.machine].kind == "cnc"
    }
    if misplaced:
        yield f"The routings put a module on a cnc machine: {listed(list(misplaced))}. Is its kind rmt?"


def _unused_cells(plant: Plant) -> Iterator[str]:
    cells = {name: row.cell for name, row in plant.machines.items() if not plant.stands_apart(name)}
    homeless = [quoted(name) for name, cell in cells.items() if not cell]
    if plant.settings.design.method is None and 0 < len(homeless) < len(cells):
        instead = "each machine stands by itself" if plant.dated else "cells are found"
        yield f"There is no cell for {listed(homeless)}, so the cell column is ignored and {instead}."
    if plant.design_method in ("tandem", "dynamic"):
        named = [*plant.cells, *(w.cell for w in plant.workers.values() if plant.design_method == "tandem")]
        if strange := [quoted(cell) for cell in dict.fromkeys(named) if cell and cell not in plant.sites]:
            yield (
                f"The cells or workers table names {listed(strange)}, but the cells of the "
                f"{plant.design_method} design are {listed(plant.sites)}."
            )


def _look_alikes(scenario: Scenario) -> Iterator[str]:
    """Without a table to check against, M1 and m1 would quietly be two machines."""
    for noun in ("part",) if scenario.machines else ("part", "machine"):
        seen: dict[str, str] = {}
        names = dict.fromkeys(map(attrgetter(noun), scenario.routings))
        twins = [
            f"{quoted(first)} and {quoted(name)}"
            for name in names
            if (first := seen.setdefault(plain(name).casefold().replace(" ", ""), name)) != name
        ]
        if twins:
            yield f"The routings have {listed(twins)}, which count as different {noun}s."


def _ignored_routes(scenario: Scenario, plant: Plant) -> Iterator[str]:
    if not any(row.route for row in scenario.demand):
        return
    if plant.loading_method not in ("none", "orders"):
        yield f"The demand's route column is ignored: loading.method {plant.loading_method} chooses routes."
    elif plant.design_method in ("tandem", "dynamic"):
        yield f"The demand's route column is ignored: design.method {plant.design_method} takes first routes."


def _ignored_settings(plant: Plant) -> Iterator[str]:
    settings = plant.settings
    chosen = {
        "design.method": plant.design_method,
        "design.objective": settings.design.objective or "weighted",
        "loading.method": plant.loading_method,
        "operators.method": plant.operators_method,
        "simulation.release": settings.simulation.release,
    }
    ignored: dict[tuple[str, bool], list[str]] = {}
    for key, value in flattened(settings).items():
        decider, *counts_for = _ONLY_FOR.get(key) or _ONLY_FOR.get(key.rpartition(".")[0]) or ("",)
        if decider == "design.objective" and plant.design_method != "families":
            decider = "design.method"
        if (
            decider
            and chosen[decider] not in counts_for
            and value not in ("", setting_columns()[key].default)
        ):
            ignored.setdefault((decider, "flow" in counts_for), []).append(key)
    for (decider, redesigned), keys in ignored.items():
        effect = "no effect, except in redesign" if redesigned else "no effect"
        yield f"With {decider} {chosen[decider]}, these settings have {effect}: {', '.join(keys)}."
    if settings.simulation.vehicles and not settings.simulation.vehicle_speed:
        yield "simulation.vehicles has no effect without simulation.vehicle_speed: travel takes no time."
