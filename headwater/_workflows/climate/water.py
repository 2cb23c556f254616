"""Each climate in full, with the chosen set: its weather, its water budget, and what the review finds in it."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from headwater._ensemble.review import first_of_each_kind
from headwater._ensemble.single_run import Simulation, simulate_in_full
from headwater._results.glacier_years import each_glacier
from headwater._results.run_outputs import findings_of
from headwater._results.trend_review import review_trend
from headwater._runtime.result_table import ResultTable, stacked
from headwater._study.data import StudyData
from headwater._workflows.climate.calendar import melt_season
from headwater._workflows.climate.case import Case, Run
from headwater._workflows.climate.futures import observed_weather
from headwater._workflows.climate.melt_season import LABELS, MeltSeasons, given_cover
from headwater_core.base.diagnostics import Finding, percent
from headwater_core.base.seasons import month_numbers
from headwater_core.base.typing import Flags
from headwater_core.base.units import ICE_MM_PER_M
from headwater_core.component.members import Members

_SUDDEN_LOSS_OF_COVER = 0.25  # of the basin, in one day
_NOTABLE_SHARE = 0.02
_GLACIER_YEARS = 10  # between two rows, since there may be thousands of glaciers
_WEATHER = {
    "month": ("1", "Calendar month"),
    "tmean_c": ("degC", "Mean temperature, at the weather's elevation"),
    "precip_mm": ("mm", "Mean total of precipitation, at the weather's elevation"),
    "snow_cover": ("1", "Mean share of the basin under snow"),
}
_BUDGET = {
    "precipitation_mm": ("mm", "In, in a mean year: precipitation"),
    "ice_loss_mm": ("mm", "In: the loss of ice, over the whole basin. Negative if it grows"),
    "created_mm": ("mm", "In: water that the model releases and that never fell. Negative if it drops some"),
    "evaporation_mm": ("mm", "Out: evaporation"),
    "runoff_mm": ("mm", "Out: runoff"),
    "other_losses_mm": ("mm", "Out: the model's other losses, less its other gains"),
    "storage_change_mm": ("mm", "Out: the gain of snow and stored water"),
}


class WaterTables:
    def __init__(self) -> None:
        self._weather: list[dict[str, Any]] = []
        self._budgets: list[dict[str, Any]] = []
        self._seasons = MeltSeasons()
        self._glaciers: list[ResultTable] = []
        self._findings: dict[str, dict[str, list[Finding]]] = {}

    def add(self, scenario: str, model: str, strategy: str, case: Case, chosen: Members) -> None:
        (run,) = case.runs_for(chosen)
        simulation = simulate_in_full(run.data, run.members)
        labels, budget = dict(zip(LABELS, (scenario, model, strategy), strict=True)), _budget(case, run, simulation)
        self._weather += [labels | row for row in _weather(case, run)]
        self._budgets.append(labels | budget)
        self._seasons.add(labels, case, run)
        if (ice := simulation.ice_years) and ice.glaciers and run.data.bands.glaciers:
            table = each_glacier(run.data.bands.glaciers.ids, ice)
            years = table.frame["year"]
            frame = table.frame[(years % _GLACIER_YEARS == 0) | (years == years.max())].assign(**labels)
            self._glaciers.append(ResultTable(frame[[*labels, *table.frame]], {**LABELS, **table.meanings}))
        label = "in the present" if scenario == "present" else f"under {scenario}"
        findings = self._findings.setdefault(scenario, {}).setdefault(
            label if model == "all" else f"{label}, {model}", []
        )
        if scenario == "present":
            findings += [*findings_of(run.data, simulation), *review_trend(run.data, simulation.series)]
        else:
            findings += simulation.findings
        findings[:] = [
            each for each in findings if each.text not in run.data.network.top.kernel_inputs.projection_warnings
        ]
        if case.today:
            today = next(row for row in self._budgets if (row["scenario"], row["strategy"]) == ("present", strategy))
            findings += _review_cover(case, run, budget, today)

    def tables(self) -> dict[str, ResultTable]:
        tables = {"glaciers": stacked(self._glaciers)} if self._glaciers else {}
        return tables | {
            "weather": ResultTable(_with_means(pd.DataFrame(self._weather), ["month"]), LABELS | _WEATHER),
            "water_budget": ResultTable(_with_means(pd.DataFrame(self._budgets), []), LABELS | _BUDGET),
            **self._seasons.tables(),
        }

    def warnings(self) -> list[str]:
        return [text for runs in self._findings.values() for text in first_of_each_kind(runs)]


def _with_means(frame: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Adds `all` for each scenario of climate models. One with a single model has nothing else."""
    groups = frame.drop(columns="climate_model").groupby(["scenario", "strategy", *keys], sort=False)
    means = groups.mean().reset_index().assign(climate_model="all")[frame.columns]
    several = frame.groupby("scenario")["climate_model"].transform("nunique") > 1
    return pd.concat([means, frame[several]], ignore_index=True)


