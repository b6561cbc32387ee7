"""Writes a report's sections as Word paragraphs, pictures and tables."""

import io
from collections import Counter
from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.shared import Emu, Mm

from planner_io.report import Chart, Figure, Report, Section, Table
from planner_io.text import printable, unbroken
from planner_io.writing import look
from planner_io.writing.charts import draw
from planner_io.writing.word.base import open_document, page_colour
from planner_io.writing.word.firm import text_width
from planner_io.writing.word.markup import add_bookmark, add_field, add_link, element, rgb

CHARACTER = Mm(1.55)  # the mean width in a table


def render(report: Report) -> dict[str, bytes]:
    writer = _Writer(report)
    if report.logo:
        writer.picture(report.logo.png, report.logo.fitted(Mm(50), Mm(16))[0], "Logo")
    writer.text(report.title, "Title")
    if report.subtitle:
        writer.text(report.subtitle, "Subtitle")
    for number, section in enumerate([*report.sections, *report.appendix]):
        if number == len(report.sections):
            writer.text("Appendix", "Report Part")
        writer.section(section, number)
        if number == 0:
            writer.contents()
    file = io.BytesIO()
    writer.document.save(file)
    return {"report.docx": file.getvalue()}


class _Writer:
    def __init__(self, report: Report) -> None:
        self.report, self.document = report, open_document(report)
        self.width = text_width(self.document.sections[0])
        self.is_dark = look.is_dark(page_colour(self.document))
        self.captions: Counter[str] = Counter()

    def text(self, text: str, style: str | None = None) -> Any:
        return self.document.add_paragraph(unbroken(text), style)

    def picture(self, png: bytes, width: float, description: str) -> None:
        shape = self.document.add_paragraph().add_run().add_picture(io.BytesIO(png), Emu(int(width)))
        shape._inline.docPr.set("descr", printable(description))
        shape._inline.attrib.update({"distL": "0", "distR": "0"})  # or LibreOffice indents it

    def contents(self) -> None:
        """Links to every section: the story on the left, and the appendix on the right."""
        story, appendix = self.report.sections, self.report.appendix
        lines = [self.document.add_paragraph("Contents\tAppendix" if appendix else "Contents", "Report Contents")]
        lines[0].runs[0].font.bold, lines[0].paragraph_format.space_before = True, Mm(8)
        for left, right in zip_longest(enumerate(story), enumerate(appendix, len(story))):
            lines.append(self.text("", "Report Contents"))
            if left:
                add_link(lines[-1], left[0], printable(left[1].topic))
            if right:
                lines[-1].add_run().add_tab()
                add_link(lines[-1], right[0], printable(right[1].topic))
        for line in lines:
            line.paragraph_format.tab_stops.add_tab_stop(Emu(self.width // 2))

    def _lead(self, section: Section) -> list[Any]:
        if not section.listing:
            return [self.text(sentence) for sentence in section.lead]
        points = [self.text("") for _ in section.lead]
        for number, (point, sentence) in enumerate(zip(points, section.lead, strict=True), 1):
            marker = f"{number}." if section.listing == "numbers" else "•"
            point.add_run(f"{marker}\t{unbroken(sentence)}")
            point.paragraph_format.left_indent, point.paragraph_format.first_line_indent = Mm(7), Mm(-7)
        return points

    def section(self, section: Section, number: int) -> None:
        add_bookmark(self.text(section.topic, "Report Topic"), number)
        self.text(section.heading, "Heading 1")
        if section.figures:
            self._figures(section.figures)
        paragraphs = self._lead(section)
        for paragraph in paragraphs if section.chart or section.tables else ():
            paragraph.paragraph_format.keep_with_next = True
        if section.figures and paragraphs:
            paragraphs[0].paragraph_format.space_before = Mm(3)
        if section.chart:
            self._chart(section.chart)
        for table in section.tables:
            self._table(table)
        for note in section.notes:
            self.text(note).paragraph_format.space_before = Mm(2)

    def _caption(self, kind: str, text: str) -> None:
        self.captions[kind] += 1
        paragraph = self.text(f"{kind} ", "Caption")
        paragraph.paragraph_format.keep_with_next = True
        add_field(paragraph, f"SEQ {kind} \\* ARABIC", self.captions[kind])
        paragraph.add_run(printable(f": {text}"))

    def _chart(self, chart: Chart) -> None:
        self._caption("Figure", chart.caption)
        self.picture(draw([chart], "png"), min(self.width, Mm(156)), chart.caption)

    def _grid(self, rows: int, widths: Sequence[float]) -> Any:
        grid = self.document.add_table(rows, len(widths))
        grid.autofit = False
        for column, share in zip(grid.columns, widths, strict=True):
            column.width = Emu(int(self.width * share / sum(widths)))
            for cell in column.cells:
                cell.width = column.width
        for row in grid.rows:
            row._tr.get_or_add_trPr().append(element("cantSplit"))
        return grid

    def _figures(self, figures: Sequence[Figure]) -> None:
        for cell, figure in zip(self._grid(1, [1] * len(figures)).rows[0].cells, figures, strict=True):
            label = _fill(cell, figure.label, "Report Note")
            if self.is_dark:
                label.runs[0].font.color.rgb = rgb(look.SOFT_INK)
            cell.add_paragraph(printable(figure.value), "Report Figure")
            _shade(cell, look.WASH)

    def _table(self, table: Table) -> None:
        self._caption("Table", table.caption)
        texts = [[field.label for field in table.fields], *look.shown_rows(table, self.report.currency)]
        grid = self._grid(len(texts), look.column_widths(table, self.report.currency, self.width / CHARACTER))
        grid.rows[0]._tr.get_or_add_trPr().append(element("tblHeader"))
        is_short = sum(len(text) for row in texts for text in row) < 1000
        for number, row in enumerate(grid.rows):
            for cell, field, text in zip(row.cells, table.fields, texts[number], strict=True):
                paragraph = _fill(cell, text, "Report Table")
                paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT if look.is_figure(field) else WD_ALIGN_PARAGRAPH.LEFT
                is_last = number == len(table.rows)
                paragraph.paragraph_format.keep_with_next = bool(table.footnote) if is_last else is_short or number < 2
                if number:
                    _rule_below(cell)
                    if is_last and table.has_total:
                        paragraph.runs[0].font.bold = True
                        _shade(cell, look.WASH)
                    elif self.is_dark:
                        _shade(cell, look.PAPER)
                else:
                    _shade(cell, look.readable(self.report.accent))
                    paragraph.runs[0].font.bold, paragraph.runs[0].font.color.rgb = True, rgb(look.PAPER)
        if table.footnote:
            self.text(table.footnote, "Report Note")


def _fill(cell: Any, text: str, style: str) -> Any:
    paragraph = cell.paragraphs[0]
    paragraph.style = style
    paragraph.add_run(unbroken(text))
    return paragraph


def _shade(cell: Any, colour: str) -> None:
    cell._tc.get_or_add_tcPr().append(element("shd", val="clear", color="auto", fill=colour[1:]))


def _rule_below(cell: Any) -> None:
    borders = element("tcBorders")
    borders.append(element("bottom", val="single", sz=4, space=0, color=look.RULE[1:]))
    cell._tc.get_or_add_tcPr().append(borders)
