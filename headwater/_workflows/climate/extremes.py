"""Floods and low flows now and in each future: the observed ones, times the change that the model gives."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from headwater._ensemble.evidence.balance_years import in_order_mean
from headwater._methods.climate import extremes
from headwater._methods.climate.extremes import DRAWS, FEWEST_YEARS, RETURN_YEARS
from headwater._methods.quantiles import LEVELS
from headwater._results.saved_sets import SavedSets, spread_over_sets
from headwater._runtime.result_table import ResultTable
from headwater._study.data import StudyData
from headwater._workflows.climate.calendar import daily, extreme_years, melt_season
from headwater_core.base.clock import Clock
from headwater_core.base.typing import Flags, Floats

MEASURES = ("mean_annual_flood", *(f"flood_{years}_years" for years in RETURN_YEARS), "seven_day_low_flow")
KINDS = ("floods", "low_flows")
_OBSERVED_SHARE = 0.9
_FAR_FACTOR = 2
_MEANINGS = {
    "scenario": ("", "present, or the scenario"),
    "climate_model": ("", "A model, or all of the scenario's together"),
    "strategy": ("", "Where the parameter sets are from"),
    "measure": ("", "Of daily means: the mean annual flood, that of a return period, or the mean annual lowest week"),
    "basis": ("", "observed, or simulated where the gauge has too few years: the record that the change is applied to"),
    "years": ("1", "How many years that record has"),
    "lower_m3s": ("m3 s-1", "The 2.5 % quantile, for the record's length, the sets and the climate models"),
    "median_m3s": ("m3 s-1", "The record's value times the median change"),
    "upper_m3s": ("m3 s-1", "The 97.5 % quantile"),
    "change_percent": ("percent", "The median change that the model gives"),
    "change_lower_percent": ("percent", "Its lower bound over the sets, the climate models and their years"),
    "change_upper_percent": ("percent", "Its upper bound"),
    "simulated_m3s": ("m3 s-1", "The median of the model's own values, which for floods are mostly too low"),
}


class Compared(NamedTuple):
    """Each has the `KINDS`, by (year, member)."""

    before: Mapping[str, Floats]
    after: Mapping[str, Floats]
    has_own_storms: bool
    """Whether the two have different days, so that chance adds to their difference."""


class ExtremeTables:
    def __init__(self, data: StudyData, present: Flags, seed: int) -> None:
        self._seed, self._rows = seed, list[dict[str, Any]]()
        flow = data.observed.copy()
        for first, stop in zip(data.observed_spans.firsts, data.observed_spans.stops, strict=True):
            flow[first:stop] = flow[first:stop] if data.clock.days[first:stop].sum() <= 1 else np.nan
        flow, days = daily(data.clock, flow[:, None]), Clock(data.clock.start, data.clock.end, "day")
        is_seen, counted = ~np.isnan(flow[:, 0]), present[:: len(present) // len(days)]
        self._observed = {}
        for kind, needed in zip(KINDS, (melt_season(data, days), np.ones(len(days), bool)), strict=True):
            years = extreme_years(data, days, counted, kind == "floods")
            years = [own for own in years if is_seen[own][needed[own]].sum() >= _OBSERVED_SHARE * needed[own].sum()]
            values = extremes.annual_extremes(flow, years, kind == "floods")[:, 0]
            self._observed[kind] = values[~np.isnan(values)]

    def add(
        self, scenario: str, sets: SavedSets, by_model: Mapping[str, Compared], today: Mapping[str, Floats]
    ) -> None:
        generator = np.random.default_rng(self._seed)
        is_observed = [len(self._observed[kind]) >= FEWEST_YEARS for kind in KINDS]
        floods, lows = (
            self._observed[kind] if is_seen or not len(today[kind]) else np.median(today[kind], axis=1)
            for kind, is_seen in zip(KINDS, is_observed, strict=True)
        )
        levels, shape = np.full((len(RETURN_YEARS), DRAWS), np.nan), np.nan
        if len(floods) >= FEWEST_YEARS:
            levels, shape = extremes.return_levels(floods)
        draws = np.vstack([extremes.likely_means(floods, generator), levels, extremes.likely_means(lows, generator)])
        centre = np.hstack([_mean(floods), np.median(levels, axis=1), _mean(lows)])
        records = [(is_observed[0], len(floods))] * (len(MEASURES) - 1) + [(is_observed[1], len(lows))]
        found = {model: _changes(each, shape, sets.weights, generator) for model, each in by_model.items()}
        pooled = [np.hstack(each) for each in zip(*found.values(), strict=True)]
        for model, (simulated, factors, drawn) in ({"all": pooled} | (found if len(found) > 1 else {})).items():
            weights = np.resize(sets.weights, factors.shape[1])
            change, own = (_spread(each, weights, sets.kind) for each in (factors, simulated))
            if any(each.has_own_storms for name, each in by_model.items() if model in (name, "all")):
                change[[0, 2]] = np.quantile(drawn, LEVELS, axis=1)[[0, 2]]
            lower, _, upper = np.quantile(np.tile(draws, drawn.shape[1] // DRAWS) * drawn, LEVELS, axis=1)
            for row, (measure, (is_seen, years)) in enumerate(zip(MEASURES, records, strict=True)):
                labels = scenario, model, sets.name, measure, "observed" if is_seen else "simulated", years
                flows = lower[row], centre[row] * change[1, row], upper[row]
                values = *labels, *flows, *(100 * (change[[1, 0, 2], row] - 1)), own[1, row]
                self._rows.append(dict(zip(_MEANINGS, values, strict=True)))

    def table(self) -> ResultTable:
        return ResultTable(pd.DataFrame(self._rows), _MEANINGS)

    def warnings(self) -> Iterator[str]:
        flood, low = self._rows[0], self._rows[len(MEASURES) - 1]
        for row, what in ((flood, "floods"), (low, "low flows")):
            if row["basis"] == "simulated":
                yield (
                    f"Fewer than {FEWEST_YEARS} reference years have observed daily {what}, so those of `extremes`"
                    " are the model's own" + (", which are usually too low." if row is flood else ".")
                )
            elif not 1 / _FAR_FACTOR < row["simulated_m3s"] / (row["median_m3s"] or np.nan) < _FAR_FACTOR:
                yield (
                    f"Today's {what} are simulated as {row['simulated_m3s']:.3g} m³/s, and observed as"
                    f" {row['median_m3s']:.3g}. So far apart, the model's change of them means little."
                )


def _mean(values: Floats) -> Floats:
    """Over the years, in one order for any number of members."""
    return in_order_mean(values) if len(values) else np.full(values.shape[1:], np.nan)


def _measures(own: Mapping[str, Floats], shape: float) -> Floats:
    """By (measure, member)."""
    floods, levels = own["floods"], np.full((len(RETURN_YEARS), own["floods"].shape[1]), np.nan)
    if len(floods) >= FEWEST_YEARS and not np.isnan(shape):
        levels = extremes.levels_of_shape(floods, shape)
    return np.vstack([_mean(floods), levels, _mean(own["low_flows"])])


def _changes(each: Compared, shape: float, weights: Floats, generator: np.random.Generator) -> list[Floats]:
    """The future's measures and their factors of change, by (measure, member); and random draws of the factors."""

    def factors(before: Mapping[str, Floats], after: Mapping[str, Floats]) -> Floats:
        base = _measures(before, shape)
        return _measures(after, shape) / np.where(base > 0, base, np.nan)

    def drawn(own: Mapping[str, Floats]) -> dict[str, Floats]:
        if not each.has_own_storms:
            return {kind: own[kind][:, members] for kind in KINDS}
        return {e: own[e][generator.integers(max(len(own[e]), 1), size=(len(own[e]), DRAWS)), members] for e in KINDS}

    members = generator.choice(len(weights), DRAWS, p=weights / weights.sum())
    return [
        _measures(each.after, shape),
        factors(each.before, each.after),
        factors(drawn(each.before), drawn(each.after)),
    ]


def _spread(values: Floats, weights: Floats, kind: str) -> Floats:
    """By (bound, measure). One that any member lacks is undefined."""
    is_defined = ~np.isnan(values).any(axis=1)
    return np.where(is_defined, spread_over_sets(np.nan_to_num(values), weights, kind), np.nan)
