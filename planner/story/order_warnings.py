"""Words for the ways in which an order history departs from the model."""

from planner_io.wording import counted, listed, rounded
from planner_models.study.orders import (
    FEW_ORDERS,
    Affected,
    Bursts,
    FewOrders,
    LongSilence,
    Misfit,
    Seasonality,
    ShortHistory,
    Trend,
    UnlikeLots,
)


def order_warning(misfit: Misfit) -> str:
    """What was found, and what to do about it."""
    match misfit:
        case FewOrders(products):
            return (
                f"Too few orders: under {FEW_ORDERS} for {listed(list(products))}. Demand from so few may be off by a "
                "third or more, so use a longer history or a forecast."
            )
        case UnlikeLots(smallest_product, smallest_lot, largest_product, largest_lot):
            return (
                f"Lot sizes differ widely, from {rounded(smallest_lot)} for {smallest_product} to "
                f"{rounded(largest_lot)} for {largest_product}. Costs scale with the line's one lot size, so the costs "
                "of such products will be off. Study unlike products apart."
            )
        case LongSilence(days):
            return (
                f"There is no order for {counted(days, 'day')} on end. If a stray date is the cause, demand is "
                "understated: mend it."
            )
        case ShortHistory(days):
            return (
                f"The history covers only {counted(days, 'day')}, too few to show a trend or seasons. Use a year or "
                "more."
            )
        case Trend(affected):
            return (
                f"There is a trend in {_named(affected)}. The mean of the history is then not today's demand, so enter "
                "a forecast."
            )
        case Seasonality(affected):
            return f"There is seasonality in {_named(affected)}. Test the plan in the peak season, with a scenario."
        case Bursts(affected, dispersion):
            return (
                f"Orders come in bursts for {_named(affected)}: weeks vary up to {rounded(dispersion, 2)} times as "
                "much as the model assumes. It will understate the stock needed, unless you raise the lot size by "
                "about that factor."
            )


def _named(affected: Affected) -> str:
    total = ["total demand"] if affected.total else []
    return listed([*total, *affected.products])
