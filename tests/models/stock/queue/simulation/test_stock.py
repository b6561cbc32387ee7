from itertools import islice

import numpy as np
import pytest

from planner import RationingPolicy
from planner_models.stock.queue.simulation.line import chunks
from planner_models.stock.queue.simulation.stock import follow


def count_at(path, time):
    return [path.start, *path.counts][np.searchsorted(path.times, time, side="right")]


@pytest.mark.parametrize("cv", [0, 1, 2])
@pytest.mark.parametrize("levels", [(0, 1, 3, 6), (0, 0, 2, 2), (0, 0, 0, 0), (0, 4)])
def test_the_arrays_equal_an_event_loop_over_the_policy_at_every_event(levels, cv):
    policy, gaps, classes = RationingPolicy(levels), np.diff(levels), len(levels) - 1
    on_hand, waiting, starts = levels[-1], [0] * classes, [0] * (classes + 1)
    # Stream 0 and any after the stock's own belong to other stocks.
    for chunk in islice(chunks(np.array([0.1, 0.3, 0.2, 0.3]), 1, cv, 97, seed=5), 15):
        history = follow(chunk, 1, gaps, starts)
        starts = [queue.end for queue in history.queues]
        events = [(time, False, k) for time, k in zip(chunk.arrivals, chunk.arrival_streams, strict=True)]
        events += [(time, True, k) for time, k in zip(chunk.finishes, chunk.finish_streams, strict=True)]
        held = [0] * classes
        for time, finished, k in sorted(event for event in events if 1 <= event[2] <= classes):
            if finished and (recipient := policy.recipient(on_hand, waiting)):
                waiting[recipient - 1] -= 1
            elif finished or policy.serves(k, on_hand):
                on_hand += 1 if finished else -1
            else:
                waiting[k - 1] += 1
                held[k - 1] += 1
            queues = np.array([count_at(queue, time) for queue in history.queues])
            backorders = np.maximum(queues[1:] - gaps, 0) - queues[:-1]
            assert (backorders.tolist(), levels[-1] - queues[-1] + backorders.sum()) == (waiting, on_hand)
        assert history.held.tolist() == held


def test_runs_end_in_order_of_arrival_across_chunks():
    clock, free, expected, seen = 0, 0, [], []
    for chunk in islice(chunks(np.array([0.5, 0.45]), 1, 0, 20, seed=1), 30):
        for time, stream in zip(clock + chunk.arrivals, chunk.arrival_streams, strict=True):
            free = max(free, time) + 1
            expected.append((free, stream))
        seen += zip(clock + chunk.finishes, chunk.finish_streams, strict=True)
        clock += chunk.duration
    np.testing.assert_allclose(seen, [run for run in expected if run[0] < clock])
