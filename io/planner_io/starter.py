"""The tables that a new study starts from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from planner_io import schema
from planner_io.columns import Row, Value
from planner_io.report import Table

KINDS = ("manufacturer", "distributor")
INVENTED = "The rows already filled in are an invented example that runs as it is. Type over them."
CHOOSES_PRODUCTS = (
    "A design that pools by product needs no members: the planner then chooses which products to move. List members "
    "only to pool some of a product's locations, or to give one its own freight or delay. With serves set to either, "
    "it also chooses whether the warehouse replaces the sites' stocks or refills them."
)
DISTRIBUTOR_COLUMNS = {
    "lines": "line lead_time_days lead_time_sd_days review_days",
    "products": "product location customer line demand demand_sd holding_cost fill_rate_target unit_value",
    "customers": "customer fill_rate_target promised_days lost_share margin",
    "designs": "design pool_by investment running_cost extra_unit_cost delay_days serves transfer_days "
    "transfer_unit_cost",
    "members": "design product location optional extra_unit_cost delay_days transfer_days transfer_unit_cost",
    "upgrades": "upgrade line investment running_cost extra_unit_cost lead_time_days lead_time_sd_days review_days",
    "budgets": "budget limit",
    "scenarios": "scenario table item customer column factor value add",
}
MANUFACTURER_COLUMNS = {
    "customers": "customer fill_rate_target backorder_multiple promised_days",
    "upgrades": "upgrade line investment running_cost extra_unit_cost capacity run_time_cv",
    "scenarios": DISTRIBUTOR_COLUMNS["scenarios"],
}


@dataclass(frozen=True)
class Starter:
    """A new study. `columns` has the headings of any table that is not to have the usual ones."""

    tables: Mapping[str, Sequence[Row]]
    notes: Sequence[str] = ()
    columns: Mapping[str, Sequence[str]] = field(default_factory=dict)
    data_check: Sequence[Table] = ()


def settings_rows(**values: Value) -> list[Row]:
    """The first release's settings, at their defaults unless given, then the model and any others given."""
    values = {"model": "queue"} | values
    shown = [column for column in schema.SETTING_VALUES.columns if not column.added or column.name in values]
    return [{"setting": column.name, "value": values.get(column.name, column.default)} for column in shown]


def columns_for(kind: str) -> dict[str, list[str]]:
    """With them, a template has every table."""
    listing = MANUFACTURER_COLUMNS if kind == "manufacturer" else DISTRIBUTOR_COLUMNS
    return {table: names.split() for table, names in listing.items()}


def starter(kind: str, blank: bool) -> Starter:
    if kind == "manufacturer":
        columns = columns_for(kind)
        return (
            Starter({"settings": settings_rows()}, (), columns)
            if blank
            else Starter(_pump_maker(), [INVENTED], columns)
        )
    columns = columns_for(kind)
    settings: Row = {"period": "week", "objective": "service", "model": "lead time", "correlation": 0}
    if blank:
        return Starter({"settings": settings_rows(**settings)}, [CHOOSES_PRODUCTS], columns)
    settings |= {"title": "A central warehouse (invented example)", "currency": "EUR", "correlation": 0.1}
    return Starter({"settings": settings_rows(**settings), **_distributor()}, [CHOOSES_PRODUCTS, INVENTED], columns)


def rows(names: str, *values: tuple[Value, ...]) -> list[Row]:
    return [dict(zip(names.split(), row, strict=True)) for row in values]


def _distributor() -> dict[str, list[Row]]:
    """The pump and the motor are worth centralising. The hose sells too steadily, and costs too little to hold."""
    return {
        "lines": rows(DISTRIBUTOR_COLUMNS["lines"], ("Importer", 42, 4, 14), ("Local maker", 7, 0, 7)),
        "products": rows(
            DISTRIBUTOR_COLUMNS["products"],
            ("Pump", "North", "Contracts", "Importer", 12, 10, 2.4, 0.99, 500),
            ("Pump", "North", "Trade", "Importer", 25, 18, 2.4, 0.9, 500),
            ("Pump", "South", "Trade", "Importer", 30, 24, 2.4, 0.9, 500),
            ("Pump", "West", "Trade", "Importer", 14, 15, 2.4, 0.9, 500),
            ("Motor", "North", "Trade", "Importer", 6, 8, 5.8, 0.95, 1200),
            ("Motor", "South", "Trade", "Importer", 9, 10, 5.8, 0.95, 1200),
            ("Motor", "West", "Trade", "Importer", 4, 6, 5.8, 0.95, 1200),
            ("Hose", "North", "Trade", "Local maker", 900, 150, 0.05, 0.95, 10),
            ("Hose", "South", "Trade", "Local maker", 1200, 190, 0.05, 0.95, 10),
            ("Hose", "West", "Trade", "Local maker", 500, 110, 0.05, 0.95, 10),
        ),
        "designs": rows(
            DISTRIBUTOR_COLUMNS["designs"], ("Central warehouse", "product", 40_000, 100, 0.3, 1, "either", 1, 0.1)
        ),
        "budgets": rows("budget limit", ("Capex", 60_000)),
    }


def _pump_maker() -> dict[str, list[Row]]:
    """A small study in which rationing decides what pays."""
    return {
        "settings": settings_rows(title="Pump range (invented example)", currency="EUR", period="week"),
        "lines": rows("line capacity lot_size", ("Assembly", 500, 20)),
        "products": rows(
            "product customer line demand holding_cost backorder_cost",
            ("Pump A", "Service contracts", "Assembly", 90, 3, 150),
            ("Pump B", "Retail", "Assembly", 170, 3, 6),
            ("Pump C", "Trade", "Assembly", 80, 4, 40),
            ("Pump C", "Retail", "Assembly", 60, 4, 8),
            ("Pump D", "Trade", "Assembly", 40, 4, 40),
        ),
        "designs": rows(
            "design investment",
            ("Small pump body", 25_000),
            ("Large pump body", 15_000),
            ("One pump body", 120_000),
        ),
        "members": rows(
            "design product",
            *(("Small pump body", f"Pump {letter}") for letter in "AB"),
            *(("Large pump body", f"Pump {letter}") for letter in "CD"),
            *(("One pump body", f"Pump {letter}") for letter in "ABCD"),
        ),
        "budgets": rows("budget limit", ("Capex", 100_000)),
    }
