"""The output formats. A renderer is imported only when its format is asked for."""

from collections.abc import Iterable
from importlib import import_module
from importlib.util import find_spec

from planner_io.faults import refusal
from planner_io.report import Report

# For each format: the module whose `render(report)` gives file names and contents, and its main file.
FORMATS = {
    "xlsx": ("excel.results", "results.xlsx"),
    "html": ("page", "report.html"),
    "csv": ("csv_tables", "ranking.csv"),
    "docx": ("word.document", "report.docx"),
    "pptx": ("slides.deck", "report.pptx"),
    "pdf": ("pdf", "report.pdf"),
}
DEFAULT_FORMATS = ("xlsx", "html")
NO_PDF = (
    "PDF needs the typst library, which is not installed. It is not made for some computers, such as Windows on ARM. "
    "Write the docx format instead, and save it as PDF from Word."
)


def parse_formats(formats: str | Iterable[str]) -> list[str]:
    """Take "xlsx,html", "all" or a list of names. "all" means those that this computer can write."""
    names = [name.strip().lower().lstrip(".") for name in (formats.split(",") if isinstance(formats, str) else formats)]
    for name in names:
        if name not in (*FORMATS, "all"):
            raise refusal("--format", f'"{name}" is not a format. Choose from {", ".join(FORMATS)} or all.')
    if "pdf" in names and not can_write_pdf():
        raise refusal("--format", NO_PDF)
    if "all" in names:
        return [name for name in FORMATS if name != "pdf" or can_write_pdf()]
    return list(dict.fromkeys(names))


def can_write_pdf() -> bool:
    return find_spec("typst") is not None


def render(report: Report, name: str) -> dict[str, bytes]:
    files: dict[str, bytes] = import_module(f"planner_io.writing.{FORMATS[name][0]}").render(report)
    return files
