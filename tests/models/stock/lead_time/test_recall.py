from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from planner_models.stock.lead_time.recall import Recall


def sum_and_product(one, other):
    return np.array([one + 3 * other, one * other])


@pytest.mark.parametrize("slot_bits", [1, 4, 16])
def test_it_gives_what_the_function_gives_however_entries_collide(slot_bits):
    recall = Recall(sum_and_product, slot_bits)

    def check(seed):
        random = np.random.default_rng(seed)
        arguments = random.choice([np.nan, *range(-6, 7)], (2, random.integers(0, 400)))
        np.testing.assert_array_equal(recall(*arguments), sum_and_product(*arguments))

    with ThreadPoolExecutor(4) as threads:
        list(threads.map(check, range(200)))


def test_each_entry_is_worked_out_once():
    asked = []

    def noting(one, other):
        asked.extend(zip(one, other, strict=True))
        return sum_and_product(one, other)

    recall = Recall(noting)
    recall(np.array([1.0, 2, 1]), np.array([5.0, 5, 5]))
    recall(np.array([2.0, 2]), np.array([5.0, 6]))
    assert sorted(asked) == [(1, 5), (2, 5), (2, 6)]
