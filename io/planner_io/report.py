"""A report in no particular format. `planner` composes one, and each renderer only draws it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from planner_io.columns import Row

Style = Literal["text", "money", "number", "whole", "percent", "flag"]
Tone = Literal["dedicated", "fcfs", "ml", "accent", "loss", "muted"]
Entry = str | float | int | bool | None
DEFAULT_ACCENT = "#1F3A5F"


@dataclass(frozen=True)
class Field:
    """A column of a table. `key` is its name in JSON and CSV; `label` is what a reader sees."""

    label: str
    style: Style = "text"
    key: str = ""


@dataclass(frozen=True)
class Table:
    """`note` says what was left out, or how to read the table."""

    caption: str
    fields: tuple[Field, ...]
    rows: Sequence[Sequence[Entry]]
    note: str = ""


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
    category_axis: str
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
    """Lines through each series' points. With `ratios`, x is on a log scale."""

    caption: str
    x_axis: str
    value_axis: str
    series: tuple[Series, ...]
    marks: Sequence[Mark] = ()
    ratios: bool = False


Chart = Bars | Lines


@dataclass(frozen=True)
class Figure:
    """A headline number, already put in words."""

    label: str
    value: str


@dataclass(frozen=True)
class Section:
    """One finding. `heading` states it, `lead` makes the case in brief, and `notes` add the detail."""

    topic: str
    heading: str
    lead: Sequence[str] = ()
    figures: Sequence[Figure] = ()
    chart: Chart | None = None
    tables: Sequence[Table] = ()
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Report:
    """`sections` tell the story, `data` holds every result table in full, and `inputs` is the study."""

    title: str
    client: str
    currency: str
    sections: Sequence[Section]
    data: Mapping[str, Table]
    inputs: Mapping[str, Sequence[Row]] = field(default_factory=dict)
    accent: str = DEFAULT_ACCENT

    @property
    def byline(self) -> str:
        return f"Prepared for {self.client}" if self.client else ""
