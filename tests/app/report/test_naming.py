from hypothesis import given
from hypothesis import strategies as st

from cellwright.report.naming import in_order, labels


def test_a_long_name_keeps_what_tells_it_from_the_others():
    names = [f"Horizontal machining centre {number} (north bay)" for number in (7, 12)]
    assert labels([*names, "Saw"], 16) == ["Horizontal…7…", "Horizontal…12…", "Saw"]


def test_a_long_id_keeps_both_its_ends():
    assert labels(["PN-000000000000-A", "PN-000000000000-B"], 9) == ["PN-0…00-A", "PN-0…00-B"]


@given(st.lists(st.text("ab1 ", min_size=1, max_size=30).filter(str.strip)))
def test_labels_are_short_and_never_collide(names):
    found = labels(names, 8)
    assert len(set(found)) == len(names)
    assert all(len(label.partition(" (")[0]) <= 8 for label in found)


def test_numbers_in_names_sort_by_size():
    assert in_order(["M10", "M2", "C1"]) == ["C1", "M2", "M10"]
