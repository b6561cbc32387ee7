"""Studies, results and a program from the second release. Nothing under `format-2/` is ever edited or written again."""

import json
import runpy
from pathlib import Path

import openpyxl
import pytest

import planner
from tests.released.comparing import differences, lost_columns, pinned

RELEASED = Path(__file__).parent / "format-2"
STUDIES = {
    "template.xlsx": "template",
    "manufacturer": "manufacturer",
    "distributor-template.xlsx": "distributor-template",
    "distributor": "distributor",
    "two-plants": "two-plants",
    "with-history": "with-history",
    "saved/results.xlsx": "with-history",
    "screening.xlsx": "screening",
}


@pytest.mark.parametrize("study", STUDIES)
def test_a_released_study_gives_its_released_results(study):
    found = json.loads(planner.solve(planner.read_study(RELEASED / "studies" / study)).to_json())
    assert list(differences(pinned(RELEASED, STUDIES[study]), found)) == []


def test_the_workbook_keeps_its_sheets_and_their_columns_in_order(tmp_path):
    saved = RELEASED / "studies" / "saved" / "results.xlsx"
    path, _ = planner.write_reports(planner.solve(planner.read_study(saved)), tmp_path, "xlsx")
    old, new = (openpyxl.load_workbook(book, read_only=True) for book in (saved, path))
    assert list(lost_columns(old, new)) == []


def test_a_released_program_sees_what_it_saw(tmp_path):
    seen = runpy.run_path(RELEASED / "program.py")["main"](tmp_path)
    assert list(differences(pinned(RELEASED, "program"), json.loads(json.dumps(seen)))) == []
