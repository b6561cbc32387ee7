"""The tables of a study that starts from orders."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from planner.fitting import messages as say
from planner_io import schema
from planner_io.columns import Row
from planner_io.faults import Log
from planner_io.reading.master.columns import OF_LINES
from planner_io.reading.names import name_key
from planner_io.starter import Starter, columns_for, settings_rows
from planner_models.study.orders import FittedDemand

ONLY_LINE = "Line 1"
UNKNOWN_LINE = "No supplier given"
HOLDING_RATE = 0.25
FILL_RATE = 0.95
PRIORITIES = ("fill_rate_target", "backorder_cost")
PRODUCT_ORDER = ("product", "location", "customer", "family", "line", "demand", "lead_time_days", "unit_value")


@dataclass(frozen=True)
class Draft:
    """A lead-time study, with the starting values that it was given and what it still lacks, both in words."""

    settings: Row
    lines: list[Row]
    products: list[Row]
    customers: list[Row]
    assumptions: list[str]
    to_fill_in: list[str]

    @property
    def has_something_to_screen(self) -> bool:
        """A product at several sites, a family of several products, or a stock with unlike customers."""
        kinds = (("product",), ("location",)), (("family",), ("product",)), (("product", "location"), PRIORITIES)
        for alike, differing in kinds:
            rows = [row for row in self.products if row.get(alike[0])]
            groups, variants = ({tuple(map(row.get, names)) for row in rows} for names in (alike, (*alike, *differing)))
            if len(variants) > len(groups):
                return True
        return False

    def starter(self, history: str, notes: Sequence[str]) -> Starter:
        tables = {"lines": self.lines, "products": self.products}
        if self.customers:
            tables["customers"] = self.customers
        columns = columns_for("distributor")
        columns |= {table: list(rows[0]) for table, rows in tables.items()}
        return Starter({"settings": settings_rows(**self.settings, history=history), **tables}, notes, columns)


def queue_study(demand: Sequence[FittedDemand], period: str, lot_size: float, notes: Sequence[str]) -> Starter:
    """The study of one production line, with no history."""
    products: list[Row] = [
        {"product": row.product, "customer": row.customer, "line": ONLY_LINE, "demand": _short(row.demand, 10)}
        for row in demand
    ]
    lines: list[Row] = [{"line": ONLY_LINE, "lot_size": _short(lot_size, 7)}]
    tables = {"settings": settings_rows(period=period), "lines": lines, "products": products}
    return Starter(tables, notes, columns_for("manufacturer"))


def draft_study(known: Mapping[FittedDemand, Row], period: str, currency: str, log: Log) -> Draft:
    """`known` has what the master says of each row of demand, which may be nothing."""
    products = [
        {"product": row.product, "location": row.location, "customer": row.customer, "demand": _short(row.demand, 10)}
        | values
        for row, values in known.items()
    ]
    lines = _lines(products, log)
    settings: Row = {"period": period, "currency": currency, "model": "lead time"}
    assumptions, gaps = [], {}
    supplied = {line["line"] for line in lines if line.get("capacity")}
    gaps["lead_time_days"] = [row for row in _lacking(products, "lead_time_days") if row["line"] not in supplied]

    if unpriced := _lacking(products, "holding_cost"):
        settings["holding_rate"] = HOLDING_RATE
        assumptions.append(say.holding_assumed(HOLDING_RATE, everywhere=len(unpriced) == len(products)))
        gaps["unit_value"] = _lacking(unpriced, "unit_value")

    customers: list[Row] = []
    if any("backorder_cost" in row for row in products):
        settings["objective"] = "cost"
        gaps["backorder_cost"] = _lacking(products, "backorder_cost")
    else:
        settings["objective"] = "service"
        if untargeted := _lacking(products, "fill_rate_target"):
            customers = _give_targets(untargeted)
            table = "customers" if customers else "products"
            assumptions.append(say.target_assumed(FILL_RATE, table, everywhere=len(untargeted) == len(products)))

    blank = [name for name, rows in gaps.items() if rows]
    to_fill_in = [say.gap(name, _names(gaps[name]), everywhere=len(gaps[name]) == len(products)) for name in blank]
    if len(gaps["lead_time_days"]) == len(products):
        blank.remove("lead_time_days")  # one for each line is less to type
    line_columns = _shown(lines, ["line", "lead_time_days", "review_days"], [c.name for c in schema.LINES.columns])
    product_columns = _shown(products, blank, [*PRODUCT_ORDER, *(c.name for c in schema.PRODUCTS.columns)])
    return Draft(
        settings, _cut(lines, line_columns), _cut(products, product_columns), customers, assumptions, to_fill_in
    )


def _lines(products: Sequence[Row], log: Log) -> list[Row]:
    """Puts each product on a line, in one spelling."""
    fallback = UNKNOWN_LINE if any("line" in row for row in products) else ONLY_LINE
    members: defaultdict[str, list[Row]] = defaultdict(list)
    for row in products:
        members[name_key(str(row.setdefault("line", fallback)))].append(row)
    lines = []
    for _, rows in sorted(members.items()):
        name = str(rows[0]["line"])
        line: Row = {"line": name}
        for row in rows:
            row["line"] = name
        for column in OF_LINES:
            stated = sorted({float(value) for row in rows if (value := row.get(column)) is not None})
            if stated:
                line[column] = stated[0] if column == "capacity" else stated[-1]  # the more cautious
            if len(stated) > 1:
                log.warn("--master", say.line_disagrees(name, column, stated, line[column]))
        lines.append(line)
    return lines


def _give_targets(rows: Sequence[Row]) -> list[Row]:
    """The table of customers. Rows that have no customer get a target of their own."""
    for row in rows:
        if not row["customer"]:
            row["fill_rate_target"] = FILL_RATE
    names = sorted({str(row["customer"]) for row in rows if row["customer"]}, key=str.casefold)
    return [{"customer": name, "fill_rate_target": FILL_RATE} for name in names]


def _lacking(rows: Sequence[Row], column: str) -> list[Row]:
    return [row for row in rows if column not in row]


def _names(rows: Sequence[Row]) -> list[str]:
    return list(dict.fromkeys(str(row["product"]) for row in rows))


def _shown(rows: Sequence[Row], to_fill: Sequence[str], order: Sequence[str]) -> list[str]:
    filled = {name for row in rows for name, value in row.items() if value is not None}
    return [name for name in dict.fromkeys(order) if name in filled or name in to_fill]


def _cut(rows: Sequence[Row], columns: Sequence[str]) -> list[Row]:
    return [{name: row.get(name) for name in columns} for row in rows]


def _short(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")
