"""Why each design is funded or not, as data. A reason holds for all of a design's subsets, or names one."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csc_array

from planner_models.arrays import items_of, positions_by_label
from planner_models.deadline import Deadline
from planner_models.portfolio.problem import allowance
from planner_models.portfolio.recommendation import Recommendation, Status
from planner_models.portfolio.solver import Solver
from planner_models.study.tables import Budget, Rule
from planner_models.units import Flags, Floats, Ints, Names

TIE = 1e-9  # of the values compared
MOST_TRIALS = 20  # designs for which the plan is solved again, to see what a rule costs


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
class DoesNotPay:
    """No subset pays. The figures are those of the best. `with_rationing` is one that would pay if rationed."""

    saving: float
    investment: float
    subset: Subset | None
    pays_with_rationing: bool
    with_rationing: Subset | None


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


@dataclass(frozen=True)
class Blocked:
    """This subset is worth more than the `rivals` that it would displace, but the exchange breaks a rule or budgets.

    With neither, the search stopped before it made the exchange.
    """

    subset: Subset | None
    rivals: Names
    rule: Rule | None
    shortfalls: tuple[tuple[Budget, float], ...]


Reason = Funded | FundedWithRationing | FundedAtALoss | DoesNotPay | Forbidden | NeedsAnother | Outvalued | Blocked


def reasons(recommendation: Recommendation, deadline: Deadline) -> list[Reason]:
    """One for each of the pools shown."""
    explainer = _Explainer(recommendation, deadline)
    chosen = set(recommendation.chosen)
    return [explainer.funded(pool) if pool in chosen else explainer.rejected(pool) for pool in recommendation.shown]


class _Explainer:
    """Weighs every pool against the plan, as an exchange: the pool comes in, and the pools that it overlaps go."""

    def __init__(self, recommendation: Recommendation, deadline: Deadline) -> None:
        self.recommendation = recommendation
        self.deadline = deadline
        self.trials_left = MOST_TRIALS
        self.costed = costed = recommendation.costed
        self.problem = problem = recommendation.problem
        self.npv = problem.value
        self.npv_fcfs = costed.npv("FCFS")
        self.npv_ml = costed.npv("ML")
        self.saving = costed.annual_saving()
        self.pools_of_design = positions_by_label(costed.pools.design)

        self.chosen = np.array(recommendation.chosen, dtype=np.int64)
        self.activity = problem.activity(recommendation.chosen)
        packing = problem.matrix.packing
        self.displaces = (packing.T @ packing[:, self.chosen] > 0).tocsr().astype(float)
        self.gain = self.npv - self.displaces @ self.npv[self.chosen]
        self.rule_entries = problem.matrix.entries[problem.matrix.rules.start : problem.matrix.rules.stop]

    def funded(self, pool: int) -> Reason:
        if self.npv[pool] <= 0:
            return FundedAtALoss(self._rule_broken_by(-self.rule_entries[:, [pool]]), self._subset(pool))
        if self.npv_fcfs[pool] > 0:
            return Funded()
        best_without = self._best(pool, self.npv_fcfs)
        if self.npv_fcfs[best_without] <= 0:
            return FundedWithRationing()
        return FundedWithRationing(self._subset(best_without), float(self.npv_fcfs[best_without]))

    def rejected(self, best: int) -> Reason:
        if self.npv[best] <= 0:
            return self._does_not_pay(best)
        rule = self._rule_broken_by(self.rule_entries[:, [best]]) if self.costed.study.rules else None
        if rule is not None:
            return self._ruled_out(best, rule)
        pools = self._siblings(best)
        paying = pools[self.npv[pools] > 0]
        tie = TIE * self.npv[paying]
        better = paying[self.gain[paying] > tie]
        if len(better):
            return self._blocked(better)
        is_tie = bool((self.gain[paying] >= -tie).any())
        return Outvalued(self._rivals(paying), is_tie, has_subsets=len(pools) > 1)

    def _does_not_pay(self, best: int) -> DoesNotPay:
        best_rationed = self._best(best, self.npv_ml)
        return DoesNotPay(
            saving=float(self.saving[best]),
            investment=float(self.costed.investment[best]),
            subset=self._subset(best),
            pays_with_rationing=bool(self.npv_ml[best_rationed] > 0),
            with_rationing=self._subset(best_rationed),
        )

    def _ruled_out(self, pool: int, rule: Rule) -> Reason:
        """A design that requires another could be funded together with it, so solve for the best such plan."""
        if rule.rule != "requires" or not self.trials_left:
            return Forbidden(rule)
        self.trials_left -= 1
        design = self.costed.pools.design
        must_be_funded = self.problem.with_row(-1.0 * (design == design[pool]), -1)
        plan = Solver().best(must_be_funded, self.deadline)
        plans = [self.recommendation.plan] if plan is None else [self.recommendation.plan, plan]
        if self.deadline.passed or self.recommendation.status(*plans) is not Status.OPTIMAL:
            return Forbidden(rule)
        return NeedsAnother(rule, None if plan is None else max(self.recommendation.plan.value - plan.value, 0.0))

    def _blocked(self, pools: Ints) -> Blocked:
        """Of the subsets that would improve the plan, take the one that comes nearest to fitting."""
        limit = self.problem.budget_limit[:, None]
        needed = self._budget_needed[:, pools]
        shortfall = np.where(needed > allowance(limit), needed - limit, 0)
        relative_shortfall = (shortfall / np.maximum(limit, 1e-9)).sum(axis=0)
        nearest = np.lexsort((-self.gain[pools], relative_shortfall, self._breaks_a_rule[pools]))[0]
        pool = int(pools[nearest])
        rule = self._rule_broken_by(self._rule_change[:, [pool]]) if self._breaks_a_rule[pool] else None
        amounts = zip(self.costed.study.budgets, shortfall[:, nearest].tolist(), strict=True)
        shortfalls = tuple((budget, amount) for budget, amount in amounts if amount)
        return Blocked(self._subset(pool), self._rivals([pool]), rule, shortfalls)

    @cached_property
    def _budget_needed(self) -> Floats:
        """What the plan would use of each budget after each exchange."""
        use = self.problem.matrix.budget_use
        spent = self.activity[self.problem.matrix.budgets]
        released = use[:, self.chosen] @ self.displaces.T
        return np.asarray(spent[:, None] - released + use)

    @cached_property
    def _rule_change(self) -> csc_array:
        """The change in each rule's row that each exchange makes."""
        return csc_array(self.rule_entries - self.rule_entries[:, self.chosen] @ self.displaces.T)

    @cached_property
    def _breaks_a_rule(self) -> Flags:
        change = self._rule_change.tocoo()
        breaks = np.zeros(len(self.npv), dtype=bool)
        breaks[change.col[change.data > self._rule_room[change.row]]] = True
        return breaks

    @cached_property
    def _rule_room(self) -> Floats:
        return np.asarray((self.problem.limit - self.activity)[self.problem.matrix.rules])

    def _rule_broken_by(self, change: csc_array) -> Rule | None:
        """The first rule that a change in the rules' rows would break. One that requires a design comes last."""
        broken = np.flatnonzero(change.toarray()[:, 0] > self._rule_room)
        rules = [self.costed.study.rules[n] for n in broken]
        return min(rules, key=lambda rule: rule.rule == "requires", default=None)

    def _siblings(self, pool: int) -> Ints:
        return self.pools_of_design[int(self.costed.pools.design[pool])]

    def _best(self, pool: int, value: Floats) -> int:
        """The subset of this pool's design that is best by some value."""
        pools = self._siblings(pool)
        return int(pools[value[pools].argmax()])

    def _rivals(self, pools: Ints | list[int]) -> Names:
        if len(pools) == 1:
            positions = items_of(self.displaces, pools[0])
        else:
            positions = np.unique(self.displaces[pools].indices).tolist()
        return self.recommendation.names(self.chosen[positions].tolist())

    def _subset(self, pool: int) -> Subset | None:
        if len(self._siblings(pool)) == 1 and self.costed.design_name(pool) not in self.recommendation.searched:
            return None
        members = self.costed.network.design_members[self.costed.pools.design[pool]]
        taken = self.costed.product_names(pool)
        products = (self.costed.study.members[n].product for n in members)
        return Subset(taken, tuple(product for product in products if product not in taken))
