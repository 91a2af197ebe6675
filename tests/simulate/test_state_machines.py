"""The magazine and the station, driven step by step beside a plain model of what they should do."""

from collections import Counter
from types import SimpleNamespace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

from cellwright.simulate.blueprint import Blueprint
from cellwright.simulate.core.dispatch import RULES, Dispatcher
from cellwright.simulate.core.lot import Lot
from cellwright.simulate.core.machine import Work
from cellwright.simulate.features.magazines import Crib
from cellwright.simulate.floor import build_floor
from cellwright.simulate.records import CLOSED, DOWN, IDLE, PROCESSING, Log
from tests.simulate.plants import mount, shop, step

LIFE, COPIES, SLOTS, CHANGE = 4, 3, 3, 2
SIZES = {"S": 1, "T": 2}
NEEDS = [(("S", 1),), (("S", 2),), (("T", 1),), (("S", 1), ("T", 1)), (("T", 2),)]


def lot_with(tools):
    return SimpleNamespace(operation=SimpleNamespace(tools=tools))


class Magazines(RuleBasedStateMachine):
    """Two stations draw on one crib."""

    def __init__(self):
        super().__init__()
        case = shop(
            [step("P", machine, 1, tools="S T") for machine in "MN"],
            {"P": 0},
            machines=[{"machine": machine, "slots": SLOTS} for machine in "MN"],
            tools=[
                {"tool": tool, "life": LIFE, "copies": COPIES, "slots": size, "change_time": CHANGE}
                for tool, size in SIZES.items()
            ],
            planned={"tooling": [mount("M", "S", 2), mount("N", "T")]},
        )
        self.now = 0
        self.crib = Crib(Blueprint(*case), Log(), lambda: None)
        self.magazines = [self.crib.magazine(station) for station in (0, 1)]
        self.running = {}
        self.new_period()

    def claim(self, magazine, tools, time):
        """The time until the tools are there."""
        magazine.claim(SimpleNamespace(started=self.now), lot_with(tools), work := Work().of(time, 1, 0, 0))
        return work.tool_change

    def held(self, magazine):
        return {tool: magazine.mounted(tool).copies for tool in SIZES}

    @precondition(lambda self: not self.running)
    @rule()
    def new_period(self):
        self.crib.renew(1)
        self.life = dict.fromkeys(SIZES, LIFE * COPIES)
        assert [self.held(magazine) for magazine in self.magazines] == [{"S": 2, "T": 0}, {"S": 0, "T": 1}]

    @rule(station=st.integers(0, 1), tools=st.sampled_from(NEEDS), time=st.sampled_from([1, 3, 5]))
    def start_or_finish(self, station, tools, time):
        magazine = self.magazines[station]
        if station in self.running:
            magazine.release(lot_with(self.running.pop(station)))
        elif magazine.can_supply(lot_with(tools).operation):
            missing = sum(max(copies - magazine.mounted(tool).usable, 0) for tool, copies in tools)
            assert self.claim(magazine, tools, 0) == missing * CHANGE
            self.now += missing * CHANGE
            for tool, copies in tools:
                assert magazine.mounted(tool).life > 0
                self.life[tool] -= min(copies * time, magazine.mounted(tool).life)
            magazine.release(lot_with(tools))
            assert self.claim(magazine, tools, time) == 0
            self.running[station] = tools
        elif all(self.life[tool] == LIFE * COPIES for tool, _ in tools) and self.nothing_is_wanted():
            assert sum(SIZES[tool] * copies for tool, copies in tools) > SLOTS

    def nothing_is_wanted(self):
        return not any(magazine.mounted(tool).wanted for magazine in self.magazines for tool in SIZES)

    @rule(station=st.integers(0, 1))
    def stop_wanting(self, station):
        for mounted in self.magazines[station].contents.values():
            mounted.wanted = 0

    @invariant()
    def slots_and_copies_are_not_exceeded(self):
        held = [self.held(magazine) for magazine in self.magazines]
        assert all(sum(SIZES[tool] * copies for tool, copies in own.items()) <= SLOTS for own in held)
        for tool, stock in self.crib.stocks.items():
            assert sum(own[tool] for own in held) + stock.fresh + stock.used.copies <= COPIES

    @invariant()
    def life_is_lost_only_by_cutting(self):
        for tool, stock in self.crib.stocks.items():
            mounted = sum(magazine.mounted(tool).life for magazine in self.magazines)
            assert mounted + stock.used.life + stock.fresh * LIFE == pytest.approx(self.life[tool])

    @invariant()
    def tools_in_use_stay_mounted(self):
        for station, tools in self.running.items():
            assert all(self.held(self.magazines[station])[tool] >= copies for tool, copies in tools)


