"""Sound workbooks that Excel itself would not have written so."""

import re
from datetime import datetime, time

import pytest
import xlsxwriter

import planner
from planner_io.reading.cells import NO_SAVED_VALUE, Percent, Unreadable, error_cell
from tests.io.reading.formats.files import MAIN, cells_of, repacked, save_xlsb, save_xlsx, sheet_names
from tests.studies import data, grid, small

FAR_CELL = '<row r="1048576"><c r="XFD1048576"><v>7</v></c></row>'


@pytest.fixture(params=["calamine", "openpyxl"])
def read(request, tmp_path):
    """A far cell takes a sheet from one library to the other."""

    def cells(rows):
        if request.param == "calamine":
            return cells_of(save_xlsx(rows, tmp_path / "book.xlsx"))
        found = cells_of(save_xlsx(rows + FAR_CELL, tmp_path / "book.xlsx"))
        assert found.pop((1_048_576, 16_383)) == 7
        return found

    return cells


def test_cells_and_rows_without_addresses_follow_those_before(read):
    found = read(
        '<row r="2"><c r="B2"><v>1</v></c><c r="C2" s="1"/><c s="2"><v>0.5</v></c><c/><c t="e"><v>#N/A</v></c></row>'
        '<row r="5"/><row><c/><c><v>3</v></c><c><f>A1</f></c></row>'
    )
    assert found == {(2, 1): 1, (2, 3): 0.5, (2, 5): error_cell("#N/A"), (6, 1): 3, (6, 2): NO_SAVED_VALUE}
    assert isinstance(found[2, 3], Percent)


def test_dates_and_times(read):
    cells = '<c t="d" s="1"><v>2025-01-15</v></c><c t="d"><v>09:30:00</v></c><c s="1"><v>45672</v></c>'
    *moments, beyond = read(f'<row>{cells}<c s="1"><v>1e9</v></c></row>').values()
    assert moments == [datetime(2025, 1, 15), time(9, 30), datetime(2025, 1, 15)]
    assert isinstance(beyond, Unreadable)


@pytest.mark.parametrize("cell", ['<c t="inlineStr"><is><t>{}</t></is></c>', '<c t="str"><f>A2</f><v>{}</v></c>'])
def test_escaped_text_is_whole(cell, read):
    assert read(f"<row>{cell.format('a_xD83D__xDE00_ _xDE00_')}</row>") == {(1, 0): "a😀 \ufffd"}


@pytest.mark.parametrize(
    "odd",
    [
        '<c t="n"><v>NULL</v></c>',
        '<c t="d"><v>never</v></c>',
        '<c t="e"><v>#NEW!</v></c>',
        '<c t="money"><v>1</v></c>',
        '<c s="999"><v>1</v></c>',
        "<c><v>1</v><extLst><ext/></extLst></c>",
    ],
)
def test_an_odd_cell_leaves_the_others_readable(odd, tmp_path):
    found = cells_of(save_xlsx(f'<row><c s="1"><v>45672</v></c>{odd}<c><v>5</v></c></row>', tmp_path / "book.xlsx"))
    assert (found[1, 0], found[1, 2]) == (datetime(2025, 1, 15), 5)


def test_a_text_that_is_missing_is_damage(tmp_path):
    with pytest.raises(planner.InputError, match="damaged"):
        cells_of(save_xlsx('<row><c t="s"><v>999</v></c></row>', tmp_path / "book.xlsx"))


