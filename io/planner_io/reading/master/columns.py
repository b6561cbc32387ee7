"""Finds the sheet of a product master, and which of a study's columns each of its own is."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace

from planner_io import schema
from planner_io.columns import Column, Table
from planner_io.faults import Log, refusal
from planner_io.reading.cells import NumberedRow, Sheet, cell_at, quoted
from planner_io.reading.headings import BRACKETS, Headings, Match
from planner_io.reading.layout import Header, Layout, find_header
from planner_io.reading.limits import MOST_TABLE_ROWS
from planner_io.reading.master.forecasts import forecast_column
from planner_io.reading.names import as_name, heading_key, name_key
from planner_io.reading.orders.headings import NAMES
from planner_io.reading.orders.table import unwrapped
from planner_io.wording import listed

KEYS = ("product", "location", "customer")
OF_LINES = ("capacity", "review_days", "lead_time_sd_days")
FROM_ORDERS = ("demand", "demand_sd")
# What masters call things, beyond a study's own synonyms. The most telling come first.
MORE_NAMES = {
    "product": ", ".join([*NAMES["product"], "code", "id", "number", "no", "description"]),
    "location": "plant, depot, dc, branch, store, whse, warehouse code, location code",
    "line": "supplier, vendor, supplier name, vendor name, main supplier, primary supplier, preferred supplier, "
    "primary vendor, preferred vendor, supplier code, vendor code, supplier id, vendor id, vendor no, lieferant",
    "family": "category, product category, item category, item group, material group, group, warengruppe",
    "unit_value": "cost, cost price, std cost, average cost, item cost, purchase price, purchase cost, standard price, "
    "value, unit price, price, list price, preis",
    "order_quantity": "moq, minimum order quantity, min order quantity, min order qty, minimum order qty, "
    "minimum order, reorder qty, lot size, batch size",
    "lead_time_days": "lt, vendor lead time, purchase lead time, planned delivery time, delivery time, lieferzeit",
}


def _widened(column: Column) -> Column:
    more = MORE_NAMES[column.name].split(", ") if column.name in MORE_NAMES else []
    return replace(column, aliases=(*column.aliases, *more), required=column.name == "product", default=None)


MASTER = Table(
    "master",
    "What is known of each product.",
    tuple(map(_widened, (*schema.PRODUCTS.columns, *(schema.LINES[name] for name in OF_LINES)))),
)
KNOWN = Headings(MASTER.columns)


def find_master(sheets: Sequence[Sheet], products: Collection[str], heading: str, log: Log) -> Layout:
    """The product's column is the one that holds most of the `products`, which are keys of names in the orders.

    `heading` is what the orders call that column.
    """
    headers = [header for sheet in sheets if (header := find_header(sheet, KNOWN, MOST_TABLE_ROWS))]
    if not headers:
        raise refusal(sheets[0].label, "this is empty, so export the product list again.")
    options = []
    for header in headers:
        rows = [(number, [unwrapped(cell) for cell in cells]) for number, cells in header.body]
        header = replace(header, body=iter(rows))
        matches = _matches(header)
        likely = [at for at, _ in matches.pop("product", [])]
        likely += [at for at, own in enumerate(header.headings) if heading_key(own) == heading_key(heading)]
        options += [(_count(rows, at, products), len(matches), header, at) for at in likely]
    if not options:
        raise refusal(
            headers[0].sheet.place(headers[0].row),
            f'no column names the product. Head one of them "product", or {quoted(heading)} as in the orders.',
        )
    # A sheet of orders may name every product too, but says little about them.
    *_, header, product_at = max(options, key=lambda option: (option[0] > 0, option[1], option[0]))
    if others := {other.sheet.name: 0 for found, said, other, _ in options if found and said and other is not header}:
        log.warn(
            header.sheet.label, f"this is read as the master, and not {listed(list(others))}. Join any that count."
        )
    return _layout(header, product_at, log)


def _count(rows: Sequence[NumberedRow], at: int, products: Collection[str]) -> int:
    return sum(key in products for key in {name_key(as_name(cell_at(cells, at))) for _, cells in rows})


def _matches(header: Header) -> dict[str, list[tuple[int, Match]]]:
    """The headings that could be each column, the most telling first."""
    matches = defaultdict(list)
    for at, heading in enumerate(header.headings):
        if heading and (match := KNOWN.match(heading)):
            matches[match.column.name].append((at, match))

    def rank(found: tuple[int, Match]) -> int:
        key, column = heading_key(BRACKETS.sub("", header.headings[found[0]])), found[1].column
        names = list(map(heading_key, (column.name, *column.aliases)))
        return names.index(max((name for name in names if name in key), key=len, default=names[-1]))

    return {name: sorted(own, key=rank) for name, own in matches.items()}


def _layout(header: Header, product_at: int, log: Log) -> Layout:
    layout = Layout(header, {"product": product_at}, {}, {"product": ""})
    if (forecast_at := forecast_column(header, log)) is not None:
        layout.positions["demand"], layout.units["demand"] = forecast_at, ""
    for name, ((at, match), *others) in _matches(header).items():
        if name == "product" or at in (product_at, forecast_at):
            continue
        place, heading = layout.heading_place(at), quoted(header.headings[at])
        if name in FROM_ORDERS:
            hint = (
                'To set demand, head it "forecast".'
                if name == "demand"
                else "Enter it in the study, if it should count."
            )
            log.warn(place, f"{heading} is not read, since demand and how it varies come from the orders. {hint}")
            continue
        if others:
            rivals = listed([quoted(header.headings[other]) for other, _ in others], quote=False)
            log.warn(place, f"{heading} is read as {name}, and not {rivals}. To choose, head a column {name}.")
        layout.positions[name], layout.units[name] = at, match.unit
    return layout
