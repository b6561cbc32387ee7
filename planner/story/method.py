"""Assumptions and method."""

from planner.story.facts import Facts, verb
from planner_io.report import Section
from planner_models.wording import counted

MOST_WARNINGS = 8


def method(facts: Facts) -> Section:
    approximate = sum(row.ml_costing == "approximate" for row in facts.found.ranking)
    lead = [
        (
            "Orders arrive at random at a steady mean rate, in the line's lot size. An order that cannot be met waits; "
            "none is lost. Each line makes one lot at a time, and pooling changes neither its load nor its speed."
        ),
        (
            "Savings are measured against separate stocks at their best levels, on a line worked first come, first "
            f"served. Investment is paid now and savings come at each year's end for {facts.horizon}, discounted at "
            f"{facts.rate}. Payback is not discounted. Tax and inflation are left out."
        ),
    ]
    if facts.has_targets:
        lead.append(
            "Each stock holds the least that meets its fill-rate targets. Only holding it is costed: waiting is not, "
            "and nor is a design's delay."
        )
    if not facts.study.is_exponential:
        lead.append(
            "The time to make a lot varies as each line's coefficient of variation says. Where that is not 1, the "
            "rationing levels come from a search and are not proven optimal."
        )
    if approximate:
        cause = "its line with other stocks" + ("" if facts.study.is_exponential else " or has such run times")
        lead.append(
            f"For {counted(approximate, 'design')}, the cost with rationing is an approximation, because"
            f" {verb(approximate, 'the', 'each')} pool shares {cause}. In tests against simulation it was usually"
            " within 3%. The workbook's Ranking sheet says which. The other costs are exact for the model."
        )
    if checked := [row.agrees for row in facts.appraisal.simulation if row.agrees is not None]:
        agreed = "It agrees" if all(checked) else f"It disagrees for {checked.count(False)}"
        lead.append(f"The cost of {counted(len(checked), 'funded pool')} was checked by simulation. {agreed}.")
    notes = [
        (
            "The model is the make-to-stock queue of de Véricourt, Karaesmen and Dallery, “Optimal Stock Allocation for"
            " a Capacitated Supply System”, Management Science 48(11), 2002. The plan is chosen by an integer programme"
            " and then checked against every budget outside the solver."
        ),
        *(f"To note: {warning}" for warning in facts.warnings[:MOST_WARNINGS]),
    ]
    if len(facts.warnings) > MOST_WARNINGS:
        notes.append(f"The run gave {counted(len(facts.warnings) - MOST_WARNINGS, 'further warning')}.")
    heading = "The figures assume steady, random demand and customers who wait"
    return Section("Assumptions and method", heading, lead, notes=notes)
