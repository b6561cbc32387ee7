"""Checks that need more than one row: agreement, supply and load."""

from collections import defaultdict
from collections.abc import Sequence

from planner_io.faults import Log
from planner_io.reading.cells import quoted
from planner_io.reading.studies.links import Tables
from planner_io.reading.studies.records import Record
from planner_io.wording import counted, listed, percent, plain
from planner_models.study.tables import is_overloaded

BUSY = 0.98
SHARED_BY_CUSTOMERS = ("line", "holding_cost", "current_base_stock", "unit_value", "lead_time_days", "order_quantity")


def check_study(tables: Tables, period: str, log: Log) -> None:
    lines, products = tables.get("lines", ()), tables.get("products", ())
    _fill_lines(products, lines, log)
    rows_of_sku = defaultdict(list)
    for record in products:
        if record.values.get("product") and "location" in record.values:
            rows_of_sku[record.values["product"], record.values["location"]].append(record)
    stated = [
        column for column in SHARED_BY_CUSTOMERS if products and column in {"line", *products[0].layout.positions}
    ]
    for rows in rows_of_sku.values():
        _check_agreement(rows, stated, "Its customers share one stock", log)
    if products and "family" in products[0].layout.positions:
        for rows in grouped(products, "product").values():
            _check_agreement(rows, ["family"], "A product is in one family", log)
    _check_supply(lines, products, log)
    _check_load(lines, products, period, log)
    for rule in tables.get("rules", ()):
        _check_rule(rule, log)


def grouped(records: Sequence[Record], column: str) -> dict[str, list[Record]]:
    groups = defaultdict(list)
    for record in records:
        if name := record.values.get(column):
            groups[name].append(record)
    return dict(groups)


def _fill_lines(products: Sequence[Record], lines: Sequence[Record], log: Log) -> None:
    names = list(grouped(lines, "line"))
    for record in products:
        if record.values.get("line", "") is not None or not names:
            continue
        if len(names) == 1:
            record.values["line"] = names[0]
        elif "line" in record.layout.positions:
            record.fault("line", log, f"the cell is empty. Enter {listed(names, 6, 'or')}.")
        else:
            log.fault(
                record.layout.heading_place(), 'the column "line" is missing. There are several lines, so add it.'
            )


def _check_agreement(rows: Sequence[Record], columns: Sequence[str], why: str, log: Log) -> None:
    """What is said on any of the rows holds for all, and must not conflict."""
    for column in columns if len(rows) > 1 else ():
        first = next((row for row in rows if row.values.get(column) not in (None, "")), None)
        if first is None:
            continue
        value = first.values[column]
        for row in rows:
            if row.values.get(column) in (None, ""):
                row.values[column] = value
            elif row.values[column] != value:
                row.fault(
                    column,
                    log,
                    f"{quoted(row.values['product'])} has {quoted(row.values[column])} here but {quoted(value)} "
                    f"at {first.place(column)}. {why}, so make the rows agree.",
                )
                log.faulty_columns.add(("products", column))


def _check_supply(lines: Sequence[Record], products: Sequence[Record], log: Log) -> None:
    """A line with neither a capacity nor a lead time would refill its stocks at once, which is surely a slip."""
    rows_on = grouped(products, "line")
    for line in lines:
        values = line.values
        if "line" not in values or values.get("capacity", 0) is not None or values.get("lead_time_days", 0) is not None:
            continue
        rows = rows_on.get(values["line"], [])
        without = [row for row in rows if row.values.get("lead_time_days", 0) is None]
        remedy = "or, for an outside supplier, its lead_time_days."
        if without and len(without) < len(rows):
            log.fault(
                without[0].place("lead_time_days"),
                f"the cell is empty, and {quoted(values['line'])} has neither a capacity nor a lead time of its own. "
                f"Enter a lead time for the line, or for its {counted(len(without), 'row')} that lack one.",
            )
        elif without and "capacity" in line.layout.positions:
            log.fault(line.place("capacity"), f"the cell is empty. Enter what the line can make {remedy}")
        elif without:
            log.fault(
                line.layout.heading_place(), f'the column "capacity" is missing. Add what each line can make {remedy}'
            )


def _check_load(lines: Sequence[Record], products: Sequence[Record], period: str, log: Log) -> None:
    rows_on = grouped(products, "line")
    for line in lines:
        if "line" not in line.values or line.values.get("capacity") is None:
            continue
        name, capacity = line.values["line"], line.values["capacity"]
        demand = sum(row.values.get("demand", 0) for row in rows_on.get(name, ()))
        demand += line.values.get("other_demand", 0)
        if is_overloaded(demand, capacity):
            log.fault(
                line.place("capacity"),
                f"{quoted(name)} has demand of {plain(demand)} a {period} but capacity of {plain(capacity)}, "
                "so its backlog would grow for ever. Raise the capacity or lower the demand.",
            )
        elif demand > BUSY * capacity * (1 + 1e-12):
            log.warn(
                line.place("capacity"),
                f"{quoted(name)} is loaded to {percent(demand / capacity, 1)}. Above {BUSY:.0%}, a small error "
                "in demand or capacity changes its costs greatly. Check both figures.",
            )


def _check_rule(rule: Record, log: Log) -> None:
    if not rule.values.keys() >= {"rule", "design", "other"}:
        return
    kind, other = rule.values["rule"], rule.values["other"]
    if kind in ("must", "never") and other:
        log.fault(rule.place("other"), f"a {kind} rule is about one design. Clear this cell, or change the rule.")
    elif kind in ("requires", "excludes") and other in (None, rule.values["design"]):
        log.fault(rule.place("other"), f"enter the other design that {quoted(rule.values['design'])} {kind}.")
