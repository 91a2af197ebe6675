"""Exports in the styles of common ERP systems. The data are invented, and expected values are arithmetic."""

import pytest

from cellwright.scenarios.schema.plant import Plant
from tests.scenarios.files.plants import exported, load, loaded, refusal

# Each is part A: 2 minutes a unit after 15 of setup on Saw, then 6 after 30 on Mill.
ROUTINGS = {
    "SAP": "Material,Plant,Group Counter,Operation/Activity,Work Center,Control key,Operation short text,"
    "Base Quantity,Unit,Setup,Unit,Machine,Unit,Labor,Unit\n"
    "A,1000,1,0010,Saw,PP01,Cut,100,PC,15,MIN,200,MIN,50,MIN\n"
    "A,1000,1,0020,Mill,PP01,Face,10,PC,0.5,H,1,H,1,H\n",
    "SAP in German": "Materialnummer;Werk;Vorgang;Arbeitsplatz;Kurztext;Basismenge;Rüstzeit;Einheit;"
    "Maschinenzeit;Einheit\nA;1000;0010;Saw;Sägen;1.000;15,0;MIN;2.000,0;MIN\n"
    "A;1000;0020;Mill;Fräsen;1;0,5;STD;6,0;MIN\n",
    "REFA": "Artikel;AG;Maschine;tr [min];te [min/100 Stk]\nA;10;Saw;15;200\nA;20;Mill;30;600\n",
    "Epicor": "PartNum,RevisionNum,OprSeq,OpCode,ResourceGrpID,EstSetHours,ProdStandard,StdFormat,StdBasis,"
    "ProdCrewSize,EstProdHours,SubContract,QtyPer\nA,B,10,CUT,Saw,0.25,30,PH,E,1,3.3,False,1\n"
    "A,B,20,MIL,Mill,0.5,10,HP,C,1,10,False,1\n",
    "Epicor query": "PartOpr_PartNum,PartOpr_OprSeq,PartOpDtl_ResourceID,PartOpr_EstSetHours,"
    "PartOpr_ProdStandard,PartOpr_StdFormat\nA,10,Saw,0.25,2,MP\nA,20,Mill,0.5,0.1,HP\n",
    "JobBOSS": "Part_Number,Sequence,Work_Center,Est_Setup_Hrs,Run,Run_Method,Efficiency_Pct,Queue_Hrs,"
    "Est_Total_Hrs\nA,0,Saw,0.25,30,Parts/Hr,100,8,3.6\nA,1,Mill,0.5,6,Min/Part,100,8,10.5\n",
    "Business Central": "Routing No.,Operation No.,Type,Work Center No.,Description,Setup Time,"
    "Setup Time Unit of Meas. Code,Run Time,Run Time Unit of Meas. Code,Wait Time,Move Time,Lot Size,"
    "Concurrent Capacities,Scrap Factor %,Unit Cost per\n"
    "A,10,Work Center,Saw,Cut,15,MINUTES,2,MINUTES,0,0,1,1,0,1.2\n"
    "A,20,Work Center,Mill,Face,0.5,HOURS,0.1,HOURS,0,0,1,1,0,2\n",
    "Dynamics": "Item number,Oper. No.,Operation,Resource group,Setup time (h),Run time (h),Process quantity,"
    "Queue time before\nA,10,Cut,Saw,0.25,1,30,4\nA,20,Face,Mill,0.5,1,10,4\n",
    "NetSuite": "Item,Operation Sequence,Operation Name,Manufacturing Work Center,Manufacturing Cost "
    "Template,"
    "Setup Time (Min),Run Rate (Min/Unit)\nA,10,Cut,Saw,T1,15,2\nA,20,Face,Mill,T1,30,6\n",
    "Odoo": "Product,Operations/Sequence,Operations/Operation,Operations/Work Center,Setup Time,"
    "Operations/Manual Duration\nA,100,Cut,Saw,15,2\n,100,Face,Mill,30,6\n",
    "ERPNext": "item,operation,workstation,setup_mins,time_in_mins,hour_rate,operating_cost,batch_size,"
    "fixed_time\nA,Cut,Saw,15,2,40,1.3,1,0\nA,Face,Mill,30,6,60,6,1,0\n",
    "per 100": "Part,Op,WC,Setup (hrs),Run Hrs/100\nA,10,Saw,0.25,3.33333333\nA,20,Mill,0.5,10\n",
    "per thousand": "Part,Op,WC,Setup,Run (min per 1000 pcs)\nA,10,Saw,15,2000\nA,20,Mill,30,6000\n",
    "a bare rate": "Part,Op,WC,Setup,Pcs/Hr\nA,10,Saw,15,30\nA,20,Mill,30,10\n",
    "a rate in words": "Part,Op,WC,Setup,Parts per hour\nA,10,Saw,15,30\nA,20,Mill,30,10\n",
    "seconds": "Part,Op,WC,SetupMinutes,CycleTimeSec\nA,10,Saw,15,120\nA,20,Mill,30,360\n",
    "minutes and seconds": "Part,Op,WC,Setup,Cycle (mm:ss)\nA,10,Saw,15,2:00\nA,20,Mill,30,06:00\n",
    "a rate in the cell": "Part,Op,WC,Setup,Run\nA,10,Saw,15,30 pcs/h\nA,20,Mill,30,10 h/100\n",
    "one unit for both": "Part,Op,WC,Setup,Run,Time Unit\nA,10,Saw,15,2,min\nA,20,Mill,0.5,0.1,h\n",
    "a basis column": "Part,Op,WC,Setup,Run,Per\nA,10,Saw,15,200,100\nA,20,Mill,30,6,1\n",
    "a merged unit above": ",,,Hours,\nPart,Op,WC,Setup,Run\nA,10,Saw,0.25,0.0333333333\nA,20,Mill,0.5,0.1\n",
    "names above units": "Part,Op,WC,Setup,Run\n,,,hrs,pcs/hr\nA,10,Saw,0.25,30\nA,20,Mill,0.5,10\n",
    "stacked headings": "Part,Op,Work,Setup,Run\nNumber,No,Center,Hours,Time\nA,10,Saw,0.25,2\n"
    "A,20,Mill,0.5,6\n",
    "a unit in the title": "Routings (all times in seconds)\nPart,Op,WC,Setup,Run\nA,10,Saw,900,120\n"
    "A,20,Mill,1800,360\n",
    "a week in the title": "Routings,,,Week,Date\nPart,Op,WC,Setup,Run\nA,10,Saw,15,2\nA,20,Mill,30,6\n",
    "a teardown": "Part,Op,WC,Setup,Teardown,Run\nA,10,Saw,10,5,2\nA,20,Mill,30,,6\n",
    "work by hand": "Part,Op,WC,Setup,Machine Hrs,Labor Hrs\nA,10,Saw,15,0,0.0333333333\n"
    "A,20,Mill,30,0.1,0.2\n",
    "a deleted step": "Part,Op,WC,Setup,Run,Active\nA,5,Old,1,1,N\n,10,Saw,15,2,Y\n,20,Mill,30,6,Y\n",
    "pages": "Acme,,,,Page 1 of 2\nPrinted 04.01.2027 10:15\nPart,Op,WC,Setup,Run\n----,--,--,-----,---\n"
    "A,10,Saw,15,2\nAcme,,,,Page 2 of 2\nPrinted 04.01.2027 10:16\nPart,Op,WC,Setup,Run\n"
    "----,--,--,-----,---\n"
    "A,20,Mill,30,6\n*** End of report ***\n",
    "subtotals": "Part,Op,WC,Setup,Run\nA,10,Saw,15,2\nA,20,Mill,30,6\nA Total,,,45,8\n,,,45,8\n",
    "a route in a cell": 'Part,Route,Setup,Run\nA,Saw > Mill,15; 30,"2,6"\n',
    "harmless columns": "Part,Op,WC,Setup,Run,Description,Drawing No,Rev,UOM,Labor Rate,Setup Cost,Crew Size,"
    "Last Run,Weight (kg),Tool Cost,Valid From,Program No,Status,Actual Hrs,Updated By,Cost per hour\n"
    "A,10,Saw,15,2,Cut,4711,C,EA,38.5,12,2,2026-11-02,1.2,3,2025-01-01,1001,Released,3.1,jd,50\n"
    "A,20,Mill,30,6,Face,4711,C,EA,42,25,1,2026-11-03,1.1,4,2026-01-01,1002,Released,9.7,jd,60\n",
}


