"""A report's charts as PowerPoint's own, with their data behind them."""

import io
from collections.abc import Sequence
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

from planner_io.report import Bars, Chart, Lines, Tone, Waterfall
from planner_io.text import printable, shortened
from planner_io.writing import look
from planner_io.writing.slides.text import Box, rgb
from planner_io.writing.waterfall import amounts, layers


def add_chart(slide: Any, box: Box, chart: Chart, *, on_card: bool) -> None:
    """A chart's colours have meanings, so on a coloured slide it keeps them and gets a white card."""
    if isinstance(chart, Waterfall):
        native = _waterfall(slide, box, chart)
    else:
        native = _bars(slide, box, chart) if isinstance(chart, Bars) else _lines(slide, box, chart)
    slide.shapes[-1].name = printable(chart.caption)
    native.font.size, native.font.color.rgb = Pt(12), rgb(look.INK)
    if on_card:
        _add_card(native)
    _title(native.chart_title, chart.caption, 14, bold=True)
    native.has_legend = look.has_legend(chart)
    if native.has_legend:
        native.legend.position, native.legend.include_in_layout = XL_LEGEND_POSITION.BOTTOM, False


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
    data.categories = names = [shortened(printable(name), 48) for name in categories]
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


def _by_month(slide: Any, box: Box, chart: Lines) -> Any:
    data: Any = CategoryChartData()
    data.categories = chart.months
    for series in chart.series:
        data.add_series(series.name, series.values)
    native = slide.shapes.add_chart(XL_CHART_TYPE.LINE, *box.lengths, data).chart
    for line, series in zip(native.plots[0].series, chart.series, strict=True):
        line.format.line.color.rgb, line.format.line.width = rgb(look.COLOURS[series.tone]), Pt(2.25)
        line.smooth = False
    _axis(native.value_axis, chart.value_axis, "0%" if chart.shares else look.axis_format(chart.series[0].values))
    if chart.shares:
        native.value_axis.minimum_scale, native.value_axis.maximum_scale = look.lowest_share(chart), 1
    return native


def _lines(slide: Any, box: Box, chart: Lines) -> Any:
    if chart.months:
        return _by_month(slide, box, chart)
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
        dot.marker.style, dot.marker.size = XL_MARKER_STYLE.CIRCLE, 10
        _paint(dot.marker, look.COLOURS["loss"])
        dot.format.line.fill.background()
    _axis(native.category_axis, chart.x_axis, look.axis_format(chart.series[0].x))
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
