"""Checks that each design has something to pool, and picks the model where the study names none."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from planner_io.faults import Log
from planner_io.reading.cells import quoted
from planner_io.reading.studies.checks import grouped
from planner_io.reading.studies.links import Tables
from planner_io.reading.studies.records import Record
from planner_io.wording import counted, listed, rounded
from planner_models.study.tables import FEWEST_ROWS, MOST_OPTIONAL, MOST_STATES, Model, place_name

MOST_COSTED = 1_000_000  # subsets times states, for one pool
UNLIKE_VALUES = 5  # the dearest product's holding cost over the cheapest's
# For each way to make many pools: the column of products that gives each of them several rows.
TELLS_ROWS_APART = {"product": "location", "family": "family", "stock": "customer"}
USE_LEAD_TIMES = "set the model to lead time in settings"


@dataclass(frozen=True)
class _Member:
    """A row of members, if the design lists any, and the rows of products that it stands for."""

    record: Record | None
    rows: Sequence[Record]


def check_designs(tables: Tables, stated_model: Model | None, source: str, log: Log) -> Model:
    """Gives the study's model. Without a stated one, it is the queue model wherever that can cost the study."""
    designs, members = tables.get("designs", ()), tables.get("members", ())
    suppliers = [line for line in tables.get("lines", ()) if line.values.get("capacity", 0) is None]
    if stated_model == "queue":
        for line in suppliers:
            if line.values.get("lead_time_days") is not None or "lead_time_days" in _positions(tables, "products"):
                log.fault(line.place("capacity"), f"the queue model needs a capacity. Enter one, or {USE_LEAD_TIMES}.")
    if "members" not in tables and any(design.values.get("pool_by") == "all" for design in designs):
        log.fault(source, 'the table "members" is missing. Add a sheet or CSV file of that name.')
        designs = [design for design in designs if design.values.get("pool_by") != "all"]

    rows_of = grouped(tables.get("products", ()), "product")
    members_of = grouped(members, "design")
    every_member_placed = all("design" in member.values for member in members)
    upgrades_of_line = grouped(tables.get("upgrades", ()), "line")
    spans_lines = False
    for name, (design, *_) in grouped(designs if rows_of else (), "design").items():
        listed_members = members_of.get(name, [])
        own = _resolved(listed_members, rows_of, log)
        locations = [row for row in listed_members if row.values.get("product") == "" and row.values.get("location")]
        all_are_known = len(own) + len(locations) == len(listed_members)
        own += _at_whole_locations(locations, own, tables["products"])
        if not listed_members and design.values.get("pool_by", "all") != "all":
            own = [_Member(None, rows) for rows in rows_of.values()]
        pools = _pools(design, own, log)
        if every_member_placed and all_are_known and "pool_by" in design.values:
            _check_sizes(design, pools, log)
        _warn_of_unlike_values(design, pools, log)
        for pool in pools.values() if upgrades_of_line else ():
            _check_states(design, pool, upgrades_of_line, log)
        if stated_model == "queue":
            for pool in pools.values():
                _check_one_line(design, pool, log)
        if design.values.get("pool_by") != "stock":
            spans_lines |= len({row.values.get("line") for member in own for row in member.rows} - {None}) > 1
    return stated_model or ("lead time" if suppliers or spans_lines else "queue")


def _positions(tables: Tables, table: str) -> Sequence[str]:
    return list(tables[table][0].layout.positions) if tables.get(table) else []


def _resolved(members: Sequence[Record], rows_of: dict[str, list[Record]], log: Log) -> list[_Member]:
    """The members whose product and location are known."""
    whole = {member.values.get("product"): member for member in members if member.values.get("location") == ""}
    found = []
    for member in members:
        product, location = member.values.get("product"), member.values.get("location")
        if product == location == "":
            member.fault(
                "product", log, "the cell is empty. Enter a product, or a location for all that is held there."
            )
        if product not in rows_of or location is None:
            continue
        rows = [row for row in rows_of[product] if location in ("", row.values.get("location"))]
        if not rows:
            log.fault(
                member.place("location"), f"{quoted(product)} is not stocked at {quoted(location)}. Remove the row."
            )
        elif location and product in whole:
            log.fault(
                member.place("location"),
                f"{whole[product].place('product')} already takes {quoted(product)} at all of its locations. "
                "Remove one row.",
            )
        else:
            found.append(_Member(member, rows))
    return found


def _at_whole_locations(
    members: Sequence[Record], named: Sequence[_Member], products: Sequence[Record]
) -> list[_Member]:
    """A member for each product at such a location, unless a row of its own names it."""
    taken, found = {id(row) for member in named for row in member.rows}, []
    for member in members:
        there = [
            row for row in products if row.values.get("location") == member.values["location"] and id(row) not in taken
        ]
        found += [_Member(member, rows) for rows in grouped(there, "product").values()]
    return found


