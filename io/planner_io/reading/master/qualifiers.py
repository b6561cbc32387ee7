"""Columns of a master that say how to read others: a price's unit and currency, a time's unit, a stock's quantity."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import permutations
from math import isclose

from planner_io.faults import Log, refusal
from planner_io.reading.cells import Cell, NumberedRow, cell_at, is_blank, quoted
from planner_io.reading.currencies import clash, currencies
from planner_io.reading.headings import words
from planner_io.reading.layout import Layout
from planner_io.reading.master.columns import as_flag, is_price_unit
from planner_io.reading.master.times import time_named
from planner_io.reading.names import as_name, name_key
from planner_io.reading.numbers import parse_number, rough_number
from planner_io.reading.orders.headings import SIDE_NAMES, positions_of
from planner_io.reading.orders.quantities import usual_unit
from planner_io.reading.studies.records import Record
from planner_io.wording import counted, listed

IN_MONEY = ("unit_value", "holding_cost", "backorder_cost")
OF_ALL_STOCK = {"value", "amount", "total", "wert"}
QUANTITY = {"qty", "quantity", "stock", "hand", "balance", "bestand", "menge", "units"}
STOCK_UNITS = [
    "stock uom",
    "stock unit",
    "base unit of measure",
    "base unit",
    "base uom",
    "bun",
    "meins",
    *SIDE_NAMES["unit"],
]
OTHER_SIDES = {"sales", "selling", "sell", "customer", "list"}  # whose currency is not that of the cost
SAMPLE_ROWS = 200


def with_qualifiers(layout: Layout, rows: Sequence[NumberedRow], named: Mapping[str, str]) -> Layout:
    """They become its `extras`. Most are known by what they hold, so that no heading need be."""
    headings = layout.header.headings
    free = [
        at
        for at, heading in enumerate(headings)
        if heading and at not in (*layout.positions.values(), *layout.extras.values())
    ]

    def holding(test: Callable[[Cell], object]) -> list[int]:
        filled = {at: {cell for _, cells in rows if not is_blank(cell := cell_at(cells, at))} for at in free}
        return [
            at for at, cells in filled.items() if cells and 2 * sum(bool(test(cell)) for cell in cells) > len(cells)
        ]

    found = {"unit": [free[own[0]] for own in positions_of([headings[at] for at in free], STOCK_UNITS)]}
    if "unit_value" in layout.positions:
        found["price_unit"] = [at for at in holding(rough_number) if is_price_unit(headings[at])]
        of_money = holding(lambda cell: currencies(as_name(cell)))
        found["currency"] = [at for at in of_money if OTHER_SIDES.isdisjoint(words(headings[at]))]
    if (lead_time := layout.positions.get("lead_time_days")) is not None:
        of_time = holding(lambda cell: len(as_name(cell)) > 1 and time_named(cell))
        of_time += [
            at for at in holding(time_named) if at == lead_time + 1 and {"unit", "uom"} & set(words(headings[at]))
        ]
        speaks_of_it = (
            at for at in of_time if at == lead_time + 1 or {"lead", "lt", "time"} & set(words(headings[at]))
        )
        found["lead_time_unit"] = sorted(speaks_of_it, key=lambda at: abs(at - lead_time - 0.5))
    found["unit"] = [at for at in found["unit"] if at not in found.get("lead_time_unit", ())]
    return replace(
        layout, extras={name: own[0] for name, own in found.items() if own and name not in named} | layout.extras
    )


def with_value_of_one_unit(layout: Layout, rows: Sequence[NumberedRow], log: Log) -> Layout:
    """A column headed Value may be that of all the stock: a quantity times the figure that is wanted."""
    headings, at = layout.header.headings, layout.positions.get("unit_value")
    if at is None or not (said := set(words(headings[at]))) & OF_ALL_STOCK or said & {"unit", "each", "per"}:
        return layout
    free = [
        n
        for n, heading in enumerate(headings)
        if heading and (n == at or n not in layout.positions.values() or QUANTITY & set(words(heading)))
    ]
    figures = {n: [rough_number(cell_at(cells, n)) or 0.0 for _, cells in rows[:SAMPLE_ROWS]] for n in free}
    quantities = [n for n in free if n != at and QUANTITY & set(words(headings[n])) and set(figures[n]) - {0, 1}]
    place, heading = layout.heading_place(at), quoted(headings[at])
    for quantity, price in ((one, other) for one, other in permutations(free, 2) if one in quantities and other != at):
        each = zip(figures[at], figures[quantity], figures[price], strict=True)
        agrees = [isclose(value, units * cost, rel_tol=0.02) for value, units, cost in each if value]
        if agrees and sum(agrees) >= 0.6 * len(agrees):
            log.warn(
                place,
                f"{heading} is the value of all the stock, so {quoted(headings[price])} is read as unit_value. To "
                f"choose, add {as_flag('unit_value')}.",
            )
            return replace(layout, positions=layout.positions | {"unit_value": price})
    if on_hand := [n for n in quantities if n not in layout.positions.values()]:
        log.warn(
            place,
            f"{heading} is read as the value of one unit, but beside {quoted(headings[on_hand[0]])} it may be that of "
            f"all the stock. If so, name a cost for each unit with {as_flag('unit_value')}.",
        )
    return layout


def per_single_unit(layout: Layout, records: Sequence[Record], rows: Sequence[NumberedRow], log: Log) -> None:
    """Divides each price by the number of units that it is for."""
    if (at := layout.extras.get("price_unit")) is None:
        return
    divided = 0
    for record, (_, cells) in zip(records, rows, strict=True):
        typed = parse_number(cell) if isinstance(cell := cell_at(cells, at), str) else None
        count = max(typed.readings.values()) if typed and typed.readings else rough_number(cell)  # 1.000 is a thousand
        if count and count != 1 and record.values.get("unit_value"):
            record.values["unit_value"] /= count
            divided += 1
    if divided:
        log.warn(
            layout.heading_place(at),
            f"the price on {counted(divided, 'row')} is divided by {quoted(layout.header.headings[at])}, to give that "
            f"of one unit. If it is for one already, add {as_flag('price_unit', '')}.",
        )


def currency_of(layout: Layout, rows: Sequence[NumberedRow]) -> str:
    """From a heading, a column or the figures' own signs. All money must be in one."""
    money = [layout.positions[name] for name in IN_MONEY if name in layout.positions]
    headed = (word for name in IN_MONEY for word in words(layout.units.get(name, "")))
    if stated := next((word.upper() for word in headed if currencies(word)), ""):
        return stated
    seen: dict[str, str] = {}
    for number, cells in rows:
        signs = [
            (at, typed.label)
            for at in money
            if isinstance(cell := cell_at(cells, at), str) and (typed := parse_number(cell))
        ]
        if (at := layout.extras.get("currency")) is not None:
            signs.append((at, as_name(cell_at(cells, at))))
        for at, sign in signs:
            if currencies(sign) and sign.upper() not in seen:
                seen[sign.upper()] = layout.sheet.place(number, at)
    for one, other in ((one, other) for one in seen for other in seen if clash(one, other)):
        remedy = f" If the costs are in one already, add {as_flag('currency', '')}." * ("currency" in layout.extras)
        raise refusal(
            seen[other],
            f"this is in {other}, but {seen[one]} is in {one}, and money in two currencies cannot be added up. Convert "
            f"the costs to one currency.{remedy}",
        )
    return next((sign for sign in seen if sign.isalpha()), "")


def warn_of_other_units(layout: Layout, rows: Sequence[NumberedRow], ordered_in: Mapping[str, str], log: Log) -> None:
    """`ordered_in` has the orders' unit for the key of each product."""
    if (at := layout.extras.get("unit")) is None:
        return
    differing: dict[str, None] = {}
    for _, cells in rows:
        product, unit = (as_name(cell_at(cells, n)) for n in (layout.positions["product"], at))
        if unit and (theirs := ordered_in.get(name_key(product))) and theirs != usual_unit(unit):
            differing[f"{product} ({theirs}, against {unit})"] = None
    if differing:
        log.warn(
            layout.heading_place(at),
            f"the orders count {counted(len(differing), 'product')} in another unit than this, and nothing is "
            f"converted, so the values may be far out: {listed(list(differing), 4, quote=False)}. Name the orders' "
            "column in stock units with --quantity, or convert one file.",
        )
