"""One stock: its levels, cost and service. Only this package knows which model is in use."""
