"""Checks for hubs that refill sites and for customers who leave: in a study as typed, and after changes to it."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from planner_io import schema
from planner_io.faults import Log
from planner_io.reading.cells import quoted
from planner_io.reading.studies.links import Tables
from planner_io.reading.studies.records import Record
from planner_io.wording import listed
from planner_models.study.defaults import missing_cost
from planner_models.study.tables import Settings, StudyData

ALL_WAIT = "in the queue model every customer waits. Set model to lead time in settings, or clear lost_share."
NO_HUBS = "the queue model has no hubs that refill sites. Set model to lead time in settings, or clear serves."
NOBODY_LEAVES = "a lost sale has a cost, but nobody leaves. Enter a lost_share for it to count."
TRANSFER_TERMS = schema.HUB_COLUMNS[1:]


def is_in_use(tables: Tables) -> bool:
    """Whether any cell clearly asks for a hub or for lost sales."""
    return bool(_hubs(tables) or _leavers(tables))


def check_hubs_and_losses(tables: Tables, settings: Settings, log: Log) -> None:
    hubs, leavers = _hubs(tables), _leavers(tables)
    if settings.model == "queue":
        for records, column, cause in ((hubs, "serves", NO_HUBS), (leavers, "lost_share", ALL_WAIT)):
            if records:
                records[0].fault(column, log, cause)
        return
    for hub in hubs:
        if hub.values.get("pool_by") == "stock":
            hub.fault("serves", log, "a design that pools by stock moves nothing, so it is no hub. Clear this cell.")
        elif hub.values.get("transfer_days", 0) is None:
            remedy = "Enter the days from the hub to a site. With 0, an evening's order arrives the next morning."
            hub.fault("transfer_days", log, f"a hub that refills sites needs transfer_days. {remedy}")
    _warn_of_terms_unused(tables, log)
    _warn_of_losses_unpriced(tables, settings, log)


def _hubs(tables: Tables) -> list[Record]:
    return [row for row in tables.get("designs", ()) if row.values.get("serves", "customers") != "customers"]


def _leavers(tables: Tables) -> list[Record]:
    """A row of customers comes first, since that is where its products' share was typed."""
    products = [row for row in tables.get("products", ()) if row.values.get("lost_share")]
    customers = [row for row in tables.get("customers", ()) if row.values.get("lost_share")]
    return customers + products if products else []


def _warn_of_terms_unused(tables: Tables, log: Log) -> None:
    serves = {row.values.get("design"): row.values.get("serves") for row in tables.get("designs", ())}
    warned = set()
    for table in (schema.DESIGNS, schema.MEMBERS):
        for row in tables.get(table.name, ()):
            design = row.values.get("design")
            unused = {"customers": TRANSFER_TERMS, "sites": ("extra_unit_cost", "delay_days")}.get(
                serves.get(design) or "", ()
            )
            typed = [name for name in unused if row.values.get(name) and row.values[name] != table[name].default]
            if typed and design not in warned:
                warned.add(design)
                log.warn(
                    row.place(typed[0]),
                    f"{quoted(design)} serves {serves[design]}, so it has no use for {listed(typed, quote=False)}. "
                    "To have both ways costed, set serves to either.",
                )


def _warn_of_losses_unpriced(tables: Tables, settings: Settings, log: Log) -> None:
    products = tables.get("products", ())
    leavers = [row for row in products if row.values.get("lost_share")]
    if not leavers and (priced := next((row for row in products if row.values.get("lost_sale_cost")), None)):
        log.warn(
            priced.place("lost_sale_cost"),
            NOBODY_LEAVES,
        )
    if not settings.prices_waiting and (row := _first_blank(leavers, "lost_sale_cost")):
        log.warn(
            row.place("lost_sale_cost"),
            "some of this demand leaves at no stated cost, so those sales are counted in units alone. For them to "
            "count as money, enter a lost_sale_cost, or a margin in customers.",
        )
    direct = {row.values.get("design") for row in tables.get("designs", ()) if row.values.get("serves") != "sites"}
    terms = (row.values for name in ("designs", "members") for row in tables.get(name, ()))
    has_delay = any(row.get("delay_days") and row.get("design") in direct for row in terms)
    if has_delay and (row := _first_blank(leavers, "promised_days")):
        log.warn(
            row.place("promised_days"),
            "this customer leaves rather than wait, but has no promise, so a design's delay is taken to lose no sale. "
            "Enter the days that they will accept, such as 0 for a shop.",
        )


def _first_blank(records: Sequence[Record], column: str) -> Record | None:
    return next((row for row in records if row.values.get(column, 0) is None), None)


def faults_after_changes(study: StudyData) -> Iterator[str]:
    """What a new lost_share may leave wrong."""
    if study.settings.model == "queue" and study.has_lost_sales:
        yield ALL_WAIT
        return
    rows: Iterator[Mapping[str, Any]] = map(vars, study.products)
    for row in rows:
        if column := missing_cost(row, study.settings):
            yield f"with this share, {quoted(row['product'])} needs a {column}. Give it one too."
            return
