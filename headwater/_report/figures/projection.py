"""Figures of projections."""

import itertools
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from headwater._report import style
from headwater._report.canvas import Canvas, Plot, logarithmic, year_axis
from headwater._report.labels import division_label, sets_label
from headwater._report.tables.climate import (
    BUDGET_LABELS,
    ONE_SET_ONLY,
    has_climate_models,
    scenario_label,
    spread_of_projection,
    strategies_shown,
)
from headwater._report.tables.text_table import qualified
from headwater._summaries.summary import Summary
from headwater_core.base.seasons import MONTH_STARTS, parse_day

_MAX_PANELS = 4
_MAX_SHADED = 2  # more bands on one panel would hide each other
_MIN_SHARE_PERCENT = 0.5
_PRESENT = {"color": "#555555", "linestyle": "-"}
_WEATHER = {"tmean_c": "Temperature (°C)", "precip_mm": "Precipitation (mm a month)", "snow_cover": "Snow cover (%)"}
_BUDGET_FILLS = {
    "precipitation_mm": (style.INTERVAL, None),
    "ice_loss_mm": (style.SOURCE_COLOURS["ice"], None),
    "created_mm": (style.SOURCE_COLOURS["created"], "////"),
    "runoff_mm": (style.SIMULATED, None),
    "evaporation_mm": ("#f5e9a9", "..."),
    "other_losses_mm": (style.MUTED, "xxx"),
    "storage_change_mm": ("white", None),
}
_GAINS = ("precipitation_mm", "ice_loss_mm", "created_mm")
_YEARLY = {
    "glacier_area_km2": "Glacier area (km²)",
    "ice_volume_km3": "Ice volume (km³)",
    "runoff_mm": "Runoff (mm a year)",
    "runoff_ice_mm": "From ice (mm a year)",
    "runoff_snow_mm": "From snow (mm a year)",
    "runoff_rain_mm": "From rain (mm a year)",
}
_SOURCES = {"calibration": "Yearly or multi-year calibration", "sub_periods": "Number of sub-periods"}


def drawings(summary: Summary, tables: Mapping[str, pd.DataFrame]) -> Iterator[tuple[str, Callable[[Canvas], Plot]]]:
    figures = _Figures(summary, tables)
    yield "hydrograph", figures.hydrographs
    yield "changes", figures.means
    if "years" in tables:
        yield "glacier", figures.years
    yield "flow_duration", figures.durations
    if "extremes" in tables and tables["extremes"]["median_m3s"].notna().all():
        yield "floods", figures.floods
    if figures.divisions:
        yield "hydrograph_by_calibration", partial(figures.by_calibration, name="hydrograph")
        yield "flow_duration_by_calibration", partial(figures.by_calibration, name="flow_duration")
    if "snow_cover_by_day" in tables:
        yield "snow_cover", figures.cover
    if "weather" in tables:
        yield "weather", figures.weather
    if "water_budget" in tables:
        yield "water_budget", figures.budgets
    if len(figures.varying_sources) > 1:
        yield "uncertainty_by_source", figures.sources


def _band(axes: Axes, x: Any, rows: pd.DataFrame, unit: str, look: Mapping[str, Any], label: str, shaded: bool) -> None:
    if shaded:
        axes.fill_between(x, rows[f"lower{unit}"], rows[f"upper{unit}"], color=look["color"], alpha=0.2, lw=0)
        axes.plot(x, rows[[f"lower{unit}", f"upper{unit}"]], lw=0.4, **look)  # in grey, these tell two shadings apart
    axes.plot(x, rows[f"median{unit}"], lw=1.3, label=label, **look)


