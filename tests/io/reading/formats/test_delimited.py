import pytest

import planner
from tests.io.reading.formats.files import cells_of
from tests.studies import data, rows, save_folder, small


def named(*names):
    tables = small()
    for row in tables["products"] + tables["members"]:
        row["product"] = dict(zip("ABCD", names, strict=False)).get(row["product"], row["product"])
    return tables


def resave(folder, change, encoding="utf-8"):
    for file in folder.glob("*.csv"):
        file.write_bytes(change(file.read_text("utf-8")).encode(encoding))
    return planner.read_study(folder)


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *((encoding, "Größe €") for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")),
        ("cp1251", "Насос малый"),
        ("cp1250", "Pompa mała do wody gorącej"),
        ("cp932", "小型ポンプ"),
        ("gbk", "小型水泵"),
    ],
)
def test_encodings(encoding, name, tmp_path):
    study = resave(save_folder(named(name), tmp_path), str, encoding)
    assert study.data == data(named(name))
    assert bool(study.warnings) == (not encoding.startswith("utf"))


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace(",", ";").replace(".", ","),
        lambda text: "sep=;\n" + text.replace(",", ";"),
        lambda text: text.replace(",", "\t").replace("\n", "\r\n"),
        lambda text: text.replace("\n", "\r") + "\x1a",
        lambda text: text.replace("Assembly", '"Assembly" ').replace(",", ", "),
        lambda text: text.replace(",", ";").replace(".", ",").replace("25000", "25.000"),
    ],
)
def test_separators_and_line_ends(change, tmp_path):
    assert resave(save_folder(small(), tmp_path), change).data == data(small())


def test_names_stay_text_and_other_files_are_passed_over(tmp_path):
    for names in (["NA", "None", "00123", "1E5"], ["TRUE", "=A1", "nan", "1.10"]):
        save_folder(named(*names), tmp_path)
        for other in ("~$products.csv", ".DS_Store", "._lines.csv"):
            (tmp_path / other).write_bytes(b"\0\1\2")
        save_folder({"products": rows("x", (1,))}, tmp_path / "results")
        assert [row.product for row in planner.read_study(tmp_path).data.products] == names


def test_a_lone_ambiguous_number_is_refused(tmp_path):
    tables = small(designs=rows("design investment", ("AB", "25,000"), ("CD", 1), ("All", 1)))
    assert planner.read_study(save_folder(tables, tmp_path)).data.designs[0].investment == 25_000
    with pytest.raises(planner.InputError, match=r'designs.csv, line 2 \(investment\): "25,000" could be'):
        resave(tmp_path, lambda text: text.replace("4.5", "4"))


def test_an_open_quote_does_not_swallow_rows(tmp_path):
    with pytest.raises(planner.InputError, match=r"products.csv, line 3: a quotation mark"):
        resave(save_folder(small(), tmp_path), lambda text: text.replace("170,3,6", '170,3,"6'))


def test_files_exported_a_sheet_at_a_time(tmp_path):
    save_folder({f"My study-{name.title()}": table for name, table in small().items()}, tmp_path)
    assert planner.read_study(tmp_path).data == data(small())


def export(notes, delimiter, tmp_path, at=2):
    lines = [["Order Date", "SKU", "Quantity"], *([f"2025-01-0{n + 1}", "GEAR", "10"] for n in range(len(notes)))]
    for line, note in zip(lines, ["Note", *notes], strict=True):
        line.insert(at, note)
    (tmp_path / "orders.txt").write_text("\n".join(map(delimiter.join, lines)))
    return tmp_path / "orders.txt"


@pytest.mark.parametrize("at", [0, 2, 3])
@pytest.mark.parametrize("delimiter", "\t,")
@pytest.mark.parametrize("notes", [['"rush', "ok", 'cut to 12"', "ok"], ['"', '"']])
def test_a_stray_quote_that_a_later_one_closes_is_refused(notes, delimiter, at, cli, tmp_path):
    ran = cli("fit", export(notes, delimiter, tmp_path, at))
    assert ran.code == 2 and "line 2: a quotation mark" in ran.err and "closes on line" in ran.err


@pytest.mark.parametrize("at", [0, 2, 3])
@pytest.mark.parametrize("note", ['"two\nlines"', '"Unit 4, Mill Lane,\nLeeds, West Yorkshire, LS1, UK\na, b, c, d"'])
def test_a_cell_may_have_line_breaks(note, at, tmp_path):
    found = cells_of(export([note, "ok"], ",", tmp_path, at))
    assert found[2, at] == note.strip('"')
    assert found[3 + note.count("\n"), at] == "ok"


def test_a_stray_quote_in_a_table_of_names(tmp_path):
    (tmp_path / "members.csv").write_text('design,product\nAB,"A\nAB,Pipe 12"\n')
    with pytest.raises(planner.InputError, match="closes on line 3"):
        cells_of(tmp_path / "members.csv")
