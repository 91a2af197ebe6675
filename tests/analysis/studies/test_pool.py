import importlib
import os
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

from cellwright.analysis.pool import Pool
from cellwright.scenarios import progress
from cellwright.scenarios.errors import CellwrightWarning, Fault, InputError, NoPlanError
from tests.analysis.studies import jobs

SQUARES = [number**2 for number in range(200)]
TESTS = str(Path(__file__).parents[3])

pytestmark = pytest.mark.usefixtures("eager_workers")


def script(folder, function):
    """A user's script: no main guard, and a mark for each time it is run."""
    path = folder / "study.py"
    path.write_text(
        f"import sys; sys.path.insert(0, {TESTS!r})\n"
        "from cellwright.analysis.pool import Pool\n"
        "from tests.analysis.studies import jobs\n"
        "print('started')\n"
        "try:\n"
        "    with Pool(2) as pool:\n"
        f"        print(pool.map(jobs.{function}, {str(folder)!r}, range(20))[-1])\n"
        "except KeyboardInterrupt:\n"
        "    sys.exit(130)\n"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([sys.executable, path], start_new_session=True, **pipes)


def test_results_come_in_order_and_workers_end_with_the_pool(tmp_path):
    with Pool(2) as pool:
        assert pool.map(jobs.square, tmp_path, range(200)) == SQUARES
        assert pool.map(jobs.square, tmp_path, range(199, -1, -1)) == SQUARES[::-1]
    (worker,) = jobs.pids(tmp_path) - {os.getpid()}
    assert not jobs.alive(worker)


def test_a_short_study_stays_in_this_process():
    with Pool(4) as pool:
        assert set(pool.map(jobs.process_id, None, range(50))) == {os.getpid()}
        assert pool.map(jobs.process_id, None, []) == []


def test_shared_input_reaches_a_worker_once(tmp_path):
    with Pool(2) as pool:
        assert pool.map(jobs.square_with_counted, jobs.Counted(tmp_path), range(200)) == SQUARES
    assert (tmp_path / "unpickled").read_text() == "x"


def test_workers_import_nothing_heavy(tmp_path):
    with Pool(2) as pool:
        found = dict(pool.map(jobs.heavy_imports, tmp_path, range(10)))
    assert [heavy for pid, heavy in found.items() if pid != os.getpid()] == [[]]


def test_a_killed_worker_loses_nothing(tmp_path):
    with Pool(2) as pool:
        assert pool.map(jobs.square_or_die, (tmp_path, os.getpid()), range(200)) == SQUARES
    assert (tmp_path / "killed").exists()


def test_errors_and_warnings_cross_from_workers_intact(tmp_path):
    def run(trouble):
        folder = tmp_path / trouble
        folder.mkdir()
        return pool.map(jobs.trouble_in_workers, (folder, os.getpid(), trouble), range(10))

    with Pool(2) as pool:
        with pytest.raises(InputError) as refused:
            run("input")
        with pytest.raises(NoPlanError, match="M1 is overloaded") as no_plan:
            run("no plan")
        with pytest.raises(ZeroDivisionError) as bug:
            run("bug")
        with pytest.warns(CellwrightWarning) as warned:
            assert run("warning") == list(range(10))
    assert refused.value.faults == (Fault("too few", "Add some.", "machines", 3, "count"),)
    assert no_plan.value.proven
    assert "trouble_in_workers" in bug.value.__notes__[0]
    assert [str(warning.message) for warning in warned] == ["Machine M1 has no capacity."]


def test_the_error_raised_is_the_first_in_order_not_in_time(tmp_path):
    with Pool(2) as pool, pytest.raises(InputError, match=r"item 3\."):
        pool.map(jobs.refuse_from_three, tmp_path, range(20))


def test_progress_counts_every_item():
    seen = []

    @contextmanager
    def listener(title, total):
        seen.append((title, total))
        yield seen.append

    with progress.listening(listener):
        Pool(1).map(jobs.process_id, None, range(3), "Counting")
    assert seen == [("Counting", 3), 1, 1, 1]


def test_no_jobs_is_refused():
    with pytest.raises(InputError, match="1 or more"):
        Pool(0)


def test_a_script_needs_no_main_guard_and_ends_quietly(tmp_path):
    assert script(tmp_path, "square").communicate(timeout=120) == ("started\n361\n", "")
    assert len(jobs.pids(tmp_path)) == 2


@pytest.mark.parametrize("how", ["ctrl-c", "kill"])
def test_a_stopped_study_leaves_no_worker_and_no_traceback(tmp_path, how):
    study = script(tmp_path, "never_ends")
    try:
        jobs.wait_until(lambda: len(jobs.pids(tmp_path)) == 2)
        if how == "ctrl-c":
            os.killpg(study.pid, signal.SIGINT)
        else:
            study.kill()
        _, errors = study.communicate(timeout=60)
    finally:
        study.kill()
    assert (study.returncode, errors) == (130 if how == "ctrl-c" else -signal.SIGKILL, "")
    jobs.wait_until(lambda: not any(map(jobs.alive, jobs.pids(tmp_path))))


def test_a_worker_runs_a_solver_and_ignores_the_current_folder(tmp_path, monkeypatch, capfd):
    for name in ("random", "pickle", "highspy"):
        (tmp_path / f"{name}.py").write_text("open('imported', 'w')")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", ".")
    importlib.import_module("tests.optimise.loading.test_gateway")
    monkeypatch.setattr(sys, "path", ["", str(tmp_path), *sys.path])
    with Pool(2) as pool:
        found = pool.map(jobs.solve_and_chatter, tmp_path, range(4))
    assert [objective for _, objective in found] == 4 * [9]
    here = [pid for pid, _ in found].count(os.getpid())
    assert capfd.readouterr().out.count("chatter") == here < 4
    assert not (tmp_path / "imported").exists()
