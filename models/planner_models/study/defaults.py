"""The cells of products that follow from others: from the holding rate, and from the customers table."""

from collections.abc import Mapping
from typing import Any

from planner_models.study.tables import Settings

# For each column of products that a customer's row can fill: the column there.
FROM_CUSTOMERS = {
    "fill_rate_target": "fill_rate_target",
    "backorder_cost": "backorder_multiple",
    "promised_days": "promised_days",
}


def for_blanks(row: Mapping[str, Any], customer: Mapping[str, Any], settings: Settings) -> dict[str, float]:
    """Values for those of a row's blank cells that have one. A cell that is missing from `row` is not blank."""
    values = {}
    if row.get("holding_cost", 0) is None and settings.holding_rate and row.get("unit_value"):
        values["holding_cost"] = settings.holding_rate * row["unit_value"] / settings.periods_a_year
    holding_cost = values.get("holding_cost", row.get("holding_cost")) or 0
    for column, source in FROM_CUSTOMERS.items():
        if row.get(column, 0) is None and customer.get(source) is not None:
            values[column] = customer[source] * (holding_cost if source == "backorder_multiple" else 1)
    return values
