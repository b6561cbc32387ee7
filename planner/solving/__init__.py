"""A study, changes to it, the stages of a run and its results, with their messages."""
