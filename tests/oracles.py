"""Slow, plain ways to the same answers, for the product's own to be compared with. None of them uses the product."""

import functools
import itertools
import math
from dataclasses import dataclass

import numpy as np
from scipy import linalg, signal, special, stats
from scipy.sparse import coo_array
from scipy.sparse.linalg import spsolve

PERIODS = {"year": 1, "month": 12, "week": 52, "day": 365}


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


def theorem_2(demand, backorder, holding, capacity):
    """The least cost of a rationed stock, from the paper's levels as it prints them. Equal costs share a class."""
    costs = sorted({b for d, b in zip(demand, backorder, strict=True) if d}, reverse=True)
    demand = [sum(d for d, b in zip(demand, backorder, strict=True) if b == cost) for cost in costs]
    levels = [0]
    for k, next_cost in enumerate([*costs[1:], 0][: len(costs)]):
        rho = sum(demand[: k + 1]) / capacity
        so_far = paper_cost(demand[:k], costs[: k + 1], holding, capacity, levels)
        below = rho * (holding + costs[k]) + (1 - rho) * (so_far - (holding + costs[k]) * levels[-1])
        levels.append(levels[-1] + max(0, math.floor(math.log(rho * (holding + next_cost) / below) / math.log(rho))))
    return paper_cost(demand, costs, holding, capacity, levels)


def setting(tables, name, default):
    settings = tables.get("settings") or {}
    return (settings if isinstance(settings, dict) else {r["setting"]: r["value"] for r in settings}).get(name, default)


def queue_cost(tables, rows, rule, design=None):
    """What one stock of some rows of products costs a period, with exponential run times."""
    (line,) = (line for line in tables["lines"] if line["line"] == rows[0].get("line", line["line"]))
    others = [row for row in tables["products"] if row not in rows and row.get("line", line["line"]) == line["line"]]
    capacity = line["capacity"] - line.get("other_demand", 0) - sum(row["demand"] for row in others)
    demand, backorder = [row["demand"] for row in rows], [row["backorder_cost"] for row in rows]
    holding = (design or {}).get("holding_cost") or np.average([row["holding_cost"] for row in rows], weights=demand)
    if rule == "FCFS":
        demand, backorder = [sum(demand)], [np.average(backorder, weights=demand)]
    return line.get("lot_size", 1) * theorem_2(demand, backorder, holding, capacity)


def lead_time_cost(tables, rows, rule, design=None):
    """The same for outside suppliers with daily review, where all the rows have one backorder cost."""
    days = 365 / PERIODS[setting(tables, "period", "year")]
    design, lines = design or {}, {line["line"]: line for line in tables["lines"]}
    demand = np.array([row["demand"] for row in rows]) / days
    sd = np.array([row["demand_sd"] for row in rows]) / days**0.5
    correlation = design.get("correlation", setting(tables, "correlation", 0))
    variance = (1 - correlation) * sd @ sd + correlation * sd.sum() ** 2
    covariance = (1 - correlation) * sd**2 + correlation * sd * sd.sum()
    lump = (covariance**2 / demand).sum() / variance
    mean_lead_time = np.average([lines[row["line"]]["lead_time_days"] for row in rows], weights=demand)
    time = 1 + design.get("lead_time_days", mean_lead_time)
    holding = np.average([row["holding_cost"] for row in rows], weights=demand)
    (backorder,) = {row["backorder_cost"] for row in rows}
    return whole_level_cost(demand.sum() * time, variance * time, round(lump, 9), holding, backorder)


@functools.cache
def whole_level_cost(mean, variance, lump, holding, backorder):
    """At the best whole level, by trying them all. Demand is counted, or a gamma, or a blend, as the manual says."""
    levels = np.arange(max(int(mean) - 5, 0), int(mean + 4 * variance**0.5 + 3))
    shape = variance / lump**2
    above_constant = levels - (mean - variance / lump)
    loss = shape * lump * special.gammaincc(shape + 1, np.maximum(above_constant, 0) / lump)
    loss -= above_constant * special.gammaincc(shape, np.maximum(above_constant, 0) / lump)
    counted = max(np.interp(mean, [20, 40], [1, 0]), np.interp(variance / mean, [1 / 3, 2 / 3, 1.5, 3], [0, 1, 1, 0]))
    if counted:
        counts, random_mean = np.arange(int(2 * mean + 40 * lump + 100)), variance / max(lump, 1)
        chances = stats.poisson.pmf(counts, random_mean)
        if lump > 1:
            chances = stats.nbinom.pmf(counts, random_mean / (lump - 1), 1 / lump)
        shortfall = counts + mean - random_mean
        loss = (1 - counted) * loss + counted * np.maximum(shortfall - levels[:, None], 0) @ chances
    return (holding * (levels - mean) + (holding + backorder) * loss).min()