@pytest.mark.parametrize("content", ROUTINGS.values(), ids=ROUTINGS)
def test_routings(tmp_path, content):
    (route,) = Plant(load(exported(tmp_path, routings=content))).routes("A", 1)
    assert [step.machine for step in route.steps] == ["Saw", "Mill"]
    assert [t for step in route.steps for t in (step.time, step.setup)] == pytest.approx([2, 15, 6, 30])


# Each leaves 40 of A open for 8 January and 30 for the 19th, beside lines that no longer count.
ORDER_BOOKS = {
    "SAP": "Order,Material,Order Type,Order quantity (GMEIN),Delivered quantity (GMEIN),Unit of measure,"
    "Basic finish date,System Status\n1001,A,PP01,100,60,PC,08.01.2027,REL PCNF PDLV PRC\n"
    "1002,A,PP01,30,0,PC,19.01.2027,CRTD MANC\n0990,A,PP01,50,45,PC,01.06.2025,REL CNF TECO\n",
    "SAP in German": "Auftrag;Material;Auftragsmenge;Gelieferte Menge;Eckendtermin;Systemstatus\n"
    "1001;A;1.040,000;1.000,000;08.01.2027;FREI TGLF\n1002;A;30,000;0,000;19.01.2027;EROF\n"
    "990;A;50,000;0,000;01.06.2025;FREI TABG\n",
    "Epicor": "OrderNum,OrderLine,PartNum,OurReqQty,NeedByDate,ReqDate,OpenRelease,UnitPrice\n"
    "1,1,A,40,1/12/2027 12:00:00 AM,1/8/2027 12:00:00 AM,True,9.5\n"
    "2,1,A,30,1/22/2027 12:00:00 AM,1/19/2027 12:00:00 AM,True,9.5\n3,1,A,9,1/5/2027,1/4/2027,False,9\n",
    "JobBOSS": "Job,Part_Number,Customer,Order_Quantity,Shipped_Quantity,Order_Date,Promised_Date,Status\n"
    "J1,A,X,100,60,12/01/26,01/08/27,Active\nJ2,A,Y,30,0,12/02/26,01/19/27,Active\n"
    "J0,A,Y,5,0,11/02/26,12/19/26,Canceled\n",
    "Business Central": "Document No.,Item No.,Quantity,Outstanding Quantity,Quantity Shipped,"
    "Unit of Measure Code,Shipment Date,Line Amount\nS1,A,100,40,60,PCS,2027-01-08T00:00:00Z,900\n"
    "S2,A,30,30,0,PCS,2027-01-19T00:00:00Z,270\nS0,A,10,0,10,PCS,2025-01-19T00:00:00Z,90\n",
    "NetSuite": "Date,Document Number,Item,Quantity,Quantity Fulfilled/Received,Quantity Billed,Ship "
    "Date,Status,"
    "State\n12/1/2026,SO1,A,100,60,60,1/8/2027,Partially Fulfilled,CO\n"
    "12/2/2026,SO2,A,30,0,0,1/19/2027,Pending Fulfillment,TX\n12/2/2026,SO3,A,7,0,0,1/19/2027,Closed,OK\n",
    "Odoo": "Order Reference,Delivery Date,Status,Order Lines/Product,Order Lines/Quantity\n"
    "S1,2027-01-08 00:00:00,Sales Order,A,40\nS0,2027-01-11 00:00:00,Cancelled,A,5\n,,,A,6\n"
    "S2,2027-01-19 00:00:00,Sales Order,A,30\n",
    "ERPNext": "ID,Status,Item To Manufacture,Qty To Manufacture,Manufactured Qty,Expected Delivery Date\n"
    "WO-1,In Process,A,100,60,08-01-2027\nWO-2,Not Started,A,30,0,19-01-2027\n"
    "WO-0,Stopped,A,9,1,02-01-2027\n",
    "a promise, else the request": "SO,Item,Open Qty,Requested Date,Promise Date,Days Late,Past Due\n"
    "1,A,40,4-Jan-27,8-Jan-27,0,N\n2,A,30,19-Jan-27,,0,N\n",
    "serials": "Order,Part,Qty,Due Date\n1,A,40,46395\n2,A,30,46406\n",
    "digits only": "Order,Part,Qty,Due\n1,A,40,20270108\n2,A,30,20270119\n",
    "a total with no label": "Order,Part,Due,Qty,Value\n1,A,8 Jan 2027,40,400\n2,A,19 Jan 2027,30,300\n"
    ",,,70,700\n",
    "grouped headings": ",,,Quantity,\nOrder,Part,Due,Ordered,Open\n1,A,2027-01-08,90,40\n"
    "2,A,2027-01-19,30,30\n",
}


