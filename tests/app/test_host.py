"""The library leaves its host program as it was, and the command says what its system refuses."""

import errno
import json
import os
import subprocess
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest

import cellwright
from cellwright.analysis.pool import Pool
from cellwright.api import verbs
from cellwright.scenarios.errors import CellwrightWarning, SolverError, noting_warnings, warn
from cellwright.scenarios.folders import locked


def overlapping(work):
    """The first thread enters first and leaves first, which undoes any scheme of save and restore."""
    first_in, second_in, first_out = (threading.Event() for _ in range(3))
    with ThreadPoolExecutor(2) as threads:
        first = threads.submit(work, "first", lambda: (first_in.set(), second_in.wait(60)))
        first_in.wait(60)
        second = threads.submit(work, "second", lambda: (second_in.set(), first_out.wait(60)))
        first.result()
        first_out.set()
        return first.result(), second.result()


def test_two_threads_keep_their_own_warnings_and_silence_none():
    def work(name, pause):
        with noting_warnings() as said:
            Pool(1).map(lambda _shared, _item: (pause(), warn(name)), None, [1])
        return said

    with pytest.warns(CellwrightWarning) as heard:
        filters = list(warnings.filters)
        assert overlapping(work) == (["first"], ["second"])
        assert warnings.filters == filters
        warn("later")
    assert [str(warning.message) for warning in heard] == ["first", "second", "later"]


def test_two_threads_leave_blas_as_it_was():
    from threadpoolctl import threadpool_info

    from cellwright.optimise.solver.threads import one_blas_thread

    def counts():
        return {library["num_threads"] for library in threadpool_info() if library["user_api"] == "blas"}

    def work(_name, pause):
        with one_blas_thread():
            pause()
            return counts()

    before = counts()
    if not before - {1}:
        pytest.skip("BLAS has one thread here anyway")
    assert overlapping(work)[0] == {1}
    assert counts() == before


def test_a_plan_that_needs_no_solver_does_not_load_pyomo(folder):
    code = "import sys, cellwright; cellwright.plan('shop.json', settings={'loading.method': 'none', "
    code += "'design.method': 'functional'}); assert 'pyomo' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize("call", ["plan('shop.json')", "export('shop.json', 'model.lp')"])
def test_planning_leaves_the_start_method_open(folder, call):
    code = f"import cellwright; cellwright.{call}\n"
    code += "import multiprocessing; multiprocessing.set_start_method('spawn')"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_second_run_is_refused_before_its_work(folder):
    with locked(folder / "out"), ThreadPoolExecutor() as other:
        refusal = other.submit(cellwright.run, "not even read", out="out").exception()
    assert "another run is writing" in str(refusal)


@pytest.mark.parametrize(
    ("trouble", "code", "kind", "words"),
    [
        (MemoryError(), 2, "input", "ran out of memory"),
        (OSError(errno.ENOSPC, "No space left on device"), 2, "input", "No space left"),
        (SolverError("It failed."), 3, "solver_failed", "It failed."),
    ],
)
def test_trouble_ends_in_one_document_whatever_was_printed(cli, monkeypatch, trouble, code, kind, words):
    def run(*_given, **_named):
        print("a library's chatter")
        raise trouble

    monkeypatch.setattr(verbs, "run", run)
    error = json.loads(cli("run shop.json --json", code).stdout)["error"]
    assert error["kind"] == kind
    assert words in error["message"]


def test_a_full_disk_in_export_gives_a_message(cli, monkeypatch, folder):
    def full(_file):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    assert "Free some space" in cli("export shop.json --out a.lp", 2).stderr
    assert [path.name for path in folder.iterdir()] == ["shop.json"]


def closed_pipe():
    reading, writing = os.pipe()
    os.close(reading)
    return writing


@pytest.mark.skipif(not sys.platform.startswith("linux"), reason="needs /dev/full")
@pytest.mark.parametrize(
    ("line", "opener", "words"),
    [
        ("examples --json", lambda: os.open("/dev/full", os.O_WRONLY), "No space left"),
        ("--help", lambda: os.open("/dev/full", os.O_WRONLY), "No space left"),
        ("examples", closed_pipe, "closed the pipe"),
    ],
)
def test_a_stdout_that_fails_gives_one_line(line, opener, words):
    with os.fdopen(opener(), "wb") as stdout:
        command = [sys.executable, "-m", "cellwright", *line.split()]
        done = subprocess.run(command, stdout=stdout, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, len(done.stderr.splitlines())) == (2, 1)
    assert words in done.stderr


@pytest.mark.parametrize(
    "during_start_up",
    [
        "stop()",
        "exec('stop()')",
        "try: stop()\n        except BaseException: raise ImportError",
        "try: stop()\n        except BaseException: time.sleep(600)",
        "type('Finalised', (), {'__del__': lambda _: stop()})()",
    ],
)
def test_ctrl_c_during_start_up_exits_with_130_whatever_becomes_of_it(during_start_up):
    code = f"""
import signal, sys, time
signal.signal(signal.SIGINT, signal.default_int_handler)
def stop(): signal.raise_signal(signal.SIGINT)
def hook(event, given):
    if event == "import" and given[0] in ("typer", "pydantic"):
        {during_start_up}
sys.addaudithook(hook)
import cellwright.__main__ as command
command.GRACE_SECONDS = 0.2
command.main()
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stderr) == (130, "Interrupted.\n")


def test_the_command_imports_nothing_from_the_current_folder(folder):
    for name in ("random", "json", "numpy"):
        (folder / f"{name}.py").write_text("print('mine')")
    done = subprocess.run(
        [sys.executable, "-m", "cellwright", "plan", "shop.json", "--json"], capture_output=True
    )
    assert json.loads(done.stdout)["plan"]
