"""The page in headless Chromium, with the network off."""

import pytest

import cellwright
from cellwright.report import rendering
from tests.app.report.plants import (
    ENTITY,
    FORMULA,
    JOBS,
    SCRIPT,
    TAG,
    TEMPLATE,
    line,
    order_book,
    page_of,
    result,
    rows,
)

MARKS = ".plot :is(.bars .point path, .scatterlayer .point, .scatterlayer .textpoint, .hm image)"
STUDIES = {
    "stress": {"stress_failure_rate", "stress_demand", "stress_ranking"},
    "compare": {"compare", "compare_leads"},
    "sweep": {"sweep_cost", "sweep_terms", "sweep_on_time"},
    "pareto": {"pareto"},
    "harden": {"frontier"},
    "cells": {"matrix"},
}
OF_A_RUN = {
    *("matrix", "floor_map", "cost", "routing_mix", "production", "stock", "operators", "magazines"),
    *("utilisation", "machine_time", "bands", "workers", "causes", "on_time", "gantt_typical", "gantt_bad"),
    "load",
}


@pytest.fixture(scope="module")
def run(visit):
    return visit(page_of(result("run")))


def drawn(page):
    """The charts that have at least one mark."""
    ids = page.eval_on_selector_all(f".chart:has({MARKS})", "cards => cards.map(card => card.id)")
    return {name.removeprefix("chart-") for name in ids}


def texts(page, selector):
    return page.locator(selector).all_text_contents()


def test_every_chart_of_a_run_is_drawn_with_no_error_and_no_request(run):
    assert drawn(run.page) == OF_A_RUN
    assert (run.errors, run.requests) == ([], [])


@pytest.mark.parametrize("job", [job for job in JOBS if job in STUDIES])
def test_every_chart_of_a_study_is_drawn(visit, monkeypatch, job):
    # The sections that follow a study's own are those of a run.
    own = [row for row in rendering.SECTIONS if row[0] == job]
    monkeypatch.setattr(rendering, "SECTIONS", own)
    seen = visit(page_of(result(job)))
    assert drawn(seen.page) >= STUDIES[job]
    assert len(drawn(seen.page)) == seen.page.locator(".chart").count()
    assert (seen.errors, seen.requests) == ([], [])
    assert seen.page.evaluate("window.broken") is None
    seen.page.close()


def test_names_that_look_like_markup_stay_text(run):
    page = run.page
    assert page.evaluate("window.broken") is None
    assert page.locator("main :is(b, i, u, img)").count() == 0
    assert SCRIPT in page.locator("#cells details").text_content()
    assert set(texts(page, "#chart-utilisation g.ytick")) == {TAG, TEMPLATE, FORMULA, "007"}
    assert {"007", "1e3"} < set(texts(page, "#chart-on_time g.ytick"))
    assert ENTITY in texts(page, "#chart-floor_map .textpoint")
    assert {TEMPLATE, FORMULA} < set(texts(page, "#replay .name"))


def test_a_hover_shows_a_name_as_text(run):
    plot = run.page.locator("#chart-routing_mix .plot")
    plot.evaluate("plot => Plotly.Fx.hover(plot, [{curveNumber: 0, pointNumber: 0}])")
    assert plot.locator(".hovertext").text_content().startswith(f"{SCRIPT} on route ")


def test_a_choice_of_period_redraws_the_map(run):
    before = texts(run.page, "#chart-floor_map .textpoint")
    run.page.locator("#chart-floor_map").get_by_role("button", name="Period 2").click()
    assert texts(run.page, "#chart-floor_map .textpoint") != before


def test_the_bad_run_can_be_played(run):
    replay = run.page.locator("#replay")
    replay.get_by_role("button", name="Bad run").click()
    replay.locator("input").fill("3")
    replay.get_by_role("button", name="Play").click()
    run.page.wait_for_function("document.querySelector('#replay input').valueAsNumber > 4", polling=50)
    replay.get_by_role("button", name="Pause").click()
    assert replay.locator(".play").text_content() == "Play"
    assert run.errors == []


def test_the_slider_moves_states_and_queues(visit):
    page = visit(page_of(cellwright.run(line(), jobs=1))).page
    slider = page.locator("#replay input")

    def at(time):
        slider.fill(str(round(int(slider.get_attribute("max")) * time / 17)))
        return texts(page, "#replay .state"), texts(page, "#replay .lots")

    assert at(1) == (["Processing", "Idle"], ["2", ""])
    assert at(6.5) == (["Idle", "Processing"], ["", "2"])
    assert at(13) == (["Idle", "Processing"], ["", ""])
    assert "Units finished: 2" in page.locator(".clock").text_content()


def test_a_phone_needs_no_sideways_scroll(run):
    page = run.page
    page.set_viewport_size({"width": 360, "height": 700})
    page.wait_for_selector("#chart-gantt_bad.scrolls")
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    assert page.locator("#chart-utilisation .plot").bounding_box()["width"] < 360
    assert drawn(page) == OF_A_RUN


def test_in_print_every_chart_fits_the_paper(run):
    page = run.page
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    widths = page.eval_on_selector_all(".plot", "plots => plots.map(p => p.getBoundingClientRect().width)")
    assert 300 < min(widths) <= max(widths) <= 681
    assert page.locator("details.card:not([open])").count() == 0
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    assert run.errors == []


def test_an_order_can_be_picked_and_followed(visit):
    seen = visit(page_of(cellwright.run(order_book(), jobs=1)))
    card = seen.page.locator("#chart-gantt_typical")
    card.locator(".follow select").select_option(label="SO-2: 0% chance")
    assert texts(card, ".journey td")[:6] == [
        "1",
        "Saw",
        "Mon 4 Jan 08:00",
        "Mon 4 Jan 14:00",
        "Tue 5 Jan 12:00",
        "6 h",
    ]
    assert (
        f"{TAG}, due Mon 4 Jan. In this run it is done Tue 5 Jan 14:00, 14 h late"
        in texts(card, ".journey p")[0]
    )
    opacities = card.locator(".plot").evaluate("plot => plot.data.map(t => [t.name, t.marker?.opacity])")
    assert set(dict(opacities)["Processing a late lot"]) == {1}
    assert max(dict(opacities)["Processing"]) < 0.5
    assert {"orders", "load"} < drawn(seen.page)
    assert seen.errors == []


def test_the_orders_at_risk_fit_a_phone_and_are_all_printed_within_the_paper(visit, monkeypatch):
    monkeypatch.setattr(rendering, "SECTIONS", rendering.SECTIONS[:1])
    customer = "Northern Water Treatment and Irrigation Services Limited"
    book = [(f"SO-{n}", customer, "A", 1, "2027-01-04") for n in range(70)]
    plant = order_book() | {"demand": rows("order customer part quantity due", *book)}
    page = visit(page_of(cellwright.run(plant, jobs=1))).page

    def right_edge(selector):
        return page.locator(selector).first.evaluate("cell => cell.getBoundingClientRect().right")

    page.set_viewport_size({"width": 390, "height": 700})
    assert right_edge(".risks th:text('Likely')") <= 390
    page.set_viewport_size({"width": 680, "height": 700})
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    # By midnight the saw has made eight, and the plater has finished them.
    assert page.locator("#orders tr.likely-late:visible").count() == 62
    assert right_edge(".risks table") <= 680
