"""What was read from the exports, set out so that their owner can see at a glance whether it is right."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from statistics import median

from planner_io.columns import Row
from planner_io.reading.master.columns import MASTER
from planner_io.reading.master.rows import Master
from planner_io.reading.orders.columns import OrderColumns
from planner_io.reading.orders.kinds import Breakdown
from planner_io.reading.orders.rows import OrderFile
from planner_io.wording import listed
from planner_models.study.order_profile import PatternShare, demand_patterns, outsize_orders
from planner_models.study.orders import FittedDemand, Orders
from planner_models.study.tables import PERIODS_A_YEAR

MOST_LISTED = 20
MOST_PRODUCTS = 10
# What the columns beside the orders' own are read for.
SIDE_USES = {
    "order": "order number",
    "line": "line number",
    "unit": "unit of the quantity",
    "type": "kind of entry",
    "status": "cancellations",
    "cancelled": "cancellations",
    "filter": "--keep or --drop",
}


@dataclass(frozen=True)
class ColumnUse:
    """`used_as` is None for a column that was not used."""

    file: str
    column: str
    used_as: str | None
    unit: str | None


@dataclass(frozen=True)
class ProductTotal:
    product: str
    units_a_year: float
    cost_a_year: float | None


@dataclass(frozen=True)
class OrderLine:
    place: str
    product: str
    quantity: float
    usual_quantity: float | None = None


@dataclass(frozen=True)
class StartOrStop:
    name: str
    event: str  # started or stopped
    date: str


@dataclass(frozen=True, kw_only=True)
class DataCheck:
    """Figures that need a master are None without one. Long lists are cut short, so each has its own count.

    Sales at cost and the typical figures, which are medians, are for the products that the master gives them for.
    """

    columns: list[ColumnUse]
    breakdowns: list[Breakdown]
    units_a_year: float
    sales_a_year_at_cost: float | None = None
    currency: str = ""
    typical_lead_time_days: float | None = None
    typical_unit_value: float | None = None
    largest_products: list[ProductTotal] = field(default_factory=list)
    outsize_order_count: int
    outsize_orders: list[OrderLine]
    repeated_line_count: int
    repeated_lines: list[OrderLine]
    starts_and_stops: list[StartOrStop]
    patterns: list[PatternShare]


def check_of_orders(
    read: OrderFile, columns: OrderColumns, demand: Sequence[FittedDemand], period: str, changes: list[StartOrStop]
) -> DataCheck:
    orders, (outsize, usual) = read.orders, outsize_orders(read.orders)
    repeated = read.is_repeated.nonzero()[0]

    def line(number: int, usual_quantity: float | None = None) -> OrderLine:
        place, product = (
            columns.header.sheet.place(int(read.rows[number])),
            orders.product_names[orders.product[number]],
        )
        return OrderLine(str(place), product, float(orders.quantity[number]), usual_quantity)

    return DataCheck(
        columns=list(_of_orders(read, columns)),
        breakdowns=list(read.breakdowns),
        units_a_year=PERIODS_A_YEAR[period] * sum(row.demand for row in demand),
        largest_products=_largest({row: {} for row in demand}, period),
        outsize_order_count=len(outsize),
        outsize_orders=list(map(line, outsize[:MOST_LISTED].tolist(), usual.tolist())),
        repeated_line_count=len(repeated),
        repeated_lines=list(map(line, repeated[:MOST_LISTED].tolist())),
        starts_and_stops=changes,
        patterns=_patterns(orders, read.totals.period if read.totals else None),
    )


def with_master(check: DataCheck, master: Master, known: Mapping[FittedDemand, Row]) -> DataCheck:
    """`known` has what the master says of each row of demand that it covers."""

    def typical(name: str) -> float | None:
        figures = {row.product: float(figure) for row, own in known.items() if (figure := own.get(name)) is not None}
        return median(figures.values()) if figures else None

    costs = [product.cost_a_year for product in _largest(known, master.period, None) if product.cost_a_year is not None]
    return replace(
        check,
        columns=[*check.columns, *_of_master(master)],
        sales_a_year_at_cost=sum(costs) if costs else None,
        currency=master.currency,
        typical_lead_time_days=typical("lead_time_days"),
        typical_unit_value=typical("unit_value"),
        largest_products=_largest(known, master.period),
    )


def _patterns(orders: Orders, totals: str | None) -> list[PatternShare]:
    """By the week, or by the period of the totals."""
    if totals in (None, "week"):
        return demand_patterns(orders, 7)
    months = {"month": 1, "quarter": 3}[totals]
    number = ((orders.day - orders.first_day) / (365.25 / 12 * months)).round().astype(orders.day.dtype)
    return demand_patterns(replace(orders, day=number, first_day=0, last_day=int(number.max())), 1)


def _largest(known: Mapping[FittedDemand, Row], period: str, most: int | None = MOST_PRODUCTS) -> list[ProductTotal]:
    """By cost where that is known, and else by units."""
    units: dict[str, float] = defaultdict(float)
    cost: dict[str, float] = defaultdict(float)
    for row, own in known.items():
        a_year = PERIODS_A_YEAR[period] * float(own.get("demand", row.demand) or 0)
        units[row.product] += a_year
        if value := own.get("unit_value"):
            cost[row.product] += a_year * float(value)
    names = sorted(units, key=lambda name: (-cost.get(name, 0), -units[name]))[:most]
    return [ProductTotal(name, units[name], cost.get(name)) for name in names]


def _of_orders(read: OrderFile, columns: OrderColumns) -> Iterator[ColumnUse]:
    roles = {at: role.partition(" ")[0] for role, at in reversed(columns.positions.items())}
    counted_in = [unit for unit, _ in Counter(read.unit_of_product.values()).most_common()]
    units = {
        "quantity": listed(counted_in, quote=False) if counted_in else "units",
        "date": f"{read.totals.period}s" if read.totals else "days",
    }
    sifted = {
        each.column
        for each in read.breakdowns
        if each.looks_like_a_kind and any(not value.rows_counted for value in each.values)
    }
    for at, heading in enumerate(columns.header.headings):
        if heading or at in roles:
            role = roles.get(at, "type" if heading in sifted else None)
            use = role and SIDE_USES.get(role, role)
            if at not in roles and heading in columns.header.headings[columns.positions["date"]].split(" and "):
                use = "part of the date"
            yield ColumnUse(columns.header.sheet.label, heading, use, units.get(role or ""))


def _of_master(master: Master) -> Iterator[ColumnUse]:
    layout = master.layout
    names = {at: name for name, at in (layout.extras | layout.positions).items()}
    for at, heading in enumerate(layout.header.headings):
        if heading:
            unit = MASTER[names[at]].unit if at in layout.positions.values() else ""
            unit = unit.replace("period", master.period).replace("money", master.currency or "money")
            yield ColumnUse(layout.sheet.label, heading, names.get(at), unit or None)
