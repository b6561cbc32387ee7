"""Other plans: those of an analysis that ignores allocation, those of other budgets, and the runners-up."""

from dataclasses import replace

from planner.story.facts import Facts, changes, sentence
from planner.story.tables import top_rows
from planner_io.report import Bars, Field, Lines, Mark, Section, Series, Slider, Style, Table
from planner_models.appraisal.allocation_price import VerdictFlip
from planner_models.appraisal.amounts import is_money
from planner_models.appraisal.frontier import BudgetOutlook, FrontierPoint
from planner_models.wording import listed

MOST_FRONTIERS = 3


def price_of_ignoring_allocation(facts: Facts) -> Section | None:
    cases, flips, money = facts.appraisal.allocation_price, facts.appraisal.verdict_flips, facts.money
    if not cases or not any(case.designs for case in cases):
        return None
    best, chosen_blind, run_blind, blind = cases
    heading = "Ignoring the allocation rule would cost nothing here"
    if blind.npv_lost > 1e-9 * abs(best.npv):
        heading = f"Ignoring the allocation rule would cost {money(blind.npv_lost)} of net present value"
    lead = (
        f"The best plan with rationing is worth {money(best.npv)}. An analysis that shares every pool first come, first"
        " served (FCFS) would "
    )
    if not blind.designs:
        lead += "fund nothing."
    elif not flips:
        lead += f"choose the same plan, but value it at {money(blind.npv)}."
    elif money(blind.npv) == money(chosen_blind.npv):
        lead += f"choose another plan, worth {money(blind.npv)}."
    else:
        lead += f"choose another plan, worth {money(blind.npv)}, or {money(chosen_blind.npv)} if rationed after all."
    if flips and best.designs:
        lead += f" Run without rationing, the first plan would be worth {money(run_blind.npv)}."
    if flips:
        lead += f" The verdict changes for {listed([flip.design for flip in flips])}."
    chart = Bars(
        "The plan's worth, by how it is chosen and how it is run",
        "Plan",
        facts.axis("NPV"),
        [f"Chosen for {case.chosen_under}, run {case.run_as}" for case in cases],
        (Series("NPV", [c.npv for c in cases], "ml", ["ml" if c.run_as == "ML" else "fcfs" for c in cases]),),
    )
    fields = (
        Field("Design"),
        Field("NPV with rationing (ML)", "money"),
        Field("NPV without", "money"),
        Field("Verdict"),
    )
    table = Table(
        "Designs whose verdict changes", fields, [(f.design, f.npv_ml, f.npv_fcfs, _verdict(f)) for f in flips]
    )
    caveats = facts.caveats("ignoring allocation", *(case.status for case in cases))
    tables = [top_rows(table, "verdict_flips")] if flips else []
    return Section("The price of ignoring allocation", heading, [lead, *caveats], chart=chart, tables=tables)


def _verdict(flip: VerdictFlip) -> str:
    if flip.chosen_under_ml and flip.chosen_under_fcfs:
        return "Funded either way, with different products"
    return "Funded only with rationing" if flip.chosen_under_ml else "Funded only by the FCFS analysis"


def frontiers(facts: Facts) -> list[Section]:
    """A section for each budget that holds the plan back, or else for the first, where the curve has a shape."""
    shaped = [
        outlook
        for outlook in facts.appraisal.budget_outlook
        if len({point.npv for point in facts.appraisal.frontier if point.budget == outlook.budget}) > 1
    ]
    binding = sorted((outlook for outlook in shaped if outlook.next_gain), key=lambda outlook: -outlook.most_npv)
    told = (binding or shaped[:1])[:MOST_FRONTIERS]
    return [replace(_frontier(facts, outlook), detail=n > 0) for n, outlook in enumerate(told)]


