"""How far the formula for a rationed pool on a shared line is from simulation, over seeded random cases.

python benchmarks/shared_line_error.py [RUN_TIME_CV]
"""

import sys

import numpy as np

import planner

CASES = 120
ORDERS = 20_000_000


def errors(seed: int, **options: float) -> tuple[float, float]:
    """The formula's relative error, and the relative half-width of the simulation."""
    random = np.random.default_rng(seed)
    classes, load, share = random.integers(2, 5), random.uniform(0.6, 0.92), random.uniform(0.1, 0.9)
    demand = random.dirichlet(np.full(classes, 2.0)) * load * share
    backorder = 10 ** random.uniform(0, 2.5, classes)
    run = planner.allocate(
        1,
        1,
        demand,
        backorder,
        other_demand=load * (1 - share),
        method="simulation",
        seed=seed,
        orders=ORDERS,
        **options,
    )
    return run.formula_cost / run.cost - 1, run.half_width / run.cost


if __name__ == "__main__":
    options = {"cv": float(sys.argv[1])} if sys.argv[1:] else {}
    error, half_width = np.array([errors(seed, **options) for seed in range(CASES)]).T
    print(f"{CASES} cases. Mean error {error.mean():+.1%}; mean half-width {half_width.mean():.1%}.")
    for percentile in (0, 50, 95, 100):
        print(f"percentile {percentile}: {np.percentile(error, percentile):+.1%}")
    print(f"Understated by more than the interval in {(error < -half_width).sum()} cases.")
