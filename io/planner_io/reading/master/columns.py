"""Finds the sheet of a product master, and which of a study's columns each of its own is."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from planner_io import schema
from planner_io.columns import Column, Table
from planner_io.faults import InputError, Log, refusal
from planner_io.reading.cells import NumberedRow, Sheet, cell_at, quoted
from planner_io.reading.headings import BRACKETS, TIMES, Headings, Match, bracketed, words
from planner_io.reading.layout import Header, Layout, headers_of
from planner_io.reading.limits import MOST_TABLE_ROWS
from planner_io.reading.master.forecasts import forecast_column
from planner_io.reading.names import as_name, did_you_mean, heading_key, name_key
from planner_io.reading.orders.headings import NAMES, positions_of
from planner_io.reading.orders.table import unwrapped
from planner_io.wording import listed

KEYS = ("product", "location", "customer")
OF_LINES = ("capacity", "review_days", "lead_time_sd_days")
QUALIFIERS = ("price_unit", "currency", "lead_time_unit", "unit")  # which say how to read other columns
PRICE_UNITS = {
    *map(
        heading_key,
        (
            "price unit",
            "pricing unit",
            "cost unit",
            "per",
            "price per",
            "cost per",
            "price qty",
            "price quantity",
            "peinh",
            "preiseinheit",
        ),
    )
}
FROM_ORDERS = ("demand", "demand_sd")
# What masters call things, beyond a study's own synonyms. The most telling come first.
MORE_NAMES = {
    "product": ", ".join([*NAMES["product"], "internal reference, matnr, code, id, number, no, description"]),
    "location": "plant, depot, dc, branch, store, whse, warehouse code, location code, werks",
    "line": "supplier, vendor, supplier name, vendor name, main supplier, primary supplier, preferred supplier, "
    "primary vendor, preferred vendor, supplier code, vendor code, supplier id, vendor id, vendor no, lieferant, "
    "default supplier, vendors/vendor, lifnr",
    "family": "category, product category, item category, item group, material group, group, warengruppe, matkl",
    "unit_value": "cost, cost price, std cost, average cost, item cost, purchase price, purchase cost, standard price, "
    "moving price, moving average price, valuation rate, last direct cost, last purchase rate, stprs, verpr, "
    "value, unit price, price, list price, preis",
    "order_quantity": "moq, minimum order quantity, min order quantity, min order qty, minimum order qty, "
    "minimum order, reorder qty, lot size, batch size, rounding value, bstrf, bstmi",
    "lead_time_days": "lt, vendor lead time, purchase lead time, planned delivery time, planned deliv time, "
    "pl deliv time, plifz, lead time calculation, delivery lead time, vendors/delivery lead time, vendors/lead time, "
    "delivery time, lieferzeit",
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


def find_master(
    sheets: Sequence[Sheet], products: Collection[str], heading: str, named: Mapping[str, str], log: Log
) -> Layout:
    """The product's column is the one that holds most of the `products`, which are keys of names in the orders.

    `heading` is what the orders call that column. `named` has the headings that the user gave, by the study's names.
    """
    known = Headings([*MASTER.columns, *(Column(heading, "name", "") for heading in named.values() if heading)])
    if not (headers := headers_of(sheets, known, MOST_TABLE_ROWS)):
        raise refusal(sheets[0].label, "this is empty, so export the product list again.")
    options = []
    for header in headers:
        rows = [(number, [unwrapped(cell) for cell in cells]) for number, cells in header.body]
        header = replace(header, body=iter(rows))
        matches = _matches(header)
        likely = [at for at, _ in matches.pop("product", [])]
        likely += [at for at, own in enumerate(header.headings) if heading_key(own) == heading_key(heading)]
        if named.get("product"):
            likely = columns_called(header, named["product"])
        counts = {at: _count(rows, at, products) for at in likely}
        if not named.get("product") and 2 * max(counts.values(), default=0) <= len(products):
            others = {at: _count(rows, at, products) for at in range(len(header.headings)) if at not in counts}
            counts |= {at: found for at, found in others.items() if 2 * found > min(len(products), len(rows))}
        options += [(found, len(matches), header, at) for at, found in counts.items()]
    if not options:
        if named.get("product"):
            raise no_such_heading(headers[0], named["product"])
        raise refusal(
            headers[0].sheet.place(headers[0].row),
            f'no column names the product. Head one of them "product", or {quoted(heading)} as in the orders. Or name '
            f"it with {as_flag('product')}.",
        )
    # A sheet of orders may name every product too, but says little about them.
    *_, header, product_at = max(
        options, key=lambda option: (option[0] > 0, not option[2].sheet.is_hidden, option[1], option[0])
    )
    if others_read := {
        other.sheet.name: 0 for found, said, other, _ in options if found and said and other is not header
    }:
        log.warn(
            header.sheet.label, f"this is read as the master, and not {listed(list(others_read))}. Join any that count."
        )
    return _layout(header, product_at, named, log)


def as_flag(name: str, heading: str = "HEADING") -> str:
    return f'--master-column "{name}={heading}"'


def columns_called(header: Header, heading: str) -> list[int]:
    return next(iter(positions_of(header.headings, [heading])), [])[:1]


def no_such_heading(header: Header, heading: str) -> InputError:
    headings = list(filter(None, header.headings))
    remedy = did_you_mean(heading, headings, f"It has {listed(list(map(quoted, headings)), 30, quote=False)}.")
    return refusal("--master-column", f"{header.sheet.label} has no column called {quoted(heading)}. {remedy}")


def _count(rows: Sequence[NumberedRow], at: int, products: Collection[str]) -> int:
    return sum(key in products for key in {name_key(as_name(cell_at(cells, at))) for _, cells in rows})


def _matches(header: Header) -> dict[str, list[tuple[int, Match]]]:
    """The headings that could be each column, the most telling first."""
    matches = defaultdict(list)
    for at, heading in enumerate(header.headings):
        if heading and not is_price_unit(heading) and not _is_time_unit(heading) and (match := KNOWN.match(heading)):
            matches[match.column.name].append((at, match))

    def rank(found: tuple[int, Match]) -> int:
        key, column = heading_key(BRACKETS.sub("", header.headings[found[0]])), found[1].column
        names = list(map(heading_key, (column.name, *column.aliases)))
        return names.index(max((name for name in names if name in key), key=len, default=names[-1]))

    return {name: sorted(own, key=rank) for name, own in matches.items()}


def is_price_unit(heading: str) -> bool:
    """The number of units that a price is for. "Price/unit" is a price."""
    return "/" not in heading and not bracketed(heading) and heading_key(heading) in PRICE_UNITS


def _is_time_unit(heading: str) -> bool:
    said = words(heading)
    return "time" in said and said[-1] in ("unit", "units", "uom")


def _layout(header: Header, product_at: int, named: Mapping[str, str], log: Log) -> Layout:
    """The columns that say how to read the others are its `extras`, if the user named them."""
    layout = Layout(header, {"product": product_at}, {}, {"product": ""})
    for name, heading in named.items():
        if heading and name != "product":
            if not (found := columns_called(header, heading)):
                raise no_such_heading(header, heading)
            (layout.extras if name in QUALIFIERS else layout.positions)[name] = found[0]
            said = header.headings[found[0]]
            times = [word for word in words(BRACKETS.sub("", said)) if len(word) > 2 and word in TIMES]
            layout.units[name] = "" if name == "demand" else " ".join([*times, bracketed(said)])
    taken = {*layout.positions.values(), *layout.extras.values()}
    if (forecast_at := None if "demand" in named else forecast_column(header, log)) is not None:
        layout.positions["demand"], layout.units["demand"] = forecast_at, ""
    for name, ((at, match), *others) in _matches(header).items():
        if name == "product" or name in named or at in (*taken, forecast_at):
            continue
        place, heading = layout.heading_place(at), quoted(header.headings[at])
        if name in FROM_ORDERS:
            hint = (
                f'To set demand, head it "forecast", or add {as_flag(name, header.headings[at])}.'
                if name == "demand"
                else "Enter it in the study, if it should count."
            )
            log.warn(place, f"{heading} is not read, since demand and how it varies come from the orders. {hint}")
            continue
        if others:
            rivals = listed([quoted(header.headings[other]) for other, _ in others], quote=False)
            log.warn(place, f"{heading} is read as {name}, and not {rivals}. To choose, add {as_flag(name)}.")
        layout.positions[name], layout.units[name] = at, match.unit
    return layout
