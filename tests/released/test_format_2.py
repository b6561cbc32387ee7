"""Studies, results and a program from the second release. Nothing under `format-2/` is ever edited or written again."""

import json
import runpy
from pathlib import Path

import openpyxl
import pytest

import planner
from tests.released.comparing import differences, lost_columns, pinned

RELEASED = Path(__file__).parent / "format-2"
QUEUE_STUDIES = {"template.xlsx": "template", "manufacturer": "manufacturer"}
# The lead-time model's figures were corrected as docs/upgrading.md lists. With each study: by how much its separate
# stocks' cost has moved, and why.
CORRECTED = {
    "distributor-template.xlsx": ("distributor-template", 1.003),  # whole units
    "distributor": ("distributor", 0.962),  # slow movers are counted
    "two-plants": ("two-plants", 1.066),  # correlation lengthens a line's queue
    "with-history": ("with-history", 1.13),  # variability from a history
    "saved/results.xlsx": ("with-history", 1.13),
    "screening.xlsx": ("screening", 1.13),
}
# The screening no longer leads with common items, and at the two plants the longer queue puts the runner-up first.
NEW_PLANS = ("screening", "two-plants")


def solved(study):
    return json.loads(planner.solve(planner.read_study(RELEASED / "studies" / study)).to_json())


def keys(results):
    """Each table that has rows, with each of its columns."""
    tables = results | {"summary": [results["summary"]], "warnings": []}
    return {(name, column) for name, rows in tables.items() for row in rows[:1] for column in row}


@pytest.mark.parametrize("study", QUEUE_STUDIES)
def test_a_released_queue_study_gives_its_released_results(study):
    assert list(differences(pinned(RELEASED, QUEUE_STUDIES[study]), solved(study))) == []


@pytest.mark.parametrize("study", CORRECTED)
def test_a_released_lead_time_study_keeps_its_keys_and_moves_only_as_corrected(study):
    name, factor = CORRECTED[study]
    old, new = pinned(RELEASED, name), solved(study)
    assert old.keys() <= new.keys() and keys(old) <= keys(new)
    assert new["summary"]["dedicated_cost"] == pytest.approx(factor * old["summary"]["dedicated_cost"], rel=0.005)
    assert len(new["policy"]) == len(old["policy"])
    if name not in NEW_PLANS:
        funded = [[row["design"] for row in each["ranking"] if row["chosen"]] for each in (old, new)]
        assert funded[0] == funded[1]


def test_the_workbook_keeps_its_sheets_and_their_columns_in_order(tmp_path):
    saved = RELEASED / "studies" / "saved" / "results.xlsx"
    path, _ = planner.write_reports(planner.solve(planner.read_study(saved)), tmp_path, "xlsx")
    old, new = (openpyxl.load_workbook(book, read_only=True) for book in (saved, path))
    assert list(lost_columns(old, new)) == []


def test_a_released_program_sees_what_it_saw(tmp_path):
    seen = runpy.run_path(RELEASED / "program.py")["main"](tmp_path)
    old, new = pinned(RELEASED, "program"), json.loads(json.dumps(seen))
    assert list(differences(old.pop("studies"), new["studies"], tolerance=0.004)) == []  # levels are whole units
    assert list(differences(old, new)) == []
