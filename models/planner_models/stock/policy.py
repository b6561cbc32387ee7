"""Multilevel rationing as decisions to take, one event at a time."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class RationingPolicy:
    """Definition 1 of de Véricourt, Karaesmen and Dallery (2002).

    `levels` has one rationing level for each class, starting at 0 for class 1, the most urgent, and then the
    base stock. `waiting` has the number of waiting orders of each class, in the same order.

    >>> policy = RationingPolicy([0, 2, 7])
    >>> policy.serves(2, on_hand=3), policy.serves(2, on_hand=2), policy.serves(1, on_hand=2)
    (True, False, True)
    >>> policy.recipient(on_hand=2, waiting=[0, 4]), policy.recipient(on_hand=1, waiting=[0, 4])
    (2, None)
    """

    levels: Sequence[float]

    def __post_init__(self) -> None:
        object.__setattr__(self, "levels", tuple(self.levels))
        if len(self.levels) < 2 or self.levels[0] != 0 or list(self.levels) != sorted(self.levels):
            raise ValueError("levels must start at 0, never fall, and end with the base stock")

    def serves(self, customer_class: int, on_hand: float) -> bool:
        """An order has arrived: True to serve it from stock, False to hold it."""
        if not 1 <= customer_class < len(self.levels):
            raise ValueError(f"the classes are 1 (the most urgent) to {len(self.levels) - 1}, not {customer_class}")
        return on_hand > self.levels[customer_class - 1]

    def recipient(self, on_hand: float, waiting: Sequence[float]) -> int | None:
        """A unit is finished: the class that gets it, or None if it goes into stock."""
        dearest = self._dearest_waiting(waiting)
        return dearest if dearest is not None and on_hand >= self.levels[dearest - 1] else None

    def produces(self, on_hand: float, waiting: Sequence[float]) -> bool:
        """Whether the line should be working for this stock."""
        return self._dearest_waiting(waiting) is not None or on_hand < self.levels[-1]

    def _dearest_waiting(self, waiting: Sequence[float]) -> int | None:
        if len(waiting) != len(self.levels) - 1:
            raise ValueError(f"waiting needs one count for each of the {len(self.levels) - 1} classes")
        return next((k for k, count in enumerate(waiting, 1) if count > 0), None)
