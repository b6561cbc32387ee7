"""Seeded studies with their true answers, for the tests of what reports say."""

import re
from functools import cache

import numpy as np
import pytest

from tests.oracles import every_plan, every_pool, limits_of, within
from tests.studies import flexible, rows, solved

SEEDS = range(60)
AMOUNT = r"(−?[\d,]*\d(?:\.\d+)?)"
MEMBERS = r"(?:, (with all its members|without [^.:]*?P\d”|with only [^.:]*?P\d”))?"


def varied(seed):
    """Optional members, rules, running costs either way, and now and then a budget or a rule that bites hard."""
    random, tables = np.random.default_rng(seed), flexible(seed)
    for design in tables["designs"]:
        design["running_cost"] = int(random.choice([0, 0, 0, 12, 40, -15]))
        design["investment"] *= int(random.choice([0, 1, 1, 2]))
    if seed % 5 == 0:
        tables["budgets"][0]["limit"] = int(random.integers(5, 60))
        tables["rules"] = rows("rule design other", ("requires", "D0", "D1"))
    if seed % 4 == 1:
        tables["budgets"][0]["limit"] += 100
    if seed % 7 == 0:
        tables["settings"] = {"allocation": "FCFS"}
    if seed % 3 == 0:
        tables["members"] = [member | {"optional": "no"} for member in tables["members"]]
    return tables | {"scenarios": rows("scenario table column factor", ("Slack", "lines", "capacity", 1.2))}


class Case:
    """A study, what the planner says of it, and the truth."""

    def __init__(self, seed, quick):
        self.tables = tables = varied(seed)
        self.results = solved(tables, quick=quick)
        self.pools = list(every_pool(tables))
        self.limits = limits_of(tables)
        self.plans = within(every_plan(tables), self.limits)
        chosen = {(row.design, frozenset(row.products)) for row in self.results.ranking.itertuples() if row.chosen}
        self.plan = frozenset(chosen)
        self.funded = [pool for pool in self.pools if (pool.design, pool.products) in chosen]
        self.npv = sum(pool.npv() for pool in self.funded)

    def subsets(self, design):
        return [pool for pool in self.pools if pool.design == design]

    def named(self, design, words):
        """The subset that a clause means. With no clause, the design must have only one."""
        subsets = self.subsets(design)
        if words is None:
            (only,) = subsets
            return only
        everything, listed = max((pool.products for pool in subsets), key=len), set(re.findall(r"P\d", words))
        (pool,) = (p for p in subsets if p.products == (listed if "only" in words else everything - listed))
        return pool

    def displaced(self, pool):
        return [other for other in self.funded if other.products & pool.products]

    def use_with(self, pool):
        kept = [other.use for other in self.funded if other not in self.displaced(pool)]
        return np.sum([pool.use, *kept], axis=0)

    def gain(self, pool):
        return pool.npv() - sum(other.npv() for other in self.displaced(pool))


case = cache(Case)


def says(text, value):
    """Sentences round money to three digits."""
    return float(text.replace(",", "").replace("−", "-")) == pytest.approx(value, rel=6e-3, abs=1e-9)
