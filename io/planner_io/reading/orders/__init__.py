"""From the sheets of an order export to order lines."""
