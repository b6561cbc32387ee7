"""What every part of the story draws on."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from planner.solving.caveats import analysis_caveats
from planner.solving.reasons import budget_amount
from planner.solving.records import difference_text
from planner.solving.result_tables import ResultTables, Step
from planner.solving.results import Results
from planner.solving.screening_names import candidate_title
from planner_io import wording
from planner_models.appraisal.policy import DEDICATED, PolicyRow
from planner_models.appraisal.summary import PlanRow
from planner_models.pools.screening import Candidate, Kind
from planner_models.portfolio.recommendation import Differences, Status
from planner_models.study.tables import Budget, StudyData, place_name


@dataclass(frozen=True)
class Narrator:
    """Holds the results, and puts their figures in the study's own terms."""

    results: Results

    @property
    def study(self) -> StudyData:
        return self.results.study

    @property
    def rows(self) -> ResultTables:
        return self.results.rows

    def caveats(self, step: Step, *statuses: Status) -> list[str]:
        return analysis_caveats(self.results.caveats, step, statuses)

    @property
    def has_many_pool_designs(self) -> bool:
        return any(design.pool_by != "all" for design in self.study.designs)

    def moves_nothing(self, design: str) -> bool:
        return design in self._unmoved

    @cached_property
    def has_priced_reserves(self) -> bool:
        """Whether a design offers reserves in every one of today's stocks."""
        limited = {member.design for member in self.study.members}
        return any(design.moves_nothing and design.design not in limited for design in self.study.designs)

    @cached_property
    def _unmoved(self) -> set[str]:
        if self.study.is_screening:
            return {candidate_title(Candidate(Kind.CUSTOMERS))}
        return {design.design for design in self.study.designs if design.moves_nothing}

    @cached_property
    def refilled(self) -> list[PlanRow]:
        """The stocks of today's that a hub of the plan refills."""
        return [row for row in self.rows.plan if row.serves == "sites"]

    @property
    def members_shown(self) -> list[str]:
        """Which subset the figures of a design stand for, if any design has a choice."""
        if not self.has_many_pool_designs and not any(member.optional for member in self.study.members):
            return []
        return [
            "A design with a choice of members is shown with those that the plan takes, or else with its best choice."
        ]

    def money(self, value: float) -> str:
        return wording.money(value, self.study.settings.currency)

    def budget(self, name: str) -> Budget:
        return next(budget for budget in self.study.budgets if budget.budget == name)

    def budget_amount(self, value: float, name: str) -> str:
        return budget_amount(value, self.budget(name), self.study.settings.currency)

    def axis(self, quantity: str, per: str = "") -> str:
        """An axis title with its unit, such as 'Cost (EUR a year)'."""
        currency = self.study.settings.currency
        return f"{quantity} ({f'{currency} {per}'.strip()})" if currency else f"{quantity} {per}".strip()

    @property
    def has_targets(self) -> bool:
        return not self.study.settings.prices_waiting

    @property
    def before(self) -> str:
        """What the plan is compared with. Without today's levels it is the model's best, which is not today."""
        return "Today" if self.rows.baseline else "Separate"

    @property
    def horizon(self) -> str:
        return wording.counted(self.study.settings.horizon_years, "year")

    @property
    def rate(self) -> str:
        return wording.plain(100 * self.study.settings.discount_rate) + "%"

    @property
    def funded(self) -> str:
        """What the plan funds, counted: '2 designs and 1 upgrade'."""
        kinds = Counter(row.kind for row in self.rows.chosen)
        counts = {"design": kinds["pool"], "upgrade": kinds["upgrade"]}
        return wording.listed([wording.counted(count, noun) for noun, count in counts.items() if count])

    @property
    def after_tax(self) -> str:
        return " after tax" if self.study.settings.tax_rate else ""

    @property
    def pooled_rows(self) -> list[PolicyRow]:
        return [row for row in self.rows.policy if row.allocation != DEDICATED]


def who(row: PolicyRow) -> str:
    """A row of demand, as a warehouse would call it."""
    stock = place_name(row.product, row.location or "")
    return f"{stock} ({row.customer})" if row.customer else stock


def verb(count: int, singular: str, plural: str) -> str:
    return singular if count == 1 else plural


def duration(years: float) -> str:
    months = round(years * 12)
    if months < 12:
        return wording.counted(months, "month") if months else "under a month"
    return wording.counted(round(years, 1), "year")


def changes(adds: Differences, drops: Differences) -> str:
    """How one plan differs from another, as a clause: 'adds A and drops B'."""
    parts = [
        f"{word} {wording.listed([difference_text(each, wording.named) for each in differences], 3, quote=False)}"
        for word, differences in (("adds", adds), ("drops", drops))
        if differences
    ]
    joint = ", and " if len(adds) > 1 else " and "
    return joint.join(parts) or "changes nothing"


def sentence(clause: str) -> str:
    return f"{clause[0].upper()}{clause[1:]}."