def _pools(design: Record, members: Sequence[_Member], log: Log) -> dict[str, list[_Member]]:
    pool_by = design.values.get("pool_by", "all")
    if pool_by == "all":
        return {"": list(members)}
    pools = defaultdict(list)
    if pool_by == "stock":
        for member in members:
            for location in dict.fromkeys(row.values.get("location") for row in member.rows):
                rows = [row for row in member.rows if row.values.get("location") == location]
                pools[place_name(rows[0].values["product"], location or "")].append(_Member(member.record, rows))
        return pools
    for member in members:
        if name := member.rows[0].values.get(pool_by):
            pools[name].append(member)
        elif member.record is not None and member.record.values["product"]:
            product = quoted(member.record.values["product"])
            log.fault(
                member.record.place("product"), f"{product} has no family, and its design pools by family. Give it one."
            )
    return pools


def _check_sizes(design: Record, pools: dict[str, list[_Member]], log: Log) -> None:
    name, pool_by, place = quoted(design.values["design"]), design.values["pool_by"], design.place("design")
    too_small = [pool for pool, members in pools.items() if sum(len(member.rows) for member in members) < FEWEST_ROWS]
    if pool_by == "all" and too_small:
        has = "only one row of demand, so there is nothing to pool" if pools[""] else "no members"
        remedy = "List two products for it in the members table, or one product that has several customers."
        log.fault(place, f"{name} has {has}. {remedy}")
    elif len(too_small) == len(pools):
        remedy = f"Fill in the {TELLS_ROWS_APART[pool_by]} column of products."
        log.fault(place, f"{name} pools by {pool_by}, but no {pool_by} has two rows of demand to pool. {remedy}")
    elif too_small and pool_by != "stock":
        log.warn(place, f"{name} leaves out {listed(too_small)}: with one row of demand, there is nothing to pool.")
    for pool, members in pools.items():
        optional = sum(bool(member.record and member.record.values.get("optional")) for member in members)
        if optional > MOST_OPTIONAL:
            where = f" for {quoted(pool)}" if pool else ""
            log.fault(
                place,
                f"{name} has {counted(optional, 'optional member')}{where}, and the most in one pool is "
                f"{MOST_OPTIONAL}. Split the design, or make some members required.",
            )


def _warn_of_unlike_values(design: Record, pools: dict[str, list[_Member]], log: Log) -> None:
    """A common item must do the job of the dearest product that it replaces, so it is seldom as cheap as the mean."""
    if design.values.get("holding_cost", 0) is not None or design.values.get("pool_by") not in ("all", "family"):
        return
    for members in pools.values():
        rows = [row.values for member in members for row in member.rows if row.values.get("holding_cost")]
        demand = sum(row.get("demand", 0) for row in rows)
        if not demand:
            continue
        mean = sum(row.get("demand", 0) * row["holding_cost"] for row in rows) / demand
        cheapest, dearest = (pick(rows, key=lambda row: row["holding_cost"]) for pick in (min, max))
        is_wide = dearest["holding_cost"] > max(UNLIKE_VALUES * cheapest["holding_cost"], 1.25 * mean)
        if is_wide and dearest["product"] != cheapest["product"]:
            log.warn(
                design.place("holding_cost"),
                f"{quoted(design.values['design'])} pools {quoted(dearest['product'])}, which costs "
                f"{rounded(dearest['holding_cost'])} to hold, with {quoted(cheapest['product'])} at "
                f"{rounded(cheapest['holding_cost'])}. The pool is held at their demand-weighted mean, "
                f"{rounded(mean)}, which may overstate its saving. Enter the common item's own holding_cost.",
            )
            return


def _check_states(design: Record, pool: Sequence[_Member], upgrades_of_line: dict[str, list[Record]], log: Log) -> None:
    """A pool is costed in every state of its lines, and with every choice of its optional members."""
    lines = {str(row.values.get("line")) for member in pool for row in member.rows} & upgrades_of_line.keys()
    states = math.prod(1 + len(upgrades_of_line[line]) for line in lines)
    optional = sum(bool(member.record and member.record.values.get("optional")) for member in pool)
    if states > MOST_STATES or states * 2 ** min(optional, 16) > MOST_COSTED:
        log.fault(
            design.place("design"),
            f"a pool of {quoted(design.values['design'])} draws on {counted(len(lines), 'line')} with upgrades, whose "
            f"{states:,} combinations are too many to cost for every choice of members. "
            "Split the design, or settle some upgrades by entering their figures in lines.",
        )


def _check_one_line(design: Record, pool: Sequence[_Member], log: Log) -> None:
    placed = [(member, row) for member in pool for row in member.rows if row.values.get("line")]
    for member, row in placed:
        first = placed[0][1].values
        if row.values["line"] != first["line"]:
            log.fault(
                member.record.place("product") if member.record else design.place("design"),
                f"{quoted(row.values['product'])} is made on {quoted(row.values['line'])}, but "
                f"{quoted(first['product'])} in the same pool is on {quoted(first['line'])}. In the queue model one "
                f"line refills a pool, so split the design or {USE_LEAD_TIMES}.",
            )
