"""The choice to be made, a plan that answers it, and the check of a plan outside the solver."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array, vstack

from planner_models.study.tables import RuleKind
from planner_models.units import Floats, Ints


@dataclass(frozen=True)
class DesignRule:
    kind: RuleKind
    design: int
    other: int

    @property
    def inequality(self) -> tuple[list[tuple[int, int]], int]:
        """The rule as Σ weight × funded(design) ≤ most: the pairs of design and weight, and the most."""
        own, other, most = {"must": (-1, 0, -1), "never": (1, 0, 0), "requires": (1, -1, 0), "excludes": (1, 1, 1)}[
            self.kind
        ]
        return [(self.design, own), (self.other, other)], most

    def holds(self, funded: Collection[int]) -> bool:
        own, other = self.design in funded, self.other in funded
        return {"must": own, "never": not own, "requires": other or not own, "excludes": not (own and other)}[self.kind]


@dataclass(frozen=True)
class Regret:
    """Each pool's value in several cases, one to a row, and the most that any plan is worth in each."""

    values: Floats
    best: Floats


@dataclass(frozen=True)
class Problem:
    """Pools to choose from. `products` has a row per pool; `use` has a row per budget.

    No plan in `excluded` may be chosen again. With `regret`, a plan is worth minus its worst regret.
    """

    value: Floats
    design: Ints
    products: csr_array
    use: Floats
    limit: Floats
    rules: tuple[DesignRule, ...] = ()
    excluded: tuple[tuple[int, ...], ...] = ()
    regret: Regret | None = None

    @property
    def cases(self) -> Regret:
        return self.regret or Regret(self.value[None], np.zeros(1))

    @property
    def burden(self) -> Floats:
        """The shares of the budgets that each pool takes, added up."""
        return np.asarray((self.use / np.maximum(self.limit, 1e-30)[:, None]).sum(axis=0))

    def worth(self, pools: Sequence[int]) -> float:
        cases = self.cases
        return min(total(value, pools) - float(best) for value, best in zip(cases.values, cases.best, strict=True))

    def with_limit(self, budget: int, limit: float) -> "Problem":
        return replace(self, limit=np.where(np.arange(len(self.limit)) == budget, limit, self.limit))

    def extended(self, more: "Problem") -> "Problem":
        return replace(
            self,
            value=np.append(self.value, more.value),
            design=np.append(self.design, more.design),
            products=vstack([self.products, more.products], "csr"),
            use=np.hstack([self.use, more.use]),
        )


@dataclass(frozen=True)
class Solution:
    """Chosen pools. No plan from the same pools is worth more than `bound`."""

    pools: tuple[int, ...]
    value: float
    bound: float
    proven: bool

    @property
    def gap(self) -> float:
        if self.proven or self.bound <= self.value:
            return 0.0
        return (self.bound - self.value) / max(abs(self.bound), abs(self.value))


def total(figures: Floats, pools: Sequence[int]) -> float:
    """The sum of a figure over some pools, with no accumulated rounding."""
    return math.fsum(figures[list(pools)])


def is_better(value: float, than: float) -> bool:
    """Better by more than rounding error."""
    return value > than + 1e-10 * abs(value)


def allowance(limit: Floats) -> Floats:
    """Limits plus the noise of binary fractions (0.1 + 0.2 fits in 0.3), but never as much as a cent."""
    return limit + np.minimum(1e-14 * np.abs(limit), 0.004)


def overspent(problem: Problem, pools: Sequence[int]) -> list[int]:
    """The budgets that these pools break."""
    return [n for n, most in enumerate(allowance(problem.limit)) if total(problem.use[n], pools) > most]


def is_allowed(problem: Problem, pools: Sequence[int]) -> bool:
    """Check every constraint of the model afresh."""
    products = problem.products[list(pools)].indices
    designs = set(problem.design[list(pools)].tolist())
    return (
        len(set(products)) == len(products)
        and len(designs) == len(pools)
        and not overspent(problem, pools)
        and all(rule.holds(designs) for rule in problem.rules)
        and tuple(sorted(pools)) not in problem.excluded
    )
