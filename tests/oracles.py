"""Slow, plain ways to the same answers, which share no code with the product."""

import itertools

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.linalg import spsolve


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
