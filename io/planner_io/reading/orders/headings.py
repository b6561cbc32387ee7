"""What the columns of an order export are commonly called."""

import re
from collections.abc import Collection, Sequence

from planner_io.reading.headings import BRACKETS, words
from planner_io.reading.names import heading_key


def _split(names: str) -> list[str]:
    return names.split(", ")


# Each list has the most telling names first.
PRODUCT_CODES = _split(
    "sku, sku code, sku id, product sku, lineitem sku, variant sku, product id, product code, product number, "
    "product no, material number, material no, material code, article number, article no, part number, part no, "
    "stock code, item code, item id, item number, item no, artikelnummer"
)
PRODUCT_WORDS = _split("product, material, article, part, item, artikel, product/service")
PRODUCT_DESCRIPTIONS = _split(
    "product name, item name, item description, product description, material description, lineitem name"
)
CUSTOMER_GROUPS = _split("customer class, customer group, customer segment, segment, channel, customer type")
NAMES = {
    "date": _split(
        "order date, date ordered, ordered on, date, order day, day, document date, created on, transaction date, "
        "invoice date, posting date, sales date, timestamp, datum, bestelldatum, created at, purchase date, week, "
        "week starting, week start, week commencing, week beginning, week ending, week end, year week, month, "
        "year month, period, quarter"
    ),
    "product": [*PRODUCT_CODES, *PRODUCT_WORDS, *PRODUCT_DESCRIPTIONS],
    "quantity": _split(
        "quantity ordered, order quantity, ordered quantity, order qty, qty ordered, ordered qty, quantity, qty, "
        "line item quantity, line quantity, units sold, units, pieces, menge, demand, order demand"
    ),
    "customer": _split(
        "customer class, customer group, customer, customer segment, segment, channel, customer name, customer id, "
        "customer code, customer number, client, kunde"
    ),
}
# Columns that say how to read the others.
SIDE_NAMES = {
    "order": _split(
        "order, order no, order number, order id, order nr, order ref, sales order, sales order number, so number, "
        "sales document, document, document no, document number, invoice, invoice no, invoice number, auftrag"
    ),
    "line": _split(
        "line, line no, line number, line nr, line id, order line, order line no, order line number, order line id, "
        "so line, sales order item, sales document item, order item, item, position, pos"
    ),
    "unit": _split(
        "quantity unit, qty unit, quantity uom, qty uom, sales unit, order unit, sales uom, order uom, uom, uom code, "
        "unit of measure, unit of measure code, unit of measurement, unit, um, mengeneinheit, einheit, me, base unit, "
        "base uom, base unit of measure"
    ),
    "type": _split("entry type, transaction type, movement type, movement, document type, type, postenart"),
}
STATUS = re.compile(r"\b(status|state|stage)\b|status$")
CANCELLED = re.compile(r"(is |order )?(cancell?ed|void(ed)?|deleted|storniert|storno)( (at|on|flag|date))?|.*rejection")
LOCATIONS = (
    re.compile(r"\b(warehouse|whse?|depot|dc|distribution cent(er|re)|lager|ship from|stock location)\b"),
    re.compile(r"\b(location|plant|branch|store|werk)\b|^site\b"),
    re.compile(r"^(sales )?region\b"),
)
# A heading with one of the first words can only mean this role, unless it has one of the second.
TELLING = {
    "date": ("date datum", "birth cancel cancelled canceled expiry print printed export"),
    "product": (
        "sku product material article",
        "group category family line type class price cost value weight quantity qty date status count",
    ),
    "quantity": (
        "quantity qty menge",
        "price cost value unit uom hand stock open cancelled canceled returned min minimum per remaining",
    ),
}


def heading_words(heading: str) -> list[str]:
    """Also parts OrderQty into its two words."""
    return words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading))


def positions_of(headings: Sequence[str], names: Sequence[str]) -> list[list[int]]:
    """For each of the names that is there, in their order, the columns that have it."""
    found: list[list[int]] = []
    for spellings in (headings, [BRACKETS.sub("", heading) for heading in headings]):
        keys = list(map(heading_key, spellings))
        for name in names:
            columns = [at for at, key in enumerate(keys) if key == heading_key(name)]
            if columns and not any(set(columns) & set(earlier) for earlier in found):
                found.append(columns)
    return found


def only_candidate(headings: Sequence[str], role: str, taken: Collection[int]) -> int | None:
    wanted, unwanted = (set(some.split()) for some in TELLING[role])
    said = {at: set(heading_words(heading)) for at, heading in enumerate(headings) if at not in taken}
    candidates = [at for at, own in said.items() if own & wanted and not own & unwanted]
    return candidates[0] if len(candidates) == 1 else None


def side_columns(headings: Sequence[str], taken: Collection[int]) -> dict[str, int]:
    """The order and line numbers, unit and kind of entry, and each column that may mark a cancellation."""
    free = ["" if at in taken else heading for at, heading in enumerate(headings)]
    found = {role: columns[0][0] for role, names in SIDE_NAMES.items() if (columns := positions_of(free, names))}
    if "order" not in found:
        found.pop("line", None)
    if "order" not in found and positions_of(headings, ["lineitem quantity"]) and "Name" in free:
        found["order"] = free.index("Name")  # as Shopify calls it
    for at, heading in enumerate(free):
        said = " ".join(heading_words(heading))
        if STATUS.search(said):
            found[f"status {at}"] = at
        elif CANCELLED.fullmatch(said):
            found[f"cancelled {at}"] = at
    return found


def likely_location(headings: Sequence[str], taken: Collection[int]) -> str | None:
    free = [heading for at, heading in enumerate(headings) if at not in taken]
    likely = (heading for kind in LOCATIONS for heading in free if kind.search(" ".join(heading_words(heading))))
    return next(likely, None)


def likely_customer_group(headings: Sequence[str], taken: Collection[int]) -> str | None:
    return next((headings[at] for at, *_ in positions_of(headings, CUSTOMER_GROUPS) if at not in taken), None)
