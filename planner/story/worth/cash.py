"""The plan's cash by year, in words and as a live calculation."""

from dataclasses import replace
from itertools import accumulate

from planner.story.narrator import Narrator
from planner.story.tables import excerpt
from planner_io.report import Calculation, Field, Lines, Mark, Section, Series, Table


def cash_to_date(narrator: Narrator) -> Lines | None:
    """Not discounted, so that it crosses zero at the payback."""
    years, summary = narrator.rows.cash_flow, narrator.rows.summary
    if not years:
        return None
    x, series = [row.year for row in years], []
    if summary.waiting_saving and summary.annual_saving:
        valued = (1 - narrator.study.settings.tax_rate) * summary.waiting_saving / summary.annual_saving
        series.append(
            Series("Cash alone", list(accumulate(row.net_cash - valued * row.saving for row in years)), "light", x=x)
        )
    series.insert(
        0,
        Series(
            "With waiting valued" if series else "Cash", list(accumulate(row.net_cash for row in years)), "dark", x=x
        ),
    )
    marks = (
        [Mark(summary.payback_years, 0, "Payback")] if summary.payback_years and summary.payback_years <= x[-1] else []
    )
    caption = f"Savings to date{narrator.after_tax} less the investment, before discounting"
    return Lines(caption, "Year", narrator.axis("Net, to date"), tuple(series), marks)


def cash_flow(narrator: Narrator) -> Section | None:
    years = narrator.rows.cash_flow
    if not years or not narrator.rows.chosen:
        return None
    even = next((row.year for row in years[1:] if row.npv_to_date >= 0), None)
    if even is not None and (even > narrator.study.settings.horizon_years or years[-1].npv_to_date < 0):
        even = None
    if even is None:
        heading = f"The plan does not earn back its investment within {narrator.horizon}"
    elif narrator.rows.summary.investment:
        heading = f"After discounting, the plan earns back its investment in year {even}"
    else:
        heading = "The plan needs no investment, so it is in credit from the first year"
    table = excerpt(
        narrator,
        "Cash flow of the plan",
        years,
        "cash_flow",
        year="Year",
        investment="Investment",
        saving="Saving",
        **({"tax": "Tax"} if narrator.study.settings.tax_rate else {}),
        present_value="Present value",
        npv_to_date="NPV to date",
    )
    lead = f"The investment is paid now, in year 0. Each year's saving comes at its end, discounted at {narrator.rate}."
    return Section("Cash flow", heading, [lead], tables=[table])


def with_formulas(narrator: Narrator, table: Table) -> Table:
    """Tax and ramp-up are shown only where the study has them, so the usual sheet keeps its cells where they were."""
    settings = narrator.study.settings
    if settings.tax_rate or settings.ramp_up_years:
        return replace(table, calculation=_after_tax(narrator))
    *fields, _tax = table.fields
    rows = [row[:-1] for row in table.rows]
    return replace(table, fields=tuple(fields), rows=rows, calculation=_before_tax(narrator))


def _before_tax(narrator: Narrator) -> Calculation:
    summary = narrator.rows.summary
    return Calculation(
        given=[
            (Field("Discount rate", "percent", "rate"), narrator.study.settings.discount_rate),
            (Field("Investment", "money", "outlay"), summary.investment),
            (Field("Saving a year", "money", "annual_saving"), summary.annual_saving),
        ],
        columns={
            "investment": "IF({year}=0,{outlay},0)",
            "saving": "IF({year}=0,0,{annual_saving})",
            "net_cash": "{saving}-{investment}",
            "discount_factor": "1/(1+{rate})^{year}",
            "present_value": "{net_cash}*{discount_factor}",
            "npv_to_date": "SUM({present_value_so_far})",
        },
        results=[(Field("NPV", "money"), summary.npv, "SUM({present_value_so_far})")],
    )


def _after_tax(narrator: Narrator) -> Calculation:
    plain, settings = _before_tax(narrator), narrator.study.settings
    given = [
        (Field("Horizon (years)", "whole", "horizon"), settings.horizon_years),
        (Field("Ramp-up (years)", "number", "ramp_up"), settings.ramp_up_years),
        (Field("Tax rate", "percent", "tax_rate"), settings.tax_rate),
        (Field("Depreciation (years)", "whole", "life"), settings.depreciation_years or settings.horizon_years),
    ]
    columns = {
        "saving": "IF({year}>{horizon},0,{annual_saving}*MIN(1,{year}/({ramp_up}+1)))",
        "tax": "{tax_rate}*({saving}-IF(AND({year}>0,{year}<={life}),{outlay}/{life},0))",
        "net_cash": "{saving}-{tax}-{investment}",
    }
    return replace(plain, given=[*plain.given, *given], columns={**plain.columns, **columns})
