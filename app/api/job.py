"""What every verb does around its work: read the inputs, guard them, and hand back a Result."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, field
from os import PathLike, fspath
from pathlib import Path
from typing import Any, TypeVar

from cellwright.analysis.pool import Pool
from cellwright.api import result as answers
from cellwright.api.result import Origin, Result, result_of, write
from cellwright.scenarios.changes import changed, split
from cellwright.scenarios.errors import Fault, InputError, PlanError, noting_warnings, warn
from cellwright.scenarios.reading import read_incidence, read_plan, read_scenario
from cellwright.scenarios.results.document import Document
from cellwright.scenarios.results.plan import Control, Plan
from cellwright.scenarios.schema.incidence import Incidence
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.schema.scenario import Scenario
from cellwright.scenarios.validation.settings import setting_key

Place = str | PathLike[str]
ScenarioSource = Place | Scenario | Mapping[str, Any]
PlanSource = Place | Plan | Document
Overrides = Mapping[str, Any] | None
S = TypeVar("S", Scenario, Incidence)


@dataclass
class Job:
    pool: Pool
    overrides: Mapping[str, Any]
    out: Path | None
    warnings: list[str]
    inputs: list[str] = field(default_factory=list)
    named: dict[str, str] = field(default_factory=dict)
    """A scenario's name -> its path, as the user gave it."""

    def scenario(self, source: ScenarioSource) -> Scenario:
        return self._read(read_scenario, source)

    def matrix(self, source: ScenarioSource) -> Incidence:
        return self._read(read_incidence, source)

    def saved_plan(self, source: PlanSource, scenario: Scenario) -> Plan:
        if not isinstance(source, Plan | Document):
            return read_plan(self.noted(source), scenario)
        plan = source if isinstance(source, Plan) else source.plan
        if plan is None:
            raise InputError(Fault("this result holds no plan", "Use the result of plan, run or harden."))
        return plan

    def as_made(self, scenario: Scenario, source: PlanSource) -> tuple[Scenario, Plan]:
        """A saved plan, and the scenario with what a study set in order to make it."""
        plan = self.saved_plan(source, scenario)
        if own := dict(setting.partition("=")[::2] for setting in plan.design.settings):
            scenario = self._with(own | _other_methods(plan, scenario), scenario)
        return scenario, plan

    def new_plan(self, scenario: Scenario) -> Plan:
        from cellwright.optimise.planner import make_plan

        return self.pool.call(make_plan, scenario)

    def planned(
        self, scenario: Scenario, source: PlanSource | None, force: bool = False
    ) -> tuple[Scenario, Plan]:
        """A plan that is ready for the floor, and the scenario with the settings that it runs under."""
        if source is None:
            return scenario, self.new_plan(scenario)
        scenario, plan = self.as_made(scenario, source)
        if plan.loading is None:
            raise InputError(Fault("this plan has cells and no production", "Make one with plan or run."))
        scenario = self._under(plan, scenario)
        if plan.control:
            rules = scenario.settings.simulation.model_dump(include=set(Control.model_fields))
            plan = plan.model_copy(update={"control": Control(**rules)})
        return scenario, _admitted(scenario, plan, force)

    def finish(self, document: Document, source: Scenario | Incidence, trace: bool = False) -> Result:
        result = result_of(document, self._origin(source))
        if self.out:
            write(result, self.out, trace)
        self.pool.finish()
        return result

    def finish_plan(self, plan: Plan, source: Scenario | Incidence) -> answers.Plan:
        self.finish(Document(plan=plan), source)
        return answers.plan_of(plan, self._origin(source))

    def _origin(self, source: Scenario | Incidence) -> Origin:
        inputs = tuple(Path(name).absolute() for name in self.inputs)
        settings, values = split(self.overrides)
        changes = [word for key, value in (settings | values).items() for word in ("--set", f"{key}={value}")]
        arguments = (self.named[source.name], *changes) if source.name in self.named else ()
        return Origin(source, inputs, tuple(self.warnings), arguments)

    def _read(self, reader: Callable[[Any, Overrides], S], source: ScenarioSource) -> S:
        found = reader(self.noted(source), self.overrides)
        if isinstance(source, str | PathLike):
            self.named[found.name] = fspath(source)
        return found

    def noted(self, source: Any) -> Any:
        """Remember a file that is read. If the output would replace it, refuse before the work."""
        if isinstance(source, str | PathLike):
            self.inputs.append(fspath(source))
        if self.out:
            from cellwright.scenarios.writing import check_destination

            check_destination(self.out, self.inputs)
        return source

    def _under(self, plan: Plan, scenario: Scenario) -> Scenario:
        """The plan's methods and control rules beat the scenario's; the caller's own settings beat both."""
        rules = {f"simulation.{rule}": value for rule, value in plan.control or ()}
        return self._with(_other_methods(plan, scenario) | rules, scenario)

    def _with(self, own: Mapping[str, Any], scenario: Scenario) -> Scenario:
        own = {key: value for key, value in own.items() if key not in map(setting_key, self.overrides)}
        return changed(scenario, own) if own else scenario


@contextmanager
def job(
    overrides: Overrides, out: Place | None = None, jobs: int | None = None, scheduler: str | None = None
) -> Iterator[Job]:
    folder = None if out is None else Path(out)
    journal = folder and folder / "journal"
    with noting_warnings() as said, _claim(folder), Pool(jobs, scheduler, journal) as pool:
        yield Job(pool, overrides or {}, folder, said)


def _other_methods(plan: Plan, scenario: Scenario) -> dict[str, str]:
    """The plan's, unless the scenario asks for them. All together, as one's default follows another."""
    from cellwright.scenarios.checker import planning_methods

    asked, made = Plant(scenario), planning_methods(plan)
    same = all(method == getattr(asked, key.replace(".", "_")) for key, method in made.items())
    return {} if same else made


def _claim(folder: Path | None) -> AbstractContextManager[None]:
    """From the start, since two runs would also share one journal."""
    if folder is None:
        return nullcontext()
    from cellwright.scenarios.writing.result import claimed

    return claimed(folder)


def _admitted(scenario: Scenario, plan: Plan, force: bool) -> Plan:
    from cellwright.scenarios.checker import check_plan, refreshed

    found = check_plan(scenario, plan)
    broken = [violation for violation in found if not violation.stale]
    if broken and not force:
        raise PlanError(*broken)
    if not found:
        return plan
    plan = refreshed(scenario, plan)
    if broken:
        warn(f"The plan is run although it fails the check, first on {broken[0]}")
    if len(found) > len(broken):
        warn("The plan's workloads, stock and costs were recomputed, as its decisions no longer give them.")
    return plan
