"""A firm's own Word or PowerPoint file, to build a report on."""

import io
from collections.abc import Iterable
from datetime import UTC, datetime
from importlib import import_module
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from planner_io.faults import refusal
from planner_io.report import Report
from planner_io.text import printable

FORMAT_OF = {".docx": "docx", ".dotx": "docx", ".pptx": "pptx", ".potx": "pptx"}
# For each format, the module whose `emptied(content)` opens a file with nothing left but its look.
CLEANERS = {"docx": "planner_io.writing.word.firm", "pptx": "planner_io.writing.slides.firm"}
# A .dotx or .potx file differs from a document only in this label, which the libraries refuse.
LABELS = {
    b"wordprocessingml.template.main": b"wordprocessingml.document.main",
    b"presentationml.template.main": b"presentationml.presentation.main",
}


class TemplateError(ValueError):
    """A template opens, but cannot carry a report. The message has the cause and the remedy."""


def load_templates(paths: Iterable[Path]) -> dict[str, bytes]:
    """The files' contents by format, each checked and emptied of its old content."""
    templates = {}
    for path in paths:
        if (name := FORMAT_OF.get(path.suffix.lower())) is None:
            raise refusal(path, "a template is a Word or PowerPoint file. Save it as .docx or .pptx.")
        if name in templates:
            raise refusal(path, f"there is a template for {name} already. Give one for each format.")
        if not path.is_file():
            raise refusal(path, "there is no such file, so check the path.")
        try:
            templates[name] = _emptied(path, name)
        except TemplateError as error:
            raise refusal(path, str(error)) from error
        except Exception as error:  # a damaged file can fail in any way
            raise refusal(path, f"this cannot be read as a template. Open it and save it again as .{name}.") from error
    return templates


def sign(properties: Any, report: Report) -> None:
    """Give a file the report's properties, in place of the library's."""
    properties.title, properties.subject = printable(report.title)[:255], printable(report.client)[:255]
    properties.author = properties.last_modified_by = printable(report.author)[:255]
    properties.created = properties.modified = datetime.now(UTC)


def _emptied(path: Path, name: str) -> bytes:
    file = io.BytesIO()
    import_module(CLEANERS[name]).emptied(_as_document(path)).save(file)
    return file.getvalue()


def _as_document(path: Path) -> bytes:
    copy = io.BytesIO()
    with ZipFile(path) as source, ZipFile(copy, "w") as target:
        for part in dict.fromkeys(source.namelist()):
            content = source.read(part)
            for old, new in LABELS.items() if part == "[Content_Types].xml" else ():
                content = content.replace(old, new)
            target.writestr(part, content)
    return copy.getvalue()
