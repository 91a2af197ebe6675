"""What a plan costs, and how near the best it is."""

from collections.abc import Collection

from cellwright.scenarios.results.plan import Plan, Stage

UNDECIDED = ("given", "functional", "none")


def stages(plan: Plan) -> dict[str, Stage]:
    """The stages in which something was decided."""
    return {name: stage for name, stage in plan.stages.items() if stage.method not in UNDECIDED}


def priced_stages(plan: Plan) -> dict[str, Stage]:
    return {name: stage for name, stage in stages(plan).items() if stage.method != "families"}


def cost_unit(plan: Plan | None) -> str:
    return "weighted score" if plan and plan.loading and plan.loading.method == "weighted" else "money"


def proof(found: Collection[Stage]) -> str:
    gaps = [stage.gap for stage in found if stage.status != "optimal"]
    if not gaps:
        allowed = max((stage.gap or 0.0 for stage in found), default=0.0)
        return f"within {allowed:.2%} of optimal" if allowed > 2e-4 else "proven optimal"
    known = [gap for gap in gaps if gap is not None]
    return f"not proven optimal; the gap is {max(known):.2%}" if known == gaps else "not proven optimal"
