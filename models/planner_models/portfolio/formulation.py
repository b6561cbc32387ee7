"""The constraints on a plan, stated once. Each costed pool is a column."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.sparse import csr_array, hstack, vstack

from planner_models.arrays import column, one_hot
from planner_models.pools.costing import CostedPools
from planner_models.pools.network import Network
from planner_models.portfolio.problem import Matrix, Problem
from planner_models.stock.interface import Way
from planner_models.units import Floats

# Each rule as: a × funded(design) + b × funded(other) ≤ limit.
RULE_ROWS = {
    "must": (-1, 0, -1),
    "never": (1, 0, 0),
    "requires": (1, -1, 0),
    "excludes": (1, 1, 1),
}


@dataclass(frozen=True)
class GroupRows:
    """Constraints that treat all the subsets of a group alike: each group's weight in each, and their limits."""

    weights: csr_array
    limit: Floats


def formulate(costed: CostedPools, run_as: Way | None = None) -> Problem:
    """Maximise the total NPV. `run_as` values every pool in one way, in place of its own."""
    network, group = costed.network, costed.pools.group
    rules, links = _rules(network), _links(network)

    # Each part has a row for each pool, and a column for each of its constraints.
    each_sku_in_one_pool, state_needs_upgrade = _skus(costed)
    one_subset_of_each_group = one_hot(group, len(network.groups))
    within_budgets = csr_array(costed.use.T)
    none_barred = csr_array((costed.is_barred | costed.is_set_aside)[:, None])
    parts = [
        (each_sku_in_one_pool, np.ones(each_sku_in_one_pool.shape[1])),
        (one_subset_of_each_group, np.ones(len(network.groups))),
        (within_budgets, column(costed.study.budgets, "limit")),
        (rules.weights[group], rules.limit),
        (none_barred, np.zeros(1)),
        (state_needs_upgrade, np.zeros(state_needs_upgrade.shape[1])),
        (links.weights[group], links.limit),
    ]
    entries = hstack([part for part, _ in parts], "csr", float).T
    ends = np.cumsum([len(limit) for _, limit in parts]).tolist()
    group_rows, budget_rows, rule_rows = (range(ends[n], ends[n + 1]) for n in range(3))
    has_a_pool = range(ends[-1] - np.count_nonzero(network.design.pools), ends[-1])
    matrix = Matrix(entries, group, group_rows, budget_rows, rule_rows, lazy=has_a_pool)
    return Problem(costed.npv(run_as), matrix, np.concatenate([limit for _, limit in parts]))


def _skus(costed: CostedPools) -> tuple[csr_array, csr_array]:
    """An upgrade takes its line's SKUs as they are today, and offers one of each of their copies instead.

    So a line takes at most one upgrade, and a pool is allowed only with the state that it was costed in.
    """
    network = costed.network
    if not network.study.upgrades:
        return costed.skus, csr_array((len(costed.pools), 0))
    own = np.flatnonzero(costed.upgrade >= 0)
    shape = len(costed.pools), len(network.study.upgrades)
    upgrades = csr_array((np.ones(len(own)), (own, costed.upgrade[own])), shape)
    skus = (costed.skus + upgrades @ (network.upgrade.skus - network.upgrade.copies)).tocsr()
    lines = upgrades @ one_hot(network.upgrade.line, len(network.study.lines))  # in case a line has no SKUs
    today = len(network.stocking.study.skus)
    return hstack([skus[:, :today], lines], "csr"), skus[:, today:]


# A search for subsets formulates one network hundreds of times, so these two are cached.
@lru_cache(maxsize=1)
def _rules(network: Network) -> GroupRows:
    rules, number = network.study.rules, network.design.number
    own, other, limit = np.array([RULE_ROWS[rule.rule] for rule in rules], dtype=float).reshape(-1, 3).T
    head = np.flatnonzero(network.group.is_head)
    designs = one_hot([head[number[rule.design]] for rule in rules], len(network.groups))
    others = one_hot([head[number[rule.other or rule.design]] for rule in rules], len(network.groups))
    return GroupRows(csr_array((designs * own[:, None] + others * other[:, None]).T), limit)


@lru_cache(maxsize=1)
def _links(network: Network) -> GroupRows:
    """What ties the pools of a design to the setup that pays for them all."""
    head = np.flatnonzero(network.group.is_head)
    groups = np.flatnonzero(~network.group.is_head)
    designs = np.flatnonzero(network.design.pools)
    pool = one_hot(groups, len(network.groups))
    its_setup = one_hot(head[network.group.design[groups]], len(network.groups))
    pools_of_design = one_hot(network.group.design[groups], len(head)).T.tocsr()[designs] @ pool

    pool_needs_setup = pool - its_setup
    setup_needs_required_pool = (its_setup - pool)[np.flatnonzero(network.group.is_required[groups])]
    setup_needs_some_pool = one_hot(head[designs], len(network.groups)) - pools_of_design
    rows = vstack([pool_needs_setup, setup_needs_required_pool, setup_needs_some_pool], "csc", float)
    return GroupRows(rows.T, np.zeros(rows.shape[0]))
