"""A transfer's finding, and its figures as small tables of text."""

from collections.abc import Iterator

from headwater._report.labels import signed
from headwater._report.tables.text_table import TextTable, number
from headwater._summaries.run import Row
from headwater._summaries.summary import Summary
from headwater_core.base.diagnostics import plural

_TRAITS = {
    "area_km2": ("Area (km²)", ",.0f"),
    "precipitation_mm_per_year": ("Precip. (mm)", ",.0f"),
    "temperature_c": ("Temp. (°C)", ".1f"),
    "glacier_percent": ("Ice (%)", ".1f"),
    "snowfall_percent": ("Snow (%)", ".0f"),
}
_MAX_LEFT_OUT = 12


def transfer_finding(summary: Summary) -> Iterator[str]:
    found = summary["transfer"]
    mean, low, high = (number(each, ",.3g") for each in (found["mean_m3s"], *found["mean_range_m3s"]))
    source = f"the sets of {plural(len(found['donors']), 'donor')}" if found["donors"] else "the priors alone"
    yield f"With {source}, the mean flow is {mean} m³/s, with a 90 % range of {low} to {high}."
    if not found["donors"]:
        yield "No gauge informs this, so it is worth little: go by the range, and not by the mean."
    elif not found["range_is_tested"]:
        yield "Do not rely on it: the donors are too few, or they or their weather may be unlike this basin."
    elif (test := found["leave_one_out"]) and test["median_nse"] is not None:
        yield (
            f"On {plural(test['basins'], 'gauged basin')}, each left out in turn, the method has a median NSE of"
            f" {signed(test['median_nse'], '.2f')}, and its range holds the mean flow in {test['held']}."
        )


def transfer_tables(summary: Summary) -> Iterator[TextTable]:
    found = summary["transfer"]
    rows = [["Mean", *(number(each, ",.3g") for each in (found["mean_m3s"], *found["mean_range_m3s"]))]]
    rows += [
        [
            f"Exceeded {row['exceeded_percent']:g} % of the time",
            *(number(row[name], ",.3g") for name in ("discharge_m3s", "q05_m3s", "q95_m3s")),
        ]
        for row in found["duration"]
    ]
    note = "After the warm-up. There is one chance in twenty of less than the low end, and one of more than the high."
    note = note if found["range_is_tested"] else "After the warm-up. The range spans the priors, and is untested."
    yield TextTable("Flow (m³/s), with its 90 % range", ["", "Estimate", "Low", "High"], rows, note)
    if test := found["leave_one_out"]:
        rows = [
            ["Median NSE", number(test["median_nse"], ".2f")],
            ["Median NSE with the defaults", number(test["median_uncalibrated_nse"], ".2f")],
            ["Median error of the mean flow (%)", number(test["median_volume_error_percent"], ".0f")],
            ["Mean flows within the 90 % range", f"{test['held']} of {test['basins']}"],
        ]
        note = "Each gauged basin is simulated with the others' sets, without those that are nested with it."
        yield TextTable("The method on the donors, each left out", ["", "Value"], rows, note)
    if found["donors"]:
        yield _donors(found["basin"], found["donors"])
    rows = [[row["donor"], row["reason"][0].upper() + row["reason"][1:]] for row in found["left_out"]]
    note = f"summary.json lists all {len(rows):,}." if len(rows) > _MAX_LEFT_OUT else ""
    yield TextTable("Left out", ["Donor", "Why"], rows[:_MAX_LEFT_OUT], note, wide=True, text_columns=1)


def _donors(basin: Row, donors: list[Row]) -> TextTable:
    def traits(row: Row) -> list[str]:
        return [number(row[name], form) for name, (_, form) in _TRAITS.items()]

    scores = {"storm_correlation": "Storms", "difference": "Difference", "calibration_nse": "NSE"}
    rows = [["This basin", *traits(basin), *[""] * len(scores)]]
    rows += [[row["donor"], *traits(row), *(number(row[name], ".2f") for name in scores)] for row in donors]
    note = (
        "Snow is its share of the yearly precipitation. Storms is the correlation of a donor's precipitation with this"
        " basin's. A difference of 0 is the same basin, and above 2 an unlike one. The NSE is that of the donor's own"
        " calibration."
    )
    header = ["", *(label for label, _ in _TRAITS.values()), *scores.values()]
    return TextTable("Donors", header, rows, note, wide=True)
