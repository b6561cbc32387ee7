"""Everything that is printed. Results go to standard output; progress and warnings to standard error."""

import sys
import time
from collections.abc import Callable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from planner_io.faults import MOST_SHOWN
from planner_io.report import Table
from planner_io.text import printable
from planner_io.writing.look import is_figure, shown_rows

QUIET_SECONDS = 2.0


def _console(stderr: bool = False) -> Console:
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def say(text: str = "", style: str | None = None) -> None:
    """A paragraph, wrapped at the spaces."""
    _console().print(printable(text), style=style)


def say_line(text: str) -> None:
    """A line that is never wrapped, such as a path that may be copied."""
    print(printable(text))


def complain(text: str) -> None:
    print(printable(text), file=sys.stderr)


def warn(warnings: Sequence[str]) -> None:
    for warning in warnings[:MOST_SHOWN]:
        complain(f"Warning: {warning}")
    if len(warnings) > MOST_SHOWN:
        complain(f"These are the first {MOST_SHOWN} of {len(warnings):,} warnings.")


def show_table(table: Table, currency: str = "") -> None:
    drawn = RichTable(box=box.SIMPLE_HEAD, pad_edge=False)
    for field in table.fields:
        drawn.add_column(field.label, justify="right" if is_figure(field) else "left", overflow="fold")
    for row in shown_rows(table, currency):
        drawn.add_row(*map(Text, row))
    _console().print(drawn)
    if table.footnote:
        say(table.footnote)


def progress() -> Callable[[str], None]:
    """Names each step as it starts, once the work has gone on long enough for someone to wonder."""
    started = time.monotonic()

    def step(text: str) -> None:
        elapsed = time.monotonic() - started
        if sys.stderr.isatty() or elapsed > QUIET_SECONDS:
            complain(f"[{elapsed:4.0f} s] {text}")

    return step
