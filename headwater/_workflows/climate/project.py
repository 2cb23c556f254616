"""Runoff under changed climates, with its uncertainty."""

import dataclasses
from collections.abc import Iterator
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from headwater._ensemble.space import chosen_seed
from headwater._methods.climate.series import Series, mean_changes
from headwater._methods.clustering import cluster
from headwater._results.ice_constraint import UNCONSTRAINED
from headwater._results.parts import Part, make_result
from headwater._results.result import Result
from headwater._results.river import place_in
from headwater._results.run_outputs import uncalibrated_warnings
from headwater._results.saved_sets import SavedSets, SetSource, open_sets, own_set
from headwater._runtime.progress import progress_bar
from headwater._runtime.result_table import ResultTable, rows_of
from headwater._study.climate_runs import read_complete_runs
from headwater._study.data import StudyData, require_weather_alone, with_own_diagnostics
from headwater._study.provenance import study_provenance
from headwater._study.settings.climate import SimpleChange
from headwater._study.study import Study, data_of
from headwater._summaries.climate import ProjectionSummary
from headwater._workflows.climate.calendar import reported_years, slots_of
from headwater._workflows.climate.case import following_melt_season
from headwater._workflows.climate.futures import ScenarioBuilder
from headwater._workflows.climate.measures import mean_year
from headwater._workflows.climate.projection import Projection
from headwater._workflows.execution import CheckpointFile, ExecutionOptions
from headwater_core.base.diagnostics import InputError, listed, show, suggest
from headwater_core.base.seasons import day_label
from headwater_core.base.typing import Flags
from headwater_core.config.periods import describe_years
from headwater_core.schema.river import INFLOW
from headwater_core.schema.shared import DISCHARGE_KEY

_FEWEST_CLIMATE_YEARS = 20
_SAME_STORMS = (
    "A simple or monthly change of climate keeps today's storms, and only warms and scales them. It shows what less"
    " snow and more rain do to floods. It cannot tell whether storms become heavier or more frequent, or dry spells"
    " longer. Heavy rain is expected to grow by about 7 % for each °C, so future floods may well be higher than these."
)
_OWN_STORMS = (
    "A climate model's floods are compared with those of its own reference years. Its cells are too coarse for local"
    " storms, and no model here has outbursts of glacial lakes. Take their change from `extremes`, and not from"
    " `daily`: bias correction by `dbc` adds chance to the future's heaviest days."
)


