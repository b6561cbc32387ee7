"""The colours and number formats that every renderer shares."""

import math
import textwrap
from collections.abc import Sequence

from planner_io.report import (
    DEFAULT_ACCENT,
    Bars,
    Chart,
    Diagram,
    Dots,
    Entry,
    Field,
    Lines,
    Points,
    Report,
    Series,
    Table,
    Tone,
    Waterfall,
)
from planner_io.text import printable, shortened
from planner_io.wording import currency_prefix, percent

# From Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
# A study's accent colour stays out of the charts, where it might be mistaken for one of these.
COLOURS: dict[Tone, str] = {
    "dedicated": "#7F7F7F",
    "fcfs": "#E69F00",
    "ml": "#0072B2",
    "loss": "#D55E00",
    "light": "#56B4E9",
    "green": "#009E73",
    "pink": "#CC79A7",
    "dark": DEFAULT_ACCENT,
}
INK, SOFT_INK, RULE, WASH, PAPER = "#1B1F24", "#555E68", "#D5DAE0", "#F3F5F8", "#FFFFFF"


def channels(colour: str) -> list[float]:
    return [int(colour[n : n + 2], 16) / 255 for n in (1, 3, 5)]


def colour_code(shares: Sequence[float]) -> str:
    return "#" + "".join(f"{round(255 * share):02X}" for share in shares)


def _luminance(shares: Sequence[float]) -> float:
    return float(sum(weight * share**2.2 for weight, share in zip((0.2126, 0.7152, 0.0722), shares, strict=True)))


def contrast(colour: str, other: str) -> float:
    """The ratio of two colours' brightness, from 1 to 21. Small text needs about 4.5."""
    darker, lighter = sorted(_luminance(channels(each)) for each in (colour, other))
    return (lighter + 0.05) / (darker + 0.05)


def is_dark(ground: str) -> bool:
    return contrast(PAPER, ground) > contrast(INK, ground)


def legible(colour: str, ground: str) -> str:
    """The colour if it can be read on the ground, or else white or ink."""
    if contrast(colour, ground) >= 4.5:
        return colour
    return PAPER if is_dark(ground) else INK


def readable(accent: str) -> str:
    """The accent, darkened if need be, so that it can carry white text and be read on white."""
    shares = channels(accent)
    while _luminance(shares) > 0.18:
        shares = [0.95 * share for share in shares]
    return colour_code(shares)


def decimals(field: Field, values: Sequence[Entry]) -> int:
    """As many decimals as the size of a column's figures calls for."""
    numbers = [abs(v) for v in values if isinstance(v, int | float)]
    if field.style == "percent":
        return 1
    if field.style == "whole" or max(numbers, default=0) >= 1000 or all(v == int(v) for v in numbers):
        return 0
    return 4 if max(numbers) < 0.1 else 1 if field.style == "number" and max(numbers) >= 10 else 2


def column_decimals(table: Table) -> list[int]:
    """Decimals for each column. Money has the same number throughout a table."""
    of_money = decimals(Field("", "money"), _money(table))
    return [
        of_money if field.style == "money" else decimals(field, [row[n] for row in table.rows])
        for n, field in enumerate(table.fields)
    ]


def _money(table: Table) -> list[Entry]:
    return [row[n] for n, field in enumerate(table.fields) if field.style == "money" for row in table.rows]


def shown(entry: Entry, field: Field, places: int, currency: str) -> str:
    if entry is None:
        return "" if field.style == "text" else "–"
    if isinstance(entry, bool):
        return "Yes" if entry else "No"
    if isinstance(entry, str):
        return printable(entry)
    if field.style == "percent":
        return percent(entry, places)
    sign = "−" if round(entry, places) < 0 else ""
    return f"{sign}{printable(currency_prefix(currency)) if field.style == 'money' else ''}{abs(entry):,.{places}f}"


def money_unit(table: Table) -> tuple[int, str]:
    """Long figures are shown in millions or billions: how many groups of three digits go, and the suffix."""
    largest = max((abs(value) for value in _money(table) if isinstance(value, int | float)), default=0)
    return (3, "bn") if largest >= 1e11 else (2, "M") if largest >= 1e8 else (0, "")


def shown_rows(table: Table, currency: str) -> list[list[str]]:
    """A table's rows as the text that a reader sees."""
    groups, suffix = money_unit(table)

    def text(entry: Entry, field: Field, places: int) -> str:
        if groups and field.style == "money" and isinstance(entry, int | float):
            return shown(entry / 1000**groups, field, 1, currency) + suffix
        return shown(entry, field, places, currency)

    formats = list(zip(table.fields, column_decimals(table), strict=True))
    return [[text(entry, *how) for entry, how in zip(row, formats, strict=True)] for row in table.rows]


def is_figure(field: Field) -> bool:
    """Figures are set flush right."""
    return field.style not in ("text", "flag")


def axis_format(values: Sequence[float]) -> str:
    """A number format for the axis of an Office chart."""
    figures = _figures_up_to(max(map(abs, values), default=0))
    return f'{figures};"−"{figures};0'


