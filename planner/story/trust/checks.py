"""Two independent checks: simulation, and what scheduling could do without a pool."""

import math
from collections import Counter
from collections.abc import Sequence

from planner.story.narrator import Narrator, verb
from planner.story.tables import excerpt
from planner_io.report import Section
from planner_io.wording import counted, named, names, percent
from planner_models.appraisal.simulation_check import SAVING_ALLOWANCE, SimulationRow, Verdict, stocks_short


def scheduling_alone(narrator: Narrator) -> Section | None:
    rows = [row for row in narrator.rows.scheduling if row.scheduling_saving is not None]
    if not rows:
        return None
    first = rows[0]
    gain = narrator.money(first.scheduling_saving or 0)
    heading = f"Better scheduling alone would save {gain} a year on {named(first.line)}"
    if first.share_of_saving is not None and first.share_of_saving <= 1:
        share = percent(first.share_of_saving)
        heading = f"Better scheduling alone would give {share} of the saving of {named(first.design)}"
    lead = (
        "Savings in this report are measured against a line worked first come, first served. With separate stocks "
        f"and the best possible choice of what to make next, {named(first.line)} would cost {gain} a year less, with "
        "no pool. Such a schedule must react to every order, and is hard to run in practice."
    )
    skipped = len(narrator.rows.scheduling) - len(rows)
    table = excerpt(
        narrator,
        "Designs that pool a whole line of two or three products",
        rows,
        "scheduling",
        f"Not worked out for {counted(skipped, 'other design')}, which would take too long." if skipped else "",
        design="Design",
        annual_saving="Its saving a year",
        scheduling_saving="Saving from scheduling alone",
        share_of_saving="Share",
    )
    return Section("Scheduling instead of pooling", heading, [lead], tables=[table])


def simulation_verdict(rows: Sequence[SimulationRow]) -> str:
    count = Counter(row.verdict for row in rows)
    if count[Verdict.DIFFERS]:
        return f"Simulation differs from the formula for {counted(count[Verdict.DIFFERS], 'pool')}"
    if not count[Verdict.AGREES]:
        return "The simulation is inconclusive"
    unsure = f", and is inconclusive for {count[Verdict.INCONCLUSIVE]}" if count[Verdict.INCONCLUSIVE] else ""
    if not unsure:
        pools = {1: "the pool", 2: "both pools"}.get(len(rows), f"all {len(rows)} pools")
        return f"Simulation supports the saving of {pools} tested"
    return f"Simulation supports the saving of {counted(count[Verdict.AGREES], 'pool')}{unsure}"


def simulation(narrator: Narrator) -> Section | None:
    rows = narrator.rows.simulation
    if not rows:
        return None
    differ = [row.stock for row in rows if row.verdict is Verdict.DIFFERS]
    unsure = [row.stock for row in rows if row.verdict is Verdict.INCONCLUSIVE]
    which = (
        "the plan's pool"
        if sum(row.pools for row in narrator.rows.chosen) == 1
        else f"{counted(len(rows), 'pool')} of the plan"
    )
    lead = (
        f"As a check, {which} {verb(len(rows), 'was', 'were')} simulated under the rules in this report. The formula "
        f"agrees when its gap from the simulated cost, with the whole 95% interval, is within "
        f"{percent(SAVING_ALLOWANCE)} of the pool's saving."
    )
    if differ:
        lead += f" Treat the saving of {names(differ)} with care."
    if unsure:
        lead += f" For {names(unsure)}, the interval is too wide, or the run too short, to tell."
    lead += _fill_rates(narrator)
    table = excerpt(
        narrator,
        "Cost a year, by formula and by simulation",
        rows,
        "simulation",
        f"A negative gap means that the saving may be overstated. Agrees allows a gap of {percent(SAVING_ALLOWANCE)}.",
        stock="Pool",
        formula_cost="Formula",
        simulated_cost="Simulation",
        half_width="Interval (±)",
        annual_saving="Saving a year",
        share_of_saving="Gap, against the saving",
        verdict="Verdict",
    )
    gap = max(abs(row.formula_cost / row.simulated_cost - 1) if row.simulated_cost else 0 for row in rows)
    heading = (
        f"Pool by pool, the formula's cost is within {percent(math.ceil(1000 * gap) / 1000, 1)} of the simulated one"
    )
    return Section("Simulation check", heading, [lead], tables=[table])


def _fill_rates(narrator: Narrator) -> str:
    checked = {row.stock for row in narrator.rows.policy if row.target_missed is not None}
    short = stocks_short(narrator.rows.policy)
    if not checked:
        return ""
    outcome = f"{len(short):,} clearly missed a target" if short else "none clearly missed a target"
    return f" Fill rates were checked for {counted(len(checked), 'pool')}, and {outcome}."
