"""What the page and the figures say, without a browser."""

import re
from html import unescape
from importlib.metadata import version

import pytest

import cellwright
from cellwright.report import figures, page, rendering, summary_html
from cellwright.report.sections import gantt
from cellwright.scenarios.results.plan import ExtraShift
from tests.app.report.plants import JOBS, SCRIPT, line, order_book, page_of, result, rows


def words_of(html):
    return unescape(re.sub(r"<(script|style).*?</\1>|<[^>]+>", " ", html, flags=re.DOTALL))


def trace_named(figure, name):
    return next(trace for trace in figure.data if trace.name == name)


def test_the_page_opens_with_the_verdict_and_ends_with_seed_and_version():
    text = words_of(page_of(cellwright.run(line(simulation={"seed": 4711}), jobs=1)))
    # The three lots finish at 7, 12 and 17, and the period ends at 15.
    order = ["The plan fails", "66.7% of units are on time", "What to do", "Load against capacity", "Replay"]
    order += ["Utilisation", "Machines and part families", f"Cellwright {version('cellwright')}", "4711"]
    places = [text.index(words) for words in order]
    assert places == sorted(places)


@pytest.mark.parametrize("job", JOBS)
def test_every_axis_of_amounts_has_a_title(job):
    for name, figure in result(job).figures().items():
        for axis in (figure.layout.xaxis, figure.layout.yaxis):
            assert axis.title.text or axis.type == "category" or axis.visible is False, name


def test_time_is_in_the_unit_that_is_set():
    assert result("run").figures()["gantt_bad"].layout.xaxis.title.text == "Time (minutes)"
    plain = cellwright.run(line(), jobs=1).figures()
    assert plain["gantt_typical"].layout.xaxis.title.text == "Time (time units)"


def test_the_gantt_chart_has_the_timeline_of_the_run():
    figure = cellwright.run(line(), jobs=1).figures()["gantt_typical"]
    bars = {trace.name: list(zip(trace.y, trace.base, trace.x, strict=True)) for trace in figure.data}
    assert bars == {
        "Processing": [("M1", 0, 4), ("M2", 2, 10)],
        "Processing a late lot": [("M1", 4, 2), ("M2", 12, 5)],
    }


def test_the_runs_of_a_stress_study_leave_out_its_named_outages():
    study = cellwright.stress(line(period_length=40), outages=[("M2", 0, 30)], jobs=1)
    assert study.simulation.metrics["on_time"].mean == 1
    assert [trace.name for trace in study.figures()["gantt_typical"].data] == ["Processing"]


def test_the_matrix_counts_as_the_design_does():
    cells = cellwright.cells("flexible")
    squares = [square for row in cells.figures()["matrix"].data[0].z for square in row]
    assert (squares.count(1), squares.count(3)) == (
        cells.design.terms["voids"],
        cells.design.terms["exceptions"],
    )


def test_the_map_has_the_units_that_cross():
    figure = cellwright.plan(line(lots=7)).figures()["floor_map"]
    assert figure.data[0].hovertext[0] == "C1 to C2: 7 units"


def test_the_frontier_marks_the_recommended_plan():
    study = result("harden")
    star = trace_named(study.figures()["frontier"], "Recommended")
    assert [*star.x, *star.y] == pytest.approx([study.plan.cost, study.harden.recommended.on_time.mean])


def test_a_long_run_is_cut_to_a_window_and_says_so(monkeypatch):
    monkeypatch.setattr(gantt, "MOST_BARS", 20)
    long = cellwright.run(line(lots=200, period_length=2000, simulation={"release": "even"}), jobs=1)
    figure = long.figures()["gantt_typical"]
    assert sum(len(trace.x) for trace in figure.data) == 20
    assert list(figure.layout.xaxis.range) == [0, 100]
    assert "so this is 0 time units to 100 time units" in words_of(page_of(long))


def test_a_hundred_machines_open_on_the_busiest_and_offer_all():
    plant = {
        "routings": rows("part machine time", *((f"P{n % 20}", f"M{n}", 1 + n / 100) for n in range(100))),
        "demand": rows("part quantity", *((f"P{n}", 5) for n in range(20))),
        "machines": rows("machine cell", *((f"M{n}", f"C{n // 5}") for n in range(100))),
        "settings": {"period_length": 50, "loading": {"method": "none"}},
    }
    large = cellwright.run(plant, jobs=1)
    found = large.figures()
    assert found["utilisation"].data[0].y == tuple(f"M{n}" for n in range(99, 75, -1))
    assert len(found["utilisation_all"].data[0].y) == 100
    assert len(page_of(large).encode()) < 6_000_000


def test_a_page_that_is_too_large_keeps_one_view_of_each_chart(monkeypatch):
    whole = page_of(result("run"))
    monkeypatch.setattr(rendering, "MOST_BYTES", len(whole) - 1)
    light = page_of(result("run"))
    assert len(light) < len(whole)
    assert "only one view is here: Period 1" in words_of(light)


@pytest.mark.parametrize("job", JOBS)
def test_a_stored_result_is_reported_without_its_scenario(job):
    assert "The scenario was not at hand" in words_of(page(result(job), None))
    assert not {"matrix", "gantt_typical"} & set(figures(result(job), None))


