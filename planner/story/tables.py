"""Result rows as report tables. Labels and number styles come from the rows' own fields."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Any, get_args, get_origin, get_type_hints

from planner.solving.records import records
from planner.story.narrator import Narrator
from planner_io.report import Bars, Entry, Field, Section, Style, Table
from planner_io.wording import listed

MOST_ROWS = 12
STORY_ROWS = 8  # which fit a slide in large type
ACRONYMS = {"npv", "fcfs", "ml", "irr"}


def label(key: str) -> str:
    words = " ".join(word.upper() if word in ACRONYMS else word for word in key.split("_"))
    return words[0].upper() + words[1:]


def full_table(narrator: Narrator, name: str, row_type: type, rows: Sequence[Any]) -> Table:
    hints = get_type_hints(row_type, include_extras=True)
    fields = tuple(Field(label(key), _style(hint), key) for key, hint in hints.items())
    entries = [
        ["; ".join(v) if isinstance(v, tuple) else v for v in row.values()] for row in records(rows, narrator.study)
    ]
    return Table(label(name), fields, entries)


def excerpt(narrator: Narrator, caption: str, rows: Sequence[Any], sheet: str, note: str = "", **labels: str) -> Table:
    """Some columns of some result rows, under the given labels, cut to a length that fits a page."""
    hints = get_type_hints(type(rows[0]), include_extras=True)
    fields = tuple(Field(text, _style(hints[key]), key) for key, text in labels.items())
    entries = [[_entry(row[key]) for key in labels] for row in records(rows[:MOST_ROWS], narrator.study)]
    return Table(caption, fields, entries, note, label(sheet), len(rows) - len(entries))


def top_rows(table: Table, sheet: str) -> Table:
    return replace(table, sheet=label(sheet)).top(MOST_ROWS)


def as_said(section: Section) -> Section:
    """Money and bars to three digits, as sentences give them, so that a heading and its exhibit agree."""
    chart = section.chart
    if isinstance(chart, Bars):
        series = (replace(each, values=[float(f"{value:.3g}") for value in each.values]) for each in chart.series)
        chart = replace(chart, series=tuple(series))
    return replace(section, chart=chart, tables=list(map(_rounded, section.tables)))


def _rounded(table: Table) -> Table:
    def said(entry: Entry, field: Field) -> Entry:
        return float(f"{entry:.3g}") if field.style == "money" and isinstance(entry, int | float) else entry

    return replace(table, rows=[tuple(map(said, row, table.fields)) for row in table.rows])


def _entry(value: Any) -> Entry:
    return (listed(value, 3) or "–") if isinstance(value, tuple) else value


def _style(hint: Any) -> Style:
    for option in (hint, *get_args(hint)):
        if get_origin(option) is Annotated:
            style: Style = option.__metadata__[0]
            return style
    return "flag" if bool in (hint, *get_args(hint)) else "text"
