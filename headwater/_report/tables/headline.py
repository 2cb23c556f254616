"""A summary's figures as small tables of text, for the report and the terminal."""

import statistics

from headwater._report.tables.attribution import attribution_tables, calibration_tables
from headwater._report.tables.climate import correction_tables, projection_tables, selection_tables
from headwater._report.tables.fit import evidence_table, operating_table, prediction_table
from headwater._report.tables.forecast import forecast_tables, hindcast_tables
from headwater._report.tables.parameters import sensitivity_tables
from headwater._report.tables.river import river_tables
from headwater._report.tables.sub_basins import sub_basin_tables
from headwater._report.tables.text_table import SOURCE_LABELS, TextTable, number, qualified
from headwater._report.tables.transfer import transfer_tables
from headwater._summaries.summary import Summary
from headwater._summaries.uncertainty import IntervalScores, strategies_in
from headwater_core.base.diagnostics import percent
from headwater_core.config.periods import describe_years

_INDICES = (
    "ARIL (average relative interval length) is the mean width of the 95 % interval, divided by the observed flow;"
    " smaller is sharper. PCI is the fraction of the observations inside the interval; the ideal is 0.95."
    " PUCI is that coverage per unit of width, (1 − |PCI − 0.95|) / ARIL; larger is better."
)
_MAX_LISTED_BASINS = 100
_BASIN_FIGURES = {
    "calibration_nse": "Calibration NSE",
    "validation_nse": "Validation NSE",
    "validation_calendar_nse": "Validation NSE of the mean seasonal cycle",
    "validation_kge": "Validation KGE",
    "validation_pbias_percent": "Validation bias (%)",
    "snow_percent": "Runoff from snow (%)",
    "ice_percent": "Runoff from ice (%)",
    "annual_change_percent": "Change in discharge (%)",
    "season_hm3": "Season's volume (hm³)",
    "season_percent_of_normal": "Of normal (%)",
    "season_crps_skill": "Season's skill against the past",
    "day_1_mae_skill": "First day's skill against persistence",
}


def headline_tables(summary: Summary) -> list[TextTable]:
    makers = (
        ("scores", _scores),
        ("scores", operating_table),
        ("batch", _across_basins),
        ("batch", _basins),
        ("outline", _outline),
        ("bands", _bands),
        ("snow_cover", _images),
        ("prediction", prediction_table),
        ("glue", _glue),
        ("evidence", evidence_table),
        ("sources_percent", _sources),
        ("glacier", _glacier),
        ("strategies", _strategies),
        ("strategies", _comparison),
    )
    facts = list(transfer_tables(summary)) if "transfer" in summary else []
    facts += [
        make(summary) for key, make in makers if summary.get(key) and not (make is _sources and "attribute" in summary)
    ]
    on_river = list(river_tables(summary)) if "network" in summary else []
    for key, make_several in (
        ("calibrate", calibration_tables),
        ("sensitivity", sensitivity_tables),
        ("attribute", attribution_tables),
        ("project", projection_tables),
        ("forecast", forecast_tables),
        ("hindcast", hindcast_tables),
        ("select_models", selection_tables),
        ("bias_correct", correction_tables),
        ("outline", sub_basin_tables),
        ("bands", sub_basin_tables),
    ):
        facts += make_several(summary) if key in summary else ()
    facts = [*facts[:1], *on_river, *facts[1:]]
    return [table for table in facts if table.rows or table.note]


def _across_basins(summary: Summary) -> TextTable:
    basins, rows = summary["batch"]["basins"], []
    for name, label in _BASIN_FIGURES.items():
        if len(values := sorted(row[name] for row in basins if row.get(name) is not None)) > 1:
            spread = [values[0], *statistics.quantiles(values, method="inclusive"), values[-1]]
            rows.append([label, f"{len(values):,}", *(number(value, ".3g") for value in spread)])
    title = (
        f"Across the basins: {len(basins) - summary['batch']['failed']:,} done, {summary['batch']['failed']:,} failed"
    )
    return TextTable(title, ["", "Basins", "Lowest", "25 %", "Median", "75 %", "Highest"], rows, wide=True)


