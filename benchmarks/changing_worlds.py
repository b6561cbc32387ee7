"""Does the promise hold in the year ahead, when demand has seasons and trends? Prints a table in Markdown.

python benchmarks/changing_worlds.py [--kind NAME ...] [--years 1|2|3]

Steady worlds are among them. It fails unless forecasting costs each of those under 5% more than fixed levels.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from worlds.laws import CHANGING_HUBS_AND_LOSSES, CHANGING_KINDS, KINDS, world
from worlds.trial import Trial
from worlds.year_ahead import year_ahead

PRODUCTS = 30
SEEDS = 2
LEAD_TIMES = (5, 60)
HISTORY_DAYS = {1: 366, 2: 731, 3: 1096}
MOST_LOSS = 0.05
EVERY_KIND = CHANGING_KINDS | KINDS | CHANGING_HUBS_AND_LOSSES


def seeded_trial(kind: str, objective: str, years: int, forecast: str, seed: int) -> Trial:
    random = np.random.default_rng([seed, list(EVERY_KIND).index(kind)])
    return year_ahead(
        world(EVERY_KIND[kind], PRODUCTS, LEAD_TIMES, random), objective, HISTORY_DAYS[years], forecast, random
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--kind", nargs="+", choices=EVERY_KIND, default=EVERY_KIND)
    parser.add_argument("--years", type=int, choices=HISTORY_DAYS, default=2)
    parser.add_argument("--workers", type=int, default=2)
    arguments = parser.parse_args()

    print("| World | Fill rate, fixed | Fill rate, rolling | Saving error, rolling, % | Cost, rolling over fixed |")
    print("|---|--:|--:|--:|--:|")
    failures = []
    with ProcessPoolExecutor(arguments.workers) as executor:
        for kind in arguments.kind:
            started = [
                [
                    executor.submit(seeded_trial, kind, objective, arguments.years, forecast, seed)
                    for seed in range(SEEDS)
                ]
                for objective in ("service", "cost")
                for forecast in ("none", "rolling")
            ]
            fixed, rolling, priced_fixed, priced_rolling = ([each.result() for each in some] for some in started)
            margins = (np.mean([found.fill_rate_margin for found in some]) for some in (fixed, rolling))
            figures = (*margins, np.mean([found.saving_error for found in rolling]))
            cost_ratio = _cost(priced_rolling) / _cost(priced_fixed)
            print(
                f"| {kind} | {' | '.join(f'{100 * figure:+.1f}' for figure in figures)} | {cost_ratio:.2f} |",
                flush=True,
            )
            if kind in KINDS and cost_ratio >= 1 + MOST_LOSS:
                failures.append(kind)
    if failures:
        raise SystemExit(f"Forecasting loses too much in: {', '.join(failures)}")


def _cost(trials: list[Trial]) -> float:
    return sum(found.separate.cost + found.pooled.cost for found in trials)


if __name__ == "__main__":
    main()