@pytest.mark.parametrize("empty", [b"<si/>", b"<si></si>", b"<si><t/></si>"])
def test_an_empty_shared_text_keeps_its_place(empty, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        book.add_worksheet().write_row(0, 0, ["a", "b", "c"])
    repacked(tmp_path / "book.xlsx", lambda name, content: (name, content.replace(b"<si><t>a</t></si>", empty)))
    assert cells_of(tmp_path / "book.xlsx") == {(1, 1): "b", (1, 2): "c"}


def prefixed(name, content):
    if b'xmlns="' + MAIN.encode() in content:
        content = re.sub(rb"<(/?)(\w+[ />])", rb"<\1x:\2", content).replace(b"xmlns=", b"xmlns:x=")
    return name, content


def moved(old, new):
    return lambda name, content: (name.replace(old, new), content.replace(old.encode(), new.encode()))


@pytest.mark.parametrize(
    "change",
    [
        lambda name, content: (name.replace("sharedS", "SharedS").replace("sheet2", "SHEET2"), content),
        lambda name, content: (name.replace("/", "\\"), content),
        lambda name, content: (name, content.replace(b'Target="worksheets', b'Target="../xl/./worksheets')),
        lambda name, content: (name, re.sub(rb' r="\w+"', b"", content)),
        lambda name, content: (name, content.replace(b"><", b">\n <")),
        prefixed,
        moved("xl/", ""),
        moved("xl/", "book/parts/"),
        moved("workbook.xml", "main.xml"),
        moved("sharedStrings.xml", "texts.xml"),
    ],
)
def test_parts_are_found_by_their_links(change, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "study.xlsx") as book:
        for name, table in small().items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(grid(table)):
                sheet.write_row(number, 0, row)
    assert planner.read_study(repacked(tmp_path / "study.xlsx", change)).data == data(small())


@pytest.mark.parametrize("kind", ["chartsheet", "dialogsheet", "xlMacrosheet"])
def test_sheets_that_hold_no_table_are_passed_over(kind, tmp_path):
    path = save_xlsb({"Other": kind, "Orders": [["SKU", 120]]}, tmp_path / "orders.xlsb")
    assert (sheet_names(path), cells_of(path)) == (["Orders"], {(1, 0): "SKU", (1, 1): 120})
    with pytest.raises(planner.InputError, match="no worksheet"):
        sheet_names(save_xlsb({"Other": kind}, path))


def test_a_chart_sheet_is_passed_over(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "orders.xlsx") as book:
        chart = book.add_chart({"type": "bar"})
        chart.add_series({"values": "=Orders!A1:A2"})
        book.add_chartsheet("Chart").set_chart(chart)
        book.add_worksheet("Orders").write(0, 0, 120)
    assert cells_of(tmp_path / "orders.xlsx") == {(1, 0): 120}


def test_half_an_emoji_in_a_binary_workbook(tmp_path):
    assert cells_of(save_xlsb({"Orders": [["a\ud83d"]]}, tmp_path / "orders.xlsb")) == {(1, 0): "a\ufffd"}


def test_a_format_with_letters_does_not_make_a_date(tmp_path):
    codes = [
        '0 "days"',
        r"0\ \d",
        "[Red]0",
        "0.0E+00",
        'General" pcs"',
        r"_-* #,##0\ _d_m_-",
        "[$SEK] 0",
        "0 [$kr.-406]",
    ]
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        sheet = book.add_worksheet()
        for at, code in enumerate(codes):
            sheet.write(0, at, 12, book.add_format({"num_format": code}))
    assert list(cells_of(tmp_path / "book.xlsx").values()) == [12] * len(codes)


@pytest.mark.parametrize("from_1904", [False, True])
@pytest.mark.parametrize("code", [14, 31, "d mmm yy"])
def test_either_calendar_and_any_date_format(code, from_1904, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx", {"date_1904": from_1904}) as book:
        book.add_worksheet().write(0, 0, datetime(2025, 1, 15), book.add_format({"num_format": code}))
    assert cells_of(tmp_path / "book.xlsx") == {(1, 0): datetime(2025, 1, 15)}


@pytest.mark.parametrize("ending", ["", "T10:00:00", "T10:00:00.000Z", "T10:00:00+01:00"])
def test_orders_with_iso_dates(ending, cli, tmp_path):
    def row(*cells):
        return "<row>" + "".join(f'<c t="{kind}"><v>{value}</v></c>' for kind, value in cells) + "</row>"

    rows = row(*(("str", heading) for heading in ("Order Date", "Time", "SKU", "Quantity")))
    for day in ("2025-01-15", "2025-12-19"):
        rows += row(("d", day + ending), ("d", "09:30:00"), ("str", "GEAR"), ("n", 100))
    (tmp_path / "plain.csv").write_text("Order Date,SKU,Quantity\n2025-01-15,GEAR,100\n2025-12-19,GEAR,100\n")
    expected = cli("fit", tmp_path / "plain.csv", "--json").json["products"]
    assert cli("fit", save_xlsx(rows, tmp_path / "orders.xlsx"), "--json").json["products"] == expected


@pytest.mark.parametrize("rename", [str.upper, lambda name: name.replace("sharedS", "SharedS")])
def test_a_binary_workbooks_parts_in_capitals(rename, tmp_path):
    path = save_xlsb({"Chart": "chartsheet", "Orders": [[(0.25, "0%"), "GEAR"]]}, tmp_path / "orders.xlsb")
    share, name = cells_of(repacked(path, lambda name, content: (rename(name), content))).values()
    assert (share, type(share), name) == (0.25, Percent, "GEAR")
