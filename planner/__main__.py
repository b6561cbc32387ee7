"""Lets `python -m planner` stand in for the `planner` command."""

from planner.cli.app import main

if __name__ == "__main__":
    main()
