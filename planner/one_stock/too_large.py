"""Why a problem is beyond dynamic programming."""

from planner_models.stock.queue.dynamic_programming.iteration import MOST_CLASSES, TooLargeError


def too_large(error: TooLargeError) -> str:
    """The first sentence of a refusal. The caller adds what to do instead."""
    if error.classes > MOST_CLASSES:
        reason = f"dynamic programming takes up to {MOST_CLASSES} classes, not {error.classes}"
    else:
        reason = f"at {error.load:.1%} load this has too many states for dynamic programming"
    return f"the problem is too large: {reason}."
