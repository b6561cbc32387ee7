"""The data check in words: in brief for the terminal, and in full for a sheet of the study."""

from collections.abc import Iterator

from planner.fitting.data_check import SIDE_USES, DataCheck, OrderLine
from planner_io.reading.cells import quoted
from planner_io.report import Entry, Field, Table
from planner_io.wording import counted, listed, money, percent, plain, rounded

PATTERNS = {
    "steady": "Sells in most periods, in similar amounts",
    "erratic": "Sells in most periods, in very different amounts",
    "intermittent": "Has many periods with no sale, but similar amounts",
    "lumpy": "Has many periods with no sale, and very different amounts",
}


def in_brief(check: DataCheck) -> Iterator[str]:
    figures = [f"{label[0].lower()}{label[1:]} {figure}" for label, figure in _at_a_glance(check)]
    yield f"Check at a glance: {'; '.join(figures)}."
    shares = [f"{percent(each.share)} {each.pattern}" for each in check.patterns if each.stocks]
    yield f"By units, demand is {listed(shares, 4, quote=False)}."
    if unused := [quoted(column.column) for column in check.columns if column.used_as is None]:
        yield f"Columns not used: {listed(unused, 12, quote=False)}."
    if check.outsize_orders:
        first = check.outsize_orders[0]
        yield (
            f"Counted, though far beyond the product's usual size: {counted(check.outsize_order_count, 'order')}, such "
            f"as {plain(first.quantity)} of {first.product} at {first.place}. Leave out any that will not recur with "
            "--drop."
        )
    is_chance = all(column.used_as != SIDE_USES["order"] for column in check.columns)  # two like orders in a day
    if check.repeated_lines and not is_chance:
        yield (
            "Counted, though the same as an earlier line in every column: "
            f"{counted(check.repeated_line_count, 'line')}. The first is at {check.repeated_lines[0].place}. Delete "
            "any that came twice, or name them with --drop."
        )


def in_full(check: DataCheck) -> list[Table]:
    """Without the tables that would be empty."""
    largest = [(each.product, each.units_a_year, each.cost_a_year) for each in check.largest_products]
    columns = [(each.column, each.file, each.used_as or "not used", each.unit) for each in check.columns]
    values = [
        (
            each.column + " (a kind of transaction?)" * each.looks_like_a_kind,
            share.value,
            share.share,
            share.rows,
            share.rows_counted,
        )
        for each in check.breakdowns
        for share in each.values
    ]
    tables = [
        Table(
            "At a glance",
            (Field("Figure"), Field("As read")),
            list(_at_a_glance(check)),
            "If one looks wrong, so is a column or its unit.",
        ),
        Table(
            "The largest products",
            (Field("Product"), Field("Units a year", "whole"), Field("A year at cost", "whole")),
            largest,
        ),
        Table(
            "Columns",
            (Field("Column"), Field("File"), Field("Used as"), Field("Unit in the study")),
            columns,
            'To choose, run planner fit again with --quantity and the like, or with --master-column "NAME=HEADING".',
        ),
        Table(
            "Other columns with few values",
            (
                Field("Column"),
                Field("Value"),
                Field("Share of units", "percent"),
                Field("Rows", "whole"),
                Field("Rows counted", "whole"),
            ),
            values,
            'To say which rows are demand, run planner fit again with --keep "COLUMN=VALUE" or --drop "COLUMN=VALUE".',
        ),
        _lines("Orders far beyond their product's usual size", check.outsize_orders, check.outsize_order_count),
        _lines("Lines that repeat an earlier one in every column", check.repeated_lines, check.repeated_line_count),
        Table(
            "Sites and products that start late or stop early",
            (Field("Name"), Field("What it did"), Field("Date")),
            [(each.name, each.event, each.date) for each in check.starts_and_stops],
            "One that started is measured from then. One that stopped has no demand until you enter one.",
        ),
        Table(
            "How demand comes",
            (Field("Pattern"), Field("Meaning"), Field("Share of units", "percent"), Field("Stocks", "whole")),
            [(each.pattern.capitalize(), PATTERNS[each.pattern], each.share, each.stocks) for each in check.patterns],
            "A period is a week, or that of the totals. Lumpy demand gains most from pooling, and is least certain.",
        ),
    ]
    return [table for table in tables if table.rows]


def _at_a_glance(check: DataCheck) -> Iterator[tuple[str, str]]:
    yield "Units ordered a year", rounded(check.units_a_year)
    if check.sales_a_year_at_cost is not None:
        yield "Sales a year at cost", money(check.sales_a_year_at_cost, check.currency)
    if check.typical_unit_value is not None:
        yield "Typical unit value", money(check.typical_unit_value, check.currency)
    if check.typical_lead_time_days is not None:
        yield "Typical lead time", counted(check.typical_lead_time_days, "day")


def _lines(caption: str, lines: list[OrderLine], count: int) -> Table:
    fields: tuple[Field, ...] = (Field("Where"), Field("Product"), Field("Quantity", "number"))
    fields += (Field("Its usual order", "number"),) * any(line.usual_quantity for line in lines)
    rows: list[tuple[Entry, ...]] = [tuple(vars(line).values())[: len(fields)] for line in lines]
    note = f"The first {len(lines)} of {count:,}. " * (count > len(lines))
    return Table(caption, fields, rows, f"{note}They count. Delete any that should not, or name them with --drop.")