def _frontier(facts: Facts, outlook: BudgetOutlook) -> Section:
    name, money = outlook.budget, facts.money
    points = [point for point in facts.appraisal.frontier if point.budget == name]

    def amount(value: float) -> str:
        return facts.budget_amount(value, name)

    if outlook.next_limit is None or outlook.next_gain is None:
        is_sure = outlook.most_npv <= facts.found.summary.npv and not facts.caveats(f"frontier of {name}")
        heading = f"A higher limit on {name} would add nothing" if is_sure else f"How the NPV depends on {name}"
        lead = f"The limit on {name} is {amount(outlook.limit)}."
    else:
        heading = f"Raising {name} by {amount(outlook.next_limit - outlook.limit)} would add {money(outlook.next_gain)}"
        if not outlook.every_step:  # among so many steps, the next one is too small to lead with
            heading = f"A higher limit on {name} would add up to {money(outlook.most_npv - facts.found.summary.npv)}"
        lead = (
            f"The next better plan needs a limit of {amount(outlook.next_limit)}, against {amount(outlook.limit)} "
            f"today, and is worth {money(outlook.next_gain)} more. It {changes(outlook.next_adds, outlook.next_drops)}."
        )
    lead += f" Beyond {amount(outlook.useless_from)}, where the NPV is {money(outlook.most_npv)}, more buys nothing"
    lead += " unless another budget rises too." if len(facts.study.budgets) > 1 else "."
    slack = [
        o.budget for o in facts.appraisal.budget_outlook if o.budget != name and o.most_npv <= facts.found.summary.npv
    ]
    if slack:
        lead += f" Raising {listed(slack, 3, 'or')} alone would add nothing."
    # The curve runs on to today's limit, unless that is so generous that it would squash the rest.
    end = max(1.08 * points[-1].limit, min(outlook.limit, 3 * points[-1].limit))
    corners = [(point.limit, point.npv) for point in points]
    if outlook.every_step:
        corners = [
            (x, p.npv) for p, q in zip(points, [*points[1:], points[-1]], strict=True) for x in (p.limit, q.limit)
        ]
    x, y = zip(*corners, (end, points[-1].npv), strict=True)
    budget = facts.budget(name)
    chart = Lines(
        f"The best NPV at each limit on {name}" + ("" if outlook.every_step else f", at {len(points)} points"),
        facts.axis(f"Limit on {name}") if is_money(budget) else f"Limit on {name} ({budget.measure.replace('_', ' ')})",
        facts.axis("NPV"),
        (Series("Best plan", y, "dark", x=x),),
        [Mark(outlook.limit, facts.found.summary.npv, "Today's limit")] if outlook.limit <= end else [],
    )
    caveats = facts.caveats(f"frontier of {name}", outlook.status)
    slider = _slider(facts, outlook, points, "money" if is_money(budget) else "number")
    return Section(f"Budget: {name}", heading, [lead, *caveats], chart=chart, slider=slider)


def _slider(facts: Facts, outlook: BudgetOutlook, points: list[FrontierPoint], style: Style) -> Slider:
    fields = (
        Field(f"Limit on {outlook.budget}", style),
        Field("NPV", "money"),
        Field("Against the recommended plan", "money"),
        Field("Designs funded"),
    )
    rows = [(p.limit, p.npv, p.npv - facts.found.summary.npv, "; ".join(p.designs) or "None") for p in points]
    affordable = sum(point.limit <= outlook.limit for point in points)
    return Slider(Table(f"The best plan at each limit on {outlook.budget}", fields, rows), max(affordable - 1, 0))


def runners_up(facts: Facts) -> Section | None:
    plans = facts.appraisal.runners_up
    if len(plans) < 2:
        return None
    second = plans[1]
    heading = (
        f"The next best plan is worth {facts.money(abs(second.npv_lost))} {'less' if second.npv_lost > 0 else 'more'}"
    )
    if abs(second.npv_lost) <= 1e-9 * abs(second.npv):
        heading = "Another plan is worth just as much"
    fields = (
        Field("Rank", "whole"),
        Field("Difference from the recommended plan"),
        Field("Investment", "money"),
        Field("NPV", "money"),
        Field("NPV given up", "money"),
    )
    rows = [
        (
            p.rank,
            sentence(changes(p.adds, p.drops)) if p.rank > 1 else "The recommended plan.",
            p.investment,
            p.npv,
            p.npv_lost,
        )
        for p in plans
    ]
    lead = (
        "If something outside this study counts against the recommendation, these plans also keep every budget and"
        " rule."
    )
    caveats = facts.caveats("runners-up", *(plan.status for plan in plans))
    table = top_rows(Table(f"The {len(plans)} best plans", fields, rows), "runners_up")
    return Section("Runners-up", heading, [lead, *caveats], tables=[table], detail=True)
