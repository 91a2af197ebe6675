"""The backtest on logs whose truth is known, and its scores by arithmetic."""

import math
from datetime import datetime, timedelta

import pytest

import cellwright
from cellwright.analysis.studies.backtest.remainder import wait_left
from cellwright.analysis.studies.backtest.scores import median_lead_time, score
from cellwright.scenarios.results.backtest import OrderForecast

MONDAY = datetime(2026, 3, 2)


def line(wait_of, days=24):
    """An order every day: an hour on A, a wait, and an hour on B. C keeps the shop open round the clock."""
    rows = []
    for day in range(days):
        for machine, start, length in (("A", 8, 1), ("B", 9 + wait_of(day), 1), ("C", 0, 24)):
            begins = MONDAY + timedelta(days=day, hours=start)
            order, part = (f"{machine}{day}", "Filler") if machine == "C" else (str(day), "P")
            times = {"start": begins, "end": begins + timedelta(hours=length)}
            rows.append({"order": order, "part": part, "machine": machine, "quantity": 5} | times)
    return rows


def backtest(rows, cut="2026-03-14", **more):
    return cellwright.backtest(
        rows, cut=cut, settings={"simulation.replications": 2}, jobs=1, **more
    ).backtest


def later(study):
    return [order for order in study.orders if order.release >= 0 and order.part == "P"]


def test_a_shop_that_goes_on_as_before_is_forecast_exactly(tmp_path):
    study = backtest(line(lambda _: 6), out=tmp_path)
    assert [order.p50 - order.release for order in later(study)] == pytest.approx([8] * 12)
    assert [order.finish - order.release for order in later(study)] == pytest.approx([8] * 12)
    assert cellwright.load_result(tmp_path / "result.json").backtest == study
    assert "Forecast against the log" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_the_queue_before_an_orders_first_report_is_not_counted_again():
    rows = line(lambda _: 6)
    # After the cut A is quicker, and a second order follows each at once. The floor's A is still busy then.
    for row in [row for row in rows if row["part"] == "P" and int(row["order"]) >= 12]:
        half, on_a = timedelta(minutes=30), row["machine"] == "A"
        second = {
            "start": row["start"] + half * (1 if on_a else 2),
            "end": row["end"] + 2 * half * (not on_a),
        }
        rows.append(row | second | {"order": f"{row['order']}b"})
        row["end"] -= half * on_a
    assert [order.p50 - order.release for order in later(backtest(rows))] == pytest.approx([8] * 24)


def test_what_happens_after_the_cut_does_not_change_the_forecast():
    usual, slower = (backtest(line(lambda day, wait=wait: 6 if day < 12 else wait)) for wait in (6, 12))
    assert [(o.p50, o.p90, o.naive) for o in slower.orders] == [(o.p50, o.p90, o.naive) for o in usual.orders]
    assert slower.scores[0].bias < usual.scores[0].bias - 2
    assert not slower.passed


def test_an_order_with_nothing_counted_yet_at_its_last_step_is_still_open():
    rows = line(lambda _: 14)
    rows[-2]["quantity"] = 0
    assert [order.order for order in later(backtest(rows)) if order.finish is None] == ["23"]


def test_an_order_in_progress_sits_out_the_rest_of_its_wait():
    study = backtest(line(lambda _: 20, days=16), cut="2026-03-10")
    # It left A at 09:00 on the eve of the cut, so B takes it at 05:00 and is done at 06:00.
    (begun,) = (order for order in study.orders if order.release < 0 and order.part == "P")
    assert begun.finish == 6
    # Seven waits of 20 hours ended, and 15 hours of its own count too: a mean of 155 / 7.
    assert begun.p50 == pytest.approx(155 / 7 - 15 + 1, abs=1.5)


def test_the_rest_of_a_wait():
    assert wait_left(mean=10, cv=0, waited=4, chance=0.5) == 6
    # An exponential wait has no memory, and one that varies more is longer the longer it has lasted.
    assert wait_left(10, 1, 30, 0.5) == pytest.approx(10 * math.log(2))
    assert wait_left(10, 2, 30, 0.5) > wait_left(10, 2, 0, 0.5)


def order(p50, p90, finish):
    return OrderForecast(order="1", part="P", quantity=1, release=0, p50=p50, p90=p90, naive=1, finish=finish)


def test_an_open_order_counts_as_far_as_it_was_seen():
    found = score(
        "released_later", [order(4, 6, 5), order(4, 8, None), order(12, 20, None), order(3, 20, 2)], 10
    )
    assert (found.error, found.bias, found.naive_error) == (8 / 4, -6 / 4, (4 + 9 + 9 + 1) / 4)
    # The last met its date, but only a quick order could have shown that before the log ended.
    assert (found.p90_orders, found.p90_met, found.still_open) == (2, 0.5, 2)


def test_the_median_lead_time_allows_for_open_orders():
    finished = [order(1, 1, finish) for finish in (1, 2, 3)]
    assert [median_lead_time(finished + [order(1, 1, None)] * n, 10) for n in (0, 2, 4)] == [2, 3, None]


@pytest.mark.parametrize(
    ("cut", "said"), [("soon", "cannot read 'soon'"), ("2031-01-01", "not within the log"), (0.05, "needs 5")]
)
def test_a_cut_that_cannot_be_used(cut, said):
    with pytest.raises(cellwright.InputError, match=said):
        cellwright.backtest(line(lambda _: 6), cut=cut)
