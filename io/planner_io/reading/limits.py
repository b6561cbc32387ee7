"""Limits on the size of input, all far above real use."""

from collections.abc import Iterable, Iterator

from planner_io.faults import InputError, refusal
from planner_io.reading.cells import NumberedRow, is_blank_row

MOST_TABLE_ROWS = 500_000
MOST_ORDER_ROWS = 5_000_000
MOST_BYTES = 10**9  # once unpacked
MOST_CELLS = 40_000_000  # in a sheet, with the blanks between them
MOST_BLANKS = 600_000  # cells that a worksheet spells out in rows that show nothing
MOST_LINE = 1_000_000  # characters in a line of text
MOST_HEADINGS = 2_000
HEADER_ROWS = 60  # filled rows in which a header is looked for


def too_long(place: str, most_rows: int) -> InputError:
    return refusal(place, f"this has more than {most_rows:,} rows, which is the limit. Split it, or remove some rows.")


def too_wide(place: str) -> InputError:
    return refusal(place, f"this spreads over more than {MOST_CELLS:,} cells. Delete what lies outside the table.")


def too_blank(place: str) -> InputError:
    return refusal(
        place,
        f"this has more than {MOST_BLANKS:,} cells in rows that hold only spaces, or formulas that show nothing. "
        "Delete the rows below the table.",
    )


def check_size(place: object, size: int) -> None:
    if size > MOST_BYTES:
        raise refusal(place, f"this holds more than the limit of {MOST_BYTES / 1e9:g} GB. Remove what is not needed.")


def filled_rows(rows: Iterable[NumberedRow], place: str, most_rows: int) -> Iterator[NumberedRow]:
    """The rows that are not blank, up to the limit and a header."""
    left = most_rows + HEADER_ROWS
    for row in rows:
        if not is_blank_row(row[1]):
            if (left := left - 1) < 0:
                raise too_long(place, most_rows)
            yield row


def stored_rows(rows: Iterable[NumberedRow], place: str, most_rows: int) -> list[NumberedRow]:
    stored, cells = [], 0
    for row in filled_rows(rows, place, most_rows):
        stored.append(row)
        if (cells := cells + len(row[1])) > MOST_CELLS:
            raise too_wide(place)
    return stored
