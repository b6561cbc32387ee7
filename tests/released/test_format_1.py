"""Studies, results and a program from the first release. Later releases may add to them, and change nothing.

Nothing under `format-1/` is ever edited or written again.
"""

import json
import runpy
from pathlib import Path

import openpyxl
import pytest

import planner
from tests.released.comparing import differences, lost_columns, pinned

RELEASED = Path(__file__).parent / "format-1"
STUDIES = {
    "template.xlsx": "template",
    "template-csv": "template-csv",
    "filters": "filters",
    "manufacturer": "manufacturer",
    "two-chains": "two-chains",
    "results.xlsx": "manufacturer",
}
# Wrong results since put right. With fewer members, the manufacturer's best design pays without rationing.
CORRECTED = {"manufacturer": ["/ranking/0/needs_rationing was True, and is False"]}


def test_a_lost_key_a_lost_row_and_a_changed_figure_are_all_noticed():
    old = {"a": [1.0, 2.0], "b": {"c": 1.0}, "d": "x"}
    assert list(differences(old, old | {"new": 1})) == []
    assert len(list(differences(old, {"a": [1.0], "b": {"c": 1.001}}))) == 3


@pytest.mark.parametrize("study", STUDIES)
def test_a_released_study_gives_its_released_results(study, cli, tmp_path):
    found = cli("run", RELEASED / "studies" / study, "--out", tmp_path, "--format", "csv", "--json").json
    assert list(differences(pinned(RELEASED, STUDIES[study]), found)) == CORRECTED.get(STUDIES[study], [])


def test_the_workbook_keeps_its_sheets_and_their_columns_in_order(tmp_path):
    saved = RELEASED / "studies" / "results.xlsx"
    (path,) = planner.write_reports(planner.solve(planner.read_study(saved)), tmp_path, "xlsx")
    old, new = (openpyxl.load_workbook(book, read_only=True) for book in (saved, path))
    assert list(lost_columns(old, new)) == []


def test_a_released_program_sees_what_it_saw(tmp_path):
    program = RELEASED / "program.py"
    seen = runpy.run_path(program)["main"](tmp_path)
    assert list(differences(pinned(RELEASED, "program"), json.loads(json.dumps(seen)))) == []
    assert [name for name in planner.__all__ if f"planner.{name}" not in program.read_text("utf-8")] == []
