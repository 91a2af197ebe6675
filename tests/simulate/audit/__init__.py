"""The rules of the floor, checked on a trace. It knows nothing of the simulator."""

from tests.simulate.audit import lots, machines, resources, routings
from tests.simulate.audit.timeline import Timeline


class Audit(Timeline):
    def check_all(self):
        for module in (lots, machines, resources, routings):
            for name, rule in vars(module).items():
                if name.startswith("rule_"):
                    rule(self)
