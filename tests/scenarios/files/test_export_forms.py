"""Other headings and layouts of exports. The data are invented, and expected values are arithmetic."""

import pytest

from tests.scenarios.files.plants import exported, load, loaded, refusal, workbook

STEP = "Part,Op,Work Center,"
ORDER = "Order,Part,Due,Qty,"
WEEKLY = "time_unit: hours\nperiod_length: 1 week"


def read(folder, table, text, fields, settings="time_unit: minutes", mapping=None):
    """`text` has | between its rows."""
    scenario = load(exported(folder, settings, **{table: text.replace("|", "\n")}), mapping)
    return [getattr(row, field) for row in getattr(scenario, table) for field in fields.split()]


@pytest.mark.parametrize(
    "text",
    [
        STEP + "Run (1/100 h)|A,10,Saw,5",
        STEP + "Run (centiminutes)|A,10,Saw,300",
        STEP + "Run Hrs (100 pcs)|A,10,Saw,5",
        STEP + "Run time for 100 pcs|A,10,Saw,300",
        "PART,OPNO,WORKCENTER,RUNHRS|A,10,Saw,0.05",
        "PART,WC,PCSPERHR|A,Saw,20",
        STEP + "Run,Run UoM|A,10,Saw,180,Second(s)",
        f",,,Per 100|{STEP}Run Hrs|A,10,Saw,5",
        STEP + "Run (std)|A,10,Saw,3",
        STEP + "Run Times (s)|A,10,Saw,180",
        STEP + "Run,Run Unit|A,10,Saw,0.05,HUR",
        STEP + "Run|A,10,Saw,PT3M",
        STEP + "Run|A,10,Saw,0 days 00:03:00",
        STEP + "Run,Efficiency %|A,10,Saw,2.4,80",
        STEP + "Run,Handling Time (s)|A,10,Saw,2,60",
        STEP + "Run,Feed Rate (mm/min)|A,10,Saw,3,200",
        f",,,Time (hours),|{STEP}Setup,Run|A,10,Saw,1,0.05",
        f",,,Hours,|,,,per lot,per piece|{STEP}Setup,Run|A,10,Saw,1,0.05",
        f"Standard hours per 100 pieces|{STEP}Run|A,10,Saw,5",
        f"Setup in hours; run times in seconds|{STEP}Setup,Run|A,10,Saw,1,180",
        f"Routing times,,,Page 1/10|{STEP}Run|A,10,Saw,3|Routing times (continued)",
        STEP + "Run|A,10,Saw,0.05|Note: run times are in hours",
        "MATNR,VORNR,ARBPL,BMSCH,VGE01,VGW01,VGE02,VGW02|A,0010,Saw,100,MIN,15,H,5",
        "item,resource,duration,duration_per|A,Saw,00:15:00,00:03:00",
    ],
)
def test_three_minutes_a_unit(tmp_path, text):
    assert read(tmp_path, "routings", text, "time") == pytest.approx([3])


@pytest.mark.parametrize(
    "text",
    [
        "Bill of Material,Work Center,Manual Duration|A,Saw,30",
        "Item,Workstation,Operation Time,Batch Size,Hour Rate|A,Saw,150,5,40",
    ],
)
def test_odoo_and_erpnext_keep_minutes(tmp_path, text):
    assert read(tmp_path, "routings", text, "time", WEEKLY) == [0.5]


@pytest.mark.parametrize(
    "text",
    [
        STEP + "Run,Alternate Op|A,10,S,2,|A,20,M,6,|A,21,N,7,Y",
        STEP + "Run,Op Type|A,10,S,2,Primary|A,20,M,6,Primary|A,25,N,7,Alternate",
        STEP + "Run,Alternate For|A,10,S,2,|A,20,M,6,|A,90,N,7,20",
        STEP + "Run,Alt Machine,Alt Run Time|A,10,S,2,,|A,20,M,6,N,7",
        STEP + "Run|A,OP10,S,2|A,OP20,M,6|A,Op 20,N,7",
    ],
)
def test_an_alternative_for_the_second_step(tmp_path, text):
    assert read(tmp_path, "routings", text, "step machine time") == [10, "S", 2, 20, "M", 6, 20, "N", 7]