def _figures_up_to(largest: float) -> str:
    if largest >= 2e6:
        return '#,##0.0,,,"bn"' if largest >= 2e9 else '#,##0.0,,"M"'
    if largest >= 1e5:
        return '#,##0,"k"'
    return "#,##0" if largest >= 10 else "#,##0.00"


def column_widths(table: Table, currency: str, total: float) -> list[float]:
    """Share out a width, in characters. Figures and single words keep whole; sentences take what is left."""
    least, most = width_range(table, currency)
    room = min(1.0, max(0.0, total - sum(least)) / max(sum(most) - sum(least), 1))
    widths = [low + room * (high - low) for low, high in zip(least, most, strict=True)]
    return [width * total / sum(widths) for width in widths]


def width_range(table: Table, currency: str) -> tuple[list[float], list[float]]:
    """Each column's least and most useful width, in characters."""
    texts = list(zip(*shown_rows(table, currency), strict=True)) or [()] * len(table.fields)
    least, most = [], []
    for field, cells in zip(table.fields, texts, strict=True):
        longest = max(map(len, cells), default=0)
        word = max(len(part) for text in (field.label, *cells) for part in text.split() or [""])
        # Digits and bold headings are wider than the mean letter, and much wider in some fonts.
        digits = (1.15 if table.has_total else 1) * longest * is_figure(field)
        unbroken = 1.25 * max(5, digits, *map(len, field.label.split() or [""]))
        least.append(2.5 + max(unbroken, min(longest, 14), min(word + 1, 18)))
        most.append(max(least[-1], 2.5 + min(max(longest, len(field.label)), 70)))
    return least, most


def line_count(text: str, width: float) -> int:
    """How many lines a text takes in a column so many characters wide."""
    return 1 if len(text) <= width else len(textwrap.wrap(text, max(1, int(width))))


def has_legend(chart: Chart) -> bool:
    """The legend also names the marked points."""
    if isinstance(chart, Waterfall | Diagram):
        return False
    if isinstance(chart, Dots | Points):
        return True
    return len(chart.series) > 1 or (isinstance(chart, Lines) and bool(chart.marks))


def every_series(chart: Lines | Points) -> list[Series]:
    return [*chart.series, *filter(None, [getattr(chart, "target", None)])]


def lowest_share(chart: Lines | Points) -> float:
    """Where an axis of shares starts: a round figure a little below them all."""
    lowest = min(min(series.values) for series in every_series(chart))
    step = 0.05 if lowest > 0.85 else 0.1
    return max(0.0, round((lowest - 0.01) // step * step, 2))


def date_format(chart: Lines) -> str:
    """For an Office chart's time axis."""
    return "d mmm yy" if (chart.dates[-1] - chart.dates[0]).days < 90 and not chart.is_monthly else "mmm yy"


def months_between_labels(chart: Lines, most: int = 12) -> int:
    months = (chart.dates[-1] - chart.dates[0]).days / 30.4
    return next((step for step in (1, 2, 3, 6) if months / step < most), 12)


def point_sizes(chart: Points) -> list[int]:
    """Earlier points are larger, so that they show behind equal later ones."""
    return [9 + 3 * n for n in reversed(range(len(chart.series)))]


def dot_size(chart: Dots) -> int:
    count = sum(len(series.x) for series in chart.series)
    return 8 if count <= 60 else 5 if count <= 400 else 3


def has_whole_x(chart: Lines) -> bool:
    """As years have, which are then each labelled."""
    x = chart.series[0].x
    return 0 < len(x) <= 16 and list(x) == list(range(len(x)))


def has_values(chart: Bars) -> bool:
    """Whether each bar is labelled with its value."""
    return len(chart.series) < 3


def label_format(chart: Bars) -> str:
    """The number format of those labels in an Office chart. Where bars share a track, a missing one has no label.

    Beside a long bar, a short one would read "0.0M". So the unit is finer than the axis's, by up to a thousand times.
    """
    sizes = [abs(value) for series in chart.series for value in series.values if value] or [0]
    shows_the_shortest = max(20 * min(sizes), max(sizes) / 1000)
    figures = _figures_up_to(min(max(sizes), shows_the_shortest))
    return f'{figures};"−"{figures};' + "0" * (len(chart.series) == 1)


def bar_axis(chart: Bars) -> tuple[float | None, float | None]:
    """Where an Office chart's axis must start, for a bar below zero to have room for its label, and its step.

    Long names leave the axis little width, so it has five steps or so.
    """
    values = [0, *(value for series in chart.series for value in series.values)]
    if not (span := max(values) - min(values)):
        return None, None
    step = next(step for n in (1, 2, 5, 10, 20) if span / (step := n * 10.0 ** math.floor(math.log10(span / 5))) <= 5)
    room = span * (0.16 if '"' in label_format(chart) else 0.24)  # a label in thousands or millions is short
    return step * math.floor((min(values) - room) / step) if min(values) < 0 else 0, step


def running_title(report: Report) -> str:
    """What stands at the foot of a page."""
    return printable(
        " · ".join(shortened(text, 60) for text in (report.title, report.client, report.made_with) if text)
    )
