"""From a product master to the values of a study's products and lines."""
