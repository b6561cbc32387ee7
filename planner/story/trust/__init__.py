"""Why believe it: the checks, the inputs and the method."""
