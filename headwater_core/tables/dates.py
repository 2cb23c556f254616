"""Dates as people write them. One order of day and month must fit the whole column."""

import datetime
import re
from collections.abc import Sequence

_TIME = r"(?:[ T]+\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[AP]M)?(?:Z| ?UTC| ?[-+]\d\d:?\d\d)?)?"
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)(?:[-/.](\d\d?))?" + _TIME)
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)")
_YEAR_LAST = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4})" + _TIME)

MaybeDates = list[datetime.date | None]


class AmbiguousDatesError(ValueError):
    """The column reads both day first and month first."""


def parse_dates(cells: Sequence[str], date_format: str | None) -> MaybeDates:
    """None for each cell that is not a date."""
    if date_format:
        return [_formatted(cell, date_format) for cell in cells]
    day_first = [_parse(cell, day_first=True) for cell in cells]
    if not any(_YEAR_LAST.fullmatch(cell) for cell in cells):
        return day_first
    month_first = [_parse(cell, day_first=False) for cell in cells]
    if day_first != month_first and day_first.count(None) == month_first.count(None):
        raise AmbiguousDatesError
    return min(day_first, month_first, key=lambda dates: dates.count(None))


def _parse(cell: str, day_first: bool) -> datetime.date | None:
    if match := _YEAR_FIRST.fullmatch(cell) or _COMPACT.fullmatch(cell):
        year, month, day = match.groups("1")
    elif match := _YEAR_LAST.fullmatch(cell):
        day, month, year = match.groups() if day_first else (match[2], match[1], match[3])
    else:
        return None
    try:
        return datetime.date(int(year), int(month), int(day))
    except ValueError:
        return None


def _formatted(cell: str, date_format: str) -> datetime.date | None:
    try:
        return datetime.datetime.strptime(cell, date_format).date()
    except (ValueError, re.error):
        return None
