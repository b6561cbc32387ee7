"""The order history that a study links to."""

from pathlib import Path

from planner_io.columns import Column
from planner_io.faults import refusal
from planner_io.reading.cells import visible_first
from planner_io.reading.headings import Headings
from planner_io.reading.layout import find_header
from planner_io.reading.limits import MOST_ORDER_ROWS
from planner_io.reading.orders.rows import OrderFile, read_plain_orders
from planner_io.reading.sources import open_file
from planner_io.wording import listed

COLUMNS = ("date", "product", "location", "customer", "quantity")
REQUIRED = ("date", "product", "quantity")


def read_history(path: Path) -> OrderFile:
    """A row with a quantity of 0 holds no order, but counts towards the span of dates."""
    known = Headings(Column(name, "name", "") for name in COLUMNS)
    with open_file(path) as sheets:
        header = find_header(visible_first(sheets)[0], known, MOST_ORDER_ROWS)
        if header is None:
            raise refusal(path.name, "this is empty. Write it again with planner fit --history.")
        matches = {position: known.match(heading) for position, heading in enumerate(header.headings) if heading}
        positions = {match.column.name: position for position, match in matches.items() if match}
        if missing := [name for name in REQUIRED if name not in positions]:
            raise refusal(
                header.sheet.place(header.row),
                f"a history needs the column {listed(missing)}. Rename one, or write it with planner fit --history.",
            )
        return read_plain_orders(header, positions)