def project(
    study: Study,
    *,
    sets: SetSource | None = None,
    temperature_c: float | None = None,
    precip_percent: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    quiet: bool = False,
    scheduler: Any = None,
    checkpoint: CheckpointFile = None,
    resume: bool = False,
) -> Result:
    """Project runoff under each scenario and climate model of the study's ``climate`` section.

    Parameters
    ----------
    study : Study
        From `load`.
    sets : Result, str or path, optional
        A result of `calibrate`, `glue`, `strategies` or `transfer`, or its folder, whose parameter sets are all run.
        The default is the study's own parameters.
    temperature_c, precip_percent : float, optional
        A warming in °C and a change of precipitation in per cent. They make one scenario, in place of the study's.
    seed : int, optional
        The seed of the random numbers. The default is the study's.
    threads : int, optional
        How many processor cores to use. The default is all. Results do not depend on it.
    quiet : bool, default False
        Show no progress bar.
    scheduler : str or distributed.Client, optional
        A Dask cluster to run on, or the address of its scheduler.
    checkpoint : str or path, optional
        A file that keeps the finished work, in case the run is interrupted.
    resume : bool, default False
        Continue from `checkpoint`.

    Returns
    -------
    Result
        The changes in discharge, in its timing, in floods and low flows, and in snow and ice.

    Examples
    --------
    >>> study = headwater.load("mountain/study.yaml")
    >>> result = headwater.project(study, temperature_c=2, quiet=True)
    >>> changes = result.tables["changes"].set_index("measure")
    >>> bool(changes.loc["onset_shift_days", "median"] < 0)  # melt starts earlier
    True
    """
    whole = with_own_diagnostics(data_of(study))
    data = whole.at_node(whole.project.node)
    require_weather_alone(data, "a projection")
    diagnostics, seed = data.log.diagnostics, chosen_seed(data, seed)
    scenarios = _scenarios(data, temperature_c, precip_percent)
    groups = _groups(whole, sets)
    futures = ScenarioBuilder(data, seed, diagnostics.warn)
    runs = _model_runs(data, futures, seed) if None in scenarios.values() else {}

    total = sum(group.members.count for group in groups) * (1 + sum(len(runs.get(name, "1")) for name in scenarios))
    arguments = temperature_c, precip_percent, [dict(group.members.columns) for group in groups]
    with (
        ExecutionOptions(threads, scheduler, checkpoint, resume).workers(whole, "project", seed, arguments) as workers,
        progress_bar(f"Running {total:,} projections", total, quiet) as advance,
    ):
        projection = Projection(futures, groups, workers, advance, seed)
        for name, simple in scenarios.items():
            if simple:
                projection.add_change(name, simple)
            else:
                projection.add_models(name, runs[name])

    tables = projection.tables() | _observed(data, futures.present.counted)
    summary = _summarise(data, futures, scenarios, runs, groups, {name: table.frame for name, table in tables.items()})
    notes = [
        f"{name}: {', '.join(f'{model} (by {method})' for model, method in summary['scenarios'][name].items())}."
        for name in runs
    ]
    methods = {method for name in runs for method in summary["scenarios"][name].values()}
    notes += [_SAME_STORMS] * bool(summary["extremes"] and ("delta" in methods or any(scenarios.values())))
    notes += [_OWN_STORMS] * bool(summary["extremes"] and methods - {"delta"})
    warnings = [
        *groups[0].warnings,
        *groups[0].spread_warnings,
        *uncalibrated_warnings(data, groups[0].members),
        *_review(data),
        *_review_scenarios(summary, futures, scenarios, runs),
        *projection.warnings(),
    ]
    first = [UNCONSTRAINED] if summary.get("unconstrained") else []
    return make_result(
        study_provenance(whole, "project", seed),
        _on_river(whole, data, tables),
        Part({"project": summary}, tables, warnings, notes, first_warnings=first, lineage=groups[0].lineage),
    )


def _on_river(whole: StudyData, data: StudyData, tables: dict[str, ResultTable]) -> Part:
    if not data.sites:
        return Part()
    changes, place = tables["node_changes"].frame, place_in(whole, data)
    if place["flow"] != DISCHARGE_KEY:  # the run has ended above that node's structure
        changes.loc[changes["node"] == place["node"], "flow"] = place["flow"]
    annual = rows_of(changes[changes["measure"].str.startswith("annual")])
    return Part({"place_in_network": place, "at_nodes": annual})


def _scenarios(data: StudyData, warming: float | None, wetting: float | None) -> dict[str, SimpleChange | None]:
    if warming is None and wetting is None:
        if not data.climate.scenarios:
            raise InputError(
                f"{data.climate.where('scenarios')}: missing. Give some, or a simple change with --temperature"
                f" and --precipitation."
            )
        return data.climate.scenarios
    for name, value in (("temperature_c", warming), ("precip_percent", wetting)):
        if value is not None and (isinstance(value, bool) or not isinstance(value, Real)):
            raise InputError(f"{name} is {show(value)}. Give one number, or list several under `climate.scenarios`.")
    if not (-20 <= (warming or 0) <= 20 and -100 <= (wetting or 0) <= 500):
        raise InputError(
            f"A change of {warming or 0:g} °C and {wetting or 0:g} % is out of bounds. Give −20 to 20 °C, and −100 to"
            f" 500 %."
        )
    return {f"T{warming or 0:+g} P{wetting or 0:+g}%": SimpleChange(warming or 0.0, wetting or 0.0)}


def _groups(data: StudyData, sets: SetSource | None) -> list[SavedSets]:
    if sets is None:
        return [own_set(data)]
    groups, wanted = (
        open_sets(data, sets, data.project.sets_max),
        data.project.strategies,
    )
    names = [group.name for group in groups]
    if unknown := [name for name in wanted if name not in names]:
        where = data.where("project", "strategies")
        raise InputError(f"{where}: the sets have no {show(name)}. {suggest(name, names)}" for name in unknown)
    return [group for group in groups if group.name in (wanted or names)]


