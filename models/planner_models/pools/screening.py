"""The pools worth looking at in a study that has no designs, each as a design that costs nothing."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cache, partial
from itertools import combinations

import numpy as np

from planner_models.arrays import incidence
from planner_models.pools.costing import cost_pools
from planner_models.pools.network import Network
from planner_models.pools.stocking import Stocking
from planner_models.pools.subsets import Pools
from planner_models.stock.interface import Way
from planner_models.study.tables import Design, Member, ProductRow, StudyData

MOST_SITES_IN_EVERY_SUBSET = 6
TRANSFER_DAYS = 2.0  # from the hub that is tried to any site

Sites = Sequence[ProductRow]  # a row that stands for each of one product's stocks
Subset = frozenset[int]


class Kind(Enum):
    """What a candidate pools: a product's locations, each stock's unlike customers, a family's products, or the
    refilling of the sites.
    """

    LOCATIONS = auto()
    CUSTOMERS = auto()
    FAMILY = auto()
    HUB = auto()


DESIGNS = {
    Kind.LOCATIONS: Design("", 0.0),
    Kind.CUSTOMERS: Design("", 0.0, pool_by="stock"),
    Kind.FAMILY: Design("", 0.0, is_common_item=True),
    Kind.HUB: Design("", 0.0, pool_by="product", serves="sites", transfer_days=TRANSFER_DAYS, is_for_comparison=True),
}


@dataclass(frozen=True)
class Candidate:
    """`subject` is its product or family. It has `locations` if it takes only some of its product's."""

    kind: Kind
    subject: str = ""
    locations: tuple[str, ...] = ()


def screened(study: StudyData, title: Callable[[Candidate], str], stocking: Stocking) -> StudyData:
    """The study with a design for each candidate, under its `title`."""
    designs, members = [], []
    for candidate, products in _candidates(study, stocking):
        name = title(candidate)
        designs.append(replace(DESIGNS[candidate.kind], design=name))
        members += [Member(name, product, location=at) for product in products for at in candidate.locations or [""]]
    return replace(study, designs=tuple(designs), members=tuple(members))


def _candidates(study: StudyData, stocking: Stocking) -> Iterator[tuple[Candidate, Iterable[str]]]:
    """Each with its products. In the queue model one line refills a pool, so no candidate spans two.

    With a history, a stock that has no demand has stopped, and is not offered.
    """
    spans_lines = study.settings.model != "queue"
    by_product = _grouped(study.skus, lambda sku: sku.product)
    priorities = _priorities(study)
    selling = [sku for sku in study.skus if study.history is None or sku.sku in priorities]
    poolable = _grouped(selling, lambda sku: (sku.product, spans_lines or sku.line)).values()
    differ = partial(_differ, priorities={} if study.settings.allocation == Way.ML else priorities)
    whole = [sites for sites in poolable if len(sites) > 1]
    for sites in (
        *whole,
        *_best_parts(study, stocking, [sites for sites in whole if len(sites) > 2 and differ(sites)]),
    ):
        product = sites[0].product
        locations = tuple(sku.location for sku in sites) if len(sites) < len(by_product[product]) else ()
        yield Candidate(Kind.LOCATIONS, product, locations), [product]

    if any(len(own) > 1 for own in priorities.values()):
        yield Candidate(Kind.CUSTOMERS), []

    for skus in _grouped(selling, lambda sku: sku.family).values():
        products = dict.fromkeys(sku.product for sku in skus)
        if skus[0].family and len(products) > 1 and (spans_lines or len({sku.line for sku in skus}) == 1):
            yield Candidate(Kind.FAMILY, skus[0].family), products

    if whole and spans_lines:
        yield Candidate(Kind.HUB), []


def _grouped(rows: Iterable[ProductRow], key: Callable[[ProductRow], object]) -> dict[object, list[ProductRow]]:
    groups = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
    return groups


