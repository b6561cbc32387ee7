"""Turns results into a format-neutral report: one function for each finding."""
