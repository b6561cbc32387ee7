"""The cells of products that follow from others: from the holding rate, and from the customers table."""

from collections.abc import Mapping
from typing import Any

from planner_models.study.tables import Settings

# For each column of products that a customer's row can fill: the column there.
FROM_CUSTOMERS = {
    "fill_rate_target": "fill_rate_target",
    "backorder_cost": "backorder_multiple",
    "promised_days": "promised_days",
    "lost_share": "lost_share",
    "lost_sale_cost": "margin",
}


def for_blanks(row: Mapping[str, Any], customer: Mapping[str, Any], settings: Settings) -> dict[str, float]:
    """Values for those of a row's blank cells that have one. A cell that is missing from `row` is not blank."""
    values = {}
    if row.get("holding_cost", 0) is None and settings.holding_rate and row.get("unit_value"):
        values["holding_cost"] = settings.holding_rate * row["unit_value"] / settings.periods_a_year
    holding_cost = values.get("holding_cost", row.get("holding_cost")) or 0
    multiple_of = {"backorder_multiple": holding_cost, "margin": row.get("unit_value")}
    for column, source in FROM_CUSTOMERS.items():
        base = multiple_of.get(source, 1)
        if row.get(column, 0) is None and customer.get(source) is not None and base is not None:
            values[column] = customer[source] * base
    return values


def missing_cost(row: Mapping[str, Any], settings: Settings) -> str | None:
    """The column that a row must still fill in. Those who all leave need no cost of waiting."""
    lost_share = row.get("lost_share", 1) or 0
    if not settings.prices_waiting:
        needed = ["fill_rate_target"]
    else:
        needed = ["backorder_cost"] * (lost_share < 1) + ["lost_sale_cost"] * bool(row.get("lost_share"))
    return next((column for column in needed if row.get(column, 0) is None), None)
