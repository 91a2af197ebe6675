"""Ovens, suppliers, transfer batches, waits, scrap and assemblies."""

import math
from collections import Counter

from tests.simulate.audit.timeline import EPSILON, close, grouped, peak, shared, span


def rule_an_oven_is_never_overfull_and_a_load_has_one_time(run):
    recorded = {(row.machine, row.copy, *span(row)): row.units for row in run.rows["load"]}
    ovens = [
        row for row in run.rows["operation"] if run.kind(row) == "oven" and row.end > row.start + EPSILON
    ]
    for key, rows in grouped(ovens, "machine", "copy", "start", "end").items():
        steps, units = [run.step(row) for row in rows], sum(row.units for row in rows)
        assert units <= (run.plant.machines[key[0]].load or math.inf)
        assert len({step.lot_time for step in steps}) == 1
        if any(map(run.complete, rows)):
            assert recorded[key] == units
            time = steps[0].lot_time + sum(s.time * row.units for s, row in zip(steps, rows, strict=True))
            assert not all(map(run.fixed, steps)) or close(run.time_in(rows[0], "processing"), time)


def rule_an_oven_splits_only_what_is_larger_than_a_load(run):
    reworked = {(row.lot, row.step) for row in run.rows["rework"]}
    for key, rows in grouped(run.rows["operation"], "lot", "step").items():
        if run.kind(rows[0]) == "oven" and run.complete(rows[0]) and key not in reworked:
            load = run.plant.machines[rows[0].machine].load or math.inf
            assert len(rows) == max(math.ceil(sum(row.units for row in rows) / load), 1)


def rule_only_an_oven_with_a_least_load_idles_before_lots(run):
    queues = grouped(run.waits["queue",], "machine")
    for row in run.rows["state"]:
        if row.what == "idle" and run.kind(row) == "oven" and not run.plant.machines[row.machine].min_load:
            for wait in queues[row.machine,]:
                assert close(shared(span(row), span(wait)), 0)


def rule_a_supplier_has_no_queue_and_no_failures(run):
    assert not any(run.kind(row) == "outside" for row in run.waits["queue",] + run.rows["repair"])


def rule_transfer_batches_are_kept_to_and_stay_within_a_cell(run):
    done = grouped(run.rows["operation"], "lot", "step")
    stay_put = all(
        len({row.cell for row in rows}) == 1 for rows in grouped(run.plan.stations, "machine").values()
    )
    for (lot, step), rows in list(done.items()):
        size = run.plant.parts[rows[0].part].transfer_batch
        if len(rows) > 1 and run.kind(rows[0]) != "oven":
            assert size and all(row.units <= size for row in rows)
            assert peak(rows) <= 1 or not stay_put
        for later in done[lot, step + 1]:
            if stay_put and later.cell != rows[0].cell:
                assert later.start > max(row.end for row in rows) + run.settings.move_time - EPSILON


def rule_the_wait_after_a_step_is_kept(run):
    waits = grouped(run.waits["routing_wait",], "lot")
    for lot in run.rows["lot"] if not run.settings.wait_cv else ():
        if lot.what != "unfinished" and not run.scrap[lot.lot,]:
            steps = {row.step: run.step(row) for row in run.rows["operation"] if row.lot == lot.lot}
            waited = sum((row.end - row.start) * row.units for row in waits[lot.lot,])
            assert close(waited, lot.units * sum(step.wait for step in steps.values()))


def rule_only_steps_with_a_share_lose_or_repeat_units(run):
    assert all(run.step(row).scrap for row in run.rows["scrap"])
    assert all(run.step(row).rework for row in run.rows["rework"])
    assert all(any(loss.start <= row.start for loss in run.rows["scrap"]) for row in run.rows["make_up"])


def rule_scrap_is_made_up(run):
    """As far as the plan starts enough at all."""
    lots = run.rows["lot"]
    if any(lot.what == "unfinished" for lot in lots):
        return
    planned = [lot for lot in lots if lot.lot not in run.make_up]
    for part, row in run.plant.parts.items():
        demand = sum(run.plant.demand(part, period) for period in run.plant.periods)
        started = row.initial_stock + sum(lot.units for lot in planned if lot.part == part)
        if started >= demand + _used(run, planned)[part]:
            good = row.initial_stock + sum(run.good(lot) for lot in lots if lot.part == part)
            assert good > demand + _used(run, lots)[part] - 1e-3


def rule_an_assembly_starts_with_its_components(run):
    entered = [lot for lot in run.rows["lot"] if lot.lot not in run.kept_out]
    for time in {lot.start + EPSILON for lot in entered if run.plant.components(lot.part)}:
        for part, used in _used(run, [lot for lot in entered if lot.start < time]).items():
            made = sum(run.good(lot) for lot in run.rows["lot"] if lot.part == part and lot.end < time)
            assert used < run.plant.parts[part].initial_stock + made + 1e-3
    for row in run.rows["shortage"]:
        supply = run.fates.get(row.number)
        assert (supply.part, supply.end) == (row.what, row.end) if supply else row.lot in run.kept_out


def _used(run, lots):
    used = Counter()
    for lot in (lot for lot in lots if not run.in_progress(lot)):
        for component, each in run.plant.components(lot.part).items():
            used[component] += each * lot.units
    return used
