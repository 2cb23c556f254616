"""The snow layer of NSIDC's own files: MODIS in HDF4, and VIIRS in HDF5. Both are tiles of a sinusoidal grid."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
from rasterio.crs import CRS
from rasterio.transform import Affine
from rasterio.windows import Window

from headwater._readers.gis.snow_products import SNOW_LAYERS
from headwater_core.base.diagnostics import InputError, listed
from headwater_core.base.files import ReadLog
from headwater_core.base.netcdf_lock import NETCDF_LOCK
from headwater_core.maps.files import open_raster

SUFFIXES = (".tif", ".tiff", ".hdf", ".h5")
_SINUSOIDAL = "+proj=sinu +R=6371007.181 +units=m"


class _Tile:
    """It offers what is needed of an open raster."""

    count, nodata, descriptions = 1, None, (None,)

    def __init__(self, layer: Any, shape: tuple[int, int], structure: str) -> None:
        corners = [
            re.search(rf"{name}Mtrs=\(([^,]+),([^)]+)\)", structure) for name in ("UpperLeftPoint", "LowerRight")
        ]
        if not corners[0] or not corners[1] or "SNSOID" not in structure:
            raise ValueError("it is no tile of the sinusoidal grid")
        (left, top), (right, bottom) = (map(float, corner.groups()) for corner in corners if corner)
        self._layer, self.crs = layer, CRS.from_string(_SINUSOIDAL)
        self.shape = self.height, self.width = shape
        self.transform = Affine((right - left) / self.width, 0, left, 0, (bottom - top) / self.height, top)

    def read(self, _band: int, window: Window, masked: bool) -> Any:
        (top, bottom), (left, right) = (map(int, ends) for ends in window.toranges())
        return np.ma.asarray(self._layer[top:bottom, left:right])


@contextmanager
def open_image(path: Path, log: ReadLog) -> Iterator[Any]:
    opener = {".hdf": _hdf4, ".h5": _hdf5}.get(path.suffix.lower())
    if opener is None:
        with open_raster(path, log) as raster:
            yield raster
        return
    log.record(path)
    try:
        with opener(path) as tile:
            yield tile
    except InputError:
        raise
    except (OSError, ValueError, KeyError, IndexError, RuntimeError) as error:
        raise InputError(f"{path.name} cannot be read as a tile of snow cover ({error}). Download it again.") from None


def _snow_layer(names: Any) -> str:
    if name := next((name for name in SNOW_LAYERS if name in names), None):
        return name
    raise ValueError(f"it has no snow layer, only {listed(names)}")


@contextmanager
def _hdf4(path: Path) -> Iterator[_Tile]:
    try:
        from pyhdf.error import HDF4Error
        from pyhdf.SD import SD
    except ImportError:  # the extra `gis` leaves it out where it has no wheel
        raise InputError(
            f"Reading {path.name} needs the package pyhdf. Install it with pip or from conda-forge, or download the"
            " images as GeoTIFF."
        ) from None

    try:
        file = SD(str(path))
        try:
            layers = file.datasets()
            name = _snow_layer(layers)
            yield _Tile(file.select(name), layers[name][1], file.attributes()["StructMetadata.0"])
        finally:
            file.end()
    except HDF4Error as error:
        raise OSError(error) from None


@contextmanager
def _hdf5(path: Path) -> Iterator[_Tile]:
    with NETCDF_LOCK, netCDF4.Dataset(path) as file:
        (grid,) = file["HDFEOS/GRIDS"].groups.values()
        layers = grid["Data Fields"].variables
        layer = layers[_snow_layer(layers)]
        layer.set_auto_maskandscale(False)  # its valid range would hide the flags
        yield _Tile(layer, layer.shape, str(file["HDFEOS INFORMATION/StructMetadata.0"][...]))
