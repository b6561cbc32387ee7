"""Finds and costs every pool that a study will consider."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from planner_models.candidates.families import Family, families, whole_designs
from planner_models.candidates.search import Judge, search
from planner_models.changes import in_scenario, scenario_names
from planner_models.choice.problem import Choice
from planner_models.deadline import NO_DEADLINE, Deadline, OutOfTimeError
from planner_models.network import Network
from planner_models.pools import POOLS_AT_ONCE, CostedPools, Pools, cost_pools
from planner_models.study import Study

MOST_ENUMERATED = 16


@dataclass(frozen=True)
class Candidates:
    """`searched` names the designs of which only some subsets were costed. No plan is then proven best."""

    costed: CostedPools
    searched: tuple[str, ...]


def cost_study(study: Study, deadline: Deadline = NO_DEADLINE, most_enumerated: int = MOST_ENUMERATED) -> Candidates:
    """Nothing is dropped here: a subset that loses in the base case may win in another analysis."""
    network = Network(study)
    flexible = families(network)
    searched = [family for family in flexible if family.optional_count > most_enumerated]
    parts = [cost_pools(network, whole_designs(network))]
    for batch in _batches([family for family in flexible if family.optional_count <= most_enumerated]):
        try:
            deadline.check()
            parts.append(cost_pools(network, Pools.join([f.pools(f.proper_subsets()) for f in batch]), deadline))
        except OutOfTimeError:
            searched += batch
    costed = CostedPools.join(parts)
    if searched:
        pools = costed.pools
        for judge in _judges(network):
            pools = search(searched, pools, judge, deadline)
            if deadline.passed:
                break
        costed = cost_pools(network, pools)
    return Candidates(costed, tuple(study.designs[family.design].design for family in searched))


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


def _judges(network: Network) -> Iterator[Judge]:
    """The search runs for every way of valuing the pools, so that no later analysis is short of good subsets."""

    def judge(network: Network, rationed: bool | None, pools: Pools) -> Choice:
        return cost_pools(network, pools).choice(rationed)

    study = network.study
    yield partial(judge, network, None)
    yield partial(judge, network, study.settings.allocation == "FCFS")
    for name in scenario_names(study):
        if not (scenario := in_scenario(study, name)).overloaded_lines():
            yield partial(judge, Network(scenario), None)
