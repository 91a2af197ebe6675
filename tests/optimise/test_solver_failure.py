"""A solver that crashes is an error of its own, and nothing that it touched is journalled."""

import _thread
import shutil
import threading

import pytest

from cellwright.analysis.pool import Pool
from cellwright.optimise.solver import Solver, process, solve
from cellwright.scenarios.errors import CellwrightWarning, NoPlanError, SolverError
from tests.optimise.loading.test_gateway import budget, market_split, small

OTHERS = [
    "appsi_highs",
    pytest.param("cbc", marks=pytest.mark.skipif(not shutil.which("cbc"), reason="cbc is not installed")),
]


def cost(_shared, _item) -> float | None:
    """Like a study, in which one variant with no plan does not stop the rest."""
    try:
        return solve(small(), budget()).objective
    except NoPlanError:
        return None


@pytest.mark.parametrize("solver", ["highs", "appsi_highs"])
def test_a_crash_is_not_out_of_time(monkeypatch, solver):
    monkeypatch.setattr(process.Child, "send", lambda child, _job: child.kill())
    with pytest.raises(SolverError, match="ended unexpectedly"):
        solve(small(), budget(solver=solver))


def test_a_crash_is_not_replayed_on_resume(monkeypatch, tmp_path):
    with monkeypatch.context() as patch:
        patch.setattr(process.Child, "send", lambda child, _job: child.kill())
        assert Pool(1, journal=tmp_path).map(cost, None, [1]) == [None]
    assert Pool(1, journal=tmp_path).map(cost, None, [1]) == [9]


def test_an_answer_from_before_a_crash_is_used_with_a_warning_and_not_journalled(monkeypatch, tmp_path):
    run = process.Child.run
    monkeypatch.setattr(process.Child, "run", lambda *given: run(*given) | {"status": process.CRASHED})
    with pytest.warns(CellwrightWarning, match="crashed"):
        assert Pool(1, journal=tmp_path).call(cost, None, 1) == 9
    assert not list(tmp_path.iterdir())


def test_a_refused_option_does_not_blame_memory():
    with Solver(small(), budget()) as solver, pytest.raises(SolverError, match=r"no_such.*Upgrade"):
        solver.run(options={"no_such": 1})


@pytest.mark.parametrize("solver", OTHERS)
def test_ctrl_c_ends_another_solver(monkeypatch, solver):
    assert solve(small(), budget(solver=solver)).objective == 9
    send, used = process.Child.send, []

    def interrupt_soon(child, job):
        send(child, job)
        used.append(child)
        threading.Timer(0.3, _thread.interrupt_main).start()

    monkeypatch.setattr(process.Child, "send", interrupt_soon)
    with pytest.raises(KeyboardInterrupt):
        solve(market_split(slack=False), budget(solver=solver, time_limit=600))
    assert not used[0].alive
