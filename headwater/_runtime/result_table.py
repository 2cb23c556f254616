"""A table of results, and its two stored forms: CSV for people, CF NetCDF for programs."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO, cast

import netCDF4
import numpy as np
import pandas as pd

from headwater._runtime import cf
from headwater._runtime.spreadsheet import as_text
from headwater_core.base.netcdf_lock import NETCDF_LOCK, writing_netcdf
from headwater_core.base.typing import Dates, Floats
from headwater_core.base.units import SECONDS_PER_DAY

if TYPE_CHECKING:
    import xarray as xr

_ROWS_AT_ONCE = 20_000


@dataclass(frozen=True)
class ResultTable:
    frame: pd.DataFrame
    """A named index is the table's first column."""
    meanings: Mapping[str, tuple[str, str]]
    """The units and description of each column."""
    row: str = "row"
    """The name of the row dimension, if the index has no name."""

    def with_columns(
        self, columns: Mapping[str, Floats], meanings: Mapping[str, tuple[str, str]], after: str
    ) -> "ResultTable":
        frame = self.frame.copy()
        for offset, (name, values) in enumerate(columns.items(), start=list(frame.columns).index(after) + 1):
            frame.insert(offset, name, values)
        return ResultTable(frame, {**self.meanings, **meanings}, self.row)


def stacked(tables: Sequence[ResultTable]) -> ResultTable:
    """The rows of several that have the same columns."""
    return ResultTable(pd.concat([each.frame for each in tables], ignore_index=True), tables[0].meanings)


def write_csv(table: ResultTable, file: TextIO) -> None:
    """Write the table. Each number is the shortest text that reads back exactly."""
    frame = table.frame.reset_index() if table.frame.index.name else table.frame
    file.write(",".join(map(_text_cell, frame.columns)) + "\n")
    for first in range(0, len(frame), _ROWS_AT_ONCE):
        columns = [_cells(values) for _, values in frame.iloc[first : first + _ROWS_AT_ONCE].items()]
        file.writelines(",".join(row) + "\n" for row in zip(*columns, strict=True))


def _cells(column: "pd.Series[Any]") -> list[str]:
    """Format a column. This is several times as fast as pandas' writer, which matters for a large sample."""
    values = column.to_numpy()
    if values.dtype.kind == "M":
        days = values.astype("M8[D]")
        return [
            text.replace("T", " ")
            for text in np.datetime_as_string(days if (days == values).all() else values.astype("M8[m]"))
        ]
    if values.dtype.kind in "fiub":
        return ["" if text == "nan" else text for text in map(repr, values.tolist())]
    return list(map(_text_cell, values))


def _text_cell(value: Any) -> str:
    text = as_text(str(value))
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",;\s]', text) else text


def write_netcdf(
    table: ResultTable, path: Path, attributes: Mapping[str, Any], place: Mapping[str, float | None], step: str | None
) -> None:
    with writing_netcdf(path), netCDF4.Dataset(path, "w") as file:
        _fill(file, table, attributes, place, step)


def as_dataset(
    table: ResultTable, attributes: Mapping[str, Any], place: Mapping[str, float | None], step: str | None
) -> "xr.Dataset":
    """The table's file as xarray reads it, but without the bounds of time, which would double a DataFrame's rows."""
    import xarray as xr

    with NETCDF_LOCK, netCDF4.Dataset(f"table-{id(table)}", "w", diskless=True) as file:
        _fill(file, table, attributes, place, step)
        dataset = xr.open_dataset(xr.backends.NetCDF4DataStore(file), decode_times=False, decode_timedelta=False).load()
    dataset.set_close(None)
    dataset = dataset.drop_vars("time_bounds", errors="ignore")
    if isinstance(table.frame.index, pd.DatetimeIndex):
        names = {key: dataset["time"].attrs[key] for key in ("standard_name", "long_name")}
        dataset = dataset.assign_coords(time=("time", table.frame.index.to_numpy(), names))
    dates = {name: each for name, each in dataset.items() if each.attrs.get("units") == cf.TIME["units"]}
    for name, each in dates.items():
        dataset[name] = each.dims, _dates(each.to_numpy()), {key: each.attrs[key] for key in ("column", "long_name")}
    flags = {name: each for name, each in dataset.items() if "flag_values" in each.attrs}
    for each in flags.values():
        del each.attrs["flag_values"], each.attrs["flag_meanings"]
    return dataset.assign({name: each.astype(bool) for name, each in flags.items()})