@dataclass(frozen=True)
class Pool:
    """One way to fund a design. Costs are per year, and `use` has an entry for each budget.

    `stocks` has the name and the members of each of its pools, and `products` all of those members.
    """

    design: str
    stocks: frozenset
    products: frozenset
    skus: frozenset
    rule: str
    investment: float
    dedicated: float
    pooled: dict
    running: float
    annuity: float
    investment_factor: float
    use: tuple

    def saving(self, rule=None):
        return self.dedicated - self.pooled[rule or self.rule] - self.running

    def npv(self, rule=None):
        return self.annuity * self.saving(rule) - self.investment_factor * self.investment


def cash_by_year(tables, investment, saving):
    horizon, tax = setting(tables, "horizon_years", 5), setting(tables, "tax_rate", 0)
    life, cash = setting(tables, "depreciation_years", horizon), [-investment]
    for year in range(1, max(horizon, life) + 1):
        saved = saving * min(1, year / (setting(tables, "ramp_up_years", 0) + 1)) if year <= horizon else 0
        cash.append(saved - tax * (saved - (investment / life if year <= life else 0)))
    return cash


def npv_of(tables, investment, saving):
    rate = setting(tables, "discount_rate", 0.1)
    return sum(amount / (1 + rate) ** year for year, amount in enumerate(cash_by_year(tables, investment, saving)))


def name_of(row):
    return f"{row['product']} at {row['location']}" if row.get("location") else row["product"]


def rows_of(tables, members):
    return [
        row
        for member in members
        for row in tables["products"]
        if row["product"] == member["product"] and member.get("location") in (None, row.get("location"))
    ]


def groupings(tables, design):
    """Each way in which a design could pool some members, as {the pool's name: its members}."""
    members = [member for member in tables.get("members") or () if member["design"] == design["design"]]
    products = dict.fromkeys(row["product"] for row in tables["products"])
    members = members or [{"product": product, "optional": "yes"} for product in products]
    options = [(False, True) if member.get("optional") == "yes" else (True,) for member in members]
    for flags in itertools.product(*options):
        pools = {}
        for member in itertools.compress(members, flags):
            key = rows_of(tables, [member])[0].get(design.get("pool_by"))
            pools.setdefault(f"{key} at {design['design']}" if key else design["design"], []).append(member)
        if pools and all(len(rows_of(tables, own)) >= 2 for own in pools.values()):
            yield pools


def every_pool(tables):
    """Each way to fund each design, costed with no help from the product."""
    periods = PERIODS[setting(tables, "period", "year")]
    annuity, investment_factor = npv_of(tables, 0, 1), -npv_of(tables, 1, 0)
    measures = [budget.get("measure") or "investment" for budget in tables.get("budgets") or ()]
    stock_cost = lead_time_cost if setting(tables, "model", "queue") == "lead time" else queue_cost
    today = {}
    for row in tables["products"]:
        today.setdefault(name_of(row), []).append(row)
    separate = {sku: stock_cost(tables, rows, "FCFS") for sku, rows in today.items()}
    for design in tables["designs"]:
        known = {}

        def pooled(members, rule, design=design, known=known):
            key = (*map(name_of, members), rule)
            if key not in known:
                known[key] = stock_cost(tables, rows_of(tables, members), rule, design)
            return known[key]

        for pools in groupings(tables, design):
            taken = [member for members in pools.values() for member in members]
            skus = frozenset(map(name_of, rows_of(tables, taken)))
            yield Pool(
                design=design["design"],
                stocks=frozenset((name, frozenset(map(name_of, members))) for name, members in pools.items()),
                products=frozenset(map(name_of, taken)),
                skus=skus,
                rule=design.get("allocation") or setting(tables, "allocation", "ML"),
                investment=sum(row.get("investment", 0) for row in (design, *taken)),
                dedicated=periods * sum(separate[sku] for sku in sorted(skus)),
                pooled={rule: periods * sum(pooled(own, rule) for own in pools.values()) for rule in ("ML", "FCFS")},
                running=periods * running_cost(tables, design, taken, periods),
                annuity=annuity,
                investment_factor=investment_factor,
                use=tuple(sum(row.get(measure, 0) for row in (design, *taken)) for measure in measures),
            )