@pytest.mark.parametrize(
    "text",
    [
        'Part,Route|A,"S(2), M(6)"',
        "Part,Process Flow,Processing Times|A,S M,2 6",
        "Part,Machine 1,Time 1,Machine 2,Time 2,Machine 3,Time 3|A,S,2,M,6,,",
        "Part,Op 1 Machine,Op 1 Time (s),Op 2 Machine,Op 2 Time (s)|A,S,120,M,360",
        STEP + "Run|A,10,S,2|A,20,M,6|A,,,8",
    ],
)
def test_two_steps(tmp_path, text):
    assert read(tmp_path, "routings", text, "machine time") == ["S", 2, "M", 6]


@pytest.mark.parametrize(
    "text",
    [
        ORDER + "Bal Due|1,A,2027-01-08,100,40",
        ORDER + "Left to Ship|1,A,2027-01-08,100,40",
        ORDER + "Dispatched,Cancelled Qty|1,A,2027-01-08,100,50,10",
        "Sales Document,Item,Material,Order Quantity|1,10,A,40",
        ORDER + "Fulfillment Status|1,A,2027-01-08,9,Shipped|2,A,2027-01-08,40,Open",
        ORDER + "Cancel Flag|1,A,2027-01-08,9,Y|2,A,2027-01-08,40,N",
        "Part,Qty (k pcs)|A,0.04",
        "Part,Week,Qty|A,1,15|A,2,25|A,,40",
        "Order,Part,Due,Qty|1,A,2027-01-08,15|2,A,2027-01-11,25|2 orders,,,40",
    ],
)
def test_forty_to_make(tmp_path, text):
    assert sum(read(tmp_path, "demand", text, "quantity")) == 40


@pytest.mark.parametrize(
    ("table", "text", "mapping", "field", "expected"),
    [
        (
            "demand",
            ORDER + "Shipped|1,A,2027-01-08,9,1|2,A,2027-01-08,7,0",
            "status=Shipped",
            "quantity",
            [7],
        ),
        ("demand", ORDER + "Open|1,A,2027-01-08,9,0|2,A,2027-01-08,7,1", "status=Open", "quantity", [7]),
        ("demand", ORDER + "Shp|1,A,2027-01-08,9,2", "demand.delivered=Shp", "quantity", [7]),
        (
            "demand",
            ORDER + "Actual Ship Date|1,A,2027-01-08,9,2027-01-04|2,A,2027-01-08,7,",
            "demand.status=Actual Ship Date",
            "quantity",
            [7],
        ),
        ("demand", ORDER + "REMQTY|1,A,2027-01-08,9,7", "open_quantity=REMQTY", "quantity", [7]),
        ("demand", ORDER + "Total Shipped|1,A,2027-01-08,9,2", "delivered=Total Shipped", "quantity", [7]),
        ("demand", ORDER + "Note|1,A,2027-01-08,9,Void|2,A,2027-01-08,7,", "status=Note", "quantity", [7]),
        ("routings", STEP + "Run,Pieces|A,10,S,200,100", "base_quantity=Pieces", "time", [2]),
        ("routings", "Part,Alt,WC,Run|A,0,S,2|A,0,M,6|A,1,N,7", "alternative_step=Alt", "step", [1, 2, 2]),
        ("routings", STEP + "Alt,Run|A,10,S,1,2|A,20,M,1,6|A,10,N,2,7", "route=Alt", "route", list("112")),
        ("demand", "Part,Annual Demand|A,5200", "quantity (pcs)=Annual Demand", "quantity", [5200]),
        (
            "routings",
            STEP + "Run,Alt|A,10,S,2,0|A,20,M,6,0|A,25,N,7,1|A,30,D,3,0",
            "alternative_step=Alt",
            "step",
            [10, 20, 20, 30],
        ),
        ("routings", STEP + "Run,Load (h/pc)|A,10,S,2,1", "routings.handling_time=Load (h/pc)", "time", [3]),
        ("routings", STEP + "Run (h x100)|A,10,S,5", "time (h per 100)=Run (h x100)", "time", [0.05]),
        ("machines", "Machine,Total Hours|Saw,40", "machines.capacity=Total Hours", "capacity", [40]),
        ("machines", "Machine,Shifts,Break (min)|Saw,2,30", "ignore=Break (min)", "capacity", [80]),
        ("parts", "Part,Holding Cost %,Worth|A,20,365.25", "unit_cost=Worth", "holding_cost", [1.4]),
    ],
)
def test_a_stop_has_a_way_on(tmp_path, table, text, mapping, field, expected):
    meaning, heading = mapping.split("=")
    assert "--map" in str(refusal(exported(tmp_path, WEEKLY, **{table: text.replace("|", "\n")})))
    found = read(tmp_path, table, text, field, WEEKLY, {f"map.{meaning}": heading})
    assert found == (expected if field == "route" else pytest.approx(expected))


