"""A projection's members as tables of medians, each with its spread."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from headwater._ensemble.evidence.balance_years import decades, in_order_sum
from headwater._methods.variance import uncertainty_by_source
from headwater._results.river import NODE_MEANING
from headwater._results.saved_sets import SavedSets, spread_over_sets
from headwater._runtime.result_table import ResultTable
from headwater._workflows.climate.extremes import KINDS
from headwater._workflows.climate.measures import EXCEEDANCES, YEARLY
from headwater._workflows.climate.river import MEASURES
from headwater_core.base.typing import Floats

ByModel: TypeAlias = Mapping[str, Mapping[str, Floats]]
_BOUNDS = {
    "lower": "The 2.5 % quantile with behavioural sets, and else the lowest value",
    "median": "The median",
    "upper": "The 97.5 % quantile with behavioural sets, and else the highest value",
}
_PEAKS = ("peak_water_year", "peak_ice_melt_year")
_MIN_DATED_SHARE = 0.5
_SCALARS = {
    "annual_m3s": "Mean discharge",
    "seasonal_m3s": "Mean discharge in the melt season",
    "onset_day": "Day by which a fifth of the meltwater has passed",
    "annual_change_percent": "Change in mean discharge",
    "seasonal_change_percent": "Change in the melt season's discharge",
    "onset_shift_days": "Shift of the onset of melt; negative is earlier",
    "ice_loss_m_we_per_year": "Loss of permanent ice, over its own area",
    "last_ice_volume_km3": "Ice at the end of the last year",
    "last_glacier_area_km2": "Its area",
    "ice_left_percent": "That ice, as a share of the ice at the end of the study's run",
    "glacier_area_left_percent": "The same for its area",
    "peak_water_year": "Year of peak water",
    "peak_ice_melt_year": "Year of the most runoff from ice",
}
_MEANINGS = {
    "scenario": ("", "present, or the scenario"),
    "climate_model": ("", "A model, or all of the scenario's together"),
    "strategy": ("", "Where the parameter sets are from"),
    "measure": ("", "What is measured; its name ends in its unit"),
    **NODE_MEANING,
    "flow": ("", "Its discharge, or a structure's inflow, diverted flow, spill or shortfall"),
    "day": ("", "Day of the mean year"),
    "exceedance_percent": ("percent", "Share of the time for which the flow is exceeded"),
    "year": ("1", "Calendar year"),
    "first_year": ("1", "First calendar year"),
    "last_year": ("1", "Last calendar year"),
    "defined_share": ("1", "Share of the members for which the measure is defined"),
    "source": ("", "Source of uncertainty"),
    "variance_percent": ("percent", "Share of the variance"),
    "lowest_m3s": ("m3 s-1", "Mean of the source's lowest level; for parameters, the mean lower bound"),
    "highest_m3s": ("m3 s-1", "Mean of the source's highest level; for parameters, the mean upper bound"),
    **{bound: ("", text) for bound, text in _BOUNDS.items()},
    **{f"{bound}_m3s": ("m3 s-1", text) for bound, text in _BOUNDS.items()},
}


class ProjectionTables:
    """Takes one scenario and strategy at a time, and keeps only quantiles and moments."""

    def __init__(self, days: Sequence[str], flows: Iterable[tuple[str, str]]) -> None:
        """`flows` are those that a network reports, by node and kind."""
        self._days, self._flows = days, list(flows)
        self._frames: dict[str, list[pd.DataFrame]] = {}
        self._cells: list[dict[str, Any]] = []

    def _add(self, table: str, labels: Mapping[str, Any], spread: Floats, unit: str = "") -> None:
        bounds = {f"{bound}{unit}": row for bound, row in zip(_BOUNDS, spread, strict=True)}
        self._frames.setdefault(table, []).append(pd.DataFrame({**labels, **bounds}))

    def add(self, scenario: str, sets: SavedSets, by_model: ByModel, years: Sequence[int] = ()) -> None:
        """Each climate model counts alike."""
        groups = _pooled_and_apart(by_model, sets.weights)
        for model, found, weights in groups:
            labels = {"scenario": scenario, "climate_model": model, "strategy": sets.name}
            duration = spread_over_sets(found["duration"], weights, sets.kind)
            self._add("flow_duration", {**labels, "exceedance_percent": EXCEEDANCES}, duration, "_m3s")
            self._add_scalars(labels, found, weights, sets.kind)
        labels, (_, pooled, weights) = {"scenario": scenario, "strategy": sets.name}, groups[0]
        hydrograph = spread_over_sets(pooled["hydrograph"], weights, sets.kind)
        self._add("hydrograph", {**labels, "day": self._days}, hydrograph, "_m3s")
        for name in (name for name in YEARLY if name in pooled):
            self._add(
                "years", {**labels, "measure": name, "year": years}, spread_over_sets(pooled[name], weights, sets.kind)
            )
        if "mass_balance_mm_we" in pooled:
            rows = decades(years)
            totals = np.array([in_order_sum(pooled["mass_balance_mm_we"][own]) / 1000 for own in rows])
            spans = {"first_year": [years[e.start] for e in rows], "last_year": [years[e.stop - 1] for e in rows]}
            spread = spread_over_sets(totals, weights, sets.kind)
            self._add("glacier_decades", {**labels, **spans, "measure": "mass_balance_m_we"}, spread)
        for name in (name for name in ("nodes", "node_changes") if name in pooled):
            measures = [each if name == "nodes" else each.replace("_m3s", "_change_percent") for each in MEASURES]
            rows_named = [(*flow, measure) for flow in self._flows for measure in measures]
            values = pooled[name].reshape(len(rows_named), -1)
            spread = spread_over_sets(np.nan_to_num(values), weights, sets.kind)
            spread[:, np.isnan(values).any(axis=1)] = np.nan  # a change from no flow
            named = dict(zip(("node", "flow", "measure"), zip(*rows_named, strict=True), strict=True))
            self._add("node_changes", {**labels, **named}, spread)
        if scenario != "present":
            self._cells += _cells(scenario, sets, by_model)

    def add_peaks(self, scenario: str, sets: SavedSets, by_model: ByModel, weights: Floats) -> None:
        """These have a value for each shuffle of some of the sets, with these weights."""
        for model, found, own in _pooled_and_apart(by_model, weights):
            self._add_scalars(
                {"scenario": scenario, "climate_model": model, "strategy": sets.name}, found, own, sets.kind
            )

    def _add_scalars(self, labels: Mapping[str, str], found: Mapping[str, Floats], weights: Floats, kind: str) -> None:
        for name in (name for name in _SCALARS if name in found):
            defined, spread = ~np.isnan(found[name]), np.full((len(_BOUNDS), 1), np.nan)
            # The few peaks that can be dated among many that cannot are an accident of the draw.
            if defined.any() and (name not in _PEAKS or defined.mean() >= _MIN_DATED_SHARE):
                spread = spread_over_sets(found[name][None, defined], weights[defined], kind)
            self._add("changes", {**labels, "measure": name, "defined_share": defined.mean()}, spread)

    def tables(self) -> dict[str, ResultTable]:
        frames = {name: pd.concat(parts, ignore_index=True) for name, parts in self._frames.items()}
        frames["uncertainty"] = pd.DataFrame(
            {"measure": name, **row}
            for name, cells in pd.DataFrame(self._cells).groupby("measure", sort=False)
            for row in uncertainty_by_source(cells)
        )
        return {name: ResultTable(frame, _MEANINGS) for name, frame in frames.items()}


def _pooled_and_apart(by_model: ByModel, weights: Floats) -> list[tuple[str, Mapping[str, Floats], Floats]]:
    names = next(iter(by_model.values()))
    kept = [name for name in names if name not in KINDS]  # models may differ in their years
    pooled = {name: np.concatenate([each[name] for each in by_model.values()], axis=-1) for name in kept}
    apart = [(model, found, weights) for model, found in by_model.items() if len(by_model) > 1]
    return [("all", pooled, np.tile(weights, len(by_model))), *apart]


def _cells(scenario: str, sets: SavedSets, by_model: ByModel) -> Iterator[dict[str, Any]]:
    """What the split of uncertainty by source needs of each climate model."""
    for model, found in by_model.items():
        for name in ("seasonal_m3s", "annual_m3s"):
            mean = np.average(found[name], weights=sets.weights)
            lower, _, upper = spread_over_sets(found[name][None], sets.weights, sets.kind)[:, 0]
            yield {
                "measure": name,
                "scenario": scenario,
                "climate_model": model,
                "calibration": sets.strategy.calibration if sets.strategy else "",
                "sub_periods": sets.strategy.division if sets.strategy else "",
                "mean": mean,
                "variance": np.average((found[name] - mean) ** 2, weights=sets.weights),
                "lower": lower,
                "upper": upper,
            }
