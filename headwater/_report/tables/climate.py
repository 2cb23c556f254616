"""Climate commands' figures as small tables of text."""

import re
from collections.abc import Iterator

from headwater._report.labels import METHODS, VARIABLES, sets_label
from headwater._report.tables.text_table import TextTable, number, qualified
from headwater._summaries.analysis import SAMPLE_KINDS
from headwater._summaries.run import Row
from headwater._summaries.summary import Summary
from headwater_core.base.diagnostics import plural

_CHANGES = {
    "annual_change_percent": ("Annual (%)", "+.1f"),
    "seasonal_change_percent": ("Melt season (%)", "+.1f"),
    "onset_shift_days": ("Onset of melt (days)", "+.0f"),
    "ice_loss_m_we_per_year": ("Ice lost (mm w.e. a year)", ",.0f"),
    "peak_water_year": ("Peak water", ".0f"),
}
_ICE = {
    "last_ice_volume_km3": ("Volume (km³)", ",.3f"),
    "ice_left_percent": ("Of today's (%)", ".0f"),
    "last_glacier_area_km2": ("Area (km²)", ",.1f"),
    "glacier_area_left_percent": ("Of today's area (%)", ".0f"),
}
_EXTREMES = {
    "mean_annual_flood": "Mean annual flood",
    "flood_10_years": "10-year flood",
    "flood_100_years": "100-year flood",
    "seven_day_low_flow": "Seven-day low flow",
}
_MELT_SEASON = {
    "temperature_change_c": ("Temperature (°C)", "+.1f"),
    "precip_change_percent": ("Precipitation (%)", "+.1f"),
    "snow_cover_change_percent": ("Cover of snow and ice (%)", "+.1f"),
    "depletion_start": ("Depletion starts", ""),
    "depletion_end": ("Depletion ends", ""),
}
ONE_SET_ONLY = "This is for the best or chosen parameter set alone, so its changes may differ from the medians."
BUDGET_LABELS = {
    "precipitation_mm": "Precipitation",
    "ice_loss_mm": "Loss of ice",
    "created_mm": "Created",
    "runoff_mm": "Runoff",
    "evaporation_mm": "Evaporation",
    "other_losses_mm": "Other losses",
    "storage_change_mm": "Stored",
}
_MAX_SERIES = 4
_UNNAMED = re.compile(r"T([-+][\d.]+) P([-+][\d.]+)%")  # a simple change, as the command line names it
_SIMPLE_CHANGES = {
    "temperature_c": "°C",
    "temperature_c_per_decade": "°C a decade",
    "precip_percent": "% precipitation",
}


def has_climate_models(summary: Summary) -> bool:
    """Whether some scenario has several."""
    return any(len(own) > 1 and "temperature_c" not in own for own in summary["project"]["scenarios"].values())


def kind_of_bounds(summary: Summary) -> str:
    return "95 % interval" if summary["project"].get("kind", "behavioural") in SAMPLE_KINDS else "range"


def spread_of_projection(summary: Summary) -> str:
    """What the bounds of a projection are, or nothing if it has one run for each scenario."""
    found = summary["project"]
    varied = {"climate models": has_climate_models(summary), "parameter sets": max(found["sets"].values()) > 1}
    over = " and ".join(name for name, varies in varied.items() if varies)
    return f"the {kind_of_bounds(summary)} of the {over}" if over else ""


def strategies_shown(summary: Summary, count: int = 1) -> str:
    """A sentence for what has room for only the first of several calibration strategies."""
    names = list(summary["project"]["sets"])
    if count >= len(names):
        return ""
    shown = "; ".join(map(sets_label, names[:count]))
    return f" This shows only {count} of the {len(names)} calibration strategies: {shown}."


def scenario_label(summary: Summary, scenario: str, with_years: bool = True) -> str:
    found = summary["project"]
    if scenario == "present":
        return f"Present ({found['present']})"
    if simple := _UNNAMED.fullmatch(scenario):
        changes = {f"{simple[1]} °C": float(simple[1]), f"{simple[2]} % precipitation": float(simple[2])}
        scenario = " and ".join(text.replace("-", "−") for text, size in changes.items() if size) or "no change"
    scenario = scenario.lstrip("_")  # matplotlib leaves such labels out of a legend
    return f"{scenario} ({found['future']})" if found["future"] and with_years else scenario


