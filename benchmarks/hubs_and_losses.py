"""Does the cost hold in known worlds with hubs, and with customers who leave? Prints a table in Markdown.

python benchmarks/hubs_and_losses.py [--kind NAME ...]

Fails unless the mean absolute error of the plans' costs is under 3% for hubs, and under 4% with lost sales.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from worlds.laws import HUB_KINDS, LOSS_KINDS, world
from worlds.trial import Trial, trial

PRODUCTS = 40
SEEDS = 3
LEAD_TIMES = (7, 90)
HISTORY_DAYS, FRESH_DAYS = 1095, 4400
EVERY_KIND = HUB_KINDS | LOSS_KINDS
MOST_ERROR = {"hub": 0.03, "lost sales": 0.04, "hub and lost sales": 0.04}


def seeded_trial(kind: str, objective: str, seed: int) -> Trial:
    random = np.random.default_rng([seed, list(EVERY_KIND).index(kind)])
    return trial(world(EVERY_KIND[kind], PRODUCTS, LEAD_TIMES, random), objective, HISTORY_DAYS, FRESH_DAYS, random)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--kind", nargs="+", choices=EVERY_KIND, default=EVERY_KIND)
    parser.add_argument("--workers", type=int, default=2)
    arguments = parser.parse_args()

    print(
        "| World | Cost error under targets, % | Fill rate, points | Cost error at least cost, % | Fill rate, points |"
    )
    print("|---|--:|--:|--:|--:|")
    errors: dict[str, list[float]] = {}
    with ProcessPoolExecutor(arguments.workers) as executor:
        started = {
            kind: [
                [executor.submit(seeded_trial, kind, aim, seed) for seed in range(SEEDS)] for aim in ("service", "cost")
            ]
            for kind in arguments.kind
        }
        for kind, by_objective in started.items():
            figures = []
            for futures in by_objective:
                plans = [future.result().pooled for future in futures]
                figures += np.mean([(plan.cost_error, plan.fill_rate_margin) for plan in plans], axis=0).tolist()
                errors.setdefault(kind.partition(",")[0], []).extend(abs(plan.cost_error) for plan in plans)
            print(f"| {kind} | {' | '.join(f'{100 * figure:+.1f}' for figure in figures)} |", flush=True)
    print("\nMean absolute error: " + "; ".join(f"{name} {np.mean(own):.1%}" for name, own in errors.items()))
    if failures := [name for name, own in errors.items() if np.mean(own) >= MOST_ERROR[name]]:
        raise SystemExit(f"Over the limit: {', '.join(failures)}")


if __name__ == "__main__":
    main()
