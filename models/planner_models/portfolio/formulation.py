"""The constraints on a plan, stated once. Each costed pool is a column."""

from functools import lru_cache

import numpy as np
from scipy.sparse import csr_array, hstack

from planner_models.arrays import column, one_hot
from planner_models.pools.costing import CostedPools
from planner_models.pools.network import Network
from planner_models.portfolio.problem import Matrix, Problem
from planner_models.study.tables import Allocation
from planner_models.units import Floats

# Each rule as: a × funded(design) + b × funded(other) ≤ limit.
RULE_ROWS = {
    "must": (-1, 0, -1),
    "never": (1, 0, 0),
    "requires": (1, -1, 0),
    "excludes": (1, 1, 1),
}


def formulate(costed: CostedPools, run_as: Allocation | None = None) -> Problem:
    """Maximise the total NPV. `run_as` values every pool under one rule, in place of its own."""
    study, design = costed.study, costed.pools.design
    rule_weights, rule_limit = _rules(costed.network)

    # Each part has a row for each pool, and a column for each of its constraints.
    each_sku_in_one_pool = costed.skus
    each_design_used_once = one_hot(design, len(study.designs))
    within_budgets = csr_array(costed.use.T)
    keeps_rules = rule_weights[design]
    entries = hstack([each_sku_in_one_pool, each_design_used_once, within_budgets, keeps_rules], "csr", float).T

    skus = each_sku_in_one_pool.shape[1]
    groups = range(skus, skus + len(study.designs))
    budgets = range(groups.stop, groups.stop + len(study.budgets))
    rules = range(budgets.stop, budgets.stop + len(study.rules))
    limit = np.concatenate([np.ones(groups.stop), column(study.budgets, "limit"), rule_limit])
    return Problem(costed.npv(run_as), Matrix(entries, design, groups, budgets, rules), limit)


@lru_cache(maxsize=1)  # a search for subsets formulates one network hundreds of times
def _rules(network: Network) -> tuple[csr_array, Floats]:
    """Each design's weight in each rule, and the rules' limits."""
    rules, number = network.study.rules, network.design_number
    own, other, limit = np.array([RULE_ROWS[rule.rule] for rule in rules], dtype=float).reshape(-1, 3).T
    designs = one_hot([number[rule.design] for rule in rules], len(number))
    others = one_hot([number[rule.other or rule.design] for rule in rules], len(number))
    return csr_array((designs * own[:, None] + others * other[:, None]).T), limit
