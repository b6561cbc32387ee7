"""Leaves out the rows of a study's tables that only add up other rows.

A name alone does not settle it: Total Care may be a product, and Total a customer. The less plainly a row is labelled,
the more of its figures must be the sums of other rows.
"""

import math
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum, auto
from functools import cache, partial
from itertools import accumulate

from planner_io.faults import Log
from planner_io.reading.cells import Cell, cell_at, is_blank, quoted
from planner_io.reading.numbers import parse_number
from planner_io.reading.studies.tables import Found
from planner_io.reading.studies.total_labels import Label, Wording, find_labels, is_complete, key_of

ROUNDING = 2e-3  # an export rounds each figure by itself
# For each table, the column that a total adds up.
AMOUNTS = {
    "lines": "capacity",
    "products": "demand",
    "designs": "investment",
    "members": "investment",
    "upgrades": "investment",
    "budgets": "limit",
}


class Verdict(IntEnum):
    REAL = auto()
    DOUBTFUL = auto()
    TOTAL = auto()


@dataclass(frozen=True)
class Run:
    """Some rows in order, by index, with the sum of their amounts before each and after the last."""

    rows: list[int]
    sums: list[float]


def without_subtotals(tables: Mapping[str, Found], log: Log) -> dict[str, Found]:
    """Warns of each row that it leaves out, and of each that it keeps in doubt."""
    return {name: found if name == "settings" else _without(found, tables, log) for name, found in tables.items()}


def _without(found: Found, tables: Mapping[str, Found], log: Log) -> Found:
    labels = find_labels(found, tables)
    if not labels:
        return found
    verdicts = _by_majority(_verdicts(found, labels), labels)
    for index, verdict in verdicts.items():
        place, name = found.layout.sheet.place(found.rows[index][0]), quoted(labels[index].text)
        if verdict is Verdict.TOTAL:
            log.warn(place, f"{name} is taken for a totals row, and left out. If it is not one, rename it.")
        elif verdict is Verdict.DOUBTFUL:
            log.warn(place, f"{name} is read like any other row. If it is a total of other rows, delete it.")
    return replace(found, rows=[row for n, row in enumerate(found.rows) if verdicts.get(n) is not Verdict.TOTAL])


def _verdicts(found: Found, labels: Mapping[int, Label]) -> dict[int, Verdict]:
    """From the top down, so that a real row with such a name counts towards the totals below it."""
    position = found.layout.positions.get(AMOUNTS.get(found.table.name, ""))
    amounts = [0.0 if position is None else _number(found, cell_at(cells, position)) for _, cells in found.rows]
    details = [index for index in range(len(amounts)) if index not in labels or labels[index].wording is Wording.LOOSE]
    with_names = cache(partial(_with_names, _rows_by_name(found, details), amounts))
    unlabelled = [index for index in details if index not in labels]
    everything = Run(unlabelled, [0.0, *accumulate(amounts[index] for index in unlabelled)])
    above = Run([], [0.0])
    verdicts = {}
    for index, amount in enumerate(amounts):
        if label := labels.get(index):
            named, total = with_names(_names(found, index, label))
            others = total - amount if index in named else total
            groups = [sorted(named - {index})] if _is_sum(amount, [others]) else []
            groups += _neighbours(index, amount, above, everything)
            verdicts[index] = _verdict(found, index, label, [group for group in groups if amount and group])
        if verdicts.get(index) is not Verdict.TOTAL:
            above.rows.append(index)
            above.sums.append(above.sums[-1] + amount)
    return verdicts


def _verdict(found: Found, index: int, label: Label, groups: Sequence[Sequence[int]]) -> Verdict:
    """`groups` are the sets of rows whose amounts add up to this row's."""
    cells = found.rows[index][1]
    is_loose = label.wording is Wording.LOOSE
    several = [group for group in groups if len(group) > 1]
    if not is_complete(found, cells):
        return Verdict.TOTAL if several or not is_loose else Verdict.REAL
    if found.table.name == "budgets":
        is_sum = not is_loose and any(_limit_the_whole_plan(found, index, group) for group in groups)
        return Verdict.TOTAL if is_sum else Verdict.REAL
    if found.table.name in ("rules", "scenarios"):
        return Verdict.REAL
    if is_loose:
        if any(_only_sums(found, index, label, group) for group in several):
            return Verdict.TOTAL
        return Verdict.DOUBTFUL if several else Verdict.REAL
    if label.wording is Wording.PLAIN or several or any(_only_sums(found, index, label, group) for group in groups):
        return Verdict.TOTAL
    if label.wording is Wording.BARE and not _figures(found, cells):
        return Verdict.TOTAL
    names_the_row = label.position == found.layout.positions.get(found.table.columns[0].name)
    return Verdict.DOUBTFUL if names_the_row else Verdict.REAL


