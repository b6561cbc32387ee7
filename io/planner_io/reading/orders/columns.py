"""Finds the date, product, quantity and customer in an order export."""

from collections.abc import Mapping, Sequence

from planner_io.columns import Column
from planner_io.faults import Log, refusal
from planner_io.reading.cells import Sheet, quoted
from planner_io.reading.headings import BRACKETS, Headings
from planner_io.reading.layout import Header, find_header
from planner_io.reading.limits import MOST_ORDER_ROWS
from planner_io.reading.names import did_you_mean, heading_key
from planner_io.wording import listed

# Common names, the most telling first.
NAMES = {
    "date": "order date, date ordered, ordered on, date, order day, day, document date, created on, transaction date, "
    "invoice date, posting date, sales date, timestamp, datum, bestelldatum",
    "product": "product, sku, item, article, material, part, product id, product code, product number, item id, "
    "item code, item number, item no, stock code, part number, part no, material number, article number, "
    "product name, item name, item description, product description, artikel",
    "quantity": "quantity ordered, order quantity, ordered quantity, order qty, qty ordered, ordered qty, quantity, "
    "qty, line item quantity, line quantity, units sold, units, pieces, menge",
    "customer": "customer class, customer group, customer, customer segment, segment, channel, customer name, "
    "customer id, customer code, customer number, client, kunde",
}
HINTS = {
    "date": ("date", "day", "time"),
    "product": ("product", "item", "sku", "material", "part", "article"),
    "quantity": ("quantity", "qty", "unit", "volume"),
}


def find_columns(sheets: Sequence[Sheet], named: Mapping[str, str | None]) -> tuple[Header, dict[str, int]]:
    """The sheet of orders, and the position of each role's column. `named` has the headings that the user gave.

    The customer is looked for only if some other column is too.
    """
    roles = [role for role in NAMES if role != "customer" or named[role] or not all(named[other] for other in HINTS)]
    names = {role: [given] if (given := named[role]) else NAMES[role].split(", ") for role in roles}
    known = Headings(
        Column(role, "name", "", aliases=tuple(BRACKETS.sub("", n) for n in names[role])) for role in roles
    )
    headers = [header for sheet in sheets if (header := find_header(sheet, known, MOST_ORDER_ROWS))]
    if not headers:
        raise refusal(sheets[0].label, "this is empty, so export the orders again.")
    found = [{role: at for role in roles if (at := _positions(header, names[role]))} for header in headers]
    complete = [header.sheet.name for header, own in zip(headers, found, strict=True) if own.keys() >= HINTS.keys()]
    if len(complete) > 1:
        raise refusal(
            "--sheet", f"{listed(complete, 8)} all hold orders. Name one with --sheet, or join them into one."
        )
    header, columns = max(
        zip(headers, found, strict=True), key=lambda pair: (len(pair[1].keys() & HINTS), len(pair[1]))
    )
    log, place = Log(), header.sheet.place(header.row)
    for role in roles:
        if len(own := columns.get(role, ())) > 1:
            log.fault(place, f"{' and '.join(map(header.named, own))} have the same name. Rename one of them.")
        elif not own and (named[role] or role in HINTS):
            log.fault(place, _not_found(header, role, named[role]))
    log.raise_faults()
    return header, {role: at for role, (at,) in columns.items()}


def _positions(header: Header, names: Sequence[str]) -> list[int]:
    for spellings in (header.headings, [BRACKETS.sub("", heading) for heading in header.headings]):
        for name in names:
            if found := [at for at, heading in enumerate(spellings) if heading_key(heading) == heading_key(name)]:
                return found
    return []


def _not_found(header: Header, role: str, given: str | None) -> str:
    headings = list(filter(None, header.headings))
    likely = [heading for heading in headings if any(hint in heading.casefold() for hint in HINTS.get(role, ()))]
    candidates = listed([quoted(heading) for heading in likely or headings], 30, "or", quote=False)
    if given:
        return f"no column is called {quoted(given)}. " + did_you_mean(given, headings, f"Try {candidates}.")
    return f"it is not clear which column is the {role}. Name it with --{role}. The candidates are {candidates}."
