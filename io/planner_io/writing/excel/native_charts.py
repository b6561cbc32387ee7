"""A report's charts as Excel's own, drawn from a sheet of chart data."""

from collections.abc import Sequence
from typing import Any

from planner_io.report import Bars, Chart, Entry, Lines, Waterfall
from planner_io.text import printable, shortened
from planner_io.writing.excel.book import Book, Tab, write
from planner_io.writing.look import (
    COLOURS,
    RULE,
    SOFT_INK,
    axis_format,
    has_legend,
    has_values,
    label_format,
    lowest_share,
)
from planner_io.writing.waterfall import amounts, layers

DATA_SHEET = "Chart data"
FONT = {"size": 9, "color": SOFT_INK, "bold": False}


class ChartMaker:
    """Makes charts, and remembers their figures until the data sheet is added."""

    def __init__(self, book: Book) -> None:
        self.book = book
        self.rows: list[Sequence[Entry]] = []
        self.header_rows: set[int] = set()

    def make(self, chart: Chart) -> tuple[Any, int]:
        """The native chart, and the height in pixels that it needs."""
        if isinstance(chart, Waterfall):
            native, height = self._waterfall(chart)
        else:
            native, height = self._bars(chart) if isinstance(chart, Bars) else self._lines(chart)
        native.set_title({"name": _label(chart.caption), "name_font": {"size": 11}})
        native.set_legend({"position": "bottom", "font": FONT} if has_legend(chart) else {"none": True})
        native.set_chartarea({"border": {"color": RULE}})
        return native, height

    def add_data_sheet(self) -> None:
        if not self.rows:
            return
        sheet = self.book.add_sheet(DATA_SHEET, tab=Tab.WORKINGS)
        sheet.set_column(0, 0, 60)
        sheet.set_column(1, 5, 22)
        figure = self.book.format(num_format="#,##0.00")
        for number, row in enumerate(self.rows):
            for position, entry in enumerate(row):
                header = self.book.header_format(align="right" if position else "left")
                write(sheet, number, position, entry, header if number in self.header_rows else figure)

    def _store(self, header: Sequence[str], *columns: Sequence[Entry]) -> tuple[int, int]:
        """Keep a block of figures, and return the rows of its header and of its last figure."""
        top = len(self.rows)
        self.header_rows.add(top)
        self.rows += [[printable(text) for text in header], *zip(*columns, strict=True), []]
        return top, len(self.rows) - 2

    def _bars(self, chart: Bars) -> tuple[Any, int]:
        names = [shortened(printable(name), 60) for name in chart.categories]
        top, end = self._store(
            [chart.caption, *(s.name for s in chart.series)], names, *(s.values for s in chart.series)
        )
        figures = axis_format([value for series in chart.series for value in series.values])
        native = self.book.workbook.add_chart({"type": "bar"})
        for position, series in enumerate(chart.series, 1):
            native.add_series(
                {
                    "name": [DATA_SHEET, top, position],
                    "categories": [DATA_SHEET, top + 1, 0, end, 0],
                    "values": [DATA_SHEET, top + 1, position, end, position],
                    "fill": {"color": COLOURS[series.tone]},
                    "points": [{"fill": {"color": COLOURS[tone]}} for tone in series.tones],
                    "data_labels": {"value": has_values(chart), "num_format": label_format(chart), "font": FONT},
                    "overlap": 100 if chart.overlaid else 0,
                    "gap": 60,
                }
            )
        native.set_y_axis(_axis("") | {"reverse": True, "interval_unit": 1})
        native.set_x_axis(_axis(chart.value_axis, figures) | {"label_position": "high"})
        return native, 150 + len(names) * (42 if len(chart.series) > 2 else 34)

    def _waterfall(self, chart: Waterfall) -> tuple[Any, int]:
        stack, labels = layers(chart), [step.label for step in chart.steps]
        top, end = self._store([chart.caption, *(layer.name for layer in stack)], labels, *(x.values for x in stack))
        native = self.book.workbook.add_chart({"type": "bar", "subtype": "stacked"})
        colours = [{"fill": {"color": COLOURS[step.tone]}} for step in chart.steps]
        texts = [{"value": _label(amount)} for amount in amounts(chart)]
        beside = {"value": True, "position": "inside_base", "custom": texts, "font": FONT}
        for position, layer in enumerate(stack, 1):
            native.add_series(
                {
                    "name": [DATA_SHEET, top, position],
                    "categories": [DATA_SHEET, top + 1, 0, end, 0],
                    "values": [DATA_SHEET, top + 1, position, end, position],
                    "gap": 60,
                    **({"points": colours} if layer.shown else {"fill": {"none": True}}),
                    **({"data_labels": beside} if layer is stack[-1] else {}),
                }
            )
        native.set_y_axis(_axis("") | {"reverse": True, "interval_unit": 1})
        figures = axis_format([step.value for step in chart.steps])
        native.set_x_axis(_axis(chart.value_axis, figures) | {"label_position": "high"})
        return native, 130 + 30 * len(labels)

    def _lines(self, chart: Lines) -> tuple[Any, int]:
        native = self.book.workbook.add_chart(
            {"type": "line"} if chart.months else {"type": "scatter", "subtype": "straight"}
        )

        def add(name: str, x: Sequence[Entry], y: Sequence[float], **how: object) -> None:
            top, end = self._store([chart.x_axis, name], x, y)
            ranges = {"categories": [DATA_SHEET, top + 1, 0, end, 0], "values": [DATA_SHEET, top + 1, 1, end, 1]}
            native.add_series({"name": [DATA_SHEET, top, 1], **ranges, **how})

        for series in chart.series:
            add(series.name, chart.months or series.x, series.values, line={"color": COLOURS[series.tone], "width": 2})
        dot = {"type": "circle", "size": 9, "fill": {"color": COLOURS["loss"]}, "border": {"none": True}}
        for mark in chart.marks:
            add(mark.label, [mark.x], [mark.y], line={"none": True}, marker=dot)
        shares = {"num_format": "0%", "min": lowest_share(chart), "max": 1} if chart.shares else {}
        native.set_x_axis({"num_font": FONT} if chart.months else _axis(chart.x_axis, axis_format(chart.series[0].x)))
        native.set_y_axis(_axis(chart.value_axis, axis_format(chart.series[0].values)) | shares)
        return native, 360


def _label(text: str) -> str:
    """XlsxWriter reads a title such as "Sheet!A1" as a reference, which a zero-width space prevents."""
    return printable(text).replace("!", "!\u200b").lstrip("=")


def _axis(title: str, figures: str = "") -> dict[str, object]:
    axis = {
        "name": _label(title),
        "name_font": FONT,
        "num_font": FONT,
        "line": {"color": RULE},
        "label_position": "low",
    }
    grid = {"num_format": figures, "major_gridlines": {"visible": True, "line": {"color": RULE}}}
    return {**axis, **grid} if figures else {**axis}
