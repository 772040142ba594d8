"""Reads the tables of a bddlab report, so that the findings use its ratios and intervals."""

import csv
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Ratio:
    """A configuration's time over its baseline's."""

    value: float
    interval: tuple[float, float] | None = None
    # The run reached its limit, so the true ratio is higher.
    is_bound: bool = False

    def includes_one(self) -> bool:
        return self.interval is not None and self.interval[0] <= 1 <= self.interval[1]

    def differs_from_one(self) -> bool:
        if self.is_bound:
            return self.value > 1
        return self.interval is not None and not self.includes_one()


Row = dict[str, str]


def table(report: Path, name: str) -> list[Row]:
    """The rows of the one table whose file's name matches this glob."""
    [path] = (report / "tables").glob(f"{name}.csv")
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def time_ratio(row: Row) -> Ratio | None:
    text = row["time"]
    if text.startswith(">"):
        return Ratio(float(text[1:]), is_bound=True)
    if not text[:1].isdigit():
        return None
    low, dash, high = row.get("95% interval", "").partition("–")
    return Ratio(float(text), (float(low), float(high)) if dash else None)


def comparisons(report: Path) -> list[Row]:
    """Each trace on each configuration beside the baseline, from the report's first table."""
    traces = {row["trace"] for row in table(report, "*-all-cells")}
    return [row for row in table(report, "01-*") if row["trace"] in traces]


def where(rows: list[Row], **wanted: str) -> list[Row]:
    return [row for row in rows if wanted.items() <= row.items()]


def one(rows: list[Row], **wanted: str) -> Row:
    [row] = where(rows, **wanted)
    return row


def values(rows: list[Row], column: str) -> list[str]:
    """Each once, in the order of the rows."""
    return list(dict.fromkeys(row[column] for row in rows))