def _by_majority(verdicts: Mapping[int, Verdict], labels: Mapping[int, Label]) -> dict[int, Verdict]:
    """A customer called Total stays one, though on some product it buys as much as the others."""
    rows = Counter(labels.values())
    real = Counter(labels[index] for index, verdict in verdicts.items() if verdict is Verdict.REAL)
    return {
        index: Verdict.REAL if 2 * real[labels[index]] > rows[labels[index]] else verdict
        for index, verdict in verdicts.items()
    }


def _rows_by_name(found: Found, indices: Sequence[int]) -> dict[str, set[int]]:
    positions = [*_name_positions(found), *found.layout.extras.values()]
    rows: dict[str, set[int]] = defaultdict(set)
    for index in indices:
        for at in positions:
            rows[key_of(cell_at(found.rows[index][1], at))].add(index)
    return rows


def _names(found: Found, index: int, label: Label) -> frozenset[str]:
    """The names on a row, with its label's subject in place of the label."""
    cells = found.rows[index][1]
    others = [key_of(cell_at(cells, at)) for at in _name_positions(found) if at != label.position]
    return frozenset(name for name in (label.subject, *others) if name)


def _with_names(
    rows_named: Mapping[str, set[int]], amounts: Sequence[float], names: frozenset[str]
) -> tuple[set[int], float]:
    """The rows that have all of these names, and the sum of their amounts."""
    sets = sorted((rows_named.get(name, set()) for name in names), key=len)
    rows = set.intersection(*sets) if sets else set()
    return rows, sum(amounts[index] for index in rows)


def _neighbours(index: int, amount: float, above: Run, everything: Run) -> Iterator[list[int]]:
    """The rows just above this one that add up to its amount, and those just below."""
    slack = ROUNDING * amount
    start = bisect_left(above.sums, above.sums[-1] - amount - slack)
    if start < len(above.rows) and _is_sum(amount, [above.sums[-1] - above.sums[start]]):
        yield above.rows[start:]
    start = bisect_left(everything.rows, index)
    end = bisect_left(everything.sums, everything.sums[start] + amount - slack)
    if end < len(everything.sums) and _is_sum(amount, [everything.sums[end] - everything.sums[start]]):
        yield everything.rows[start:end]


def _only_sums(found: Found, index: int, label: Label, group: Sequence[int]) -> bool:
    """Whether a row has nothing of its own: each figure is the group's sum, and each name one that they all have."""
    cells = found.rows[index][1]
    parts = [found.rows[n][1] for n in group]
    for at, figure in _figures(found, cells).items():
        if not _is_sum(figure, [_number(found, cell_at(part, at)) for part in parts]):
            return False
    names = {at: key_of(cell_at(cells, at)) for at in _name_positions(found) if at != label.position}
    return all(key_of(cell_at(part, at)) == name for at, name in names.items() if name for part in parts)


def _limit_the_whole_plan(found: Found, index: int, group: Sequence[int]) -> bool:
    """A budget with a measure of its own, or one over several lines' budgets, is a limit in its own right."""
    places = [(index, "measure"), *((n, "line") for n in (index, *group))]
    positions = found.layout.positions
    return all(is_blank(cell_at(found.rows[n][1], positions[name])) for n, name in places if name in positions)


def _name_positions(found: Found) -> list[int]:
    return [at for name, at in found.layout.positions.items() if not found.table[name].is_numeric]


def _figures(found: Found, cells: Sequence[Cell]) -> dict[int, float]:
    """A row's figures other than 0, by position."""
    positions = [at for name, at in found.layout.positions.items() if found.table[name].is_numeric]
    return {at: figure for at in positions if (figure := _number(found, cell_at(cells, at)))}


def _is_sum(total: float, parts: Sequence[float]) -> bool:
    return math.isclose(total, sum(parts), rel_tol=ROUNDING)


def _number(found: Found, cell: Cell) -> float:
    if isinstance(cell, str) and (typed := parse_number(cell)):
        return typed.readings.get(found.decimal_mark or ".", 0.0)
    return cell if isinstance(cell, float | int) else 0.0
