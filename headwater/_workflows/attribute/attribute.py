"""Sources of runoff, and of its trend."""

import dataclasses
from collections.abc import Iterator

import numpy as np
import pandas as pd

from headwater._engine.columns import result_columns
from headwater._ensemble.evidence.sources import share_ranges
from headwater._ensemble.single_run import simulate_in_full
from headwater._results.parts import Part, make_result
from headwater._results.result import Result
from headwater._results.run_outputs import run_outputs, uncalibrated_warnings
from headwater._results.saved_sets import SavedSets, SetSource, open_sets, own_set
from headwater._results.trend_review import observed_trend, review_trend
from headwater._runtime.progress import progress_bar
from headwater._runtime.result_table import ResultTable, rows_of
from headwater._runtime.threads import thread_count
from headwater._study.data import StudyData
from headwater._study.provenance import study_provenance
from headwater._study.study import Study, data_of
from headwater._summaries.analysis import SAMPLE_KINDS, ObservedTrend, SetsUsed
from headwater._summaries.summary import Entries
from headwater._workflows.attribute.calendar import Calendar
from headwater._workflows.attribute.evidence import main_driver
from headwater._workflows.attribute.experiments import EXPERIMENTS, held
from headwater._workflows.attribute.tables import AttributionTables
from headwater._workflows.attribute.totals import GLACIERISED, AnnualTotals, Share, annual_totals
from headwater_core.base.diagnostics import InputError
from headwater_core.base.units import runoff_depth
from headwater_core.component.engine import with_solved_start
from headwater_core.component.members import AS_GIVEN
from headwater_core.schema.shared import SOURCES


def attribute(
    study: Study, *, sets: SetSource | None = None, threads: int | None = None, quiet: bool = False
) -> Result:
    """Split runoff into rain, snow and ice, and explain its trend.

    The study is also run with temperature, precipitation or both held at the level of its first years.

    Parameters
    ----------
    study : Study
        From `load`.
    sets : Result, str or path, optional
        A result of `calibrate`, `glue`, `strategies` or `transfer`, or its folder. The numbers are then those of its
        chosen set, with the 95 % interval of its plausible or behavioural sets, or else the range of its Pareto sets.
    threads : int, optional
        How many processor cores to use. The default is all. Results do not depend on it.
    quiet : bool, default False
        Show no progress bar.

    Returns
    -------
    Result
        The shares and trends of each source, the water balance, and the table ``drivers``.

    Examples
    --------
    >>> result = headwater.attribute(headwater.load("kumalak/study.yaml"), quiet=True)
    >>> round(sum(result.summary["sources_percent"].values()))
    100
    >>> "drivers" in result.tables
    True
    """
    data, threads = data_of(study), thread_count(threads)
    if "runoff_rain_mm" not in result_columns(data.network):
        raise InputError(f"{data.where('model')}: attribution needs tracers. End the chain with one of our components.")
    if given := [site.name for site in data.sites if site.river.flows]:
        raise InputError(
            f"{data.where('network', given[0])}: attribution changes the weather, and a given inflow or release cannot"
            " answer to that. Simulate it instead. `run` gives the sources of this river."
        )
    calendar = Calendar(data)
    saved = None if sets is None else open_sets(data, sets, data.attribution.sets_max)[0]
    members = AS_GIVEN if saved is None else saved.chosen.followed_by(saved.members)
    warnings = [*((*saved.warnings, *saved.spread_warnings) if saved else ()), *uncalibrated_warnings(data, members)]
    simulation = simulate_in_full(data, members.take([0]))
    natural_run = run_outputs(data, simulation, (saved or own_set(data)).constrained)

    members = with_solved_start(data.network, members)  # every experiment starts from the natural run's ice
    totals = {}
    with progress_bar("Experiments", len(EXPERIMENTS) * members.count, quiet) as advance:
        for name, drivers in EXPERIMENTS.items():
            experiment, unscaled = held(data, calendar, drivers)
            totals[name] = annual_totals(experiment, calendar, members, not drivers, threads, advance)
            warnings += unscaled
    tabulate, natural = AttributionTables(calendar, saved), totals["natural"]
    observed = _observed_years(data, calendar)
    tables = {
        "sources": tabulate.sources(natural),
        "annual_sources": tabulate.annual_sources(natural),
        "monthly_balance": tabulate.monthly_balance(natural),
        "trends": tabulate.trends(natural, observed.frame["observed_runoff_mm"].to_numpy()),
        "experiments": tabulate.experiments(totals),
        "drivers": tabulate.drivers(totals),
        "annual_observed": observed,
    }
    frames = {name: table.frame for name, table in tables.items()}
    entries = _summarise(calendar, frames, saved, observed_trend(data, simulation.series["runoff_mm"]))
    if saved and saved.kind in SAMPLE_KINDS:
        entries["sources_percent_range"] = _share_ranges(natural, saved)
    doubts = [*_review(data, entries), *(finding.text for finding in review_trend(data, simulation.series))]
    resolved = dataclasses.replace(data, attribution=dataclasses.replace(data.attribution, baseline=calendar.baseline))
    return make_result(
        study_provenance(resolved, "attribute"),
        Part(warnings=warnings, lineage=saved.lineage if saved else {}),
        natural_run,
        Part(entries, tables, doubts),
    )


