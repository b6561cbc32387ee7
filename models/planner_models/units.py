"""Type aliases: arrays, and result fields tagged with the way a reader should see them."""

import math
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Texts = NDArray[np.object_]

Money = Annotated[float, "money"]
Share = Annotated[float, "percent"]
Quantity = Annotated[float, "number"]
Count = Annotated[int, "whole"]
Names = tuple[str, ...]


def defined(value: float) -> float | None:
    """A figure for a result row, where None stands for NaN."""
    return None if math.isnan(value) else float(value)
