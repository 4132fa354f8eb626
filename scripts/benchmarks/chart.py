"""Draw docs/chart.png from the README's table of figures."""

import re
from pathlib import Path

from matplotlib.figure import Figure

ROOT = Path(__file__).parents[2]
OURS, THEIRS = "#1f6fb2", "#a5adb5"


def main() -> None:
    table = (ROOT / "README.md").read_text("utf-8").split("## Accuracy and speed")[1].split("\n## ")[0]
    header, _, *rows = (
        [cell.strip(" *") for cell in line.split("|")[1:-1]] for line in re.findall(r"^\|.*", table, re.M)
    )
    figure = Figure(figsize=(9, 2.2), dpi=120, layout="constrained")
    for axes, column in zip(figure.subplots(1, 2), (1, 3), strict=True):
        known = [(row[0], row[column]) for row in rows if row[column]][::-1]
        values = [float(value.replace(",", "").replace("−", "-")) for _, value in known]
        bars = axes.barh(
            [name for name, _ in known], values, 0.6, color=[OURS if n == "cdbow" else THEIRS for n, _ in known]
        )
        axes.bar_label(bars, [value for _, value in known], padding=4)
        axes.axvline(0, color="black", linewidth=0.8)
        axes.set_title(header[column], loc="left")
        axes.margins(x=0.4)
        axes.set_xticks([])
        axes.tick_params(length=0)
        axes.set_frame_on(False)
    figure.savefig(ROOT / "docs/chart.png", metadata={"Software": None})


if __name__ == "__main__":
    main()
