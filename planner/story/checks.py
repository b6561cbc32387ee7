"""Two independent checks: simulation, and what scheduling could do without a pool."""

from planner.story.facts import Facts, verb
from planner.story.tables import excerpt
from planner_io.report import Section
from planner_models.wording import counted, listed, percent


def scheduling_alone(facts: Facts) -> Section | None:
    rows = [row for row in facts.appraisal.scheduling if row.scheduling_saving is not None]
    if not rows:
        return None
    first = rows[0]
    gain = facts.money(first.scheduling_saving or 0)
    heading = f"Better scheduling alone would save {gain} a year on {first.line}"
    if first.share_of_saving is not None and first.share_of_saving <= 1:
        heading = f"Better scheduling alone would give {percent(first.share_of_saving)} of the saving of {first.design}"
    lead = (
        "Savings in this report are measured against a line worked first come, first served. With separate stocks "
        f"and the best possible choice of what to make next, {first.line} would cost {gain} a year less, with no "
        "pool. Such a schedule must react to every order, and is hard to run in practice."
    )
    skipped = len(facts.appraisal.scheduling) - len(rows)
    table = excerpt(
        "Designs that pool a whole line of two or three products",
        rows,
        "scheduling",
        f"Not worked out for {counted(skipped, 'other design')}, which would take too long." if skipped else "",
        design="Design",
        annual_saving="Its saving a year",
        scheduling_saving="Saving from scheduling alone",
        share_of_saving="Share",
    )
    return Section("Scheduling instead of pooling", heading, [lead], tables=[table], detail=True)


def simulation(facts: Facts) -> Section | None:
    rows = facts.appraisal.simulation
    if not rows:
        return None
    off = [row.design for row in rows if row.agrees is False]
    unsure = [row.design for row in rows if row.agrees is None]
    which = "the plan's pool" if len(facts.found.chosen) == 1 else f"{counted(len(rows), 'pool')} of the plan"
    if off:
        heading = f"Simulation disagrees with the cost of {counted(len(off), 'pool')}"
    elif len(unsure) == len(rows):
        heading = "The simulation was too short to confirm the costs"
    else:
        heading = f"Simulation confirms the cost of {counted(len(rows) - len(unsure), 'pool')}"
    lead = (
        f"As a check, {which} {verb(len(rows), 'was', 'were')} simulated order by order under the rules in this "
        "report. A cost agrees when the formula lies within the simulation's 95% interval plus 5%."
    )
    if off:
        lead += f" Treat the saving of {listed(off)} with care."
    if unsure:
        lead += f" For {listed(unsure)}, the line is so busy that the run was too short to tell."
    table = excerpt(
        "Cost a year, by formula and by simulation",
        rows,
        "simulation",
        design="Pool",
        formula_cost="Formula",
        simulated_cost="Simulation",
        half_width="Interval (±)",
        difference="Formula is off by",
        agrees="Agrees",
    )
    return Section("Simulation check", heading, [lead], tables=[table], detail=True)
