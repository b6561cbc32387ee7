"""Assumptions and method."""

from collections import Counter

from planner.release import __version__
from planner.story.narrator import Narrator, verb
from planner_io.report import Section
from planner_io.wording import counted, listed, plain
from planner_models.appraisal.simulation_check import Verdict
from planner_models.stock.interface import Assumption
from planner_models.study.tables import Settings

MOST_WARNINGS = 8
ASSUMPTIONS = {
    Assumption.POISSON_ORDERS_OF_ONE_LOT: (
        "Orders arrive at random at a steady mean rate, in the line's lot size. An order that cannot be met waits; "
        "none is lost."
    ),
    Assumption.LINE_WORKS_FCFS: (
        "Each stock is refilled one lot at a time, by a line worked first come, first served. Pooling changes neither "
        "a line's load nor its speed."
    ),
    Assumption.GAMMA_RUN_TIMES: (
        "The time to make a lot varies as each line's coefficient of variation says. Where that is not 1, the "
        "rationing levels come from a search and are not proven optimal."
    ),
    Assumption.DAILY_DEMAND: "Demand varies at random from day to day about its mean, and may be lumpy.",
    Assumption.ALL_CUSTOMERS_WAIT: "An order that cannot be met waits; none is lost.",
    Assumption.SOME_CUSTOMERS_LEAVE: (
        "Of what cannot be met at once, each customer's stated share is lost, and the rest waits. A customer who "
        "leaves still comes back next time."
    ),
    Assumption.HISTORY_REPEATS: (
        "How demand varies, and how far stocks move together, is taken from the order history, which is assumed to be "
        "typical. Levels allow for its mean being an estimate too."
    ),
    Assumption.LEVELS_FOLLOW_A_FORECAST: (
        "Refill levels follow a rolling forecast of the mean, from the history's seasons and trend. Safety stock "
        "covers its errors and stays the same all year."
    ),
    Assumption.SOME_DEMAND_IN_LOTS: "Without a standard deviation, orders come at random in the line's lot size.",
    Assumption.PERIODIC_REVIEW: (
        "At each review a stock reorders what it has sold, in whole order quantities if it has one, and gets it a lead "
        "time later. Stock in transit and the placing of orders are not costed."
    ),
    Assumption.STATED_CORRELATION: "The demands of different stocks have a correlation of {correlation}.",
    Assumption.LINES_DELAY_ORDERS: "A line makes its oldest orders first, and that wait adds to the lead time.",
    Assumption.LEAD_TIMES_VARY: "Lead times vary, but no delivery overtakes another.",
}
SOURCES = {
    "queue": (
        "The study uses the queue model: the make-to-stock queue of de Véricourt, Karaesmen and Dallery, “Optimal "
        "Stock Allocation for a Capacitated Supply System”, Management Science 48(11), 2002."
    ),
    "lead time": (
        "The study uses the lead-time model: a base stock under periodic review, in whole units. Demand is a gamma, "
        "or for slow movers a negative binomial count."
    ),
}
LEAD_TIME_ERROR = (
    "Costs and fill rates are approximations wherever a stock has several kinds of customer, pools unlike demands or "
    "has a lead time that varies. In tests against simulation, costs were within 3% on average."
)
LOST_SALES_ERROR = (
    "With lost sales every cost is an approximation: one stock's is typically 3 to 5% off, and more "
    "where fill rates are low."
)
HUBS = (
    "A hub that refills sites ships each evening, oldest orders first. Its cost is an approximation, and takes in its "
    "sites' stock and the stock on the road for the transfer days. The night of dispatch is not charged."
)
VERDICTS = {Verdict.AGREES: "agrees", Verdict.DIFFERS: "differs", Verdict.INCONCLUSIVE: "is inconclusive"}


def method(narrator: Narrator) -> Section:
    assumptions = narrator.results.caveats.assumptions
    study = narrator.study
    correlation = plain(study.settings.correlation)
    if any(design.correlation is not None for design in study.designs):
        correlation += ", unless their design gives its own"
    if study.history is not None:
        correlation += ", where one has no orders in the history"
    lead = [" ".join(ASSUMPTIONS[assumption] for assumption in assumptions).format(correlation=correlation)]
    lead.append(
        "Savings are measured against separate stocks at their best levels. Investment is paid now and savings come "
        f"at each year's end for {narrator.horizon}, discounted at {narrator.rate}. Payback is not discounted. "
        + _tax(study.settings)
    )
    lead.append(
        "Reserves for priority customers are multilevel rationing: each customer is served only while stock is above "
        "its own level. The data sheets call that ML, and first come, first served FCFS."
    )
    if any(design.serves != "customers" for design in study.designs):
        lead.append(HUBS)
    if narrator.has_targets:
        costed = "holding it and the sales lost are" if study.has_lost_sales else "holding it is"
        lead.append(
            f"Each stock holds the least that meets its fill-rate targets. Only {costed} costed: waiting is not, "
            "and nor is a design's delay."
        )
    if study.settings.model == "lead time":
        lead += [LEAD_TIME_ERROR] if any(row.ml_costing == "approximate" for row in narrator.rows.ranking) else []
        lead += [LOST_SALES_ERROR] if study.has_lost_sales else []
    elif approximate := sum(row.ml_costing == "approximate" for row in narrator.rows.ranking):
        cause = "its line with other stocks"
        cause += " or has such run times" if Assumption.GAMMA_RUN_TIMES in assumptions else ""
        lead.append(
            f"For {counted(approximate, 'design')}, the cost with rationing is an approximation, because"
            f" {verb(approximate, 'the', 'each')} pool shares {cause}. In tests against simulation it was usually"
            " within 3%. The workbook's Ranking sheet says which. The other costs are exact for the model."
        )
    if verdicts := Counter(row.verdict for row in narrator.rows.simulation):
        outcomes = listed([f"{VERDICTS[verdict]} for {verdicts[verdict]}" for verdict in Verdict if verdicts[verdict]])
        lead.append(f"The cost of {counted(verdicts.total(), 'funded pool')} was checked by simulation. It {outcomes}.")
    notes = [
        f"{SOURCES[study.settings.model]} The plan is chosen by an integer programme and then checked against every "
        f"budget outside the solver. This report is from release {__version__} of the pooling planner.",
        *(f"To note: {warning}" for warning in narrator.results.warnings[:MOST_WARNINGS]),
    ]
    if len(narrator.results.warnings) > MOST_WARNINGS:
        notes.append(f"The run gave {counted(len(narrator.results.warnings) - MOST_WARNINGS, 'further warning')}.")
    model = study.settings.model.replace(" ", "-")
    mean = "about a forecast" if study.settings.is_rolling else "with a steady mean"
    customers = "may leave" if study.has_lost_sales else "wait"
    heading = f"The {model} model assumes random demand {mean}, and customers who {customers}"
    return Section("Assumptions and method", heading, lead, notes=notes)


def _tax(settings: Settings) -> str:
    text = "Tax and inflation are left out."
    if settings.tax_rate:
        years = counted(settings.depreciation_years or settings.horizon_years, "year")
        text = f"Savings are taxed at {plain(100 * settings.tax_rate)}%, and investment is written off over {years}. "
        text += "Inflation is left out."
    if settings.ramp_up_years:
        years = counted(settings.ramp_up_years, "year")
        text += f" Savings and running costs build up evenly, and are in full after {years}."
    return text