@pytest.mark.parametrize(
    "text",
    [
        "Part,Unit Cost,Holding Cost (% per year)|A,365.25,20",
        "Part,Std Cost ($),Carrying Rate|A,365.25,0.2",
        "Part,Unit Cost,Annual holding cost|A,365.25,20%",
        "Part,Unit Cost,Holding cost (%/week)|A,70,2",
        "Part,Unit Cost,Std Cost,Holding cost|A,70,80,1.4",
    ],
)
def test_a_holding_cost_in_percent(tmp_path, text):
    assert read(tmp_path, "parts", text, "holding_cost", WEEKLY) == pytest.approx([1.4])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Machine,Capacity|Saw,2 shifts|Mill,38", [80, "cnc", 38, "cnc"]),
        ("Machine,Capacity,Unit|Saw,2,shifts", [80, "cnc"]),
        ("Machine,Capacity,Per|Saw,8,Day|Mill,38,Week", [40, "cnc", 38, "cnc"]),
        (",per day|Machine,Hours|Saw,8", [40, "cnc"]),
        ("Machine,Capacity (days/week)|Saw,4", [32, "cnc"]),
        ("Machine,Type,Capacity|Saw,Band saw,40|Plater,Subcontract,", [40, "cnc", None, "outside"]),
        ("Machine,Type,Max Load|Saw,Furnace,50", [None, "oven"]),
    ],
)
def test_machines(tmp_path, text, expected):
    assert read(tmp_path, "machines", text, "capacity kind", WEEKLY) == expected


@pytest.mark.parametrize(
    "skills",
    [
        'Operator,Machines\nAnn,Saw\nBo,"Saw, Mill"\n',
        "Operator,Machine,Qualified\nAnn,Saw,Y\nAnn,Mill,N\nBo,Saw,Y\nBo,Mill,Y\n",
        "Operator,Machine,Level\nAnn,Saw,2\nAnn,Mill,0\nBo,Saw,1\nBo,Mill,3\n",
    ],
)
def test_a_list_of_skills(tmp_path, skills):
    routings = "part,machine,time\nA,Saw,1\nA,Mill,1\n"
    scenario = load(exported(tmp_path, routings=routings, skills=skills, workers="worker\nAnn\nBo\n"))
    assert [f"{row.worker} {row.machine}" for row in scenario.skills] == ["Ann Saw", "Bo Saw", "Bo Mill"]


def test_a_sheet_called_orders_does_not_make_a_scenario(tmp_path):
    sheets = {"Orders": [["Buyer", "Amount"], ["x", 3]], "Parameters": [["k", 1], ["l", 2]]}
    (fault,) = refusal(workbook(tmp_path / "budget.xlsx", sheets)).faults
    assert "not a scenario" in fault.problem


def test_sheets_of_other_names_take_one_warning(tmp_path):
    sheets = {"Operations": [["Part", "WC", "Run"], ["A", "S", 1]], "Orders": [["Part", "Qty"], ["A", 1]]}
    _, said = loaded(workbook(tmp_path / "shop.xlsx", sheets), {"period_length": 9})
    assert "Read the sheets 'Operations' as routings, 'Orders' as demand." in said
