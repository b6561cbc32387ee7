"""Draws a report's charts with matplotlib, for the formats that have none of their own."""

import io
import math
import textwrap
import warnings
from collections.abc import Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.dates import DayLocator, MonthLocator, num2date
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.patches import Rectangle
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from planner_io.report import Bars, Chart, Diagram, Dots, Lines, Points, Waterfall
from planner_io.text import printable, shortened
from planner_io.wording import month_name, percent, rounded
from planner_io.writing import look
from planner_io.writing.look import COLOURS, INK, PAPER, RULE, SOFT_INK, WASH, has_legend, has_values, lowest_share
from planner_io.writing.placing import Ranges, names_placed, placed
from planner_io.writing.waterfall import amounts, spans

STYLE: Any = {
    "font.size": 9,
    "text.parse_math": False,
    "text.color": INK,
    "axes.labelcolor": SOFT_INK,
    "axes.edgecolor": RULE,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "xtick.color": SOFT_INK,
    "ytick.color": INK,
    "grid.color": RULE,
    "grid.linewidth": 0.6,
    "legend.frameon": False,
    "svg.hashsalt": "planner",
}
MOST_DRAWN = 500  # dots in a series: more become one picture
LEAST_WIDTH = 7.0  # inches, for a chart whose names have fixed places
# For scripts that Matplotlib's own font lacks.
FALLBACK_FONTS = (
    *("Microsoft YaHei", "Yu Gothic", "Malgun Gothic", "Nirmala UI", "Leelawadee UI"),
    *("Hiragino Sans", "Arial Unicode MS", "Noto Sans CJK JP", "WenQuanYi Zen Hei"),
)


def draw(charts: Sequence[Chart], kind: str, width: float = 7.0) -> bytes:
    """An image of the given kind ("svg", "png" or "pdf"). Several charts stand side by side, under their captions."""
    installed = set(fontManager.get_font_names())
    fonts: Any = {"font.family": ["sans-serif", *(name for name in FALLBACK_FONTS if name in installed)]}
    with matplotlib.rc_context(STYLE | fonts), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(layout="constrained")
        for chart, axes in zip(charts, figure.subplots(1, len(charts), squeeze=False)[0], strict=True):
            width = max(width, LEAST_WIDTH) if isinstance(chart, Diagram | Dots) else width
            height = _plot(axes, chart, width)
            figure.set_size_inches(width * len(charts), height)
            if len(charts) > 1:
                axes.set_title(textwrap.fill(printable(chart.caption), int(width * 11)), fontsize=10)
                axes.legend(frameon=True, edgecolor="none")
            elif has_legend(chart):
                figure.legend(loc="outside upper center", ncols=3 if width > 5 else 2)
        image = io.BytesIO()
        metadata = {"svg": {"Date": None, "Creator": None, "Format": None, "Type": None}}.get(kind)
        figure.savefig(image, format=kind, dpi=200, metadata=metadata)
    return image.getvalue()


def compact(value: float, _position: object = None) -> str:
    """An axis label: 250k, 1.5M."""
    for size, suffix in ((1e12, "T"), (1e9, "bn"), (1e6, "M"), (1e3, "k"), (0, "")):
        if abs(value) >= size:
            return rounded(value / (size or 1), 4).replace("-", "−") + suffix
    return ""


def _plot(axes: Axes, chart: Chart, width: float) -> float:
    """Draw a chart, and return the height in inches that it needs."""
    match chart:
        case Waterfall():
            return _waterfall(axes, chart, width)
        case Bars():
            return _bars(axes, chart, width)
        case Lines():
            return _lines(axes, chart, width)
        case Points():
            return _points(axes, chart, width)
        case Dots():
            return _dots(axes, chart)
        case Diagram():
            return _diagram(axes, chart, width)


def _waterfall(axes: Axes, chart: Waterfall, width: float) -> float:
    for place, (step, (low, high), amount) in enumerate(zip(chart.steps, spans(chart), amounts(chart), strict=True)):
        bar = axes.barh(place, high - low, 0.6, left=low, color=COLOURS[step.tone])
        axes.bar_label(bar, [amount], padding=3, fontweight="bold" if step.is_total else "normal")
    lowest, highest = min(0, *(low for low, _ in spans(chart))), max(0, *(high for _, high in spans(chart)))
    axes.set_xlim(lowest, highest + (0.24 if width > 5 else 0.55) * (highest - lowest or 1))
    return _bar_axes(axes, [step.label for step in chart.steps], chart.value_axis, width, tracks=1)