def _model_runs(data: StudyData, futures: ScenarioBuilder, seed: int) -> dict[str, dict[str, Series]]:
    settings = data.climate
    settings.require("future", "the years to project, like 2041-2050")
    settings.log.diagnostics.raise_problems()
    runs = read_complete_runs(settings, futures.needed_years())
    for scenario, models in runs.items() if isinstance(settings.models, int) else ():
        assert isinstance(settings.models, int)
        nearest = cluster(mean_changes(models, futures.reference, futures.future), settings.models, seed).nearest
        runs[scenario] = dict(list(models.items())[row] for row in nearest)
    return runs


def _observed(data: StudyData, present: Flags) -> dict[str, ResultTable]:
    """The observed mean year, if every part of it was observed at some time."""
    slot, days = slots_of(data)
    steps = present & ~np.isnan(data.observed)
    if len(np.unique(slot[steps])) < len(days):
        return {}
    frame = pd.DataFrame({"day": list(map(day_label, days)), "observed_m3s": mean_year(data, data.observed, steps)})
    return {
        "observed_hydrograph": ResultTable(
            frame, {"day": ("", "Day of the mean year"), "observed_m3s": ("m3 s-1", "Mean observed discharge")}
        )
    }


def _summarise(
    data: StudyData,
    futures: ScenarioBuilder,
    scenarios: dict[str, SimpleChange | None],
    runs: dict[str, dict[str, Series]],
    groups: list[SavedSets],
    frames: dict[str, pd.DataFrame],
) -> ProjectionSummary:
    return {
        "present": describe_years(np.intersect1d(reported_years(data), futures.reference).tolist()),
        "reference": describe_years(list(futures.reference)),
        "future": describe_years(list(futures.future)) if runs or futures.transient else None,
        "scenarios": {
            name: dataclasses.asdict(simple)
            if simple
            else {model: futures.method_for(series) for model, series in runs[name].items()}
            for name, simple in scenarios.items()
        },
        "sets": {group.name: group.members.count for group in groups},
        "kind": groups[0].kind,
        "unconstrained": futures.transient and not groups[0].constrained,
        "water_budget": rows_of(frames["water_budget"].query("climate_model == 'all'")),
        "changes": rows_of(frames["changes"].query("climate_model == 'all' and scenario != 'present'")),
        "uncertainty": rows_of(frames["uncertainty"]),
        "extremes": rows_of(frames["extremes"].query("climate_model == 'all'")) if "extremes" in frames else [],
        "melt_season": rows_of(frames["melt_season"].query("climate_model == 'all'")),
    }


def _review_scenarios(
    summary: ProjectionSummary,
    futures: ScenarioBuilder,
    scenarios: dict[str, SimpleChange | None],
    runs: dict[str, dict[str, Series]],
) -> Iterator[str]:
    dated = {row["scenario"] for row in summary["changes"] if row["measure"] == "peak_water_year" and row["median"]}
    if sudden := [name for name, simple in scenarios.items() if simple and simple.temperature_c and name in dated]:
        yield (
            f"Under {listed(sudden)}, the temperature changes all at once, so the year of peak water mainly shows when"
            " that step was made. For a gradual warming, give a scenario with `temperature_c_per_decade`."
        )
    own_days = any(method != "delta" for name in runs for method in summary["scenarios"][name].values())
    if own_days and (years := min(len(futures.reference), len(futures.future))) < _FEWEST_CLIMATE_YEARS:
        yield (
            f"A climate model's periods have only {years} years here, so much of its change may be the chance of wet"
            " and dry years. The intervals of mean discharge leave that out. Use thirty years if you can."
        )
    if len({frozenset(models) for models in runs.values()}) > 1:
        yield (
            "The scenarios have different climate models, so part of the difference between them is due to the models."
            " To compare them, list the same names under `climate.models`."
        )


def _review(data: StudyData) -> Iterator[str]:
    for node in data.network:
        yield from node.kernel_inputs.projection_warnings
    if given := [site.name for site in data.sites if INFLOW in site.river.flows]:
        yield f"The given inflow of {listed(given)} is today's in every scenario, so its own change is missing."
    if data.project.shift_c_snow_days and not following_melt_season(data):
        yield "`project.shift_c_snow_days` has no effect: this model has no c_snow."
