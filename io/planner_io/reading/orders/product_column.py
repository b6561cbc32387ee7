"""Chooses among the columns that could be the product, by what they hold."""

from collections.abc import Sequence

from planner_io.faults import Log
from planner_io.reading.cells import NumberedRow, cell_at, quoted
from planner_io.reading.layout import Header
from planner_io.reading.names import as_name, heading_key
from planner_io.reading.orders.headings import PRODUCT_CODES, PRODUCT_DESCRIPTIONS, heading_words

CODES = set(map(heading_key, PRODUCT_CODES))
DESCRIPTIONS = set(map(heading_key, PRODUCT_DESCRIPTIONS))


def choose_product(header: Header, candidates: Sequence[int], sample: Sequence[NumberedRow], log: Log) -> int:
    """The first candidate that is filled in and is no line number, unless another splits it into variants."""
    values = {at: [as_name(cell_at(cells, at)) for _, cells in sample] for at in candidates}
    filled = {at: sum(map(bool, values[at])) for at in candidates}
    usable = [at for at in candidates if filled[at] >= 0.9 * max(filled.values())]
    numbered = [at for at in usable if _could_number_lines(header.headings[at], values[at])]
    others = [at for at in usable if at not in numbered]
    line_numbers = [at for at in numbered if any(not _determines(values[at], values[other]) for other in others)]
    chosen = next(at for at in usable if at not in line_numbers)
    if heading_key(header.headings[chosen]) not in CODES:
        names = [at for at in others if heading_key(header.headings[at]) not in DESCRIPTIONS]
        chosen = next((at for at in names if _splits(values[at], values[chosen])), chosen)

    place, heading = header.sheet.place(header.row, chosen), quoted(header.headings[chosen])
    rivals = [at for at in candidates if heading_key(header.headings[at]) not in DESCRIPTIONS and at != chosen]
    if rival := next((header.headings[at] for at in rivals if _differ(values[at], values[chosen])), None):
        log.warn(place, f"{heading} is taken for the product, and not {quoted(rival)}. To choose, add --product.")
    elif chosen in numbered and not others and min(int(value) for value in values[chosen] if value) in (1, 10):
        log.warn(place, f"{heading} may only number each order's lines. If so, name the product with --product.")
    return chosen


def _could_number_lines(heading: str, values: Sequence[str]) -> bool:
    """As 1, 2, 3 or 10, 20, 30 do."""
    filled = set(filter(None, values))
    if "item" not in heading_words(heading) or not filled or not all(map(str.isdecimal, filled)):
        return False
    return all(len(value) < 10 and (int(value) < 1000 or int(value) % 10 == 0) for value in filled)


def _determines(one: Sequence[str], other: Sequence[str]) -> bool:
    pairs = {pair for pair in zip(one, other, strict=True) if all(pair)}
    return len(pairs) == len({value for value, _ in pairs})


def _splits(finer: Sequence[str], coarser: Sequence[str]) -> bool:
    return _determines(finer, coarser) and not _determines(coarser, finer)


def _differ(one: Sequence[str], other: Sequence[str]) -> bool:
    return not (_determines(one, other) and _determines(other, one))
