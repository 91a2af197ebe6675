"""A study's figures depend neither on who computed them nor on whether it was interrupted."""

from contextlib import nullcontext

import pytest

from cellwright.analysis.pool import Pool, work
from cellwright.analysis.studies.compare import compare, entries_for
from cellwright.analysis.studies.stress import stress
from cellwright.analysis.studies.sweep import sweep
from cellwright.scenarios import progress
from cellwright.scenarios.changes import changed
from tests.analysis.studies import jobs
from tests.analysis.studies.plants import breaking_down, planned


def all_studies(pool):
    scenario = breaking_down()
    variants = {str(n): changed(scenario, {"demand.quantity": n}) for n in (80, 90)}
    return (
        stress(*planned(scenario), pool).stress,
        compare(entries_for(variants, pool), pool).compare,
        sweep(scenario, "demand.quantity", "60:90:10", pool, simulate=True).sweep,
    )


@pytest.fixture(scope="module")
def alone():
    return all_studies(Pool(1))


@pytest.fixture
def done_here(monkeypatch):
    items, run = [], work.Job.run
    monkeypatch.setattr(work.Job, "run", lambda job, item: items.append(item) or run(job, item))
    return items


@pytest.mark.usefixtures("eager_workers")
def test_local_workers_give_the_same_figures(alone, tmp_path):
    with Pool(2) as pool:
        pool.map(jobs.square, tmp_path, range(4))
        assert all_studies(pool) == alone


def test_a_cluster_gives_the_same_figures(alone, cluster_address, done_here):
    with Pool(scheduler=cluster_address) as pool:
        assert all_studies(pool) == alone
    assert not done_here


def test_a_resumed_study_gives_the_same_figures_and_repeats_nothing(alone, tmp_path, done_here):
    all_studies(Pool(1, journal=tmp_path / "unbroken"))
    needed = len(done_here)

    def interrupt(_amount):
        if len(done_here) == needed + needed // 2:
            raise KeyboardInterrupt

    with progress.listening(lambda *_: nullcontext(interrupt)), pytest.raises(KeyboardInterrupt):
        all_studies(Pool(1, journal=tmp_path / "broken"))
    for _ in range(2):
        assert all_studies(Pool(1, journal=tmp_path / "broken")) == alone
        assert len(done_here) == 2 * needed
