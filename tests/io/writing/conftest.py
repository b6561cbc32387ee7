"""One awkward study, written once in every format, for each renderer's tests to read back."""

from dataclasses import dataclass
from pathlib import Path

import pytest
from PIL import Image

import planner
from tests.studies import rows, save_folder, small

NAMES = {"A": "<script>alert(1)</script>", "B": "$x$ [red] #1 \x07", "AB": "=1+1", "CD": "@CD *b*", "All": "+All"}


def euros(amount):
    """To three digits."""
    return f"€{float(f'{amount:.3g}'):,.0f}"


@dataclass
class Written:
    results: planner.Results
    folder: Path

    @property
    def ranking(self):
        """Each design's name, investment and NPV, as a reader should see them."""
        return [(r.design, euros(r.investment), euros(r.npv)) for r in self.results.ranking.itertuples()]

    @property
    def musts(self):
        """What every format must say."""
        return [
            "Pumps & <valves>",
            "Prepared for Acme by Example Advisers",
            f"Fund “=1+1” and “@CD *b*” for a net present value of {euros(self.results.summary['npv'])}",
            "Stop serving $x$ [red] #1 \ufffd when stock is 40 or less",
            NAMES["A"],
        ]


@pytest.fixture(scope="session")
def written(tmp_path_factory):
    tables = small()
    for row in tables["products"] + tables["designs"] + tables["members"]:
        row |= {key: NAMES.get(row[key], row[key]) for key in ("product", "design") if key in row}
    settings = {"title": "Pumps & <valves>", "client": "Acme", "author": "Example Advisers"}
    tables["settings"] += rows("setting value", *settings.items(), ("accent colour", "00695c"), ("logo", "logo.jpg"))
    study = save_folder(tables, tmp_path_factory.mktemp("written") / "study")
    Image.new("RGB", (300, 100), "teal").save(study / "logo.jpg")
    results = planner.solve(planner.read_study(study))
    planner.write_reports(results, study.parent / "out", "all")
    return Written(results, study.parent / "out")
