"""Words for why a design is funded or not, and for why no plan is allowed."""

from collections.abc import Callable, Sequence

from planner_io.wording import listed, money, named, names, plain
from planner_models.appraisal.reasons import (
    Barred,
    Blocked,
    Cause,
    DoesNotPay,
    Forbidden,
    Funded,
    FundedAtALoss,
    FundedForPools,
    FundedWithRationing,
    MadeNeedless,
    NeedsAnother,
    NotInBestPlan,
    Outdone,
    Outvalued,
    Reason,
    SetAside,
    Subset,
)
from planner_models.portfolio.recommendation import ConflictError
from planner_models.study.tables import Budget, Rule, StudyData
from planner_models.units import Names

MOST_NAMED = 4


def reason_text(reason: Reason, study: StudyData) -> str:
    """A reason as it stands in a table, beside the design's name."""
    return _cause(reason.cause, study.settings.currency) + _barred(reason.barred)


def _barred(members: Names) -> str:
    if not members:
        return ""
    return f" {names(members)} cannot join, because the delay would break a promise to a customer."


def _cause(reason: Cause, currency: str) -> str:
    match reason:
        case Funded():
            return "Funded."
        case FundedWithRationing(exception=None):
            return "Funded. It pays only with reserves for priority customers."
        case FundedWithRationing(exception=subset, exception_npv=npv):
            other = f"It would be worth {money(npv, currency)} first come, first served{_with(subset)}."
            return f"Funded. These members need reserves for priority customers to pay. {other}"
        case FundedAtALoss(rule=rule, subset=subset):
            cause = _rule_says(rule) if rule else "It frees budget for designs that do."
            return f"Funded although it does not pay{_with(subset)}. {cause}"
        case DoesNotPay():
            return f"Does not pay{_loss(reason, currency)}"
        case Forbidden(rule=rule):
            return _rule_says(rule)
        case NeedsAnother(rule=rule, npv_lost=npv_lost):
            return f"{_rule_says(rule)} {_price_of_both(npv_lost, currency)}"
        case Outvalued():
            return _outvalued(reason)
        case Blocked():
            return _blocked(reason, currency)
        case Outdone(npv_lost=None, shortfalls=shortfalls):
            return _shortfalls(shortfalls, currency) or "No plan with it keeps the rules and the budgets."
        case Outdone(npv_lost=npv_lost):
            return f"The best plan with it is worth {_less(npv_lost, currency)}."
        case FundedForPools():
            return "Funded. It does not pay by itself, but it makes the plan's pools worth more."
        case MadeNeedless(upgrades=upgrades, npv_today=npv):
            return f"Made needless by {names(upgrades)}. On today's lines it would be worth {money(npv, currency)}."
        case NotInBestPlan():
            return "It pays on its own, but no better plan has it."
        case Barred():
            return "Not allowed."
        case SetAside(is_hub=True):
            return "Another way to pool the same stocks, so it is not in the screening's total."
        case SetAside():
            return "An idea beyond the screening's total, since it needs one item in place of several products."


def reason_in_full(reason: Reason, study: StudyData) -> str:
    """A reason as it stands in a paragraph."""
    if isinstance(reason.cause, DoesNotPay):
        return f"It does not pay{_loss(reason.cause, study.settings.currency)}{_barred(reason.barred)}"
    return reason_text(reason, study)


def rule_text(rule: Rule, name: Callable[[str], str] = str) -> str:
    if rule.other is not None:
        return f"{name(rule.design)} {rule.rule} {name(rule.other)}"
    return f"{name(rule.design)} {'must be funded' if rule.rule == 'must' else 'is never to be funded'}"


def budget_amount(value: float, budget: Budget, currency: str) -> str:
    return money(value, currency, in_full=True) if budget.is_money else plain(value)


def conflict_lines(conflict: ConflictError, study: StudyData) -> list[str]:
    lines = [f"Rule: {rule_text(rule)}." for rule in conflict.rules]
    for budget in conflict.budgets:
        lines.append(f"Budget {budget.budget}: at most {budget_amount(budget.limit, budget, study.settings.currency)}.")
    if conflict.barred:
        lines[-1] += f" (The delay of {listed(conflict.barred)} would break a promise to a customer.)"
    elif not conflict.budgets and all(rule.rule in ("must", "requires") for rule in conflict.rules):
        lines[-1] += " (These designs share products, and a product can join only one pool.)"
    return lines


def _with(subset: Subset | None) -> str:
    """The clause that says which members a claim is about, by the shorter of its two lists."""
    if subset is None:
        return ""
    if not subset.left_out:
        return ", with all its members"
    if min(len(subset.left_out), len(subset.taken)) > MOST_NAMED:
        return f", with {len(subset.taken):,} of its {len(subset.taken) + len(subset.left_out):,} members"
    if len(subset.left_out) < len(subset.taken):
        return f", without {names(subset.left_out, MOST_NAMED)}"
    return f", with only {names(subset.taken, MOST_NAMED)}"


def _rule_says(rule: Rule) -> str:
    return f"A rule says that {rule_text(rule, named)}."


def _loss(reason: DoesNotPay, currency: str) -> str:
    if reason.saving < 0:
        cause = f"it costs {money(-reason.saving, currency)} a year more than it saves"
    elif reason.saving == 0:
        cause = "it saves nothing"
    else:
        cause = (
            f"{money(reason.saving, currency)} a year does not earn back {money(reason.investment, currency)} in time"
        )
    text = f": {cause}."
    if reason.subset is not None:
        text = f" with any choice of members that was costed. At best{_with(reason.subset)}, {cause}."
    if reason.pays_on_other_lines:
        text += " That is with the lines as this plan leaves them."
    if reason.pays_with_rationing:
        text += f" It would pay with reserves for priority customers{_with(reason.with_rationing)}."
    return text


def _price_of_both(npv_lost: float | None, currency: str) -> str:
    if npv_lost is None:
        return "No plan with both keeps the other rules and the budgets."
    return f"The best plan with both is worth {_less(npv_lost, currency)}."


def _less(npv_lost: float | None, currency: str) -> str:
    return f"{money(npv_lost, currency)} less" if npv_lost else "no more"


def _shortfalls(shortfalls: Sequence[tuple[Budget, float]], currency: str) -> str:
    return " ".join(
        f"It needs {budget_amount(amount, budget, currency)} more in the {named(budget.budget)} budget."
        for budget, amount in shortfalls
    )


def _outvalued(reason: Outvalued) -> str:
    worth = "no more" if reason.is_tie else "less"
    if reason.has_subsets:
        rivals = names(reason.rivals, conjunction="or")
        return f"Every choice of members that pays overlaps {rivals}, and is worth {worth} than what it would displace."
    if reason.displaces_part:
        return f"Overlaps {names(reason.rivals)}, and is worth {worth} than what it would displace."
    which = "which is" if len(reason.rivals) == 1 else "which together are"
    return f"Overlaps {names(reason.rivals)}, {which} worth {'as much' if reason.is_tie else 'more'}."


def _blocked(reason: Blocked, currency: str) -> str:
    if reason.rule is not None:
        obstacle = _rule_says(reason.rule)
    else:
        obstacle = _shortfalls(reason.shortfalls, currency) or "The search did not find a better plan with it."
    if reason.subset is not None:
        instead = f" in place of {names(reason.rivals)}" if reason.rivals else ""
        return f"It comes nearest to fitting{instead}{_with(reason.subset)}. {obstacle}"
    if reason.rivals:
        return f"Overlaps {names(reason.rivals)}, and does not fit instead. {obstacle}"
    return obstacle
