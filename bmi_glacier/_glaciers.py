"""Each glacier on its own: what the kernels need of them, and their ice as it follows from a state."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bmi_glacier._ice_variables import CELLS, ROWS
from headwater_core.base.typing import Floats, Integers
from headwater_core.component.ice import EachGlacier
from headwater_core.component.model import KernelInputs
from headwater_core.inputs.bands import Bands
from headwater_core.places.glaciers import Glaciers
from headwater_core.places.ice_thickness import band_heights

_TERMINUS_SHARE = 0.2
_REACH_M = 1500.0  # how far below its tongue a glacier has rows to advance into
_ROWS_PER_REPEAT = 8


def references(elevation: Floats, area: Floats, iced: Floats, thickness: Floats) -> tuple[Floats, Floats]:
    """A band's own mapped ice or, if it has none, its share of a mean level in the glacier's lowest fifth."""
    mapped = iced > 0
    if not mapped.any():
        return area, np.ones(len(area))
    usual_area, usual_thickness = _of_terminus(elevation[mapped], iced[mapped], thickness[mapped])
    level = np.unique(elevation, return_inverse=True)[1]
    level_area = np.bincount(level, area)[level]
    own_area = np.minimum(usual_area * (area / np.where(level_area > 0, level_area, 1)), area)
    return np.where(mapped, iced, own_area), np.where(mapped, thickness, usual_thickness)


def _of_terminus(elevation: Floats, area: Floats, thickness: Floats) -> tuple[float, float]:
    """The mean area of a level, and the mean thickness."""
    low = elevation <= elevation.min() + _TERMINUS_SHARE * np.ptp(elevation)
    return area[low].sum() / len(set(elevation[low].tolist())), (thickness[low] * area[low]).sum() / area[low].sum()


@dataclass(frozen=True)
class Cells(EachGlacier):
    """Of a raster."""

    cells: Integers

    def _parts(self, store: Callable[[str], Floats], parts: Integers) -> tuple[Floats, Floats, Floats]:
        area, thickness, snow = (store(key)[self.cells[parts]] for key in ("ice_area", "thickness", "glacier_snow"))
        return area, area * thickness, area * snow


def configure_cells(bands: Bands, kernel_inputs: KernelInputs) -> Cells:
    """Cells with no mapped ice are listed last, as one more glacier."""
    own = bands.glaciers
    assert own
    glacier = np.full(len(bands), len(own.ids))
    glacier[own.band] = own.glacier
    order, ends = np.argsort(glacier, kind="stable"), np.cumsum(np.bincount(glacier))
    kernel_inputs.constants |= {
        "lists_glaciers": True,
        "by_glacier": order.astype(np.float64),
        "glacier_end": 1.0 * ends[glacier],
    }
    return Cells(own.ids, own.glacier, own.band)


@dataclass(frozen=True)
class Rows(EachGlacier):
    """Each glacier's bands from its top down, with some below its tongue. It repeats the kernels' sums in NumPy."""

    bands: Bands
    band: Integers
    elevation: Floats
    mapped_thickness: Floats
    reference_area: Floats
    reference_thickness: Floats
    widest: Floats
    lowers: bool

    def area(self, thickness: Floats, rows: Integers | slice = slice(None)) -> Floats:
        """Both are by (row, member)."""
        width = np.sqrt(thickness / self.reference_thickness[rows, None])
        return np.minimum(self.reference_area[rows, None] * width, self.widest[rows, None])

    def bands_around(
        self, thickness: Floats, rows: Integers | slice = slice(None)
    ) -> tuple[Integers, Integers, Floats]:
        """The bands below and above each surface, and the share of the one above."""
        order, rise = self.bands.rising(), self.lowers * (thickness - self.mapped_thickness[rows, None])
        place = np.interp(self.elevation[rows, None] + rise, self.bands.elevation[order], np.arange(len(order)))
        return order[np.floor(place).astype(np.int64)], order[np.ceil(place).astype(np.int64)], place % 1

    def _parts(self, store: Callable[[str], Floats], parts: Integers) -> tuple[Floats, Floats, Floats]:
        thickness = store("row_thickness")[parts]
        area, balance = self.area(thickness, parts), store("glacier_snow") - store("year_melt")
        if not balance.any():
            return area, area * thickness, np.zeros(area.shape)
        *around, share = self.bands_around(thickness, parts)
        below, above = (np.take_along_axis(balance, each, axis=0) for each in around)
        return area, area * thickness, area * (below + share * (above - below))


def configure_rows(bands: Bands, kernel_inputs: KernelInputs) -> Rows:
    own = bands.glaciers
    assert own
    glacier, band, elevation, mapped, area, thickness = _with_room_to_advance(own, bands)
    # A band's free ground is shared out, so that no glacier's width depends on how another fares.
    free = (bands.area - np.bincount(band, mapped, len(bands))).clip(0)[band]
    widest = mapped + free * area / np.bincount(band, area)[band]
    kept = widest > 0
    glacier, band, elevation, mapped, area, thickness, widest = (
        each[kept] for each in (glacier, band, elevation, mapped, area, thickness, widest)
    )
    lowers, top_down, counts = bool(kernel_inputs.constants["lowers_rows"]), bands.rising()[::-1], np.bincount(glacier)
    area, mapped_thickness = np.minimum(area, widest), thickness * (mapped > 0)
    drops = np.pad(-1 / np.diff(bands.elevation[top_down]), (0, len(bands) - len(top_down) + 1))
    rank = np.argsort(top_down := np.append(top_down, np.flatnonzero(bands.area == 0)))  # these take no ice
    kernel_inputs.variant = ROWS
    kernel_inputs.grid_sizes |= {ROWS: len(band), CELLS: int(counts.max())}
    kernel_inputs.constants |= {
        "row_glacier": 1.0 * glacier,
        "row_end": 1.0 * np.cumsum(counts)[glacier],
        "row_rank": 1.0 * rank[band],
        "row_elevation": elevation,
        "row_mapped_area": mapped,
        "row_mapped_thickness": mapped_thickness,
        "row_reference_area": area,
        "row_reference_thickness": thickness,
        "row_widest": widest,
        "inverse_drop": drops[rank],
        "order_top_down": top_down.astype(np.float64),
    }
    return Rows(own.ids, glacier, bands, band, elevation, mapped_thickness, area, thickness, widest, lowers)


def _with_room_to_advance(own: Glaciers, bands: Bands) -> tuple[np.ndarray, ...]:
    """The rows' glaciers, bands, elevations, mapped areas, and reference areas and thicknesses."""
    order, edges = bands.rising(), bands.edges()
    usual_step = float(np.median(np.diff(edges)))
    parts = [(own.glacier, own.band, own.elevation, own.area, own.area, own.thickness)]
    for rows in np.split(np.arange(len(own.glacier)), np.flatnonzero(np.diff(own.glacier)) + 1):
        elevation = own.elevation[rows]
        step = float(np.median(band_heights(elevation))) if len(rows) > 1 else min(usual_step, 100.0)
        # They grow taller downward, so that few are needed. A glacier of many bands keeps each height for longer.
        scales = np.repeat(2.0 ** np.arange(20), max(len(rows) // _ROWS_PER_REPEAT, 1))
        below = elevation[-1] - step * (np.cumsum(scales) - scales / 2 + 0.5)
        count = int((below >= max(edges[0], elevation[-1] - _REACH_M)).sum())
        area, thickness = _of_terminus(elevation, own.area[rows], own.thickness[rows])
        below, same = below[:count], np.ones(count)
        band = order[np.searchsorted(edges, below, "right") - 1]
        parts.append(
            (np.full(count, own.glacier[rows[0]]), band, below, 0 * same, area * scales[:count], thickness * same)
        )
    columns = [np.concatenate(each) for each in zip(*parts, strict=True)]
    return tuple(each[np.argsort(columns[0], kind="stable")] for each in columns)
