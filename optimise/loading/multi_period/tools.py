"""Tools and modules: enough copies on each station, within its slots and the plant's stock."""

from collections import defaultdict
from typing import Any

from cellwright.optimise.loading.paths import ToolUse
from cellwright.optimise.loading.shop import MountKey, Shop, StationKey
from cellwright.optimise.solver import Model
from cellwright.optimise.solver.algebra import Terms, family, total

from pyomo.core import Binary, NonNegativeIntegers, Var

Users = dict[MountKey, list[tuple[Any, ToolUse]]]
"""By the keys of `make`, or for a step with alternatives by those of `through`."""


def add(model: Model, shop: Shop, users: Users) -> None:
    model.mounted = Var(list(users), domain=NonNegativeIntegers)
    tool_life(model, shop, users)
    tool_mounted(model, shop, users)
    magazine_slots(model, shop)
    tool_copies(model, shop)
    tool_limits(model, shop)


def users_of(model: Model, shop: Shop) -> Users:
    """The orders that use each tool on each station."""
    users: Users = defaultdict(list)
    for order in model.make:
        for place, use in shop.paths[order].tools.items():
            users[order[0], *place].append((order, use))
    return limited(shop, users)


def limited(shop: Shop, users: Users) -> Users:
    """Where nothing limits a tool, there is no choice."""
    return {mount: orders for mount, orders in users.items() if _is_limited(shop, mount)}


def _units(model: Model, key: Any) -> Any:
    return model.make[key] if len(key) == 3 else model.through[key]


def _is_limited(shop: Shop, mount: MountKey) -> bool:
    limits = (shop.slots(mount[:3]), shop.plant.copies(mount[3], mount[0]), shop.tool_limit(mount))
    return any(limit is not None for limit in limits)


def tool_life(model: Model, shop: Shop, users: Users) -> None:
    rows = {}
    for mount, orders in users.items():
        if life := shop.plant.tools[mount[3]].life:
            # A life far below 1 would drown in the solver's tolerance.
            unit = min(life, 1.0)
            wear = [(use.wear / unit, _units(model, order)) for order, use in orders]
            rows[mount] = total([*wear, (-life / unit, model.mounted[mount])]) <= 0
    model.tool_life = family(rows)


def held_at_once(shop: Shop, users: Users) -> dict[tuple[MountKey, int, str], list[Any]]:
    """(mount, copies, part) -> the orders that cannot run without that many."""
    wanted: dict[tuple[MountKey, int, str], list[Any]] = defaultdict(list)
    for mount, orders in users.items():
        life = shop.plant.tools[mount[3]].life
        for order, use in orders:
            # Wear alone calls for one copy, unless it is too slight for a solver to notice.
            if use.held > 1 or life is None or use.wear < 1e-3 * life:
                wanted[mount, use.held, order[1]].append(order)
    return wanted


def presence(model: Model, mount: MountKey, held: int) -> Any:
    """A variable that is at least 1 only if that many copies are mounted."""
    return model.ready[*mount, held] if held > 1 else model.mounted[mount]


def tool_mounted(model: Model, shop: Shop, users: Users) -> None:
    """A route that is made finds the copies that its steps hold at once."""
    wanted = held_at_once(shop, users)
    sets = dict.fromkeys((*mount, held) for mount, held, _ in wanted if held > 1)
    model.ready = Var(list(sets), domain=Binary)
    model.whole_set = family({key: model.mounted[key[:4]] >= key[4] * model.ready[key] for key in sets})
    rows = {}
    for (mount, held, part), keys in wanted.items():
        present = presence(model, mount, held)
        made = [(1, _units(model, key)) for key in keys]
        # Whole routes of one period share the part's demand; anything else may come on top.
        most = sum(units.ub for _, units in made) if hasattr(model, "through") else made[0][1].ub
        rows[*mount, held, part] = total([*made, (-most, present)]) <= 0
    model.tool_mounted = family(rows)


def magazine_slots(model: Model, shop: Shop) -> None:
    taken: dict[StationKey, Terms] = defaultdict(list)
    for (period, machine, cell, tool), mounted in model.mounted.items():
        taken[period, machine, cell].append((shop.plant.tool_slots(machine, tool), mounted))
    model.magazine_slots = family(
        {s: total(terms) <= slots for s, terms in taken.items() if (slots := shop.slots(s)) is not None}
    )


def tool_copies(model: Model, shop: Shop) -> None:
    out: dict[tuple[int, str], Terms] = defaultdict(list)
    for (period, _, _, tool), mounted in model.mounted.items():
        out[period, tool].append((1, mounted))
    owned = {(period, tool): shop.plant.copies(tool, period) for period, tool in out}
    model.tool_copies = family({key: total(out[key]) <= n for key, n in owned.items() if n is not None})


def tool_limits(model: Model, shop: Shop) -> None:
    limits = {mount: shop.tool_limit(mount) for mount in model.mounted}
    model.tool_limits = family({m: model.mounted[m] <= n for m, n in limits.items() if n is not None})
