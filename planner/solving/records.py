"""Result rows as plain records, in which reasons, differences and statuses have become text."""

from collections.abc import Callable, Sequence
from enum import StrEnum
from functools import partial
from typing import Any, get_type_hints

from planner.solving.reasons import reason_text
from planner_models.appraisal.reasons import Reason
from planner_models.portfolio.recommendation import Difference, Differences
from planner_models.study.tables import StudyData


def records(rows: Sequence[Any], study: StudyData) -> list[dict[str, Any]]:
    if not rows:
        return []
    wordings: dict[str, Callable[[Any], object]] = {}
    for name, hint in get_type_hints(type(rows[0])).items():
        if hint == Reason:
            wordings[name] = partial(reason_text, study=study)
        elif hint == Differences:
            wordings[name] = lambda differences: tuple(map(difference_text, differences))
        elif isinstance(hint, type) and issubclass(hint, StrEnum):
            wordings[name] = str
    return [vars(row) | {name: word(getattr(row, name)) for name, word in wordings.items()} for row in rows]


def difference_text(difference: Difference, name: Callable[[str], str] = str) -> str:
    if difference.member is None:
        return name(difference.design)
    return f"{name(difference.member)} {'refilled from' if difference.is_refilled else 'in'} {name(difference.design)}"
