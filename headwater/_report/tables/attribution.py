"""Calibration's and attribution's figures as small tables of text."""

from collections.abc import Iterator
from typing import Any

from headwater._report.tables.parameters import parameter_table, sampled_range, sampled_value
from headwater._report.tables.text_table import SOURCE_LABELS, TextTable, number, qualified
from headwater._summaries.analysis import spread_name
from headwater._summaries.summary import Summary
from headwater_core.base.diagnostics import plural
from headwater_core.config.periods import describe_years

_LABELS = SOURCE_LABELS | {"total": "Total", "glacierised": "From the glacier's area", "observed": "Observed"}
_DRIVERS = {"both": "Those three together", "remainder": "Remainder, with both held"}


def calibration_tables(summary: Summary) -> Iterator[TextTable]:
    found = summary["calibrate"]
    values = {
        name: [
            sampled_range(summary, name),
            sampled_value(summary, name, value, 4) + (" (at a bound)" * (name in found["at_bounds"])),
        ]
        for name, value in found["parameters"].items()
    }
    header, sample = ["Range", "Value"], found.get("sample")
    if sample and sample["sets"]:
        header.append("90 % of plausible sets")
        for name, row in values.items():
            ends = (sampled_value(summary, name, end, 3) for end in sample["parameters_range"][name])
            row.append(" to ".join(dict.fromkeys(ends)))
    note = (
        f"The search made {found['evaluations']:,} evaluations,"
        f" and found {plural(found['pareto_sets'], 'non-dominated set')}."
        f" The chosen set is {found['rule']}."
    )
    if (agreement := found.get("convergence")) and agreement["converged"] is not None:
        note += (
            f" The best two of {len(agreement['losses'])} independent searches differ by"
            f" {number(agreement['spread'], '.4f')} on the scale of NSE."
        )
    if sample:
        note += f" The sampler of the {sample['sets']:,} plausible sets has {'' if sample['mixed'] else 'not '}mixed."
    if found["mass_balance_error"] is not None:
        note += f" The chosen set's mass balance error is {number(found['mass_balance_error'], '.1%')}."
    if found.get("area_error") is not None:
        role = "an objective" if "area_error" in found["objectives"] else "not calibrated on"
        note += (
            f" Its glacier's area changes by {found['area_change_percent_per_year']:+.2f} % a year; the error against"
            f" the observed, {role}, is {number(found['area_error'], '.1%')}."
        )
    yield parameter_table("Chosen parameters", header, values, note)


def _with_bounds(row: dict[str, Any] | None, name: str, form: str) -> str:
    if row is None:
        return ""
    if row.get("source") == "observed":
        return number(row[name], form)
    bounds = (
        f" ({number(row[f'{name}_lower'], form)} to {number(row[f'{name}_upper'], form)})"
        if f"{name}_lower" in row
        else ""
    )
    return number(row[name], form) + bounds


def attribution_tables(summary: Summary) -> Iterator[TextTable]:
    found = summary["attribute"]
    shares = {(row["method"], row["source"]): row for row in found["shares"]}
    shown = [source for (method, source), row in shares.items() if method == "tracers" and row["percent"]]
    sets = f" In brackets, {spread_name(found['sets']['kind'])} ({found['sets']['used']:,})." if found["sets"] else ""
    left_out = ""
    if found["years_left_out"]:
        left_out = f" Incomplete years and the warm-up are left out: {describe_years(found['years_left_out'])}."
    yield TextTable(
        qualified("Sources of runoff (%)", summary),
        ["Source", "By tracers", "By the inputs of each step"],
        [
            [
                _LABELS[source],
                *(
                    _with_bounds(shares.get((method, source)), "percent", ".1f")
                    for method in ("tracers", "input_fractions")
                ),
            ]
            for source in shown
        ],
        "Tracers follow each source through the model's stores. The other method divides each step's runoff as the rain"
        f" and melt of that step are divided. Water years {describe_years(found['years'])}.{left_out}{sets}",
        wide=True,
    )
    significant = found["trend_significant"]
    rows = [
        [
            _LABELS[row["source"]],
            *(_with_bounds(row, name, "+.2f") for name in ("slope_mm_per_year", "sen_slope_mm_per_year")),
            "< 0.001" if row["p_value"] is not None and row["p_value"] < 0.001 else number(row["p_value"]),
            _with_bounds(row, "share_of_trend_percent", ".0f") if row["source"] != "observed" else "",
        ]
        for row in found["trends"]
        if row["source"] in (*shown, "total", "observed")
    ]
    note = "Sources are by tracers. The p-value is from the Mann-Kendall test, corrected for autocorrelation."
    observed = found.get("observed_trend")
    if observed and observed["years"] != found["years"]:
        note += (
            f" The observed trend is over {describe_years(observed['years'])}, when the simulated trend is"
            f" {observed['model_slope_mm_per_year']:+.2f}."
        )
    columns = 5 if significant else 4
    if not significant:
        note += " The total's trend is not significant, so no shares of it are given."
    yield TextTable(
        "Trends of annual runoff (mm yr⁻²)",
        ["Source", "Least squares", "Sen's slope", "p", "Share (%)"][:columns],
        [row[:columns] for row in rows],
        note,
        wide=True,
    )
    rows = [
        [
            _DRIVERS.get(row["driver"], row["driver"].capitalize()),
            _with_bounds(row, "slope_mm_per_year", "+.2f"),
            _with_bounds(row, "last_decade_mm", "+.1f"),
        ]
        for row in found["drivers"]
    ]
    title = (
        f"The main driver of change is {found['main_driver']}"
        if found["main_driver"]
        else "No main driver can be named"
    )
    note = (
        f"{found.get('main_driver_evidence', '')} Effects are relative to a run with both drivers held"
        " at their level of"
        f" {describe_years(found['baseline'])}. That run's own trend is the remainder: the glacier's adjustment, and"
        " the weather's noise."
    )
    yield TextTable(
        title,
        ["Driver", "Effect on the trend (mm yr⁻²)", "Effect on the last decade (mm a year)"],
        rows,
        note.strip(),
        wide=True,
    )
