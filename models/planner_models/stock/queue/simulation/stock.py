"""One rationed stock over one chunk of a line's history, with no loop over events.

The stock's outstanding orders form a queue. The part of it beyond the least urgent class's gap is shared by that
class's backorders and by the shortfall of the more urgent classes, which is a queue of the same kind. So the classes
are peeled off one at a time, least urgent first.
"""

from dataclasses import dataclass

import numpy as np

from planner_models.stock.queue.simulation.line import Chunk
from planner_models.units import Floats, Ints

FINISH = -1


@dataclass(frozen=True)
class StockPath:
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
        excess = np.maximum(counts - beyond, 0)
        return float(np.einsum("i,i", counts, spans)), float(np.einsum("i,i", excess, spans))


@dataclass(frozen=True)
class OrderLog:
    """Class k has max(queues[k + 1] − gaps[k], 0) − queues[k] backorders. `queues[0]` is always empty."""

    queues: list[StockPath]
    orders: Ints
    held: Ints


def follow(chunk: Chunk, first_stream: int, gaps: Ints, starts: list[int]) -> OrderLog:
    """The classes are the streams from `first_stream`, most urgent first. `starts` is where their queues stood."""
    classes = len(gaps)
    times, events = _events(chunk, first_stream, classes)
    orders = np.bincount(events + 1, minlength=classes + 1)[1:]  # the first bin has the finishes
    held = np.zeros(classes, dtype=np.int64)
    queues = []
    for k in reversed(range(classes)):
        is_order = events != FINISH
        counts = starts[k + 1] + np.cumsum(2 * is_order - 1)
        if k < classes - 1:  # a finished unit cannot make an empty queue shorter
            counts -= np.minimum(np.minimum.accumulate(counts), 0)
        queues.append(StockPath(starts[k + 1], times, counts))
        # These are the orders that found no stock for class k, and the finishes that relieve that shortage.
        short = counts - is_order >= gaps[k]
        is_own = events == k
        held[k] = np.count_nonzero(short & is_own)
        handed_on = np.flatnonzero(short & ~is_own) if k else np.empty(0, np.int64)
        times = times[handed_on]
        events = events[handed_on]
    queues.append(StockPath(0, times, events))
    return OrderLog(queues[::-1], orders, held)


def _events(chunk: Chunk, first_stream: int, classes: int) -> tuple[Floats, Ints]:
    """The times of one stock's events, in order, and what each is: the class of an order, or `FINISH`."""
    end_stream = first_stream + classes
    arrived = np.flatnonzero((chunk.arrival_streams >= first_stream) & (chunk.arrival_streams < end_stream))
    finished = np.flatnonzero((chunk.finish_streams >= first_stream) & (chunk.finish_streams < end_stream))
    times = np.concatenate([chunk.arrivals[arrived], chunk.finishes[finished]])
    events = np.concatenate([chunk.arrival_streams[arrived] - first_stream, np.full(len(finished), FINISH)])
    by_time = np.argsort(times, kind="stable")
    return times[by_time], events[by_time]
