"""Finds and costs every pool that a study will consider."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

from planner_models.deadline import NO_DEADLINE, Deadline, OutOfTimeError
from planner_models.pools.costing import POOLS_AT_ONCE, SEARCHED_AT_ONCE, CostedPools, Pools, cost_pools
from planner_models.pools.network import Network
from planner_models.pools.subsets import Family, families, whole_designs
from planner_models.portfolio.problem import Problem
from planner_models.portfolio.subset_search import Judge, search
from planner_models.study.scenarios import in_scenario, scenario_names
from planner_models.study.tables import StudyData

MOST_ENUMERATED = 16
# With no closed form a pool takes some hundred times as long to cost.
MOST_ENUMERATED_WITHOUT_FORMULA = 12
MOST_SEARCHED_WITHOUT_FORMULA = 24


@dataclass(frozen=True)
class Candidates:
    """`searched` names the designs of which only some subsets were costed. No plan is then proven best."""

    costed: CostedPools
    searched: tuple[str, ...]


def cost_study(
    study: StudyData, deadline: Deadline = NO_DEADLINE, most_enumerated: int = MOST_ENUMERATED
) -> Candidates:
    """Nothing is dropped here: a subset that loses in the base case may win in another analysis."""
    network = Network(study)
    flexible = families(network)

    def is_small(family: Family) -> bool:
        most = MOST_ENUMERATED if _has_formula(network, family) else MOST_ENUMERATED_WITHOUT_FORMULA
        return family.optional_count <= min(most, most_enumerated)

    searched = [family for family in flexible if not is_small(family)]
    parts = [cost_pools(network, whole_designs(network))]
    for batch in _batches(list(filter(is_small, flexible))):
        try:
            deadline.check()
            parts.append(cost_pools(network, Pools.join([f.pools(f.proper_subsets()) for f in batch]), deadline))
        except OutOfTimeError:
            searched += batch
    costed = CostedPools.join(parts)
    if searched:
        costed = _with_search(costed, searched, deadline)
    return Candidates(costed, tuple(study.designs[family.design].design for family in searched))


def _with_search(costed: CostedPools, searched: list[Family], deadline: Deadline) -> CostedPools:
    """The closed form guides the search. Whatever it finds is then costed properly."""
    network, pools = costed.network, costed.pools
    for judge in _judges(network.study):
        pools = search(searched, pools, judge, deadline)
        if deadline.passed:
            break
    misjudged = [
        family
        for family in searched
        if not _has_formula(network, family) and family.optional_count <= MOST_SEARCHED_WITHOUT_FORMULA
    ]
    if misjudged and not deadline.passed:
        pools = search(misjudged, pools, partial(_judge, network, None), deadline)
    parts = [costed]
    for start in range(len(costed.pools), len(pools), SEARCHED_AT_ONCE):
        parts.append(cost_pools(network, pools.take(range(start, min(start + SEARCHED_AT_ONCE, len(pools))))))
        if deadline.passed and not network.study.is_exponential:
            break
    return CostedPools.join(parts)


def _has_formula(network: Network, family: Family) -> bool:
    return network.study.lines[int(network.design_line[family.design])].run_time_cv == 1


def _batches(enumerated: list[Family]) -> Iterator[list[Family]]:
    """Small families are costed together, since each costing has a fixed overhead."""
    batch: list[Family] = []
    size = 0
    for family in enumerated:
        batch.append(family)
        size += 2**family.optional_count
        if size >= POOLS_AT_ONCE or family is enumerated[-1]:
            yield batch
            batch, size = [], 0


def _judges(study: StudyData) -> Iterator[Judge]:
    """The search runs for every way of valuing the pools, so that no later analysis is short of good subsets."""
    guide = _guide(study)
    yield partial(_judge, guide, None)
    yield partial(_judge, guide, study.settings.allocation == "FCFS")
    for name in scenario_names(study):
        if not (scenario := in_scenario(study, name)).overloaded_lines():
            yield partial(_judge, _guide(scenario), None)


def _judge(network: Network, rationed: bool | None, pools: Pools) -> Problem:
    return cost_pools(network, pools).problem(rationed)


def _guide(study: StudyData) -> Network:
    """The study with exponential run times, and lots resized to give about the same queues."""
    lines = (replace(x, run_time_cv=1.0, lot_size=x.lot_size * (1 + x.run_time_cv**2) / 2) for x in study.lines)
    return Network(replace(study, lines=tuple(lines)))