def running_cost(tables, design, members, periods):
    cost = design.get("running_cost", 0)
    for member in members:
        freight = design.get("extra_unit_cost", 0) + member.get("extra_unit_cost", 0)
        for row in rows_of(tables, [member]):
            late = max(design.get("delay_days", 0) + member.get("delay_days", 0) - row.get("promised_days", 0), 0)
            cost += row["demand"] * (freight + row["backorder_cost"] * late * periods / 365)
    return cost


def every_plan(tables, rule=None):
    """Each allowed plan, ignoring budgets, as {frozenset of (pool, members): [NPV, use of each budget]}."""
    plans = [(frozenset(), frozenset(), frozenset(), np.zeros(1 + len(tables.get("budgets") or ())))]
    for pool in every_pool(tables):
        figures = np.array([pool.npv(rule), *pool.use])
        plans += [
            (stocks | pool.stocks, designs | {pool.design}, skus | pool.skus, totals + figures)
            for stocks, designs, skus, totals in plans
            if pool.design not in designs and not pool.skus & skus
        ]
    return {stocks: totals for stocks, designs, _, totals in plans if keeps_rules(designs, tables.get("rules") or ())}


def separate_cost(tables):
    """A year's cost of today's stocks."""
    stock_cost = lead_time_cost if setting(tables, "model", "queue") == "lead time" else queue_cost
    today = {}
    for row in tables["products"]:
        today.setdefault(name_of(row), []).append(row)
    return PERIODS[setting(tables, "period", "year")] * sum(stock_cost(tables, rows, "FCFS") for rows in today.values())


def upgraded(tables, upgrades):
    """The study with its lines changed for good."""
    figures = {u["line"]: {k: v for k, v in u.items() if k in ("capacity", "lead_time_days")} for u in upgrades}
    return tables | {"lines": [line | figures.get(line["line"], {}) for line in tables["lines"]], "rules": None}


def every_plan_with_upgrades(tables):
    """As `every_plan`, over every state of the lines. An upgrade stands in a plan as a pool with no members."""
    periods, plans = PERIODS[setting(tables, "period", "year")], {}
    measures = [budget.get("measure") or "investment" for budget in tables.get("budgets") or ()]
    choices = [[None, *(u for u in tables["upgrades"] if u["line"] == line["line"])] for line in tables["lines"]]
    for state in itertools.product(*choices):
        taken = list(filter(None, state))
        study = upgraded(tables, taken)
        saving = separate_cost(tables) - separate_cost(study)
        for upgrade in taken:
            demand = sum(row["demand"] for row in tables["products"] if row["line"] == upgrade["line"])
            saving -= periods * (upgrade.get("running_cost", 0) + upgrade.get("extra_unit_cost", 0) * demand)
        npv = npv_of(tables, sum(upgrade["investment"] for upgrade in taken), saving)
        own = np.array([npv, *(sum(upgrade.get(measure, 0) for upgrade in taken) for measure in measures)])
        for pools, totals in every_plan(study).items():
            plan = pools | {(upgrade["upgrade"], frozenset()) for upgrade in taken}
            if keeps_rules({name.split(" at ")[-1] for name, _ in plan}, tables.get("rules") or ()):
                plans[plan] = totals + own
    return plans


def keeps_rules(funded, rules):
    broken = {"must": [(0, 0)], "never": [(1, 0)], "requires": [(1, 0)], "excludes": [(1, 1)]}
    return not any((r["design"] in funded, r.get("other") in funded) in broken[r["rule"]] for r in rules)


def within(plans, limits):
    """The NPV of each plan that fits the limits, best first."""
    fitting = {plan: totals[0] for plan, totals in plans.items() if (totals[1:] <= np.add(limits, 1e-9)).all()}
    return dict(sorted(fitting.items(), key=lambda item: -item[1]))


def limits_of(tables):
    return [budget["limit"] for budget in tables.get("budgets") or ()]
