"""What would help, by the what-if runs, and what it would cost."""

from cellwright.scenarios.results.performance import Remedy, Simulation
from cellwright.scenarios.schema.plant import Plant
from cellwright.scenarios.wording import Times, amount, counted, share
from cellwright.wording.estimates import points_with_span


def helpful(simulation: Simulation) -> list[Remedy]:
    """Those with a gain beyond chance. The best is first, unless longer hours match a purchase."""
    real = [remedy for remedy in simulation.remedies if remedy.real]
    if not real or real[0].kind != "copy":
        return real
    as_good = max(real[0].gain.low, 0.75 * real[0].gain.mean)
    return sorted(real, key=lambda remedy: not (remedy.kind == "hours" and remedy.gain.mean >= as_good))


def verdict_alone(simulation: Simulation) -> str:
    """The verdict's sentence, for where the remedies that it ends on are shown anyway."""
    sentence, best = simulation.sentence, next((row for row in simulation.remedies if row.real), None)
    named = sentence.find(f" {best.action} ") if best else -1
    return sentence if named < 0 else sentence[: sentence.rfind(". ", 0, named) + 1]


def nothing_helps(simulation: Simulation) -> str:
    """A sentence, if changes were tried and none helped."""
    if helpful(simulation) or not simulation.remedies:
        return ""
    return f"No single change is shown to help; {counted(len(simulation.remedies), 'was', 'were')} tried."


def gain(remedy: Remedy) -> str:
    whose = remedy.part or "units"
    return f"Gains {points_with_span(remedy.gain, 'points')}, to {share(remedy.on_time)} of {whose} on time."


def on_time_heading(remedy: Remedy) -> str:
    """Where only a part's own target is missed, the what-ifs measure that part."""
    return f"{remedy.part} on time" if remedy.part else "On time"


def price(plant: Plant | None, remedy: Remedy) -> str:
    """Nothing, unless the scenario states one."""
    if plant is None:
        return ""
    machine, worker = plant.machines.get(remedy.machine or ""), plant.workers.get(remedy.worker or "")
    size = remedy.size or 1
    if remedy.kind == "copy" and machine and machine.cost:
        return f"{amount(size * machine.cost)} to buy"
    if remedy.kind == "worker" and worker and worker.hire_cost:
        return f"{amount(size * worker.hire_cost)} to hire"
    if remedy.kind == "hours" and (who := machine or worker) and who.overtime_cost:
        return f"{amount(size * who.count * who.overtime_cost)} per {Times.of(plant).period_noun}"
    return ""
