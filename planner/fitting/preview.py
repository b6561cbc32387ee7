"""The top of an export as it stands, for its owner to name the columns by, whether or not it can be fitted."""

from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from planner.fitting.choices import chosen_sheets
from planner_io.faults import InputError
from planner_io.reading.cells import Unreadable, cell_at
from planner_io.reading.layout import Header, headers_of
from planner_io.reading.limits import MOST_TABLE_ROWS
from planner_io.reading.master.columns import KNOWN
from planner_io.reading.names import as_name
from planner_io.reading.orders.columns import sheet_of_orders
from planner_io.reading.orders.headings import NAMES, likely_location, positions_of
from planner_io.reading.sources import open_file

FIRST_ROWS = 5


@dataclass(frozen=True)
class Preview:
    """`likely` has the heading that seems to have each role, by its name alone."""

    sheets: list[str]
    headings: list[str]
    rows: list[list[str]]
    likely: dict[str, str]


def preview_of_orders(path: Path, sheet: str | None) -> Preview:
    """It has no rows if the sheet of orders cannot be told."""
    with open_file(path) as sheets:
        names = [each.name for each in sheets]
        with suppress(InputError):
            header = sheet_of_orders(chosen_sheets(sheets, sheet), NAMES)
            found = {role: own[0][0] for role in NAMES if (own := positions_of(header.headings, NAMES[role]))}
            likely = {role: header.headings[at] for role, at in found.items()}
            if location := likely_location(header.headings, found.values()):
                likely["location"] = location
            return _preview(names, header, likely)
    return Preview(names, [], [], {})


def preview_of_master(path: Path) -> Preview:
    def known_headings(header: Header) -> int:
        return sum(bool(heading and KNOWN.match(heading)) for heading in header.headings)

    with open_file(path) as sheets:
        headers = headers_of(sheets, KNOWN, MOST_TABLE_ROWS)
        return _preview([], max(headers, key=known_headings), {}) if headers else Preview([], [], [], {})


def _preview(sheets: list[str], header: Header, likely: dict[str, str]) -> Preview:
    headed = [at for at, heading in enumerate(header.headings) if heading]
    rows = [[cell_at(cells, at) for at in headed] for _, cells in islice(header.body, FIRST_ROWS)]
    texts = [
        ["?" if isinstance(cell, Unreadable) else as_name(cell).removesuffix(" 00:00:00") for cell in row]
        for row in rows
    ]
    return Preview(sheets, [header.headings[at] for at in headed], texts, likely)
