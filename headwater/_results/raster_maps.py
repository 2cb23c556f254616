"""Maps of a run on a raster: one of each layer for each balance year."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from headwater._ensemble.evidence.balance_years import balance_years
from headwater._runtime import cf
from headwater._study.data import StudyData
from headwater_core.base.diagnostics import InputError
from headwater_core.component.runner import NodeState
from headwater_core.places.raster import Raster

if TYPE_CHECKING:
    import xarray as xr

MAX_VALUES = 100_000_000
"""In one layer. With five layers, that is 2 GB."""
_METHODS = {"sum": "time: sum", "mean": "time: mean", "end": cf.AT_END}


class MapRecorder:
    """Takes the maps from the run itself, which stops for it at the end of each balance year."""

    def __init__(self, data: StudyData, raster: Raster) -> None:
        self._data, self._raster, self._layers = data, raster, data.network.top.kernel_inputs.maps
        self._years, firsts = np.unique(balance_years(data)[0], return_index=True)
        self._edges = [*firsts.tolist(), len(data.clock)]
        self.stops: Sequence[int] = self._edges
        self.node = data.network.top.id
        self._maps = {each.name: np.empty((len(self._years), *raster.shape), np.float32) for each in self._layers}
        self._had_ice = np.zeros(len(data.bands), bool)

    def look(self, steps: int, own: NodeState) -> None:
        """It clears the totals for the next year."""
        row = self._edges.index(steps) - 1
        for layer in self._layers if steps else ():
            values = own[layer.key][:, 0]
            if layer.over_year == "mean":
                values = values / self._data.clock.days[self._edges[row] : steps].sum()
            if layer.needs_ice:
                values = np.where(self._had_ice, values, np.nan)
            self._maps[layer.name][row] = self._raster.spread(values)
        if ice := self._data.ice:
            self._had_ice = own[ice.area_key][:, 0] > 0
        for layer in (layer for layer in self._layers if layer.over_year != "end"):
            own[layer.key][:] = 0.0

    def maps(self) -> "xr.Dataset":
        """The first and the last map may cover only a part of a year, as their time bounds say."""
        import xarray as xr  # a run on bands should not wait for it

        raster, bands = self._raster, self._data.bands
        variables: dict[str, Any] = {
            each.name: (
                ("time", "y", "x"),
                self._maps[each.name],
                _described(each.name, each.units, each.description) | {"cell_methods": _METHODS[each.over_year]},
            )
            for each in self._layers
        }
        for name, values, units, description in (
            ("elevation_m", bands.elevation, "m", "Elevation"),
            ("area_km2", bands.area, "km2", "Area of the cell"),
        ):
            variables[name] = ("y", "x"), raster.spread(values).astype(np.float32), _described(name, units, description)
        dates = self._data.clock.edges[self._edges].astype("M8[s]")
        variables["time_bounds"] = ("time", "bounds"), np.column_stack([dates[:-1], dates[1:]])
        variables["crs"] = (), np.int32(0), raster.crs
        time = {"standard_name": "time", "axis": "T", "long_name": "Start of the balance year", "bounds": "time_bounds"}
        coordinates = {"time": ("time", dates[:-1], time), "year": ("time", self._years, {"long_name": "Balance year"})}
        return xr.Dataset(variables, coordinates | _axes(raster))


def map_recorder(data: StudyData) -> MapRecorder | None:
    """None if the study has no maps. Raises InputError if they would be too large."""
    raster = data.bands.raster
    if raster is None or not data.network.top.kernel_inputs.maps:
        return None
    if raster.size * (years := len(np.unique(balance_years(data)[0]))) > MAX_VALUES:
        raise InputError(
            f"{data.where('basin', 'grid')}: maps of {raster.size:,} cells for {years} years are"
            f" more than the limit of {MAX_VALUES:,} values. Run at most {MAX_VALUES // raster.size - 1} years at a"
            " time, each from the last one's `restart`, or use larger cells."
        )
    return MapRecorder(data, raster)


def _described(name: str, units: str, description: str) -> dict[str, str]:
    return {"long_name": description, "units": units, "grid_mapping": "crs"} | cf.standard_name(name)


def _axes(raster: Raster) -> dict[str, Any]:
    on_globe = {"y": ("latitude", "degrees_north"), "x": ("longitude", "degrees_east")}
    axes = {}
    for axis, values in (("y", raster.y), ("x", raster.x)):
        name, units = on_globe[axis] if raster.units == "degrees" else (f"projection_{axis}_coordinate", raster.units)
        axes[axis] = axis, values, {"standard_name": name, "long_name": name, "units": units, "axis": axis.upper()}
    return axes
