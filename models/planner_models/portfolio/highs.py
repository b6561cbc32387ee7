"""The options that every route to HiGHS uses."""

import highspy

OPTIONS: dict[str, bool | float | str] = {
    # Presolve can cut off the best plan when another lies within its tolerance of a limit, and still report an optimum.
    "presolve": "off",
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 0.0,
    # Tighter than its own linear solver's, this makes HiGHS miss the best plan too. The recheck enforces the limits.
    "mip_feasibility_tolerance": 1e-6,
    "mip_heuristic_run_feasibility_jump": False,  # funding nothing is nearly always feasible, so it only costs time
    "output_flag": False,
}


def new_solver() -> highspy.Highs:
    """HiGHS with these options. Left to itself, it would pass over a misspelt one in silence."""
    solver = highspy.Highs()
    for option, value in OPTIONS.items():
        if solver.setOptionValue(option, value) != highspy.HighsStatus.kOk:
            raise RuntimeError(f"HiGHS refused the option {option}")
    return solver
