"""Tells, from what they hold, a column of quantities as sold from one of the same quantities as stocked."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from planner_io.faults import Log
from planner_io.reading.cells import NumberedRow, cell_at, is_blank, quoted
from planner_io.reading.layout import Header
from planner_io.reading.names import as_name
from planner_io.reading.numbers import rough_number
from planner_io.reading.orders.headings import heading_words

QUANTITY = {"qty", "quantity", "menge"}
STOCKED = {"stock", "base", "sku", "inventory", "primary"}


def holds_numbers(sample: Sequence[NumberedRow], at: int) -> bool:
    filled = [cell for _, cells in sample if not is_blank(cell := cell_at(cells, at))]
    return 2 * sum(rough_number(cell) is not None for cell in filled) > len(filled)


def is_in_stock_units(heading: str) -> bool:
    said = set(heading_words(heading))
    return bool(said & QUANTITY and said & STOCKED)


def stock_unit_column(header: Header) -> int | None:
    said = (set(heading_words(heading)) for heading in header.headings)
    return next(
        (at for at, own in enumerate(said) if own & STOCKED and own & {"uom", "unit"} and not own & QUANTITY), None
    )


def stock_quantity(
    header: Header, positions: Mapping[str, int], sample: Sequence[NumberedRow], log: Log
) -> tuple[int, int | None] | None:
    """Such a column and that of its unit, if each of its figures is the quantity sold times a pack size.

    A column of stock on hand may have the same heading, but bears no such relation.
    """
    sold = positions["quantity"]
    for at in (at for at, heading in enumerate(header.headings) if at != sold and is_in_stock_units(heading)):
        pack_sizes, rows = defaultdict(set), 0
        for _, cells in sample:
            packs, units = (rough_number(cell_at(cells, column)) for column in (sold, at))
            if packs and units is not None:
                pack_sizes[as_name(cell_at(cells, positions["product"]))].add(round(units / packs, 6))
                rows += 1
        sizes = [size for own in pack_sizes.values() for size in own]
        is_fixed = all(len(own) <= 3 for own in pack_sizes.values()) and 2 * len(sizes) <= rows
        if sizes and is_fixed and min(sizes) > 0 and set(sizes) != {1}:
            log.warn(
                header.sheet.place(header.row, at),
                f"{quoted(header.headings[at])} is taken for the quantity, since {quoted(header.headings[sold])} "
                "counts some products in packs. To choose, add --quantity.",
            )
            return at, stock_unit_column(header)
    return None
