"""An empty document with the styles and page numbers that a report needs: the firm's, or our own."""

import io
import re
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.shared import Mm, Pt

from planner_io.report import Report
from planner_io.writing import look
from planner_io.writing.house_style import sign
from planner_io.writing.office_parts import named
from planner_io.writing.word.fields import has_page_number, refresh
from planner_io.writing.word.firm import emptied
from planner_io.writing.word.markup import add_field, element, margin_parts, rgb

# For each style: points, bold, colour (None is the accent), and points of space before and after.
STYLES = {
    "Title": (24, True, None, 0, 6),
    "Subtitle": (12, False, look.SOFT_INK, 0, 6),
    "Heading 1": (14, True, None, 0, 6),
    "Caption": (9.5, True, look.INK, 10, 4),
    "Footer": (8, False, look.SOFT_INK, 0, 0),
    "Report Part": (20, True, None, 30, 0),
    "Report Contents": (9.5, False, look.INK, 0, 2),
    "Report Topic": (8, False, look.SOFT_INK, 20, 1),
    "Report Table": (8.5, False, look.INK, 2, 2),
    "Report Figure": (13, True, None, 0, 5),
    "Report Note": (8.5, False, look.SOFT_INK, 4, 4),
}
PALE = 1.5  # as a contrast with white


def open_document(report: Report) -> Any:
    template = report.templates.get("docx")
    document: Any = docx.Document(io.BytesIO(template)) if template else emptied(None)
    if document.styles.default(WD_STYLE_TYPE.PARAGRAPH) is None:
        _add_style(document, "Normal").element.default = True
    if not template or not document.sections[0].page_width:
        _set_page(document)
    for name in STYLES:
        if not template or not _has_style(document, name):
            _set_style(document, name, look.readable(report.accent))
    if look.is_dark(page_colour(document)):
        _lighten_styles(document)
    sign(document.core_properties, report)
    for part in margin_parts(document):
        refresh(part.element, document.core_properties)
    _number_pages(document, look.running_title(report))
    return document


def page_colour(document: Any) -> str:
    """Under pale body text the page is taken to be dark, as it is where a picture in the header fills it."""
    stated = "".join(document.element.xpath("w:background/@w:color"))
    is_shown = bool(named(document.settings.element, "displayBackgroundShape"))
    if is_shown and re.fullmatch("[0-9A-Fa-f]{6}", stated):
        return f"#{stated}"
    text = _text_colour(document.styles.default(WD_STYLE_TYPE.PARAGRAPH))
    return look.INK if look.contrast(text, look.PAPER) < PALE else look.PAPER


def _text_colour(style: Any) -> str:
    return f"#{style.font.color.rgb or '000000'}"


def _has_style(document: Any, name: str) -> bool:
    return name in document.styles and document.styles[name].type == WD_STYLE_TYPE.PARAGRAPH


def _add_style(document: Any, name: str) -> Any:
    """The paragraph style of this name. It replaces any style of another type."""
    if not _has_style(document, name):
        if name in document.styles:
            document.styles[name].delete()
        document.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH, builtin=not name.startswith("Report"))
    return document.styles[name]


def _lighten_styles(document: Any) -> None:
    """For a dark page. Tables and figures stand on light cells, and keep their colours."""
    styles = [document.styles[name] for name in STYLES if name not in ("Report Table", "Report Figure")]
    for style in (document.styles.default(WD_STYLE_TYPE.PARAGRAPH), *styles):
        own = _text_colour(style)
        if (colour := look.legible(own, page_colour(document))) != own:
            style.font.color.rgb = rgb(colour)


def _set_page(document: Any) -> None:
    section, normal = document.sections[0], document.styles.default(WD_STYLE_TYPE.PARAGRAPH)
    section.page_width, section.page_height = Mm(210), Mm(297)
    section.left_margin = section.right_margin = section.top_margin = section.bottom_margin = Mm(20)
    normal.font.name, normal.font.size = "Calibri", Pt(10.5)
    normal.paragraph_format.space_after, normal.paragraph_format.line_spacing = Pt(6), 1.08


def _set_style(document: Any, name: str, accent: str) -> None:
    style = _add_style(document, name)
    style.element.remove_all("w:rPr", "w:pPr")
    size, bold, colour, before, after = STYLES[name]
    style.base_style = document.styles.default(WD_STYLE_TYPE.PARAGRAPH)
    style.font.size, style.font.bold, style.font.color.rgb = Pt(size), bold, rgb(colour or accent)
    style.font.all_caps = name == "Report Topic"
    spacing = style.paragraph_format
    spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1.0
    spacing.keep_with_next = name in ("Heading 1", "Caption", "Report Part", "Report Topic")
    if name == "Heading 1":
        style.element.pPr.append(element("outlineLvl", val=0))


def _number_pages(document: Any, title: str) -> None:
    """Unless the letterhead does. Even pages may have a footer of their own."""
    section = document.sections[0]
    pages = [(section.header, section.footer)]
    if document.settings.odd_and_even_pages_header_footer:
        pages.append((section.even_page_header, section.even_page_footer))
    for header, footer in pages:
        if not any(has_page_number(margin.part.element) for margin in (header, footer)):
            _add_page_number(footer, title)


def _add_page_number(footer: Any, title: str) -> None:
    last = footer.paragraphs[-1] if footer.paragraphs else None
    paragraph = footer.add_paragraph() if last is None or named(last._p, "r", "pBdr") else last
    paragraph.style, paragraph.alignment = "Footer", WD_ALIGN_PARAGRAPH.RIGHT
    paragraph.add_run(f"{title} · Page ")
    add_field(paragraph, "PAGE", 1)
