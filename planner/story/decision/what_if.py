"""What was changed for this run, and its plan beside the unchanged study's."""

from collections.abc import Callable

from planner.story.narrator import Narrator, sentence
from planner_io.report import Field, Section, Table
from planner_io.wording import counted, listed, named, names, percent, rounded

MOST_IN_BRIEF = 3
MOST_ON_A_SLIDE = 6


def changes_in_brief(narrator: Narrator) -> list[str]:
    if not narrator.rows.what_if:
        return []
    unchanged, _ = narrator.rows.what_if
    before = "has no plan" if unchanged.npv is None else f"is worth {narrator.money(unchanged.npv)}"
    return [f"A what-if: {_listing(narrator, MOST_IN_BRIEF)}. Unchanged, the study {before}."]


def what_the_changes_do(narrator: Narrator) -> Section | None:
    if not narrator.rows.what_if:
        return None
    (unchanged, changed), money = narrator.rows.what_if, narrator.money
    changes = [sentence(row.change) for row in narrator.rows.changes]
    lead = changes if len(changes) <= MOST_ON_A_SLIDE else [f"{counted(len(changes), 'change')} were made."]
    figures: dict[str, tuple[str, Callable[[float], str]]] = {
        "npv": ("Net present value", money),
        "investment": ("Investment", money),
        "annual_saving": ("Saving a year", money),
        "total_cost": ("Total cost a year", money),
        "stock_value": ("Value of stock", money),
        "on_hand": ("Units on hand", rounded),
        "fill_rate": ("Demand met at once", lambda share: percent(share, 1)),
        "stocks_pooled": ("Stocks in the plan", lambda count: f"{count:,}"),
    }
    rows = [
        (label, *("–" if (value := getattr(plan, key)) is None else worded(value) for plan in (unchanged, changed)))
        for key, (label, worded) in figures.items()
        if key != ("stock_value" if changed.stock_value is None else "on_hand")
    ]
    if unchanged.only_here or changed.only_here:
        rows.append(("Only in this plan", *(listed(plan.only_here, 2) or "–" for plan in (unchanged, changed))))
    fields = (Field("The best plan"), Field(unchanged.study, "number"), Field(changed.study, "number"))
    notes = [] if lead is changes else changes
    table = Table("The two plans", fields, rows)
    return Section("What the changes do", _heading(narrator), [" ".join(lead)], tables=[table], notes=notes)


def _listing(narrator: Narrator, most: int) -> str:
    """A scenario goes by its name."""
    parts = dict.fromkeys(
        f"the scenario {named(row.scenario)}" if row.scenario else row.change for row in narrator.rows.changes
    )
    return listed(list(parts), most, quote=False)


def _heading(narrator: Narrator) -> str:
    (unchanged, changed), money = narrator.rows.what_if, narrator.money
    after = money(changed.npv or 0)
    if unchanged.npv is None:
        return f"Only the changed study has a plan, which is worth {after}"
    value = f"its value stays at {after}"
    if money(unchanged.npv) != after:
        way = "rises" if (changed.npv or 0) > unchanged.npv else "falls"
        value = f"its value {way} from {money(unchanged.npv)} to {after}"
    moves = [
        f"{word} {names(plan.only_here, 2)}"
        for word, plan in (("adds", changed), ("drops", unchanged))
        if plan.only_here
    ]
    if moves:
        return f"The plan {' and '.join(moves)}, and {value}"
    return f"The plan has the same designs, and {value}" if changed.designs else "Nothing is funded either way"
