"""One rationed stock over one chunk of a line's history, with no loop over events.

The stock's outstanding orders form a queue. The part of it beyond the cheapest class's gap is shared by that
class's backorders and by the shortfall of the dearer classes, which is a queue of the same kind. So the classes
are peeled off one at a time, cheapest first.
"""

from dataclasses import dataclass

import numpy as np

from planner_models.stock.queue.simulation.line import Chunk
from planner_models.units import Floats, Ints

FINISH = -1


@dataclass(frozen=True)
class Path:
    """A count that starts a chunk at `start`, and is `counts[i]` from `times[i]`."""

    start: int
    times: Floats
    counts: Ints

    @property
    def end(self) -> int:
        return int(self.counts[-1]) if len(self.counts) else self.start

    def areas(self, duration: float, beyond: int) -> tuple[float, float]:
        """The integrals over the chunk of the count, and of the part of it that exceeds `beyond`."""
        spans = np.diff(np.concatenate([[0], self.times, [duration]]))
        counts = np.concatenate([[self.start], self.counts], dtype=float)
        return float(np.einsum("i,i", counts, spans)), float(np.einsum("i,i", np.maximum(counts - beyond, 0), spans))


@dataclass(frozen=True)
class History:
    """Class k has max(queues[k + 1] − gaps[k], 0) − queues[k] backorders. `queues[0]` is always empty."""

    queues: list[Path]
    orders: Ints
    held: Ints


def follow(chunk: Chunk, first_stream: int, gaps: Ints, starts: list[int]) -> History:
    """The stock's classes are the streams from `first_stream`, dearest first. `starts` is where its queues stood."""
    classes = len(gaps)
    own = np.flatnonzero((chunk.arrival_streams >= first_stream) & (chunk.arrival_streams < first_stream + classes))
    made = np.flatnonzero((chunk.finish_streams >= first_stream) & (chunk.finish_streams < first_stream + classes))
    ordered = chunk.arrival_streams[own] - first_stream
    times = np.concatenate([chunk.arrivals[own], chunk.finishes[made]])
    order = np.argsort(times, kind="stable")
    times, who = times[order], np.concatenate([ordered, np.full(len(made), FINISH)])[order]

    queues, held = [], np.zeros(classes, dtype=np.int64)
    for k in range(classes - 1, -1, -1):
        is_order = who != FINISH
        counts = starts[k + 1] + np.cumsum(2 * is_order - 1)
        if k < classes - 1:  # a finished unit cannot make an empty queue shorter
            counts -= np.minimum(np.minimum.accumulate(counts), 0)
        queues.append(Path(starts[k + 1], times, counts))
        # These are the orders that found no stock for class k, and the finishes that relieve that shortage.
        short = counts - is_order >= gaps[k]
        is_own = who == k
        held[k] = np.count_nonzero(short & is_own)
        kept = np.flatnonzero(short & ~is_own) if k else own[:0]
        times, who = times[kept], who[kept]
    queues.append(Path(0, times, who))
    return History(queues[::-1], np.bincount(ordered, minlength=classes), held)
