"""Other names for tables and columns, as ERP exports and engineers write them.

In a list of names, those after a semicolon count only where none before it is present.
"""

TABLE_NAMES = {
    "routings": "routes, operations, process plans, bill of operations, bom operations, routers, "
    "manufacturing routings, arbeitsplan, arbeitspläne, vorgänge",
    "demand": "orders, forecast, requirements, sales orders, order book, backlog, work orders, "
    "production orders, manufacturing orders, customer orders, aufträge, fertigungsaufträge, bedarf",
    "machines": "work centres, resources, equipment, workstations, arbeitsplätze, maschinen",
    "tools": "modules",
    "parts": "items, products, item master, artikel, materialstamm",
    "distances": "from to, from to chart",
    "workers": "operators, employees, people, staff, mitarbeiter",
    "skills": "skills matrix, skill matrix, training matrix",
    "outages": "downtime",
    "shifts": "shift patterns, working hours, schichten",
    "closures": "holidays, shutdowns, feiertage",
    "wip": "work in progress, work in process",
    "changeovers": "changeover matrix, setup matrix, changeover times, rüstmatrix",
    "components": "bom, bill of materials, stückliste, stücklisten",
    "settings": "config, parameters, options",
}
# Words that may stand around a table's name: "Open Orders export".
AROUND_A_TABLE = ("export", "report", "list", "data", "master", "open", "table", "lines", "extract")

# Sheets and files that are about the scenario, and are passed over in silence.
COMMENTARY = (
    *("about", "readme", "notes", "instructions", "help", "cover", "licence", "license", "name"),
    *("comments", "changes", "changelog", "contents"),
)

TOTALS = ("total", "totals", "grandtotal", "subtotal", "sum", "summe", "gesamt", "ergebnis", "gesamtergebnis")

