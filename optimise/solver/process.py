"""A solver runs in a child process, because it can overrun its time limit, swallow Ctrl-C, or crash.

A child can be killed at any moment, and HiGHS has by then reported its best solution and bound.
"""

import atexit
import contextlib
import os
import time
from collections import defaultdict
from pathlib import Path
from typing import Any

from cellwright.scenarios import children

Message = dict[str, Any]
HIGHS, OTHERS = "worker.py", "other_worker.py"
CRASHED = "its process ended unexpectedly"
_idle: defaultdict[str, list["Child"]] = defaultdict(list)


class Child(children.Child):
    def __init__(self, script: str = HIGHS) -> None:
        super().__init__(Path(__file__).with_name(script))
        self.script = script

    def run(self, job: Message, seconds: float) -> Message:
        """All that the child has reported when it finishes, or when it is killed after `seconds`."""
        deadline = time.perf_counter() + seconds
        news: Message = {}
        try:
            self.send(job)
            with contextlib.suppress(TimeoutError):
                while "status" not in news:
                    news |= self.receive(deadline) or {"status": CRASHED}
        finally:
            if news.get("status", CRASHED) == CRASHED:
                self.kill()
        return {"status": "stopped"} | news


def hire(script: str = HIGHS) -> Child:
    """An idle child if there is one, since a new one takes a tenth of a second or more to start."""
    with contextlib.suppress(IndexError):
        while not (child := _idle[script].pop()).alive:
            child.kill()
        return child
    return Child(script)


def release(child: Child) -> None:
    _idle[child.script].append(child)


@atexit.register
def _dismiss_all() -> None:
    for waiting in _idle.values():
        while waiting:
            waiting.pop().kill()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)
