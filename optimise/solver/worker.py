"""The child process that runs HiGHS. It imports next to nothing of Cellwright's, so that it starts quickly.

For each job it sends any number of progress reports, then one that has a `status`. A report may hold
`objective` with `values`, and `bound`.
"""

import math
from collections.abc import Callable
from typing import Any

import highspy
import numpy as np

from cellwright.scenarios.children import parent

Message = dict[str, Any]
Status = highspy.HighsModelStatus
STATUSES = {
    Status.kOptimal: "optimal",
    Status.kInfeasible: "infeasible",
    # Every cost here has a floor, so this can only be the latter.
    Status.kUnboundedOrInfeasible: "infeasible",
    Status.kTimeLimit: "stopped",
    Status.kSolutionLimit: "stopped",
    Status.kIterationLimit: "stopped",
}


class Session:
    """One model, which keeps its basis from job to job."""

    def __init__(self, width: int, report: Callable[[Message], None]) -> None:
        self._highs, self._report, self._bound = highspy.Highs(), report, -math.inf
        self._highs.silent()
        self._highs.addVars(width, np.zeros(width), np.zeros(width))
        self._last = dict.fromkeys(("cost", "lower", "upper", "whole"), np.zeros(width))
        self._highs.cbMipImprovingSolution.subscribe(self._improved)
        self._highs.cbMipInterrupt.subscribe(self._bounded)

    def run(self, job: Message) -> Message:
        highs, self._bound = self._highs, -math.inf
        if highspy.HighsStatus.kError in self._prepare(job):
            return {"status": "it refused the model"}
        for name, setting in self._options(job).items():
            if highs.setOptionValue(name, setting) == highspy.HighsStatus.kError:
                return {"status": f"version {highs.version()} refused the option {name}", "outdated": True}
        if job["crash"] and not highs.getBasis().valid:
            self._crash()
        highs.run()
        if highs.getModelStatus() not in STATUSES:
            # A stale basis is the usual cause.
            highs.clearSolver()
            highs.run()
        status, info = highs.getModelStatus(), highs.getInfo()
        final: Message = {"status": STATUSES.get(status) or highs.modelStatusToString(status).lower()}
        if info.primal_solution_status == highspy.kSolutionStatusFeasible:
            final["objective"] = info.objective_function_value
            final["values"] = np.array(highs.getSolution().col_value)
        if job["whole"].any():
            final["bound"] = info.mip_dual_bound
        elif status == Status.kOptimal:
            final["bound"] = info.objective_function_value
            final["prices"] = np.array(highs.getSolution().col_dual)
        return final

    def _options(self, job: Message) -> Message:
        # The simplex clock runs on from earlier jobs, while each branch and bound starts its own.
        seconds = job["seconds"] + (0.0 if job["whole"].any() else self._highs.getRunTime())
        return {**job["options"], "time_limit": seconds}

    def _prepare(self, job: Message) -> list[Any]:
        highs = self._highs
        highs.resetOptions()
        highs.silent()
        answers = [
            *(highs.addRows(len(lo), lo, hi, len(at), rows, at, by) for lo, hi, rows, at, by in job["rows"]),
            highs.changeObjectiveOffset(job["offset"]),
            self._change(highs.changeColsCost, job, "cost"),
            self._change(highs.changeColsBounds, job, "lower", "upper"),
            self._change(highs.changeColsIntegrality, job, "whole"),
        ]
        if job["whole"].any():
            # Or HiGHS would take the last job's answer for a start.
            highs.clearSolver()
        if job["start"] is not None and job["whole"].any():
            known = np.flatnonzero(~np.isnan(job["start"])).astype(np.int32)
            highs.setSolution(len(known), known, job["start"][known])
        return answers

    def _change(self, setter: Callable[..., Any], job: Message, *names: str) -> Any:
        """Only the columns that differ from the last job's."""
        columns = np.flatnonzero(np.any([job[name] != self._last[name] for name in names], axis=0))
        self._last |= {name: job[name] for name in names}
        arrays = (job[name][columns] for name in names)
        return setter(len(columns), columns.astype(np.int32), *arrays) if len(columns) else None

    def _crash(self) -> None:
        """Solve on the equations alone. That basis is dual feasible, and often close to the answer."""
        highs, model = self._highs, self._highs.getLp()
        lower, upper = np.array(model.row_lower_), np.array(model.row_upper_)
        rows = np.flatnonzero(lower != upper).astype(np.int32)
        highs.setOptionValue("presolve", "off")
        highs.changeRowsBounds(len(rows), rows, np.full(len(rows), -math.inf), np.full(len(rows), math.inf))
        highs.run()
        highs.changeRowsBounds(len(rows), rows, lower[rows], upper[rows])

    def _improved(self, event: Any) -> None:
        found = event.data_out
        self._report({"objective": found.objective_function_value, "values": np.array(found.mip_solution)})

    def _bounded(self, event: Any) -> None:
        if event.data_out.mip_dual_bound > self._bound:
            self._bound = event.data_out.mip_dual_bound
            self._report({"bound": self._bound})


def main() -> None:
    receive, report = parent()
    session = None
    while True:
        job = receive()
        if session is None or job["fresh"]:
            session = Session(len(job["cost"]), report)
        report(session.run(job))


if __name__ == "__main__":
    main()