_EVERYWHERE = {
    "part": "item, sku, article, pn, stock code, item to manufacture, production item, artikel, "
    "artikelnummer, materialnummer, matnr, teil, teilenummer, sachnummer; "
    "material, product, part type, component, product variant, product template, product tmpl, "
    "assembly item; job",
    "machine": "work centre, work ctr, work cntr, wc, resource, workstation, station, equipment, asset, "
    "arbeitsplatz, arbpl, maschine, machine centre, wc vendor, resource grp, resource group; "
    "machine type, workstation type, machine group",
    "worker": "operator, employee, mitarbeiter; person",
    "tool": "module",
    "route": "routing, alternative, alternate, alt, alt route, alternate routing, process plan, "
    "group counter, plangruppenzähler, plnal; variant",
    "period": "week, wk, cw, kw, month, quarter, bucket, week starting, week ending, week commencing, "
    "woche, monat",
    "cell": "work cell",
    "count": "copies, number of machines, no of machines, num machines, machine count, headcount, anzahl, "
    "no of individual capacities, number of individual capacities, anzahl einzelkapazitäten, job capacity; "
    "qty, quantity",
    "capacity": "available, available time, capacity per period, cap, kapazität, available capacity, "
    "availability hours; hours, working time, operating time, capacity hours, einsatzzeit, arbeitszeit",
    "slots": "magazine, magazine slots, magazine size, tool slots",
    "step": "op seq, oper seq, opr seq, operation seq, operation sequence, seq, sequence, op no, op number, "
    "op num, oper no, oper num, operation no, operation number, vorgang, vrg, vornr, arbeitsgang, ag, "
    "operation activity; op, oper, opr, operation, activity",
    "order": "work order, wo, production order, prod order, shop order, manufacturing order, mo, job num, "
    "job no, job number, auftrag, auftragsnummer, fertigungsauftrag, aufnr; "
    "sales order, so, order reference, sales document, document, kundenauftrag, vbeln",
    "calendar": "shift pattern, shift calendar, kalender",
    "overtime": "max overtime, overtime limit, ot, überstunden",
    "overtime_cost": "overtime rate, ot rate, ot cost",
    "shifts": "shift count, number of shifts, no of shifts, schichten, anzahl schichten",
    "hours_per_shift": "shift length, shift hours, shift time, shift duration, schichtdauer, schichtlänge",
    "days_per_week": "working days, work days, days, arbeitstage",
}
_IN_ONE_TABLE = {
    "routings": {
        "part": "; ; bill of material, bom",
        "time": "duration per, vgw02, run time, run, cycle time, cycle, unit time, processing time, "
        "process time, machine time, operation time, op time, time per unit, run time per unit, piece time, "
        "ct, run rate, prod standard, prod std, production standard, run std, run standard, machining time, "
        "maschinenzeit, bearbeitungszeit, stückzeit, zeit je einheit, te, taktzeit, zykluszeit, "
        "manual duration, time cycle manual; std time, standard time, std, standard, duration, time cycle, "
        "production time, prod time, production rate, dauer; rate, output, throughput, ausbringung",
        "setup": "setup time, changeover, changeover time, set time, est set time, rüstzeit, rüsten, tr, "
        "vgw01",
        "route": "; machine sequence, machine route, process route, process sequence, process flow, "
        "operations",
        "tools": "tool, tooling, modules, module",
        "attended": "attended time",
        "lot_time": "batch time, fixed run time",
        "scrap": "scrap rate, scrap factor, est scrap, ausschuss, ausschussfaktor; reject rate",
        "rework": "rework rate, nacharbeit",
        "wait": "wait time, waiting time, cooling time, cure time, lag, lag time, liegezeit",
        "move_time": "move, transit time, transport time, transportzeit",
        "teardown": "teardown time, cleanup time, abrüstzeit",
        "labour_time": "labour, labour run time, run labour, run labour time, personalzeit, personenzeit, "
        "vgw03",
        "base_quantity": "base qty, basis qty, basismenge, bmsch, process quantity, process qty, per qty",
        "basis": "std basis, time basis, run basis, standard basis, per",
        "std_format": "standard format",
        "fixed": "fixed time",
        "yield": "operation yield, op yield",
        "efficiency": "eff, efficiency factor, zeitgrad",
        "alternative_step": "alt op, alternate op, alternative op, alternate operation, "
        "alternative operation, alt for, alternate for, alternative for, alternate to, alternative to, "
        "is alternate, is alternative, alt flag, alternate flag, primary alternate; op type, "
        "operation type, resource type, type, primary",
        "alternative_time": "alt time, alt run, alt run time, alt cycle time, alternate time, "
        "alternate run time, alternative run time",
        "alternative_machine": "alt machine, alternate machine, alt work centre, alternate work centre, "
        "alternative work centre, alternative work centres, alt wc, alt resource, alternate resource, "
        "backup machine, ausweicharbeitsplatz",
    },
    "demand": {
        "period": "due week, delivery week, ship week, due month, delivery month, due period; day",
        "due": "due date, promise date, promised date, promised, promise, confirmed date, commit date, "
        "commitment date, committed date, confirmed ship date, confirmed delivery date, promised ship date, "
        "promised delivery date, req due date, prom date, deadline, date deadline, basic finish date, "
        "basic fin date, basic finish, eckendtermin, eckende, gltrp, fälligkeit, fälligkeitsdatum, "
        "bestätigter termin; ship date, ship by, ship by date, shipment date, shipping date, req date, "
        "expected ship date, req ship date, sched ship date, scheduled ship date; delivery date, "
        "deliv date, edatu, expected delivery, sched delivery date, scheduled delivery date, "
        "expected delivery date, expected date, lieferdatum, liefertermin, required date, date required, "
        "requirement date, bedarfstermin, need date, need by, need by date, supply required by date; "
        "requested date, request date, requested ship date, customer request date, requested delivery date, "
        "req dlv date, wunschlieferdatum, wunschtermin; finish date, end date, ending date, "
        "scheduled finish, date planned finished, endtermin, termin; date, datum",
        "release": "release date, earliest start, earliest start date, not before, material available; "
        "start date, starting date, basic start date, basic start, eckstarttermin, eckstart, gstrp",
        "quantity": "qty, demand, order qty, order quantity, demand qty, required qty, qty ordered, "
        "quantity ordered, ordered qty, ordered quantity, ordered, qty required, req qty, our req qty, "
        "qty to manufacture, quantity to produce, product qty, product uom qty, total order quantity, "
        "target qty, target quantity, menge, auftragsmenge, gesamtmenge, sollmenge, bedarfsmenge, gamng, "
        "kwmeng, requirement qty, requirement quantity, reqmt qty, bdmng; volume, units, forecast, "
        "pieces, pcs, prod qty, job qty, make quantity, selling quantity",
        "open_quantity": "open qty, qty open, quantity open, open, remaining, remaining qty, qty remaining, "
        "remaining quantity, quantity remaining, outstanding, outstanding qty, outstanding quantity, "
        "balance, balance qty, qty due, due qty, quantity due, pending qty, qty to deliver, "
        "deliver remainder, to deliver, to ship, qty to ship, left to ship, qty left, unshipped, "
        "unshipped qty, undelivered, undelivered qty, bal qty, offene menge, restmenge, offen; balance due, "
        "bal, bal due, backlog, backlog qty, to go, qty to go",
        "delivered": "delivered qty, qty delivered, delivered quantity, quantity delivered, shipped, "
        "shipped qty, qty shipped, shipped quantity, quantity shipped, fulfilled, quantity fulfilled, "
        "quantity fulfilled received, delivery quantity, shipped to date, dispatched, dispatched qty, "
        "qty dispatched, qty sent, despatched, despatched qty, qty despatched, gelieferte menge, "
        "geliefert, gwemg, wemng; "
        "completed, completed qty, qty completed, qty complete, completed quantity, "
        "quantity completed, produced qty, qty produced, quantity produced, manufactured qty, "
        "finished quantity, built, quantity built, qty done, qty made, received qty, qty received",
        "cancelled": "cancelled qty, canceled qty, qty cancelled, qty canceled, cancelled quantity, "
        "canceled quantity, quantity cancelled, quantity canceled",
        "customer": "cust, client, sold to party, sold to, kunde, auftraggeber, customer account",
        "priority": "prio, priorität; rush, urgent, expedite, hot",
    },
    "machines": {
        "machine": "; ; id, no, code; name",
        "kind": "; type, resource type, work centre type, wc type, category, outside, subcontract, external",
        "cost": "price, purchase cost, purchase price",
        "buffer": "buffer size",
        "efficiency": "time efficiency, eff, efficiency factor, zeitgrad, leistungsgrad",
        "load": "max load, oven load",
        "mtbf": "mean time between failures",
        "mttr": "mean time to repair, repair time",
    },
    "tools": {"tool": "; id; name", "life": "tool life", "copies": "; qty, quantity, count"},
    "parts": {
        "batch": "batch size, lot size, lot qty, batch qty, fixed lot size, losgröße, feste losgröße; lot",
        "initial_stock": "on hand, qty on hand, quantity on hand, on hand qty, stock, opening stock, "
        "initial inventory, unrestricted, bestand, lagerbestand; inventory",
        "holding_cost": "carrying cost, holding, carrying, lagerkosten, holding rate, carrying rate, "
        "holding cost rate, carrying cost rate, lagerkostensatz",
        "unit_cost": "std cost, standard cost, item cost, part cost, cost per unit, valuation rate, "
        "stückkosten; cost, unit value, standard price, standardpreis; value, unit price, price",
        "lead_time": "in house production time, eigenfertigungszeit, durchlaufzeit",
        "family": "part family, setup family, setup group, changeover family, rüstgruppe; product family",
        "transfer_batch": "transfer batch size, transfer qty, send ahead quantity",
    },
    "distances": {"from": "origin, from cell, source", "to": "destination, to cell", "distance": "dist"},
    "workers": {"worker": "; id; name"},
    "labour": {"time": "labour time, labour, time per unit"},
    "shifts": {
        "days": "day, weekdays, weekday, day of week, working days, tage, wochentag",
        "from": "start, start time, begin, work from, hour from, von, beginn",
        "to": "end, end time, finish, until, work to, hour to, bis, ende",
    },
    "closures": {
        "from": "start, start date, from date, date from, begin, von; date, holiday date, datum; day",
        "to": "end, end date, to date, date to, until, bis",
        "every": "repeat, repeats, interval, frequency",
    },
    "wip": {
        "step": "next step, next op, next operation, current step, current op, current operation",
        "quantity": "qty, wip qty, qty in process, units, pieces, menge",
    },
    "changeovers": {
        "time": "changeover, changeover time, setup, setup time, duration, rüstzeit",
        "from": "from family, from part, previous, von",
        "to": "to family, to part, next, nach",
    },
    "components": {
        "part": "parent, parent item, parent part, assembly, finished good, baugruppe, kopfmaterial",
        "component": "child, child item, child part, component item, component part, mtl part, "
        "raw material, member item, komponente, idnrk",
        "quantity": "qty, qty per, quantity per, qty per parent, qty per assembly, component quantity, "
        "component qty, usage, menge, komponentenmenge",
        "base_quantity": "base qty, basismenge",
    },
}
# Headings that stand for this column once their first meaning is taken by a better one.
SECOND_MEANINGS = {
    "routings": {"time": "machine, maschine"},
    "demand": {"order": "job, reference, id, name, no"},
    "machines": {"count": "machines, resources"},
    "components": {"component": "item, item code, item no, item number, part no, part number, material, no"},
    "parts": {"part": "no, id, code, internal reference, name"},
}
# Words that qualify a name without changing it: "Est. Setup", "Planned Qty".
QUALIFIERS = (
    *("est", "estimated", "std", "standard", "planned", "avg", "average", "mean", "default", "primary"),
    *("mfg", "manufacturing", "nominal"),
)
# What may follow the name of a thing: "Part No", "Machine ID".
_NUMBERED = ("no", "nr", "num", "number", "id", "code")


def other_names(table: str, column: str, is_name: bool) -> dict[str, int]:
    """Heading -> its rank, from 1: the lower, the surer."""
    ranks: dict[str, int] = {}
    own = _IN_ONE_TABLE.get(table, {}).get(column, "")
    # In a bill of materials, "Item" is the parent only if no heading says parent.
    behind = int((table, column) == ("components", "part"))
    for names, first in ((column, 1), (_EVERYWHERE.get(column, ""), 1 + behind), (own, 1)):
        for rank, group in enumerate(names.split(";"), first):
            for name in filter(None, map(str.strip, group.split(","))):
                ranks[name] = rank
                if name.endswith("time"):
                    ranks[f"{name}s"] = rank + 1
                if is_name:
                    later = rank + behind * (name == column)
                    ranks = {f"{name} {word}": later for word in _NUMBERED} | ranks
                    ranks = dict.fromkeys((f"{name} name", f"{name}s"), later + 1) | ranks
    return ranks
