"""Multilevel rationing in closed form, for exponential run times.

The source is Theorem 2 of de Véricourt, Karaesmen and Dallery (2002). Arrays have one row per class,
most urgent first, and one column per stock. Stocks with fewer classes are padded with zeros at the end.

========  ================================================================
load      λ_k / μ, the share of the line's capacity that class k takes
gaps      d_k = z_{k+1} − z_k, the distance from one level to the next
rho, m    ρ_k, the load of classes 1 to k, and m_k = ρ_k / (1 − ρ_k)
========  ================================================================
"""

import numpy as np

from planner_models.units import Floats

TIE = 1e-12  # of two levels that cost the same to this, the higher is taken


def optimal_gaps(load: Floats, backorder_cost: Floats, holding_cost: Floats) -> tuple[Floats, Floats]:
    """The optimal gaps between levels, and each stock's cost rate.

    The paper's g_k is a difference of large terms. This carries u_k = g_k − (z_k − m_{k−1})(h + b_k)
    instead, which is a sum of positive ones, so thousands of classes lose no precision.

    >>> gaps, cost = optimal_gaps(np.array([[0.4], [0.4]]), np.array([[10.0], [1.0]]), np.array([0.5]))
    >>> gaps.ravel().tolist(), round(float(cost[0]), 6)
    ([2.0, 5.0], 3.505402)
    """
    gaps = np.empty_like(load)
    rho, m, u = (np.zeros_like(holding_cost) for _ in range(3))
    weight = holding_cost + backorder_cost[0]
    with np.errstate(divide="ignore", invalid="ignore"):
        for k in range(len(load)):
            next_weight = holding_cost + backorder_cost[k + 1] if k + 1 < len(load) else holding_cost
            rho += load[k]
            previous_m = m
            m = rho / (1 - rho)
            u += (m - previous_m) * weight
            log_rho = np.log(np.maximum(rho, 1e-300))
            fractional_gap = (np.log(m * next_weight / u) - TIE) / log_rho
            # fmax turns the NaN of a stock with no demand into a gap of 0.
            np.fmax(np.floor(fractional_gap), 0, out=gaps[k])
            u *= np.exp(gaps[k] * log_rho)
            weight = next_weight
    return gaps, holding_cost * (gaps.sum(axis=0) - m) + u


def queue_lengths(load: Floats) -> Floats:
    """m_k − m_{k−1}: each class's mean backorders if no stock were held."""
    spare = 1 - np.cumsum(load, axis=0)
    return load / (spare * (spare + load))


def service(load: Floats, gaps: Floats) -> tuple[Floats, Floats]:
    """Each class's chance of having to wait (1 − fill rate) and its mean backorders, at any levels."""
    rho = np.cumsum(load, axis=0)
    # A class waits when the queue has used up its own gap and those of all the less urgent classes.
    waits = np.cumprod((rho**gaps)[::-1], axis=0, dtype=float)[::-1]
    return waits, waits * queue_lengths(load)
