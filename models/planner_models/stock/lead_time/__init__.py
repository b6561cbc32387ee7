"""The cost and service of stocks that are refilled after a lead time, with demand as it really varies."""
