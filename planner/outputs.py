"""Where reports go, and the writing of them."""

import os
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from planner_io.faults import refusal
from planner_io.files import check_writable, clear_drafts, write_files
from planner_io.writing.formats import DEFAULT_FORMATS, FORMATS, parse_formats, render
from planner_io.writing.house_style import load_templates

if TYPE_CHECKING:
    from planner.solving.results import Results


FilePath = str | os.PathLike[str]


def write_reports(
    results: "Results",
    folder: FilePath,
    formats: str | Iterable[str] = DEFAULT_FORMATS,
    *,
    template: FilePath | Iterable[FilePath] = (),
    progress: Callable[[str], None] = lambda step: None,
) -> list[Path]:
    """Write the reports into a folder and return their paths. Earlier ones are replaced only when all are ready.

    `formats` are any of xlsx, html, csv, docx, pptx and pdf, or "all". `template` is the firm's own .docx or .pptx
    file, or one of each. A template's format is written whether or not it is listed.
    """
    from planner.story.compose import HISTORY_COPY, LOGO_COPY, compose
    from planner_io.writing.daily_orders import used_history_csv

    paths = [Path(path) for path in ([template] if isinstance(template, str | os.PathLike) else template)]
    names, templates = plan_outputs(Path(folder), formats, paths, results.source)
    progress("Composing the report")
    report = compose(results, templates)
    contents: dict[Path, bytes] = {}
    for name in names:
        progress(f"Writing the {name} output")
        contents |= {Path(folder, file): content for file, content in render(report, name).items()}
    if "xlsx" in names:
        settings = results.study.settings
        copies = {LOGO_COPY: report.logo.png} if report.logo else {}
        copies |= {HISTORY_COPY: used_history_csv(results.study)} if results.study.history else {}
        own_files = [Path(path).resolve() for path in (settings.history, settings.logo) if path]
        contents |= {
            Path(folder, name): data for name, data in copies.items() if Path(folder, name).resolve() not in own_files
        }
    write_files(contents)
    clear_drafts(Path(folder), _report_files())
    return list(contents)


def default_folder(study: Path) -> Path:
    return study.with_name(f"{study.name if study.is_dir() else study.stem}-results")


def plan_outputs(
    folder: Path, formats: str | Iterable[str], template_paths: Sequence[Path], study: Path | None
) -> tuple[list[str], dict[str, bytes]]:
    """The formats and their templates. Refuses, before any long work, what could not or must not be written."""
    templates = load_templates(template_paths)
    names = list(dict.fromkeys([*parse_formats(formats), *templates]))
    paths = [folder / FORMATS[name][1] for name in names]
    for path in filter(os.path.exists, paths):
        for source in (study, *template_paths):
            if source is not None and source.exists() and path.samefile(source):
                what = "the study itself" if source is study else "the template"
                raise refusal(path, f"this is {what}, which is never overwritten. Choose another folder with --out.")
    check_writable([*paths, *(folder / name for name in _table_files() if "csv" in names)])
    return names, templates


def left_over(folder: Path, written: Sequence[Path]) -> list[str]:
    """Reports of an earlier run that this one did not replace, and that may now disagree with it."""
    copies = {path.name for pattern in ("results-history.*", "results-logo.png") for path in folder.glob(pattern)}
    earlier = (_report_files() | copies) - {path.name for path in written}
    return sorted(name for name in earlier if (folder / name).exists())


def _report_files() -> set[str]:
    return {*(file for _, file in FORMATS.values()), *_table_files()}


def _table_files() -> list[str]:
    from planner.solving.results import TABLE_NAMES

    return [f"{table}.csv" for table in TABLE_NAMES]
