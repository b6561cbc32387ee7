"""The whole choices that a board has, and why the recommended one beats the next."""

from collections.abc import Sequence

from planner.solving.result_tables import Analysis, Step
from planner.story.narrator import Narrator
from planner_io.report import Bars, Field, Section, Series, Table, Tone
from planner_io.wording import listed, named, names, percent
from planner_models.appraisal.alternatives import Alternative, Choice
from planner_models.portfolio.problem import is_better

MOST_RIVALS = 4
TICK = "\N{NO-BREAK SPACE}✓"


def the_choices(narrator: Narrator) -> list[Section]:
    """Their worth as a picture, and then their figures."""
    rows = [
        row
        for row in narrator.rows.alternatives
        if row.choice is not Choice.RESERVES or not narrator.has_priced_reserves
    ]
    if len(shown := _shown(rows)) < 2:
        return []
    winner = next(row for row in shown if row.recommended)
    rivals = [row for row in shown if row.designs and not row.recommended]
    allowed = [
        row for row in shown if row.choice in (Choice.RESET, Choice.DESIGNS) and not (row.recommended or row.overspends)
    ]
    runner_up = max(allowed, key=lambda row: row.npv, default=None)
    lead = [
        *_which_is_next(narrator, runner_up),
        *_why(narrator, winner, runner_up),
        *_against_reserves(narrator, winner, runner_up, shown),
        *_beyond_reach(narrator, winner, shown),
        *_several(narrator, winner, rivals, runner_up),
    ]
    notes = ["Plans that differ only by a product or two are in the workbook's Runners up sheet."]
    notes += ["A design may take other products in one choice than in another."] * bool(rivals)
    notes += narrator.caveats(Step(Analysis.ALTERNATIVES))
    heading = _heading(narrator, winner, runner_up)
    return [
        Section("The choices", heading, lead, chart=_chart(narrator, shown), notes=notes),
        _in_figures(narrator, shown),
    ]


def _shown(rows: Sequence[Alternative]) -> list[Alternative]:
    """Of many rivals, those that tell least give way first, and then the poorest."""
    plan = next((set(row.designs) for row in rows if row.recommended), set())
    rivals = [row for row in rows if row.designs and not row.recommended]

    def is_a_part(row: Alternative) -> bool:
        return any(set(row.designs) < set(other.designs) and plan.isdisjoint(other.designs) for other in rivals)

    def repeats_a_better(row: Alternative) -> bool:
        news = set(row.designs) - plan
        return bool(news) and any(set(other.designs) - plan == news for other in rivals[: rivals.index(row)])

    best = [row for row in rivals if not row.overspends][:1]
    dropped = sorted(rivals, key=lambda row: (row not in best, is_a_part(row) or repeats_a_better(row)))[MOST_RIVALS:]
    return [row for row in rows if row not in dropped]


def _chart(narrator: Narrator, shown: Sequence[Alternative]) -> Bars:
    """With a single set of designs to take or leave, its price stands against its worth."""
    if len(shown) == 2 and (only := shown[1]).designs and only.investment:
        amounts = Series("Amount", [only.investment, only.npv + only.investment], "ml", ["dedicated", "ml"])
        categories = ["What it costs to set up", f"What its savings are worth, over {narrator.horizon}"]
        return Bars(_funding(narrator, only), narrator.axis("In today's money"), categories, (amounts,))
    npvs = Series("NPV", [row.npv for row in shown], "ml", list(map(_tone, shown)))
    labels = [_label(narrator, row) for row in shown]
    return Bars("NPV against separate stocks at their best levels", narrator.axis("NPV"), labels, (npvs,))


def _tone(row: Alternative) -> Tone:
    return "ml" if row.recommended else "light" if row.designs and not row.overspends else "dedicated"


def _label(narrator: Narrator, row: Alternative) -> str:
    if row.choice is Choice.RESET:
        return "Reset levels only" if narrator.rows.baseline else "Do nothing"
    if not row.designs:
        return "Do nothing" if row.choice is Choice.TODAY else "Reserves alone, unpriced"
    return _funding(narrator, row) + " (over budget)" * bool(row.overspends)


def _funding(narrator: Narrator, row: Alternative) -> str:
    """A long set of designs is told by how it differs from the plan."""
    plan = [each.design for each in narrator.rows.chosen]
    if len(row.designs) <= 2 or set(plan).isdisjoint(row.designs):
        return listed(row.designs, 3, quote=False)
    adds, drops = (
        [name for name in one if name not in other] for one, other in ((row.designs, plan), (plan, row.designs))
    )
    if adds and drops:
        instead_of = drops[0] if len(drops) == 1 else f"{len(drops)} others"
        return f"{listed(adds, 2, quote=False)}, not {instead_of}"
    if adds or drops:
        return f"{'Also' if adds else 'Without'} {listed(adds or drops, 2, quote=False)}"
    return f"The plan: {narrator.funded}"


def _subject(narrator: Narrator, row: Alternative, against: Alternative | None) -> str:
    """As it stands within a sentence that sets it against another choice."""
    if not row.designs:
        return "resetting levels alone" if narrator.rows.baseline else "doing nothing"
    if len(row.designs) > 2:
        return "the plan" if row.recommended else "the next best choice"
    if len(row.designs) == 2:
        return f"{names(row.designs)} together"
    is_part_of_the_other = against is not None and row.designs[0] in against.designs
    return names(row.designs) + " alone" * is_part_of_the_other


