"""A report's charts as PowerPoint's own, with their data behind them."""

import io
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import openpyxl
from pptx.chart.data import CategoryChartData, XyChartData
from pptx.enum.chart import (
    XL_CHART_TYPE,
    XL_LABEL_POSITION,
    XL_LEGEND_POSITION,
    XL_MARKER_STYLE,
    XL_TICK_LABEL_POSITION,
    XL_TICK_MARK,
)
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls
from pptx.util import Pt

from planner_io.report import Bars, Dots, Lines, Points, Tone, Waterfall
from planner_io.text import printable, shortened
from planner_io.writing import look
from planner_io.writing.placing import Ranges, names_placed
from planner_io.writing.slides.text import Box, rgb
from planner_io.writing.waterfall import amounts, layers


def add_chart(slide: Any, box: Box, chart: Bars | Lines | Points | Dots | Waterfall, *, on_card: bool) -> None:
    """A chart's colours have meanings, so on a coloured slide it keeps them and gets a white card."""
    draw: Any = {Waterfall: _waterfall, Bars: _bars, Lines: _lines, Points: _points, Dots: _dots}[type(chart)]
    native = draw(slide, box, chart)
    slide.shapes[-1].name = printable(chart.caption)
    native.font.size, native.font.color.rgb = Pt(12), rgb(look.INK)
    if on_card:
        _add_card(native)
    _title(native.chart_title, chart.caption, 14, bold=True)
    native.has_legend = look.has_legend(chart)
    if native.has_legend:
        native.legend.position, native.legend.include_in_layout = XL_LEGEND_POSITION.BOTTOM, False
    if isinstance(chart, Dots):
        for number in reversed(range(len(chart.series), len(native.plots[0].series))):  # the names and their lines
            entry = f'<c:legendEntry {nsdecls("c")}><c:idx val="{number}"/><c:delete val="1"/></c:legendEntry>'
            native.legend._element.legendPos.addnext(parse_xml(entry))


def _bars(slide: Any, box: Box, chart: Bars) -> Any:
    columns = [(series.name, series.values) for series in chart.series]
    native = _add_bars(slide, box, XL_CHART_TYPE.BAR_CLUSTERED, chart.categories, columns)
    native.plots[0].overlap = 100 * chart.overlaid
    for drawn, series in zip(native.plots[0].series, chart.series, strict=True):
        _paint(drawn, look.COLOURS[series.tone])
        _paint_each(drawn, series.tones)
        if look.has_values(chart):
            labels = drawn.data_labels
            labels.show_value, labels.number_format_is_linked = True, False
            labels.number_format = look.label_format(chart)
    _axis(native.value_axis, chart.value_axis, look.axis_format([v for series in chart.series for v in series.values]))
    native.value_axis.tick_label_position = XL_TICK_LABEL_POSITION.HIGH
    native.value_axis.minimum_scale, native.value_axis.major_unit = look.bar_axis(chart)
    return native


def _waterfall(slide: Any, box: Box, chart: Waterfall) -> Any:
    """Stacked bars, which every version of Office can draw and edit."""
    stack = layers(chart)
    columns = [(layer.name, layer.values) for layer in stack]
    native = _add_bars(slide, box, XL_CHART_TYPE.BAR_STACKED, [step.label for step in chart.steps], columns)
    drawn = list(native.plots[0].series)
    for series, layer in zip(drawn, stack, strict=True):
        if layer.shown:
            _paint_each(series, [step.tone for step in chart.steps])
        else:
            series.format.fill.background()
    for point, amount in zip(drawn[-1].points, amounts(chart), strict=True):
        _title(point.data_label, amount, 14, bold=True)
        point.data_label.position = XL_LABEL_POSITION.INSIDE_BASE
    native.value_axis.visible = native.value_axis.has_major_gridlines = False  # every bar has its amount
    return native


def _add_bars(
    slide: Any, box: Box, kind: Any, categories: Sequence[str], columns: Sequence[tuple[str, Sequence[float]]]
) -> Any:
    """Horizontal bars, the first on top."""
    data: Any = CategoryChartData()
    data.categories = names = [shortened(printable(name), 80) for name in categories]
    for name, values in columns:
        data.add_series(name, values)
    native = slide.shapes.add_chart(kind, *box.lengths, data).chart
    _keep_as_text(native.part.chart_workbook, data.xlsx_blob, names)
    native.plots[0].gap_width, native.plots[0].vary_by_categories = 60, False
    for series in native.plots[0].series:
        series.invert_if_negative = False
    _axis(native.category_axis, "")
    native.category_axis.reverse_order = True
    return native


