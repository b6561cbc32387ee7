"""Orders arriving at a line that works first come, first served, a chunk at a time."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from planner_models.units import Floats, Ints


@dataclass(frozen=True)
class Chunk:
    """What happens in a stretch of time that starts at 0 and ends with its last arrival.

    Each order and each finished run is labelled with the stream of demand that it belongs to.
    """

    arrivals: Floats
    arrival_streams: Ints
    finishes: Floats
    finish_streams: Ints

    @property
    def duration(self) -> float:
        return float(self.arrivals[-1])


def chunks(demand: Floats, capacity: float, run_time_cv: float, size: int, seed: int) -> Iterator[Chunk]:
    """An endless run from an idle line, with Poisson demand in each stream and gamma run times."""
    random = np.random.default_rng(seed)
    total = demand.sum()
    edges = np.cumsum(demand)[:-1] / total
    # The runs that finish after the end of a chunk are carried into the next.
    pending = np.empty(0)
    pending_streams = np.empty(0, dtype=np.int64)
    while True:
        arrivals = np.cumsum(random.standard_exponential(size)) / total
        streams = np.searchsorted(edges, random.random(size), side="right")
        runs = _run_times(random, run_time_cv, size) / capacity
        # A run ends after all the work since the line last stood idle.
        work = np.cumsum(runs)
        idle = arrivals - (work - runs)
        if len(pending):
            idle[0] = max(idle[0], pending[-1])
        finishes = np.concatenate([pending, work + np.maximum.accumulate(idle)])
        finish_streams = np.concatenate([pending_streams, streams])
        done = min(int(np.searchsorted(finishes, arrivals[-1])), len(finishes) - 1)
        yield Chunk(arrivals, streams, finishes[:done], finish_streams[:done])
        pending = finishes[done:] - arrivals[-1]
        pending_streams = finish_streams[done:]


def _run_times(random: np.random.Generator, cv: float, size: int) -> Floats:
    """With a mean of 1, and never so short that a run would end at the instant of its order."""
    if cv < 1e-6:
        return np.ones(size)
    times = random.standard_exponential(size) if cv == 1 else random.gamma(cv**-2, cv**2, size)
    return np.maximum(times, 1e-9)
