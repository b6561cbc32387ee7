"""A time limit that can travel to another process."""

import math
import time
from dataclasses import dataclass


class OutOfTimeError(Exception):
    """The deadline passed during work that is worth nothing until it is finished."""


@dataclass(frozen=True)
class Deadline:
    at: float = math.inf

    @classmethod
    def after(cls, seconds: float | None) -> "Deadline":
        return cls() if seconds is None else cls(time.time() + seconds)

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.at - time.time())

    @property
    def passed(self) -> bool:
        return self.seconds_left == 0

    def check(self) -> None:
        if self.passed:
            raise OutOfTimeError


NO_DEADLINE = Deadline()
