"""From the flows through alternatives to whole paths."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice

from cellwright.optimise.loading.jobs.pegging import Piece
from cellwright.optimise.loading.jobs.runs import Run
from cellwright.optimise.loading.paths import Stop
from cellwright.optimise.loading.shop import OrderKey
from cellwright.optimise.solver import Model

Stops = tuple[Stop, ...]
MOST_NEIGHBOURS = 2_000


def decomposed(steps: Sequence[Mapping[Stop, float]]) -> list[tuple[Stops, float]]:
    """Paths that give each alternative its share of its step, with the fewest moves between cells."""
    whole = sum(steps[0].values())
    paths: list[tuple[Stops, float]] = [((), whole)]
    for flows in steps:
        room = {stop: units * whole / sum(flows.values()) for stop, units in flows.items()}
        waiting, paths = sorted(paths, key=lambda path: -path[1]), []
        for staying in (True, False):
            rest = []
            for stops, units in waiting:
                near = [stop for stop in room if not staying or (stops and stop.cell == stops[-1].cell)]
                left = units
                # The tightest fit that takes them all, or else the most room, keeps the paths few.
                for stop in sorted(near, key=lambda s: (room[s] < units - 1e-6, abs(room[s] - units))):
                    if (taken := min(left, room[stop])) > 1e-6:
                        paths.append(((*stops, stop), taken))
                        room[stop] -= taken
                        left -= taken
                rest += [(stops, left)] * (left > 1e-6)
            waiting = rest
    return paths


def _paths(model: Model, key: OrderKey, variable: str) -> list[tuple[Stops, float]]:
    steps = model.flows.steps[key]
    return decomposed([{b.stop: max(getattr(b, variable).value, 1e-12) for b in step} for step in steps])


def _made(model: Model) -> Iterator[tuple[OrderKey, Run]]:
    return ((key, run) for key, run in model.runs.items() if model.make[key].value > 0.5)


def are_exact(model: Model) -> bool:
    """Otherwise the paths may need more lots than the flows counted, or parts of units."""
    return all(
        (key not in model.lots or model.lots[key].value < 1.5) and run.yields[0] == run.yields[1]
        for key, run in _made(model)
        if run.is_split
    )


def pieces(model: Model) -> list[Piece]:
    return [
        Piece(run.on(stops) if run.is_split else run, round(units))
        for key, run in _made(model)
        for stops, units in _paths(model, key, "units")
    ]


def candidates(model: Model, widely: bool) -> dict[OrderKey, Run]:
    """The model's runs, with the paths of its units and of its lots in place of each choice.

    `widely` adds the paths that differ from these in one step, also in the periods next to theirs.
    """
    found = {
        key: [stops for variable in ("lots", "units") for stops, _ in _paths(model, key, variable)]
        for key, run in _made(model)
        if run.is_split
    }
    split = {key: run for key, run in model.runs.items() if run.is_split}
    paths = {key: dict.fromkeys(found.get(key, ())) for key in split}
    for key, stops in islice(_neighbours(split, found), MOST_NEIGHBOURS if widely else 0):
        paths[key][stops] = None
    return {key: run for key, run in model.runs.items() if not run.is_split} | {
        (key[0], key[1], f"{key[2]} path {number}"): split[key].on(stops)
        for key, own in paths.items()
        for number, stops in enumerate(own, start=1)
    }


def _neighbours(
    runs: Mapping[OrderKey, Run], found: Mapping[OrderKey, list[Stops]]
) -> Iterator[tuple[OrderKey, Stops]]:
    """Those in the same period come first."""
    for shift in (0, -1, 1):
        for (period, *name), paths in found.items():
            key = (period + shift, name[0], name[1])
            if key in runs and runs[key].options == runs[period, name[0], name[1]].options:
                for stops in dict.fromkeys(paths):
                    yield key, stops
                    for index, options in enumerate(runs[key].options):
                        others = (stop for stop in options if stop != stops[index])
                        yield from ((key, (*stops[:index], stop, *stops[index + 1 :])) for stop in others)
