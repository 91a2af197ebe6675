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
        sentence = "These give the same figures again, unless a time limit cuts a search short."
        yield Table("To repeat the run", (), rows, sentence, names=2, half=True)
    said = [*(simulation.notes if simulation else ()), *(provenance.warnings if provenance else ())]
    if subject.source is None:
        said.append(
            "The scenario was not at hand, so the matrix, flows, Gantt charts and replay are left out."
        )
    if said:
        yield Notes("Assumptions and warnings", list(dict.fromkeys(said)))
    if provenance and (changed := list(_changed(provenance.settings))):
        yield Table(
            "Settings that differ from the defaults", ("Setting", "Value"), changed, names=2, folded=True
        )


def _floor(subject: Subject, simulation: Simulation) -> Iterator[tuple[str, str]]:
    settings, unit = simulation.settings, subject.times.unit
    yield "Replications", f"{simulation.replications:,}"
    yield "Periods", f"{len(subject.periods):,} of {wording.amount(simulation.period_length)} {unit}"
    if simulation.warm_up:
        yield "Warm-up", f"{wording.amount(simulation.warm_up)} {unit}"
    limit = f", at most {settings.wip_limit} lots" if settings.release == "conwip" else ""
    yield "Release", settings.release.replace("_", " ") + limit
    yield "Dispatch", settings.dispatch.replace("_", " ") + (", with rerouting" if settings.reroute else "")
    if subject.plant:
        yield "Failures", _failures(subject.plant, unit)
    yield (
        "Process times",
        f"vary with a cv of {settings.process_cv:g}" if settings.process_cv else _fixed(subject),
    )


def _fixed(subject: Subject) -> str:
    varied = subject.plant and any(row.cv for row in subject.plant.scenario.routings)
    return "vary as the routings say" if varied else "fixed"


def _failures(plant: Plant, unit: str) -> str:
    failing = [pair for machine in plant.machines if (pair := plant.failures(machine))]
    if not failing:
        return "none"
    between, repair = (
        " to ".join(dict.fromkeys(wording.amount(pick(times)) for pick in (min, max)))
        for times in zip(*failing, strict=True)
    )
    clock = "processing" if plant.settings.simulation.failures == "busy" else "up time"
    machines = wording.counted(len(failing), "machine")
    return f"on {machines}, after a mean of {between} {unit} of {clock}; a repair takes a mean of {repair}"


def _changed(group: BaseModel, prefix: str = "") -> Iterator[tuple[str, str]]:
    """Each setting and its value, as `--set` takes them."""
    for name, value in group:
        if isinstance(value, BaseModel):
            yield from _changed(value, f"{prefix}{name}.")
        elif value != type(group).model_fields[name].default:
            text = str(value).removesuffix(".0")
            yield prefix + name, text.lower() if isinstance(value, bool) else text
