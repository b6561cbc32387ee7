"""Where the plan's saving comes from."""

from planner.story.narrator import Narrator
from planner_io.report import Bars, Field, Section, Series, Table, Tone
from planner_io.wording import listed, percent


def sources_of_saving(narrator: Narrator) -> Section | None:
    summary, money = narrator.rows.summary, narrator.money
    if not narrator.rows.chosen:
        return None
    pooling, rationing, running = summary.pooling_saving, summary.rationing_saving, summary.running_cost
    has_delays = not narrator.has_targets and any(row.delay_days for row in narrator.rows.chosen)
    running_label = "Running the plan, with its delays" if has_delays else "Running the plan"
    after = summary.dedicated_cost - summary.annual_saving

    lead = f"Separate stocks at their best levels cost {money(summary.dedicated_cost)} a year."
    steps: list[tuple[str, float, Tone]] = []
    kinds = {row.kind for row in narrator.rows.chosen}
    if "upgrade" in kinds:
        upgrades = summary.upgrade_saving
        lead += f" Upgrading {'saves' if upgrades >= 0 else 'adds'} {money(abs(upgrades))}."
        steps.append(("Upgrading lines", upgrades, "dedicated"))
    if "pool" in kinds:
        lead += f" Pooling alone {'saves' if pooling >= 0 else 'would add'} {money(abs(pooling))}"
        lead += f", and rationing saves {money(rationing)}." if rationing > 0 else "."
        steps += [("Pooling, first come, first served", pooling, "fcfs"), ("Rationing the pools", rationing, "ml")]
    if running:
        subject = f"{running_label}," if has_delays else running_label
        lead += f" {subject} {'costs' if running > 0 else 'saves'} {money(abs(running))}."
        steps.append((running_label, -running, "loss" if running > 0 else "light"))
    lead += f" That leaves {money(after)} a year." if after >= 0 else ""

    bridge = [("Separate stocks at their best levels", summary.dedicated_cost)]
    if summary.current_cost is not None and summary.reset_saving is not None:
        bridge[:0] = [
            ("Separate stocks at today's levels", summary.current_cost),
            ("Resetting the levels (not part of the plan's saving)", -summary.reset_saving),
        ]
    bridge += [(label, -saved) for label, saved, _ in steps]
    bridge.append(("With the plan", after))
    labels, values, tones = zip(*steps, ("Net saving", summary.annual_saving, "dark"), strict=True)
    series = Series("Saving", values, "dark", tones)
    return Section(
        topic="Where the saving comes from",
        heading=_heading(narrator),
        lead=[lead],
        chart=Bars("The plan's saving, by source", "Source", narrator.axis("Saving", "a year"), labels, (series,)),
        tables=[Table("From today's cost to the plan's", (Field("Step"), Field("Cost a year", "money")), bridge)],
    )


def _heading(narrator: Narrator) -> str:
    """A share is given only of the sources that save money, and says so if something else costs money."""
    summary, money = narrator.rows.summary, narrator.money
    sources = {
        "upgrades": summary.upgrade_saving,
        "pooling": summary.pooling_saving,
        "rationing": summary.rationing_saving,
        "lower running costs": -summary.running_cost,
    }
    noise = 1e-9 * summary.dedicated_cost
    gains = {source: saved for source, saved in sources.items() if saved > noise}
    if summary.annual_saving <= 0 or not gains:
        return "The plan does not lower yearly costs"
    if len(gains) == 1:
        return f"All of the saving comes from {next(iter(gains))}"
    if "lower running costs" in gains:
        stock_saving = summary.upgrade_saving + summary.pooling_saving + summary.rationing_saving
        effect = f"fall by {money(stock_saving)}" if stock_saving >= 0 else f"rise by {money(-stock_saving)}"
        return f"Running costs fall by {money(-summary.running_cost)} a year, and stock costs {effect}"
    if min(summary.upgrade_saving, summary.pooling_saving) < -noise or "upgrades" in gains:
        parts = [f"{source} {money(saved)}" for source, saved in gains.items()]
        return f"The yearly savings are: {listed(parts, quote=False)}"
    share = percent(summary.rationing_saving / sum(gains.values()))
    before = " before running costs," if summary.running_cost > noise else ""
    return f"Rationing gives {share} of the saving{before} and pooling the rest"


def cash_and_valuation(narrator: Narrator) -> Section | None:
    """Holding cost is cash. What customers' waiting costs is a valuation, which a finance director may discount."""
    summary, money = narrator.rows.summary, narrator.money
    if not narrator.rows.chosen or narrator.has_targets:
        return None
    heading = f"With no value put on customers' waiting, the plan is worth {money(summary.npv_without_waiting)}"
    holding = f"{'falls' if summary.holding_saving >= 0 else 'rises'} by {money(abs(summary.holding_saving))}"
    waiting = f"{'falls' if summary.waiting_saving >= 0 else 'rises'} by {money(abs(summary.waiting_saving))}"
    lead = (
        f"Holding cost {holding} a year, and that is cash. The cost of customers' waiting {waiting}, but that is a "
        f"valuation, and no ledger will show it. With both, the NPV is {money(summary.npv)}."
    )
    rows = [
        ("Holding cost (cash)", summary.holding_saving),
        ("Running costs (cash)", summary.delay_cost - summary.running_cost),
        ("Customers' waiting, with any delay (a valuation)", summary.waiting_saving),
        ("Net saving", summary.annual_saving),
    ]
    table = Table("The saving as cash and as a valuation", (Field("Part"), Field("Saving a year", "money")), rows)
    return Section("Cash and valuation", heading, [lead], tables=[table], detail=True)


def stock_value(narrator: Narrator) -> Section | None:
    summary, money = narrator.rows.summary, narrator.money
    today, reset, planned = summary.stock_value_today, summary.stock_value_after_reset, summary.stock_value_after_plan
    if today is None or reset is None or planned is None or not narrator.rows.chosen:
        return None
    stages = [("At the best levels, kept separate", reset), ("After the plan", planned)]
    if narrator.rows.baseline:
        stages[:1] = [("Today", today), ("After resetting levels", reset)]
    labels, values = zip(*stages, strict=True)
    heading = (
        f"The value of stock {'falls' if planned <= values[0] else 'rises'} from {money(values[0])} to {money(planned)}"
    )
    lead = "This is the mean stock on hand, at its unit values. The change comes once, and is not in the NPV."
    tones: list[Tone] = ["dedicated"] * (len(stages) - 1)
    series = Series("Value of stock", values, "dark", [*tones, "ml"])
    chart = Bars("The value of stock on hand", "Stage", narrator.axis("Value"), labels, (series,))
    return Section("Value of stock", heading, [lead], chart=chart, detail=True)
