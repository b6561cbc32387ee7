"""Picks the formula that fits a block of stocks. Quantities here are in lots."""

from dataclasses import dataclass

import numpy as np

from planner_models.queues import exponential
from planner_models.study import Objective
from planner_models.units import Floats


@dataclass(frozen=True)
class Classes:
    """One row per class, highest priority first and padded with zeros; one column per stock."""

    demand: Floats
    priority: Floats
    holding_cost: Floats
    capacity: Floats
    line_demand: Floats
    run_time_cv: Floats
    objective: Objective


@dataclass(frozen=True)
class ClassResults:
    gaps: Floats
    waits: Floats
    backorders: Floats
    on_hand: Floats


def operate_classes(classes: Classes, gaps: Floats | None) -> ClassResults:
    """Service at the given gaps between levels, or at the best ones."""
    own_demand = classes.demand.sum(axis=0)
    spare = classes.capacity - classes.line_demand
    # A stock on a shared line sees the capacity that the other stocks leave.
    load = classes.demand / (spare + own_demand)
    if gaps is None:
        gaps, _ = exponential.optimal_gaps(load, classes.priority, classes.holding_cost)
    waits, backorders = exponential.service(load, gaps)
    outstanding = own_demand / spare
    base_stock = gaps.sum(axis=0)
    on_hand = np.where(base_stock > 0, np.maximum(base_stock - outstanding + backorders.sum(axis=0), 0), 0)
    return ClassResults(gaps, waits, backorders, on_hand)
