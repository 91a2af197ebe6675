"""Other names for tables and columns, as ERP exports and engineers write them.

In a list of names, those after a semicolon count only where none before it is present.
"""

TABLE_NAMES = {
    "routings": "routes, operations, process plans, bill of operations",
    "demand": "orders, forecast, requirements, sales orders",
    "machines": "work centres, resources, equipment",
    "tools": "modules",
    "parts": "items, products, item master",
    "distances": "from to, from to chart",
    "workers": "operators, employees, people, staff",
    "outages": "downtime",
    "settings": "config, parameters, options",
}

# Sheets and files that are about the scenario, and are passed over in silence.
COMMENTARY = ("about", "readme", "notes", "instructions", "help", "cover", "licence", "license", "name")

TOTALS = ("total", "totals", "grandtotal", "subtotal", "sum")

_EVERYWHERE = {
    "part": "item, sku, article, pn, stock code; material, product, part type, component; job",
    "machine": "work centre, work ctr, wc, resource, workstation, station, equipment, asset; machine type",
    "worker": "operator, employee; person",
    "tool": "module",
    "route": "routing, alternative, alternate, alt, alt route, alternate routing, process plan; variant",
    "period": "week, wk, cw, month, quarter, bucket, week starting",
    "cell": "work cell",
    "count": "copies, number of machines, no of machines, machine count, headcount; qty, quantity",
    "capacity": "available, available time, capacity per period, cap",
    "slots": "magazine, magazine slots, magazine size, tool slots",
}
_IN_ONE_TABLE = {
    "routings": {
        "step": "op seq, oper seq, operation seq, operation sequence, seq, sequence, op no, op number, "
        "op num, oper no, operation no, operation number; op, oper, operation, activity",
        "time": "run time, run, cycle time, cycle, unit time, processing time, process time, "
        "machine time, operation time, op time, time per unit, run time per unit, piece time; "
        "std time, standard time, duration",
        "setup": "setup time, changeover, changeover time",
        "tools": "tool, tooling, modules, module",
        "attended": "attended time",
    },
    "demand": {
        "period": "due date, due week; date, day, delivery date",
        "quantity": "qty, demand, order qty, order quantity, demand qty, required qty; "
        "volume, units, forecast",
    },
    "machines": {"machine": "; id; name", "cost": "price, purchase cost", "buffer": "buffer size"},
    "tools": {"tool": "; id; name", "life": "tool life", "copies": "; qty, quantity, count"},
    "parts": {
        "batch": "batch size, lot size, lot qty, batch qty; lot",
        "initial_stock": "on hand, qty on hand, stock, opening stock, initial inventory; inventory",
    },
    "distances": {"from": "origin, from cell, source", "to": "destination, to cell", "distance": "dist"},
    "workers": {"worker": "; id; name"},
    "labour": {"time": "labour time, labour, time per unit"},
}
# What may follow the name of a thing: "Part No", "Machine ID".
_NUMBERED = ("no", "nr", "num", "number", "id", "code")


def other_names(table: str, column: str, is_name: bool) -> dict[str, int]:
    """Heading -> its rank, from 1: the lower, the surer."""
    ranks: dict[str, int] = {}
    for names in (column, _EVERYWHERE.get(column, ""), _IN_ONE_TABLE.get(table, {}).get(column, "")):
        for rank, group in enumerate(names.split(";"), 1):
            for name in filter(None, map(str.strip, group.split(","))):
                ranks[name] = rank
                if is_name:
                    ranks |= {f"{name} {word}": rank for word in _NUMBERED}
                    ranks |= dict.fromkeys((f"{name} name", f"{name}s"), rank + 1)
    return ranks