@pytest.mark.parametrize("content", ORDER_BOOKS.values(), ids=ORDER_BOOKS)
def test_order_books(tmp_path, content):
    scenario = load(exported(tmp_path, demand=content))
    assert [(row.quantity, row.due) for row in scenario.demand] == [(40, "2027-01-08"), (30, "2027-01-19")]
    assert all(row.order for row in scenario.demand)
    assert scenario.settings.start == "2027-01-04"


WEEKS = "Part,Week,Qty\nA,2027-W01,5\nA,2027-W02,5\n"
DATED = "Order,Part,Due,Qty\n1,A,2027-01-05,5\n2,A,2027-01-14,5\n"
MONTHS = "Part,Jan 2027,Feb 2027\nA,5,5\n"


@pytest.mark.parametrize(
    ("machines", "demand", "hours"),
    [
        ("machine,Capacity (h/day)\nSaw,16", WEEKS, 80),
        ("machine,Hours per day,Days per week\nSaw,16,6", WEEKS, 96),
        ("machine,hours_per_week\nSaw,38", DATED, 38),
        ("machine,Available Hrs/Month\nSaw,160", MONTHS, 160),
        ("machine,Available Hrs/Month\nSaw,160", DATED, 160 * 12 * 7 / 365.25),
        ("machine,Capacity (h/week)\nSaw,40", MONTHS, 40 * 365.25 / 12 / 7),
        ("machine,Capacity (shifts)\nSaw,2", WEEKS, 80),
        ("machine,Shifts per week\nSaw,12", WEEKS, 96),
        ("machine,Shifts,Hours per shift\nSaw,2,7.5", DATED, 75),
        ("machine,Shifts,Hours per shift\nSaw,2,7.5", "Part,Qty\nA,5\n", 75),
        ("Work Center,Shifts/Day,Hrs/Shift,Days/Week\nSaw,2,8,7", DATED, 112),
        ("Work Center,No. of Shifts,Shift Length (min)\nSaw,3,450", WEEKS, 112.5),
        ("Arbeitsplatz;Anzahl Schichten;Stunden pro Schicht\nSaw;2;7,5", WEEKS, 75),
        ("Work Center,Capacity,Shift,Load %,Status\nSaw,2400,Day,85,Running", WEEKS, 40),
        ("Work Center,Capacity,Capacity UOM\nSaw,8,h/day", WEEKS, 40),
        (
            "Work Center,Description,Capacity (h),Cost per hour,Year,OEE Target\nSaw,Band,40,55,2009,85",
            WEEKS,
            40,
        ),
    ],
)
def test_working_hours(tmp_path, machines, demand, hours):
    plant = Plant(load(exported(tmp_path, machines=machines, demand=demand)))
    assert plant.capacity("Saw", 1) == pytest.approx(60 * hours)


