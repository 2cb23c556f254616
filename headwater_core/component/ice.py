"""What hosts and workflows need to know of a model that holds glaciers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from headwater_core.base.typing import Floats, Integers
from headwater_core.base.units import ICE_MM_PER_M


def sums_by(groups: Integers, values: Floats, count: int) -> Floats:
    """From (part, member) to (group, member), in one order for any number of members."""
    places = groups * (members := values.shape[1]) + np.arange(members)
    return np.bincount(places.ravel(), values.ravel(), count * members).reshape(count, members).astype(np.float64)


class GlacierTotals(NamedTuple):
    """Each is by (glacier, member)."""

    area: Floats
    """In km²."""
    volume: Floats
    """Of ice, in km²·m. It need only be right at the end of a balance year."""
    mass: Floats
    """In mm·km² of water, with the snow on the ice."""


@dataclass(frozen=True)
class EachGlacier(ABC):
    """Glaciers that change on their own. Each is made of parts: its own bands, or a raster's cells."""

    ids: tuple[str, ...]
    glacier: Integers
    """Of each part, in rising order."""

    def totals(self, store: Callable[[str], Floats], chosen: Integers | None = None) -> GlacierTotals:
        """From the stores, by key and then (cell, member). `chosen` are in rising order; by default, all."""
        parts = np.arange(len(self.glacier)) if chosen is None else np.flatnonzero(np.isin(self.glacier, chosen))
        number, (area, volume, other) = (
            np.cumsum(np.diff(self.glacier[parts], prepend=-1) > 0) - 1,
            self._parts(store, parts),
        )
        area, volume, other = (sums_by(number[:, None], each, number[-1] + 1) for each in (area, volume, other))
        return GlacierTotals(area, volume, volume * ICE_MM_PER_M + other)

    @abstractmethod
    def _parts(self, store: Callable[[str], Floats], parts: Integers) -> tuple[Floats, Floats, Floats]:
        """Their areas, their volumes, and the mass that these volumes leave out."""


@dataclass(frozen=True)
class Ice:
    area_key: str
    """The state with each band's glacier area, in km²."""
    thickness_key: str
    """The state with each band's ice thickness, in m."""
    balance_key: str
    """The output with the mass balance of each band's glacier, in mm d⁻¹."""
    ground_snow_key: str
    """The state with the snow on each band's ice-free ground, in mm."""
    balance_year_start: int
    """The first month of its balance year."""
    follow_edits: Callable[[Mapping[str, Floats], Mapping[str, Floats]], list[str]]
    """Changes the stores, by key and then (cell, member), so that ice which was set in them holds, or says why not.

    It also takes the `watched` ones from before they were set, with NaN for a value that counts as set in any case.
    """
    watched: tuple[str, ...]
    """The keys of stores on the bands."""
    start_key: str
    """The store that is only set as a part of a whole state."""
    map_year: int | None = None
    """The balance year at whose end the bands' ice was mapped, if that is known."""
    glaciers: EachGlacier | None = None
