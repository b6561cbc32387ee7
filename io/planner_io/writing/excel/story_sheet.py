"""The workbook's first sheet: each finding with its sentences, chart and tables."""

import io
import math
from collections.abc import Sequence
from itertools import accumulate

from planner_io.report import Chart, Entry, Figure, Report, Section, Table
from planner_io.text import printable, shortened, unbroken
from planner_io.writing import look
from planner_io.writing.excel.book import Book, Tab, write
from planner_io.writing.excel.native_charts import ChartMaker

# Tables of different shapes share the sheet, so it is a fine grid whose cells are merged as needed.
COLUMNS = 56
LINK_COLUMNS, LINK_WIDTH = 3, 18
COLUMN_PIXELS = 14
CHARACTERS = 116
ROW_PIXELS = 20
PAGE_PIXELS = 1130  # what a printed page holds, with room to spare


class StorySheet:
    def __init__(self, book: Book, charts: ChartMaker) -> None:
        self.book, self.charts = book, charts
        self.sheet = book.add_sheet("Summary", landscape=False, tab=Tab.STORY)
        self.sheet.hide_gridlines(2)
        self.sheet.set_column_pixels(0, COLUMNS - 1, COLUMN_PIXELS)
        self.heights: list[int] = []
        self.page_starts = [0]

    def write(self, report: Report, sheets: Sequence[str]) -> None:
        """The decision comes first, and then links to the other findings and to the given sheets."""
        if logo := report.logo:
            scale = logo.fitted(190, 56)[0] / logo.width
            how = {"image_data": io.BytesIO(logo.png), "x_scale": scale, "y_scale": scale, "description": "Logo"}
            self.sheet.insert_image(self._next_row(64), 0, "logo.png", how | {"x_offset": 3, "y_offset": 3})
        self._text(report.title, 18, bold=True, font_color=self.book.accent)
        if subtitle := " · ".join(filter(None, [report.subtitle, report.made_with])):
            self._text(subtitle, font_color=look.SOFT_INK)
        first, *others = report.sections
        self._section(first)
        findings = [*others, *report.appendix]
        self._next_row()
        self._text("Contents", 14, bold=True, font_color=self.book.accent)
        places = self._link_places(len(findings))
        self._text("Sheets", bold=True)
        for name, place in zip(sheets, self._link_places(len(sheets)), strict=True):
            self._link(place, name, f"'{name}'!A1")
        for number, (section, place) in enumerate(zip(findings, places, strict=True)):
            if number in (0, len(others)):
                self.page_starts.append(len(self.heights))
            if number == len(others):
                self._text("Appendix", 18, bold=True, font_color=self.book.accent)
            self._link(place, section.topic, f"Summary!A{len(self.heights) + 2}")
            self._section(section)
        start = self._next_row()
        self._text("The plan's totals, unrounded", 14, bold=True, font_color=self.book.accent)
        self._totals(report.data["summary"])
        self._keep_together(start)
        self.sheet.set_h_pagebreaks(self.page_starts[1:])

    def _link_places(self, count: int) -> list[tuple[int, int]]:
        """The row and the first column of each of some links, which run down one column and then the next."""
        rows = [self._next_row() for _ in range(math.ceil(count / LINK_COLUMNS))]
        return [(row, LINK_WIDTH * n) for n in range(LINK_COLUMNS) for row in rows][:count]

    def _link(self, place: tuple[int, int], text: str, target: str) -> None:
        row, column = place
        link = self.book.format(font_color=look.COLOURS["ml"], underline=1)
        self.sheet.merge_range(row, column, row, column + LINK_WIDTH - 1, "", link)
        self.sheet.write_url(row, column, f"internal:{target}", link)
        write(self.sheet, row, column, shortened(printable(text), 40), link)

    def _figures(self, figures: Sequence[Figure]) -> None:
        labels, values, width = self._next_row(), self._next_row(32), COLUMNS // len(figures)
        for n, figure in enumerate(figures):
            left, right = n * width, (n + 1) * width - 1
            self._cell(labels, left, right, figure.label, bg_color=look.WASH, font_color=look.SOFT_INK, font_size=10)
            self._cell(values, left, right, printable(figure.value), bg_color=look.WASH, bold=True, font_size=16)
        self._next_row(8)

    def _section(self, section: Section) -> None:
        start = self._next_row()
        self._text(section.heading, 14, bold=True, font_color=self.book.accent)
        if section.figures:
            self._figures(section.figures)
        for number, sentence in enumerate(section.lead, 1):
            self._text({"bullets": "•  ", "numbers": f"{number}.  ", None: ""}[section.listing] + sentence)
        if section.chart:
            self._chart(section.chart)
            start = self._keep_together(start)
        for table in section.tables:
            self._table(table)
            start = self._keep_together(start)
        for note in section.notes:
            self._text(note)
        self._keep_together(start)

    def _keep_together(self, start: int) -> int:
        """Start a new printed page at row `start` if what follows it would not fit. Returns the next row."""
        if start > self.page_starts[-1] and sum(self.heights[self.page_starts[-1] :]) > PAGE_PIXELS:
            self.page_starts.append(start)
        return len(self.heights)

    def _totals(self, table: Table) -> None:
        for field, entry, places in zip(table.fields, table.rows[0], look.column_decimals(table), strict=True):
            if entry is not None:
                row, figures = self._next_row(), self.book.number_format(field, places)
                self._cell(row, 0, 16, field.label, bg_color=look.WASH)
                self._cell(row, 16, 28, entry, bg_color=look.WASH, bold=True, align="right", num_format=figures)

    def _chart(self, chart: Chart) -> None:
        native, height = self.charts.make(chart)
        native.set_size({"width": COLUMNS * COLUMN_PIXELS - 4, "height": height})
        options = {"y_offset": 6, "description": printable(chart.caption)}
        self.sheet.insert_chart(len(self.heights), 0, native, options)
        for _ in range(height // ROW_PIXELS + 2):
            self._next_row()

    def _table(self, table: Table) -> None:
        self._text(table.caption, bold=True)
        widths = look.column_widths(table, self.book.currency, CHARACTERS)
        edges = [round(edge * COLUMNS / CHARACTERS) for edge in accumulate(widths, initial=0.0)]
        labels = [field.label for field in table.fields]
        places, (groups, suffix) = look.column_decimals(table), look.money_unit(table)
        texts = [labels, *look.shown_rows(table, self.book.currency)]
        for number, entries in enumerate([labels, *table.rows]):
            lines = max(look.line_count(text, width - 2) for text, width in zip(texts[number], widths, strict=True))
            row = self._next_row(17 * lines + 6)
            shade = {"bottom": 1, "bottom_color": look.RULE}
            if table.has_total and number == len(table.rows):
                shade |= {"bold": True, "bg_color": look.WASH}
            if number == 0:
                shade = {"bold": True, "font_color": "white", "bg_color": self.book.accent}
            for n, (field, entry) in enumerate(zip(table.fields, entries, strict=True)):
                how: dict[str, object] = {"align": "left", "indent": int(n > 0)}
                if look.is_figure(field):
                    figures = self.book.number_format(field, places[n])
                    if groups and field.style == "money":
                        figures = f'{self.book.number_format(field, 1)}{"," * groups}"{suffix}"'
                    how = {"align": "right", "num_format": figures}
                value = texts[number][n] if isinstance(entry, str | bool) else entry
                self._cell(row, edges[n], edges[n + 1], value, font_size=10, text_wrap=True, **how, **shade)
        if table.footnote:
            self._text(table.footnote, 9, font_color=look.SOFT_INK)
        self._next_row(8)

    def _text(self, text: str, size: int = 11, **how: object) -> None:
        """Excel does not fit the height of merged cells, so it is estimated here."""
        lines = look.line_count(text, CHARACTERS * 11 / size)
        row = self._next_row(round(lines * size * 1.8) + 6)
        self._cell(row, 0, COLUMNS, unbroken(text), text_wrap=True, font_size=size, **how)

    def _cell(self, row: int, start: int, end: int, entry: Entry, **how: object) -> None:
        cell_format = self.book.format(**how)
        if end - start > 1:
            self.sheet.merge_range(row, start, row, end - 1, "", cell_format)
        write(self.sheet, row, start, entry, cell_format)

    def _next_row(self, pixels: int = ROW_PIXELS) -> int:
        self.sheet.set_row_pixels(len(self.heights), pixels)
        self.heights.append(pixels)
        return len(self.heights) - 1