def test_a_six_day_week_works_on_saturday(tmp_path):
    machines = "machine,Shifts,Days per week\nSaw,1,6"
    calendar = Plant(load(exported(tmp_path, machines=machines, demand=DATED))).calendar("Saw")
    assert [calendar.open_time(1440 * day, 1440 * (day + 1)) for day in range(7)] == [480] * 6 + [0]


def test_costs_and_shares(tmp_path):
    scenario = load(
        exported(
            tmp_path,
            demand=WEEKS,
            routings="Part,WC,Run,Scrap %,Move Time (h)\nA,Saw,2,2.5,1\n",
            parts="Item,Holding cost ($/unit/year)\nA,36.525\n",
            machines="WC,Efficiency,Overtime (h/week),Overtime rate ($/h),Capacity\nSaw,85,5,90,2400\n",
        )
    )
    (step,), (part,), (saw,) = scenario.routings, scenario.parts, scenario.machines
    assert (step.scrap, step.wait, part.holding_cost) == pytest.approx((0.025, 60, 0.7))
    assert (saw.efficiency, saw.overtime, saw.overtime_cost) == (0.85, 300, 1.5)


@pytest.mark.parametrize(
    "content",
    [
        "Part,WC,Run (min/lot),Yield\nA,Saw,40,98%\n",
        "Part,WC,Run,Run Basis,Yield %\nA,Saw,40,Lot,98\n",
        "Part,WC,Run,Time Type,Yield\nA,Saw,40,Fixed,98\n",
        "Part,WC,Operation Time,Fixed Time,Yield\nA,Saw,40,1,0.98\n",
    ],
)
def test_a_time_for_a_lot(tmp_path, content):
    (step,) = load(exported(tmp_path, routings=content)).routings
    assert (step.time, step.lot_time, step.scrap) == (0, 40, 0.02)


