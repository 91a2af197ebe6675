"""What was assumed, and what it takes to repeat the run."""

from collections.abc import Iterator

from pydantic import BaseModel

from cellwright import wording
from cellwright.report.blocks import Block, Notes, Table
from cellwright.scenarios.results.performance import Simulation
from cellwright.scenarios.schema.plant import Plant
from cellwright.wording.subject import Subject


def blocks(subject: Subject) -> Iterator[Block]:
    provenance, simulation = subject.document.provenance, subject.document.simulation
    if simulation:
        yield Table("The floor was run like this", (), list(_floor(subject, simulation)), names=2, half=True)
    if provenance:
        rows = [
            ("Version", f"Cellwright {provenance.version}"),
            ("Scenario", " ".join(subject.arguments) or provenance.scenario),
            ("Fingerprint of its tables and settings", provenance.fingerprint),
            (
                "Seed of the floor",
                str((simulation.settings if simulation else subject.settings.simulation).seed),
            ),
            ("Seed of the planning searches", str(subject.settings.search_seed)),
        ]
        sentence = "These give the same numbers again, unless a time limit cuts a search short."
        yield Table("To repeat the run", (), rows, sentence, names=2, half=True)
    said = [*(simulation.notes if simulation else ()), *(provenance.warnings if provenance else ())]
    if subject.source is None:
        said.append(
            "The scenario was not at hand, so loads, matrix, flows, Gantt charts and replay are left out."
        )
    if said:
        yield Notes("Assumptions and warnings", list(dict.fromkeys(said)))
    if provenance and (changed := list(_changed(provenance.settings))):
        yield Table(
            "Settings that differ from the defaults", ("Setting", "Value"), changed, names=2, folded=True
        )


def _floor(subject: Subject, simulation: Simulation) -> Iterator[tuple[str, str]]:
    settings, times = simulation.settings, subject.times
    yield "Runs", f"{simulation.replications:,}"
    if times.clock:
        yield "Start", times.moment(0)
    length = f" of {times.duration(simulation.period_length, 4)}" * (times.period_noun == "period")
    yield "Horizon", wording.counted(len(subject.periods), times.period_noun) + length
    if simulation.warm_up:
        yield "Warm-up", times.elapsed(simulation.warm_up)
    limit = f", at most {settings.wip_limit} lots" if settings.release == "conwip" else ""
    plan = subject.document.plan
    timed = plan and plan.jobs and all(job.in_progress or job.release is not None for job in plan.jobs)
    yield "Release", ("as scheduled" if timed else settings.release.replace("_", " ")) + limit
    yield "Dispatch", settings.dispatch.replace("_", " ") + (", with rerouting" if settings.reroute else "")
    if subject.plant:
        yield "Failures", _failures(subject.plant, times)
    yield (
        "Process times",
        f"vary with a cv of {settings.process_cv:g}" if settings.process_cv else _fixed(subject),
    )


def _fixed(subject: Subject) -> str:
    varied = subject.plant and any(row.cv for row in subject.plant.scenario.routings)
    return "vary as the routings say" if varied else "fixed"


def _failures(plant: Plant, times: wording.Times) -> str:
    failing = [pair for machine in plant.machines if (pair := plant.failures(machine))]
    if not failing:
        return "none"
    between, repair = (
        " to ".join(dict.fromkeys(times.duration(pick(means), 4) for pick in (min, max)))
        for means in zip(*failing, strict=True)
    )
    clock = "processing" if plant.settings.simulation.failures == "busy" else "up time"
    machines = wording.counted(len(failing), "machine")
    return f"on {machines}: MTBF {between} of {clock}, MTTR {repair}"


def _changed(group: BaseModel, prefix: str = "") -> Iterator[tuple[str, str]]:
    """Each setting and its value, as `--set` takes them."""
    for name, value in group:
        if isinstance(value, BaseModel):
            yield from _changed(value, f"{prefix}{name}.")
        elif value != type(group).model_fields[name].default:
            text = str(value).removesuffix(".0")
            yield prefix + name, text.lower() if isinstance(value, bool) else text