def _change_text(row: Row) -> str:
    if row["median"] is None:
        return "cannot be dated" if row["measure"] == "peak_water_year" else "undefined"
    scale = 1000 if row["measure"] == "ice_loss_m_we_per_year" else 1
    form = (_CHANGES | _ICE)[row["measure"]][1]
    lower, median, upper = (number(scale * row[bound], form) for bound in ("lower", "median", "upper"))
    text = median if lower == upper else f"{median} ({lower} to {upper})"
    return text if row["defined_share"] == 1 else f"{text} in {number(row['defined_share'], '.0%')}"


def _definitions(summary: Summary) -> Iterator[str]:
    """Of the simple changes that the user has named."""
    for name, change in summary["project"]["scenarios"].items():
        if "temperature_c" in change and not _UNNAMED.fullmatch(name):
            terms = [f"{change[key]:+g} {unit}" for key, unit in _SIMPLE_CHANGES.items() if change.get(key)]
            yield f" {name} is {' and '.join(terms).replace('-', '−') or 'no change'}."


def last_year(summary: Summary) -> str:
    return str(summary["project"]["future"])[-4:]


def _of_first_strategy(summary: Summary, rows: list[Row]) -> list[Row]:
    return [row for row in rows if row["strategy"] == next(iter(summary["project"]["sets"]))]


def _extremes(summary: Summary) -> Iterator[TextTable]:
    cells: dict[str, list[str]] = {}
    rows = _of_first_strategy(summary, summary["project"].get("extremes", []))
    for row in (row for row in rows if row["measure"] in _EXTREMES):
        lower, median, upper = (_flow(row[f"{bound}_m3s"]) for bound in ("lower", "median", "upper"))
        text = (
            "too few years"
            if row["median_m3s"] is None
            else median
            if lower == upper
            else f"{median} ({lower} to {upper})"
        )
        cells.setdefault(scenario_label(summary, row["scenario"]), []).append(text)
    if cells:
        record = "the gauge's" if rows[0]["basis"] == "observed" else "the model's own"
        note = (
            f"The present is from {record} {plural(rows[0]['years'], 'year')}, and each future is that times the"
            " model's change. Brackets hold the 95 % interval, with the uncertainty of so short a record. These are"
            " daily means, so a flood's peak is higher."
        )
        if any("temperature_c" in own or "delta" in own.values() for own in summary["project"]["scenarios"].values()):
            note += " A simple or monthly change keeps today's storms, and cannot tell whether they become heavier."
        note += strategies_shown(summary)
        body = [[name, *texts] for name, texts in cells.items()]
        yield TextTable("Floods and low flows (m³/s)", ["Scenario", *_EXTREMES.values()], body, note, wide=True)


def _flow(value: float | None) -> str:
    return number(value, ",.0f" if (value or 0) >= 100 else ".3g")


def _melt_season(summary: Summary) -> Iterator[TextTable]:
    if rows := _of_first_strategy(summary, summary["project"].get("melt_season", [])):
        shown = {name: each for name, each in _MELT_SEASON.items() if rows[0].get(name) is not None}
        body = [
            [
                scenario_label(summary, row["scenario"]),
                *(
                    row[e] if not form else "" if row is rows[0] else number(row[e], form)
                    for e, (_, form) in shown.items()
                ),
            ]
            for row in rows
        ]
        note = "The changes are those of the season's means, and a percentage is of the present's value."
        if "depletion_start" in shown:
            note += (
                " Depletion runs from the day on which a tenth of the year's loss of cover is reached, to nine tenths."
            )
        header = ["Scenario", *(label for label, _ in shown.values())]
        yield TextTable("The melt season", header, body, note + strategies_shown(summary), wide=True)


