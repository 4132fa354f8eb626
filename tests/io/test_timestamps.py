from datetime import datetime

import pytest

from cdbow.io.timestamps import read_time


@pytest.mark.parametrize(
    "cell", ["202403051430", 202403051430, 202403051430.0, "20240305143059", "20240305143059123", "20240305_1430"]
)
def test_a_date_with_no_separators_is_not_unix_time(cell):
    assert read_time(cell, day_first=True) == datetime(2024, 3, 5, 14, 30)


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("03/05/99", datetime(1999, 5, 3)),
        ("03/05/24", datetime(2024, 5, 3)),
        ("3 May 99", datetime(1999, 5, 3)),
        ("19990503", datetime(1999, 5, 3)),
        ("2024030514", datetime(2024, 3, 5, 14)),
        ("1709649000", datetime(2024, 3, 5, 14, 30)),
        ("2:30 PM, 05/03/2024", datetime(2024, 3, 5, 14, 30)),
        ("202402311430", None),
    ],
)
def test_short_years_and_other_lengths(cell, expected):
    assert read_time(cell, day_first=True) == expected
