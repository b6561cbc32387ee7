"""Confidence intervals from one long simulation, cut into batches."""

import math

import numpy as np

from planner_models.units import Flags, Floats

BATCHES = 30
STUDENT_T = 2.0452  # the 97.5th percentile, with 29 degrees of freedom
CERTAINTY = 1.5  # half-widths by which a target must be missed, so that few of many classes are flagged by chance
LEAST_MISS = 0.002


def ratio_estimate(totals: Floats, per: Floats) -> tuple[Floats, Floats]:
    """For each column, the ratio of the sums over the batches, and the half-width of its 95% interval."""
    mean_per = np.where(per.any(axis=0), per.mean(axis=0), 1)
    ratio = totals.mean(axis=0) / mean_per
    return ratio, STUDENT_T * (totals - ratio * per).std(axis=0, ddof=1) / math.sqrt(BATCHES) / mean_per


def misses(fill_rate: Floats, half_width: Floats, target: Floats) -> Flags:
    """Where a simulated fill rate is below its target by more than chance, and by enough to matter."""
    return np.asarray(target - fill_rate > np.maximum(CERTAINTY * half_width, LEAST_MISS))