class Stations(RuleBasedStateMachine):
    """Two copies and a queue, against a model that is stepped one time unit at a time."""

    TIME = 3

    def __init__(self):
        super().__init__()
        case = shop([step("P", "M", self.TIME)], {"P": 0}, 10_000, machines=[{"machine": "M", "count": 2}])
        blueprint = Blueprint(*shop([step("P", "M", self.TIME)], {"P": 1}))
        self.operation = blueprint.paths[0].operations[0]
        self.floor = build_floor(Blueprint(*case), 0)
        self.floor.finish = lambda lot, _now: self.finished.append(lot.number)
        self.station, self.clock = self.floor.stations[0], self.floor.clock
        self.finished, self.left = [], {}
        self.stops = [Counter(), Counter()]
        self.settle(0)

    def settle(self, time):
        """Run to the time, and through everything that happens at it."""
        self.clock.until(time)
        while self.clock.peek() <= time:
            self.clock.step()

    @rule()
    def arrive(self):
        number, now = len(self.left), self.clock.now
        self.left[number] = self.TIME
        self.station.receive(Lot(number, 1, 0.0, 1, self.operation, now), now)

    @rule(copy=st.integers(0, 1), reason=st.sampled_from([DOWN, CLOSED]), stop=st.booleans())
    def stop_or_restart(self, copy, reason, stop):
        machine = self.station.machines[copy]
        if stop:
            self.stops[copy][reason] += 1
            self.station.stop(machine, reason)
        elif self.stops[copy][reason]:
            self.stops[copy][reason] -= 1
            self.station.restart(machine, reason)
        self.settle(self.clock.now)

    @rule()
    def tick(self):
        for machine, stops in zip(self.station.machines, self.stops, strict=True):
            if machine.lot and not stops.total():
                self.left[machine.lot.number] -= 1
        self.settle(self.clock.now + 1)

    @invariant()
    def a_lot_is_finished_exactly_when_its_work_is_done(self):
        assert sorted(self.finished) == [number for number, left in self.left.items() if left == 0]

    @invariant()
    def every_lot_is_in_one_place_and_none_is_overtaken(self):
        started = self.finished + [machine.lot.number for machine in self.station.machines if machine.lot]
        assert sorted(started) + sorted(lot.number for lot in self.station.queue) == list(self.left)

    @invariant()
    def each_copy_shows_the_state_that_it_is_in(self):
        for machine, stops in zip(self.station.machines, self.stops, strict=True):
            working = PROCESSING if machine.lot or self.station.queue else IDLE
            assert machine.state == (DOWN if stops[DOWN] else CLOSED if stops[CLOSED] else working)


TestMagazines = Magazines.TestCase
TestStations = Stations.TestCase
TestMagazines.settings = TestStations.settings = settings(max_examples=40, stateful_step_count=40)


@pytest.mark.parametrize("dispatch", ["fifo", "due_date", "same_part"])
@given(st.lists(st.sampled_from([1, 2, 3, "take", "put back", "remove"]), max_size=40))
@settings(max_examples=40)
def test_a_queue_built_for_one_rule_keeps_the_order_of_that_rule(dispatch, actions):
    blueprint = Blueprint(*shop([step(part, "M", 1) for part in "PQ"], {"P": 1, "Q": 1}, dispatch=dispatch))
    queue, waiting = Dispatcher(blueprint).new_queue(), []
    for number, action in enumerate(actions):
        waiting.sort(key=RULES[dispatch])
        if isinstance(action, int):
            waiting.append(Lot(number, 1, action, 1, blueprint.paths[number % 2].operations[0], since=number))
            queue.add(waiting[-1])
        elif action == "take":
            assert queue.take() is (waiting.pop(0) if waiting else None)
        elif waiting and action == "put back":
            queue.put_back(queue.take())
        elif waiting:
            queue.remove(waiting.pop(len(waiting) // 2))
        assert (set(queue), len(queue)) == (set(waiting), len(waiting))
