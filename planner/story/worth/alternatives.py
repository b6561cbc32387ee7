"""Other plans: those of an analysis that ignores allocation, and those of other budgets."""

from planner.solving.result_tables import Analysis, Step
from planner.story.narrator import Narrator, changes
from planner.story.tables import top_rows
from planner_io.report import Bars, Field, Lines, Mark, Section, Series, Slider, Style, Table
from planner_io.wording import named, names
from planner_models.appraisal.allocation_price import VerdictFlip
from planner_models.appraisal.frontier import BudgetOutlook, FrontierPoint
from planner_models.portfolio.problem import is_better
from planner_models.portfolio.recommendation import Status

MOST_FRONTIERS = 3
RESERVES = {"ML": "with", "FCFS": "without"}


def price_of_ignoring_allocation(narrator: Narrator) -> Section | None:
    cases, flips, money = narrator.rows.allocation_price, narrator.rows.verdict_flips, narrator.money
    if not cases or not any(case.designs for case in cases):
        return None
    best, chosen_blind, run_blind, blind = cases
    if money(best.npv) == money(blind.npv) and not flips:
        return None
    heading = "Doing without reserves would change the plan, but not its value"
    if is_better(best.npv, blind.npv):
        heading = f"Doing without reserves would cost {money(blind.npv_lost)} of net present value"
    lead = (
        f"The best plan with reserves is worth {money(best.npv)}. An analysis that shares every pool first come, first"
        " served would "
    )
    if not blind.designs:
        lead += "fund nothing."
    elif not flips:
        lead += f"choose the same plan, but value it at {money(blind.npv)}."
    elif money(blind.npv) == money(chosen_blind.npv):
        lead += f"choose another plan, worth {money(blind.npv)}."
    else:
        lead += f"choose another plan, worth {money(blind.npv)}, or {money(chosen_blind.npv)} with reserves."
    if flips and best.designs:
        lead += f" Run without reserves, the first plan would be worth {money(run_blind.npv)}."
    if overturned := [flip.design for flip in flips if flip.chosen_under_ml != flip.chosen_under_fcfs]:
        lead += f" The verdict changes for {names(overturned)}."
    elif flips:
        lead += " Both plans fund the same designs, with different products."
    cases = cases if flips else (best, blind)  # with the same plan, the other two repeat these
    chart = Bars(
        "The plan's worth, by how it is chosen and how it is run",
        narrator.axis("NPV"),
        [f"Planned {RESERVES[case.chosen_under]} reserves, run {RESERVES[case.run_as]} them" for case in cases],
        (Series("NPV", [c.npv for c in cases], "ml", ["ml" if c.run_as == "ML" else "fcfs" for c in cases]),),
    )
    fields = (
        Field("Design"),
        Field("NPV with reserves", "money"),
        Field("NPV without", "money"),
        Field("Verdict"),
    )
    table = Table("Where the two plans differ", fields, [(f.design, f.npv_ml, f.npv_fcfs, _verdict(f)) for f in flips])
    caveats = narrator.caveats(Step(Analysis.ALLOCATION_PRICE), *(case.status for case in cases))
    tables = [top_rows(table, "verdict_flips")] if flips else []
    return Section("The worth of reserves", heading, [lead, *caveats], chart=chart, tables=tables)


def _verdict(flip: VerdictFlip) -> str:
    if flip.chosen_under_ml and flip.chosen_under_fcfs:
        return "Funded either way, with different products"
    return "Funded only with reserves" if flip.chosen_under_ml else "Funded only without reserves"


def frontiers(narrator: Narrator) -> list[Section]:
    """A section for each budget that holds the plan back, or else for the first, where the curve has a shape."""
    shaped = [
        outlook
        for outlook in narrator.rows.budget_outlook
        if len({point.npv for point in narrator.rows.frontier if point.budget == outlook.budget}) > 1
    ]
    binding = sorted((outlook for outlook in shaped if outlook.next_gain), key=lambda outlook: -outlook.most_npv)
    told = (binding or shaped[:1])[:MOST_FRONTIERS]
    return [_frontier(narrator, outlook) for outlook in told]


