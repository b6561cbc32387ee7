"""Gains that are not the plan's NPV: resetting today's levels, and the cash that lower stock frees."""

from planner.story.narrator import Narrator
from planner.story.tables import excerpt
from planner_io.report import Section
from planner_io.wording import counted


def outside_the_npv(narrator: Narrator) -> list[str]:
    summary, sentences = narrator.rows.summary, []
    if cash := summary.cash_freed:
        valued = sum(row.cash_freed is not None for row in narrator.rows.chosen)
        some = f", in the {counted(valued, 'design')} whose products all have a unit value"
        effect = (
            f"Lower stock frees {narrator.money(cash)}" if cash > 0 else f"Higher stock ties up {narrator.money(-cash)}"
        )
        sentences.append(
            f"{effect} of cash, once{some if valued < len(narrator.rows.chosen) else ''}. The NPV leaves that out, "
            "since holding cost already pays for capital."
        )
    if summary.reset_saving:
        sentences.append(f"{_reset(narrator)}. That needs no pool, and is not counted in any design's saving.")
    return [" ".join(sentences)] if sentences else []


def baseline(narrator: Narrator) -> Section | None:
    rows, summary = narrator.rows.baseline, narrator.rows.summary
    if not rows:
        return None
    lead = (
        f"At today's levels, the model puts the cost of all the stocks at {narrator.money(summary.current_cost or 0)} "
        "a year. Check the stock on hand and the fill rates below against your records: if they are far off, so are "
        "the inputs."
    )
    if unknown := len(narrator.study.skus) - len(rows):
        lead += f" No level was given for {counted(unknown, 'stock')}, so the best level stands in."
    if cash := sum(row.reset_cash_freed or 0 for row in rows):
        lead += f" The reset would also {'free' if cash > 0 else 'tie up'} {narrator.money(abs(cash))} of cash, once."
    table = excerpt(
        narrator,
        "Separate stocks at today's levels and at their best",
        rows,
        "baseline",
        product="Product",
        **({"location": "Location"} if any(row.location for row in rows) else {}),
        current_base_stock="Level today",
        current_on_hand="On hand today",
        current_fill_rate="Fill rate today",
        best_base_stock="Best level",
        best_fill_rate="Fill rate then",
        reset_saving="Saving a year",
    )
    heading = _reset(narrator) if summary.reset_saving else "Today's stock levels are already the best ones"
    return Section("Today's stock", heading, [lead], tables=[table], detail=True)


def _reset(narrator: Narrator) -> str:
    saving = narrator.rows.summary.reset_saving or 0
    how = "to the targets " if narrator.has_targets else ""
    return (
        f"Resetting today's stock levels {how}would {'save' if saving > 0 else 'cost'} {narrator.money(abs(saving))} a"
        " year"
    )
