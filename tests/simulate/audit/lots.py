"""Lots and their units."""

import math
from collections import Counter
from itertools import pairwise

from tests.simulate.audit.timeline import EPSILON, close, grouped, peak, span, within


def rule_what_is_planned_is_started(run):
    planned = [lot for lot in run.rows["lot"] if lot.lot not in run.make_up]
    for job in run.plan.jobs:
        units = [lot.units for lot in planned if lot.job == job.job]
        assert (sum(units), len(units)) == (job.quantity, math.ceil(job.quantity / job.batch))
        assert max(units) <= job.batch
    for part in () if run.plan.jobs else run.plant.parts:
        lots = [lot for lot in planned if lot.part == part]
        assert all(0 < lot.units <= run.plant.batch(part) for lot in lots)
        for period in run.plant.periods:
            total = sum(p.quantity for p in run.plan.production if p.part == part and p.period <= period)
            assert sum(lot.units for lot in lots if lot.period <= period) == math.ceil(total - 1e-6)


def rule_lots_enter_when_released_and_within_the_limit(run):
    held = {row.lot for what in ("release", "components") for row in run.waits[what,]}
    for lot in (lot for lot in run.rows["lot"] if lot.lot not in run.make_up):
        job = run.job(lot)
        release = 0 if run.in_progress(lot) else job.release if job else None
        if release is None:
            assert lot.start > (lot.period - 1) * run.length - EPSILON
        else:
            assert lot.start > release if lot.lot in held else close(lot.start, release)
    if run.settings.release == "conwip":
        assert peak(run.rows["lot"]) <= max(
            run.settings.wip_limit, sum(map(run.in_progress, run.rows["lot"]))
        )


def rule_every_unit_does_every_step_in_order_until_it_is_scrapped(run):
    done, redone = grouped(run.rows["operation"], "lot", "step"), grouped(run.rows["rework"], "lot", "step")
    for lot in run.rows["lot"]:
        first = (
            min(row.step for row in run.plan.job_steps if row.job == lot.job) if run.in_progress(lot) else 1
        )
        assert not any(done[lot.lot, step] for step in range(1, first))
        left, before = lot.units, []
        for step in range(first, len(run.steps(lot)) + 1):
            rows = done[lot.lot, step]
            assert len({row.machine for row in rows}) <= 1 and all(map(run.step, rows))
            again = sum(row.units for row in redone[lot.lot, step] if run.kind(row) == "oven")
            units = sum(row.units for row in rows) - again
            assert units <= left if lot.what == "unfinished" else units == left
            for row in rows if before and not again else ():
                ready = sum(other.units for other in before if other.end < row.start + EPSILON)
                assert sum(other.units for other in rows if other.start <= row.start) <= ready
            left, before = left - sum(row.units for row in run.scrap[lot.lot,] if row.step == step), rows
        assert left >= 0 and (lot.what == "scrapped") <= (left == 0)


def rule_a_job_is_done_on_its_planned_machines(run):
    planned = {(row.job, row.step): row.machine for row in run.plan.job_steps}
    moved = {row.lot for row in run.rows["reroute"]}
    assert run.settings.reroute or not moved
    for row in run.rows["operation"]:
        assert not run.job(row) or row.lot in moved or row.machine == planned[row.job, row.step]


def rule_a_unit_is_in_one_place_at_a_time(run):
    """Units that are scrapped stay on the machine until the rest of their lot has left it."""
    places = grouped([row for row in run.rows["wait"] + run.rows["operation"] if row.machine], "lot")
    for lot in run.rows["lot"]:
        rows, changes = places[lot.lot,], Counter({lot.start: 0, lot.end: 0})
        assert all(within(row, lot) for row in rows)
        for row in rows:
            changes.update({row.start: row.units})
            changes.subtract({row.end: row.units})
        lost = [(scrap, _leaving(scrap, rows)) for scrap in run.scrap[lot.lot,]]
        there = 0
        for start, end in pairwise(sorted(changes)):
            there += changes[start]
            if end - start > 2 * EPSILON:
                fewest = lot.units - sum(scrap.units for scrap, _ in lost if scrap.start < start + EPSILON)
                most = lot.units - sum(scrap.units for scrap, gone in lost if gone < start + EPSILON)
                assert fewest <= there <= most


def _leaving(scrap, rows):
    return max(row.end for row in rows if row.step == scrap.step and row.start <= scrap.start)


def rule_no_lot_is_passed_by_one_of_lower_priority(run):
    def priority(row):
        return (run.jobs[row.job].priority if row.job else None) or math.inf

    queues = grouped((row for row in run.waits["queue",] if not _in_batches(run, row)), "machine")
    for row in run.rows["operation"]:
        if run.kind(row) == "machine" and not _in_batches(run, row) and row.end > row.start:
            waiting = (w for w in queues[row.machine,] if w.start < row.start - EPSILON < w.end - 2 * EPSILON)
            assert all(priority(wait) >= priority(row) for wait in waiting), span(row)


def _in_batches(run, row):
    return run.plant.parts[row.part].transfer_batch is not None
