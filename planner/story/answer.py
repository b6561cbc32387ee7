"""The recommendation, and where its saving comes from."""

from planner.story.facts import Facts, duration, verb
from planner.story.tables import excerpt
from planner.story.today import outside_the_npv
from planner_io.report import Bars, Field, Figure, Section, Series, Table, Tone
from planner_models.wording import counted, listed, percent


def recommendation(facts: Facts) -> Section:
    summary, chosen, money = facts.found.summary, facts.found.chosen, facts.money
    if not chosen:
        return _fund_nothing(facts)
    names = listed([row.design for row in chosen])
    payback = "Never" if summary.payback_years is None else duration(summary.payback_years)
    if summary.payback_years == 0:
        payback = "At once"
    costs = f"costs {money(summary.investment)}" if summary.investment else "needs no investment"
    if summary.annual_saving > 0:
        saves = f"saves {money(summary.annual_saving)} a year"
        saves += f", so it pays back in {payback}" if summary.investment else ""
    else:
        saves = f"adds {money(-summary.annual_saving)} a year to costs" if summary.annual_saving else "saves nothing"
    lead = [
        f"Fund {names}. The plan {costs} and {saves}. Over {facts.horizon}, discounted at {facts.rate}, its net "
        f"present value (NPV) is {money(summary.npv)}."
    ]
    if fragile := [row.design for row in chosen if row.needs_rationing and row.allocation == "ML"]:
        lead.append(
            f"{listed(fragile)} {verb(len(fragile), 'pays', 'pay')} only with rationing: keeping the last units "
            f"of the pool for {facts.priority_customers}."
        )
    if facts.has_targets:
        lead.append("Every fill-rate target is met. The saving comes from meeting them with less stock.")
    lead += outside_the_npv(facts)
    lead.append(_certainty(facts))
    return Section(
        topic="Recommendation",
        heading=f"Fund {counted(len(chosen), 'design')} for a net present value of {money(summary.npv)}",
        lead=lead,
        figures=[
            Figure("Investment", money(summary.investment)),
            Figure("Saving a year", money(summary.annual_saving)),
            Figure("Net present value", money(summary.npv)),
            Figure("Payback", payback.capitalize()),
        ],
    )


def _certainty(facts: Facts) -> str:
    summary = facts.found.summary
    limits = [name for name in ("budgets", "rules") if getattr(facts.study, name)]
    if summary.status == "optimal":
        text = "No other choice of these designs is worth more" + (f" within the {listed(limits)}." if limits else ".")
    elif summary.gap is None:
        text = (
            f"This is the best plan found, not one proven best: not every subset of {listed(facts.found.searched)} was"
            " costed."
        )
    else:
        text = (
            "This is the best plan found, not one proven best: the gap to the upper bound is"
            f" {percent(summary.gap, 1)}."
        )
    if summary.costing == "approximate":
        text += " Some costs of rationed pools are approximations; the method section says which."
    if facts.found.cut_short:
        text += f" The time limit cut short {listed(facts.found.cut_short, 3)}."
    return text


def _fund_nothing(facts: Facts) -> Section:
    ranking = facts.found.ranking
    best, paying = ranking[0], sum(row.npv > 0 for row in ranking)
    if paying:
        heading = f"Fund nothing: the {verb(paying, 'design that pays', 'designs that pay')} cannot be funded"
        why = f"{counted(paying, 'design')} would pay, but cannot be funded as the study stands."
    else:
        heading = f"Fund nothing: no design pays within {facts.horizon}"
        why = f"No design saves enough in {facts.horizon}, discounted at {facts.rate}, to earn back its investment."
    reason = best.reason if paying else best.reason.replace("Does not pay", "It does not pay", 1)
    if facts.found.summary.status != "optimal":
        heading = "No plan was found that is better than funding nothing"
    return Section(
        topic="Recommendation",
        heading=heading,
        lead=[
            f"Keep the stocks separate. {why}",
            (f"The best design is {best.design}, with a net present value (NPV) of {facts.money(best.npv)}. {reason}"),
            *outside_the_npv(facts),
            _certainty(facts),
        ],
        figures=[
            Figure("Investment", facts.money(0)),
            Figure("Designs costed", f"{len(ranking):,}"),
            Figure("Designs that pay", f"{paying:,}"),
            Figure("Stock costs a year", facts.money(facts.found.summary.dedicated_cost)),
        ],
    )


