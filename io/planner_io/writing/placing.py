"""Where the boxes of a diagram and the names on a chart of dots go, so that every format draws them alike."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from planner_io.report import Diagram, Dots, Mark, Node, Panel
from planner_io.text import printable, shortened

TITLE_HEIGHT, PANEL_GAP, BOX_WIDTH, TALLEST_BOX = 0.09, 0.3, 0.68, 0.19  # shares of the height, or of a column
LONGEST_NAME = 24
LETTER, LINE = 0.0125, 0.068  # of a name, as shares of the plot
REACHES = (0.02, 0.05, 0.09, 0.14, 0.2, 0.28, 0.38, 0.5)


@dataclass(frozen=True)
class Spot:
    """A rectangle by its middle, in shares of the whole."""

    x: float
    y: float
    width: float
    height: float

    @property
    def left(self) -> float:
        return self.x - self.width / 2

    @property
    def right(self) -> float:
        return self.x + self.width / 2

    def overlaps(self, other: "Spot") -> bool:
        return (
            2 * abs(self.x - other.x) < self.width + other.width
            and 2 * abs(self.y - other.y) < self.height + other.height
        )

    def nearest_to(self, x: float, y: float) -> tuple[float, float]:
        return min(max(x, self.left), self.right), min(max(y, self.y - self.height / 2), self.y + self.height / 2)


@dataclass(frozen=True)
class PlacedPanel:
    """y runs down from the top."""

    panel: Panel
    title: Spot
    boxes: dict[Node, Spot]


def placed(diagram: Diagram) -> Iterator[PlacedPanel]:
    """Each column is centred, and all boxes are of one size."""
    columns = [
        [[node for node in panel.nodes if node.column == n] for n in sorted({node.column for node in panel.nodes})]
        for panel in diagram.panels
    ]
    pitch = 1 / (sum(map(len, columns)) + PANEL_GAP * (len(columns) - 1) - (1 - BOX_WIDTH))
    most = max(len(column) for own in columns for column in own)
    height, left = min(TALLEST_BOX, 0.86 * (1 - TITLE_HEIGHT) / most), 0.0
    for panel, own in zip(diagram.panels, columns, strict=True):
        boxes = {}
        for number, column in enumerate(own):
            step = min((1 - TITLE_HEIGHT) / len(column), 1.6 * height)
            for row, node in enumerate(column):
                y = (1 + TITLE_HEIGHT) / 2 + step * (row - (len(column) - 1) / 2)
                boxes[node] = Spot(left + pitch * (number + BOX_WIDTH / 2), y, pitch * BOX_WIDTH, height)
        width = pitch * (len(own) - 1 + BOX_WIDTH)
        yield PlacedPanel(panel, Spot(left + width / 2, 0.4 * TITLE_HEIGHT, width, 0.8 * TITLE_HEIGHT), boxes)
        left += pitch * (len(own) + PANEL_GAP)


@dataclass(frozen=True)
class Ranges:
    """x runs between two powers of ten, and y from 0."""

    left: float
    right: float
    top: float

    @staticmethod
    def of(chart: Dots) -> "Ranges":
        x = [math.log10(each) for series in chart.series for each in series.x]
        highest = 1.1 * max(max(series.values) for series in chart.series) or 1
        step = 10.0 ** math.floor(math.log10(highest)) / 2
        return Ranges(
            10.0 ** math.floor(min(x) - 1e-9), 10.0 ** math.ceil(max(x) + 1e-9), step * math.ceil(highest / step)
        )

    def shares(self, x: float, y: float) -> tuple[float, float]:
        return math.log(x / self.left) / math.log(self.right / self.left), y / self.top

    def figures(self, across: float, up: float) -> tuple[float, float]:
        return self.left * (self.right / self.left) ** across, up * self.top


@dataclass(frozen=True)
class Name:
    """Its `middle`, and the ends of the line from its dot, are in the chart's own figures."""

    text: str
    middle: tuple[float, float]
    line: tuple[tuple[float, float], tuple[float, float]]


def names_placed(chart: Dots) -> list[Name]:
    """Each name in turn takes the nearest place that hides least: no other name, no named dot, and few other dots."""
    ranges, names = Ranges.of(chart), []
    dots = np.array(
        [ranges.shares(*dot) for series in chart.series for dot in zip(series.x, series.values, strict=True)]
    )
    taken = [Spot(*ranges.shares(mark.x, mark.y), 0.02, 0.04) for mark in chart.marks]
    labels: list[Spot] = []
    for mark in chart.marks:
        text, (x, y) = shortened(printable(mark.label), LONGEST_NAME), ranges.shares(mark.x, mark.y)
        best = min(
            _around(x, y, LETTER * len(text) + 0.01), key=lambda spot: _nuisance(spot, x, y, taken, labels, dots)
        )
        labels.append(best)
        taken += [best, *_along(best, x, y)]
        names.append(Name(text, ranges.figures(best.x, best.y), (_at(mark), ranges.figures(*best.nearest_to(x, y)))))
    return names


def _at(mark: Mark) -> tuple[float, float]:
    return mark.x, mark.y


def _around(x: float, y: float, width: float) -> Iterator[Spot]:
    for reach, turn in product(REACHES, range(16)):
        across, up = math.cos(turn * math.pi / 8), math.sin(turn * math.pi / 8)
        middle = x + across * (reach + width / 2), y + up * (1.6 * reach + LINE / 2)
        yield Spot(
            min(max(middle[0], width / 2), 1 - width / 2), min(max(middle[1], LINE / 2), 1 - LINE / 2), width, LINE
        )


def _along(spot: Spot, x: float, y: float) -> list[Spot]:
    """Some points of the line from a dot to its name."""
    end = spot.nearest_to(x, y)
    return [Spot(x + (end[0] - x) * n / 8, y + (end[1] - y) * n / 8, 0, 0) for n in range(1, 8)]


def _nuisance(spot: Spot, x: float, y: float, taken: Sequence[Spot], labels: Sequence[Spot], dots: np.ndarray) -> float:
    hidden = ((2 * abs(dots[:, 0] - spot.x) < spot.width) & (2 * abs(dots[:, 1] - spot.y) < spot.height)).sum()
    crossed = any(label.overlaps(point) for point in _along(spot, x, y) for label in labels)
    return (
        math.dist((x, y), spot.nearest_to(x, y))
        + 0.25 * math.sqrt(hidden)
        + crossed
        + 2 * sum(map(spot.overlaps, taken))
    )
