"""From a study to its costed pools and best plan."""

from dataclasses import dataclass

import numpy as np

from planner_models.choice.chooser import best_plan
from planner_models.choice.problem import Choice, Plan
from planner_models.deadline import NO_DEADLINE, Deadline
from planner_models.network import Network, column
from planner_models.pools import CostedPools, cost_pools, whole_designs
from planner_models.study import Study


@dataclass(frozen=True)
class Decision:
    costed: CostedPools
    choice: Choice
    plan: Plan

    @property
    def study(self) -> Study:
        return self.costed.study

    @property
    def chosen(self) -> list[int]:
        """The plan's pools, most valuable first."""
        return sorted(self.plan.pools, key=lambda pool: -self.choice.value[pool])

    @property
    def shown(self) -> list[int]:
        """The pool that stands for each design, most valuable first."""
        return [int(pool) for pool in np.argsort(-self.choice.value, kind="stable")]


def cost_study(study: Study) -> CostedPools:
    """Cost every candidate pool of a study."""
    network = Network(study)
    return cost_pools(network, whole_designs(network))


def decide(costed: CostedPools, deadline: Deadline = NO_DEADLINE) -> Decision:
    """Choose the pools with the greatest total NPV."""
    choice = Choice(
        value=costed.npv(),
        design=costed.pools.design,
        products=costed.products,
        use=costed.use,
        limit=column(costed.study.budgets, "limit"),
    )
    return Decision(costed, choice, best_plan(choice, deadline))