def _paint_each(series: Any, tones: Sequence[Tone]) -> None:
    for number, tone in enumerate(tones):
        _paint(series.points[number], look.COLOURS[tone])
    for point in series._element.dPt_lst:  # or PowerPoint draws a negative bar white
        point.insert(1, point.makeelement(point.tag.replace("dPt", "invertIfNegative"), {"val": "0"}))


def _by_date(slide: Any, box: Box, chart: Lines) -> Any:
    data: Any = CategoryChartData()
    data.categories = chart.dates
    for series in chart.series:
        data.add_series(series.name, series.values)
    native = slide.shapes.add_chart(XL_CHART_TYPE.LINE, *box.lengths, data).chart
    for line, series in zip(native.plots[0].series, chart.series, strict=True):
        line.format.line.color.rgb, line.format.line.width = rgb(look.COLOURS[series.tone]), Pt(2.25)
        line.smooth = False
    _axis(native.value_axis, chart.value_axis, look.axis_format(chart.series[0].values))
    if chart.shares:
        _share_axis(native.value_axis, chart)
    axis, by_day = native.category_axis, look.date_format(chart).startswith("d")
    axis.tick_labels.number_format, axis.tick_labels.number_format_is_linked = look.date_format(chart), False
    axis._element.xpath("c:baseTimeUnit")[0].set("val", "months" if chart.is_monthly else "days")
    steps = {
        "majorUnit": 14 if by_day else look.months_between_labels(chart, 9),
        "majorTimeUnit": "days" if by_day else "months",
    }
    axis._element.extend(parse_xml(f'<c:{name} {nsdecls("c")} val="{value}"/>') for name, value in steps.items())
    return native


def _share_axis(axis: Any, chart: Lines | Points) -> None:
    axis.minimum_scale, axis.maximum_scale = look.lowest_share(chart), 1
    axis.major_unit = {0.95: 0.01, 0.9: 0.02}.get(axis.minimum_scale, 0.05 if axis.minimum_scale > 0.55 else 0.1)
    axis.tick_labels.number_format = "0%"


def _points(slide: Any, box: Box, chart: Points) -> Any:
    data: Any = CategoryChartData()
    data.categories = names = [shortened(printable(name), 48) for name in chart.categories]
    for series in look.every_series(chart):
        data.add_series(series.name, series.values)
    native = slide.shapes.add_chart(XL_CHART_TYPE.LINE_MARKERS, *box.lengths, data).chart
    _keep_as_text(native.part.chart_workbook, data.xlsx_blob, names)
    drawn = list(native.plots[0].series)
    for points, series, size in zip(drawn, chart.series, look.point_sizes(chart), strict=False):
        _as_markers(points, series.tone, size + 3)
    if chart.target:
        _as_markers(drawn[-1], chart.target.tone, 22, XL_MARKER_STYLE.DASH)
    labels = drawn[len(chart.series) - 1].data_labels
    labels.show_value, labels.number_format, labels.number_format_is_linked = True, "0.0%", False
    labels.position, labels.font.bold = XL_LABEL_POSITION.RIGHT, True
    labels.font.size, labels.font.color.rgb = Pt(12), rgb(look.COLOURS[chart.series[-1].tone])
    _axis(native.category_axis, "")
    native.category_axis.tick_labels.font.size = Pt(12 if len(names) <= 5 else 10)
    native.category_axis._element.xpath("c:txPr/a:bodyPr")[0].set("rot", "0")  # so that names wrap, and are not tilted
    _axis(native.value_axis, chart.value_axis, "0%")
    _share_axis(native.value_axis, chart)
    return native


