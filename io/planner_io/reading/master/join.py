"""Joins a product master to the demand from the orders, and accounts for what does not match."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from planner_io.columns import Row
from planner_io.faults import InputError, Log, refusal
from planner_io.reading.cells import quoted
from planner_io.reading.master.columns import KEYS, as_flag
from planner_io.reading.master.forecasts import share_out
from planner_io.reading.master.rows import Master
from planner_io.reading.names import name_key
from planner_io.reading.studies.records import Record
from planner_io.wording import counted, listed
from planner_models.study.orders import FittedDemand

Key = tuple[str, ...]  # of a product, a location and a customer. A blank stands for all.
ZERO_IS_BLANK = ("unit_value", "holding_cost", "capacity", "order_quantity")


@dataclass(frozen=True)
class MasterMatch:
    """`columns` has the heading that was used for each of the study's columns. `matched` counts products.

    What is `not_in_master` is left out of the study, with its `share_left_out` of all units ordered.
    """

    file: str
    columns: dict[str, str]
    matched: int
    not_in_master: list[str]
    share_left_out: float
    not_in_orders: list[str]


def join(master: Master, demand: Sequence[FittedDemand], log: Log) -> tuple[dict[FittedDemand, Row], MasterMatch]:
    """The master's values for each row of demand that it covers. A location's own row outranks the product's."""
    keys = {row: _key(row.product, row.location, row.customer) for row in demand}
    in_orders = [any(key[n] for key in keys.values()) for n in range(len(KEYS))]
    records = _by_key(master, in_orders, log)
    stocks = {(key[0], key[1]) for key in records}
    joined: dict[FittedDemand, Row] = {}
    forecast_source: dict[FittedDemand, Key] = {}
    for row, (product, location, customer) in keys.items():
        if (product, "") in stocks or (product, location) in stocks:
            fitting = [(product, place, who) for who in ("", customer) for place in ("", location)]
            joined[row] = {name: value for key in fitting for name, value in records.get(key, {}).items()}
            if with_forecast := [key for key in fitting if "demand" in records.get(key, {})]:
                forecast_source[row] = with_forecast[-1]
    if not joined:
        raise _nothing_matches(master, demand)
    _drop_shared_levels(master, joined, records, log)
    if "demand" in master.headings:
        share_out(master.layout, joined, forecast_source, master.period, log)

    matched = {row.product for row in joined}
    missing = [row for row in demand if row not in joined]
    lacking: defaultdict[str, float] = defaultdict(float)
    for row in missing:
        stock = f"{row.product} at {row.location or 'no location'}"
        lacking[stock if row.product in matched else row.product] += row.quantity
    ordered = {key[:2] for key in keys.values()}
    unstocked = [
        f"{record.values['product']} at {record.values['location']}"
        for record in master.records
        if in_orders[1] and record.values.get("location") and _record_key(record)[:2] not in ordered
    ]
    return joined, MasterMatch(
        file=master.layout.sheet.label,
        columns=master.headings,
        matched=len(matched),
        not_in_master=sorted(lacking, key=lambda name: -lacking[name]),
        share_left_out=sum(lacking.values()) / sum(row.quantity for row in demand),
        not_in_orders=[*master.not_ordered, *dict.fromkeys(unstocked)],
    )


def _key(*names: str | None) -> Key:
    return tuple(name_key(name or "") for name in names)


def _record_key(record: Record) -> Key:
    return _key(*(record.values.get(name) for name in KEYS))


def _by_key(master: Master, in_orders: Sequence[bool], log: Log) -> dict[Key, Row]:
    """Rows that the orders cannot tell apart must agree, except that their forecasts add up."""
    untold = [name for name, told in zip(KEYS, in_orders, strict=True) if not told and name in master.headings]
    remedy = f"Name the orders' column with --{untold[0]}, or make them agree." if untold else "Keep one of them."
    sources: defaultdict[Key, dict[str, Record]] = defaultdict(dict)
    forecasts: defaultdict[Key, dict[Key, float]] = defaultdict(dict)
    for record in master.records:
        key = tuple(part if told else "" for part, told in zip(_record_key(record), in_orders, strict=True))
        source = sources[key]
        for name, value in record.values.items():
            if name in KEYS or value is None or (value == 0 and name in ZERO_IS_BLANK):
                continue
            if name == "demand" and _record_key(record) not in forecasts[key]:
                forecasts[key][_record_key(record)], source[name] = value, record
            first = source.setdefault(name, record)
            if name_key(str(first.values[name])) != name_key(str(value)):
                log.fault(
                    record.place(name),
                    f"{quoted(record.values['product'])} has {quoted(value)} here but {quoted(first.values[name])} "
                    f"at {first.place(name)}. {remedy}",
                )
    log.raise_faults()
    rows = {key: {name: record.values[name] for name, record in source.items()} for key, source in sources.items()}
    for key, parts in forecasts.items():
        rows[key]["demand"] = sum(parts.values())
    return rows


def _drop_shared_levels(
    master: Master, joined: Mapping[FittedDemand, Row], records: Mapping[Key, Row], log: Log
) -> None:
    """One stock level for a product that is held at several locations cannot be given to each of them."""
    locations = Counter(product for product, _ in {(row.product, row.location) for row in joined})
    dropped = {}
    for row, values in joined.items():
        own = [records.get(_key(row.product, row.location, who), {}) for who in ("", row.customer)]
        is_shared = locations[row.product] > 1 and not any("current_base_stock" in some for some in own)
        if is_shared and values.pop("current_base_stock", None) is not None:
            dropped[row.product] = True
    if dropped:
        log.warn(
            master.layout.heading_place(master.layout.positions["current_base_stock"]),
            f"today's level is not used for {counted(len(dropped), 'product')} held at several locations "
            f"({listed(list(dropped))}), as it is not split among them. Give the master a row for each location.",
        )


def _nothing_matches(master: Master, demand: Sequence[FittedDemand]) -> InputError:
    if not master.records and not master.not_ordered:
        return refusal(master.layout.sheet.label, "this lists no products, so export the product list again.")
    if master.records:
        role, ours, theirs = "location", demand[0].location, master.records[0].values.get("location")
    else:
        role, ours, theirs = "product", demand[0].product, master.not_ordered[0]
    return refusal(
        master.layout.heading_place(master.layout.positions[role]),
        f"no {role} here matches the orders, which have {quoted(ours or '')} where this has {quoted(theirs)}. "
        f"Use the same codes in both files, or name another column of the orders with --{role}, or of this file with "
        f"{as_flag(role)}.",
    )
