"""Pools, and the subsets open to one group. A subset is a row of flags, one for each of the group's members."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, vstack

from planner_models.arrays import incidence
from planner_models.pools.network import Network
from planner_models.study.tables import FEWEST_ROWS
from planner_models.units import Flags, Ints


@dataclass(frozen=True)
class Pools:
    """For each pool, its group, the members that it takes, the upgrades that its lines have, and whether it `refills`
    its members' sites in place of serving their customers.

    A design's setup counts as a pool with no members, and so does an upgrade itself.
    """

    group: Ints
    members: csr_array
    upgrades: csr_array
    refills: Flags

    @staticmethod
    def on_todays_lines(group: Ints, members: csr_array, refills: bool = False) -> "Pools":
        return Pools(group, members, csr_array((len(group), 0), dtype=np.int8), np.full(len(group), refills))

    def __len__(self) -> int:
        return len(self.group)

    def take(self, pools: Sequence[int] | Ints) -> "Pools":
        index = np.asarray(pools, dtype=np.int64)
        return Pools(self.group[index], self.members[index], self.upgrades[index], self.refills[index])

    @staticmethod
    def join(parts: Sequence["Pools"]) -> "Pools":
        members, upgrades = vstack([p.members for p in parts], "csr"), vstack([p.upgrades for p in parts], "csr")
        group, refills = np.concatenate([p.group for p in parts]), np.concatenate([p.refills for p in parts])
        return Pools(group, members, upgrades, refills)


@dataclass(frozen=True)
class Subsets:
    """`members` are numbers among the network's, which has `width`. `rows` counts each one's rows of demand."""

    number: int
    members: Ints
    optional: Flags
    rows: Ints
    width: int
    refills: bool

    @property
    def optional_count(self) -> int:
        return int(self.optional.sum())

    def valid(self, subsets: Flags) -> Flags:
        """Keep the subsets that have something to pool."""
        return subsets[subsets @ self.rows >= FEWEST_ROWS]

    def as_pools(self, subsets: Flags) -> Pools:
        items = self.members.astype(np.int32)[np.nonzero(subsets)[1]]
        starts = np.append(0, np.cumsum(subsets.sum(axis=1))).astype(np.int32)
        members = csr_array((np.ones(len(items), np.int8), items, starts), shape=(len(subsets), self.width))
        return Pools.on_todays_lines(np.full(len(subsets), self.number), members, self.refills)

    def is_own(self, pools: Pools) -> Flags:
        return np.asarray((pools.group == self.number) & (pools.refills == self.refills))

    def among(self, pools: Pools) -> Flags:
        """This group's pools, as subsets."""
        own = pools.members[self.is_own(pools)]
        return np.asarray(own[:, self.members].toarray(), dtype=bool)

    def proper(self) -> Flags:
        """Every subset but the whole group. The binary digits of a subset's number say which members it has."""
        numbers = np.arange(2**self.optional_count - 1)
        subsets = np.ones((len(numbers), len(self.members)), dtype=bool)
        subsets[:, self.optional] = (numbers[:, None] >> np.arange(self.optional_count)) & 1
        return self.valid(subsets)

    def smallest(self) -> Flags:
        """The subsets that could not lose a member."""
        required = ~self.optional
        if required @ self.rows >= FEWEST_ROWS:
            return required[None]
        with_one_more = self.flips(required, self.optional)
        too_small = with_one_more[with_one_more @ self.rows < FEWEST_ROWS]
        first, second = np.triu_indices(len(too_small), 1)
        return np.vstack([self.valid(with_one_more), too_small[first] | too_small[second]])

    def flips(self, subset: Flags, which: Flags) -> Flags:
        """The subset with one of the optional members in `which` added or dropped."""
        single_members = np.eye(len(subset), dtype=bool)[which & self.optional]
        return np.asarray(subset ^ single_members)

    def swaps(self, subset: Flags) -> Flags:
        """The subset with one optional member exchanged for another."""
        with_one_dropped = self.flips(subset, subset)
        newcomers = np.eye(len(subset), dtype=bool)[~subset]
        return self.valid((with_one_dropped[:, None] | newcomers).reshape(-1, len(subset)))


def whole_groups(network: Network) -> Pools:
    """One pool for each group and each way that it may serve, with all the members that may join."""
    parts = []
    for refills in (False, True):
        members = _open_members(network, refills)
        groups = np.array(list(members), dtype=np.int64)
        parts.append(Pools.on_todays_lines(groups, incidence(list(members.values()), len(network.members)), refills))
    return Pools.join(parts)


def flexible_groups(network: Network) -> list[Subsets]:
    """One for each group that has a choice of members, and each way that it may serve."""
    optional = np.array([member.optional for member in network.members])
    rows = np.diff(network.member.rows.indptr)
    return [
        Subsets(group, np.array(members), optional[members], rows[members], len(optional), refills)
        for refills in ((False, True) if optional.any() else ())
        for group, members in _open_members(network, refills).items()
        if len(members) > 1 and optional[members].any() and (refills or not network.member.is_barred[members].any())
    ]


def _open_members(network: Network, refills: bool) -> dict[int, list[int]]:
    """Each group's members, less optional ones that are barred. A group that cannot do without them stays whole.

    A hub that refills the sites delays no customer, so none of its members is barred.
    """
    barred = set(np.flatnonzero(network.member.is_barred & (not refills)).tolist())
    rows = np.diff(network.member.rows.indptr)
    found = {}
    for number, group in enumerate(network.groups):
        members = group.members
        serves = network.designs[group.design].serves if members else "customers"
        if serves == ("customers" if refills else "sites"):
            continue
        if barred and all(network.members[n].optional for n in barred.intersection(members)):
            rest = [n for n in members if n not in barred]
            members = rest if rows[rest].sum() >= FEWEST_ROWS else members
        found[number] = members
    return found
