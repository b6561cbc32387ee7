"""Assumptions and method."""

from collections import Counter

from planner.story.narrator import Narrator, verb
from planner_io.report import Section
from planner_io.wording import counted, listed
from planner_models.appraisal.simulation_check import Verdict
from planner_models.stock.interface import Assumption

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
}
VERDICTS = {Verdict.AGREES: "agrees", Verdict.DIFFERS: "differs", Verdict.INCONCLUSIVE: "is inconclusive"}


def method(narrator: Narrator) -> Section:
    assumptions = narrator.results.caveats.assumptions
    lead = [" ".join(ASSUMPTIONS[assumption] for assumption in assumptions)]
    lead.append(
        "Savings are measured against separate stocks at their best levels. Investment is paid now and savings come "
        f"at each year's end for {narrator.horizon}, discounted at {narrator.rate}. Payback is not discounted. Tax and "
        "inflation are left out."
    )
    if narrator.has_targets:
        lead.append(
            "Each stock holds the least that meets its fill-rate targets. Only holding it is costed: waiting is not, "
            "and nor is a design's delay."
        )
    if approximate := sum(row.ml_costing == "approximate" for row in narrator.rows.ranking):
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
        (
            "The model is the make-to-stock queue of de Véricourt, Karaesmen and Dallery, “Optimal Stock Allocation for"
            " a Capacitated Supply System”, Management Science 48(11), 2002. The plan is chosen by an integer programme"
            " and then checked against every budget outside the solver."
        ),
        *(f"To note: {warning}" for warning in narrator.results.warnings[:MOST_WARNINGS]),
    ]
    if len(narrator.results.warnings) > MOST_WARNINGS:
        notes.append(f"The run gave {counted(len(narrator.results.warnings) - MOST_WARNINGS, 'further warning')}.")
    heading = "The figures assume steady, random demand and customers who wait"
    return Section("Assumptions and method", heading, lead, notes=notes)
