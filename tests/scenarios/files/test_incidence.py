import warnings

import pytest

from cellwright.scenarios.reading import read_incidence
from tests.scenarios.files.plants import load, plant, refusal, workbook

ONES = {(0, 0), (0, 2), (1, 1), (1, 2)}
NAMED, NUMBERED = (("A", "B"), ("p", "q", "r")), (("1", "2"), ("1", "2", "3"))
FORMS = {
    "labelled": ("machine,p,q,r\nA,1,0,1\nB,0,1,1\n", NAMED),
    "blank corner, crosses and a title": ("Plant 4\n;p;q;r\nA;x;;x\nB;;X;X\n", NAMED),
    "no corner": ("p,q,r\nA,1,0,1\nB,0,1,1\n", NAMED),
    "parts down": ("Part,A,B\np,1,0\nq,0,1\nr,1,1\n", NAMED),
    "with totals": (",p,q,r,Total\nA,1,0,1,2\nB,0,1,1,2\nTotal,1,1,2,4\n", NAMED),
    "numbers as labels": ("m/p,1,2,3\n1,1,0,1\n2,0,1,1\n", NUMBERED),
    "bare": ("1,0,1\n0,1,1\n", NUMBERED),
    "bare, with spaces": ("# note\n1 0 1\n0  1 1\n", NUMBERED),
    "machine labels only": ("A,1,0,1\nB,0,1,1\n", (("A", "B"), NUMBERED[1])),
    "part labels only": ("p,q,r\n1,0,1\n0,1,1\n", (NUMBERED[0], ("p", "q", "r"))),
    "list": ("# a comment\n\n2 3\n2 2 3\n1 1 3", NUMBERED),
    "routings without times": ("Item,Work Center\np,A\nq,B\nr,A\nr,B\n", NAMED),
}


@pytest.mark.parametrize(("text", "labels"), FORMS.values(), ids=FORMS)
def test_forms(tmp_path, text, labels):
    (tmp_path / "m.txt").write_text(text)
    matrix = read_incidence(tmp_path / "m.txt", {"design.void_weight": "0.2"})
    assert (matrix.machines, tuple(part for part, _ in matrix.routes)) == labels
    assert (matrix.ones, matrix.void_weight, matrix.name) == (ONES, 0.2, "m")


def test_a_sheet(tmp_path):
    rows = [[], [None, None, "p", "q", 7], [None, "A", 1, None, 1], [None, "B", 0, 1, 1]]
    matrix = read_incidence(workbook(tmp_path / "m.xlsx", {"Sheet1": rows}))
    assert (matrix.ones, matrix.routes[2]) == (ONES, ("7", "1"))


def test_a_part_with_no_operation_still_counts(tmp_path):
    (tmp_path / "m.txt").write_text("2 4\n1 1\n2 2\n")
    assert len(read_incidence(tmp_path / "m.txt").routes) == 4


def test_a_scenario_needs_no_demand():
    assert (
        read_incidence(plant(demand=[])).ones
        == read_incidence(load(plant())).ones
        == {(0, 0), (1, 0), (1, 1)}
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (",p,q,r\nA,1,0,1\nB,0,2,1\n", "row 3, column C: '2' is not 0 or 1"),
        ("1,0,1,1\n0,1,1,0\n7,1,0,0\n", "row 3, column A: '7' is not 0 or 1"),
        (",p,p\nA,1,0\n", "'p' is used 2 times"),
        ("0,0\n0,0\n", "no part visits any machine"),
        ("2 3\n1 1\n2 4\n", "row 3: '4' is not a part number from 1 to 3"),
        ("3 3\n1 1\n2 2\n", "2 of the 3 machines"),
        ("99999 99999\n1 1\n", "limit of 5,000,000 cells"),
        ("part,quantity\nP1,5\n", "no 0/1 matrix"),
    ],
)
def test_faults(tmp_path, text, cause):
    (tmp_path / "m.csv").write_text(text)
    message = str(refusal(tmp_path / "m.csv", read=read_incidence))
    assert cause in message


@pytest.mark.parametrize("heading", ["Route", "Machines", "Machine sequence", "Operations"])
def test_routes_in_one_cell(tmp_path, heading):
    (tmp_path / "a.csv").write_text(f'Part,{heading}\nP,"1,4,8,9"\nQ,"4,9"\nR,8\n')
    with warnings.catch_warnings(action="ignore"):
        matrix = read_incidence(tmp_path / "a.csv")
    visits = {(matrix.routes[route][0], matrix.machines[machine]) for machine, route in matrix.ones}
    assert visits == {*(("P", m) for m in "1489"), ("Q", "4"), ("Q", "9"), ("R", "8")}
