"""Where the plan's saving comes from."""

from planner.story.narrator import Narrator
from planner_io.report import Bars, Field, Section, Series, Table, Tone
from planner_io.wording import percent


def sources_of_saving(narrator: Narrator) -> Section | None:
    summary, money = narrator.rows.summary, narrator.money
    if not narrator.rows.chosen:
        return None
    pooling, rationing, running = summary.pooling_saving, summary.rationing_saving, summary.running_cost
    has_delays = not narrator.has_targets and any(row.delay_days for row in narrator.rows.chosen)
    running_label = "Running the pools, with their delays" if has_delays else "Running the pools"
    after = summary.dedicated_cost - summary.annual_saving

    lead = f"Separate stocks at their best levels cost {money(summary.dedicated_cost)} a year. Pooling alone "
    lead += f"saves {money(pooling)}" if pooling >= 0 else f"would add {money(-pooling)}"
    lead += f", and rationing saves {money(rationing)}." if rationing > 0 else "."
    steps: list[tuple[str, float, Tone]] = [
        ("Pooling, first come, first served", pooling, "fcfs"),
        ("Rationing the pools", rationing, "ml"),
    ]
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
        stock_saving = summary.pooling_saving + summary.rationing_saving
        effect = f"fall by {money(stock_saving)}" if stock_saving >= 0 else f"rise by {money(-stock_saving)}"
        return f"Running costs fall by {money(-summary.running_cost)} a year, and stock costs {effect}"
    share = percent(summary.rationing_saving / sum(gains.values()))
    before = " before running costs," if summary.running_cost > noise else ""
    return f"Rationing gives {share} of the saving{before} and pooling the rest"