def the_plan(facts: Facts) -> Section | None:
    chosen = facts.found.chosen
    if not chosen:
        return None
    products = len(facts.found.plan)
    heading = f"{counted(products, 'product')} {verb(products, 'goes', 'go')} into {counted(len(chosen), 'pool')}"
    lead = [
        f"Budget {row.budget}: the plan uses {facts.budget_amount(row.used, row.budget)} of "
        f"{facts.budget_amount(row.limit, row.budget)}."
        for row in facts.found.budget_use[:4]
    ]
    if len(facts.found.budget_use) > 4:
        lead.append("The workbook shows the use of the other budgets.")
    table = excerpt(
        "The designs to fund",
        chosen,
        "ranking",
        design="Design",
        products="Products pooled",
        investment="Investment",
        annual_saving="Saving a year",
        npv="NPV",
        payback_years="Payback (years)",
        irr="IRR",
    )
    return Section(
        "The plan",
        heading,
        [" ".join(lead) or "The study sets no budget, so money is unlimited."],
        tables=[table],
    )


def sources_of_saving(facts: Facts) -> Section | None:
    summary, money = facts.found.summary, facts.money
    if not facts.found.chosen:
        return None
    pooling, rationing = summary.pooling_saving, summary.rationing_saving
    if rationing <= 0:
        heading = "All of the saving comes from pooling" if pooling > 0 else "Pooling does not lower stock costs here"
    elif pooling <= 0:
        heading = "All of the saving comes from rationing"
    else:
        heading = f"Rationing gives {percent(rationing / (pooling + rationing))} of the saving and pooling the rest"
    delayed = not facts.has_targets and any(row.delay_days for row in facts.found.chosen)
    running = "Running the pools" + (", with their delays" if delayed else "")
    steps: list[tuple[str, float, Tone]] = [
        ("Pooling, first come, first served", pooling, "fcfs"),
        ("Rationing the pools", rationing, "ml"),
    ]
    if summary.running_cost:
        steps.append((running, -summary.running_cost, "loss" if summary.running_cost > 0 else "light"))
    after = summary.dedicated_cost - summary.annual_saving
    lead = f"Separate stocks at their best levels cost {money(summary.dedicated_cost)} a year. Pooling alone "
    lead += f"saves {money(pooling)}" if pooling >= 0 else f"would add {money(-pooling)}"
    lead += f", and rationing saves {money(rationing)}." if rationing > 0 else "."
    if summary.running_cost:
        lead += (
            f" {running}{',' * delayed} {'costs' if summary.running_cost > 0 else 'saves'}"
            f" {money(abs(summary.running_cost))}."
        )
    bridge = [
        ("Separate stocks at their best levels", summary.dedicated_cost),
        *((n, -v) for n, v, _ in steps),
    ]
    if summary.current_cost is not None and summary.reset_saving is not None:
        reset = "Resetting the levels (not part of the plan's saving)", -summary.reset_saving
        bridge = [("Separate stocks at today's levels", summary.current_cost), reset, *bridge]
    bars: list[tuple[str, float, Tone]] = [*steps, ("Net saving", summary.annual_saving, "dark")]
    return Section(
        topic="Where the saving comes from",
        heading=heading,
        lead=[f"{lead} That leaves {money(after)} a year."],
        chart=Bars(
            "The plan's saving, by source",
            "Source",
            facts.axis("Saving", "a year"),
            [bar[0] for bar in bars],
            (Series("Saving", [bar[1] for bar in bars], "dark", [bar[2] for bar in bars]),),
        ),
        tables=[
            Table(
                "From today's cost to the plan's",
                (Field("Step"), Field("Cost a year", "money")),
                [*bridge, ("With the plan", after)],
            )
        ],
    )
