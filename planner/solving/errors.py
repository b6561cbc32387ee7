"""The error of a study that allows no plan."""

from collections.abc import Sequence


class NoPlanError(Exception):
    """No plan satisfies the rules and budgets. `conflict` holds a smallest set of them that cannot all be kept."""

    def __init__(self, conflict: Sequence[str], searched: bool = False) -> None:
        super().__init__(tuple(conflict), searched)
        self.conflict = tuple(conflict)
        self._searched = searched

    def __str__(self) -> str:
        opening = "No plan was found, among the subsets tried, that" if self._searched else "No plan"
        listing = "".join(f"\n  {item}" for item in self.conflict)
        return f"{opening} satisfies all of these together:{listing}\nRemove or relax one of them."
