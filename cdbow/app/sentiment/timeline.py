"""Counts of labels over time, in memory that does not grow with the number of messages."""

from collections import Counter
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from cdbow.io.decoding import warn
from cdbow.io.rows import Row, as_text
from cdbow.io.timestamps import check_time_format, read_time, time_cell
from cdbow.sentiment.labels import Label

# With the longest that each lasts.
PERIODS = {
    "minute": timedelta(minutes=1),
    "hour": timedelta(hours=1),
    "day": timedelta(days=1),
    "week": timedelta(days=7),
    "month": timedelta(days=31),
    "year": timedelta(days=366),
}
_MOST_BARS = 100


class Series(NamedTuple):
    period: str
    counts: Counter[tuple[datetime, Label]]  # by the start of the period


class Timeline:
    """05/06/2024 is tallied both ways, until the other rows show which is meant."""

    def __init__(self, column: str | None, time_format: str | None) -> None:
        if time_format:
            check_time_format(time_format)
        self._column, self._format = column, time_format
        self._day_first, self._month_first = _Tally(), _Tally()
        self._messages = 0

    def add(self, row: Row, label: Label) -> None:
        self._messages += 1
        if (cell := time_cell(row, self._column)) is not None:
            self._day_first.add(read_time(cell, True, self._format), label, cell)
            self._month_first.add(read_time(cell, False, self._format), label, cell)

    def series(self) -> Series | None:
        """None if there are no times to draw. What was assumed or left out is said in a warning."""
        tally, rival = sorted((self._day_first, self._month_first), key=lambda one: (-one.counts.total(), one.span()))
        placed = tally.counts.total()
        if placed == rival.counts.total() and tally.counts != rival.counts:
            order = "day" if tally is self._day_first else "month"
            warn(
                f"the dates could have the day or the month first, and are read {order} first: --time-format settles it"
            )
        left_out = f"{self._messages - placed:,} of {self._messages:,} messages are not in the chart over time"
        if tally.unread is not None:
            warn(f"{left_out}: for times such as {tally.unread!r}, give --time-format or --time-column")
        elif placed < self._messages and (placed or self._column):
            warn(f"{left_out}: they have nothing under {repr(self._column) if self._column else 'the time'}")
        if not placed:
            return None
        periods = (period for period, length in PERIODS.items() if tally.span() <= length * _MOST_BARS)
        period = next(periods, "year")
        if period == "minute" and tally.span() == timedelta():
            period = "day"
        return Series(period, _regrouped(tally.counts, period))


class _Tally:
    def __init__(self) -> None:
        self.counts = Counter[tuple[datetime, Label]]()
        self.unread: str | None = None  # the first cell that is not a time
        self._period = "minute"
        self._first, self._last = datetime.max, datetime.min

    def add(self, time: datetime | None, label: Label, cell: Any) -> None:
        # Outside these years a time is a placeholder, such as 0001-01-01, that would squeeze the chart to a line.
        if time is None or not 1970 < time.year < 2200:
            self.unread = self.unread or as_text(cell)[:40]
            return
        self._first, self._last = min(self._first, time), max(self._last, time)
        while self._period != "day" and self.span() > PERIODS[self._period] * _MOST_BARS:
            self._period = "hour" if self._period == "minute" else "day"
            self.counts = _regrouped(self.counts, self._period)
        self.counts[_start(time, self._period), label] += 1

    def span(self) -> timedelta:
        return max(self._last - self._first, timedelta())


def _regrouped(counts: Counter[tuple[datetime, Label]], period: str) -> Counter[tuple[datetime, Label]]:
    coarser = Counter[tuple[datetime, Label]]()
    for (time, label), count in counts.items():
        coarser[_start(time, period), label] += count
    return coarser


def _start(time: datetime, period: str) -> datetime:
    if period == "week":
        return _start(time, "day") - timedelta(days=time.weekday())
    kept = ("year", "month", "day", "hour", "minute").index(period) + 1
    year, month, day, hour, minute = (*time.timetuple()[:kept], *(1, 1, 1, 0, 0)[kept:])
    return datetime(year, month, day, hour, minute)
