"""Checks that need more than one row: agreement, membership and load."""

from collections import defaultdict
from collections.abc import Sequence

from planner_io.faults import Log
from planner_io.reading.cells import quoted
from planner_io.reading.studies.links import Tables
from planner_io.reading.studies.records import Record
from planner_io.wording import listed, percent, plain
from planner_models.study.tables import MOST_OPTIONAL, is_overloaded

BUSY = 0.98
SHARED_BY_CUSTOMERS = ("line", "holding_cost", "current_base_stock", "unit_value")


def check_study(tables: Tables, period: str, log: Log) -> None:
    lines, products = tables.get("lines", ()), tables.get("products", ())
    _fill_lines(products, lines, log)
    rows_of = _grouped(products, "product")
    for rows in rows_of.values():
        _check_agreement(rows, log)
    if "members" in tables and products:
        _check_designs(tables.get("designs", ()), tables["members"], rows_of, log)
    _check_load(lines, products, period, log)
    for rule in tables.get("rules", ()):
        _check_rule(rule, log)


def _grouped(records: Sequence[Record], column: str) -> dict[str, list[Record]]:
    groups = defaultdict(list)
    for record in records:
        if name := record.values.get(column):
            groups[name].append(record)
    return dict(groups)


def _fill_lines(products: Sequence[Record], lines: Sequence[Record], log: Log) -> None:
    names = list(_grouped(lines, "line"))
    for record in products:
        if record.values.get("line", "") is not None or not names:
            continue
        if len(names) == 1:
            record.values["line"] = names[0]
        elif "line" in record.layout.positions:
            log.fault(record.place("line"), f"the cell is empty. Enter {listed(names, 6, 'or')}.")
        else:
            log.fault(
                record.layout.heading_place(), 'the column "line" is missing. There are several lines, so add it.'
            )


def _check_agreement(rows: Sequence[Record], log: Log) -> None:
    """A product has one stock. What is said of that stock on any row holds for all, and must not conflict."""
    for column in SHARED_BY_CUSTOMERS if len(rows) > 1 else ():
        stated = [row for row in rows if row.values.get(column) is not None]
        for row in rows if stated else ():
            value = stated[0].values[column]
            if row.values.get(column) is None:
                row.values[column] = value
            elif row.values[column] != value:
                log.fault(
                    row.place(column),
                    f"{quoted(row.values['product'])} has {quoted(row.values[column])} here but {quoted(value)} "
                    f"at {stated[0].place(column)}. Its customers share one stock, so make the rows agree.",
                )


def _check_designs(
    designs: Sequence[Record], members: Sequence[Record], rows_of: dict[str, list[Record]], log: Log
) -> None:
    members_of = _grouped(members, "design")
    every_member_placed = all("design" in member.values for member in members)
    for name, (design, *_) in _grouped(designs, "design").items():
        own = members_of.get(name, [])
        known = [(m, rows_of[m.values["product"]]) for m in own if m.values.get("product") in rows_of]
        if every_member_placed and len(known) == len(own) and sum(len(rows) for _, rows in known) < 2:
            has = "only one row of demand, so there is nothing to pool" if own else "no members"
            log.fault(
                design.place("design"),
                f"{quoted(name)} has {has}. List two products for it in the members table, or one product "
                "that has several customers.",
            )
        if (optional := sum(bool(member.values.get("optional")) for member in own)) > MOST_OPTIONAL:
            log.fault(
                design.place("design"),
                f"{quoted(name)} has {optional:,} optional members, and the most is {MOST_OPTIONAL}. Split the "
                "design, or make some members required.",
            )
        placed = [(member, line) for member, rows in known if (line := rows[0].values.get("line"))]
        for member, line in placed:
            if line != placed[0][1]:
                log.fault(
                    member.place("product"),
                    f"{quoted(member.values['product'])} is made on {quoted(line)}, but "
                    f"{quoted(placed[0][0].values['product'])} in the same design is on {quoted(placed[0][1])}. "
                    "One line refills a pool, so split the design or move the product.",
                )


def _check_load(lines: Sequence[Record], products: Sequence[Record], period: str, log: Log) -> None:
    rows_on = _grouped(products, "line")
    for line in lines:
        if "line" not in line.values or "capacity" not in line.values:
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
