"""The places for a pool that each design has. A plan takes at most one subset of each group."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from planner_models.study.tables import FEWEST_ROWS, Member, ProductRow, StudyData, place_name


@dataclass(frozen=True)
class Group:
    """Most designs are one group, which bears the design's own costs.

    A design that pools by product, family or stock has a group for each, under that `name`, and a *setup* with no
    members, which bears those costs once. If the design is funded, a `required` group must be pooled. An upgrade is
    numbered after the designs, and is a group with no members.
    """

    design: int
    members: list[int]
    name: str = ""
    required: bool = False

    @property
    def is_head(self) -> bool:
        """Whether taking this group is what it means to fund its design."""
        return not self.name


@dataclass(frozen=True)
class Membership:
    """`members` are the study's, then those implied for designs that list none. `skus` has each one's SKUs."""

    members: list[Member]
    skus: list[list[int]]
    groups: list[Group]


def membership(study: StudyData, todays: Sequence[ProductRow], rows_in_sku: list[int]) -> Membership:
    skus_of_product = defaultdict(list)
    for number, sku in enumerate(todays):
        skus_of_product[sku.product].append(number)
    listed = {member.design for member in study.members}
    unlisted = [design.design for design in study.designs if design.design not in listed]
    members = [
        *_by_product(study.members, todays),
        *(Member(design, product) for design in unlisted for product in skus_of_product),
    ]
    unmoved = {design.design for design in study.designs if design.moves_nothing}
    members = [
        part
        for member in members
        for part in (
            _by_stock(member, [todays[n] for n in skus_of_product[member.product]])
            if member.design in unmoved
            else [member]
        )
    ]
    skus = [
        [n for n in skus_of_product[member.product] if _takes(member, todays[n], member.design in unmoved)]
        for member in members
    ]
    members_of_design = defaultdict(list)
    for number, member in enumerate(members):
        members_of_design[member.design].append(number)

    groups = []
    for number, design in enumerate(study.designs):
        own = members_of_design[design.design]
        if design.pool_by == "all":
            groups.append(Group(number, own))
            continue
        groups.append(Group(number, []))
        by_name = defaultdict(list)
        for n in own:
            by_name[_pool_name(todays[skus[n][0]], design.pool_by)].append(n)
        for name, alike in by_name.items():
            if name and sum(rows_in_sku[sku] for n in alike for sku in skus[n]) >= FEWEST_ROWS:
                is_required = design.design in listed and not all(members[n].optional for n in alike)
                groups.append(Group(number, alike, name, is_required))
    groups += [Group(len(study.designs) + number, []) for number in range(len(study.upgrades))]
    return Membership(members, skus, groups)


def _by_product(members: Sequence[Member], todays: Sequence[ProductRow]) -> Iterator[Member]:
    """A whole location stands for each product there that has no row of its own in that design."""
    named = {(member.design, member.product, member.location) for member in members}
    for member in members:
        if member.product:
            yield member
            continue
        there = [sku.product for sku in todays if sku.location == member.location]
        products = [
            product
            for product in there
            if named.isdisjoint([(member.design, product, member.location), (member.design, product, "")])
        ]
        yield from (replace(_share(member, len(products)), product=product) for product in products)


def _share(member: Member, parts: int) -> Member:
    """An equal part of its investment, and of what else it uses."""
    measures = {name: used / parts for name, used in member.measures.items()}
    return replace(member, investment=member.investment / parts, measures=measures)


def _takes(member: Member, sku: ProductRow, is_one_stock: bool) -> bool:
    return member.location == sku.location or not (member.location or is_one_stock)


def _by_stock(member: Member, skus_of_product: Sequence[ProductRow]) -> list[Member]:
    """A member for each of its locations."""
    if member.location:
        return [member]
    return [replace(_share(member, len(skus_of_product)), location=sku.location) for sku in skus_of_product]


def _pool_name(sku: ProductRow, pool_by: str) -> str:
    return place_name(*sku.sku) if pool_by == "stock" else getattr(sku, pool_by)
