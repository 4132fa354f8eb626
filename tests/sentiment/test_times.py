from datetime import date, datetime, timedelta

import pytest

from cdbow.app.sentiment.timeline import Timeline
from cdbow.io.rows import Row
from cdbow.io.timestamps import read_time

WHEN = datetime(2024, 3, 25, 14, 30)


def series(cells, column=None, time_format=None):
    timeline = Timeline(column, time_format)
    for cell in cells:
        timeline.add(Row(1, {"Created At": cell}), "positive")
    return timeline.series()


@pytest.mark.parametrize(
    "cell",
    [
        WHEN, "2024-03-25T14:30:00.000Z", "2024-03-25 16:30:00+02:00", "2024-03-25 14:30:00 UTC", "2024/03/25 14:30",
        "Mon Mar 25 14:30:00 +0000 2024", "Mon, 25 Mar 2024 09:30:00 -0500", "25/03/2024 14:30", "25.3.24, 2:30 PM",
        "25 March 2024 14:30", "Mar 25, 2024 at 2:30 pm", 1711377000, 1711377000.5, "1711377000123", "1711377000123456",
    ],
)  # fmt: skip
def test_times_as_exports_write_them(cell):
    assert read_time(cell, day_first=True) == WHEN


@pytest.mark.parametrize(
    "cell", ["soon", "14:30", "31/02/2024", "12", "25 Foo 2024", {"a": 1}, "0001-01-01T00:00+05:00"]
)
def test_what_is_not_a_time(cell):
    assert read_time(cell, day_first=True) is None


@pytest.mark.parametrize(
    ("step", "period"),
    [(1, "minute"), (60, "hour"), (1440, "day"), (7_000, "week"), (40_000, "month"), (200_000, "year")],
)
def test_the_period_suits_the_span(step, period):
    found = series(WHEN + timedelta(minutes=step * n) for n in range(50))
    assert (found.period, found.counts.total()) == (period, 50)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("cells", [["04/03/2024", "25/03/2024"], ["03/04/2024", "03/25/2024"]])
def test_one_row_settles_the_order_of_day_and_month(cells):
    assert {start.date() for start, _ in series(cells).counts} == {date(2024, 3, 4), date(2024, 3, 25)}


def test_an_unsettled_order_is_said_and_a_format_settles_it():
    cells = ["03/04/2024", "03/05/2024"]
    with pytest.warns(match="read month first: --time-format"):
        assert {start.month for start, _ in series(cells).counts} == {3}
    assert {start.month for start, _ in series(cells, time_format="%d/%m/%Y").counts} == {4, 5}


def test_messages_left_out_are_counted():
    with pytest.warns(match="2 of 3 messages .* 'soon'"):
        assert series([WHEN, "soon", ""]).counts.total() == 1
    with pytest.warns(match="nothing under 'sent'"):
        assert series([WHEN], column="sent") is None
