"""A workbook in memory, with shared cell formats and a way to write that keeps text as text."""

import io
from datetime import UTC, datetime
from enum import StrEnum
from typing import Any

import xlsxwriter

from planner_io.report import Entry, Field
from planner_io.text import printable, shortened
from planner_io.wording import currency_prefix
from planner_io.writing.look import readable

LONGEST_TEXT = 32_767


class Tab(StrEnum):
    """The colour of each group of sheets."""

    STORY = "#1F3A5F"
    PLAN = "#0072B2"
    ANALYSIS = "#56B4E9"
    WORKINGS = "#BFBFBF"
    INPUT = "#E69F00"


class Book:
    def __init__(self, title: str, accent: str, currency: str = "", author: str = "") -> None:
        self._file = io.BytesIO()
        self._formats: dict[tuple[tuple[str, object], ...], Any] = {}
        self.title = printable(title)
        self.accent = readable(accent)
        self.currency = printable(currency)
        self.workbook = xlsxwriter.Workbook(self._file, {"in_memory": True})
        # A fixed date makes the same content give the same bytes.
        created = datetime(2000, 1, 1, tzinfo=UTC)
        self.workbook.set_properties({"title": self.title, "author": printable(author), "created": created})

    def format(self, **properties: object) -> Any:
        key = tuple(sorted(properties.items()))
        if key not in self._formats:
            self._formats[key] = self.workbook.add_format({"valign": "top", **properties})
        return self._formats[key]

    def header_format(self, **properties: object) -> Any:
        look = {
            "bold": True,
            "font_color": "white",
            "bg_color": self.accent,
            "text_wrap": True,
            "valign": "vcenter",
            "right": 1,
            "right_color": "white",
        }
        return self.format(**look | properties)

    def number_format(self, field: Field, places: int) -> str:
        fraction = "." + "0" * places if places else ""
        if field.style == "percent":
            return f"0{fraction}%"
        prefix = currency_prefix(self.currency).replace('"', "") if field.style == "money" else ""
        return (f'"{prefix}"' if prefix else "") + f"#,##0{fraction}"

    def add_sheet(self, name: str, landscape: bool = True, tab: Tab = Tab.INPUT) -> Any:
        """A sheet that prints one page wide, with the title and page number at the foot."""
        sheet = self.workbook.add_worksheet(name)
        sheet.set_tab_color(str(tab))
        sheet.set_paper(9)
        if landscape:
            sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.set_margins(0.5, 0.5, 0.6, 0.7)
        sheet.set_footer(f"&L&8{' ' + shortened(self.title, 70).replace('&', '&&')}&R&8&A, page &P of &N")
        return sheet

    def close(self) -> bytes:
        self.workbook.close()
        return self._file.getvalue()


def write(sheet: Any, row: int, column: int, entry: Entry, cell_format: Any = None) -> None:
    """Write by type. XlsxWriter's own `write` would turn a name such as "=A1" into a formula."""
    if entry is None or entry == "":
        sheet.write_blank(row, column, None, cell_format)
    elif isinstance(entry, bool):
        sheet.write_boolean(row, column, entry, cell_format)
    elif isinstance(entry, str):
        text = entry[:LONGEST_TEXT]
        if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take this for its own markup
            sheet.write_rich_string(row, column, text[0], text[1], text[2:], *filter(None, [cell_format]))
        else:
            sheet.write_string(row, column, text, cell_format)
    else:
        sheet.write_number(row, column, entry, cell_format)
