"""Where a new study goes, and the writing of it."""

from pathlib import Path

from planner_io.faults import refusal
from planner_io.files import refuse_existing, write_files
from planner_io.reading.sources import WORKBOOKS
from planner_io.starter import Starter
from planner_io.writing.template import template_folder, template_workbook


def template_path(path: Path, as_csv: bool) -> Path:
    """Where a new study goes: a folder for CSV files, else an .xlsx workbook."""
    is_file_name = path.suffix.lower() in (*WORKBOOKS, ".csv")
    if as_csv and is_file_name:
        raise refusal(path, "a CSV study is a folder with a file for each table. Give the name of a folder.")
    if as_csv or path.suffix.lower() == ".xlsx":
        return path
    if is_file_name:
        raise refusal(path, "a new study is an .xlsx workbook. End the name in .xlsx, or give a folder and --csv.")
    return path / "study.xlsx" if path.is_dir() else path.with_name(path.name + ".xlsx")


def write_template(path: Path, starter: Starter) -> None:
    """Write a new study at a `template_path`. Nothing is ever overwritten."""
    if path.suffix.lower() == ".xlsx":
        contents = {path: template_workbook(starter)}
    else:
        contents = {path / name: content for name, content in template_folder(starter).items()}
    refuse_existing(contents)
    write_files(contents)