def _heading(narrator: Narrator, winner: Alternative, runner_up: Alternative | None) -> str:
    first = _subject(narrator, winner, runner_up)
    first = first[0].upper() + first[1:]
    is_a_pair = len(winner.designs) == 2
    if runner_up is None or is_better(runner_up.npv, winner.npv):
        return f"{first} {'are' if is_a_pair else 'is'} the choice within the budgets and rules"
    second = _subject(narrator, runner_up, winner)
    if not is_better(winner.npv, runner_up.npv):
        return f"{first} {'are' if is_a_pair else 'is'} worth the same as {second}"
    return f"{first} {'beat' if is_a_pair else 'beats'} {second} by {narrator.money(winner.npv - runner_up.npv)}"


def _which_is_next(narrator: Narrator, runner_up: Alternative | None) -> list[str]:
    """The heading names it, unless it has too many designs."""
    if runner_up is None or len(runner_up.designs) <= 2:
        return []
    return [f"The next best is {named(_funding(narrator, runner_up))}."]


def _against_reserves(
    narrator: Narrator, winner: Alternative, runner_up: Alternative | None, shown: Sequence[Alternative]
) -> list[str]:
    """Reserves with no price are not in the race, but a reader sees their bar come second."""
    return [
        f"Reserves alone would be worth {narrator.money(winner.npv - row.npv)} less, even if they were free."
        for row in shown
        if row.choice is Choice.RESERVES and runner_up and runner_up.npv < row.npv and is_better(winner.npv, row.npv)
    ]


def _why(narrator: Narrator, winner: Alternative, other: Alternative | None) -> list[str]:
    if other is None or not is_better(winner.npv, other.npv):
        return []
    money = narrator.money
    dearer, saves = winner.investment - other.investment, winner.annual_saving - other.annual_saving
    if not winner.designs:
        if saves >= 0:
            return [
                f"The best design would {f'lose {money(saves)}' if saves else 'save nothing'} a year, even with no "
                "investment."
            ]
        return [
            f"The best design saves {money(-saves)} a year, which does not earn back its {money(-dearer)} in "
            f"{narrator.horizon}."
        ]
    more = " more" * bool(other.designs)
    if dearer > 0:
        return [
            f"The winner costs {money(dearer)}{more} to set up, and earns that back: it saves {money(saves)}{more} a "
            "year."
        ]
    cheaper = f"costs {money(-dearer)} less to set up" if dearer else "costs no more to set up"
    if saves < 0:
        return [f"The winner saves {money(-saves)} less a year, but {cheaper}."]
    return [f"The winner {cheaper}, and saves {f'{money(saves)}{more}' if saves else 'as much'} a year."]


def _beyond_reach(narrator: Narrator, winner: Alternative, shown: Sequence[Alternative]) -> list[str]:
    """Any bar that is longer than the winner's must be explained."""
    better = [row for row in shown if is_better(row.npv, winner.npv)]
    sentences = []
    if any(row.choice is Choice.RESERVES for row in better):
        sentences.append("Reserves alone could be worth more, but have no price yet. Add them as a design.")
    if over := next((row for row in better if row.overspends), None):
        sentences.append(
            f"{named(_funding(narrator, over))} is worth {narrator.money(over.npv - winner.npv)} more, but would break "
            f"the {names(over.overspends[:1])} budget."
        )
    if any(row.choice in (Choice.RESET, Choice.DESIGNS) and not row.overspends for row in better):
        sentences.append("The study's rules, or the time allowed, kept out a choice that is worth more.")
    return sentences


def _several(
    narrator: Narrator, winner: Alternative, rivals: Sequence[Alternative], runner_up: Alternative | None
) -> list[str]:
    """Such as two regional hubs, in place of one."""
    apart = [row for row in rivals if len(row.designs) == 2 and set(row.designs).isdisjoint(winner.designs)]
    money = narrator.money
    return [
        f"{names(row.designs)} together cost {money(row.investment)} and save {money(row.annual_saving)} a year, for "
        f"a value of {money(row.npv)}."
        for row in apart[:1]
        if row is not runner_up and row.annual_saving > 0
    ]


def _in_figures(narrator: Narrator, shown: Sequence[Alternative]) -> Section:
    winner, start = next(row for row in shown if row.recommended), shown[0]
    is_valued = winner.stock_value is not None
    fields = (
        Field("Choice"),
        Field("Investment", "money"),
        Field("Cost a year", "money"),
        Field("NPV", "money"),
        Field("Value of stock", "money") if is_valued else Field("Units held", "number"),
        Field("Fill rate", "percent"),
    )
    stock = [row.stock_value if is_valued else row.on_hand for row in shown]
    rows = [
        (_label(narrator, row) + TICK * row.recommended, row.investment, row.total_cost, row.npv, held, row.fill_rate)
        for row, held in zip(shown, stock, strict=True)
    ]
    note = "✓ is recommended. The fill rate is the share of all demand that is met at once."
    note += " Doing nothing forgoes what a reset would save." * (start.choice is Choice.TODAY and start.npv < 0)
    change = (stock[shown.index(winner)] or 0) / (stock[0] or 1) - 1
    if winner is start:
        heading = f"As they are, the stocks meet {percent(winner.fill_rate, 1)} of demand at once, for no investment"
    else:
        held = (
            "as much stock as"
            if abs(change) < 0.005
            else f"{percent(abs(change))} {'more' if change > 0 else 'less'} stock than"
        )
        heading = (
            f"The recommended choice holds {held} doing nothing, and meets {percent(winner.fill_rate, 1)} of demand at "
            "once"
        )
    return Section("The choices in figures", heading, tables=[Table("Each choice as a whole", fields, rows, note)])
