"""A native table, with as many rows as a slide can hold."""

from collections.abc import Sequence
from typing import Any

from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.util import Pt

from planner_io.report import Table
from planner_io.text import printable, unbroken
from planner_io.writing import look
from planner_io.writing.slides.colours import ground
from planner_io.writing.slides.text import LETTER, LINE, Box, add_text, rgb

SIZES = (18, 17, 16, 15, 14, 13, 12, 11)
NOTE_HEIGHT = 22
PADDING = 0.65  # of a row, as a share of the font's size


def add_table(slide: Any, box: Box, table: Table, currency: str, accent: str) -> None:
    """Type shrinks a little to keep figures whole and fit every row. After that, rows are left to the workbook."""
    room = box.height - NOTE_HEIGHT
    table, size = _fitted(table, currency, box.width, room)
    texts = _texts(table, currency)
    widths = look.column_widths(table, currency, box.width / (LETTER * size))
    heights = [_row_height(row, widths, size) for row in texts]
    heights = _spread(heights, room, size)
    bold_rows = (0, len(table.rows)) if table.has_total else (0,)
    grid_box, below = box.split_down(sum(heights))[0], box.split_down(max(room, sum(heights)))[1]
    frame = slide.shapes.add_table(len(texts), len(widths), *grid_box.lengths)
    frame.name = printable(table.caption)
    for column, width in zip(frame.table.columns, widths, strict=True):
        column.width = Pt(width * LETTER * size)
    for number, row in enumerate(frame.table.rows):
        row.height = Pt(heights[number])
        for cell, field, text in zip(row.cells, table.fields, texts[number], strict=True):
            cell.fill.solid()
            cell.fill.fore_color.rgb = rgb(accent if number == 0 else look.PAPER if number % 2 else look.WASH)
            cell.vertical_anchor, cell.margin_top, cell.margin_bottom = MSO_ANCHOR.MIDDLE, Pt(2), Pt(2)
            paragraph = cell.text_frame.paragraphs[0]
            paragraph.alignment = PP_ALIGN.RIGHT if look.is_figure(field) else PP_ALIGN.LEFT
            run = paragraph.add_run()
            run.text, run.font.size, run.font.bold = unbroken(text) or " ", Pt(size), number in bold_rows
            run.font.color.rgb = rgb(look.INK if number else look.PAPER)
    note = below.split_down(NOTE_HEIGHT)[0]
    colour = look.legible(look.SOFT_INK, ground(slide.slide_layout, note))
    add_text(slide, note, [table.footnote], 11, colour)


def _fitted(table: Table, currency: str, width: float, room: float) -> tuple[Table, int]:
    """The rows that fit, and the size of type."""

    def height(shown: Table, size: int) -> float:
        widths = look.column_widths(shown, currency, width / (LETTER * size))
        return sum(_row_height(row, widths, size) for row in _texts(shown, currency))

    narrowest = sum(look.width_range(table, currency)[0])
    for size in SIZES:
        if height(table, size) <= room and narrowest * LETTER * size <= width:
            return table, size
    while len(table.rows) > 1 + table.has_total and height(table, SIZES[-1]) > room:
        table = table.top(len(table.rows) - 1)
    return table, SIZES[-1]


def _spread(heights: Sequence[float], room: float, size: int) -> list[float]:
    """A short table gets rows of two lines each, which are even and fill the slide better."""
    even = [max(height, size * (2 * LINE + PADDING)) for height in heights]
    return even if sum(even) <= room else list(heights)


def _texts(table: Table, currency: str) -> list[list[str]]:
    return [[printable(field.label) for field in table.fields], *look.shown_rows(table, currency)]


def _row_height(texts: Sequence[str], widths: Sequence[float], size: int) -> float:
    lines = max(look.line_count(text, width - 2.4) for text, width in zip(texts, widths, strict=True))
    return size * (LINE * lines + PADDING)
