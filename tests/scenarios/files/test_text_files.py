"""A file as people save it gives the same result as a clean one, or a message that names the cause."""

import pytest

from tests.scenarios.files.plants import DEMAND, ROUTINGS, folder, is_clean, load, loaded, refusal

SAME_ROUTINGS = {
    "byte-order mark": ROUTINGS.encode("utf-8-sig"),
    "UTF-16 with tabs": ROUTINGS.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": ROUTINGS.encode("utf-16-be"),
    "UTF-32": ROUTINGS.encode("utf-32"),
    "Windows line ends": ROUTINGS.replace("\n", "\r\n"),
    "old Mac line ends": ROUTINGS.replace("\n", "\r"),
    "semicolons and decimal commas": ROUTINGS.replace(",", ";").replace(".", ","),
    "bars": ROUTINGS.replace(",", " | "),
    "quoted decimal commas": 'part,machine,time\nP1,M1,"1,5"\nP1,M2,2\n"P2" , "M2" ,"0,25"\n',
    "separator line": "sep=;\n" + ROUTINGS.replace(",", ";"),
    "titles with commas": "Routings, plant 4, March\nBy: A, B\n\n"
    + ROUTINGS.replace(",", ";").replace(".", ","),
    "empty rows and columns": "\n,,,,\n,part,,machine,time\n,P1,,M1,1.5\n,,,,\n,P1,,M2,2\n,P2,,M2,.25\n",
    "ERP headings": ROUTINGS.replace("part,machine,time", " Part No. ,WORK CENTER,Run Time"),
    "other ERP headings": ROUTINGS.replace("part,machine,time", "Item,Resource ID,Cycle time (min)"),
    "blank means as above": ROUTINGS.replace("P1,M2", ",M2"),
    "a row of units": ROUTINGS.replace("time\n", "time\n,,[min]\n"),
    "the header on every page": ROUTINGS.replace("P2", "part,machine,time\nP2"),
    "a row of totals": ROUTINGS + "Total,,3.75\n",
    "a code fence": f"```csv\n{ROUTINGS}```\n",
    "named operations": "part,operation,machine,time\nP1,Saw,M1,1.5\nP1,Mill,M2,2\nP2,Mill,M2,0.25\n",
}


@pytest.mark.parametrize("content", SAME_ROUTINGS.values(), ids=SAME_ROUTINGS)
def test_routings_read_the_same(tmp_path, content):
    assert is_clean(load(folder(tmp_path, routings=content)))


@pytest.mark.parametrize(
    "written", ['"1,200"', "1 200", "1\xa0200", "1'200", '"1,200.00"', "1.2E+03", "1200 pcs"]
)
def test_thousands(tmp_path, written):
    assert is_clean(load(folder(tmp_path, demand=DEMAND.replace("1200", written))))


def test_a_sibling_file_shows_the_decimal_mark(tmp_path):
    demand = "part;quantity\nP1;1.234\n"
    german = ROUTINGS.replace(",", ";").replace(".", ",")
    assert load(folder(tmp_path, routings=german, demand=demand)).demand[0].quantity == 1234
    assert (
        load(folder(tmp_path, routings=ROUTINGS.replace(",", ";"), demand=demand)).demand[0].quantity == 1.234
    )


@pytest.mark.parametrize("number", ["1.234", "1,234"])
def test_a_number_with_two_readings_stops(tmp_path, number):
    message = str(refusal(folder(tmp_path, demand=f"part;quantity\nP1;{number}\nP2;30\n")))
    assert "demand, row 2, column quantity" in message
    assert "could be 1.234 or 1234" in message


def test_mixed_decimal_marks_decide_nothing(tmp_path):
    routings = 'part,machine,time\nP1,M1,"1,5"\nP2,M2,1.125\n'
    assert "could be 1.125 or 1125" in str(refusal(folder(tmp_path, routings=routings)))


@pytest.mark.parametrize(
    "routings", ["part,machine,time\nP1,M1,1,5\nP2,M2,2\n", "part,machine,time,setup\nP1,M1,1,5,\nP2,M2,2,\n"]
)
def test_an_unquoted_decimal_comma_stops(tmp_path, routings):
    assert "routings, row 2: the row has" in str(refusal(folder(tmp_path, routings=routings)))


def test_an_unclosed_quote_swallows_nothing(tmp_path):
    demand = 'part,quantity,note\nP1,1200,"rush\nP2,30,\n'
    assert "row 2 has a quotation mark" in str(refusal(folder(tmp_path, demand=demand)))


@pytest.mark.parametrize(
    ("page", "name"),
    [
        ("cp1252", "Gehäuse Ø12"),
        ("cp1250", "Łożysko"),
        ("cp1250", "Hřídel"),
        ("cp1254", "Dişli"),
        ("cp1251", "Токарный станок"),
        ("cp1253", "Τόρνος και φρέζα"),
        ("gbk", "数控车床"),
        ("cp932", "フライス盤"),
    ],
)
def test_a_code_page_is_told_by_its_words(tmp_path, page, name):
    scenario, said = loaded(folder(tmp_path, routings=ROUTINGS.replace("M1", name).encode(page)))
    assert scenario.routings[0].machine == name
    assert page in said[0]


