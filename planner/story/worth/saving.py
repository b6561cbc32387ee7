"""One waterfall, from the cost before the plan to the cost after it."""

from planner.story.narrator import Narrator
from planner_io.report import Section, Step, Waterfall
from planner_io.wording import listed, percent

SLIGHT = 0.005  # of a saving: too little for a step of its own


def from_here_to_the_plan(narrator: Narrator) -> Section | None:
    summary, money = narrator.rows.summary, narrator.money
    if not narrator.rows.chosen and not summary.reset_saving:
        return None
    steps = [Step("Separate stocks at their best levels", summary.dedicated_cost, "dedicated", is_total=True)]
    if summary.current_cost is not None and summary.reset_saving is not None:
        today = Step("Today", summary.current_cost, "dedicated", is_total=True)
        steps[:0] = [today, Step("Resetting stock levels", -summary.reset_saving, "light")]
    if narrator.rows.chosen:
        steps += [*_plan_steps(narrator), Step("With the plan", summary.total_cost, "dark", is_total=True)]
    start, end = steps[0].value, steps[-1].value
    heading = f"Yearly cost {'falls' if end <= start else 'rises'} from {money(start)} to {money(end)}"
    if narrator.rows.chosen and (summary.reset_saving or 0) > 0 and summary.annual_saving > 0:
        heading += ", by resetting levels and then by the plan"
    lead = []
    if reset := summary.reset_saving:
        how = "to the targets " if narrator.has_targets else ""
        effect = "saves" if reset > 0 else "adds"
        lead.append(f"Resetting levels {how}{effect} {money(abs(reset))} a year, with no pooling.")
    if narrator.rows.chosen:
        if summary.annual_saving > 0:
            lead.append(f"The plan {'then ' if reset else ''}saves {money(summary.annual_saving)} a year.")
        lead.append(f"{_credit_for_reserves(narrator) if _credits_reserves(narrator) else _sources(narrator)}.")
    chart = Waterfall(
        "Yearly cost, step by step", narrator.axis("Cost", "a year"), steps, narrator.study.settings.currency
    )
    return Section("Where the saving comes from", heading, lead, chart=chart)


def _plan_steps(narrator: Narrator) -> list[Step]:
    summary, steps = narrator.rows.summary, []
    kinds = {row.kind for row in narrator.rows.chosen}
    if "upgrade" in kinds:
        steps.append(Step("Upgrades", -summary.upgrade_saving, "light"))
    if _credits_reserves(narrator):
        steps.append(Step("Reserves alone, with nothing moved", -summary.reserves_part, "ml"))
        if beyond := _beyond_reserves(narrator):
            steps.append(Step("Pooling, beyond reserves alone", -beyond, "fcfs"))
    elif "pool" in kinds:
        if _reserves_add_little(narrator):
            steps.append(Step("Pooling", -summary.pooling_saving - summary.rationing_saving, "fcfs"))
        else:
            steps.append(Step("Pooling, first come, first served", -summary.pooling_saving, "fcfs"))
            steps.append(Step("Reserves for priority customers", -summary.rationing_saving, "ml"))
    if running := summary.running_cost:
        label = "Running costs and delays" if summary.delay_cost else "Running costs"
        steps.append(Step(label, running, "loss" if running > 0 else "light"))
    return steps


def _reserves_add_little(narrator: Narrator) -> bool:
    summary = narrator.rows.summary
    return abs(summary.rationing_saving) <= SLIGHT * abs(summary.pooling_saving)


def _credits_reserves(narrator: Narrator) -> bool:
    summary = narrator.rows.summary
    return abs(summary.reserves_part) > SLIGHT * abs(summary.pooling_saving + summary.rationing_saving)


def _beyond_reserves(narrator: Narrator) -> float:
    summary = narrator.rows.summary
    saving = summary.pooling_saving + summary.rationing_saving - summary.reserves_part
    return saving if abs(saving) > 1e-9 * summary.dedicated_cost else 0.0


def _credit_for_reserves(narrator: Narrator) -> str:
    summary, money, beyond = narrator.rows.summary, narrator.money, _beyond_reserves(narrator)
    text = f"Reserves alone would save {money(summary.reserves_part)} in the plan's stocks, with nothing moved"
    if beyond:
        text += f". Pooling them {'saves' if beyond > 0 else 'costs'} {money(abs(beyond))} more"
        text += ", before running costs" if summary.running_cost else ""
    return text


def _sources(narrator: Narrator) -> str:
    """A share is given only of the sources that save money, and says so if something else costs money."""
    summary, money = narrator.rows.summary, narrator.money
    sources = {
        "upgrades": summary.upgrade_saving,
        "pooling": summary.pooling_saving,
        "reserves": summary.rationing_saving,
        "lower running costs": -summary.running_cost,
    }
    noise = 1e-9 * summary.dedicated_cost
    gains = {source: saved for source, saved in sources.items() if saved > noise}
    if summary.annual_saving <= 0 or not gains:
        return "The plan does not lower yearly costs"
    if len(gains) == 1:
        return f"All of the saving comes from {next(iter(gains))}"
    if gains.keys() == {"pooling", "reserves"} and _reserves_add_little(narrator):
        return "Nearly all of the saving comes from pooling"
    if "lower running costs" in gains:
        stock_saving = summary.upgrade_saving + summary.pooling_saving + summary.rationing_saving
        effect = f"fall by {money(stock_saving)}" if stock_saving >= 0 else f"rise by {money(-stock_saving)}"
        return f"Running costs fall by {money(-summary.running_cost)} a year, and stock costs {effect}"
    if min(summary.upgrade_saving, summary.pooling_saving) < -noise or "upgrades" in gains:
        parts = [f"{money(saved)} from {source}" for source, saved in gains.items()]
        return f"Each year, stock costs fall by {listed(parts, quote=False)}"
    share = percent(summary.rationing_saving / sum(gains.values()))
    before = " before running costs" if summary.running_cost > noise else ""
    return f"Reserves for priority customers give {share} of the saving{before}. Pooling gives the rest"
