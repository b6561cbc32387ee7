"""What to fund, with its total, and what was turned down."""

from dataclasses import replace

from planner.story.narrator import Narrator, verb
from planner.story.tables import STORY_ROWS, excerpt
from planner_io.report import Entry, Section
from planner_io.wording import counted, named, names, rounded
from planner_models.appraisal.ranking import RankedDesign
from planner_models.appraisal.reasons import MadeNeedless

MOST_BUDGETS = 3
MOST_NAMED, MOST_LETTERS = 3, 40
MOST_TURNED_DOWN = 5


def what_to_fund(narrator: Narrator) -> Section | None:
    chosen, summary = narrator.rows.chosen, narrator.rows.summary
    if not chosen:
        return None
    heading = what_changes(narrator)
    if summary.investment:
        heading += f", for {narrator.money(summary.investment)}"
    table = excerpt(
        narrator,
        "What to fund",
        chosen,
        "ranking",
        "Money is rounded, so a total may differ from its parts." if len(chosen) > 1 else "",
        design="Design",
        products="Products pooled",
        investment="Investment",
        annual_saving="Saving a year",
        npv="NPV",
        payback_years="Payback (years)",
    ).top(STORY_ROWS)
    table = replace(
        table,
        rows=[
            (row[0], _pooled(narrator, design, row[1]), *row[2:])
            for design, row in zip(chosen, table.rows, strict=False)
        ],
    )
    if len(chosen) > 1:
        total = ("Total", "", summary.investment, summary.annual_saving, summary.npv, summary.payback_years)
        table = replace(table, rows=[*table.rows, total], has_total=True)
    return Section("What to fund", heading, [_budgets(narrator)], tables=[table])


def what_changes(narrator: Narrator) -> str:
    chosen = narrator.rows.chosen
    moved = [row for row in narrator.rows.plan if row.serves == "customers" and not narrator.moves_nothing(row.design)]
    hubs = sum(row.chosen and row.serves == "sites" for row in narrator.rows.pool_results) if narrator.refilled else 0
    pools = sum(row.pools for row in chosen if not narrator.moves_nothing(row.design)) - hubs
    noun = "stock" if any(row.location for row in moved) else "product"
    clauses = []
    if moved:
        clauses.append(f"{counted(len(moved), noun)} {verb(len(moved), 'goes', 'go')} into {counted(pools, 'pool')}")
    if refilled := len(narrator.refilled):
        clauses.append(f"{counted(refilled, 'stock')} {verb(refilled, 'is', 'are')} refilled from a hub")
    if reserved := len(narrator.rows.plan) - len(moved) - refilled:
        clauses.append(f"{counted(reserved, 'stock')} {verb(reserved, 'keeps', 'keep')} reserves with nothing moved")
    if upgrades := sum(row.kind == "upgrade" for row in chosen):
        source = "line" if any(line.capacity is not None for line in narrator.study.lines) else "supplier"
        clauses.append(f"{counted(upgrades, source)} {verb(upgrades, 'is', 'are')} upgraded")
    if not narrator.rows.plan:
        clauses.append("the stocks stay separate")
    *first, last = clauses or [""]
    return f"{', '.join(first)}, and {last}" if first else last


def _pooled(narrator: Narrator, design: RankedDesign, listing: Entry) -> Entry:
    """The first two names of a long list would misrepresent the rest."""
    if design.kind == "upgrade":
        return f"None: an upgrade{_new_figure(narrator, design.design)}"
    if narrator.moves_nothing(design.design):
        return "None: reserves only"
    is_long = len(design.products) > MOST_NAMED or (len(design.products) > 1 and len(str(listing)) > MOST_LETTERS)
    return counted(len(design.products), "product") if is_long else listing


def _new_figure(narrator: Narrator, name: str) -> str:
    upgrade = next(each for each in narrator.study.upgrades if each.upgrade == name)
    if upgrade.lead_time_days is not None:
        return f" to a lead time of {counted(upgrade.lead_time_days, 'day')}"
    if upgrade.capacity is not None:
        return f" to {rounded(upgrade.capacity)} units a {narrator.study.settings.period}"
    return ""


def _budgets(narrator: Narrator) -> str:
    uses = [
        f"{narrator.budget_amount(row.used, row.budget)} of the "
        f"{narrator.budget_amount(row.limit, row.budget)} in the {named(row.budget)} budget"
        for row in narrator.rows.budget_use[:MOST_BUDGETS]
    ]
    if not uses:
        return "The study sets no budget, so money is unlimited."
    others = " The workbook shows the other budgets." if len(narrator.rows.budget_use) > MOST_BUDGETS else ""
    return f"The plan uses {', and '.join(uses)}.{others}"


def turned_down(narrator: Narrator) -> Section | None:
    rows = [row for row in narrator.rows.ranking if not row.chosen]
    if not rows:
        return None
    is_upgraded = any(row.kind == "upgrade" for row in narrator.rows.chosen)
    losing = sum(row.best_npv <= 0 for row in rows)
    heading = f"{counted(len(rows), 'design')} {verb(len(rows), 'was', 'were')} turned down"
    if len(rows) == 1:
        heading = f"{named(rows[0].design)} was turned down"
    if losing == len(rows):
        heading += f" because {verb(losing, 'it does', 'they do')} not pay"
    else:
        paying = f"{len(rows) - losing:,}" if losing else verb(len(rows), "it", "each")
        heading += f", though {paying} would pay{'' if is_upgraded else ' alone'}"
    if is_upgraded:  # designs are valued on the lines as the plan leaves them, and may be worth more on today's
        heading += " after upgrading"
    table = excerpt(
        narrator,
        "Designs turned down, best first",
        rows,
        "ranking",
        design="Design",
        investment="Investment",
        annual_saving="Saving a year",
        npv="NPV after upgrading" if is_upgraded else "NPV on its own",
        reason="Why not",
    ).top(MOST_TURNED_DOWN)
    return Section("What was turned down", heading, _needless(narrator), tables=[table])


def _needless(narrator: Narrator) -> list[str]:
    causes = {row.design: row.reason.cause for row in narrator.rows.ranking}
    needless = {design: cause for design, cause in causes.items() if isinstance(cause, MadeNeedless)}
    upgrades = list(dict.fromkeys(upgrade for cause in needless.values() for upgrade in cause.upgrades))
    if not needless:
        return []
    return [f"{names(upgrades)} {verb(len(upgrades), 'makes', 'make')} {names(list(needless))} needless."]
