"""The finance case: how much of the saving is cash, and what happens to the value of stock."""

from planner.story.narrator import Narrator, duration
from planner.story.worth.cash import cash_to_date
from planner_io.report import Field, Section, Step, Table, Waterfall
from planner_io.wording import counted, percent


def finance_case(narrator: Narrator) -> Section | None:
    """Holding cost and lost sales are cash. Waiting is a valuation, which a finance director may discount."""
    summary, money = narrator.rows.summary, narrator.money
    if not narrator.rows.chosen:
        return None
    rows = [("Saving a year in holding cost (cash)", summary.holding_saving)]
    if narrator.study.has_lost_sales:
        rows.append(("Saving a year in lost sales (cash)", summary.lost_sales_saving))
    values_waiting = narrator.study.has_waiting_costs or bool(summary.waiting_saving)
    if running := summary.running_cost - summary.delay_cost:
        rows.append(("Running costs a year (cash)", -running))
    if values_waiting:
        rows.append(("Saving a year in customers' waiting (a valuation)", summary.waiting_saving))
    if len(rows) > 1:
        rows.append(("Net saving a year", summary.annual_saving))
    rows += [
        ("Investment", summary.investment),
        (f"NPV{narrator.after_tax}, over {narrator.horizon} at {narrator.rate}", summary.npv),
    ]
    heading = f"The plan is worth {money(summary.npv)}, all of it in cash"
    lead = []
    if values_waiting:
        rows.append(("NPV with no value put on waiting", summary.npv_without_waiting))
    if values_waiting and money(summary.npv) != money(summary.npv_without_waiting):
        heading = f"The plan is worth {money(summary.npv)}, or {money(summary.npv_without_waiting)} in cash alone"
        lead.append("No ledger will show the value of customers' waiting.")
    if summary.payback_years:
        counting = "Counting that value, the" if lead else "The"
        lead.append(f"{counting} plan pays back in {duration(summary.payback_years)}{_return(summary.irr)}.")
    lead += cash_freed(narrator)
    table = Table("The finance case", (Field("Item"), Field("Amount", "money")), rows)
    return Section("The finance case", heading, lead, chart=cash_to_date(narrator), tables=[table])


def _return(irr: float | None) -> str:
    return "" if irr is None else f", with an internal rate of return of {percent(irr)}"


def cash_freed(narrator: Narrator) -> list[str]:
    cash, chosen = narrator.rows.summary.cash_freed, narrator.rows.chosen
    if not cash:
        return []
    valued = sum(row.cash_freed is not None for row in chosen)
    some = f", in the {counted(valued, 'design')} with unit values" if valued < len(chosen) else ""
    effect = "frees" if cash > 0 else "ties up"
    change = "Beyond the reset, the change" if narrator.rows.baseline else "The change"
    return [f"{change} in stock also {effect} {narrator.money(abs(cash))} of cash, once{some}."]


def stock_value(narrator: Narrator) -> Section | None:
    summary, money = narrator.rows.summary, narrator.money
    today, reset, planned = summary.stock_value_today, summary.stock_value_after_reset, summary.stock_value_after_plan
    if today is None or reset is None or planned is None or not narrator.rows.chosen:
        return None
    steps = [
        Step("Separate, at the best levels", reset, "dedicated", is_total=True),
        Step("The plan", planned - reset, "ml"),
        Step("After the plan", planned, "dark", is_total=True),
    ]
    if narrator.rows.baseline:
        steps[:0] = [Step("Today", today, "dedicated", is_total=True), Step("Resetting levels", reset - today, "light")]
    start = steps[0].value
    if len(steps) == 3 and money(start) == money(planned):
        return None
    heading = f"The value of stock {'falls' if planned <= start else 'rises'} from {money(start)} to {money(planned)}"
    where = "on hand or on the road from a hub" if narrator.refilled else "on hand"
    lead = f"This is the mean stock {where}, at its unit values. The change comes once, and is not in the NPV: "
    lead += "that already counts the yearly cost of the money tied up."
    chart = Waterfall("The value of stock on hand", narrator.axis("Value"), steps, narrator.study.settings.currency)
    return Section("Value of stock", heading, [lead], chart=chart)
