"""Each pool in every state of its lines, where a line is as it is today or has one of its upgrades."""

from dataclasses import replace
from itertools import product

import numpy as np
from scipy.sparse import csr_array

from planner_models.arrays import incidence, items_of, one_hot, positions_by_label
from planner_models.pools.network import Network
from planner_models.pools.subsets import Pools


def in_every_state(network: Network, pools: Pools | None) -> Pools:
    """From the pools of the study without its upgrades, if it has designs. The upgrades themselves come last."""
    upgrades, groups = len(network.study.upgrades), np.flatnonzero(network.group.upgrade >= 0)
    no_members = csr_array((upgrades, len(network.members)), dtype=np.int8)
    themselves = Pools(groups, no_members, csr_array((upgrades, upgrades), dtype=np.int8), np.zeros(upgrades, bool))
    if pools is None:
        return themselves
    upgrades_of_line = {line: own.tolist() for line, own in positions_by_label(network.upgrade.line).items()}
    sku_lines = one_hot(network.sku.line, len(network.stocking.line_number)).astype(float)
    lines = pools.members @ (network.member.skus @ sku_lines)
    originals, states = [], []
    for pool in range(len(pools)):
        choices = [(None, *upgrades_of_line[line]) for line in items_of(lines, pool) if line in upgrades_of_line]
        for state in product(*choices):
            originals.append(pool)
            states.append([upgrade for upgrade in state if upgrade is not None])
    return Pools.join([replace(pools.take(originals), upgrades=incidence(states, upgrades)), themselves])