def _basins(summary: Summary) -> TextTable:
    basins = summary["batch"]["basins"]
    if len(basins) > _MAX_LISTED_BASINS:
        return TextTable("Basins", [], [], note="basins.csv has a row for each.")
    labels = _BASIN_FIGURES | {"warnings": "Warnings"}
    wanted = "calibration_nse", "validation_nse", "annual_change_percent", "season_hm3", "season_percent_of_normal"
    shown = [name for name in (*wanted, "warnings") if name in basins[0]]
    rows = [[row["folder"], row["status"], *(number(row[name], ".3g") for name in shown)] for row in basins]
    return TextTable("Basins", ["Folder", "Status", *(labels[name] for name in shown)], rows, wide=True)


def _outline(summary: Summary) -> TextTable:
    found = summary["outline"]
    row = [
        f"{found['area_km2']:,.2f}",
        f"{found['moved_m']:,.0f}",
        f"{found['latitude']:.5f}",
        f"{found['longitude']:.5f}",
    ]
    return TextTable("The basin", ["Area (km²)", "Gauge moved (m)", "To latitude", "To longitude"], [row])


def _bands(summary: Summary) -> TextTable:
    bands = summary["bands"]
    figures = (
        ("Bands", bands["count"], "d"),
        ("Area (km²)", bands["area_km2"], ",.2f"),
        ("Mean elevation (m)", bands["mean_elevation_m"], ",.0f"),
        ("Glaciers", bands.get("glaciers"), ",d"),
        ("Glacier (km²)", bands["glacier_area_km2"], ",.2f"),
        ("Ice (km³)", bands["ice_volume_km3"], ".4g"),
    )
    known = {label: number(value, form) for label, value, form in figures if value is not None}
    return TextTable("The basin", list(known), [list(known.values())])


def _images(summary: Summary) -> TextTable:
    found = summary["snow_cover"]
    row = [f"{found['images']:,}", f"{found['dates']:,}", number(found["empty_share"], ".0%")]
    return TextTable("Images", ["Files", "Dates", "Values lost to cloud"], [row])


def _scores(summary: Summary) -> TextTable:
    rows = [
        [
            period.capitalize(),
            *(number(scores[name]) for name in ("nse", "kge", "r2")),
            number(scores["pbias_percent"], "+.1f"),
            number(scores.get("calendar_nse")),
            f"{scores['pairs']:,}",
        ]
        for period, scores in summary["scores"].items()
    ]
    scored = (period for period in ("calibration", "validation") if period in summary["scores"])
    years = "; ".join(f"{period} {describe_years(summary['periods'][period])}" for period in scored)
    years += "; other, the observed years in neither" * ("other" in summary["scores"])
    saved = summary["attribute"]["sets"] if "attribute" in summary else None
    title = "Scores"
    if "glue" in summary or (saved and saved["kind"] == "behavioural"):
        title = "Scores of the best set"
    elif "calibrate" in summary or saved:
        title = "Scores of the chosen set"
    elif "transfer" in summary:
        title = "Scores at this basin's gauge, which was fitted in neither period"
    title += f" at the outlet, {next(reversed(summary['network']))}" if "network" in summary else ""
    note = (
        f"Years: {years}. NSE and KGE are the Nash-Sutcliffe and Kling-Gupta efficiencies; 1 is a perfect fit. The bias"
        " is positive when the simulation is too high. The seasonal cycle is the mean observed flow of each date in"
        " the other calibration years. It needs no model, so only a higher NSE shows skill."
    )
    return TextTable(
        title,
        ["Period", "NSE", "KGE", "R²", "Bias (%)", "NSE of seasonal cycle", "Observations"],
        rows,
        note,
        wide=True,
    )


