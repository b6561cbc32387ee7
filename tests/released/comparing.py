"""Today's results against pinned ones."""

import json

import pytest

# Sentences may be worded afresh. Other tests check that they are true.
SENTENCES = {"reason", "warnings"}
# Bounds on a numerical error, which differ with the processor's rounding.
NOISE = {"error_bound", "g3_error_bound"}


def pinned(release, name):
    return json.loads((release / "results" / f"{name}.json").read_text("utf-8"))


def differences(old, new, place="", tolerance=1e-7):
    """Where `new` lacks or changes something in `old`."""
    if isinstance(old, dict):
        for key, value in old.items():
            if key not in new:
                yield f"{place}/{key} is gone"
            elif key in NOISE and value is not None:
                yield from [f"{place}/{key} has grown"] if new[key] > 2 * value else []
            elif key == "sensitivity" and isinstance(value, list):  # its rows, which have gained inputs
                released = [row for row in new[key] if row["input"] in {each["input"] for each in value}]
                yield from differences(value, released, f"{place}/{key}", tolerance)
            elif key not in SENTENCES:
                yield from differences(value, new[key], f"{place}/{key}", tolerance)
    elif isinstance(old, list) and len(old) == len(new):
        for n, (before, after) in enumerate(zip(old, new, strict=True)):
            yield from differences(before, after, f"{place}/{n}", tolerance)
    elif new != (pytest.approx(old, rel=tolerance, abs=1e-7) if isinstance(old, float) else old):
        yield f"{place} was {old}, and is {new}"


def lost_columns(old_book, new_book):
    """The sheets that are gone, or whose headings no longer start as they did."""
    for name in old_book.sheetnames:
        if name not in new_book.sheetnames:
            yield name
        elif name not in (old_book.sheetnames[0], "Chart data"):
            before, after = (next(book[name].values) for book in (old_book, new_book))
            yield from [name] if after[: len(before)] != before else []
