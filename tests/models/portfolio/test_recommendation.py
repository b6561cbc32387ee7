import itertools

import numpy as np
import pytest

from planner import NoPlanError
from planner.solving.reasons import rule_text
from planner_models.deadline import Deadline
from planner_models.portfolio.recommendation import recommend
from tests.oracles import every_plan, keeps_rules, limits_of, within
from tests.studies import cost_study, data, decided, flexible, plan_of, rows, seeded, small, solved


@pytest.mark.parametrize("seed", range(24))
def test_the_plan_is_the_best_of_every_subset_of_every_design(seed, either_solve):
    tables = flexible(seed)
    plans = within(every_plan(tables), limits_of(tables))
    recommendation = decided(tables)
    assert recommendation.status(recommendation.plan) == "optimal"
    assert recommendation.plan.value == pytest.approx(max(plans.values())) == plans[plan_of(recommendation)]


@pytest.mark.parametrize(
    ("rule", "funded"),
    [
        (None, {"AB", "CD"}),
        (("must", "All", None), {"All"}),
        (("never", "CD", None), {"AB"}),
        (("requires", "CD", "All"), {"AB"}),
        (("excludes", "CD", "AB"), {"AB"}),
    ],
)
def test_each_rule_changes_the_plan_and_is_given_as_the_reason(rule, funded):
    results = solved(small(rules=rows("rule design other", *filter(None, [rule])), budgets=None), quick=True)
    assert set(results.plan.design) == funded
    assert results.ranking.reason.str.contains("A rule says that").any() == bool(rule)


def test_a_loser_is_funded_when_a_better_design_requires_it():
    tables = small(rules=rows("rule design other", ("requires", "AB", "CD")))
    tables["designs"][1]["investment"] = 20_000
    ranking = solved(tables, quick=True).ranking.set_index("design")
    assert ranking.reason["CD"] == "Funded although it does not pay. A rule says that “AB” requires “CD”."


def test_a_rule_holds_even_with_no_time():
    tables = small(rules=rows("rule design", ("must", "All")), budgets=None)
    recommendation = recommend(cost_study(data(tables)), Deadline.after(0))
    assert recommendation.names(recommendation.plan.columns) == ("All",)


def test_the_ranking_shows_the_chosen_subset_or_else_the_best_alone():
    tables = flexible(0)
    plans, results = every_plan(tables), solved(tables, quick=True)
    chosen = dict(next(iter(within(plans, limits_of(tables)))))
    alone = [next(iter(plan)) for plan in within(plans, [np.inf] * 2) if len(plan) == 1]
    assert 0 < len(chosen) < 4
    assert {row.design: set(row.products) for row in results.ranking.itertuples()} == dict(alone[::-1]) | chosen


@pytest.mark.parametrize("seed", range(15))
def test_the_conflict_named_is_a_smallest_one(seed):
    random, tables = np.random.default_rng(seed), seeded(seed)
    pairs = [random.choice(6, 2, replace=False) for _ in range(4)]
    rules = rows("rule design other", *((random.choice(["requires", "excludes"]), f"D{a}", f"D{b}") for a, b in pairs))
    rules += rows("rule design", *(("must", f"D{n}") for n in random.choice(6, 4, replace=False)))
    plans = every_plan(tables)

    def is_kept(items):
        limits = [limit if n in items else np.inf for n, limit in enumerate(limits_of(tables))]
        return any(keeps_rules(dict(plan), [rules[n - 2] for n in items if n >= 2]) for plan in within(plans, limits))

    smallest = next(size for size in range(11) if not all(map(is_kept, itertools.combinations(range(10), size))))
    with pytest.raises(NoPlanError) as caught:
        solved(tables | {"rules": rules}, quick=True)
    words = [f"Budget {budget['budget']}:" for budget in tables["budgets"]]
    words += [f"Rule: {rule_text(rule)}." for rule in data(tables | {"rules": rules}).rules]
    named = [next(n for n, text in enumerate(words) if line.startswith(text)) for line in caught.value.conflict]
    assert len(named) == smallest
    assert not is_kept(named)
