"""What page one must say besides the answer, wherever it applies."""

from collections import Counter
from collections.abc import Iterator

from planner.solving.caveats import LOST_FROM_HISTORY, cost_of_fixed_levels, target_missed
from planner.story.narrator import Narrator, verb
from planner_io.wording import counted, listed, named, names
from planner_models.appraisal.ranking import RankedDesign
from planner_models.appraisal.simulation_check import Verdict, stocks_short
from planner_models.study.money import Finance

WITHIN_ERROR = 0.02  # of the separate stocks' cost
NOTABLE_GAP = 0.1  # of the saving
NOTABLE_GAIN = 0.25  # of the plan's value


def reserves_alone(narrator: Narrator) -> list[str]:
    """A new warehouse must not take the credit for what today's could do."""
    summary, money = narrator.rows.summary, narrator.money
    moved, outdone = _moved(narrator), outdone_by_reserves(narrator)
    is_all_of_the_plan = narrator.rows.chosen and not moved
    is_large = summary.reserves_alone_saving > max(WITHIN_ERROR * summary.dedicated_cost, summary.annual_saving / 2)
    if not outdone and (is_all_of_the_plan or not is_large):
        return []
    text = f"Reserves alone, with nothing moved, would save {money(summary.reserves_alone_saving)} a year"
    if not outdone:
        return [] if narrator.has_priced_reserves else [f"{text}."]
    losers = names([row.design for row in outdone], 3)
    verdict = f"Against that, {losers} {verb(len(outdone), 'does', 'do')} not pay"
    if narrator.has_priced_reserves:
        verdict = f"If reserves were free, {losers} would not pay"
    if len(outdone) > 1:
        return [f"{text}. {verdict}."]
    (design,) = outdone
    own_part = money((design.npv - design.npv_beyond_reserves) / Finance(narrator.study.settings).saving_factor)
    if own_part != money(summary.reserves_alone_saving):
        text += f", {own_part} of it in the stocks that {named(design.design)} takes"
    return [f"{text}. {verdict}: its net present value would be {money(design.npv_beyond_reserves)}."]


def held_back_by_a_budget(narrator: Narrator) -> list[str]:
    """Where the next step up in a limit would add much."""
    enough = NOTABLE_GAIN * narrator.rows.summary.npv
    steps = [row for row in narrator.rows.budget_outlook if row.next_gain and row.next_gain > enough]
    return [
        f"With {narrator.budget_amount(row.next_limit or 0, row.budget)} in the {named(row.budget)} budget, the best "
        f"plan would be worth {narrator.money(row.next_gain or 0)} more."
        for row in steps[:1]
    ]


def outdone_by_reserves(narrator: Narrator) -> list[RankedDesign]:
    return [row for row in _moved(narrator) if row.npv > 0 >= row.npv_beyond_reserves]


def _moved(narrator: Narrator) -> list[RankedDesign]:
    """What is funded, apart from reserves in today's stocks. A design of a single stock is no more than that."""
    stocks = Counter(row.design for row in narrator.rows.plan)
    return [row for row in narrator.rows.chosen if stocks[row.design] != 1 and not narrator.moves_nothing(row.design)]


def missed_targets(narrator: Narrator) -> Iterator[str]:
    """And a cost that the simulation found well above the formula's."""
    dearer = sum(row.simulated_cost - row.formula_cost for row in narrator.rows.simulation)
    differs = any(row.verdict is Verdict.DIFFERS for row in narrator.rows.simulation)
    if differs and dearer > NOTABLE_GAP * abs(narrator.rows.summary.annual_saving):
        yield f"In simulation the pools cost {narrator.money(dearer)} a year more than this saving allows for."
    if short := stocks_short(narrator.rows.policy):
        text = f"In simulation, {counted(len(short), 'pool')} missed a fill-rate target."
        if (cost := narrator.rows.summary.top_up_cost) is not None:
            text += f" Topping {verb(len(short), 'it', 'them')} up would cost {narrator.money(cost)} a year."
        yield text
    yield from filter(None, [target_missed(narrator.rows, narrator.study.settings.currency)])


def doubts_about_inputs(narrator: Narrator) -> Iterator[str]:
    study = narrator.study
    yield from cost_of_fixed_levels(narrator.rows, study.settings.currency)
    if study.history is not None and study.has_lost_sales:
        yield LOST_FROM_HISTORY
    if study.left_out:
        yield f"Left out as unreadable: {listed(study.left_out, 3, quote=False)}. Mend it and run again."
    if study.history is not None and study.has_short_history:
        yield f"With only {counted(study.history.days, 'day')} of history, these figures are rough."
