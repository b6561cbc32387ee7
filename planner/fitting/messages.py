"""What `fit` says of the files that it read and the study that it wrote."""

from collections.abc import Iterator, Sequence

from planner_io.columns import Value
from planner_io.reading.cells import quoted
from planner_io.reading.master.columns import as_flag
from planner_io.reading.master.join import MasterMatch
from planner_io.reading.master.rows import Master
from planner_io.reading.orders.rows import LeftOut
from planner_io.wording import counted, listed, percent, plain

QUEUE_GAPS = "the line's capacity, each product's holding and backorder costs, designs and members."
TRY_HISTORY = (
    "Recommended: add --history. The study then takes its variability from these orders, suits suppliers and "
    "warehouses with lead times, and is back-tested. Add --master FILE to bring in lead times and unit values."
)
SCREENING = (
    "With no designs, a run is a screening: it ranks where pooling is worth most, and suggests designs to price."
)
NOTHING_TO_SCREEN = (
    "There is nothing to pool yet: no product has several locations, no family has several products, and all customers "
    "are served alike. Add --location, or in the study fill in family, give customers their own targets, or add "
    "designs."
)
FORECAST_ON_FORECAST = (
    "The master's forecast scales the whole history, and the rolling forecast carries on any trend from there. If the "
    "master's already allows for that trend, it counts twice: check the total in monthly_levels."
)
MOST_NAMED = 6


def left_out_sentence(part: LeftOut) -> str:
    remedy = f" If they are demand, {part.to_count_them}." if part.to_count_them else ""
    return f"Left out {counted(part.rows, 'row')}: {part.reason}. The first is at {part.first}.{remedy}"


def may_be_unread(master: Master) -> Iterator[str]:
    """Where the master seems to lack what every study needs, and yet has columns of figures that were not read."""
    stand_ins = {"lead_time_days": "capacity", "unit_value": "holding_cost"}
    for name, other in stand_ins.items():
        if master.unread_figures and master.headings.keys().isdisjoint((name, other)):
            unread = listed(list(map(quoted, master.unread_figures)), 12, "or", quote=False)
            yield f"{master.layout.sheet.label}: no column is read as {name}. If it is {unread}, add {as_flag(name)}."


def master_sentences(match: MasterMatch) -> list[str]:
    columns = "; ".join(f"{name} is {quoted(heading)}" for name, heading in match.columns.items())
    sentences = [f"The master matches {counted(match.matched, 'product')}. Its columns: {columns}."]
    if match.not_in_orders:
        sentences.append(
            f"In the master but never ordered, and so not in the study ({len(match.not_in_orders):,}): "
            f"{listed(match.not_in_orders, MOST_NAMED)}."
        )
    return sentences


def not_in_master(match: MasterMatch) -> str:
    """The largest come first."""
    return (
        f"Ordered but not in the master, and so left out of the study ({len(match.not_in_master):,}, with "
        f"{percent(match.share_left_out, 1)} of all units): {listed(match.not_in_master, MOST_NAMED)}. Add any that "
        "should count to the master, or mend their codes."
    )


def holding_assumed(rate: float, everywhere: bool) -> str:
    where = "" if everywhere else ", where the master gives no holding cost"
    return f"holding stock costs {percent(rate)} of its unit value a year{where} (holding_rate in settings)."


def target_assumed(target: float, table: str, everywhere: bool) -> str:
    where = "" if everywhere else ", where the master gives no target"
    return f"{percent(target)} of demand is to be met at once from stock{where} (fill_rate_target in {table})."


def gap(column: str, products: Sequence[str], everywhere: bool) -> str:
    if not everywhere:
        return f"{column} in products, for {counted(len(products), 'product')}: {listed(products, MOST_NAMED)}."
    if column == "lead_time_days":
        return "the lead time of each line or supplier (lead_time_days in lines)."
    return f"each product's {column.replace('_', ' ')} ({column} in products)."


def line_disagrees(line: str, column: str, stated: Sequence[float], taken: Value) -> str:
    return (
        f"the products of {quoted(line)} give it a {column} of {plain(stated[0])} to {plain(stated[-1])}. A line has "
        f"only one, so the study takes {plain(float(taken or 0))}. Correct it in lines, or split the line."
    )


def location_hint(heading: str) -> str:
    return (
        f"{quoted(heading)} looks like a location, but is not used, so each product is one stock. If stock is held "
        f"at each, add --location {quoted(heading)}."
    )


def many_customers(count: int, group: str | None, are_merged: bool) -> str:
    effect = "too many for a study, so they are taken as one" if are_merged else "and each is a class of its own"
    column = f"--customer {quoted(group)}" if group else "--customer and a column of customer groups"
    return f"There are {count:,} named customers, {effect}. Group them by the service that they get: try {column}."


def read_as_totals(period: str, with_history: bool) -> str:
    use = "Each is spread evenly over its days" if with_history else "They do not show the lot size, so enter your own"
    return f"The rows are read as totals for whole {period}s. {use}. Order lines, with their own dates, are better."


def lead_time_is_shorter(period: str, products: Sequence[str]) -> str:
    return (
        f"The lead time is shorter than a {period} for {counted(len(products), 'product')} ({listed(products)}). "
        f"Totals hide how demand varies within a {period}, so their stock and savings will be understated."
    )


def lead_time_may_be_shorter(period: str) -> str:
    return (
        f"Totals hide how demand varies within a {period}. Where a lead time is shorter than that, stock and savings "
        "will be understated."
    )


def repeated_flag(flag: str, values: Sequence[object]) -> str:
    given = listed([quoted(value) for value in dict.fromkeys(values)], quote=False)
    return f"{flag} is given more than once, as {given}. Only the last, {quoted(values[-1])}, is used."
