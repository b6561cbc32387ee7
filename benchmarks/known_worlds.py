"""Does the promise hold on days that the plan never saw? Prints a table in Markdown.

python benchmarks/known_worlds.py [--setting NAME ...] [--kind NAME ...]

Fails unless, with a year's history or more, the mean saving is off by under a tenth of the separate stocks' cost and
the mean fill rate is at most 2.5 points short, in every kind of world.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from itertools import product

import numpy as np

from worlds.laws import KINDS, world
from worlds.trial import Trial, trial

PRODUCTS = 40
SEEDS = 5
FRESH_DAYS = 7300
OBJECTIVES = ("service", "cost")
MOST_SAVING_ERROR = 0.1
MOST_SHORTFALL = 0.025


@dataclass(frozen=True)
class Setting:
    history_days: int
    lead_times: tuple[int, int]
    is_promised: bool = True


SETTINGS = {
    "1 year": Setting(365, (2, 120)),
    "3 years": Setting(1095, (2, 120)),
    "1 year, long": Setting(365, (120, 180), is_promised=False),
    "6 months": Setting(182, (2, 120), is_promised=False),
    "6 months, long": Setting(182, (120, 180), is_promised=False),
}


def seeded_trial(setting: Setting, kind: str, objective: str, seed: int) -> Trial:
    random = np.random.default_rng([seed, list(KINDS).index(kind)])
    own = world(KINDS[kind], PRODUCTS, setting.lead_times, random)
    return trial(own, objective, setting.history_days, FRESH_DAYS, random)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--setting", nargs="+", choices=SETTINGS, default=SETTINGS)
    parser.add_argument("--kind", nargs="+", choices=KINDS, default=KINDS)
    parser.add_argument("--workers", type=int, default=2)
    arguments = parser.parse_args()

    print("| History | World | Objective | Saving error, % | Worst seed | Fill rate, points | Worst seed |")
    print("|---|---|---|--:|--:|--:|--:|")
    failures = []
    with ProcessPoolExecutor(arguments.workers) as executor:
        started = {
            (name, kind, objective): [
                executor.submit(seeded_trial, SETTINGS[name], kind, objective, seed) for seed in range(SEEDS)
            ]
            for name, kind, objective in product(arguments.setting, arguments.kind, OBJECTIVES)
        }
        for names, futures in started.items():
            errors = np.array([future.result().saving_error for future in futures])
            margins = np.array([future.result().fill_rate_margin for future in futures])
            figures = (errors.mean(), max(errors, key=abs), margins.mean(), margins.min())
            print(f"| {' | '.join([*names, *(f'{100 * figure:+.1f}' for figure in figures)])} |", flush=True)
            holds = abs(errors.mean()) < MOST_SAVING_ERROR and margins.mean() >= -MOST_SHORTFALL
            if SETTINGS[names[0]].is_promised and not holds:
                failures.append(", ".join(names))
    if failures:
        raise SystemExit(f"Over the limit: {'; '.join(failures)}")


if __name__ == "__main__":
    main()
