"""What the terminal says of an order book, of costs and of variants."""

import json

import pytest

from tests.app.report.plants import order_book


@pytest.fixture
def screen(cli, folder):
    (folder / "orders.json").write_text(json.dumps(order_book()))
    return lambda line: " ".join(cli(f"{line} --jobs 1").stdout.split())


def test_the_verdict_comes_first_and_then_orders_and_remedies(screen):
    shown = screen("run orders.json")
    order = ["orders The plan fails", "1 of 2 orders is at risk", "SO-2 A Mon 4 Jan 0% Tue 5 Jan Tue 5 Jan"]
    places = [
        shown.index(words) for words in [*order, "A second Saw 50.0 100.0% 9,000 to buy", "Bottleneck Saw"]
    ]
    assert places == sorted(places)


def test_a_plan_with_jobs_has_its_loads_releases_and_lateness(screen):
    shown = screen("plan orders.json")
    for wanted in ("Late SO-2 by 14 h", "4 Jan Saw 30%", "Mon 4 Jan 08:00 SO-1 A 6 Mon 4 Jan"):
        assert wanted in shown


def test_moves_are_called_a_count_until_they_have_a_price(screen):
    line = "plan shop.json --set machines.Lathe.capacity=0"
    assert "Moves are a count, not money" in screen(line)
    assert "count" not in screen(f"{line} --set loading.move_cost=1")


def test_a_comparison_keeps_purchases_apart_and_lists_a_variant_with_no_plan(screen):
    shown = screen("compare orders.json --vary machines.Saw.count=1,2")
    assert "Running cost Purchases" in shown
    assert "9,000" in shown
    assert "No plan Saw capacity = 15:" in screen("compare shop.json --vary machines.Saw.capacity=15,40")


def test_an_outage_may_start_at_a_date(screen):
    shown = screen("stress orders.json --outage Saw:2027-01-04T09:00:4 --set stress.max_ranked=0")
    assert "Saw from Mon 4 Jan 09:00 for 4 h" in shown


def test_a_suggested_command_is_not_broken_over_lines(cli, folder):
    name = "orders-of-the-north-plant" * 3
    (folder / f"{name}.json").write_text(json.dumps(order_book()))
    assert f"cellwright harden {name}.json --set gap=0\n" in cli(f"run {name}.json --set gap=0").stdout
    assert f"cellwright run {name}.yaml\n" in cli(f"new {name}.yaml").stdout
