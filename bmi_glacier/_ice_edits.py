"""Ice that a host or a user has set: it holds, or it is refused."""

from collections.abc import Mapping

import numpy as np

from bmi_glacier._glaciers import Rows
from headwater_core.base.typing import Flags, Floats
from headwater_core.component.ice import sums_by

_THICKNESS, _AREA = "'glacier_ice__thickness'", "'glacier_top_surface__area'"


def follow_edits(rows: Rows | None, stores: Mapping[str, Floats], before: Mapping[str, Floats]) -> list[str]:
    """As `Ice.follow_edits`."""
    area, thickness = stores["ice_area"], stores["thickness"]
    is_set = {key: stores[key] != values for key, values in before.items()}
    if rows:
        return _follow_rows(rows, stores, is_set)
    if (is_stray := (area == 0) & (thickness > 0) & is_set["thickness"]).any():
        return [
            f"{_THICKNESS} is above 0 where {_AREA} is 0, at index {is_stray.any(axis=1).argmax()}, and such ice would"
            " never melt. Set both, or none."
        ]
    thickness[(area == 0) & is_set["ice_area"]] = 0
    if "year_start_ice" in stores:  # or else the year's end would go back to the ice from before
        members = (is_set["ice_area"] | is_set["thickness"]).any(axis=0) & ~is_set["year_start_ice"].any(axis=0)
        stores["year_start_ice"][:, members] = (area * thickness)[:, members]
    return []


def _follow_rows(rows: Rows, stores: Mapping[str, Floats], is_set: Mapping[str, Flags]) -> list[str]:
    """The bands hold the sums of the glaciers' own."""
    own, shape = stores["row_thickness"], stores["ice_area"].shape
    area, (below, above, share) = rows.area(own), rows.bands_around(own)
    iced, volume = (sums_by(rows.band[:, None], each, shape[0]) for each in (area, area * own))
    iced = np.minimum(iced, rows.bands.area[:, None])
    sums = {
        "ice_area": iced,
        "thickness": np.divide(volume, iced, out=np.zeros(shape), where=iced > 0),
        "surface_area": sums_by(below, area * (1 - share), shape[0]) + sums_by(above, area * share, shape[0]),
    }
    differs = {key: ~np.isclose(stores[key], values, rtol=1e-9, atol=1e-9) for key, values in sums.items()}
    if any((is_set[key] & differs[key]).any() for key in sums):
        return [
            "with `basin.glacier_bands`, the bands' areas and thickness of ice are sums over the glaciers, and cannot"
            " be set apart from them. Set 'glacier_band_ice__thickness', or write `geometry: host`."
        ]
    members = np.any(list(differs.values()), axis=(0, 1))
    for key, values in sums.items():
        stores[key][:, members] = values[:, members]
    return []