def _terms(sku: ProductRow) -> object:
    return sku.line, sku.lead_time_days, sku.order_quantity, sku.holding_cost


def _priorities(study: StudyData) -> dict[tuple[str, str], frozenset[float]]:
    """Those of each stock's customers."""
    found: dict[tuple[str, str], frozenset[float]] = defaultdict(frozenset)
    for row, priority in zip(study.products, study.priorities, strict=True):
        if row.demand > 0:
            found[row.sku] |= {priority}
    return found


def _differ(sites: Sites, priorities: dict[tuple[str, str], frozenset[float]]) -> bool:
    """Sites on the same terms do best all together, unless a pool with no reserves must serve unlike priorities."""
    return len({(_terms(sku), priorities.get(sku.sku)) for sku in sites}) > 1


def _best_parts(study: StudyData, stocking: Stocking, products: Sequence[Sites]) -> Iterator[Sites]:
    """For each product, the subsets of its sites that together save most beyond reserves alone, unless it is all."""
    if not products:
        return
    designs = tuple(Design(str(number), 0.0) for number in range(len(products)))
    members = tuple(
        Member(design.design, sku.product, location=sku.location)
        for design, sites in zip(designs, products, strict=True)
        for sku in sites
    )
    network = Network(replace(study, designs=designs, members=members), [stocking])
    lead_time_of = {row.sku: days for row, days in zip(study.products, study.lead_times(), strict=True)}
    subsets = [_subsets(sites, [lead_time_of[sku.sku] for sku in sites]) for sites in products]

    taken = [
        [group.members[n] for n in subset] for group, own in zip(network.groups, subsets, strict=True) for subset in own
    ]
    group = np.repeat(np.arange(len(products)), list(map(len, subsets)))
    costed = cost_pools(network, Pools.on_todays_lines(group, incidence(taken, len(members))))
    savings = iter((costed.annual_saving() - costed.reserves_alone_saving()).tolist())
    for sites, own in zip(products, subsets, strict=True):
        for subset in _best_packing({subset: next(savings) for subset in own}, len(sites)):
            if len(subset) < len(sites):
                yield [sites[n] for n in sorted(subset)]


def _subsets(sites: Sites, lead_times: Sequence[float]) -> list[Subset]:
    """All of them, or of many sites the likely ones: all but one, those on the same terms, and both sides of a cut."""
    every = range(len(sites))
    subsets: list[Iterable[int]] = []
    if len(sites) <= MOST_SITES_IN_EVERY_SUBSET:
        subsets += [subset for size in every for subset in combinations(every, size + 1)]
    else:
        subsets += [every, *combinations(every, len(sites) - 1)]
        subsets += [[n for n in every if _terms(sites[n]) == _terms(sku)] for sku in sites]
        quantities = [sku.order_quantity or 0 for sku in sites]
        for figures in (lead_times, quantities, [sku.holding_cost for sku in sites]):
            for cut in set(figures):
                subsets += [[n for n in every if figures[n] < cut], [n for n in every if figures[n] >= cut]]
    return [subset for subset in dict.fromkeys(map(frozenset, subsets)) if len(subset) > 1]


def _best_packing(savings: dict[Subset, float], sites: int) -> tuple[Subset, ...]:
    """The subsets that do not overlap and save most, by dynamic programming on the sites that are left."""
    by_first_site = defaultdict(list)
    for subset, saving in savings.items():
        if saving > 0:
            by_first_site[min(subset)].append(subset)

    @cache
    def best(left: Subset) -> tuple[float, tuple[Subset, ...]]:
        if not left:
            return 0.0, ()
        first = min(left)
        options = [best(left - {first})]
        for subset in (subset for subset in by_first_site[first] if subset <= left):
            saving, others = best(left - subset)
            options.append((saving + savings[subset], (subset, *others)))
        return max(options, key=lambda option: option[0])

    return best(frozenset(range(sites)))[1]
