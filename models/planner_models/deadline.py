"""A time limit that can travel to another process."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass


class OutOfTimeError(Exception):
    """The deadline passed during work that is worth nothing until it is finished."""


@dataclass(frozen=True)
class Deadline:
    """It has also passed once `stop` says so, though only in the process that made it."""

    at: float = math.inf
    stop: Callable[[], bool] | None = None

    def __reduce__(self) -> tuple[type["Deadline"], tuple[float]]:
        return Deadline, (time.time() if self.passed else self.at,)

    def share(self, share: float) -> "Deadline":
        """An earlier one, which leaves the rest of the time for later work."""
        return Deadline(time.time() + share * self.seconds_left, self.stop)

    @classmethod
    def after(cls, seconds: float | None, stop: Callable[[], bool] | None = None) -> "Deadline":
        return cls(math.inf if seconds is None else time.time() + seconds, stop)

    @property
    def seconds_left(self) -> float:
        return 0.0 if self.stop is not None and self.stop() else max(0.0, self.at - time.time())

    @property
    def passed(self) -> bool:
        return self.seconds_left == 0

    def check(self) -> None:
        if self.passed:
            raise OutOfTimeError


NO_DEADLINE = Deadline()
