"""The tables that a new study starts from."""

from planner_io import schema
from planner_io.columns import Row, Value

INVENTED = "The rows already filled in are an invented example that runs as it is. Type over them."


def settings_rows(**values: Value) -> list[Row]:
    """Every setting, at its default unless given."""
    return [{"setting": c.name, "value": values.get(c.name, c.default)} for c in schema.SETTING_VALUES.columns]


def worked_study() -> dict[str, list[Row]]:
    """A small invented study in which one pool pays only with rationing."""

    def rows(names: str, *values: tuple[Value, ...]) -> list[Row]:
        return [dict(zip(names.split(), row, strict=True)) for row in values]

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
