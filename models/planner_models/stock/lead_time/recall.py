"""A cache for a costly function of arrays that works entry by entry.

A search for levels asks for the same chances many times: rounded down and up, for each class and for each measure.
"""

import threading
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from planner_models.stock.fingerprints import mixed
from planner_models.units import Flags, Floats, Ints

SLOT_BITS = 19


class Recall:
    """Gives just what the function gives, which has a row for each of its results.

    Each entry's arguments hash to one slot of a fixed table, where they replace whatever was there.
    """

    def __init__(self, function: Callable[..., Floats], slot_bits: int = SLOT_BITS) -> None:
        self._function, self._slot_bits = function, slot_bits
        self._table: Floats | None = None  # a row has the arguments and then the results
        self._lock = threading.Lock()

    def __call__(self, *arguments: Floats) -> Floats:
        slots = self._slots(arguments)
        with self._lock:
            if self._table is None:
                results = len(self._function(*(each[:0] for each in arguments)))
                self._table = np.full((2**self._slot_bits, len(arguments) + results), np.nan)
            rows = self._table.take(slots, axis=0)
        missed = np.flatnonzero(_differ(arguments, rows.T))
        if len(missed):
            rows[missed] = self._worked_out([each[missed] for each in arguments], slots[missed])
            with self._lock:
                self._table[slots[missed]] = rows[missed]
        return rows.T[len(arguments) :]

    def _slots(self, arguments: Sequence[Floats]) -> Ints:
        keys = mixed(np.zeros(len(arguments[0]), np.uint64), *arguments)
        return (keys >> np.uint64(64 - self._slot_bits)).astype(np.int64)

    def _worked_out(self, arguments: Sequence[Floats], slots: Ints) -> Floats:
        """Rows for the table. An entry with the same arguments as the last in its slot is a copy of that one."""
        entries = np.arange(len(slots))
        last_in_slot = np.empty(2**self._slot_bits, np.int32)
        last_in_slot[slots] = entries
        original = last_in_slot[slots]
        original = np.where(_differ(arguments, [each[original] for each in arguments]), entries, original)
        is_original = original == entries
        results = self._function(*(each[is_original] for each in arguments))
        return np.column_stack([*arguments, *results[:, (np.cumsum(is_original) - 1)[original]]])


def _differ(arguments: Sequence[Floats], others: Iterable[Floats]) -> Flags:
    return np.asarray(np.any([one != other for one, other in zip(arguments, others, strict=False)], axis=0))
