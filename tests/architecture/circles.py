"""An import-linter contract. The built-in ones forbid every circle, or only those between packages."""

import networkx as nx
from importlinter import Contract, ContractCheck, fields, output


class SmallCircles(Contract):
    """No more than `most` modules may all reach each other by imports, however short each single loop is.

    The graph holds imports inside functions and under TYPE_CHECKING too.
    """

    most = fields.StringField()

    def check(self, graph, verbose):
        imports = nx.DiGraph(
            (module, imported)
            for module in graph.modules
            for imported in graph.find_modules_directly_imported_by(module)
        )
        circles = [
            sorted(imports.subgraph(modules).edges)
            for modules in nx.strongly_connected_components(imports)
            if len(modules) > int(self.most)
        ]
        return ContractCheck(kept=not circles, metadata={"circles": circles})

    def render_broken_contract(self, check):
        for circle in check.metadata["circles"]:
            output.print_error(f"{len(dict(circle))} modules import each other:")
            for module, imported in circle:
                output.print_error(f"    {module} -> {imported}", bold=False)
            output.new_line()