def test_an_unclear_code_page_stops_unless_another_file_settles_it(tmp_path):
    routings = ROUTINGS.replace("M1", "선반").encode("cp949")
    assert "could read '선반' (cp949) or" in str(refusal(folder(tmp_path, routings=routings)))
    assert (
        load(folder(tmp_path, routings=routings, machines="machine\n선반\nM2\n")).routings[0].machine
        == "선반"
    )


def test_names_stay_as_typed(tmp_path):
    names = ["007", "7", "1.0", "1", "NO", "1e3", "null", "#4"]
    routings = "part,machine,time\n" + "".join(f"{name},M,1\n" for name in names)
    scenario = load(folder(tmp_path, routings=routings, demand="part,quantity\n007,1\n"))
    assert [row.part for row in scenario.routings] == names


def test_short_names_are_not_a_row_of_units(tmp_path):
    routings = "part,machine,time\nP1,M,1\nP2,H,1\n"
    scenario = load(folder(tmp_path, routings=routings, machines="machine,cell,cost\nM,D,-\nH,S,5\n"))
    assert [(row.machine, row.cost) for row in scenario.machines] == [("M", 0), ("H", 5)]


def test_extra_columns_are_named_once_with_a_suggestion(tmp_path):
    routings = "part,machine,time,Colour,setpu\nP1,M1,1.5,red,0\nP1,M2,2,red,\nP2,M2,0.25,blue,\n"
    scenario, said = loaded(folder(tmp_path, routings=routings))
    assert is_clean(scenario)
    assert said == ["routings: ignored the columns 'Colour', 'setpu' (did you mean 'setup'?)."]


@pytest.mark.parametrize(
    ("header", "cause"),
    [
        ("Item,Work Center,Resource,Run Time", "'Work Center' and 'Resource' could both be the machine"),
        ("part,machine,note,time (min per pallet)", "in a unit that cannot be converted"),
        ("part,machine,note,Run (pcs/shift)", "in a unit that cannot be converted"),
        ("part,machnie,note,time", "Did you mean 'machine' for 'machnie'?"),
    ],
)
def test_doubtful_headings_stop(tmp_path, header, cause):
    assert cause in str(refusal(folder(tmp_path, routings=f"{header}\nP1,A,B,1\nP2,A,C,1\n")))


def test_a_blank_route_is_the_one_above(tmp_path):
    routings = "part,route,machine,time\nP1,A,M1,1\n,,M2,1\n,B,M2,1\n,,M1,1\nP2,,M1,1\n"
    routes = [(row.part, row.route) for row in load(folder(tmp_path, routings=routings)).routings]
    assert routes == [("P1", "A"), ("P1", "A"), ("P1", "B"), ("P1", "B"), ("P2", "1")]


def test_file_names_are_loose_but_a_misspelt_table_stops(tmp_path):
    (tmp_path / " Routing .CSV").write_text(ROUTINGS)
    (tmp_path / "DEMAND.tsv").write_text(DEMAND.replace(",", "\t"))
    (tmp_path / "Settings.csv").write_text("Setting;Value\nPeriod Length;480\n")
    (tmp_path / "holidays.csv").write_text("day\n1\n")
    scenario, said = loaded(tmp_path)
    assert is_clean(scenario)
    assert "holidays.csv" in said[0]
    (tmp_path / "machnes.csv").write_text("machine\nM1\n")
    assert "Did you mean 'machines'?" in str(refusal(tmp_path))


def test_distances_as_a_chart(tmp_path):
    scenario = load(folder(tmp_path, distances=",A,B,C\nA,-,5,7\nB,,-,2\n"))
    assert [(d.origin, d.to, d.distance) for d in scenario.distances] == [
        ("A", "B", 5),
        ("A", "C", 7),
        ("B", "C", 2),
    ]


def test_a_single_column_has_no_separator(tmp_path):
    scenario = load(folder(tmp_path, workers='worker\nA;B\n"Lee, Ann"\n'))
    assert [row.worker for row in scenario.workers] == ["A;B", "Lee, Ann"]


def test_descriptive_erp_columns_change_nothing(tmp_path):
    routings = "Part No,Material,Date,machine,time\nP1,Steel,2026-01-05,M1,1\nP2,Brass,2025-03-09,M2,1\n"
    machines = "Work Center,Type,Department\nM1,Lathe,Shop\nM2,Mill,Shop\n"
    scenario = load(folder(tmp_path, routings=routings, machines=machines))
    assert [(row.part, row.period) for row in scenario.routings] == [("P1", None), ("P2", None)]
    assert [row.cell for row in scenario.machines] == [None, None]
