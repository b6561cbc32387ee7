"""The pools worth looking at in a study that has no designs, each as a design that costs nothing."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from enum import Enum, auto

from planner_models.study.tables import Design, Member, ProductRow, StudyData, place_name


class Kind(Enum):
    """What a candidate pools: a product's locations, a family's products, or one stock's unlike customers."""

    LOCATIONS = auto()
    FAMILY = auto()
    CUSTOMERS = auto()


def screened(study: StudyData, title: Callable[[Kind, str], str]) -> StudyData:
    """The study with a design for each candidate. `title` names one from its kind and its subject."""
    designs, members = [], []
    for kind, subject, rows in _candidates(study):
        # In the queue model one line refills a pool.
        if study.settings.model != "queue" or len({row.line for row in rows}) == 1:
            name = title(kind, subject)
            designs.append(Design(name, 0.0))
            location = rows[0].location if kind is Kind.CUSTOMERS else ""
            members += [Member(name, product, location=location) for product in dict.fromkeys(r.product for r in rows)]
    return replace(study, designs=tuple(designs), members=tuple(members))


def _candidates(study: StudyData) -> Iterator[tuple[Kind, str, Sequence[ProductRow]]]:
    by_product, by_family = defaultdict(list), defaultdict(list)
    for row in study.products:
        by_product[row.product].append(row)
        by_family[row.family].append(row)
    for product, rows in by_product.items():
        priorities = {getattr(row, study.settings.priority_column) for row in rows if row.demand > 0}
        if len({row.location for row in rows}) > 1:
            yield Kind.LOCATIONS, product, rows
        elif len(priorities) > 1:
            yield Kind.CUSTOMERS, place_name(*rows[0].sku), rows
    for family, rows in by_family.items():
        if family and len({row.product for row in rows}) > 1:
            yield Kind.FAMILY, family, rows
