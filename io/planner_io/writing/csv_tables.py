"""Tables as CSV files that Excel opens correctly."""

import csv
import io
from collections.abc import Iterable, Sequence

from planner_io.report import Entry, Report
from planner_io.text import inert, printable


def csv_bytes(rows: Iterable[Sequence[Entry]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(map(_field, row) for row in rows)
    return text.getvalue().encode("utf-8-sig")


def render(report: Report) -> dict[str, bytes]:
    return {
        f"{name}.csv": csv_bytes([[field.key for field in table.fields], *table.rows])
        for name, table in report.data.items()
    }


def _field(entry: Entry) -> str:
    if isinstance(entry, float):
        return repr(entry).removesuffix(".0")
    if entry is None:
        return ""
    if isinstance(entry, str):
        return inert(printable(entry))
    if isinstance(entry, bool):
        return str(entry).lower()
    return str(entry)
