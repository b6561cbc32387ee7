"""Why each design is funded or not, as data. A reason holds for all of a design's subsets, or names one."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planner_models.appraisal.exchanges import Exchanges
from planner_models.arrays import positions_by_label, total
from planner_models.deadline import Deadline
from planner_models.portfolio.recommendation import Recommendation, Status
from planner_models.portfolio.solver import Solver
from planner_models.stock.interface import Way
from planner_models.study.tables import Budget, Rule
from planner_models.units import Floats, Names

TIE = 1e-9  # of the values compared
MOST_TRIALS = 20  # designs for which the plan is solved again, to see what funding them would cost
FEW_TRIALS, MANY_COLUMNS = 2, 1000


@dataclass(frozen=True)
class Subset:
    """Some of the members of a design that has a choice of them. In a reason, None stands for the only subset."""

    taken: Names
    left_out: Names


@dataclass(frozen=True)
class Funded:
    """It pays under its own rule, and would without rationing too."""


@dataclass(frozen=True)
class FundedWithRationing:
    """The members funded lose money without rationing. So does every subset, unless there is an `exception`."""

    exception: Subset | None = None
    exception_npv: float = 0.0


@dataclass(frozen=True)
class FundedAtALoss:
    """The members funded do not pay. A rule needs the design or, with no rule, it frees some budget."""

    rule: Rule | None
    subset: Subset | None


@dataclass(frozen=True)
class FundedForPools:
    """An upgrade that does not pay on separate stocks, but makes the plan's pools worth more."""


@dataclass(frozen=True)
class MadeNeedless:
    """No subset pays once these upgrades are made. On today's lines the best would be worth `npv_today`."""

    upgrades: Names
    npv_today: float


@dataclass(frozen=True)
class NotInBestPlan:
    """It pays on its own, but it is proven that no better plan has it."""


@dataclass(frozen=True)
class DoesNotPay:
    """No subset pays. The figures are those of the best. `with_rationing` is one that would pay if rationed."""

    saving: float
    investment: float
    subset: Subset | None
    pays_with_rationing: bool
    with_rationing: Subset | None
    pays_on_other_lines: bool = False


@dataclass(frozen=True)
class Forbidden:
    """Adding the design would break a rule."""

    rule: Rule


@dataclass(frozen=True)
class NeedsAnother:
    """The best plan with the design and what it requires is worth `npv_lost` less. None if there is no such plan."""

    rule: Rule
    npv_lost: float | None


@dataclass(frozen=True)
class Outvalued:
    """Every subset that pays would displace funded designs, from among `rivals`, that are worth as much or more."""

    rivals: Names
    is_tie: bool
    has_subsets: bool
    displaces_part: bool = False


@dataclass(frozen=True)
class Blocked:
    """This subset is worth more than the `rivals` that it would displace, but the exchange breaks a rule or budgets.

    With neither, the search stopped before it could tell.
    """

    subset: Subset | None
    rivals: Names
    rule: Rule | None
    shortfalls: tuple[tuple[Budget, float], ...]


@dataclass(frozen=True)
class Outdone:
    """The best plan with the design is worth `npv_lost` less. If none is allowed, `shortfalls` may say why."""

    npv_lost: float | None
    shortfalls: tuple[tuple[Budget, float], ...] = ()


@dataclass(frozen=True)
class Barred:
    """It cannot do without a member whose promise it would break."""


@dataclass(frozen=True)
class SetAside:
    """A screening's idea that would save something: a common item, which needs products to change, or else its hub."""

    is_hub: bool = False


Cause = (
    Funded
    | FundedWithRationing
    | FundedAtALoss
    | DoesNotPay
    | Forbidden
    | NeedsAnother
    | Outvalued
    | Blocked
    | Outdone
    | Barred
    | SetAside
    | FundedForPools
    | MadeNeedless
    | NotInBestPlan
)


@dataclass(frozen=True)
class Reason:
    """`barred` names the members that cannot join, because the delay would break a customer's promise."""

    cause: Cause
    barred: Names = ()


