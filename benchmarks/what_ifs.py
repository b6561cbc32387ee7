"""Seconds for each of some what-ifs in a warm process, as JSON. It uses the public API alone.

python benchmarks/what_ifs.py STUDY

A release that has no `with_changes` is timed on a second solve of the study as it is, which is the least that any
change would cost there.
"""

import json
import statistics
import sys

import planner
from measuring import timed

REPEATS = 3  # each with another figure, so that none is simply remembered
CHANGES = {
    "budget": "budgets[Capex].limit*0.9{}",
    "rule": "rules[{design}].must=yes",
    "freight": "designs.extra_unit_cost*1.2{}",
    "finance": "settings.discount_rate=0.12{}",
    "one supplier's lead time": "lines[{line}].lead_time_days+1{}",
    "every lead time": "lines.lead_time_days+1{}",
    "all demand": "products.demand*1.1{}",
}

if __name__ == "__main__":
    study = planner.read_study(sys.argv[1])
    names = {"design": planner.solve(study, quick=True).ranking.design[0], "line": study.data.lines[0].line}

    def what_if(change: str) -> float:
        changed = study.with_changes(change) if hasattr(study, "with_changes") else study
        return planner.solve(changed, quick=True).summary["npv"]

    changes = CHANGES if hasattr(study, "with_changes") else {"any change": ""}
    seconds = {
        name: statistics.median(timed(what_if, change.format(n, **names))[0] for n in range(REPEATS))
        for name, change in changes.items()
    }
    print(json.dumps(seconds))
