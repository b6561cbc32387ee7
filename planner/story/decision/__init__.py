"""The answer, on one page, and what to do next."""
