"""The inputs that the study assumes, in one table."""

from collections.abc import Callable, Iterable, Iterator

from planner.story.narrator import Narrator
from planner_io.report import Field, Section, Table
from planner_io.wording import counted, listed, named, percent, plain, rounded


def inputs_assumed(narrator: Narrator) -> Section:
    study = narrator.study
    note = "The workbook's last sheets hold every input."
    table = Table("The inputs assumed", (Field("Input"), Field("Value")), list(_rows(narrator)), note)
    heading = f"The study covers {counted(len(study.skus), 'stock')}, supplied by {counted(len(study.lines), 'source')}"
    return Section("Inputs assumed", heading, tables=[table])


def _rows(narrator: Narrator) -> Iterator[tuple[str, str]]:
    study, money = narrator.study, narrator.money
    settings, products = study.settings, study.products
    periods = settings.periods_a_year
    yield "Demand", f"{rounded(periods * sum(row.demand for row in products))} units a year"
    yield "Holding a unit for a year", _span((periods * row.holding_cost for row in products), money)
    if study.has_waiting_costs:
        costs = (periods * (row.backorder_cost or 0) / 365 for row in products if row.lost_share != 1)
        yield "Keeping a customer waiting a day for a unit", _span(costs, money)
    if narrator.has_targets:
        yield "Fill-rate targets", _span((row.fill_rate_target or 0 for row in products), lambda t: percent(t, 1))
    if study.has_lost_sales:
        yield "Customers who leave when not served", _span((row.lost_share or 0 for row in products), percent)
        yield "Losing the sale of a unit", _span((row.lost_sale_cost or 0 for row in products if row.lost_share), money)
    if loads := [row.load for row in narrator.rows.starting_point if row.load is not None]:
        yield "Load on the lines", _span(loads, percent)
    if settings.model == "lead time":
        yield "Lead times (days)", _span(study.lead_times(), plain)
        yield "Days between orders", _span((line.review_days for line in study.lines), plain)
        source = "From the order history" if settings.history else "As entered"
        correlation = "" if settings.history else f", with a correlation of {plain(settings.correlation)}"
        yield "Variation in demand", source + correlation
        if settings.history:
            yield "Refill levels", "Follow a rolling forecast" if settings.is_rolling else "Fixed all year"
        if settings.is_rolling and any(row.demand_sd is not None for row in products):
            yield "A standard deviation that is entered", "Is that of the forecast's error"
    if defaults := list(_pool_defaults(narrator)):
        yield "A pool's terms, where its design gives none", f"Its members' {listed(defaults, 4, quote=False)}"
    if delays := [design.delay_days for design in study.designs if design.serves != "sites"]:
        yield "Delay that a design adds (days)", _span(delays, plain)
    if hubs := [design for design in study.designs if design.serves != "customers"]:
        yield "From a hub to its sites (days)", _span((design.transfer_days or 0 for design in hubs), plain)
        yield "Days between a site's orders on its hub", _span((design.transfer_review_days for design in hubs), plain)
    yield "Horizon and discount rate", f"{narrator.horizon}, at {narrator.rate}"
    yield "Tax rate", percent(settings.tax_rate) if settings.tax_rate else "Left out"
    if settings.ramp_up_years:
        yield "Ramp-up", counted(settings.ramp_up_years, "year")
    if study.budgets:
        limits = [f"{named(b.budget)} {narrator.budget_amount(b.limit, b.budget)}" for b in study.budgets]
        yield "Budgets", listed(limits, quote=False)


def _pool_defaults(narrator: Narrator) -> Iterator[str]:
    """Those that move the money, since stocks differ in them. Means are weighted by demand."""
    study = narrator.study
    defaults: dict[tuple[str, str], Iterable[float | None]] = {
        ("holding_cost", "mean holding cost"): (row.holding_cost for row in study.skus)
    }
    if study.settings.model == "lead time":
        defaults["lead_time_days", "mean lead time"] = study.lead_times()
        defaults["review_days", "mean days between orders"] = (line.review_days for line in study.lines)
        defaults["order_quantity", "largest order quantity"] = [0, *(row.order_quantity or 0 for row in study.skus)]
    for (column, default), figures in defaults.items():
        is_left_blank = study.is_screening or any(getattr(design, column) is None for design in study.designs)
        if is_left_blank and len(set(figures)) > 1:
            yield default


def _span(values: Iterable[float], worded: Callable[[float], str]) -> str:
    ordered = sorted(values)
    return " to ".join(dict.fromkeys([worded(ordered[0]), worded(ordered[-1])]))
