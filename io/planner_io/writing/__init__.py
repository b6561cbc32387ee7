"""Renderers that draw a report in one format each, and the study template."""
