"""Mounting tools one after another, without a solver."""

from collections import Counter

from cellwright.optimise.loading.shop import MountKey, Shop, StationKey


class Crib:
    """Hands out copies within slots, the plant's stock and tool limits."""

    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.mounted: Counter[MountKey] = Counter()
        self._taken: Counter[StationKey] = Counter()
        self._out: Counter[tuple[int, str]] = Counter()

    def fill(self, mount: MountKey, copies: int) -> None:
        period, machine, _, tool = mount
        size, room = self.shop.plant.tool_slots(machine, tool), [copies - self.mounted[mount]]
        if (limit := self.shop.tool_limit(mount)) is not None:
            room.append(limit - self.mounted[mount])
        if (owned := self.shop.plant.copies(tool, period)) is not None:
            room.append(owned - self._out[period, tool])
        if size and (slots := self.shop.slots(mount[:3])) is not None:
            room.append((slots - self._taken[mount[:3]]) // size)
        more = max(0, min(room))
        self.mounted[mount] += more
        self._taken[mount[:3]] += more * size
        self._out[period, tool] += more
