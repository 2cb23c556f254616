"""What a projection found, in three sentences that name every scenario."""

from collections.abc import Iterator, Mapping

from headwater._report.labels import joined, lower_first, sets_label, signed
from headwater._report.tables.climate import kind_of_bounds, last_year, scenario_label
from headwater._summaries.run import Row
from headwater._summaries.summary import Summary
from headwater_core.base.diagnostics import plural

_MOST_WITH_BOUNDS = 4  # scenarios; more would make a sentence of numbers
Changes = Mapping[str, Mapping[str, Row]]
"""By scenario, and then by measure."""


def projection_finding(summary: Summary) -> Iterator[str]:
    found = summary["project"]
    strategy = next(iter(found["sets"]))
    changes: dict[str, dict[str, Row]] = {name: {} for name in found["scenarios"]}
    for row in found["changes"]:
        if row["strategy"] == strategy and row["median"] is not None:
            changes[row["scenario"]][row["measure"]] = row
    first = _of_several(summary, changes) if len(changes) > 1 else _of_one(summary, *next(iter(changes.items())))
    yield (
        f"With the first calibration strategy ({sets_label(strategy)}), {lower_first(first)}"
        if len(found["sets"]) > 1
        else first
    )

    losses = [loss for loss in _medians(changes, "ice_loss_m_we_per_year") if loss > 0.005]
    if left := _under_each(summary, changes, "ice_left_percent", ".0f"):
        yield f"The ice that is left at the end of {last_year(summary)}, as a share of today's, is {left}."
    elif losses:
        amounts = _span([1000 * loss for loss in losses], ",.0f")
        yield f"Part of the flow comes from ice that is not replaced: the ice loses {amounts} mm w.e. a year."
    if found.get("unconstrained"):
        yield "No observations constrain the glacier, so these changes are not reliable."
    if len(changes) > 1 and (season := _medians(changes, "seasonal_change_percent")):
        parts = [f"The melt season's discharge changes by {_span(season, '+.0f')} %", *_onset(changes)]
        yield f"{', and '.join(parts)}."
    yield f"The changes are relative to the simulation of {found['present']}."


def _medians(changes: Changes, measure: str) -> list[float]:
    return [own[measure]["median"] for own in changes.values() if measure in own]


def _number(value: float, form: str) -> str:
    return signed(value, form) if round(value) else "0"


def _span(values: list[float], form: str) -> str:
    return " to ".join(dict.fromkeys(_number(each, form) for each in (min(values), max(values))))


def _percent(row: Row, form: str, bounds: str | None) -> tuple[str, str]:
    """The median, and its bounds in brackets under this name. None leaves them out."""
    low, median, high = (_number(row[bound], form) for bound in ("lower", "median", "upper"))
    return f"{median} %", "" if low == high or bounds is None else f" ({bounds}{low} to {high} %)"


def _under_each(summary: Summary, changes: Changes, measure: str, form: str) -> str:
    parts: list[str] = []
    for name, own in changes.items():
        if measure in own:
            bounds = "" if any("%)" in each for each in parts) else f"{kind_of_bounds(summary)} "
            median, brackets = _percent(own[measure], form, bounds if len(changes) <= _MOST_WITH_BOUNDS else None)
            under = f" under {scenario_label(summary, name, with_years=False)}" if len(changes) > 1 else ""
            parts.append(f"{median}{brackets}{under}")
    return joined(parts) if parts else ""


def _onset(changes: Changes) -> Iterator[str]:
    days = sorted(round(each) for each in _medians(changes, "onset_shift_days"))
    if days and days[0] < 0 < days[-1]:
        yield f"melt starts between {plural(-days[0], 'day')} earlier and {plural(days[-1], 'day')} later"
    elif any(days):
        least, most = sorted((abs(days[0]), abs(days[-1])))
        span = f"{least} to " * (least < most) + plural(most, "day")
        yield f"melt starts {span} {'earlier' if days[0] < 0 else 'later'}"


def _of_one(summary: Summary, name: str, changes: Mapping[str, Row]) -> str:
    subjects = {"annual_change_percent": "mean discharge", "seasonal_change_percent": "that of the melt season"}
    parts = [
        f"{what} changes by {''.join(_percent(changes[measure], '+.0f', f'{kind_of_bounds(summary)} '))}"
        for measure, what in subjects.items()
        if measure in changes
    ]
    parts += _onset({name: changes})
    label = scenario_label(summary, name)
    return f"Under {'the scenario ' * label.startswith(name)}{label}, {joined(parts or ['the changes are undefined'])}."


def _of_several(summary: Summary, changes: Changes) -> str:
    found, each = summary["project"], _under_each(summary, changes, "annual_change_percent", "+.0f")
    when = f"From {found['present']} to {found['future']}" if found["future"] else f"Against {found['present']}"
    return f"{when}, mean discharge changes by {each}." if each else "The changes of discharge are undefined."
