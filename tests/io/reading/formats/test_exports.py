"""Web pages, XML and text that ERP systems export under the name of a workbook."""

from datetime import datetime

import pytest

import planner
from planner_io.reading.cells import NO_SAVED_VALUE, Merge, Percent, error_cell
from tests.io.reading.formats.files import cells_of, filled, first_grid

ORDERS = [("Order Date", "SKU", "Quantity"), ("2025-01-15", "Größe", "120"), ("2025-12-19", "Größe", "80")]
SPREADSHEET = "urn:schemas-microsoft-com:office:spreadsheet"


def tagged(row, cell):
    return "".join(row.format("".join(map(cell.format, cells))) for cells in ORDERS)


def xml_2003(rows, styles="", declaration='<?xml version="1.0"?>'):
    sheet = f'<Worksheet ss:Name="Orders"><Table>{rows}</Table></Worksheet>'
    root = f'<Workbook xmlns="{SPREADSHEET}" xmlns:ss="{SPREADSHEET}">'
    return f"{declaration}{root}<Styles>{styles}</Styles>{sheet}</Workbook>"


XML_ROWS = tagged("<Row>{}</Row>", '<Cell><Data ss:Type="String">{}</Data></Cell>')
TABLE = f"<table>{tagged('<tr>{}</tr>', '<td>{}</td>')}</table>"
ARCHIVE = (
    'MIME-Version: 1.0\nContent-Type: multipart/related; boundary="next"\n\n'
    '--next\nContent-Type: text/html\n\n<html><script>write("<table>")</script></html>\n'
    '--next\nContent-Type: text/html; charset="utf-8"\nContent-Transfer-Encoding: quoted-printable\n\n'
    f"{TABLE.replace('ö', '=C3=B6')}\n--next--\n"
)
EXPORTS = [
    (ARCHIVE, "utf-8"),
    (f"<html><body>{TABLE}</body></html>", "utf-8"),
    (f"<html><body>{TABLE}</body></html>", "utf-16"),
    (f'<meta charset="windows-1252"><table><tr><td>Report</td></tr></table>{TABLE}', "cp1252"),
    (f"<table><tr><td>{TABLE}</td></tr></table>", "utf-8-sig"),
    (f"\n<TABLE>{tagged('<TR>{}', '<TD><!-- c --><b>{}</b>&nbsp;')}", "utf-8"),
    (xml_2003(XML_ROWS), "utf-8"),
    (xml_2003(XML_ROWS, declaration='\n<?xml version="1.0" encoding="UTF-16"?>'), "utf-16"),
    (xml_2003(XML_ROWS, declaration='<?xml version="1.0" encoding="ISO-8859-1"?>'), "cp1252"),
    ("\n".join(map("\t".join, ORDERS)), "utf-16"),
]


@pytest.mark.parametrize(("text", "encoding"), EXPORTS, ids=range(len(EXPORTS)))
def test_an_export_is_read_by_its_content(text, encoding, cli, tmp_path):
    (tmp_path / "orders.xls").write_text(text, encoding)
    (tmp_path / "orders.csv").write_text("\n".join(map(",".join, ORDERS)), "utf-8")
    assert (
        cli("fit", tmp_path / "orders.xls", "--json").json["products"]
        == (cli("fit", tmp_path / "orders.csv", "--json").json["products"])
    )


def test_spans_and_exact_numbers_in_a_web_page(tmp_path):
    (tmp_path / "page.xls").write_text(
        '<table><tr><td rowspan=2>a<br>b<td colspan=2 x:num="123">00123<td x:num="1234.5">1,235'
        '<tr style="display: none"><td x:num="45672">15.01.2025<td x:num="0.25">25%</table>'
    )
    grid = first_grid(tmp_path / "page.xls")
    assert filled(grid.rows) == {(1, 0): "a b", (1, 1): "00123", (1, 3): 1234.5, (2, 1): "15.01.2025", (2, 2): 0.25}
    assert (grid.merges, grid.hidden_rows) == ([Merge(1, 2, 0)], {2})


def test_a_web_page_with_no_table_is_refused(tmp_path):
    (tmp_path / "page.xls").write_text("<html><body>Please log in</body></html>")
    with pytest.raises(planner.InputError, match="no table"):
        cells_of(tmp_path / "page.xls")


def test_positions_types_and_formats_in_xml_2003(tmp_path):
    def cell(kind, text, attributes=""):
        return f'<Cell {attributes}><Data ss:Type="{kind}">{text}</Data></Cell>'

    codes = {"a": "Percent", "b": "00000", "c": "Standard"}
    styles = "".join(f'<Style ss:ID="{key}"><NumberFormat ss:Format="{code}"/></Style>' for key, code in codes.items())
    first = cell("Number", 123, 'ss:MergeAcross="1" ss:MergeDown="1"') + cell("Number", 0.25, 'ss:StyleID="a"')
    second = cell("Number", 5, 'ss:Index="3" ss:StyleID="c"') + cell("DateTime", "2025-01-15T00:00:00.000")
    third = cell("Error", "#N/A") + '<Cell ss:Formula="=1"/>' + cell("Number", "NULL")
    rows = f'<Column ss:StyleID="b"/><Row ss:Index="2">{first}</Row><Row ss:Hidden="1">{second}</Row><Row>{third}</Row>'
    (tmp_path / "book.xls").write_text(xml_2003(rows, styles))
    grid = first_grid(tmp_path / "book.xls")
    assert list(grid.rows) == [
        (2, ["00123", None, 0.25]),
        (3, [None, None, 5, datetime(2025, 1, 15)]),
        (4, [error_cell("#N/A"), NO_SAVED_VALUE, "NULL"]),
    ]
    assert isinstance(filled(grid.rows)[2, 2], Percent)
    assert (grid.merges, grid.hidden_rows) == ([Merge(2, 3, 0)], {3})
