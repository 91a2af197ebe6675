import grimp
import pytest

from tests.architecture.circles import SmallCircles

PLAIN = "import ring.{}"
TYPING = "from typing import TYPE_CHECKING\nif TYPE_CHECKING:\n    import ring.{}"
LATE = "def late():\n    import ring.{}"


@pytest.mark.parametrize(
    ("imports", "form", "kept"),
    [
        ("ab bc ca", PLAIN, True),
        ("ab bc cd", PLAIN, True),
        ("ab bc cd da", PLAIN, False),
        ("ab bc cd da", TYPING, False),
        ("ab bc cd da", LATE, False),
        ("ab ba ac ca ad da", PLAIN, False),
    ],
)
def test_four_modules_that_reach_each_other_break_the_contract(tmp_path, monkeypatch, imports, form, kept):
    (tmp_path / "ring").mkdir()
    for name in ("__init__", *"abcd"):
        lines = [form.format(imported) for module, imported in imports.split() if module == name]
        (tmp_path / "ring" / f"{name}.py").write_text("\n".join(lines))
    monkeypatch.syspath_prepend(tmp_path)
    contract = SmallCircles("circles", {}, {"most": "3"})
    assert contract.check(grimp.build_graph("ring", cache_dir=None), verbose=False).kept == kept
