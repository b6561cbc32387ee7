"""The choice to be made, a plan that answers it, and the check of a plan outside the solver."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from planner_models.units import Floats, Ints


@dataclass(frozen=True)
class Choice:
    """Pools to choose from. `products` has a row per pool; `use` has a row per budget."""

    value: Floats
    design: Ints
    products: csr_array
    use: Floats
    limit: Floats


@dataclass(frozen=True)
class Plan:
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


def allowance(limit: Floats) -> Floats:
    """Limits plus the noise of binary fractions (0.1 + 0.2 fits in 0.3), but never as much as a cent."""
    return limit + np.minimum(1e-14 * np.abs(limit), 0.004)


def overspent(choice: Choice, pools: Sequence[int]) -> list[int]:
    """The budgets that these pools break."""
    return [n for n, most in enumerate(allowance(choice.limit)) if total(choice.use[n], pools) > most]


def is_allowed(choice: Choice, pools: Sequence[int]) -> bool:
    """Check every constraint of the model afresh."""
    products = choice.products[list(pools)].indices
    designs = set(choice.design[list(pools)].tolist())
    return len(set(products)) == len(products) and len(designs) == len(pools) and not overspent(choice, pools)
