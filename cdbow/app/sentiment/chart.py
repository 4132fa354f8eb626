"""Draw a summary: the labels' shares and the words that drove them, and both over time where there are timestamps."""

import unicodedata
import warnings
from datetime import datetime
from typing import Any, BinaryIO

import numpy as np
from matplotlib import dates, rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from cdbow.app.sentiment.summary import Driver, Summary
from cdbow.app.sentiment.timeline import PERIODS, Series
from cdbow.sentiment.labels import LABELS, Label

# Vermilion and blue stay apart for readers who cannot tell red from green.
_COLORS = {"negative": "#d55e00", "neutral": "#b8b8b8", "positive": "#0072b2"}
_STYLE: dict[Any, Any] = {
    "axes.spines.top": False,
    "axes.spines.right": False,
    "text.parse_math": False,  # a user's word may hold a $
    "svg.fonttype": "none",
    "svg.hashsalt": "cdbow",
}
_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}  # the same input gives the same bytes


def draw(file: BinaryIO, format: str, summary: Summary, series: Series | None) -> None:
    layout: list[Any] = [["labels", "negative", "positive"], *([["counts"] * 3, ["shares"] * 3] if series else [])]
    with rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure((12, 9 if series else 4), dpi=120, layout="constrained")
        axes = figure.subplot_mosaic(layout)
        _draw_labels(axes["labels"], summary)
        for label, drivers in summary.drivers().items():
            _draw_drivers(axes[label], label, drivers)
        if series:
            _draw_series(axes["counts"], axes["shares"], series)
        figure.savefig(file, format=format, metadata=_UNDATED.get(format))


def _draw_labels(axes: Axes, summary: Summary) -> None:
    bars = axes.bar(LABELS, [summary.share(label) for label in LABELS], color=[_COLORS[label] for label in LABELS])
    axes.bar_label(bars, fmt="{:.0%}")
    axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes.set(title=f"Messages: {summary.counts.total():,}", ylim=(0, 1.1))


def _draw_drivers(axes: Axes, label: Label, drivers: list[Driver]) -> None:
    axes.barh(range(len(drivers)), [abs(driver.share) for driver in drivers], color=_COLORS[label])
    axes.set_yticks(range(len(drivers)), [_drawable(driver.word) for driver in drivers])
    axes.set(title=f"{label.title()} words", xlabel="summed share", xlim=(0, None))
    axes.invert_yaxis()


def _drawable(word: str) -> str:
    """Matplotlib's font lacks most emoji, so they go by their names."""
    return f"({unicodedata.name(word, 'emoji').lower()})" if len(word) == 1 and ord(word) > 0xFFFF else word[:30]


def _draw_series(counts_axes: Axes, shares_axes: Axes, series: Series) -> None:
    starts: list[datetime] = sorted({start for start, _ in series.counts})
    counts = np.array([[series.counts[start, label] for start in starts] for label in LABELS])
    places, width = dates.date2num(starts), 0.85 * PERIODS[series.period] / PERIODS["day"]
    shares_axes.sharex(counts_axes)
    for axes, heights in ((counts_axes, counts), (shares_axes, counts / counts.sum(0))):
        for label, height, top in zip(LABELS, heights, heights.cumsum(0), strict=True):
            axes.bar(places, height, width, top - height, align="edge", color=_COLORS[label], label=label)
    locator = dates.AutoDateLocator(minticks=3)
    shares_axes.xaxis.set(major_locator=locator, major_formatter=dates.ConciseDateFormatter(locator))
    counts_axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    shares_axes.yaxis.set_major_formatter(PercentFormatter(1))
    counts_axes.set_title(f"Messages by {series.period}")
    shares_axes.set_title(f"Shares by {series.period}")
    counts_axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=len(LABELS), frameon=False)
