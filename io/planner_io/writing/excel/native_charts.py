"""A report's charts as Excel's own, drawn from a sheet of chart data."""

import textwrap
from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

from planner_io.report import Bars, Chart, Diagram, Dots, Entry, Lines, Node, Points, Tone, Waterfall
from planner_io.text import printable, shortened
from planner_io.writing import look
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
from planner_io.writing.placing import Ranges, names_placed, placed
from planner_io.writing.waterfall import amounts, layers

DATA_SHEET = "Chart data"
FONT = {"size": 9, "color": SOFT_INK, "bold": False}
STRAIGHT = {"type": "scatter", "subtype": "straight"}
Point = tuple[float, float]
Segment = tuple[Point, Point]


class ChartMaker:
    """Makes charts, and remembers their figures until the data sheet is added."""

    def __init__(self, book: Book) -> None:
        self.book = book
        self.rows: list[Sequence[Entry | date]] = []
        self.header_rows: set[int] = set()

    def make(self, chart: Chart) -> tuple[Any, int]:
        """The native chart, and the height in pixels that it needs."""
        kinds = {
            Waterfall: self._waterfall,
            Bars: self._bars,
            Lines: self._lines,
            Points: self._points,
            Dots: self._dots,
            Diagram: self._diagram,
        }
        draw: Any = kinds[type(chart)]
        native, height = draw(chart)
        unlisted = list(range(len(chart.series), len(native.series))) if isinstance(chart, Dots) else []
        native.set_title({"name": _label(chart.caption), "name_font": {"size": 11}})
        native.set_legend(
            {"position": "bottom", "font": FONT, "delete_series": unlisted} if has_legend(chart) else {"none": True}
        )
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
                if isinstance(entry, date):
                    sheet.write_datetime(number, position, entry, self.book.format(num_format="yyyy-mm-dd"))
                else:
                    write(sheet, number, position, entry, header if number in self.header_rows else figure)

    def _store(self, header: Sequence[str], *columns: Sequence[Entry | date]) -> tuple[int, int]:
        """Keep a block of figures, and return the rows of its header and of its last figure."""
        top = len(self.rows)
        self.header_rows.add(top)
        self.rows += [[printable(text) for text in header], *zip(*columns, strict=True), []]
        return top, len(self.rows) - 2

    def _bars(self, chart: Bars) -> tuple[Any, int]:
        names = [shortened(printable(name), 80) for name in chart.categories]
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
        lowest, step = look.bar_axis(chart)
        native.set_x_axis(
            _axis(chart.value_axis, figures) | {"label_position": "high", "min": lowest, "major_unit": step}
        )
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

    def _add(self, native: Any, header: Sequence[str], points: Iterable[tuple[Any, Any]], **how: object) -> None:
        """A series with its own x and y. The last of the header is its name."""
        top, end = self._store(header, *zip(*points, strict=True))
        ranges = {"categories": [DATA_SHEET, top + 1, 0, end, 0], "values": [DATA_SHEET, top + 1, 1, end, 1]}
        native.add_series({"name": [DATA_SHEET, top, 1], **ranges, **how})

    def _lines(self, chart: Lines) -> tuple[Any, int]:
        native = self.book.workbook.add_chart({"type": "line"} if chart.dates else STRAIGHT)
        for series in chart.series:
            points = zip(chart.dates or series.x, series.values, strict=True)
            self._add(native, (chart.x_axis, series.name), points, line={"color": COLOURS[series.tone], "width": 2})
        for mark in chart.marks:
            self._add(native, (chart.x_axis, mark.label), [(mark.x, mark.y)], **_markers("loss", 9))
        if chart.dates:
            months = {"major_unit": look.months_between_labels(chart), "major_unit_type": "months"}
            steps = {} if look.date_format(chart).startswith("d") else months
            native.set_x_axis({"num_font": FONT, "date_axis": True, "num_format": look.date_format(chart), **steps})
        else:
            years = (
                {"num_format": "0", "major_unit": 1, "max": chart.series[0].x[-1]} if look.has_whole_x(chart) else {}
            )
            native.set_x_axis(_axis(chart.x_axis, axis_format(chart.series[0].x)) | years)
        native.set_y_axis(
            _axis(chart.value_axis, axis_format(chart.series[0].values)) | (_shares(chart) if chart.shares else {})
        )
        return native, 360

    def _points(self, chart: Points) -> tuple[Any, int]:
        native = self.book.workbook.add_chart({"type": "line"})
        names = [shortened(printable(name), 60) for name in chart.categories]
        looks = [
            _markers(series.tone, size) for series, size in zip(chart.series, look.point_sizes(chart), strict=True)
        ]
        looks[-1]["data_labels"] = {"value": True, "position": "right", "num_format": "0.0%", "font": FONT}
        looks += [_markers(chart.target.tone, 18, "long_dash")] if chart.target else []
        for series, how in zip(look.every_series(chart), looks, strict=True):
            self._add(native, (chart.caption, series.name), zip(names, series.values, strict=True), **how)
        native.set_x_axis(_axis(""))
        native.set_y_axis(_axis(chart.value_axis, "0%") | _shares(chart))
        return native, 340

    def _dots(self, chart: Dots) -> tuple[Any, int]:
        """Each name is the label of an unseen point, with a line of its own from its dot."""
        native, names, ranges = self.book.workbook.add_chart(STRAIGHT), names_placed(chart), Ranges.of(chart)
        for series in chart.series:
            dots = zip(series.x, series.values, strict=True)
            self._add(native, (chart.x_axis, series.name), dots, **_markers(series.tone, look.dot_size(chart)))
        self._labels(native, "Names", [(name.middle, {"value": _label(name.text), "font": FONT}) for name in names])
        self._segments(native, "Lines to the names", [name.line for name in names], {"color": SOFT_INK, "width": 0.5})
        across = {"log_base": 10, "min": ranges.left, "max": ranges.right}
        native.set_x_axis(_axis(chart.x_axis, "#,##0" if ranges.left >= 1 else "General") | across)
        native.set_y_axis(_axis(chart.value_axis, "General") | {"min": 0, "max": ranges.top})
        return native, 480

    def _diagram(self, chart: Diagram) -> tuple[Any, int]:
        """A workbook has no connectors, so the boxes are the labels of a chart's points, and the links its lines."""
        native, labels = self.book.workbook.add_chart(STRAIGHT), []
        lines: dict[tuple[Tone, bool], list[Segment]] = defaultdict(list)
        for each in placed(chart):
            middle = {node: (spot.x, 1 - spot.y) for node, spot in each.boxes.items()}
            title = {"value": _label(each.panel.title), "font": FONT | {"bold": True, "size": 10}}
            labels += [((each.title.x, 1 - each.title.y), title), *((middle[node], _box(node)) for node in middle)]
            for link in each.panel.links:
                lines[link.tone, link.is_dashed].append((middle[link.start], middle[link.end]))
        for (tone, is_dashed), own in lines.items():
            line = {"color": COLOURS[tone], "width": 1, "dash_type": "dash" if is_dashed else "solid"}
            self._segments(native, "Links", own, line)
        self._labels(native, "Places", labels)
        unseen = {"visible": False, "major_gridlines": {"visible": False}, "min": 0, "max": 1}
        native.set_x_axis(unseen | {"min": -0.02, "max": 1.02})
        native.set_y_axis(unseen)
        return native, 440

    def _labels(self, native: Any, name: str, labels: Sequence[tuple[Point, object]]) -> None:
        how = {"value": True, "position": "center", "custom": [label for _, label in labels]}
        self._add(native, ("Across", name), (point for point, _ in labels), line={"none": True}, data_labels=how)

    def _segments(self, native: Any, name: str, segments: Iterable[Segment], line: object) -> None:
        """An empty row after each breaks the line."""
        self._add(native, ("Across", name), (point for ends in segments for point in (*ends, (None, None))), line=line)


def _markers(tone: Tone, size: int, shape: str = "circle") -> dict[str, object]:
    marker = {"type": shape, "size": size, "fill": {"color": COLOURS[tone]}, "border": {"none": True}}
    return {"line": {"none": True}, "marker": marker}


def _shares(chart: Lines | Points) -> dict[str, object]:
    return {"num_format": "0%", "min": lowest_share(chart), "max": 1}


def _box(node: Node) -> dict[str, object]:
    lines = [*textwrap.wrap(printable(node.label), 18, max_lines=2, placeholder="…"), *filter(None, [node.figure])]
    fill, ink = (COLOURS[node.tone], look.PAPER) if node.tone else (look.WASH, look.INK)
    return {
        "value": _label("\n".join(lines)),
        "font": FONT | {"color": ink},
        "fill": {"color": fill},
        "border": {"color": RULE},
    }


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