@pytest.mark.parametrize(
    ("content", "routes"),
    [
        ("Part,Op,Alt,WC,Run\nA,10,,S,1\nA,20,,M,1\nA,20,1,N,1\nA,30,,D,1\n", ["S M/N D"]),
        ("Part,Op,Alternate,WC,Run\nA,10,N,S,1\nA,10,Y,T,1\nA,20,N,M,1\n", ["S/T M"]),
        ("Part,Op,Alt,WC,Run\nA,10,1,S,1\nA,20,1,M,1\nA,10,2,T,1\nA,20,2,N,1\n", ["S M", "T N"]),
        ('Part,Op,WC,Alt Work Center,Run\nA,10,S,,1\nA,20,M,"N, O",1\n', ["S M/N/O"]),
        ("Part,WC,Run\nA,S,1\nA,M or N,1\n", ["S M/N"]),
        ('Part,Routing,Times\nA,"1,4,8","2,3,4"\nA,"1,9","2,5"\n', ["1 4 8", "1 9"]),
        ('Part,WC,Run\nA,"Lathe, big","1,5"\n', ["Lathe, big"]),
    ],
)
def test_alternatives_and_routes(tmp_path, content, routes):
    found = Plant(load(exported(tmp_path, routings=content))).routes("A", 1)
    assert [" ".join("/".join(o.machine for o in step.options) for step in r.steps) for r in found] == routes


@pytest.mark.parametrize(
    "content",
    [
        "Operator,Saw,Mill\nAnn,x,\nBo,X,✓\n",
        ",Saw,Mill\nAnn,3,0\nBo,1,2\n",
        "Employee,Role,Saw,Mill,Total\nAnn,Setter,Y,N,1\nBo,Operator,Y,Y,2\n",
        "Machine,Ann,Bo\nSaw,x,x\nMill,-,x\n",
    ],
)
def test_a_skills_matrix(tmp_path, content):
    scenario = load(exported(tmp_path, routings="part,machine,time\nA,Saw,1\nA,Mill,1\n", skills=content))
    assert {(row.worker, row.machine) for row in scenario.skills} == {
        ("Ann", "Saw"),
        ("Bo", "Saw"),
        ("Bo", "Mill"),
    }


def test_a_bill_of_materials_and_a_changeover_chart(tmp_path):
    scenario = load(
        exported(
            tmp_path,
            routings="part,machine,time\nA,Saw,1\nB,Saw,1\n",
            BOM="Parent Item,Item,Qty Per Parent,UOM\nA,B,2,EA\n,Bolt,8,EA\n",
            changeovers="From \\ To,A,B\nA,-,30\nB,45,-\n",
        )
    )
    assert [(row.part, row.component, row.quantity) for row in scenario.components] == [
        ("A", "B", 2),
        ("A", "Bolt", 8),
    ]
    assert {(row.origin, row.to, row.time) for row in scenario.changeovers} == {
        ("A", "B", 30),
        ("B", "A", 45),
    }


def test_a_year_beside_the_week(tmp_path):
    scenario = load(exported(tmp_path, demand="Part,Year,Week,Qty\nA,2027,3,5\nA,2028,3,6\n"))
    assert [row.period for row in scenario.demand] == [1, 53]


@pytest.mark.parametrize("heading", ["Past Due", "Backlog"])
def test_what_is_past_due_is_not_lost(tmp_path, heading):
    scenario, said = loaded(exported(tmp_path, demand=f"Part,{heading},Wk 10,Wk 11\nA,7,5,6\n"))
    assert [Plant(scenario).demand("A", period) for period in (1, 2)] == [12, 6]
    assert any("past due" in line for line in said)


