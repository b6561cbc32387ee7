"""Worlds whose law of demand is known, and a simulator for them. Nothing here imports the planner's models."""
