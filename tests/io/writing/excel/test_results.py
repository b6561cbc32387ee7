from dataclasses import replace

import openpyxl
import pytest

import planner
from tests.studies import office_convert


def test_the_workbook_holds_the_results_as_numbers_and_names_as_text(written):
    book = openpyxl.load_workbook(written.folder / "results.xlsx")
    header, *body = book["Ranking"].values
    ranking = {label: [row[n] for row in body] for n, label in enumerate(header)}
    assert ranking["NPV"] == pytest.approx(written.results.ranking.npv.tolist(), rel=1e-14)
    assert ranking["Design"] == written.results.ranking.design.tolist()
    assert book["Ranking"].freeze_panes and book["Ranking"].auto_filter.ref
    assert {sheet.title for sheet in book for row in sheet for cell in row if cell.data_type == "f"} == {"Cash flow"}
    story = " ".join(str(cell) for row in book["Summary"].values for cell in row if cell)
    assert [must for must in written.musts if must not in story] == []
    assert (len(book["Summary"]._charts), len(book["Summary"]._images)) == (9, 1)


def test_libreoffice_recalculates_the_cash_flow(written, tmp_path):
    summary = written.results.summary
    saved = openpyxl.load_workbook(written.folder / "results.xlsx", data_only=True)["Cash flow"]
    assert [saved["G7"].value, saved["J5"].value] == pytest.approx([summary["npv"]] * 2)
    book = openpyxl.load_workbook(written.folder / "results.xlsx")  # saving from here drops every saved value
    book.copy_worksheet(book["Cash flow"])["J2"] = 0
    book.save(tmp_path / "changed.xlsx")
    live = openpyxl.load_workbook(office_convert(tmp_path / "changed.xlsx", "xlsx"), data_only=True)
    assert [live["Cash flow"]["G7"].value, live["Cash flow"]["J5"].value] == pytest.approx([summary["npv"]] * 2)
    assert live["Cash flow Copy"]["J5"].value == pytest.approx(5 * summary["annual_saving"] - summary["investment"])


def test_the_results_are_the_same_study_with_its_logo_and_no_path_of_this_computer(written):
    study, logo = written.results.study, written.folder / "results-logo.png"
    with_the_copy = replace(study, settings=replace(study.settings, logo=str(logo)))
    assert planner.read_study(written.folder / "results.xlsx").data == with_the_copy
    assert ("logo", logo.name) in [
        row[:2] for row in openpyxl.load_workbook(written.folder / "results.xlsx")["Settings"].values
    ]