STOPS = {
    "'Cavities'": ("routings", "Part,WC,Cycle Time,Cavities\nA,Saw,1,4\n", "base_quantity=Cavities"),
    "'Lot Size'": ("routings", "Part,WC,Run,Lot Size\nA,Saw,1,50\n", "ignore=Lot Size"),
    "'Lot Qty'": ("routings", "Part,WC,Run,Lot Qty\nA,Saw,200,100\n", "base_quantity=Lot Qty"),
    "could both be the time": ("routings", "Part,WC,Run,Pcs/Hr\nA,Saw,0,30\n", "time=Pcs/Hr"),
    "only 9 were ordered": ("demand", "Part,Qty,Balance\nA,9,112.50\n", "ignore=Balance"),
    "number of a release": ("demand", "Part,Qty,Release\nA,9,1\nA,9,2\n", "ignore=Release"),
    "'Inspection Hrs'": ("routings", "Part,WC,Run,Inspection Hrs\nA,Saw,1,2\n", "ignore=Inspection Hrs"),
    "'setpu'": ("routings", "part,machine,time,setpu\nA,Saw,1,2\n", "setup=setpu"),
    "'Rev'": ("routings", "Part,Rev,Op,WC,Run\nA,1,10,Saw,1\nA,2,10,Mill,2\n", "route=Rev"),
    "'Alt'": (
        "routings",
        "Part,Op,Alt,WC,Run\nA,1,0,S,1\nA,2,0,M,1\nA,3,0,D,1\nA,1,1,T,1\nA,2,1,N,1\n",
        "alternative_step=Alt",
    ),
    "units per hour or a time": ("routings", "Part,WC,Run Rate\nA,Saw,30\n", "time (pcs/h)=Run Rate"),
    "'FORTNIGHT' is not a unit": ("routings", "Part,WC,Run,Run UOM\nA,Saw,1,FORTNIGHT\n", "ignore=Run UOM"),
    "required column": ("routings", "Part,WC,Zeitbedarf\nA,Saw,1\n", "time=Zeitbedarf"),
    "'On Hold'": ("demand", "Part,Qty,Status\nA,1,Open\nA,2,On Hold\n", "closed=On Hold"),
    "'Invoiced Qty'": ("demand", "Part,Qty,Invoiced Qty\nA,9,4\n", "delivered=Invoiced Qty"),
    "'Dock Date'": ("demand", "Part,Qty,Dock Date\nA,9,2027-01-08\n", "due=Dock Date"),
    "'UOM'": ("demand", "Part,Qty,UOM\nA,9,BOX\n", "ignore=UOM"),
    "'Later'": ("demand", "Part,Wk 1,Wk 2,Later\nA,1,2,30\n", "ignore=Later"),
    "could both be the due": (
        "demand",
        "Part,Qty,Due Date,Promise Date\nA,9,2027-01-08,2027-01-12\n",
        "due=Promise Date",
    ),
    "3 April or 4 March": ("demand", "Order,Part,Qty,Due\n1,A,9,03/04/2027\n2,A,9,03/04/2027\n", "dates=dmy"),
    "'OEE'": ("machines", "Machine,OEE\nSaw,0.7\n", "efficiency=OEE"),
    "'Capacity (pcs/day)'": (
        "machines",
        "Machine,Capacity (pcs/day)\nSaw,700\n",
        "ignore=Capacity (pcs/day)",
    ),
    "how many days a period has": ("machines", "Machine,Hours/Day\nSaw,8\n", "capacity (h)=Hours/Day"),
    "per shift, per day": ("machines", "Machine,Shifts,Hours\nSaw,2,8\n", "capacity (h/shift)=Hours"),
    "number of machines": ("machines", "Work Center,Capacity\nSaw,2\n", "count=Capacity"),
    "could be days": ("parts", "Item,Lead Time\nA,10\n", "lead_time (days)=Lead Time"),
    "'Lunch'": ("shifts", "Days,Start,End,Lunch\nMon-Fri,8:00,16:30,0:30\n", "ignore=Lunch"),
}


@pytest.mark.parametrize(("message", "case"), STOPS.items(), ids=STOPS)
def test_what_may_change_the_answer_stops_until_it_is_mapped(tmp_path, message, case):
    table, content, mapping = case
    error = str(refusal(exported(tmp_path, **{table: content})))
    assert message in error
    assert "--map" in error or "--set" in error
    meaning, heading = mapping.split("=")
    assert load(tmp_path, {f"map.{meaning}": heading}).routings


@pytest.mark.parametrize("quantities", [("1.500", "30"), ("1.500", "2.250")])
def test_a_point_before_three_digits_is_not_guessed(tmp_path, quantities):
    demand = "part,period,quantity\nA,1,{}\nA,2,{}\n".format(*quantities)
    assert "could be 1.500 or 1500" in str(refusal(exported(tmp_path, demand=demand)))
