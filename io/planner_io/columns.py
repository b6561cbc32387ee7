"""The types that the schema is written in."""

from dataclasses import dataclass
from typing import Literal

from planner_io.wording import plain

Kind = Literal["name", "text", "number", "whole", "fraction", "flag", "choice", "colour", "picture", "file"]
Value = str | float | int | bool | None
Row = dict[str, Value]
LARGEST = 1e18


@dataclass(frozen=True)
class Column:
    """A column of a table, or one setting.

    `unit` may hold the word "period", which marks a rate. `blank` says in words what an empty cell means
    where `default` cannot. `refers` is the table whose names this column uses. A column that was `added` after
    the first release is written only where it is used, and may be left unread in a study that does not name a model.
    """

    name: str
    kind: Kind
    help: str
    unit: str = ""
    required: bool = False
    default: Value = None
    blank: str = ""
    aliases: tuple[str, ...] = ()
    choices: tuple[str, ...] = ()
    refers: str = ""
    least: float = 0.0
    most: float = LARGEST
    above_least: bool = False
    below_most: bool = False
    why: str = ""
    added: bool = False

    @property
    def is_numeric(self) -> bool:
        return self.kind in ("number", "whole", "fraction")

    @property
    def is_needed(self) -> bool:
        """Whether a row that lacks it is unusual, and may be a total or a note."""
        return self.required or self.refers == "products"

    @property
    def is_ratio(self) -> bool:
        """Whether a percentage makes sense here."""
        return self.kind == "fraction" or not self.unit

    @property
    def when_blank(self) -> str:
        if self.blank or self.required or self.default in (None, ""):
            return self.blank or ("required" if self.required else "none")
        if isinstance(self.default, bool):
            return "yes" if self.default else "no"
        return self.default if isinstance(self.default, str) else plain(self.default or 0)

    def allows(self, value: float) -> bool:
        high_enough = value > self.least if self.above_least else value >= self.least
        return high_enough and (value < self.most if self.below_most else value <= self.most)

    @property
    def allowed(self) -> str:
        """The values that the column takes, in words."""
        if not self.is_numeric:
            words = {"flag": "yes or no", "choice": ", ".join(self.choices), "colour": "a colour"}
            words |= {"picture": "a file", "file": "a file"}
            return words.get(self.kind, "text")
        if self.least == -LARGEST:
            return "any number"
        least, most = (f"{x:.0%}" if self.kind == "fraction" else plain(x) for x in (self.least, self.most))
        if self.most == LARGEST:
            return f"more than {least}" if self.above_least else f"{least} or more"
        whole = "a whole number " if self.kind == "whole" else ""
        return f"{whole}from {least} to {'below ' if self.below_most else ''}{most}"


@dataclass(frozen=True)
class Table:
    name: str
    help: str
    columns: tuple[Column, ...]
    required: bool = False
    aliases: tuple[str, ...] = ()
    added: bool = False

    def __getitem__(self, name: str) -> Column:
        return next(column for column in self.columns if column.name == name)