def _fill(
    file: netCDF4.Dataset,
    table: ResultTable,
    attributes: Mapping[str, Any],
    place: Mapping[str, float | None],
    step: str | None,
) -> None:
    frame, index = table.frame, table.frame.index
    dated, ends = isinstance(index, pd.DatetimeIndex), None
    dimension = "time" if dated else str(index.name or table.row)
    file.setncatts({"Conventions": cf.CONVENTIONS, **attributes, "index_column": str(index.name or "")})
    file.createDimension(dimension, len(frame))
    if dated:
        starts = index.to_numpy().astype("M8[s]")
        cf.write_time(file, starts, ends := cf.step_ends(starts, step))
    else:
        _write_column(file, dimension, dimension, index.to_numpy()).long_name = dimension
    coordinates = " ".join(cf.write_place(file, place))
    for column in frame.columns:
        name = re.sub(r"\W", "_", column, flags=re.ASCII)  # CF allows no dots
        while name in file.variables:
            name += "_"
        units, description = table.meanings[column]
        own = {"column": column, "long_name": description, "units": units, "coordinates": coordinates}
        own |= cf.standard_name(column) if units else {}
        own |= {} if ends is None else cf.cell_methods(column, units, description)
        variable = _write_column(file, name, dimension, frame[column].to_numpy())
        variable.setncatts({key: text for key, text in own.items() if text or key == "long_name"})


def _write_column(file: netCDF4.Dataset, name: str, dimension: str, values: np.ndarray) -> Any:
    variable: Any
    if values.dtype.kind == "f":
        variable = file.createVariable(name, "f8", (dimension,), fill_value=None if name == dimension else np.nan)
    elif values.dtype.kind == "M":
        variable, values = file.createVariable(name, "f8", (dimension,)), cf.days_since_epoch(values)
        variable.setncatts({key: cf.TIME[key] for key in ("units", "calendar")})
    elif values.dtype.kind == "b":
        variable = file.createVariable(name, "i1", (dimension,))
        variable.setncatts({"flag_values": np.array([0, 1], "i1"), "flag_meanings": "false true"})
    else:
        variable = file.createVariable(name, "i8" if values.dtype.kind in "iu" else str, (dimension,))
    if len(values):
        variable[:] = values.astype("i1") if values.dtype.kind == "b" else values
    return variable


def _dates(days: Floats) -> Dates:
    return cf.EPOCH + np.round(days * SECONDS_PER_DAY).astype("m8[s]")


def read_netcdf(path: Path) -> ResultTable:
    with NETCDF_LOCK, netCDF4.Dataset(path) as file:
        file.set_auto_mask(False)
        dimension = next(iter(file.dimensions))
        labels = file[dimension][:]
        if dimension == "time":
            labels = _dates(labels)
        columns, meanings = {}, {}
        for name, variable in file.variables.items():
            if name != dimension and variable.dimensions == (dimension,):
                values, units = variable[:], getattr(variable, "units", "")
                if units == cf.TIME["units"]:
                    values, units = _dates(values), ""
                columns[variable.column] = values.astype(bool) if variable.dtype == "i1" else values
                meanings[variable.column] = (units, variable.long_name)
        index = pd.Index(labels, name=file.index_column) if file.index_column else pd.RangeIndex(len(labels))
    return ResultTable(pd.DataFrame(columns, index=index), meanings, dimension)


def rows_of(frame: pd.DataFrame) -> list[dict[str, Any]]:
    """The rows as dictionaries, the form in which a summary holds them."""
    return cast(list[dict[str, Any]], frame.to_dict("records"))
