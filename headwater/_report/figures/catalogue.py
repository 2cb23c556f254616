"""Which figures a result has, by name and in the order of its report."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from headwater._report.canvas import Canvas, Plot, settings
from headwater._report.figures import (
    attribution,
    basins,
    climate,
    evidence,
    flow,
    forecast,
    hydrograph,
    maps,
    parameters,
    projection,
    raster,
    river,
    transfer,
    uncertainty,
    water,
)
from headwater._summaries.summary import Summary
from headwater_core.base.diagnostics import InputError, show, suggest

if TYPE_CHECKING:
    import xarray as xr

Draw: TypeAlias = Callable[[Canvas], Plot]
Tables: TypeAlias = Mapping[str, pd.DataFrame]


class Drawn(NamedTuple):
    title: str
    caption: str
    figure: Figure


class Figures:
    def __init__(self, summary: Summary, tables: Tables, layers: "xr.Dataset | None") -> None:
        self._summary = summary
        self._drawings: dict[str, Draw] = {}
        for label, draw in _drawings(summary, tables, layers):
            name = re.sub(r"\W+", "_", label).strip("_")  # it may hold a user's text, and becomes a file's name
            while name.casefold() in map(str.casefold, self._drawings):
                name += "_"
            self._drawings[name] = draw

    @property
    def names(self) -> list[str]:
        return list(self._drawings)

    def draw(self, name: str, axes: Sequence[Axes] = (), users_style: bool = False) -> Drawn:
        if name not in self._drawings:
            remedy = suggest(name, self._drawings) if self._drawings else "It has no figures."
            raise InputError(f"This result of {self._summary['command']} has no figure {show(name)}. {remedy}")
        canvas = Canvas(axes)
        with settings(users_style):
            plot = self._drawings[name](canvas)
            if self._summary["synthetic"]:
                canvas.mark_synthetic()
        return Drawn(*plot, canvas.figure)


def _drawings(summary: Summary, tables: Tables, layers: "xr.Dataset | None") -> Iterator[tuple[str, Draw]]:
    def of(draw: Callable[..., Plot], *names: str) -> Draw:
        return lambda canvas: draw(canvas, summary, *(tables[name] for name in names))

    if layers is not None:
        yield "snow_map", partial(raster.snow_map, layers=layers)
        if raster.has_ice(layers):
            yield "ice_map", partial(raster.ice_map, layers=layers)
    if "batch" in summary:
        yield from basins.drawings(tables["basins"])
    if "inputs" in tables:
        yield "inputs", of(flow.inputs, "inputs", *(["marks"] if "marks" in tables else []))
    if "sub_basins" in tables:
        cells = tables["drainage" if "drainage" in tables else "map"]
        yield "sub_basins", partial(maps.sub_basins, nodes=tables["sub_basins"], cells=cells)
    if "drainage" in tables:
        yield "map", partial(maps.drainage, cells=tables["drainage"])
    if "map" in tables:
        yield "map", partial(maps.band_map, bands=tables["bands"], cells=tables["map"])
        yield "hypsometry", partial(maps.hypsometry, bands=tables["bands"])
    if "snow_cover" in tables:
        yield "snow_cover", partial(maps.snow_cover, cover=tables["snow_cover"])
    if "project" in summary:
        yield from projection.drawings(summary, tables)
    if "forecast" in summary:
        yield from forecast.forecast_drawings(summary, tables)
    if "hindcast" in summary:
        yield from forecast.hindcast_drawings(tables)
    if "select_models" in summary:
        yield from climate.selection_drawings(tables["models"], tables["cluster_errors"])
    if "bias_correct" in summary:
        yield from climate.correction_drawings(summary, tables["comparison"])
    if "attribute" in summary:
        yield from attribution.drawings(summary, tables)
    if "network" in summary:
        yield from river.drawings(summary, tables)
    if "series" in tables:
        yield "hydrograph", of(hydrograph.hydrograph, "series")
    if "transfer" in summary:
        yield "flow_duration", partial(transfer.duration, curve=tables["duration"])
        if "leave_one_out" in tables:
            yield "leave_one_out", partial(transfer.leave_one_out, trials=tables["leave_one_out"])
        yield "seasonal_cycle", of(flow.seasonal_cycle, "series")
    elif "series" in tables:
        yield "seasonal_cycle", of(flow.seasonal_cycle, "series")
        yield "flow_duration", of(flow.flow_duration, "series")
    if len(tables.get("yearly_scores", ())) > 1:
        yield "yearly_scores", partial(flow.yearly_scores, years=tables["yearly_scores"])
    if "pareto" in tables and max(len(tables["pareto"]), len(summary["calibrate"]["objectives"])) > 1:
        yield "pareto_front", of(parameters.pareto_front, "pareto")
    if "calibrate" in summary and "members" in tables:
        yield "priors_and_sample", of(parameters.priors_and_sample, "members")
    if "glue" in summary:
        yield "dotty_plots", of(parameters.dotty, "members")
    if "thresholds" in tables:
        yield "threshold_and_sample_size", of(uncertainty.robustness, "thresholds", "sample_sizes")
    if "strategies" in tables:
        yield from uncertainty.strategy_drawings(summary, tables)
    if "sensitivity" in tables:
        yield from parameters.sensitivity_drawings(tables["sensitivity"])
    if len(tables.get("glacier_years", ())):
        yield "glacier", of(water.glacier, "glacier_years")
    yield from evidence.drawings(tables)
    if "ice_by_band" in tables:
        yield "ice_by_elevation", partial(water.thickness, ice=tables["ice_by_band"])
    if summary.get("water_balance", {}).get("storage_change_mm"):
        yield "water_budget", of(water.budget)
