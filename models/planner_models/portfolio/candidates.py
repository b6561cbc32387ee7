"""Finds and costs every pool that a study will consider."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from planner_models.deadline import NO_DEADLINE, Deadline, OutOfTimeError
from planner_models.pools.costing import POOLS_AT_ONCE, SLOW_POOLS_AT_ONCE, CostedPools, cost_pools
from planner_models.pools.network import Network
from planner_models.pools.states import in_every_state
from planner_models.pools.stocking import Stocking
from planner_models.pools.subsets import Pools, Subsets, flexible_groups, whole_groups
from planner_models.portfolio.formulation import formulate
from planner_models.portfolio.problem import Problem
from planner_models.portfolio.subset_search import Valuation, search
from planner_models.stock.interface import EVERY_WAY, Way
from planner_models.study.scenarios import in_scenario, scenario_names
from planner_models.study.tables import StudyData
from planner_models.study.upgrades import without_upgrades
from planner_models.units import Names

MOST_ENUMERATED = 16
# With no closed form a pool takes some hundred times as long to cost.
MOST_ENUMERATED_WITHOUT_FORMULA = 12
MOST_SEARCHED_WITHOUT_FORMULA = 24


@dataclass(frozen=True)
class Candidates:
    """`searched` names the designs of which only some subsets were costed. No plan is then proven best."""

    costed: CostedPools
    searched: Names


def cost_study(
    study: StudyData,
    deadline: Deadline = NO_DEADLINE,
    most_enumerated: int = MOST_ENUMERATED,
    earlier: Sequence[Stocking] = (),
) -> Candidates:
    """Nothing is dropped here: a subset that loses in the base case may win in another analysis."""
    network = Network(study, earlier)
    if study.upgrades:
        today = (
            cost_study(without_upgrades(study), deadline, most_enumerated, [network.stocking, *earlier])
            if study.designs
            else None
        )
        pools = in_every_state(network, None if today is None else today.costed.pools)
        if today is not None:
            network.stocking.memory.learn_from(today.costed.network.stocking.memory)
        return Candidates(cost_pools(network, pools), today.searched if today else ())
    enumerated, searched = [], []
    for subsets in flexible_groups(network):
        most = MOST_ENUMERATED if _has_formula(network, subsets) else MOST_ENUMERATED_WITHOUT_FORMULA
        if subsets.optional_count <= min(most, most_enumerated):
            enumerated.append(subsets)
        else:
            searched.append(subsets)

    parts = [cost_pools(network, whole_groups(network))]
    for batch in _batches(enumerated):
        try:
            deadline.check()
            pools = Pools.join([subsets.as_pools(subsets.proper()) for subsets in batch])
            parts.append(cost_pools(network, pools, deadline))
        except OutOfTimeError:
            searched += batch
    costed = CostedPools.join(parts)
    if searched:
        costed = _with_search(costed, searched, deadline)
    designs = (study.designs[network.group.design[subsets.number]].design for subsets in searched)
    return Candidates(costed, tuple(dict.fromkeys(designs)))


def _with_search(costed: CostedPools, searched: list[Subsets], deadline: Deadline) -> CostedPools:
    """A quick surrogate of the stock model guides the search. Whatever it finds is then costed properly."""
    network, pools = costed.network, costed.pools
    for valuation in _valuations(network):
        pools = search(searched, pools, valuation, deadline)
        if deadline.passed:
            break
    worth_a_proper_search = [
        subsets
        for subsets in searched
        if not _has_formula(network, subsets) and subsets.optional_count <= MOST_SEARCHED_WITHOUT_FORMULA
    ]
    if worth_a_proper_search and not deadline.passed:
        pools = search(worth_a_proper_search, pools, partial(_value, network, None), deadline)

    parts = [costed]
    for start in range(len(costed.pools), len(pools), SLOW_POOLS_AT_ONCE):
        batch = range(start, min(start + SLOW_POOLS_AT_ONCE, len(pools)))
        parts.append(cost_pools(network, pools.take(batch)))
        if deadline.passed and not network.model.has_formula.all():
            break
    return CostedPools.join(parts)


def _has_formula(network: Network, subsets: Subsets) -> bool:
    first_sku = network.member.skus.indices[network.member.skus.indptr[subsets.members[0]]]
    return bool(network.model.has_formula[network.sku.line[first_sku]])


def _batches(enumerated: list[Subsets]) -> Iterator[list[Subsets]]:
    """Small groups are costed together, since each costing has a fixed overhead."""
    batch: list[Subsets] = []
    size = 0
    for subsets in enumerated:
        batch.append(subsets)
        size += 2**subsets.optional_count
        if size >= POOLS_AT_ONCE:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


def _valuations(network: Network) -> Iterator[Valuation]:
    """The search runs for every way of valuing the pools, so that no later analysis is short of good subsets."""
    study = network.study
    surrogate = Network(network.model.surrogate(study))
    yield partial(_value, surrogate, None)
    yield from (partial(_value, surrogate, way) for way in EVERY_WAY if way != study.settings.allocation)
    for name in scenario_names(study):
        scenario = in_scenario(study, name)
        if not scenario.overloaded_lines():
            yield partial(_value, Network(network.model.surrogate(scenario)), None)


def _value(network: Network, run_as: Way | None, pools: Pools) -> Problem:
    return formulate(cost_pools(network, pools), run_as)
