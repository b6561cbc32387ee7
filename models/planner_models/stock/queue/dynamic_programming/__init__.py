"""Dynamic programming: optimal control found with no assumption about the form of the policy."""
