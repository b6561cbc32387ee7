"""Slow, plain ways to the same answers, for the product's own to be compared with."""

import functools
import itertools

import numpy as np
from scipy import linalg, signal, stats
from scipy.sparse import coo_array
from scipy.sparse.linalg import spsolve

from planner_models.portfolio.candidates import cost_study
from tests.studies import data


def paper_cost(demand, backorder, holding, capacity, levels):
    """The cost of any levels, by the recursion exactly as the paper prints it."""
    cost, costs = 0.0, [*backorder, 0]
    for k in range(len(demand)):
        rho = sum(demand[: k + 1]) / capacity
        m, low, high = rho / (1 - rho), levels[k], levels[k + 1]
        cost = (high - m) * (holding + costs[k + 1]) + (cost - (low - m) * (holding + costs[k])) * rho ** (high - low)
    return cost


def ladders(classes, top):
    """Every set of levels whose base stock is at most `top`."""
    return [(0, *rest) for rest in itertools.combinations_with_replacement(range(top + 1), classes)]


def series_service(demand, other, cv, gaps, terms=400):
    """Chances of waiting, and backorders, from whole distributions of the queues. The capacity is 1."""
    return _series_costing(tuple(demand), other, cv, terms)(gaps)


@functools.cache
def _series_costing(demand, other, cv, terms):
    count, own, one = np.arange(terms), sum(demand), np.eye(1, terms)[0]
    arrivals = stats.nbinom(cv**-2, 1 / (1 + own * cv**2)) if cv else stats.poisson(own)
    p = signal.lfilter([1 - own - other], one - (own + other) / own * arrivals.sf(count), arrivals.pmf(count))
    later = np.append(p[1:], 0)
    t, maps = signal.lfilter([1], later + p[0] * one, later), []
    for k in reversed(range(len(demand))):
        q = sum(demand[:k]) / sum(demand[: k + 1])
        thin = stats.binom.pmf(count[:, None], count, q)
        t = thin @ t
        constant, factor = (signal.lfilter([1], one - q * t, above) for above in ((1 - q) * t, one - t))
        maps.append((constant, linalg.toeplitz(factor, 0 * one) @ thin))
        t = q * t

    def service(gaps):
        queue, found = p, []
        for gap, (constant, matrix) in zip(gaps[::-1], maps, strict=True):
            over = np.append(queue[gap:], np.zeros(gap))
            queue = constant * over.sum() + matrix @ over
            found.append((over.sum(), count @ (over - queue)))
        return np.array(found[::-1]).T

    return service


def cheapest_levels(demand, other, cv, top, backorder=0, targets=0):
    """Try every ladder, at a holding cost of 1."""

    def cost(levels):
        waits, backorders = series_service(demand, other, cv, np.diff(levels), 200 if cv < 2 else 400)
        return (
            levels[-1] + backorders @ (np.ones(len(demand)) + backorder)
            if (1 + 1e-12 - waits >= targets).all()
            else np.inf
        )

    return list(min(ladders(len(demand), top), key=cost))


def two_class_chain(demand, capacity, levels, depth=70):
    """Fill rates, backorders and stock on hand from the Markov chain of the policy itself."""
    _, reserve, top = levels
    states = [(x, y) for x in range(-depth, top + 1) for y in range(depth) if y == 0 or x <= reserve]
    index = {state: n for n, state in enumerate(states)}
    moves = []
    for x, y in states:
        finished = (x, y - 1) if y and x >= reserve else (x + 1, y)
        second = (x - 1, y) if x > reserve else (x, y + 1)
        for target, rate in ((finished, capacity), ((x - 1, y), demand[0]), (second, demand[1])):
            if target in index:
                moves += [(index[target], index[x, y], rate), (index[x, y], index[x, y], -rate)]
    to, start, rate = zip(*moves, strict=True)
    balance = coo_array((rate, (to, start))).tocsc()[:-1]
    chance = np.append(spsolve(balance[:, :-1], -balance[:, [-1]].toarray().ravel()), 1)
    chance /= chance.sum()
    x, y = np.array(states).T
    fill_rates = [chance[x > 0].sum(), chance[x > reserve].sum()]
    return fill_rates, [chance @ np.maximum(-x, 0), chance @ y], chance @ np.maximum(x, 0)


def every_plan(tables, rule=None):
    """Each allowed plan, ignoring budgets, as {frozenset of (design, products): [NPV, use of each budget]}.

    Each subset is costed as a design of its own with no optional members, which other tests cover.
    """
    pools = {}
    for design in tables["designs"]:
        members = [member for member in tables["members"] if member["design"] == design["design"]]
        options = [(False, True) if member.get("optional") == "yes" else (True,) for member in members]
        for flags in itertools.product(*options):
            if sum(flags) >= 2:
                pools[f"#{len(pools)}"] = design, list(itertools.compress(members, flags))
    flat = tables | {"rules": None, "scenarios": None, "budgets": None}
    flat["designs"] = [design | {"design": name} for name, (design, _) in pools.items()]
    flat["members"] = [m | {"design": name, "optional": "no"} for name, (_, members) in pools.items() for m in members]
    npv = cost_study(data(flat)).costed.npv({"ML": True, "FCFS": False}.get(rule))

    measures = [budget.get("measure") or "investment" for budget in tables.get("budgets") or ()]
    plans = {frozenset(): np.zeros(1 + len(measures))}
    for value, (design, members) in zip(npv, pools.values(), strict=True):
        name, products = design["design"], frozenset(member["product"] for member in members)
        figures = [value, *(sum(row.get(measure, 0) for row in (design, *members)) for measure in measures)]
        for plan, totals in list(plans.items()):
            if all(name != other and not products & taken for other, taken in plan):
                plans[plan | {(name, products)}] = totals + figures
    return {plan: totals for plan, totals in plans.items() if keeps_rules(dict(plan), tables.get("rules") or ())}


def keeps_rules(funded, rules):
    broken = {"must": [(0, 0)], "never": [(1, 0)], "requires": [(1, 0)], "excludes": [(1, 1)]}
    return not any((r["design"] in funded, r.get("other") in funded) in broken[r["rule"]] for r in rules)


def within(plans, limits):
    """The NPV of each plan that fits the limits, best first."""
    fitting = {plan: totals[0] for plan, totals in plans.items() if (totals[1:] <= np.add(limits, 1e-9)).all()}
    return dict(sorted(fitting.items(), key=lambda item: -item[1]))


def limits_of(tables):
    return [budget["limit"] for budget in tables["budgets"]]


def plan_of(recommendation):
    costed = recommendation.costed
    return frozenset((costed.design_name(p), frozenset(costed.product_names(p))) for p in recommendation.plan.pools)