def _observed_years(data: StudyData, calendar: Calendar) -> ResultTable:
    """A year with a gap in its discharge has no observed runoff."""
    days = data.clock.days
    unknown = np.full(len(days), np.nan)
    rates = {
        "temperature_c": data.forcing.values.get("tmean", unknown),
        "precip_mm": data.forcing.values.get("precip", unknown),
        "observed_runoff_mm": runoff_depth(data.observed, data.bands.total_area),
    }
    frame = pd.DataFrame(
        {name: calendar.by_year(values * days) for name, values in rates.items()}, pd.Index(calendar.years, name="year")
    )
    frame["temperature_c"] /= calendar.by_year(days)
    meanings = [
        ("degC", "Mean temperature of the weather file"),
        ("mm", "Precipitation of the weather file"),
        ("mm", "Observed runoff"),
    ]
    return ResultTable(frame, dict(zip(rates, meanings, strict=True)))


def _share_ranges(natural: AnnualTotals, saved: SavedSets) -> dict[str, list[float]]:
    runoff = natural.annual["runoff_mm"].sum(axis=0)
    shares = np.array([100 * natural.annual[Share("tracers", source)].sum(axis=0) / runoff for source in SOURCES])
    return share_ranges(shares[:, 1:], saved.weights)


def _summarise(
    calendar: Calendar, frames: dict[str, pd.DataFrame], saved: SavedSets | None, observed: ObservedTrend | None
) -> Entries:
    shares = frames["sources"].query("period == 'all'")
    percent = shares.set_index(["method", "source"])["percent"]
    trends = frames["trends"].query("method != 'input_fractions'")
    slopes, total = trends.set_index("source")["slope_mm_per_year"], trends.iloc[0]
    driver, evidence = main_driver(frames)
    sets: SetsUsed | None = None
    if saved:
        sets = {"kind": saved.kind, "used": saved.members.count, "available": saved.available}
    return {
        "sources_percent": {source: percent["tracers", source] for source in SOURCES},
        "trend_mm_per_year": {source: slopes[source] for source in (*SOURCES, "total")},
        "attribute": {
            "years": calendar.years.tolist(),
            "years_left_out": calendar.left_out,
            "baseline": list(calendar.baseline),
            "sets": sets,
            "glacierised_percent": percent.get(("tracers", GLACIERISED)),
            "trend_p_value": total["p_value"],
            "trend_significant": total["significant"],
            "main_driver": driver,
            "main_driver_evidence": evidence,
            "observed_trend": observed,
            "shares": rows_of(shares),
            "trends": rows_of(trends),
            "drivers": rows_of(frames["drivers"]),
        },
    }


def _review(data: StudyData, entries: Entries) -> Iterator[str]:
    if not entries["attribute"]["trend_significant"]:
        yield (
            f"The trend of runoff, {entries['trend_mm_per_year']['total']:+.2f} mm yr⁻², is not significant"
            f" (p = {entries['attribute']['trend_p_value']:.2g}). Percentages of it mean little."
        )
    effects = {row["driver"]: row["slope_mm_per_year"] for row in entries["attribute"]["drivers"]}
    if (driver := entries["attribute"]["main_driver"]) and abs(effects["remainder"]) > abs(effects[driver]):
        yield (
            f"The remainder, {effects['remainder']:+.1f} mm yr⁻², is larger than the effect of {driver},"
            f" {effects[driver]:+.1f}. Much of the trend is explained by neither driver."
        )
    for name, what in (("snow_cover", "snow cover"), ("pet", "evaporation")):
        if name in data.network.top.kernel_inputs.forcing_names:
            yield f"The experiments leave the given {what} as it is, so they miss temperature's effect through it."