def _dots(slide: Any, box: Box, chart: Dots) -> Any:
    """Each name is the label of an unseen point, with a line of its own from its dot.

    LibreOffice loses a series that is shorter than a later one, so the longest come first.
    """
    data: Any = XyChartData()
    names, ranges = names_placed(chart), Ranges.of(chart)
    chart = replace(chart, series=tuple(sorted(chart.series, key=lambda series: -len(series.x))))
    groups = [(printable(series.name), list(zip(series.x, series.values, strict=True))) for series in chart.series]
    groups += [*(("A name", [name.middle]) for name in names), *(("Line to a name", list(name.line)) for name in names)]
    for title, dots in groups:
        points = data.add_series(title)
        for dot in dots:
            points.add_data_point(*dot)
    native = slide.shapes.add_chart(XL_CHART_TYPE.XY_SCATTER_LINES, *box.lengths, data).chart
    drawn = list(native.plots[0].series)
    for points, series in zip(drawn, chart.series, strict=False):
        _as_markers(points, series.tone, look.dot_size(chart))
    for each in drawn[len(chart.series) :]:
        each.marker.style = XL_MARKER_STYLE.NONE
        each.format.line.color.rgb, each.format.line.width = rgb(look.SOFT_INK), Pt(0.5)
    for unseen, name in zip(drawn[len(chart.series) :], names, strict=False):
        point = unseen.points[0]
        _title(point.data_label, name.text.replace(" ", "\u00a0"), 10)
        point.data_label.position = XL_LABEL_POSITION.CENTER
    _axis(native.category_axis, chart.x_axis, "#,##0" if ranges.left >= 1 else "General")
    _axis(native.value_axis, chart.value_axis, "General")
    native.category_axis.minimum_scale, native.category_axis.maximum_scale = ranges.left, ranges.right
    native.value_axis.minimum_scale, native.value_axis.maximum_scale = 0, ranges.top
    native.category_axis._element.scaling.insert(0, parse_xml(f'<c:logBase {nsdecls("c")} val="10"/>'))
    return native


def _as_markers(series: Any, tone: Tone, size: int, style: Any = XL_MARKER_STYLE.CIRCLE) -> None:
    series.marker.style, series.marker.size = style, size
    _paint(series.marker, look.COLOURS[tone])
    series.marker.format.line.fill.background()
    series.format.line.fill.background()


def _lines(slide: Any, box: Box, chart: Lines) -> Any:
    if chart.dates:
        return _by_date(slide, box, chart)
    data: Any = XyChartData()
    for series in chart.series:
        points = data.add_series(series.name)
        for x, y in zip(series.x, series.values, strict=True):
            points.add_data_point(x, y)
    for mark in chart.marks:
        data.add_series(mark.label).add_data_point(mark.x, mark.y)
    native = slide.shapes.add_chart(XL_CHART_TYPE.XY_SCATTER_LINES_NO_MARKERS, *box.lengths, data).chart
    drawn = list(native.plots[0].series)
    for line, series in zip(drawn, chart.series, strict=False):
        line.format.line.color.rgb, line.format.line.width = rgb(look.COLOURS[series.tone]), Pt(2.25)
    for dot in drawn[len(chart.series) :]:
        _as_markers(dot, "loss", 10)
    _axis(native.category_axis, chart.x_axis, "0" if look.has_whole_x(chart) else look.axis_format(chart.series[0].x))
    if look.has_whole_x(chart):
        native.category_axis.major_unit, native.category_axis.maximum_scale = 1, chart.series[0].x[-1]
    _axis(native.value_axis, chart.value_axis, look.axis_format(chart.series[0].values))
    return native


def _add_card(native: Any) -> None:
    """python-pptx has no call to fill a chart's whole area."""
    fill = f'<a:solidFill><a:srgbClr val="{look.PAPER[1:]}"/></a:solidFill>'
    native.element.chart.addnext(parse_xml(f"<c:spPr {nsdecls('c', 'a')}>{fill}</c:spPr>"))


def _keep_as_text(holder: Any, blob: bytes, names: list[str]) -> None:
    """python-pptx writes a category such as "=A1" into the chart's workbook as a formula."""
    book = openpyxl.load_workbook(io.BytesIO(blob))
    for row, name in enumerate(names, 2):
        cell = book.active.cell(row, 1, name)
        cell.data_type, cell.hyperlink = "s", None
    file = io.BytesIO()
    book.save(file)
    holder.update_from_xlsx_blob(file.getvalue())


def _paint(part: Any, colour: str) -> None:
    part.format.fill.solid()
    part.format.fill.fore_color.rgb = rgb(colour)


def _title(title: Any, text: str, size: int, bold: bool = False) -> None:
    run = title.text_frame.paragraphs[0].add_run()
    run.text, run.font.size, run.font.bold = shortened(printable(text), 110), Pt(size), bold
    run.font.color.rgb = rgb(look.INK)


def _axis(axis: Any, title: str, figures: str = "") -> None:
    if title:
        _title(axis.axis_title, title, 12)
    axis.format.line.color.rgb, axis.major_tick_mark = rgb(look.RULE), XL_TICK_MARK.NONE
    axis.tick_label_position, axis.has_major_gridlines = XL_TICK_LABEL_POSITION.LOW, bool(figures)
    if figures:
        axis.major_gridlines.format.line.color.rgb = rgb(look.RULE)
        axis.tick_labels.number_format, axis.tick_labels.number_format_is_linked = figures, False
