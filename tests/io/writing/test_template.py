import openpyxl
import pytest

from planner_io import schema
from tests.studies import ROOT


def contents(path):
    return {
        sheet.title: [[(cell.value, cell.comment and cell.comment.text) for cell in row] for row in sheet]
        for sheet in openpyxl.load_workbook(path)
    }


def test_the_templates_folder_is_in_step_with_the_schema(cli, tmp_path):
    """After a change to the schema, run: python dev.py generate"""
    cli("init", tmp_path / "study.xlsx")
    cli("init", tmp_path / "study", "--csv")
    assert contents(tmp_path / "study.xlsx") == contents(ROOT / "templates" / "study.xlsx")
    fresh, kept = (
        {f.name: f.read_bytes() for f in (top / "study").iterdir()} for top in (tmp_path, ROOT / "templates")
    )
    assert fresh == kept


@pytest.mark.parametrize("arguments", [("study.xlsx",), ("study", "--csv")])
def test_a_new_study_runs_as_it_is(arguments, cli, tmp_path):
    cli("init", tmp_path / arguments[0], *arguments[1:])
    results = cli("run", tmp_path / arguments[0], "--json", "--format", "csv").json
    assert results["summary"]["npv"] > 0
    assert results["warnings"] == []


def test_every_heading_has_help_and_validation(cli, tmp_path):
    cli("init", tmp_path / "blank.xlsx", "--blank")
    book = openpyxl.load_workbook(tmp_path / "blank.xlsx")
    for table in schema.TABLES[1:]:
        sheet = book[table.name.capitalize()]
        columns = [table[cell.value] for cell in sheet[1]]
        assert sheet.max_row == 1
        assert table.added or {column for column in table.columns if not column.added} <= set(columns)
        assert all(column.help in cell.comment.text for column, cell in zip(columns, sheet[1], strict=True))
        assert len(sheet.data_validations.dataValidation) == len(columns)


def test_a_blank_study_says_what_to_fill_in(cli, tmp_path):
    cli("init", tmp_path / "blank.xlsx", "--blank")
    ran = cli("check", tmp_path / "blank.xlsx")
    assert ran.code == 2
    assert "Products!A2: the table has no rows" in ran.err


@pytest.mark.parametrize("kind", ["manufacturer", "distributor"])
@pytest.mark.parametrize("blank", [(), ("--blank",)])
def test_a_template_has_a_sheet_for_every_table(cli, tmp_path, kind, blank):
    cli("init", tmp_path / "study.xlsx", "--kind", kind, *blank)
    sheets = openpyxl.load_workbook(tmp_path / "study.xlsx").sheetnames
    assert sheets == ["Guide", *(table.name.capitalize() for table in schema.TABLES)]
