"""Where each bar of a waterfall lies, and how Office draws that with stacked bars."""

from dataclasses import dataclass

from planner_io.report import Waterfall
from planner_io.text import printable
from planner_io.wording import money

ROOM_FOR_AMOUNTS = 0.22  # of the longest bar


@dataclass(frozen=True)
class Layer:
    """One series of a stacked bar chart. One that is not `shown` only holds the others in place."""

    name: str
    values: list[float]
    shown: bool


def spans(chart: Waterfall) -> list[tuple[float, float]]:
    """Each bar's lower and upper end."""
    ends, level = [], 0.0
    for step in chart.steps:
        start = 0.0 if step.is_total else level
        level = start + step.value
        ends.append((min(start, level), max(start, level)))
    return ends


def amounts(chart: Waterfall) -> list[str]:
    """What stands beside each bar. A rise has a plus sign."""
    signs = ["+" if step.value > 0 and not step.is_total else "" for step in chart.steps]
    return [printable(sign + money(step.value, chart.currency)) for sign, step in zip(signs, chart.steps, strict=True)]


def layers(chart: Waterfall) -> list[Layer]:
    """Stacks grow from zero in both directions, so a bar that crosses it has two parts. The last is for labels."""
    ends = spans(chart)
    longest = max(max(abs(low), abs(high)) for low, high in ends)
    found = [
        Layer("Gap above zero", [max(low, 0) for low, _ in ends], shown=False),
        Layer("Amount", [max(high, 0) - max(low, 0) for low, high in ends], shown=True),
    ]
    if any(low < 0 for low, _ in ends):
        found += [
            Layer("Gap below zero", [min(high, 0) for _, high in ends], shown=False),
            Layer("Amount below zero", [min(low, 0) - min(high, 0) for low, high in ends], shown=True),
        ]
    return [*found, Layer("Room for the label", [ROOM_FOR_AMOUNTS * longest] * len(ends), shown=False)]
