"""A master's forecast column, which gives the study its demand."""

import re
from collections import defaultdict
from collections.abc import Mapping

from planner_io.columns import Row
from planner_io.faults import Log
from planner_io.reading.cells import quoted
from planner_io.reading.headings import TIMES, words
from planner_io.reading.layout import Header, Layout
from planner_io.wording import counted, listed, percent
from planner_models.study.orders import FittedDemand
from planner_models.study.tables import PERIODS_A_YEAR

FORECAST = re.compile(r"forecast|fcst|prognose|pr[eé]vision|(planned|expected|projected) (demand|sales|usage)")
OF_ERRORS = re.compile(r"\b(errors?|accuracy|bias|w?mape|mad|mae|rmse|sd|std|deviation)\b")
NOT_UNITS = re.compile(
    r"\b(value|revenue|price|cost|method|model|type|profile|date|owner|group|flag|eur|usd|gbp)\b|[€$£]"
)
ONE_MONTH = re.compile(r"\b(jan|feb|mar(?!k)|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\b|\bq[1-4]\b|\d{4}[-/]\d\d?\b")
SOME_PERIODS = re.compile(r"\b(\d{1,3})[ -]?([dwmy])(ays?|eeks?|ks?|onths?|ths?|os?|ears?|rs?)?\b")
A_YEAR = re.compile(r"20\d\d|\bfy ?\d\d\b")
IN_A_YEAR = {**PERIODS_A_YEAR, "quarter": 4}


def forecast_column(header: Header, log: Log) -> int | None:
    """The one column that holds a forecast in units. Any other that speaks of a forecast is named."""
    about = {at: text for at, heading in enumerate(header.headings) if FORECAST.search(text := _plain(heading))}
    usable = [at for at, text in about.items() if not any(no.search(text) for no in (OF_ERRORS, NOT_UNITS, ONE_MONTH))]
    usable = [at for at in usable if about[at] == "forecast"] or usable
    chosen = usable[0] if len(usable) == 1 else None
    if unread := [header.headings[at] for at in about if at != chosen]:
        log.warn(
            header.sheet.label,
            f'not read: {listed(unread)}. Demand is set by a single column of units, headed "forecast", and a '
            "forecast error goes in the study's demand_sd.",
        )
    return chosen


def stated_period(heading: str) -> float | None:
    """How many of the periods that a heading speaks of are in a year.

    >>> [stated_period(x) for x in ("Monthly forecast", "Forecast, next 6 months", "Forecast FY26", "Forecast")]
    [12, 2.0, 1, None]
    """
    text = _plain(heading)
    if (span := SOME_PERIODS.search(text)) and int(span[1]):
        return {"d": 365, "w": 52, "m": 12, "y": 1}[span[2]] / int(span[1])
    named = [IN_A_YEAR[time] for word in words(heading) if (time := TIMES.get(word, "")) in IN_A_YEAR]
    return named[0] if named else 1 if A_YEAR.search(text) else None


def share_out(
    layout: Layout, joined: Mapping[FittedDemand, Row], source: Mapping[FittedDemand, object], period: str, log: Log
) -> None:
    """Rows whose forecast has the same `source` in the master share it as they share the orders."""
    heading = layout.header.headings[layout.positions["demand"]]
    stated = stated_period(heading)
    sharing = defaultdict(list)
    for row, key in source.items():
        sharing[key].append(row)
    for rows in sharing.values():
        weights = [row.demand for row in rows] if any(row.demand for row in rows) else [row.quantity for row in rows]
        for row, weight in zip(rows, weights, strict=True):
            forecast = float(joined[row]["demand"] or 0) * (stated / PERIODS_A_YEAR[period] if stated else 1)
            joined[row]["demand"] = float(f"{forecast * weight / sum(weights):.10g}")

    products = {row.product for row in source}
    text = f"{quoted(heading)} sets the demand of {counted(len(products), 'product')}, "
    text += f"in units a {period}" if stated else f"read as units a {period} (if not, say so in its heading)"
    if ordered := sum(row.demand for row in source):
        total = sum(float(joined[row]["demand"] or 0) for row in source)
        text += f". It comes to {percent(total / ordered)} of their orders"
    text += ". A product's forecast is shared among its sites and customers as its orders are."
    if zeros := sorted(products - {row.product for row in source if joined[row]["demand"]}):
        text += f" It is 0 for {listed(zeros)}."
    if blanks := sorted({row.product for row in joined} - products):
        text += f" It is blank for {listed(blanks)}, whose demand comes from the orders."
    log.warn(layout.heading_place(layout.positions["demand"]), text)


def _plain(heading: str) -> str:
    return heading.casefold().replace("_", " ").strip()
