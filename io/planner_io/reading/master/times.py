"""A master's lengths of time, in days: from a heading's unit, a column of units, or a cell such as 4W."""

import re
from dataclasses import replace

from planner_io.faults import Log
from planner_io.reading.cells import Cell, NumberedRow, Percent, cell_at, quoted
from planner_io.reading.headings import TIMES, words
from planner_io.reading.layout import Layout
from planner_io.reading.names import as_name
from planner_io.reading.numbers import parse_number
from planner_io.wording import listed, plain

DAYS_IN = {"day": 1, "week": 7, "fortnight": 14, "month": 30, "quarter": 91, "year": 365}
TERM = re.compile(r"\+?(\d+)([DWMQY])")  # of a date formula, such as <2W+3D>
LETTERS = {name[0].upper(): days for name, days in DAYS_IN.items()}


def time_named(cell: Cell) -> str | None:
    """Week for "Weeks" or "W"."""
    said = words(as_name(cell).replace("(s)", ""))
    time = {**TIMES, "m": "month", "mon": "month", "wochen": "week", "monate": "month"}.get(said[-1]) if said else None
    return time if len(said) == 1 or said[:1] == ["calendar"] else None


def in_days(
    layout: Layout, rows: list[NumberedRow], name: str, unit_at: int | None, mark: str | None, log: Log
) -> tuple[Layout, list[NumberedRow]]:
    """`unit_at` is the position of any column that gives each row's unit."""
    at, said = layout.positions[name], words(layout.units[name])
    headed_in = next((TIMES[word] for word in said if TIMES.get(word) == "week"), "day")
    converted_from: dict[str, None] = {}

    def converted(number: int, cells: list[Cell]) -> Cell:
        cell, unit = cell_at(cells, at), headed_in
        if isinstance(cell, str) and TERM.search(formula := cell.strip("<> ").upper()) and not TERM.sub("", formula):
            terms = TERM.findall(formula)
            converted_from.update({time: None for time in DAYS_IN for _, letter in terms if time[0].upper() == letter})
            return sum(int(count) * LETTERS[letter] for count, letter in terms)
        typed = parse_number(cell) if isinstance(cell, str) else None
        if not typed and (not isinstance(cell, int | float) or isinstance(cell, bool | Percent)):
            return cell
        if typed and typed.label:
            unit = TIMES.get(typed.label.casefold(), "")
        elif unit_at is not None and (stated := as_name(cell_at(cells, unit_at))):
            unit = time_named(stated) or ""
            if unit not in DAYS_IN:
                log.fault(
                    layout.sheet.place(number, unit_at), f"{quoted(stated)} is not days, weeks or months. Convert it."
                )
        if DAYS_IN.get(unit, 1) == 1:
            return cell
        converted_from[unit] = None
        return DAYS_IN[unit] * (
            typed.readings.get(mark or "", min(typed.readings.values())) if typed else float(str(cell))
        )

    rows = [
        (number, [*cells[:at], converted(number, list(cells)), *cells[at + 1 :]] if at < len(cells) else cells)
        for number, cells in rows
    ]
    if longer := [time for time in converted_from if time != "day"]:
        rates = listed([f"{plain(DAYS_IN[time])} to a {time}" for time in longer], quote=False)
        heading, units = quoted(layout.header.headings[at]), listed([f"{time}s" for time in longer], quote=False)
        log.warn(layout.heading_place(at), f"{heading} counts in {units}, which are converted to days, {rates}.")
    unit = " ".join(word for word in said if TIMES.get(word) != "week")
    return replace(layout, units=layout.units | {name: unit}), rows