def _frontier(narrator: Narrator, outlook: BudgetOutlook) -> Section:
    name, money = outlook.budget, narrator.money
    points = [point for point in narrator.rows.frontier if point.budget == name]

    def amount(value: float) -> str:
        return narrator.budget_amount(value, name)

    if outlook.next_limit is None or outlook.next_gain is None:
        is_sure = _is_slack(narrator, outlook)
        heading = (
            f"A higher limit on {named(name)} would add nothing" if is_sure else f"How the NPV depends on {named(name)}"
        )
        lead = f"The limit on {named(name)} is {amount(outlook.limit)}."
    else:
        used = next(row.used for row in narrator.rows.budget_use if row.budget == name)
        rise, extra_use = amount(outlook.next_limit - outlook.limit), amount(outlook.next_limit - used)
        heading = f"Using {extra_use} more of {named(name)} would add {money(outlook.next_gain)}"
        if not outlook.every_step:  # among so many steps, the next one is too small to lead with
            heading = (
                f"A higher limit on {named(name)} would add up to {money(outlook.most_npv - narrator.rows.summary.npv)}"
            )
        lead = (
            f"The next better plan uses {amount(outlook.next_limit)}, against {amount(used)} for this one, so the "
            f"limit must rise by {rise}. Its NPV is {money(outlook.next_gain)} higher. "
            f"It {changes(outlook.next_adds, outlook.next_drops)}."
        )
    lead += f" Beyond {amount(outlook.useless_from)}, where the NPV is {money(outlook.most_npv)}, more buys nothing"
    lead += " unless another budget rises too." if len(narrator.study.budgets) > 1 else "."
    slack = [o.budget for o in narrator.rows.budget_outlook if o.budget != name and _is_slack(narrator, o)]
    if slack:
        lead += f" Raising {names(slack, 3, 'or')} alone would add nothing."
    # The curve runs on to today's limit, unless that is so generous that it would squash the rest.
    end = max(1.08 * points[-1].limit, min(outlook.limit, 3 * points[-1].limit))
    corners = [(point.limit, point.npv) for point in points]
    if outlook.every_step:
        corners = [
            (x, p.npv) for p, q in zip(points, [*points[1:], points[-1]], strict=True) for x in (p.limit, q.limit)
        ]
    x, y = zip(*corners, (end, points[-1].npv), strict=True)
    budget = narrator.budget(name)
    chart = Lines(
        f"The best NPV at each limit on {name}" + ("" if outlook.every_step else f", at {len(points)} points"),
        narrator.axis(f"Limit on {name}")
        if budget.is_money
        else f"Limit on {name} ({budget.measure.replace('_', ' ')})",
        narrator.axis("NPV"),
        (Series("Best plan", y, "dark", x=x),),
        [Mark(outlook.limit, narrator.rows.summary.npv, "The limit set")] if outlook.limit <= end else [],
    )
    caveats = narrator.caveats(Step(Analysis.FRONTIER, name), outlook.status)
    slider = _slider(narrator, outlook, points, "money" if budget.is_money else "number")
    return Section(f"Budget: {name}", heading, [lead, *caveats], chart=chart, slider=slider)


def _is_slack(narrator: Narrator, outlook: BudgetOutlook) -> bool:
    """Whether it is proven that a higher limit would buy nothing."""
    return outlook.status is Status.OPTIMAL and not is_better(outlook.most_npv, narrator.rows.summary.npv)


def _slider(narrator: Narrator, outlook: BudgetOutlook, points: list[FrontierPoint], style: Style) -> Slider:
    fields = (
        Field(f"Limit on {outlook.budget}", style),
        Field("NPV", "money"),
        Field("Against the recommended plan", "money"),
        Field("Designs funded"),
    )
    rows = [(p.limit, p.npv, p.npv - narrator.rows.summary.npv, "; ".join(p.designs) or "None") for p in points]
    at_the_limit = (
        outlook.limit,
        narrator.rows.summary.npv,
        0.0,
        "; ".join(r.design for r in narrator.rows.chosen) or "None",
    )
    below, above = [row for row in rows if row[0] < outlook.limit], [row for row in rows if row[0] > outlook.limit]
    table = Table(f"The best plan at each limit on {outlook.budget}", fields, [*below, at_the_limit, *above])
    return Slider(table, start=len(below))
