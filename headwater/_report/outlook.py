"""A forecast and a hindcast in words."""

from collections.abc import Iterator

from headwater._summaries.forecast import ForecastSummary
from headwater._summaries.run import Row
from headwater._summaries.summary import Summary
from headwater_core.base.diagnostics import plural

_LITTLE_SKILL = 0.05
_FEW_HELD = 0.5  # of ten sound ranges of 80 %, so few hold one time in thirty
_MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)


def day_name(date: str, with_year: bool = False) -> str:
    """From YYYY-MM-DD or MM-DD, and in English whatever the locale."""
    month, day = map(int, date[-5:].split("-"))
    return f"{day} {_MONTHS[month - 1]}{f' {date[:4]}' * with_year}"


def issued_name(issued: str) -> str:
    return day_name(issued) if "-" in issued else _MONTHS[int(issued) - 1]


def span_name(row: Row) -> str:
    start, end = row["start"], row["end"]
    if row["period"] == "month":
        return f"{_MONTHS[int(start[5:7]) - 1]} {start[:4]}"
    first = str(int(start[8:])) if start[:7] == end[:7] else day_name(start, start[:4] != end[:4])
    return f"{first} to {day_name(end, True)}"


def amount(value: float) -> str:
    """To three digits, or whole."""
    return f"{value:,.0f}" if abs(value) >= 99.95 else f"{value:#.3g}" if abs(value) >= 0.001 else "0"


def season_of(rows: list[Row]) -> Row | None:
    return next((row for row in rows if row["period"] == "season"), None)


def _against(skill: float, reference: str) -> str:
    return f"{100 * abs(skill):.0f} % {'below' if skill >= 0 else 'above'} that of {reference}"


def _with_range(row: Row, name: str) -> str:
    low, high = row[f"{name}_low"], row[f"{name}_high"]
    return "" if low is None else f" (90 % range: {100 * low:z.0f} to {100 * high:z.0f} % below)".replace("-", "−")


def forecast_finding(summary: Summary) -> Iterator[str]:
    found = summary["forecast"]
    if season := season_of(found["volumes"]):
        share = season["percent_of_normal"]
        normal = "" if share is None else f", which is {share:.0f} % of normal"
        yield f"From {span_name(season)}, expect about {amount(season['q50_hm3'])} hm³{normal}{_begun(season)}."
        yield (
            f"There is one chance in ten of less than {amount(season['q10_hm3'])} hm³, and one in ten of more than"
            f" {amount(season['q90_hm3'])} hm³."
        )
    else:
        first, last = found["days"][0], found["days"][-1]
        later = f", and {amount(last['q50_m3s'])} m³/s on {day_name(last['date'])}" * (last is not first)
        yield f"Expect about {amount(first['q50_m3s'])} m³/s on {day_name(first['date'], True)}{later}."
        yield (
            f"On that day, there is one chance in ten of less than {amount(last['q10_m3s'])} m³/s, and one in ten of"
            f" more than {amount(last['q90_m3s'])} m³/s."
        )
    yield _past_skill(found, season)


def _begun(season: Row) -> str:
    if not (so_far := season["so_far_hm3"]):
        return ""
    days = season["estimated_days"]
    unread = f" (estimated for {plural(days, 'day')} with no reading)" if days else ""
    return f"; {amount(so_far)} hm³ of it have come{unread}, and {amount(season['q50_hm3'] - so_far)} hm³ are to come"


def _past_skill(found: ForecastSummary, season: Row | None) -> str:
    past = found["past_skill"]
    row = past and (season_of(past["volumes"]) if season else next(reversed(past["by_lead"]), None))
    if not past or not row or row["years"] < 3 or (skill := row["crps_skill"]) is None:
        return "The record is too short to try this forecast on earlier years, so its skill is not known."
    in_calibration = min(past["in_calibration"], row["years"])
    fitted = f" (of which {in_calibration} served to calibrate it)" if in_calibration else ""
    tried = f"In {plural(row['years'], 'earlier year')}{fitted}, this forecast"
    tried += ", with no weather forecast," if found["weather_forecast"] else ""
    held = round(row["coverage_80"] * row["forecasts"])
    seldom = f"its range held in only {held}" if row["coverage_80"] <= _FEW_HELD else ""
    if skill < _LITTLE_SKILL:
        normal = f", whose mean is {amount(season['normal_hm3'])} hm³" if season and season["normal_hm3"] else ""
        faults = ", and ".join(filter(None, ["was hardly or no better than the past alone", seldom]))
        return f"{tried} {faults}, so use the flows of earlier years{normal}."
    doubt = ", though that may be luck" if (row["crps_skill_low"] or 0) <= 0 else ""
    narrow = seldom and f"; but {seldom}, so take it as too narrow"
    return f"{tried} had an error {_against(skill, 'the past alone')}{doubt}{narrow}."


def hindcast_finding(summary: Summary) -> Iterator[str]:
    found = summary["hindcast"]
    seasons = [row for row in found["by_issue_date"] if row["period"] == "season" and row["crps_skill"] is not None]
    start = found["season"][0]
    if row := next((row for row in seasons if start.startswith(row["issued"])), seasons[0] if seasons else None):
        yield (
            f"Issued {'on' if '-' in row['issued'] else 'in'} {issued_name(row['issued'])} of"
            f" {plural(row['years'], 'year')}, the season's volume has a CRPS"
            f" {_against(row['crps_skill'], 'the volumes of earlier years')}{_with_range(row, 'crps_skill')}, and its"
            f" 80 % interval holds {100 * row['coverage_80']:.0f} % of the observations."
        )
    leads = [row for row in found["by_lead"] if row["lead_days"] <= 10 and row["mae_skill_persistence"] is not None]
    for row in leads[:1] + leads[1:][-1:]:
        yield (
            f"On day {row['lead_days']} of all {found['forecasts']:,} forecasts, the median's error is"
            f" {_against(row['mae_skill_persistence'], 'persistence')}, and the 80 % interval holds"
            f" {100 * row['coverage_80']:.0f} %."
        )
    if not seasons and not leads:
        yield "There are too few observations to compare these forecasts with the past."