def _bars(axes: Axes, chart: Bars, width: float) -> float:
    tracks = 1 if chart.overlaid else len(chart.series)
    thickness = (0.76 if tracks > 1 else 0.6) / tracks
    for n, series in enumerate(chart.series):
        places = np.arange(len(chart.categories)) + (0 if chart.overlaid else (n - (tracks - 1) / 2) * thickness)
        colours = [COLOURS[tone] for tone in series.tones or [series.tone]]
        bars = axes.barh(places, series.values, thickness, color=colours, label=printable(series.name))
        if has_values(chart):
            is_labelled = [value or len(chart.series) == 1 for value in series.values]
            figures = [compact(float(f"{value:.3g}")) for value in series.values]
            axes.bar_label(bars, np.where(is_labelled, figures, ""), padding=3, fontsize=8)
    axes.margins(x=(0.16 if width > 5 else 0.4) if has_values(chart) else 0.05)
    return _bar_axes(axes, chart.categories, chart.value_axis, width, tracks)


def _bar_axes(axes: Axes, categories: Sequence[str], value_axis: str, width: float, tracks: int) -> float:
    letters = int(width * 4.6)
    labels = [textwrap.fill(shortened(printable(name), 2 * letters + 10), letters) for name in categories]
    axes.set_yticks(range(len(labels)), labels)
    axes.set_ylim(len(labels) - 0.5, -0.5)
    axes.tick_params(axis="y", length=0)
    axes.axvline(0, color=SOFT_INK, linewidth=0.8)
    axes.xaxis.set_major_locator(MaxNLocator(int(width) - 1 + (width < 5)))
    axes.xaxis.set_major_formatter(FuncFormatter(compact))
    axes.grid(axis="x")
    axes.set_xlabel(textwrap.fill(printable(value_axis), int(width * 8)))
    lines = max(label.count("\n") + 1 for label in labels)
    return max(1.8, 1.0 + len(labels) * max(0.15 * lines + 0.08, 0.14 * tracks + 0.06, 0.32))


def _lines(axes: Axes, chart: Lines, width: float) -> float:
    for series in chart.series:
        x: Any = series.x or chart.dates
        axes.plot(x, series.values, color=COLOURS[series.tone], linewidth=2, label=printable(series.name))
    if chart.ratios:
        axes.set_xscale("log")
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.xaxis.set_minor_formatter(NullFormatter())
    else:
        axes.xaxis.set_major_locator(MaxNLocator(int(width) + 2, integer=look.has_whole_x(chart), steps=(1, 2, 5, 10)))
    for mark in chart.marks:
        axes.plot(mark.x, mark.y, "o", color=COLOURS["loss"], label=printable(mark.label), zorder=3)
    axes.axhline(0, color=SOFT_INK, linewidth=0.8)
    axes.xaxis.set_major_formatter(FuncFormatter(compact))
    axes.yaxis.set_major_formatter(FuncFormatter(compact))
    if chart.dates:
        _time_axis(axes, chart, width)
    else:
        axes.set_xlabel(textwrap.fill(printable(chart.x_axis), int(width * 12)))
    if chart.shares:
        _share_axis(axes, chart)
    axes.grid()
    axes.set_ylabel(printable(chart.value_axis))
    return 3.4


def _time_axis(axes: Axes, chart: Lines, width: float) -> None:
    """In English, whatever the computer's language."""
    by_day = look.date_format(chart).startswith("d")

    def label(number: float, _position: object) -> str:
        day = num2date(number)  # type: ignore[no-untyped-call]
        return f"{day.day} " * by_day + month_name(f"{day:%Y-%m}", short=True)

    days, months = 1 + len(chart.dates) // int(width), look.months_between_labels(chart, int(1.8 * width))
    locator = DayLocator(interval=days) if by_day else MonthLocator(range(1, 13, months))  # type: ignore[no-untyped-call]
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(FuncFormatter(label))


