"""Prices of products, budgets and rules, from the linear relaxation of the choice.

Any prices of zero or more give a true upper bound on a plan's value. The relaxation's only make it tight, so
nothing here depends on the solver's tolerances.
"""

from dataclasses import dataclass

import highspy
import numpy as np
from scipy.sparse import csr_array, vstack

from planner_models.portfolio.problem import Problem, allowance
from planner_models.units import Floats, Ints

POOLS_AT_FIRST = 1000  # besides each design's best
POOLS_A_ROUND = 300
MOST_ROUNDS = 30
RULE_PRICE_CAP = 1e4  # times the greatest value; it lets the relaxation break a rule that it cannot keep


@dataclass(frozen=True)
class Prices:
    """`per_design` is what the rules charge for funding each design. `endowment` is the worth of all the limits."""

    per_product: Floats
    per_budget: Floats
    per_design: Floats
    endowment: float

    def charges(self, problem: Problem) -> Floats:
        return np.asarray(
            problem.products @ self.per_product + self.per_budget @ problem.use + self.per_design[problem.design]
        )

    def reduced_values(self, problem: Problem) -> Floats:
        return problem.value - self.charges(problem)


def best_by_design(value: Floats, design: Ints) -> Floats:
    """The most that each design could add: the value of its best pool, or nothing."""
    best = np.zeros(design.max(initial=0) + 1)
    np.maximum.at(best, design, value)
    return best


def prices(problem: Problem, value: Floats, pools: Ints) -> Prices:
    """Solve the relaxation over `pools`, bringing them in as their reduced values call for."""
    designs = 1 + max([int(problem.design.max()), *(max(rule.design, rule.other) for rule in problem.rules)])
    own = csr_array((np.ones(len(pools)), (problem.design[pools], np.arange(len(pools)))), (designs, len(pools)))
    weights, most = _rule_rows(problem, designs)
    size = np.abs(problem.use[:, pools]).max(axis=1, initial=1e-30)
    limit = np.minimum(allowance(problem.limit) / size, designs)
    blocks = [problem.products[pools].T, csr_array(problem.use[:, pools] / size[:, None]), weights @ own, own]
    upper = np.concatenate([np.ones(blocks[0].shape[0]), limit, most, np.ones(designs)])
    edges = np.cumsum([block.shape[0] for block in blocks[:-1]])
    scale = np.abs(value[pools]).max(initial=1e-30)
    duals = scale * _duals(vstack(blocks, "csc", float), upper, value[pools] / scale, problem.design[pools])
    per_product, per_budget, per_rule, _ = np.split(duals, edges)
    return Prices(per_product, per_budget / size, per_rule @ weights, float(duals[: edges[-1]] @ upper[: edges[-1]]))


def _rule_rows(problem: Problem, designs: int) -> tuple[csr_array, Floats]:
    inequalities = [rule.inequality for rule in problem.rules]
    entries = [(weight, n, design) for n, (terms, _) in enumerate(inequalities) for design, weight in terms]
    weight, row, design = np.array(entries, dtype=np.int64).reshape(-1, 3).T
    most = np.array([most for _, most in inequalities], dtype=float)
    return csr_array((weight, (row, design)), (len(most), designs), dtype=float), most


def _duals(rows: csr_array, upper: Floats, value: Floats, design: Ints) -> Floats:
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    none = np.empty(0, np.int32)
    solver.addRows(len(upper), np.full(len(upper), -np.inf), upper, 0, none, none, np.empty(0))
    for row in np.flatnonzero(upper < 0):
        solver.addCol(RULE_PRICE_CAP, 0, np.inf, 1, np.array([row], np.int32), np.array([-1.0]))
    order = np.argsort(-value, kind="stable")
    entering = np.union1d(order[:POOLS_AT_FIRST], order[np.unique(design[order], return_index=True)[1]])
    inside, duals = np.zeros(len(value), dtype=bool), np.zeros(len(upper))
    for _ in range(MOST_ROUNDS):
        new, count = rows[:, entering], len(entering)
        bounds = np.zeros(count), np.full(count, np.inf)
        solver.addCols(count, -value[entering], *bounds, new.nnz, new.indptr[:-1], new.indices, new.data)
        inside[entering] = True
        solver.run()
        if not solver.getSolution().dual_valid:
            break
        duals = np.maximum(-np.array(solver.getSolution().row_dual), 0)
        gain = np.where(inside, 0, value - duals @ rows)
        entering = np.flatnonzero(gain > 1e-9)
        entering = entering[np.argsort(-gain[entering], kind="stable")[:POOLS_A_ROUND]]
        if not len(entering):
            break
    return duals
