"""Small studies for the lead-time model's tests. The period is a day and the holding cost is 1, unless stated."""

import numpy as np

from planner_models.stock.interface import Stocks
from planner_models.stock.lead_time.model import LeadTimeModel
from planner_models.study.tables import Line, ProductRow, Settings, StudyData

OBJECTIVES = ("cost", "service")


def row(demand, sd, backorder_cost=19.0, target=0.95, *, product="P", line="L", holding_cost=1.0, quantity=None):
    return ProductRow(
        product, line, demand, holding_cost, backorder_cost, "", target, demand_sd=sd, order_quantity=quantity
    )


def supplier(lead_time, review=1, *, name="L", capacity=None, **more):
    return Line(name, capacity, lead_time_days=lead_time, review_days=review, **more)


def model_of(rows, *lines, objective="cost", period="day", correlation=0.0, whole_units=True):
    settings = Settings(period=period, model="lead time", objective=objective, correlation=correlation)
    study = StudyData(settings, lines, tuple(rows), (), ())
    model = LeadTimeModel(study, whole_units)
    model.today = Stocks.of_today(study)
    return model


def both_ways(model, stocks):
    return tuple(model.cost(stocks).operations.values())


def dedicated(model):
    return both_ways(model, model.today)[0]


def stocks_of(groups, holding_cost=1.0):
    """A stock for each group of numbers of ranked rows."""
    stock = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
    return Stocks.of_rows(np.concatenate(groups), stock, holding_cost)


def pool_of(model):
    return stocks_of([np.arange(len(model.today.row))], model.today.holding_cost[0])


def operate(rows, *lines, **settings):
    """FCFS and ML for one stock that serves all the rows."""
    model = model_of(rows, *lines, **settings)
    return both_ways(model, pool_of(model))


def random_rows(random, count, **more):
    """Each is a product of its own, and they are ranked alike under both objectives."""
    demand = 10 ** random.uniform(-1, 2, count)
    sd = demand * 10 ** random.uniform(-1, 0.7, count)
    backorder_cost = np.sort(10 ** random.uniform(0, 2.5, count))[::-1]
    return [
        row(demand[k], sd[k], backorder_cost[k], backorder_cost[k] / (1 + backorder_cost[k]), product=str(k), **more)
        for k in range(count)
    ]
