"""Small problems for the solver, written out by hand."""

import numpy as np
from scipy.sparse import csc_array

from planner_models.portfolio.problem import Matrix, Problem


def problem_of(value, products=None, use=(), limit=(), design=None):
    """By default each pool has a product and a design of its own."""
    count = len(value)
    products = products or [[n] for n in range(count)]
    design = np.array(design or range(count))
    takes = [[product in own for own in products] for product in range(1 + max(map(max, products)))]
    funds = [design == number for number in range(1 + design.max())]
    entries = np.vstack([takes, funds, np.reshape(use, (len(limit), count))]).astype(float)
    groups = range(len(takes), len(takes) + len(funds))
    matrix = Matrix(csc_array(entries), design, groups, range(groups.stop, len(entries)))
    return Problem(np.array(value, dtype=float), matrix, np.append(np.ones(groups.stop), limit))