def _glue(summary: Summary) -> TextTable:
    glue = summary["glue"]
    spans: dict[str, IntervalScores] = {"All scored years": glue}
    for period in ("calibration", "validation"):
        if period in glue and period in summary["scores"]:
            spans[period.capitalize()] = glue[period]
    rows = [
        [
            name,
            *(number(each[index]) for index in ("aril", "pci", "puci")),
            number(score, ".4g") if (score := each.get("interval_score_m3s")) else "",
        ]
        for name, each in spans.items()
    ]
    title = f"GLUE's interval: {glue['behavioural']:,} of {glue['samples']:,} sets are behavioural"
    note = f"{_INDICES} This interval shows only the uncertainty of the sampled parameters."
    if glue.get("sub_periods"):
        title += f", with sub-periods from {', '.join(glue['sub_periods'])}"
    if by_year := glue.get("behavioural_by_year"):
        note += f" Behavioural by year: {'; '.join(f'{count:,} in {year}' for year, count in by_year.items())}."
    if glue.get("zero_flow_steps"):
        note += f" ARIL leaves out {glue['zero_flow_steps']:,} steps with no flow."
    return TextTable(
        title,
        ["Period", "ARIL", "PCI", "PUCI", "Interval score (m³/s)"],
        rows if glue["behavioural"] else [],
        note if glue["behavioural"] else "There is no interval. The figures show the set with the best NSE.",
        wide=True,
    )


def _sources(summary: Summary) -> TextTable:
    shares = {
        SOURCE_LABELS[source]: share for source, share in summary["sources_percent"].items() if share and share >= 0.05
    }
    row = [number(share, ".1f") for share in shares.values()]
    note = "After the warm-up. Each source is followed through the model's stores to the outlet."
    if ranges := summary.get("sources_percent_range"):
        by_label = {SOURCE_LABELS[source]: ends for source, ends in ranges.items()}
        row = [
            f"{text} ({by_label[label][0]:.1f} to {by_label[label][1]:.1f})"
            for text, label in zip(row, shares, strict=True)
        ]
        note += " In brackets, 90 % of the plausible sets."
    return TextTable(
        qualified("Sources of runoff (%)", summary), list(shares), [row] if row else [], note, len(row) > 3
    )


def _glacier(summary: Summary) -> TextTable:
    glacier = summary["glacier"]
    rows = [
        [label, number(values["start"], ",.4g"), number(values["end"], ",.4g")]
        for label, values in (
            ("Area (km²)", glacier["glacier_area_km2"]),
            ("Ice volume (km³)", glacier["ice_volume_km3"]),
        )
    ]
    note = (
        f"Mean mass balance after the warm-up: {number(glacier['mass_balance_mm_we_per_year'], ',.0f')} mm w.e. a year."
    )
    if observed := glacier.get("observed_mass_balance"):
        error = f" ± {observed['error_mm_we_per_year']:,.0f}" if "error_mm_we_per_year" in observed else ""
        whose = (
            f", on {observed['glaciers']} ({percent(observed['share_of_ice'])} of the ice)"
            if "glaciers" in observed
            else ""
        )
        note += (
            f" In {describe_years(observed['years'])}{whose}: {observed['simulated_mm_we_per_year']:,.0f} simulated,"
            f" {observed['observed_mm_we_per_year']:,.0f}{error} observed."
        )
    return TextTable("Glacier", ["", "Start", "End"], rows, note)


def _comparison(summary: Summary) -> TextTable:
    """The finding that opens the report has the first two sentences."""
    return TextTable("Comparison", [], [], "\n".join(summary["strategies"]["finding"][2:]), wide=True)


def _strategies(summary: Summary) -> TextTable:
    measures = ("aril", "pci", "puci", "calibration_skill", "validation_skill", "validation_pass_share")
    table = summary["strategies"]["table"]
    named = list(zip(strategies_in(table), table, strict=True))
    rows = [
        [
            f"{strategy.division} {strategy.calibration.replace('_', '-')}",
            f"{row['behavioural']:,}",
            *(number(row[name]) for name in measures),
        ]
        for strategy, row in named
    ]
    cuts = {strategy.division: row["starts"] for strategy, row in named if row["starts"]}
    note = (
        f"{_INDICES} Calibration and Validation are the mean scores of the ten best sets (of each year, if yearly)."
        " Passing is the fraction of the behavioural sets that are behavioural in validation too."
        + "".join(f" {cut} sub-periods start on {starts.replace(' ', ', ')}." for cut, starts in cuts.items())
    )
    header = ["Sub-periods", "Behavioural", "ARIL", "PCI", "PUCI", "Calibration", "Validation", "Passing"]
    return TextTable("Strategies", header, rows, note, wide=True)
