#!/usr/bin/env python3
"""Writes the figures of the reports in a folder into the docs, each between its two marks.

A figure stands between `<!-- NAME -->` and `<!-- end -->`. scripts/reports calls this.
"""

import re
import sys
from pathlib import Path

import design_figures
import race_figures
import speed_figures

ROOT = Path(__file__).resolve().parent.parent
MARKED = re.compile(r"<!-- ([a-z-]+) -->.*?<!-- end -->", re.DOTALL)


def main() -> None:
    reports = Path(sys.argv[1])
    figures = race_figures.figures(reports) | design_figures.figures(reports)
    figures |= speed_figures.figures(ROOT / "results" / "speed-rows")
    unused = set(figures)

    def fill(mark: re.Match[str]) -> str:
        unused.discard(mark[1])
        return f"<!-- {mark[1]} -->{figures[mark[1]]}<!-- end -->"

    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        page.write_text(MARKED.sub(fill, page.read_text(encoding="utf-8")), encoding="utf-8")
    if unused:
        sys.exit(f"no page has the figures {', '.join(sorted(unused))}")


if __name__ == "__main__":
    main()
