"""Files that cannot be read, and input that has been tampered with."""

import contextlib
import re
from zipfile import ZIP_DEFLATED, ZipFile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import planner
from tests.studies import data, flexible, rows, save_folder, save_workbook, small

ENCRYPTED = b"\xd0\xcf\x11\xe0" + bytes(600) + "EncryptedPackage".encode("utf-16-le")


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("study.xlsx", lambda good: b"", "empty"),
        ("study.xlsx", lambda good: good[: len(good) // 2], "damaged"),
        ("study.xlsx", lambda good: good[:700] + bytes(2500) + good[3200:], "damaged"),
        ("study.xls", lambda good: ENCRYPTED[:600], "damaged"),
        ("study.xlsx", lambda good: ENCRYPTED, "password"),
        ("study.xlsx", lambda good: b"product,demand\n", "not a workbook"),
        ("study.pdf", lambda good: b"%PDF-1.7", "not a workbook"),
        ("products.csv", lambda good: b"product\n", "a CSV study is a folder"),
    ],
)
def test_an_unreadable_file_gets_one_sentence(name, content, words, cli, tmp_path):
    (tmp_path / name).write_bytes(content(save_workbook(small(), tmp_path / "good.xlsx").read_bytes()))
    ran = cli("check", tmp_path / name)
    assert (ran.code, ran.err.count("\n"), ran.err.count(". ")) == (2, 1, 0)
    assert name in ran.err and words in ran.err


@pytest.mark.parametrize("name", ["study.xls", "study.ods", "study.xlsb", "study.csv", "study"])
def test_a_workbook_is_read_whatever_its_name(name, tmp_path):
    path = save_workbook(small(), tmp_path / "good.xlsx").rename(tmp_path / name)
    assert planner.read_study(path).data == data(small())


def test_a_folder_of_files_under_the_wrong_names(tmp_path):
    folder = save_folder(small(), tmp_path / "study")
    (folder / "lines.csv").rename(folder / "lines.xls")
    save_workbook({"products": small()["products"]}, tmp_path / "one.xlsx").replace(folder / "products.csv")
    assert planner.read_study(folder).data == data(small())


def test_a_table_beyond_the_limit_is_refused(cli, tmp_path):
    (save_folder(small(), tmp_path) / "members.csv").write_text("design,product\n" + "AB,A\n" * 1_100_000)
    assert "members.csv: this has more than 500,000 rows" in cli("check", tmp_path).err


def test_a_workbook_that_unpacks_beyond_the_limit_is_refused(cli, tmp_path):
    with ZipFile(save_workbook(small(), tmp_path / "study.xlsx"), "a", ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", "x")
        archive.getinfo("xl/padding.xml").file_size = 2 * 10**9
    assert "limit of 1 GB" in cli("check", tmp_path / "study.xlsx").err


def test_a_long_list_of_faults_is_capped_and_counted(cli, tmp_path):
    tables = small(designs=small()["designs"] + [{"design": f"Empty {n}", "investment": 1} for n in range(300)])
    lines = cli("check", save_folder(tables, tmp_path)).err.splitlines()
    assert (len(lines), lines[-1]) == (51, "These are the first 50 of 300 faults.")


CELLS = st.sampled_from(
    [
        *(None, "", " ", 0, -1, 1, 0.5, 3, 1e-25, 1e-9, 1e17, 1e300, True, "1,234", "12%", "nan", "#REF!", "x"),
        *("Total", "P1", "D0", "L1", "demand", "(per day)", "service", "must", "lines", "2026-01-02"),
        *("=A1", '"', "a\nb", "\0", "é" * 300),
    ]
)
EDITS = st.tuples(st.sampled_from(["set", "set", "set", "rename", "drop", "repeat"]), *[st.integers(0, 999)] * 3, CELLS)


@settings(max_examples=300)
@given(edits=st.lists(EDITS, min_size=1, max_size=3))
def test_a_mutated_study_gives_a_result_or_a_located_fault(edits, tmp_path_factory):
    tables = flexible(2) | {
        "settings": rows("setting value", ("objective", "cost"), ("discount_rate", 0.1), ("horizon_years", 5)),
        "scenarios": rows("scenario table item column factor", ("Slow", "products", "P1", "demand", 0.8)),
    }
    tables["lines"] = [row | {"run_time_cv": n / 2 + 0.5, "lot_size": 1} for n, row in enumerate(tables["lines"])]
    tables["products"] = [row | {"fill_rate_target": 0.9, "current_base_stock": 4} for row in tables["products"]]
    for action, which, number, position, cell in edits:
        if table := list(tables.values())[which % len(tables)]:
            row = table[number % len(table)]
            column = list(row)[position % len(row)]
            if action == "set":
                row[column] = cell
            elif action == "rename":
                table[:] = [{str(cell) if key == column else key: v for key, v in each.items()} for each in table]
            else:
                table.remove(row) if action == "drop" else table.append(dict(row))
    try:
        study = planner.read_study(save_folder(tables, tmp_path_factory.mktemp("study")))
    except planner.InputError as error:
        assert all(re.match(r"\w+\.csv|study\d+$", fault.place) for fault in error.faults)
    else:
        with contextlib.suppress(planner.NoPlanError):
            assert '"npv"' in planner.solve(study, quick=True).to_json()  # which refuses NaN and infinity


def test_a_broken_character_in_a_frame_is_refused_before_solving():
    tables = small()
    tables["products"][1]["customer"] = "M\udcfcller"
    with pytest.raises(planner.InputError, match=r"row 2 \(customer\): this text has a broken character"):
        planner.Study(**tables)
