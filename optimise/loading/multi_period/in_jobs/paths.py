"""From the flows through alternatives to whole paths."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import zip_longest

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

    A path that one period takes is offered in all. `widely` adds those that differ from one in a single step.
    """
    split = {key: run for key, run in model.runs.items() if run.is_split}
    found: dict[tuple[Stops, ...], dict[Stops, None]] = defaultdict(dict)
    periods = Counter(run.options for run in split.values())
    for key, run in split.items():
        for variable in ("lots", "units") if model.make[key].value > 1e-6 else ():
            found[run.options] |= dict.fromkeys(stops for stops, _ in _paths(model, key, variable))
    room = MOST_NEIGHBOURS + len(split) if widely else 0
    for options, stops in _neighbours({options: list(own) for options, own in found.items()}):
        if stops not in found[options] and room >= periods[options]:
            found[options][stops] = None
            room -= periods[options]
    return {key: run for key, run in model.runs.items() if not run.is_split} | {
        (key[0], key[1], f"{key[2]} path {number}"): run.on(stops)
        for key, run in split.items()
        for number, stops in enumerate(found[run.options] or [run.path.stops], start=1)
    }


def _neighbours(found: Mapping[tuple[Stops, ...], list[Stops]]) -> Iterator[tuple[tuple[Stops, ...], Stops]]:
    """One for each route in turn, so that a limit on their number is fair to all."""

    def around(options: tuple[Stops, ...]) -> Iterator[tuple[tuple[Stops, ...], Stops]]:
        for stops in found[options]:
            for index, others in enumerate(options):
                changed = (
                    (*stops[:index], stop, *stops[index + 1 :]) for stop in others if stop != stops[index]
                )
                yield from ((options, each) for each in changed)

    return (each for turn in zip_longest(*map(around, found)) for each in turn if each)