def _by_scenario(summary: Summary, wanted: dict[str, tuple[str, str]]) -> tuple[list[str], list[list[str]]]:
    """The header and the rows of a table of these measures."""
    cells: dict[tuple[str, str], dict[str, str]] = {}
    for row in (row for row in summary["project"]["changes"] if row["measure"] in wanted):
        cells.setdefault((row["scenario"], row["strategy"]), {})[row["measure"]] = _change_text(row)
    measures, several = [e for e in wanted if e in next(iter(cells.values()), ())], len(summary["project"]["sets"]) > 1
    rows = [
        [
            scenario_label(summary, scenario, with_years=False) + (f", {sets_label(strategy)}" if several else ""),
            *(texts.get(name, "") for name in measures),
        ]
        for (scenario, strategy), texts in cells.items()
    ]
    return ["Scenario", *(wanted[name][0] for name in measures)], rows


def projection_tables(summary: Summary) -> Iterator[TextTable]:
    found = summary["project"]
    (header, rows), several = _by_scenario(summary, _CHANGES), len(found["sets"]) > 1
    spread = spread_of_projection(summary)
    note = f"{found['future'] or 'The changed climate'} against the simulation of {found['present']}."
    note += "".join(_definitions(summary))
    if (count := max(found["sets"].values())) > 1:
        note += f" Each of {'up to ' if several else ''}{count:,} parameter sets is compared with its own present."
    if spread:
        note += f" Values are medians, and brackets hold {spread}."
    if _CHANGES["peak_water_year"][0] in header:
        note += (
            " Peak water is the middle of the 21 years with the most runoff. Its spread includes different orders of"
            " the years. It cannot be dated if it is broad, or may lie outside the run. A percentage after it is the"
            " share of the runs in which it can be dated."
        )
    yield TextTable(qualified("Change in discharge", summary), header, rows, note, wide=True)
    if (ice := _by_scenario(summary, _ICE))[1]:
        note = f"At the end of {last_year(summary)}. Today's ice is that of {summary['study']['end']}."
        note += f" Values are medians, and brackets hold {spread}." * bool(spread)
        yield TextTable(qualified("The ice that is left", summary), *ice, note, wide=True)
    yield from _extremes(summary)
    yield from _melt_season(summary)

    if budgets := _of_first_strategy(summary, found.get("water_budget", [])):
        terms = [name for name in BUDGET_LABELS if any(abs(row[name]) >= 0.5 for row in budgets)]
        yield TextTable(
            qualified("Water budget (mm a year)", summary),
            ["Scenario", *(BUDGET_LABELS[name] for name in terms)],
            [
                [scenario_label(summary, row["scenario"]), *(f"{round(row[name]):,}" for name in terms)]
                for row in budgets
            ],
            (f"{ONE_SET_ONLY} " if count > 1 else "")
            + "The water that enters, and any loss of ice, add up to the other terms. Precipitation is that over the"
            " basin, with the model's corrections."
            + (" Created water is what the model releases although it never fell." if "created_mm" in terms else "")
            + (" The loss of ice is its melt less the snow that becomes ice." if "ice_loss_mm" in terms else "")
            + strategies_shown(summary),
            wide=True,
        )


def selection_tables(summary: Summary) -> Iterator[TextTable]:
    found = summary["select_models"]
    rows = [[scenario, ", ".join(models)] for scenario, models in found["selected"].items()]
    yield TextTable(
        "Selected models",
        ["Scenario", "Models"],
        rows,
        f"By their changes from {found['reference']} to {found['future']}.",
        wide=True,
    )


def correction_tables(summary: Summary) -> Iterator[TextTable]:
    found, measures = summary["bias_correct"], ("mean", "monthly_error", "spread", "wet_share", "p99", "change")
    for label, method in list(found["methods"].items())[:_MAX_SERIES]:
        rows = [
            [
                f"{VARIABLES[row['variable']]}: {METHODS[row['method']].lower()}",
                *("" if row[name] is None else f"{row[name]:.2f}" for name in measures),
            ]
            for row in found["comparison"]
            if row["series"] == label
        ]
        header = ["Variable and method", "Mean", "Monthly error", "Std. dev.", "Wet days", "99th perc.", "Change"]
        note = (
            f"The saved series is corrected by {METHODS[method].lower()}, fitted on {found['reference']}. This table"
            f" tests each method on {found['held_back']}. Temperature is in °C, and precipitation in mm a day, with its"
            " change in per cent. Wet days are a fraction of all days."
        )
        yield TextTable(f"Test years{f': {label}' if label else ''}", header, rows, note, wide=True)
