"""The layout that most shops start from: each machine, with all its copies, is a department."""

from cellwright.optimise.budget import Budget
from cellwright.optimise.designs.design import Design, departments
from cellwright.scenarios.schema.plant import Plant


def design(plant: Plant) -> Design:
    return Design(
        Budget(plant.settings).stage("functional", 0.0, 0.0, {}), departments(plant, plant.machines)
    )
