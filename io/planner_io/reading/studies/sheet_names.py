"""What a sheet's name says: that it is a table, that it may be one, or that the planner wrote it."""

import re
from collections import Counter
from collections.abc import Sequence

from planner_io import schema
from planner_io.columns import Table
from planner_io.reading.cells import Sheet, visible_first
from planner_io.reading.names import heading_key, nearest

MISSPELT = 0.78  # how alike two names must be for one to look like a slip
GUIDES = ("guide", "readme", "data check")
RESULTS = (
    *("results", "summary", "ranking", "plan", "policy", "baseline", "frontier", "sensitivity", "scheduling"),
    *("simulation", "replay", "replay days", "budget use", "budget outlook", "pool results", "scenario results"),
    *("suggested designs", "suggested members", "cash flow", "allocation price", "verdict flips", "runners up"),
    *("backorder range", "break even", "least regret", "chart data", "service", "starting point", "stock levels"),
    *(
        "changes",
        "what if",
        "replay months",
        "monthly levels",
        "fixed levels",
        "product results",
        "flows",
        "alternatives",
    ),
)
FEWEST_RESULTS = 3  # sheets that any run writes


def named_sheets(sheets: Sequence[Sheet]) -> dict[str, list[Sheet]]:
    """For each table, the sheets that bear its own name, or else a synonym. A CSV file beats a workbook of its name.

    A sheet that can be seen beats a hidden one.
    """
    texts = {sheet.name.casefold() for sheet in sheets if sheet.kind == "csv"}
    sheets = [sheet for sheet in sheets if sheet.kind == "csv" or sheet.name.casefold() not in texts]
    keys = _bare_keys(sheets)
    named = {}
    for table in schema.TABLES:
        alike = [sheet for sheet, key in zip(sheets, keys, strict=True) if key in _keys_of(table)]
        alike = visible_first(alike)
        exact = [sheet for sheet in alike if heading_key(sheet.name) == heading_key(table.name)]
        named[table.name] = exact or alike
    return named


def is_like(name: str, table: Table) -> bool:
    """Whether a name holds the table's name or a synonym, even misspelt.

    >>> [is_like(name, schema.BUDGETS) for name in ("FY26Budget", "budgets (1)", "Bugdets v2", "Notes")]
    [True, True, True, False]
    """
    if any(key in heading_key(name) for key in _keys_of(table)):
        return True
    words = re.findall(r"[^\W\d_]+", name)
    return nearest(table.name, [name, *words], MISSPELT) is not None


def named_as_ours(sheets: Sequence[Sheet]) -> list[Sheet]:
    """Sheets named as the planner's guide and results are, or as copies of those. None is ever an input table."""
    ours = {heading_key(name) for name in (*GUIDES, *RESULTS)}
    keys = [re.sub(r"(part)?\d+$", "", key) for key in _bare_keys(sheets)]
    return [sheet for sheet, key in zip(sheets, keys, strict=True) if heading_key(key) in ours]


def written_by_us(sheets: Sequence[Sheet]) -> list[Sheet]:
    """The guide, and a run's results. A lone "Plan" or "Summary" is the user's own."""
    keyed = list(zip(sheets, _bare_keys(sheets), strict=True))
    guides = [sheet for sheet, key in keyed if key in map(heading_key, GUIDES)]
    results = [sheet for sheet, key in keyed if heading_key(re.sub(r"part\d+$", "", key)) in map(heading_key, RESULTS)]
    return guides + results if len(results) >= FEWEST_RESULTS else guides


def _keys_of(table: Table) -> set[str]:
    return {heading_key(name) for name in (table.name, *table.aliases)}


def _bare_keys(sheets: Sequence[Sheet]) -> list[str]:
    """Without what surrounds a table's name, as in "2. Products" or an export's "study-Products"."""
    prefix = _prefix(sheets)
    names = [sheet.name.removeprefix(prefix) for sheet in sheets]
    return [heading_key(re.sub(r"^\d+[\W_]+|\.csv$|\s*\(\D*\)$", "", name)) for name in names]


def _prefix(sheets: Sequence[Sheet]) -> str:
    """What stands before the table's name in most of the files, when a workbook is exported a sheet at a time."""
    ending = rf"(.*[-_ ]|)({'|'.join(table.name for table in schema.TABLES)})"
    found = Counter(match[1] for sheet in sheets if (match := re.fullmatch(ending, sheet.name, re.IGNORECASE)))
    return next((prefix for prefix, count in found.most_common(1) if count >= 3 and "" not in found), "")
