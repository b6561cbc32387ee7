"""Input that is all bulk is refused for the right cause. The limits are lowered where a file would be large."""

import pytest

import planner
from tests.io.reading.formats.files import cells_of, save_ods, save_xlsb, save_xlsx
from tests.studies import data, save_folder, small

ODS_FORMULA = '<table:table-cell table:formula="of:=T(0)" office:value-type="string"><text:p/></table:table-cell>'
SPREADSHEET = "urn:schemas-microsoft-com:office:spreadsheet"


def save_text(text, path):
    path.write_text(text)
    return path


@pytest.mark.parametrize(
    "save",
    [
        lambda path: save_xlsx('<row><c t="str"><f>T(0)</f><v></v></c></row>' * 200, path),
        lambda path: save_xlsx("<row><c><f>T(0)</f></c></row>" * 200, path),
        lambda path: save_xlsx('<row><c t="inlineStr"><is><t> </t></is></c></row>' * 200, path),
        lambda path: save_xlsb({"Orders": [[" ", " "]] * 200}, path),
        lambda path: save_ods({"Orders": f"<table:table-row>{ODS_FORMULA}</table:table-row>" * 200}, path),
        lambda path: save_text("<table>" + "<tr><td>&nbsp;" * 200, path),
        lambda path: save_text(f'<Workbook xmlns="{SPREADSHEET}">{"<Row><Cell/></Row>" * 200}</Workbook>', path),
    ],
)
def test_rows_that_show_nothing(save, monkeypatch, tmp_path):
    for module in ("survey", "ods", "web_page", "xml_2003"):
        monkeypatch.setattr(f"planner_io.reading.formats.{module}.MOST_BLANKS", 100)
    with pytest.raises(planner.InputError, match="only spaces, or formulas that show nothing"):
        cells_of(save(tmp_path / "book.xlsx"))


def test_blank_cells_beside_values_do_not_count(monkeypatch, tmp_path):
    monkeypatch.setattr("planner_io.reading.formats.survey.MOST_BLANKS", 100)
    rows = '<row><c><v>1</v></c><c t="str"><f>T(0)</f><v></v></c></row>' * 200
    assert len(cells_of(save_xlsx(rows, tmp_path / "book.xlsx"))) == 200


def test_a_csv_file_of_too_many_cells(cli, tmp_path):
    path = save_folder(small(), tmp_path) / "members.csv"
    path.write_text("design,product\n" + ("AB,A" + "," * 16_382 + "\n") * 2500)
    for ran in (cli("check", tmp_path), cli("fit", path)):
        assert ran.code == 2 and "members.csv: this spreads over more than 40,000,000 cells" in ran.err


def test_blank_columns_to_the_edge_of_the_sheet_are_read(tmp_path):
    path = save_folder(small(), tmp_path) / "members.csv"
    path.write_text("".join(line + "," * 16_382 + "\n" for line in path.read_text().splitlines()))
    assert planner.read_study(tmp_path).data == data(small())


def test_too_many_headings(cli, tmp_path):
    ran = cli("fit", save_text(",".join(f"c{n}" for n in range(3000)), tmp_path / "orders.csv"))
    assert "orders.csv, line 1: this row fills more than 2,000 columns" in ran.err


def test_a_line_without_end(cli, tmp_path):
    ran = cli("fit", save_text("Date,SKU,Quantity\n" + "a," * 600_000, tmp_path / "orders.csv"))
    assert "orders.csv, line 2: this line has more than 1,000,000 characters" in ran.err


def test_a_row_without_end(monkeypatch, tmp_path):
    monkeypatch.setattr("planner_io.reading.formats.markup.MOST_ROW_BYTES", 100_000)
    with pytest.raises(planner.InputError, match="a single row or cell"):
        cells_of(save_xlsx(f'<row><c t="str"><v>{"a" * 200_000}</v></c></row>', tmp_path / "book.xlsx"))
