"""One stock over very many days, in the simulator that shares nothing with the models."""

import numpy as np

from worlds import warehouse

STRETCHES, WARM_UP = 20, 200


def long_run(terms, reserves, row_class, demand, lost_share=0.0):
    """Mean stock, and each row's mean waiting units and units not met a day.

    `terms` are the refill level, reorder point, order quantity, review and lead time. For speed the days are cut into
    stretches that run side by side, each warmed up on the end of the one before.
    """
    rows = demand.shape[1]
    stretches = demand.reshape(STRETCHES, -1, rows)
    warmed = np.concatenate([np.roll(stretches, 1, axis=0)[:, -WARM_UP:], stretches], axis=1)
    rules = warehouse.Rules(
        *(np.full(STRETCHES, term) for term in (*terms, 0)),
        rationing_level=np.tile(np.c_[reserves], STRETCHES),
        row_stock=np.repeat(np.arange(STRETCHES), rows),
        row_class=np.tile(row_class, STRETCHES),
        capacity=np.array([np.inf]),
        lost_share=np.tile(np.broadcast_to(lost_share, rows), STRETCHES),
    )
    seen = warehouse.run(rules, np.hstack(warmed))
    waiting, unmet = (each[WARM_UP:].reshape(-1, rows).mean(axis=0) for each in (seen.waiting, seen.unmet))
    return seen.on_hand[WARM_UP:].mean(), waiting, unmet