def test_a_plant_with_nothing_to_make_is_reported():
    assert "The plan holds" in words_of(page_of(cellwright.run(line(lots=0), jobs=1)))


@pytest.mark.parametrize("job", JOBS)
def test_the_notebook_summary_is_small_and_has_no_script(job):
    html = summary_html(result(job))
    assert len(html) < 5_000
    assert not re.search("<(script|style|img|b)[ >]", html)


def test_the_notebook_summary_keeps_names_and_takes_a_bare_plan():
    assert SCRIPT in unescape(summary_html(result("compare")))
    assert "The plan makes 85 units in 2 cells" in summary_html(result("plan").plan)


@pytest.fixture(scope="module")
def dated():
    return cellwright.run(order_book(), jobs=1)


def test_an_order_book_opens_with_its_orders_at_risk_and_the_price_of_the_remedy(dated):
    for html in (page_of(dated), dated._repr_html_()):
        top = " ".join(words_of(html).split())
        order = [
            "The plan fails",
            "1 of 2 orders is at risk",
            "Mon 4 Jan 0% Tue 5 Jan Tue 5 Jan",
            "A second Saw",
        ]
        places = [top.index(words) for words in [*order, "It costs 9,000 to buy"]]
        assert places == sorted(places)


def test_a_stored_result_keeps_its_dates_without_the_scenario(dated):
    assert "Tue 5 Jan" in words_of(page(dated, None))


def test_load_is_work_over_open_hours_and_leaves_the_supplier_out(dated):
    grid = dated.figures()["load"].data[0]
    assert (grid.x, grid.y, grid.z[0][0]) == (("4 Jan",), ("Saw",), 12 / 40)


def test_the_gantt_chart_has_dates_closed_hours_and_one_row_for_the_supplier(dated):
    figure = dated.figures()["gantt_typical"]
    bars = {
        t.name: [(y, at, ms / 3.6e6) for y, at, ms in zip(t.y, t.base, t.x, strict=True)] for t in figure.data
    }
    assert figure.layout.yaxis.categoryarray == ("Saw", "Plater")
    assert bars["Closed"][:2] == [("Saw", "2027-01-04 00:00:00", 8), ("Saw", "2027-01-04 16:00:00", 16)]
    assert sorted(bars["Processing a late lot"]) == [
        ("Plater", "2027-01-05 12:00:00", 2),
        ("Saw", "2027-01-04 14:00:00", 2),
        ("Saw", "2027-01-05 08:00:00", 4),
    ]


def test_lots_that_are_at_a_supplier_together_do_not_hide_each_other():
    slow = cellwright.run(order_book(), settings={"routings[machine=Plater].lot_time": 50}, jobs=1)
    bars = trace_named(slow.figures()["gantt_typical"], "Processing a late lot")
    (first, height), (second, _) = sorted(
        (offset, width)
        for y, offset, width in zip(bars.y, bars.offset, bars.width, strict=True)
        if y == "Plater"
    )
    assert -0.5 < first < first + height <= second < 0.5 - height


def test_a_shift_that_the_plan_adds_is_part_of_the_capacity(dated):
    plan = dated.plan.model_copy(update={"extra_shifts": (ExtraShift(machine="Saw", cost=100),)})
    assert plan.figures()["load"].data[0].z[0][0] == 12 / 80


def test_an_overload_is_named_and_its_late_weeks_are_drawn():
    plan = cellwright.plan(order_book(), settings={"demand.quantity": 50})
    grid = plan.figures()["load"].data[0]
    assert (grid.x, list(grid.z[0])) == (("4 Jan", "11 Jan", "18 Jan"), [1, 1, 0.5])
    assert "Saw is overloaded: it has 100 h of work, and 40 h of capacity" in words_of(page_of(plan))


def test_the_top_of_the_page_has_the_dates_with_their_year(dated):
    assert "Mon 4 Jan to Sun 10 Jan 2027" in words_of(page_of(dated))


def test_a_cost_says_what_it_counts_and_is_left_out_if_nothing_has_a_price(dated):
    assert "Cost" not in words_of(dated._repr_html_())
    priced = cellwright.run(order_book(loading={"late_cost": 5, "move_cost": 0}), jobs=1)
    # Six units are late by part of a week.
    assert "Cost 30 lateness" in " ".join(words_of(priced._repr_html_()).split())


def test_a_stress_study_of_a_failing_plan_leads_with_its_cure():
    top = " ".join(words_of(cellwright.stress(line(), jobs=1)._repr_html_()).split())
    assert "weak point" not in top
    assert top.index("Find the cheapest cure") < top.index("Protect machine")


def test_a_machine_keeps_its_name_on_the_map_in_a_cell_that_is_named_after_it():
    plant = line(period_length=40) | {"machines": rows("machine cell", ("M1", "M1"), ("M2", "M1"))}
    tiles = cellwright.plan(plant).figures()["floor_map"].data[-1].text
    assert [tile.partition("<br>")[0] for tile in tiles] == ["M1", "M2"]
