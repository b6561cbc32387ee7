"""The steps from an order export and a product master to a new study."""