class _Figures:
    def __init__(self, summary: Summary, tables: Mapping[str, pd.DataFrame]) -> None:
        self._summary, self._tables = summary, tables
        self._scenarios, self._strategies = list(summary["project"]["scenarios"]), list(summary["project"]["sets"])
        self._spread = spread_of_projection(summary)
        yearly = [name.removesuffix("_yearly") for name in self._strategies if name.endswith("_yearly")]
        self.divisions = [name for name in yearly if f"{name}_multi_year" in self._strategies][:_MAX_PANELS]
        """Into sub-periods: those that were calibrated both ways."""
        rows = tables["uncertainty"]
        self.varying_sources = rows[
            (rows["measure"] == "seasonal_m3s") & (rows["variance_percent"] >= _MIN_SHARE_PERCENT)
        ]

    def _label(self, scenario: str) -> str:
        return scenario_label(self._summary, scenario)

    def _look(self, scenario: str) -> dict[str, Any]:
        return _PRESENT if scenario == "present" else style.line(self._scenarios.index(scenario) + 1)

    def _shading(self, is_shaded: bool = True) -> str:
        if not self._spread:
            return ""
        return f" Lines are medians, and shading is {self._spread}." if is_shaded else " Lines are medians."

    def _first_strategy(self, table: str) -> pd.DataFrame:
        return self._tables[table][self._tables[table]["strategy"] == self._strategies[0]]

    def hydrographs(self, canvas: Canvas) -> Plot:
        """A panel for each strategy and scenario, unless there are too many."""
        strategies = self._strategies[: 1 if canvas.has_one_panel else _MAX_PANELS]
        apart = len(self._scenarios) <= _MAX_PANELS and not canvas.has_one_panel
        groups = [[each] for each in self._scenarios] if apart else [self._scenarios]
        axes = canvas.panels(1 + 2.4 * len(strategies), len(strategies), len(groups), sharex=True, sharey=True)
        shaded, table = len(groups[0]) < _MAX_SHADED, self._tables["hydrograph"]
        for each, (strategy, group) in zip(axes, itertools.product(strategies, groups), strict=True):
            for scenario in ("present", *group):
                rows = table[(table["strategy"] == strategy) & (table["scenario"] == scenario)]
                days = [parse_day(day) for day in rows["day"]]
                _band(each, days, rows, "_m3s", self._look(scenario), self._label(scenario), shaded)
            if "observed_hydrograph" in self._tables:
                observed = self._tables["observed_hydrograph"]["observed_m3s"]
                each.plot(np.array(days), observed, ":", color=style.OBSERVED, lw=1, label="Observed")
            each.set_xticks(MONTH_STARTS, [month if len(groups) == 1 else month[0] for month in style.MONTHS])
            each.set_xlim(0, 365)
            names = [self._label(group[0])] if len(groups) > 1 else []
            each.set_title(
                ", ".join([*names, sets_label(strategy)] if len(strategies) > 1 else names), loc="left", fontsize=10
            )
        for each in axes[:: len(groups)]:
            each.set(ylabel=style.DISCHARGE, ylim=(0, None))
        canvas.legend(*axes)
        caption = (
            f"Mean discharge through the year.{self._shading(shaded)}{strategies_shown(self._summary, len(strategies))}"
        )
        return Plot("Mean annual hydrograph", caption)

    def means(self, canvas: Canvas) -> Plot:
        labels = {
            "seasonal_m3s": "Melt-season discharge (m³/s)",
            "annual_m3s": "Annual discharge (m³/s)",
            "onset_shift_days": "Shift of the onset (days)",
        }
        changes, several = self._tables["changes"], len(self._strategies) > 1
        shown = changes[(changes["climate_model"] == "all") | (not several)]
        detail = shown["strategy"].map(sets_label) if several else shown["climate_model"]
        shown = shown.assign(
            label=[
                self._label(scenario) + ("" if text == "all" else f", {text}")
                for scenario, text in zip(shown["scenario"], detail, strict=True)
            ]
        )
        names = list(dict.fromkeys(shown["label"]))
        axes = canvas.panels(1.2 + 0.26 * len(names), 1, 3, sharey=True)
        for each, (measure, label) in zip(axes, labels.items(), strict=True):
            for _, row in shown[shown["measure"] == measure].iterrows():
                place, colour = names.index(row["label"]), self._look(row["scenario"])["color"]
                each.hlines(place, row["lower"], row["upper"], color=colour, lw=5, alpha=0.45)
                each.plot(row["median"], place, "o", ms=5, color=colour)
            each.set_xlabel(label, fontsize=9)
            each.locator_params(axis="x", nbins=4)
        axes[0].set_yticks(range(len(names)), names, fontsize=9)
        axes[0].set_ylim(len(names) - 0.4, -0.6)
        caption = (
            "The onset of melt is the day by which a fifth of the meltwater has passed. A negative shift is earlier."
        )
        spread = f" Points are medians, and bars are {self._spread}." if self._spread else ""
        return Plot("Mean discharge and the onset of melt", caption + spread)

    def durations(self, canvas: Canvas) -> Plot:
        table, scenarios = self._first_strategy("flow_duration"), self._scenarios[:_MAX_PANELS]
        table, models = (table[(table["climate_model"] == "all") == pooled] for pooled in (True, False))
        axes = canvas.panels(3.6, 1, len(scenarios), sharey=True)
        for each, future in zip(axes, scenarios, strict=True):
            for scenario in ("present", future):
                rows = table[table["scenario"] == scenario]
                _band(each, rows["exceedance_percent"], rows, "_m3s", self._look(scenario), self._label(scenario), True)
            for _, rows in models[models["scenario"] == future].groupby("climate_model"):
                look: dict[str, Any] = {"color": style.OBSERVED, "lw": 0.4, "label": "Each climate model"}
                each.plot(rows["exceedance_percent"], rows["median_m3s"], **look)
            each.set(xlabel="Share of time exceeded (%)", xlim=(0, 100))
            each.set_title(self._label(future) if len(scenarios) > 1 else "", loc="left", fontsize=10)
        if (table["lower_m3s"] > 0).all():
            logarithmic(axes[0].yaxis)
        axes[0].set_ylabel(style.DISCHARGE)
        canvas.legend(*axes)
        caption = f"The share of the time in which each flow is exceeded.{self._shading()}"
        if len(scenarios) < len(self._scenarios):
            caption += f" Only the first {len(scenarios)} of the {len(self._scenarios)} scenarios are drawn."
        return Plot("Flow duration curves", caption + strategies_shown(self._summary))

    def years(self, canvas: Canvas) -> Plot:
        table, all_shaded = self._first_strategy("years"), len(self._scenarios) <= _MAX_SHADED
        end = pd.Timestamp(self._summary["study"]["end"])
        today = end.year - (not end.is_year_end)
        axes = canvas.panels(7, 3, 2, sharex=True)
        for each, (measure, label) in zip(axes, _YEARLY.items(), strict=True):
            own = table[table["measure"] == measure]
            past = own[(own["scenario"] == self._scenarios[0]) & (own["year"] <= today)]
            _band(each, past["year"], past, "", _PRESENT, "The past", True)
            for scenario in self._scenarios:
                rows = own[(own["scenario"] == scenario) & (own["year"] >= today)]
                name, shaded = (
                    scenario_label(self._summary, scenario, with_years=False),
                    not measure.startswith("runoff"),
                )
                _band(each, rows["year"], rows, "", self._look(scenario), name, shaded or all_shaded)
            each.set(ylabel=label, ylim=(0, None))
            year_axis(each, 6)
        canvas.legend(axes[0])
        caption = f"By calendar year.{self._shading()}"
        caption += " The future's runoff is not shaded." * bool(self._spread and not all_shaded)
        caption += " With one parameter set and no climate models, it shows no uncertainty." * (not self._spread)
        return Plot(qualified("The glacier and its runoff", self._summary), caption + strategies_shown(self._summary))

    def floods(self, canvas: Canvas) -> Plot:
        table = self._first_strategy("extremes").query("climate_model == 'all'")
        floods, lows = canvas.panels(3.6, 1, 2, width_ratios=(2, 1))
        for place, scenario in enumerate(names := ("present", *self._scenarios)):
            own, colour = table[table["scenario"] == scenario], self._look(scenario)["color"]
            levels = own[own["measure"].str.startswith("flood_")]
            shift = 0.6 * (place + 0.5) / len(names) - 0.3
            for axes, rows in ((floods, levels), (lows, own[own["measure"] == "seven_day_low_flow"])):
                x = np.arange(len(rows)) + shift
                axes.vlines(x, rows["lower_m3s"], rows["upper_m3s"], color=colour, lw=3, alpha=0.45)
                axes.plot(
                    x,
                    rows["median_m3s"],
                    marker=style.marker(place)["marker"],
                    ls="",
                    ms=5,
                    color=colour,
                    label=self._label(scenario),
                )
        floods.set_xticks(range(len(levels)), [name.split("_")[1] for name in levels["measure"]])
        floods.set(xlabel="Return period (years)", ylabel="Daily flood (m³/s)", ylim=(0, None))
        lows.set(xticks=[], ylabel="Seven-day low flow (m³/s)", ylim=(0, None), xlim=(-0.5, 0.5))
        canvas.legend(floods)
        caption = f"The {table['basis'].iloc[0]} record, times the model's change. Bars are 95 % intervals."
        return Plot("Floods and low flows", caption + strategies_shown(self._summary))

    def by_calibration(self, canvas: Canvas, name: str) -> Plot:
        """As Figures 8 and 10 of Xiang et al. (2019)."""
        table, scenarios, is_year = self._tables[name], self._scenarios[:_MAX_PANELS], name == "hydrograph"
        table = table if is_year else table[table["climate_model"] == "all"]
        axes = canvas.panels(
            1 + 2.2 * len(self.divisions), len(self.divisions), len(scenarios), sharex=True, sharey=True
        )
        for each, (division, scenario) in zip(axes, itertools.product(self.divisions, scenarios), strict=True):
            for place, (ending, label) in enumerate((("multi_year", "Multi-year"), ("yearly", "Yearly"))):
                rows = table[(table["strategy"] == f"{division}_{ending}") & (table["scenario"] == scenario)]
                x = [parse_day(day) for day in rows["day"]] if is_year else rows["exceedance_percent"]
                _band(each, x, rows, "_m3s", style.line(place), f"{label} calibration", True)
            if is_year:
                each.set_xticks(MONTH_STARTS, [month[0] for month in style.MONTHS])
            each.set_title(f"{self._label(scenario)}, {division_label(division)}", loc="left", fontsize=10)
        for each in axes[:: len(scenarios)]:
            each.set(ylabel=style.DISCHARGE, ylim=(0, None))
        for each in () if is_year else axes[-len(scenarios) :]:
            each.set_xlabel("Share of time exceeded (%)")
        canvas.legend(axes[0])
        title = "Mean annual hydrograph" if is_year else "Flow duration curves"
        return Plot(f"{title} by calibration", f"Each future, with the sets of both calibrations.{self._shading()}")

    def cover(self, canvas: Canvas) -> Plot:
        table, seasons = self._first_strategy("snow_cover_by_day"), self._first_strategy("melt_season")
        shaded = has_climate_models(self._summary) and len(self._scenarios) <= _MAX_SHADED
        (axes,) = canvas.panels(3.4)
        for _, season in seasons[seasons["climate_model"] == "all"].iterrows():
            own, look = table[table["scenario"] == season["scenario"]], self._look(season["scenario"])
            values = 100 * own.pivot(index="day", columns="climate_model", values="snow_cover")
            rows = pd.DataFrame({"lower": values.min(axis=1), "median": values["all"], "upper": values.max(axis=1)})
            _band(axes, list(map(parse_day, rows.index)), rows, "", look, self._label(season["scenario"]), shaded)
            dates = [day for day in season[["depletion_start", "depletion_end"]] if day]
            axes.plot(np.array(list(map(parse_day, dates))), rows["median"][dates], "o", ms=5, color=look["color"])
        axes.set_xticks(MONTH_STARTS, style.MONTHS)
        axes.set(xlim=(0, 365), ylabel=_WEATHER["snow_cover"], ylim=(0, None))
        canvas.legend(axes)
        caption = "The mean share of the basin under snow or ice. Dots mark the start and the end of its depletion."
        caption += " Shading is the range of the climate models." * shaded
        return Plot("Snow cover through the year", caption + strategies_shown(self._summary))

    def sources(self, canvas: Canvas) -> Plot:
        rows = self.varying_sources
        names = [_SOURCES.get(name, name.replace("_", " ").capitalize()) for name in rows["source"]]
        ranges, shares = canvas.panels(1.2 + 0.4 * len(rows), 1, 2, sharey=True)
        shares.bar_label(shares.barh(names, rows["variance_percent"], color=style.SIMULATED), fmt="{:.0f}", padding=3)
        ranges.hlines(names, rows["lowest_m3s"], rows["highest_m3s"], color=style.SIMULATED, lw=8)
        ranges.set_xlabel("Range of the melt-season discharge (m³/s)")
        shares.set(xlabel="Share of its variance (%)", xlim=(0, 110))
        ranges.invert_yaxis()
        caption = (
            "Each range runs from the choice that gives the lowest mean discharge to the one that gives the highest."
            " For the parameters, it is the spread of the sets."
        )
        return Plot("Uncertainty by source", caption)

    def weather(self, canvas: Canvas) -> Plot:
        table = self._first_strategy("weather")
        names = [name for name in _WEATHER if name in table and table[name].notna().any()]
        shaded = has_climate_models(self._summary) and len(self._scenarios) <= _MAX_SHADED
        axes = canvas.panels(3.4, 1, len(names))
        for each, name in zip(axes, names, strict=True):
            for scenario in ("present", *self._scenarios):
                values = table[table["scenario"] == scenario].pivot(index="month", columns="climate_model", values=name)
                values = values * (100 if name == "snow_cover" else 1)
                rows = pd.DataFrame({"lower": values.min(axis=1), "median": values["all"], "upper": values.max(axis=1)})
                _band(each, rows.index, rows, "", self._look(scenario), self._label(scenario), shaded)
            each.set_xticks(range(1, 13), [month[0] for month in style.MONTHS])
            each.set(ylabel=_WEATHER[name], ylim=(None if name == "tmean_c" else 0, None))
        canvas.legend(axes[0])
        caption = "Monthly means, at the elevation of the forcing."
        caption += " Shading is the range of the climate models." if shaded else ""
        caption += strategies_shown(self._summary)
        return Plot("Projected weather and snow cover" if "snow_cover" in names else "Projected weather", caption)

    def budgets(self, canvas: Canvas) -> Plot:
        """A term that is negative stands on the other side."""
        budgets = self._first_strategy("water_budget").query("climate_model == 'all'")
        (axes,) = canvas.panels(1.3 + 0.6 * len(budgets))
        places, ends = np.arange(len(budgets)), np.zeros((2, len(budgets)))
        for name, label in (BUDGET_LABELS | {"ice_loss_mm": "Ice", "storage_change_mm": "Storage"}).items():
            gain, (colour, hatch) = budgets[name].to_numpy() * (1 if name in _GAINS else -1), _BUDGET_FILLS[name]
            for side, depths in enumerate((np.maximum(gain, 0), np.maximum(-gain, 0))):
                if depths.max() >= 0.5:
                    look: dict[str, Any] = {"color": colour, "hatch": hatch, "ec": "#444444", "lw": 0.3, "label": label}
                    axes.barh(places + 0.38 * side - 0.19, depths, 0.34, ends[side], **look)
                    ends[side] += depths
        axes.set_yticks(places, list(map(self._label, budgets["scenario"])))
        axes.invert_yaxis()
        axes.set(xlabel="Water over the basin (mm a year)", xlim=(0, 1.02 * ends.max() or 1))
        canvas.legend(axes)
        has_sets = sum(self._summary["project"]["sets"].values()) > 1
        caption = "In each pair, the upper bar shows where the water comes from, and the lower bar where it goes."
        caption += f" {ONE_SET_ONLY}" if has_sets else ""
        return Plot("Water budget", caption + strategies_shown(self._summary))
