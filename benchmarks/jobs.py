"""The timed jobs. Each gives its seconds, without those spent on setting up, and a value to check or show."""

from pathlib import Path

import numpy as np

import baselines
import planner
from measuring import Phases, timed
from planner_models.portfolio.candidates import cost_study
from planner_models.portfolio.formulation import formulate
from planner_models.portfolio.solver import Solver
from planner_models.stock.queue.exponential import optimal_gaps
from planner_models.stock.queue.stocks import QueueStocks, operate
from workloads import large_study

PAPER = {"demand": [0.4, 0.4], "backorder": [10.0, 1.0], "holding": 0.5}


def million_pools(as_loop: bool) -> tuple[float, float]:
    random = np.random.default_rng(0)
    load = random.uniform(0.05, 0.19, (5, 10**6))
    backorder, holding = np.sort(10 ** random.uniform(0, 2.5, load.shape), axis=0)[::-1], np.ones(10**6)
    if as_loop:
        return timed(sum, map(baselines.theorem_2, load.T.tolist(), backorder.T.tolist(), holding.tolist()))
    blocks = (np.s_[start : start + 10_000] for start in range(0, 10**6, 10_000))
    return timed(sum, (optimal_gaps(load[:, b], backorder[:, b], holding[b])[1].sum() for b in blocks))


def million_pools_in_full() -> tuple[float, None]:
    """From rows of demand to every class's level, fill rate and wait."""
    random, one = np.random.default_rng(0), np.ones(20_000)
    demand, backorder = random.uniform(0.05, 0.19, (20_000, 5)), -np.sort(-random.uniform(1, 300, (20_000, 5)))
    batch = QueueStocks(
        np.arange(100_000) // 5, demand.ravel(), backorder.ravel(), one, one, demand.sum(axis=1), one, one
    )
    return sum(timed(operate, batch, "ML")[0] for _ in range(50)), None


def simulation(orders: int, with_simpy: bool) -> tuple[float, float]:
    levels = planner.allocate(1, **PAPER).levels
    if with_simpy:
        return timed(lambda: baselines.simpy_cost(**PAPER, levels=levels, orders=orders))
    return timed(lambda: planner.allocate(1, **PAPER, method="simulation", orders=orders).cost)


def choice(seed: int, plain: bool) -> tuple[float, float]:
    problem = formulate(cost_study(planner.Study(**large_study(designs=10_000, seed=seed)).data).costed)
    return timed(baselines.plain_model if plain else lambda problem: Solver().best(problem).value, problem)


def pipeline(study: Path, formats: str, options: dict[str, object]) -> tuple[float, str]:
    """Every phase of a run. Imports are left out, by a small run first."""
    small = planner.read_study(Path(__file__).parent.parent / "examples" / "two-chains")
    planner.write_reports(planner.solve(small, quick=True), study.with_name("warm-up"), formats)
    phases = Phases()
    phases("Reading the study")
    results = planner.solve(planner.read_study(study), progress=phases, **options)
    planner.write_reports(results, study.with_name("out"), formats, progress=phases)
    phases("")
    return sum(phases.values()), str(phases)