def _share_axis(axes: Axes, chart: Lines | Points) -> None:
    lowest = lowest_share(chart)
    axes.set_ylim(lowest, 1 + 0.03 * (1 - lowest))
    axes.yaxis.set_major_locator(MaxNLocator(6, steps=(1, 2, 5, 10)))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda share, _: f"{share:.0%}"))


def _points(axes: Axes, chart: Points, width: float) -> float:
    places = range(len(chart.categories))
    if target := chart.target:
        axes.plot(places, target.values, "_", color=COLOURS[target.tone], ms=30, mew=2, label=target.name)
    for series, size in zip(chart.series, look.point_sizes(chart), strict=True):
        axes.plot(places, series.values, "o", color=COLOURS[series.tone], ms=size, label=series.name)
    for place, share in enumerate(chart.series[-1].values):
        beside = {"xytext": (-8, -2), "textcoords": "offset points", "ha": "right", "va": "top"}
        axes.annotate(percent(share, 1), (place, share), color=COLOURS[chart.series[-1].tone], **beside)  # type: ignore[arg-type]
    letters = max(6, int(11 * width / len(places)))
    axes.set_xticks(places, [_in_lines(name, letters) for name in chart.categories])
    axes.set_xlim(-0.7, len(places) - 0.4)
    _share_axis(axes, chart)
    axes.grid(axis="y")
    axes.set_ylabel(chart.value_axis)
    return 3.2


def _dots(axes: Axes, chart: Dots) -> float:
    ranges, size = Ranges.of(chart), look.dot_size(chart)
    for series in chart.series:
        how = {"ms": size - 1, "mew": 0, "alpha": 0.8, "rasterized": len(series.x) > MOST_DRAWN}
        axes.plot(series.x, series.values, "o", color=COLOURS[series.tone], label=printable(series.name), **how)  # type: ignore[arg-type]
    for name in names_placed(chart):
        axes.plot(*zip(*name.line, strict=True), color=SOFT_INK, linewidth=0.6)
        axes.text(*name.middle, name.text, ha="center", va="center", fontsize=8)
    axes.set(xscale="log", xlim=(ranges.left, ranges.right), ylim=(0, ranges.top))
    axes.set(xlabel=printable(chart.x_axis), ylabel=printable(chart.value_axis))
    axes.xaxis.set_major_formatter(FuncFormatter(compact))
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.grid()
    return 4.2


def _diagram(axes: Axes, chart: Diagram, width: float) -> float:
    most = 1
    for each in placed(chart):
        axes.text(each.title.x, each.title.y, printable(each.panel.title), ha="center", va="center", fontweight="bold")
        axes.plot((each.title.left, each.title.right), [2 * each.title.y] * 2, color=RULE, linewidth=1)
        for link in each.panel.links:
            start, end = each.boxes[link.start], each.boxes[link.end]
            style = {"color": COLOURS[link.tone], "linestyle": "--" if link.is_dashed else "-", "linewidth": 0.9}
            axes.plot((start.right, end.left), (start.y, end.y), **style)  # type: ignore[arg-type]
        for node, box in each.boxes.items():
            fill, ink = (COLOURS[node.tone], PAPER) if node.tone else (WASH, INK)
            corner = box.left, box.y - box.height / 2
            axes.add_patch(Rectangle(corner, box.width, box.height, facecolor=fill, edgecolor=RULE, zorder=3))
            letters = int(16 * width * box.width)
            lines = textwrap.wrap(printable(node.label), letters, max_lines=3, placeholder="…")
            words = "\n".join([*lines, *filter(None, [printable(node.figure)])])
            axes.text(box.x, box.y, words, ha="center", va="center", fontsize=7.5, color=ink, zorder=4)
            most = max(most, math.ceil((0.13 * words.count("\n") + 0.22) / box.height * 10))
    axes.set(xlim=(-0.003, 1.003), ylim=(1, 0))
    axes.axis("off")
    return max(2.8, most / 10)


def _in_lines(name: str, letters: int) -> str:
    """A word that is only a little too long stays whole."""
    text = shortened(printable(name), 3 * letters)
    longest_word = max(map(len, text.split()), default=0)
    return textwrap.fill(text, max(letters, min(longest_word, letters + 3)))
