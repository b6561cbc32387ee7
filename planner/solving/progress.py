"""How far a run has got."""

from collections.abc import Callable
from enum import StrEnum


class Stage(StrEnum):
    UNCHANGED = "unchanged"
    COSTING = "costing"
    CHOOSING = "choosing"
    DESCRIBING = "describing"
    ANALYSING = "analysing"


class Progress(str):
    """A few words on the step that is starting. Of the `steps` of its `stage`, so many are `done`."""

    stage: Stage
    done: int
    steps: int

    @staticmethod
    def of(stage: Stage, words: str, done: int = 0, steps: int = 1) -> "Progress":
        progress = Progress(words)
        progress.stage, progress.done, progress.steps = stage, done, steps
        return progress


Listener = Callable[[Progress], None]
