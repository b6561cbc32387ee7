"""Workbooks: the results, and the study tables that they share with the template."""
