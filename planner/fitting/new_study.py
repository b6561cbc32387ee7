"""Where a new study goes, and the writing of it."""

from pathlib import Path

from planner_io.faults import refusal
from planner_io.files import check_writable, refuse_existing, write_files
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


def history_path(study: Path) -> Path:
    """Where the history of a study at a `template_path` goes: beside a workbook, or inside a folder."""
    return study.with_name(f"{study.stem}-history.csv") if _is_workbook(study) else study / "history.csv"


def check_free(study: Path, with_history: bool) -> None:
    """Refuse before any long reading what `write_template` would refuse after it."""
    targets = [study if _is_workbook(study) else study / "products.csv"]
    if with_history:
        targets.append(history_path(study))
    refuse_existing(targets)
    check_writable(targets)


def write_template(path: Path, starter: Starter, history: bytes | None = None) -> None:
    """Write a new study at a `template_path`, with any history. Nothing is ever overwritten."""
    if _is_workbook(path):
        contents = {path: template_workbook(starter)}
    else:
        contents = {path / name: content for name, content in template_folder(starter).items()}
    if history is not None:
        contents[history_path(path)] = history
    refuse_existing(contents)
    write_files(contents)


def _is_workbook(study: Path) -> bool:
    return study.suffix.lower() == ".xlsx"
