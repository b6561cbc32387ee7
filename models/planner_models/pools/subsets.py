"""The subsets open to one design. A subset is a row of flags, one for each of the design's members."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from planner_models.arrays import incidence
from planner_models.pools.costing import Pools
from planner_models.pools.network import Network
from planner_models.units import Flags, Ints


@dataclass(frozen=True)
class Family:
    """`members` are rows of the members table, which has `width` rows. `rows` counts each one's rows of demand."""

    design: int
    members: Ints
    optional: Flags
    rows: Ints
    width: int

    @property
    def optional_count(self) -> int:
        return int(self.optional.sum())

    def valid(self, subsets: Flags) -> Flags:
        """Keep the subsets that have something to pool."""
        return subsets[subsets @ self.rows >= 2]

    def pools(self, subsets: Flags) -> Pools:
        items = self.members.astype(np.int32)[np.nonzero(subsets)[1]]
        starts = np.append(0, np.cumsum(subsets.sum(axis=1))).astype(np.int32)
        members = csr_array((np.ones(len(items), np.int8), items, starts), shape=(len(subsets), self.width))
        return Pools(np.full(len(subsets), self.design), members)

    def subset(self, pools: Pools, pool: int) -> Flags:
        return np.isin(self.members, pools.members[[pool]].indices)

    def proper_subsets(self) -> Flags:
        """Every subset but the whole design."""
        count = self.optional_count
        subsets = np.ones((2**count - 1, len(self.members)), dtype=bool)
        subsets[:, self.optional] = np.arange(2**count - 1)[:, None] >> np.arange(count) & 1
        return self.valid(subsets)

    def smallest(self) -> Flags:
        """The subsets that could not lose a member."""
        required = ~self.optional
        if required @ self.rows >= 2:
            return required[None]
        singles = self.flips(required, self.optional)
        too_small = singles[singles @ self.rows < 2]
        first, second = np.triu_indices(len(too_small), 1)
        return np.vstack([self.valid(singles), too_small[first] | too_small[second]])

    def flips(self, subset: Flags, which: Flags) -> Flags:
        """The subset with one of the optional members in `which` added or dropped."""
        return np.asarray(subset ^ np.eye(len(subset), dtype=bool)[which & self.optional])

    def swaps(self, subset: Flags) -> Flags:
        """The subset with one optional member exchanged for another."""
        added = np.eye(len(subset), dtype=bool)[~subset]
        return self.valid((self.flips(subset, subset)[:, None] | added).reshape(-1, len(subset)))


def whole_designs(network: Network) -> Pools:
    """One pool per design, with all of its members."""
    members = network.design_members
    return Pools(np.arange(len(members)), incidence(members, len(network.study.members)))


def families(network: Network) -> list[Family]:
    """One for each design that has optional members."""
    optional = np.array([member.optional for member in network.study.members])
    rows = np.diff(network.product_rows.indptr)[network.member_products.indices]
    return [
        Family(design, np.array(members), optional[members], rows[members], len(optional))
        for design, members in enumerate(network.design_members)
        if optional[members].any()
    ]