def reasons(recommendation: Recommendation, deadline: Deadline) -> list[Reason]:
    """One for each of the designs shown."""
    network = recommendation.costed.network
    barred = defaultdict(list)
    for member in np.flatnonzero(network.member.is_barred).tolist():
        barred[int(network.member.design[member])].append(network.members[member].name)
    explainer = _Explainer(recommendation, deadline)
    return [
        Reason(explainer.cause(design, pools), tuple(barred[design])) for design, pools in recommendation.shown.items()
    ]


class _Explainer:
    def __init__(self, recommendation: Recommendation, deadline: Deadline) -> None:
        self.recommendation = recommendation
        self.deadline = deadline
        self.trials_left = MOST_TRIALS if len(recommendation.costed.pools) <= MANY_COLUMNS else FEW_TRIALS
        self.costed = costed = recommendation.costed
        self.npv = recommendation.problem.value
        self.saving = costed.annual_saving()
        self.pools_of_design = positions_by_label(np.where(recommendation.suits_the_lines, costed.design, -1))
        self.exchanges = Exchanges(recommendation)
        # Each design's best pools when run in each way, and every pool's NPV then.
        self.npv_under = {way: costed.npv(way) for way in Way}
        self.best_under = {
            way: recommendation.by_design(recommendation.best_alone(self.npv_under[way]).tolist()) for way in Way
        }

    def cause(self, design: int, pools: list[int]) -> Cause:
        if design in self.recommendation.funded:
            return self._funded(design, pools)
        if any(self.costed.is_barred[pool] for pool in pools):
            return Barred()
        if total(self.npv, pools) <= 0:
            return self._does_not_pay(design, pools)
        if self.costed.is_set_aside[pools[0]]:
            return SetAside(bool(self.costed.is_for_comparison[pools[0]]))
        rule = self.exchanges.rule_broken(adding=pools)
        if rule is not None:
            return self._ruled_out(design, rule)
        if self.costed.upgrade[pools[0]] >= 0:
            return self._upgrade_left_out(design, pools[0])
        if self.costed.network.design.pools[design]:
            return self._outdone(design, pools)
        return self._not_exchanged(design, pools)

    def _funded(self, design: int, pools: list[int]) -> Cause:
        if total(self.npv, pools) <= 0:
            rule = self.exchanges.rule_broken(dropping=pools)
            if rule is None and self.costed.upgrade[pools[0]] >= 0 and (self.costed.use[:, pools] >= 0).all():
                return FundedForPools()
            return FundedAtALoss(rule, self._subset(design, pools))
        if total(self.npv_under[Way.FCFS], pools) > 0:
            return Funded()
        best_without = self.best_under[Way.FCFS][design]
        npv_without = total(self.npv_under[Way.FCFS], best_without)
        if npv_without <= 0:
            return FundedWithRationing()
        return FundedWithRationing(self._subset(design, best_without), npv_without)

    def _does_not_pay(self, design: int, pools: list[int]) -> Cause:
        pays_on_other_lines = False
        if self.costed.study.upgrades:
            today, at_best = (npv[design] for npv in self._npv_on_other_lines)
            if today > 0:
                return MadeNeedless(self._upgrades_on_lines_of(design), float(today))
            pays_on_other_lines = bool(at_best > 0)
        best_rationed = self.best_under[Way.ML][design]
        return DoesNotPay(
            saving=total(self.saving, pools),
            investment=total(self.costed.investment, pools),
            subset=self._subset(design, pools),
            pays_with_rationing=total(self.npv_under[Way.ML], best_rationed) > 0,
            with_rationing=self._subset(design, best_rationed),
            pays_on_other_lines=pays_on_other_lines,
        )

    @cached_property
    def _npv_on_other_lines(self) -> list[Floats]:
        """Each design's best NPV on today's lines, and an upper bound on it over all their states."""
        costed = self.costed
        on_todays_lines = np.where(np.diff(costed.pools.upgrades.indptr) == 0, self.npv, -np.inf)
        return [costed.per_design(value, costed.best_alone(value)) for value in (on_todays_lines, self.npv)]

    def _upgrades_on_lines_of(self, design: int) -> Names:
        upgrades = np.unique(self.costed.pools.upgrades[self.pools_of_design[design]].indices)
        return tuple(self.costed.study.upgrades[n].upgrade for n in upgrades)

    def _upgrade_left_out(self, design: int, pool: int) -> Cause:
        """It changes what every pool on its line is worth, so only a fresh solve says what it would cost."""
        trial = self._best_plan_with(design)
        if trial is not None and trial.npv_lost is not None:
            return trial
        network = self.costed.network
        rivals = network.upgrade.line[self.recommendation.upgrades] == network.upgrade.line[self.costed.upgrade[pool]]
        if not rivals.any() and (shortfalls := self.exchanges.shortfalls(pool)):
            return Outdone(None, shortfalls)
        return trial or self._unexplained()

    def _unexplained(self) -> Cause:
        is_proven = self.recommendation.status(self.recommendation.plan) is Status.OPTIMAL
        return NotInBestPlan() if is_proven else Blocked(None, (), None, ())

    def _ruled_out(self, design: int, rule: Rule) -> Cause:
        """A design that requires another could still be funded together with it."""
        trial = self._best_plan_with(design) if rule.rule == "requires" else None
        return Forbidden(rule) if trial is None else NeedsAnother(rule, trial.npv_lost)

    def _not_exchanged(self, design: int, shown: list[int]) -> Cause:
        exchanges, pools = self.exchanges, self.pools_of_design[design]
        paying = pools[self.npv[pools] > 0]
        tie = TIE * self.npv[paying]
        better = paying[exchanges.gain[paying] > tie]
        if not len(better):
            rivals = exchanges.displaced(paying)
            is_tie = bool((exchanges.gain[paying] >= -tie).any())
            displaces_part = bool(self.costed.network.design.pools[self.costed.design[rivals]].any())
            return Outvalued(self.recommendation.names(rivals), is_tie, len(pools) > 1, displaces_part)
        pool = exchanges.nearest_to_fitting(better)
        rivals = exchanges.displaced(np.array([pool]))
        rule, shortfalls = exchanges.rule_broken(adding=[pool], dropping=rivals), exchanges.shortfalls(pool)
        if rule is None and not shortfalls:
            return self._outdone(design, shown)
        return Blocked(self._subset(design, [pool]), self.recommendation.names(rivals), rule, shortfalls)

    def _outdone(self, design: int, pools: list[int]) -> Cause:
        trial = self._best_plan_with(design)
        if trial is None:
            return self._unexplained()
        use, own = self.costed.use, self.pools_of_design[design]
        if trial.npv_lost is not None or use[:, own[self.costed.holds_stock[own]]].any() or (use < 0).any():
            return trial
        # Only the setup uses the budgets, so what it lacks is the same for every choice of pools.
        lacking = use[:, pools].sum(axis=1) - self.recommendation.problem.budget_limit
        amounts = zip(self.costed.study.budgets, lacking.tolist(), strict=True)
        return Outdone(None, tuple((budget, amount) for budget, amount in amounts if amount > 0))

    def _best_plan_with(self, design: int) -> Outdone | None:
        """Solve again, with the design funded. None if the answer cannot be proven."""
        recommendation = self.recommendation
        is_own_head = self.costed.network.group.is_head[self.costed.pools.group] & (self.costed.design == design)
        if recommendation.status(recommendation.plan) is not Status.OPTIMAL:
            return None
        if not self.trials_left and not self.costed.network.design.pools[design]:
            return None
        self.trials_left = max(self.trials_left - 1, 0)
        plan = Solver().best(recommendation.problem.with_row(-is_own_head.astype(float), -1), self.deadline)
        if self.deadline.passed or (plan is not None and not plan.proven):
            return None
        return Outdone(None if plan is None else max(recommendation.plan.value - plan.value, 0.0))

    def _subset(self, design: int, pools: list[int]) -> Subset | None:
        costed, network = self.costed, self.costed.network
        own = self.pools_of_design[design]
        is_the_only_one = len(own) == 1 or (network.design.pools[design] == 1 and len(own) == 2)
        if is_the_only_one and network.designs[design].design not in self.recommendation.searched:
            return None
        taken = costed.members_of(pools)
        left_out = sorted(set(costed.pools.members[own].indices.tolist()).difference(taken))
        return Subset(tuple(network.members[n].name for n in taken), tuple(network.members[n].name for n in left_out))
