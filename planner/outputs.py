"""Where reports and templates go, and the writing of them."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from planner_io.columns import Row
from planner_io.faults import refusal
from planner_io.files import check_writable, refuse_existing, write_files
from planner_io.writing.formats import DEFAULT_FORMATS, FORMATS, parse_formats, render

if TYPE_CHECKING:
    from planner.results import Results


def write_reports(
    results: "Results",
    folder: str | os.PathLike[str],
    formats: str | Iterable[str] = DEFAULT_FORMATS,
    *,
    progress: Callable[[str], None] = lambda step: None,
) -> list[Path]:
    """Write the reports into a folder and return their paths. Earlier ones are replaced only when all are ready."""
    from planner.story.compose import compose

    names = parse_formats(formats)
    check_destination(Path(folder), names, results.source)
    report = compose(results)
    contents: dict[Path, bytes] = {}
    for name in names:
        progress(f"Writing the {name} output")
        contents |= {Path(folder, file): content for file, content in render(report, name).items()}
    write_files(contents)
    return list(contents)


def default_folder(study: Path) -> Path:
    return study.with_name(f"{study.name if study.is_dir() else study.stem}-results")


def check_destination(folder: Path, formats: Sequence[str], study: Path | None) -> None:
    """Refuse, before any long work, outputs that could not be written or would replace the study."""
    paths = [folder / FORMATS[name][1] for name in formats]
    for path in paths:
        if study is not None and path.exists() and study.exists() and path.samefile(study):
            raise refusal(
                path,
                "this is the study itself, which is never overwritten. Choose another folder with --out.",
            )
    check_writable([*paths, *(sorted(folder.glob("*.csv")) if "csv" in formats and folder != study else ())])


def template_path(path: Path, as_csv: bool) -> Path:
    """Where a new study goes: a folder for CSV files, else an .xlsx workbook."""
    is_file_name = path.suffix.lower() in (".xlsx", ".xls", ".xlsm", ".xlsb", ".ods", ".csv")
    if as_csv and is_file_name:
        raise refusal(path, "a CSV study is a folder with a file for each table. Give the name of a folder.")
    if as_csv or path.suffix.lower() == ".xlsx":
        return path
    if is_file_name:
        raise refusal(path, "a new study is an .xlsx workbook. End the name in .xlsx, or give a folder and --csv.")
    return path / "study.xlsx" if path.is_dir() else path.with_name(path.name + ".xlsx")


def write_template(path: Path, tables: Mapping[str, Sequence[Row]], notes: Sequence[str]) -> None:
    """Write a new study at a `template_path`. Nothing is ever overwritten."""
    from planner_io.writing.template import template_folder, template_workbook

    if path.suffix.lower() == ".xlsx":
        contents = {path: template_workbook(tables, notes)}
    else:
        contents = {path / name: content for name, content in template_folder(tables, notes).items()}
    refuse_existing(contents)
    write_files(contents)
