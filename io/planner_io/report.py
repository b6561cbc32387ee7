"""A report in no particular format. `planner` composes one, and each renderer only draws it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Literal

from planner_io.columns import Row
from planner_io.pictures import Picture

Style = Literal["text", "money", "number", "whole", "percent", "flag"]
Tone = Literal["dedicated", "fcfs", "ml", "dark", "loss", "light", "green", "pink"]
Entry = str | float | int | bool | None
DEFAULT_ACCENT = "#1F3A5F"


@dataclass(frozen=True)
class Field:
    """A column of a table. `key` is its name in JSON and CSV; `label` is what a reader sees."""

    label: str
    style: Style = "text"
    key: str = ""


@dataclass(frozen=True)
class Calculation:
    """How a table is worked out, for formats that can do so live.

    A formula names a cell of its own row, or a given figure, as {key}. {key_so_far} is a column down to that row,
    or all of it in a result.
    """

    given: Sequence[tuple[Field, float]]
    columns: Mapping[str, str]
    results: Sequence[tuple[Field, float, str]]


@dataclass(frozen=True)
class Table:
    """`note` says how to read the table. The workbook's `sheet` has the rows that are `left_out`.

    A table that only repeats another in this study `is_redundant`, and is not shown to readers. If it `has_total`,
    that is its last row.
    """

    caption: str
    fields: tuple[Field, ...]
    rows: Sequence[Sequence[Entry]]
    note: str = ""
    sheet: str = ""
    left_out: int = 0
    calculation: Calculation | None = None
    is_redundant: bool = False
    has_total: bool = False

    def top(self, most: int) -> "Table":
        """At most so many rows, of which a total stays one."""
        if len(self.rows) <= most:
            return self
        rows = [*self.rows[: most - 1], self.rows[-1]] if self.has_total else self.rows[:most]
        return replace(self, rows=rows, left_out=self.left_out + len(self.rows) - most)

    @property
    def footnote(self) -> str:
        if not self.left_out:
            return self.note
        where = f"the workbook's {self.sheet} sheet" if self.sheet else "the workbook"
        count = len(self.rows) - self.has_total
        shown = f"The first {count:,} of {count + self.left_out:,} rows"
        return f"{self.note} {shown}. The rest are in {where}.".strip()


@dataclass(frozen=True)
class Slider:
    """Rows to step through, in formats that can. The first column is what the slider sets."""

    table: Table
    start: int


@dataclass(frozen=True)
class Series:
    """`tones` colours each bar on its own. `x` is for lines only."""

    name: str
    values: Sequence[float]
    tone: Tone
    tones: Sequence[Tone] = ()
    x: Sequence[float] = ()


@dataclass(frozen=True)
class Bars:
    """Horizontal bars, side by side or, when `overlaid`, on one track from a common zero."""

    caption: str
    value_axis: str
    categories: Sequence[str]
    series: tuple[Series, ...]
    overlaid: bool = False


@dataclass(frozen=True)
class Mark:
    """A point on a line chart that is worth naming."""

    x: float
    y: float
    label: str


@dataclass(frozen=True)
class Lines:
    """Lines through each series' points. With `ratios`, x is on a log scale.

    With `dates`, each series has a value for each of them instead of an x. Values that are `shares` run up to 100%.
    """

    caption: str
    x_axis: str
    value_axis: str
    series: tuple[Series, ...]
    marks: Sequence[Mark] = ()
    ratios: bool = False
    dates: Sequence[date] = ()
    shares: bool = False

    @property
    def is_monthly(self) -> bool:
        return all(day.day == 1 for day in self.dates)


@dataclass(frozen=True)
class Points:
    """Shares near 100%, whose differences bars would hide. The last series has its figures beside it."""

    caption: str
    value_axis: str
    categories: Sequence[str]
    series: tuple[Series, ...]
    target: Series | None = None


@dataclass(frozen=True)
class Dots:
    """A dot for each of many things, with x on a log scale. The `marks` name some of them."""

    caption: str
    x_axis: str
    value_axis: str
    series: tuple[Series, ...]
    marks: Sequence[Mark]


@dataclass(frozen=True)
class Node:
    """A box in one `column` of a panel."""

    column: int
    label: str
    figure: str
    tone: Tone | None


@dataclass(frozen=True)
class Link:
    start: Node
    end: Node
    tone: Tone
    is_dashed: bool = False


@dataclass(frozen=True)
class Panel:
    title: str
    nodes: Sequence[Node]
    links: Sequence[Link]


@dataclass(frozen=True)
class Diagram:
    """Panels side by side, each of boxes that are linked from left to right."""

    caption: str
    panels: Sequence[Panel]


@dataclass(frozen=True)
class Step:
    """A bar of a waterfall: a total, which stands on zero, or a change from the bar before."""

    label: str
    value: float
    tone: Tone
    is_total: bool = False


@dataclass(frozen=True)
class Waterfall:
    """Amounts of money, as horizontal bars from one total to the next."""

    caption: str
    value_axis: str
    steps: Sequence[Step]
    currency: str


Chart = Bars | Lines | Points | Dots | Diagram | Waterfall


@dataclass(frozen=True)
class Figure:
    """A headline number, already put in words."""

    label: str
    value: str


@dataclass(frozen=True)
class Section:
    """One finding. `heading` states it, `lead` makes the case in brief, and `notes` add the rest.

    A slide has only the heading, the lead and one exhibit. `listing` makes the lead a list of points.
    """

    topic: str
    heading: str
    lead: Sequence[str] = ()
    figures: Sequence[Figure] = ()
    chart: Chart | None = None
    tables: Sequence[Table] = ()
    notes: Sequence[str] = ()
    slider: Slider | None = None
    listing: Literal["bullets", "numbers"] | None = None
    is_minor: bool = False  # it has little to say in this study, and belongs in the appendix
    id: str = ""  # which stays the same, whatever the words

    @property
    def is_thin(self) -> bool:
        """Whether all that it has to show is a table of a row or two."""
        return not self.chart and bool(self.tables) and len(self.tables[0].rows) <= 2


@dataclass(frozen=True)
class Report:
    """`sections` tell the story, decision first, and the `appendix` has the other findings.

    `data` holds every result table in full, and `inputs` gives the study. `templates` has the firm's own
    documents, by format.
    """

    title: str
    client: str
    currency: str
    sections: Sequence[Section]
    data: Mapping[str, Table]
    inputs: Callable[[], Mapping[str, Sequence[Row]]] = dict
    appendix: Sequence[Section] = ()
    date: str = ""
    accent: str = DEFAULT_ACCENT
    author: str = ""
    logo: Picture | None = None
    templates: Mapping[str, bytes] = field(default_factory=dict)
    made_with: str = ""

    @property
    def byline(self) -> str:
        parts = [f"{word} {name}" for word, name in (("for", self.client), ("by", self.author)) if name]
        return " ".join(["Prepared", *parts]) if parts else ""

    @property
    def subtitle(self) -> str:
        return " · ".join(filter(None, [self.byline, self.date]))
