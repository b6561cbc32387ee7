"""What every part of the story draws on."""

from collections.abc import Sequence
from dataclasses import dataclass

from planner.findings import Findings
from planner_models import wording
from planner_models.appraisal.amounts import budget_amount
from planner_models.appraisal.policy import PolicyRow
from planner_models.appraisal.tables import Appraisal
from planner_models.study.tables import Budget, StudyData


@dataclass(frozen=True)
class Facts:
    study: StudyData
    found: Findings
    warnings: Sequence[str]

    @property
    def appraisal(self) -> Appraisal:
        """Empty tables after a quick run."""
        return self.found.appraisal or Appraisal()

    def caveats(self, subject: str, *statuses: str) -> list[str]:
        """What a reader must know if an analysis ran out of time, or its plans are not proven best."""
        if any(subject in title for title in self.found.cut_short):
            return ["The time limit cut this analysis short, so it may be incomplete."]
        return ["These are the best plans found. They are not proven best."] if "feasible" in statuses else []

    def money(self, value: float) -> str:
        return wording.money(value, self.study.settings.currency)

    def budget(self, name: str) -> Budget:
        return next(budget for budget in self.study.budgets if budget.budget == name)

    def budget_amount(self, value: float, name: str) -> str:
        return budget_amount(value, self.budget(name), self.study.settings.currency)

    def axis(self, quantity: str, per: str = "") -> str:
        """An axis title with its unit, such as 'Cost (EUR a year)'."""
        unit = f"{self.study.settings.currency or 'money'} {per}".strip()
        return f"{quantity} ({unit})"

    @property
    def has_targets(self) -> bool:
        return self.study.settings.objective == "service"

    @property
    def priority_customers(self) -> str:
        return "the customers " + ("with the highest targets" if self.has_targets else "who can least afford to wait")

    @property
    def horizon(self) -> str:
        return wording.counted(self.study.settings.horizon_years, "year")

    @property
    def rate(self) -> str:
        return wording.plain(100 * self.study.settings.discount_rate) + "%"

    @property
    def pooled_rows(self) -> list[PolicyRow]:
        return [row for row in self.found.policy if row.allocation != "dedicated"]


def who(row: PolicyRow) -> str:
    """A row of demand, as a warehouse would call it."""
    return f"{row.product} ({row.customer})" if row.customer else row.product


def verb(count: int, singular: str, plural: str) -> str:
    return singular if count == 1 else plural


def duration(years: float) -> str:
    months = round(years * 12)
    if months < 12:
        return wording.counted(months, "month") if months else "under a month"
    return wording.counted(round(years, 1), "year")


def changes(adds: Sequence[str], drops: Sequence[str]) -> str:
    """How one plan differs from another, as a clause: 'adds A and drops B'."""
    parts = [f"{word} {wording.listed(names, 3)}" for word, names in (("adds", adds), ("drops", drops)) if names]
    return (", and " if len(adds) > 1 else " and ").join(parts) or "changes nothing"


def sentence(clause: str) -> str:
    return f"{clause[0].upper()}{clause[1:]}."
