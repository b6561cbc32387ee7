"""An empty document with the styles and page numbers that a report needs: the firm's, or our own."""

import io
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor

from planner_io.report import Report
from planner_io.writing import look
from planner_io.writing.house_style import sign

# For each style: points, bold, colour (None is the accent), and points of space before and after.
STYLES = {
    "Title": (24, True, None, 0, 6),
    "Subtitle": (12, False, look.SOFT_INK, 0, 6),
    "Heading 1": (14, True, None, 0, 6),
    "Caption": (9.5, True, look.INK, 10, 4),
    "Footer": (8, False, look.SOFT_INK, 0, 0),
    "Report Topic": (8, False, look.SOFT_INK, 20, 1),
    "Report Table": (8.5, False, look.INK, 2, 2),
    "Report Figure": (13, True, None, 0, 5),
    "Report Note": (8.5, False, look.SOFT_INK, 4, 4),
}


def open_document(report: Report) -> Any:
    template = report.templates.get("docx")
    document: Any = docx.Document(io.BytesIO(template) if template else None)
    for child in list(document.element.body):
        if child.tag != qn("w:sectPr"):
            document.element.body.remove(child)
    section = document.sections[0]
    if not template or not section.page_width:
        _set_page(document)
    for name in STYLES:
        if not template or name not in document.styles:
            _set_style(document, name, look.readable(report.accent))
    if not any("PAGE" in part._element.xml for part in (section.footer, section.header)):
        _number_pages(section.footer, look.running_title(report))
    sign(document.core_properties, report)
    return document


def element(tag: str, **attributes: object) -> Any:
    return OxmlElement(f"w:{tag}", {qn(f"w:{name}"): str(value) for name, value in attributes.items()})


def rgb(colour: str) -> RGBColor:
    return RGBColor.from_string(colour[1:])


def add_field(paragraph: Any, instruction: str, shown: object) -> None:
    """A number that Word keeps up to date."""
    paragraph.add_run()._r.append(element("fldChar", fldCharType="begin"))
    code = element("instrText")
    code.text = instruction
    paragraph.add_run()._r.append(code)
    paragraph.add_run()._r.append(element("fldChar", fldCharType="separate"))
    paragraph.add_run(str(shown))
    paragraph.add_run()._r.append(element("fldChar", fldCharType="end"))


def _set_page(document: Any) -> None:
    section, normal = document.sections[0], document.styles["Normal"]
    section.page_width, section.page_height = Mm(210), Mm(297)
    section.left_margin = section.right_margin = section.top_margin = section.bottom_margin = Mm(20)
    normal.font.name, normal.font.size = "Calibri", Pt(10.5)
    normal.paragraph_format.space_after, normal.paragraph_format.line_spacing = Pt(6), 1.08


def _set_style(document: Any, name: str, accent: str) -> None:
    if name not in document.styles:
        document.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH, builtin=not name.startswith("Report"))
    style = document.styles[name]
    style.element.remove_all("w:rPr", "w:pPr")
    size, bold, colour, before, after = STYLES[name]
    style.base_style = document.styles.default(WD_STYLE_TYPE.PARAGRAPH)
    style.font.size, style.font.bold, style.font.color.rgb = Pt(size), bold, rgb(colour or accent)
    style.font.all_caps = name == "Report Topic"
    spacing = style.paragraph_format
    spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1.0
    spacing.keep_with_next = name in ("Heading 1", "Caption", "Report Topic")
    if name == "Heading 1":
        style.element.pPr.append(element("outlineLvl", val=0))


def _number_pages(footer: Any, title: str) -> None:
    last = footer.paragraphs[-1] if footer.paragraphs else None
    paragraph = footer.add_paragraph() if last is None or last.runs else last
    paragraph.style, paragraph.alignment = "Footer", WD_ALIGN_PARAGRAPH.RIGHT
    paragraph.add_run(f"{title} · Page ")
    add_field(paragraph, "PAGE", 1)
