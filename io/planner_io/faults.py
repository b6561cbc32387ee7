"""Faults in the user's input. Each names the place, the cause and the remedy."""

from collections.abc import Sequence
from dataclasses import dataclass, field

MOST_SHOWN = 50


@dataclass(frozen=True)
class Fault:
    place: str
    message: str

    def __str__(self) -> str:
        return f"{self.place}: {self.message}"


class InputError(ValueError):
    """Input that cannot be used. `faults` holds everything that was found wrong."""

    def __init__(self, faults: Sequence[Fault], warnings: Sequence[str] = ()) -> None:
        super().__init__(tuple(faults), tuple(warnings))
        self.faults = tuple(faults)
        self.warnings = tuple(warnings)

    def __str__(self) -> str:
        lines = [str(fault) for fault in self.faults[:MOST_SHOWN]]
        if len(self.faults) > MOST_SHOWN:
            lines.append(f"These are the first {MOST_SHOWN} of {len(self.faults):,} faults.")
        return "\n".join(lines)


def refusal(place: object, message: str) -> InputError:
    """An error with a single fault."""
    return InputError([Fault(str(place), message)])


@dataclass
class Log:
    """Collects faults and warnings, so that they can all be reported in one go."""

    faults: list[Fault] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    faulty_columns: set[tuple[str, str]] = field(default_factory=set)  # each with its table

    def fault(self, place: str, message: str) -> None:
        self.faults.append(Fault(place, message))

    def warn(self, place: str, message: str) -> None:
        self.warnings.append(f"{place}: {message}")

    def error(self) -> InputError:
        return InputError(list(dict.fromkeys(self.faults)), self.warnings)

    def raise_faults(self) -> None:
        if self.faults:
            raise self.error()
