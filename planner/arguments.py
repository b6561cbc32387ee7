"""Checks the arguments of commands and functions by the same rules as the cells of a study."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

from planner_io import schema
from planner_io.columns import Column
from planner_io.faults import Log
from planner_io.reading.cells import quoted
from planner_io.reading.names import did_you_mean, name_key
from planner_io.reading.values import CellError, Context, read_value
from planner_models.study.tables import Budget, StudyData

SECONDS = Column("time_limit", "number", "", "seconds")
WORKERS = Column("workers", "whole", "", least=1, most=1024)


def checked(value: object, column: Column, flag: str, log: Log, currency: str = "") -> Any:
    """The value as the column would hold it. On a fault, this logs it and returns None."""
    try:
        if isinstance(value, Real) and not isinstance(value, bool):
            return read_value(float(value), column, Context())
        return read_value(str(value), column, Context(currency=currency))
    except CellError as error:
        log.fault(flag, str(error))
        return None


def checked_list(values: Iterable[object] | str, column: Column, flag: str, log: Log) -> list[Any]:
    """Take a sequence, or text with commas between the values."""
    return [checked(value, column, flag, log) for value in (values.split(",") if isinstance(values, str) else values)]


def with_overrides(study: StudyData, allocation: str | None, limits: Mapping[str, object], log: Log) -> StudyData:
    """Replace the default allocation and the named limits. A study with no budgets gets them, on investment."""
    settings = study.settings
    if allocation is not None:
        settings = replace(
            settings, allocation=checked(allocation, schema.SETTING_VALUES["allocation"], "--allocation", log)
        )
    budgets = {name_key(budget.budget): budget for budget in study.budgets}
    for name, typed in limits.items():
        limit = checked(typed, schema.BUDGETS["limit"], f"--budget {name}", log, settings.currency)
        if study.budgets and name_key(name) not in budgets:
            names = [budget.budget for budget in study.budgets]
            remedy = did_you_mean(name, names, f"The study has {', '.join(names)}.")
            log.fault("--budget", f"no budget is called {quoted(name)}. {remedy}")
        budgets[name_key(name)] = replace(budgets.get(name_key(name), Budget(name, limit)), limit=limit)
    return replace(study, settings=settings, budgets=tuple(budgets.values()))