def _weather(case: Case, run: Run) -> Iterator[dict[str, float]]:
    forcing, days, bands = run.data.forcing, run.data.clock.days, run.data.bands
    months, years = month_numbers(forcing.clock.dates), case.years
    temperature = observed_weather(run.data).get_or_proxy("tmean_c")  # the one that drives the model
    for month in range(1, 13):
        steps = case.counted & (months == month)
        row = {"month": month, "tmean_c": np.nan, "precip_mm": forcing["precip"][steps] @ days[steps] / years}
        if temperature is not None:
            row["tmean_c"] = np.average(temperature[steps], weights=days[steps])
        if case.ice:
            row["snow_cover"] = forcing["snow_cover"][steps].mean(axis=0) @ bands.area / bands.total_area
        yield row


def _budget(case: Case, run: Run, simulation: Simulation) -> dict[str, float]:
    """The ice is taken out of the term that the model counts it in."""
    terms = {**simulation.balance, "ice_loss_mm": np.zeros(len(case.counted))}
    if run.cover:
        terms["ice_loss_mm"] = run.cover.ice_loss
        terms["created_mm"] = terms["created_mm"] - run.cover.ice_loss - run.cover.snow_on_ice
        terms["storage_change_mm"] = terms["storage_change_mm"] - run.cover.snow_on_ice
    elif "ice_volume_km3" in simulation.starting:
        change_km3 = np.diff(simulation.series["ice_volume_km3"], prepend=simulation.starting["ice_volume_km3"])
        loss = -change_km3 * 1000 * ICE_MM_PER_M / run.data.bands.total_area
        terms |= {"ice_loss_mm": loss, "storage_change_mm": terms["storage_change_mm"] + loss}
    return {name: float(terms[name][case.counted].sum() / case.years) for name in _BUDGET}


def _cover_as_melt_starts(data: StudyData, counted: Flags) -> tuple[float, float]:
    """The basin's mean on the eve of the counted melt seasons, and on their first days."""
    season, cover = melt_season(data, data.clock), given_cover(data)
    eves = np.flatnonzero(~season[:-1] & season[1:] & counted[1:])
    return (float(cover[eves].mean()), float(cover[eves + 1].mean())) if len(eves) else (0.0, 0.0)


def _review_cover(case: Case, run: Run, budget: dict[str, float], today: dict[str, Any]) -> Iterator[Finding]:
    assert case.ice and run.cover
    notable, elevations = _NOTABLE_SHARE * budget["precipitation_mm"], run.data.bands.elevation
    if budget["ice_loss_mm"] - today["ice_loss_mm"] > notable:
        endless = ((case.ice.share > 0) & np.isinf(case.ice.water_mm)).any()
        yield Finding(
            "melt of permanent ice",
            f"Cover that lasts all year is ice. Its loss is {budget['ice_loss_mm']:,.0f} mm a year over the basin,"
            f" against {today['ice_loss_mm']:,.0f} today. No mass balance constrains that, and it lasts only as long as"
            " the ice." + (" Where the bands give no `ice_thickness_m`, it never runs out here." if endless else ""),
        )
    before, after = _cover_as_melt_starts(run.data, case.counted)
    if before - after - np.subtract(*_cover_as_melt_starts(case.data, case.counted)) > _SUDDEN_LOSS_OF_COVER:
        yield Finding(
            "sudden loss of cover",
            f"The snow cover falls from {percent(before)} to {percent(after)} on the melt season's first day. SRM's"
            " method keeps the winter's observed cover, and then takes the warmer winter's loss from the snowpack that"
            " the depletion curves imply. Noisy observations make that pack too small, so the spring's change may be"
            " overstated. Compare it with `model: mountain`.",
        )
    if run.cover.ice_gone.any():
        zones = ", ".join(f"{elevation:g}" for elevation in elevations[run.cover.ice_gone])
        yield Finding("ice runs out", f"The permanent ice has run out by the end, in the zones at {zones} m.")
    if run.cover.excess_mm > notable:
        yield Finding(
            "excess release",
            f"Even with no seasonal cover left to melt, {run.cover.excess_mm:,.0f} mm a year more is released than"
            " today, beyond precipitation and ice. It is rain that today's pack holds, or snow that today piles up.",
        )
