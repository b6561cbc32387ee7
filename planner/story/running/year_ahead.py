"""How the refill levels move through the coming year."""

import numpy as np

from planner.story.narrator import Narrator
from planner_io.report import Lines, Section, Series
from planner_io.wording import first_day, month_name, percent, rounded
from planner_models.appraisal.seasons import MONTHS
from planner_models.study.history import TWO_YEARS

NOTICEABLE = 0.05
SEASONAL = 0.25  # the range of the months' demand, over its mean


def levels_by_month(narrator: Narrator) -> Section | None:
    if not (rows := narrator.rows.monthly_levels):
        return None
    months = rows.columns["month"][:MONTHS].tolist()
    by_stock, level = (rows.columns[name].reshape(-1, MONTHS) for name in ("forecast", "refill_level"))
    serves_customers = narrator.rows.stock_levels.columns["serves"] == "customers"  # a hub's demand is its sites'
    forecast, level = by_stock[serves_customers].sum(axis=0), level.sum(axis=0)
    low, high = int(level.argmin()), int(level.argmax())
    heading = "The forecast keeps refill levels about the same all year"
    if level[high] > (1 + NOTICEABLE) * level[low]:
        heading = (
            f"Refill levels range from {rounded(level[low])} units in {month_name(months[low])} to "
            f"{rounded(level[high])} in {month_name(months[high])}"
        )
    lead = [
        "Each level is the forecast for its lead time and review, plus a safety stock that stays the same. Take them "
        "from the workbook's Monthly levels sheet, and run the study again on new orders each month."
    ]
    notes = ["Other tables give each stock's level for a month of mean demand."]
    study = narrator.study
    if (allowance := rows.columns["allowance"].sum() / MONTHS) >= 1:
        notes.append(
            "Costs and the back-test are for levels that are reset at every review. To serve as well with one level a "
            f"month, these hold about {rounded(round(allowance))} more units in all, which is not in the costs."
        )
    if study.history is not None and study.history.days < TWO_YEARS and np.ptp(forecast) > SEASONAL * forecast.mean():
        notes.append("Under two years of orders cannot tell a season from a change for good. Check the months by eye.")
    growth = forecast.sum() / (study.settings.periods_a_year * sum(row.demand for row in study.products) or 1) - 1
    if abs(growth) > NOTICEABLE and forecast.any():
        lead.append(
            f"The year's forecast is {percent(abs(growth))} {'above' if growth > 0 else 'below'} the study's demand, "
            "as it carries on from the latest orders."
        )
        notes.append("Freight and line loads are costed at the study's demand, and not at the forecast.")
    series = (
        Series("Refill levels", level.tolist(), "ml"),
        Series("The month's forecast demand", forecast.tolist(), "dedicated"),
    )
    chart = Lines("All stocks together, by month", "Month", "Units", series, dates=list(map(first_day, months)))
    return Section("The year ahead", heading, lead, chart=chart, notes=notes)
