"""Functions for the pool to run. They live apart from the tests so that workers can import them."""

import os
import signal
import sys
import time
from pathlib import Path

from cellwright.scenarios.errors import Fault, InputError, NoPlanError, warn


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError("the condition never came true")
        time.sleep(0.01)


def meet(folder, processes=2):
    """Hold every process until that many are at work, so that no test depends on how fast they start."""
    (Path(folder) / f"{os.getpid()}.pid").touch()
    wait_until(lambda: len(pids(folder)) >= processes)


def pids(folder):
    return {int(path.stem) for path in Path(folder).glob("*.pid")}


def alive(pid):
    try:
        os.kill(pid, 0)
    except ProcessLookupError:
        return False
    # An orphan that nothing has reaped yet still answers to its id.
    status = Path(f"/proc/{pid}/status")
    return not (status.exists() and "zombie" in status.read_text())


def square(folder, number) -> int:
    meet(folder)
    return number**2


def process_id(_shared, _item) -> int:
    return os.getpid()


def heavy_imports(folder, _item) -> tuple[int, list[str]]:
    meet(folder)
    return os.getpid(), [name for name in ("pandas", "pyomo", "scipy", "rich") if name in sys.modules]


class Counted:
    """Leaves a mark each time it is unpickled."""

    def __init__(self, folder):
        self.folder = folder

    def __setstate__(self, state):
        self.__dict__.update(state)
        with (Path(self.folder) / "unpickled").open("a") as marks:
            marks.write("x")


def square_with_counted(counted, number) -> int:
    return square(counted.folder, number)


def square_or_die(shared, number) -> int:
    """The first worker to get here is killed in mid-item."""
    folder, caller = shared
    meet(folder)
    if os.getpid() != caller:
        try:
            (Path(folder) / "killed").touch(exist_ok=False)
        except FileExistsError:
            return number**2
        os.kill(os.getpid(), signal.SIGKILL)
    return number**2


def trouble_in_workers(shared, number) -> int:
    folder, caller, trouble = shared
    meet(folder)
    if os.getpid() == caller:
        return number
    if trouble == "warning":
        warn("Machine M1 has no capacity.")
        return number
    raise {
        "input": InputError(Fault("too few", "Add some.", "machines", 3, "count")),
        "no plan": NoPlanError("M1 is overloaded.", proven=True),
        "bug": ZeroDivisionError("a bug"),
    }[trouble]


def refuse_from_three(folder, number) -> int:
    meet(folder)
    time.sleep(0.2 if number == 3 else 0)
    if number >= 3:
        raise InputError(Fault(f"item {number}"))
    return number


def logged_third(log, number) -> tuple[float, float]:
    """Notes each call, and is interrupted at item 5 while a file named stop exists."""
    if number == 5 and Path(log).with_name("stop").exists():
        raise KeyboardInterrupt
    with Path(log).open("a") as calls:
        calls.write(f"{number}\n")
    if number == 1:
        warn("One is odd.")
    return number / 3, float("inf")


def never_ends(folder, _item) -> int:
    meet(folder)
    time.sleep(600)
    return 0


def solve_and_chatter(folder, _item) -> tuple[int, float]:
    from cellwright.optimise.solver import solve
    from tests.optimise.loading.test_gateway import budget, small

    meet(folder)
    print("chatter", flush=True)
    return os.getpid(), solve(small(), budget()).objective
