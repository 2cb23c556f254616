"""Values on a raster as a host sees them: on the whole rectangle, while the model holds the basin's cells alone."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from headwater_core.base.typing import Floats, Integers
from headwater_core.places.raster import Raster

if TYPE_CHECKING:
    from headwater_core.bmi.hosted_node import HostedNode


class RasterValues:
    """A variable gets an array for the whole rectangle only once a host asks for it."""

    def __init__(self, raster: Raster) -> None:
        self.raster = raster
        self._mirrors: dict[tuple[str, str], tuple[HostedNode, Floats, bool]] = {}

    @cached_property
    def mask(self) -> Floats:
        return self.raster.spread(np.ones(len(self.raster.nodes)), 0.0).reshape(-1)

    def pointer(self, owner: "HostedNode", key: str, outside: float, is_writable: bool) -> Floats:
        if (name := (owner.node.id, key)) not in self._mirrors:
            self._mirrors[name] = owner, self.raster.spread(owner.arrays[key], outside).reshape(-1), is_writable
            self._mirrors[name][1].flags.writeable = owner.arrays[key].flags.writeable
        return self._mirrors[name][1]

    def cells_at(self, nodes: Integers) -> tuple[Integers, Integers]:
        """Which of these nodes lie in the basin, by their place in the list, and the cell of each."""
        cells = np.minimum(np.searchsorted(self.raster.nodes, nodes), len(self.raster.nodes) - 1)
        inside = np.flatnonzero(self.raster.nodes[cells] == nodes)
        return inside, cells[inside]

    def take_from_host(self) -> None:
        for (_, key), (owner, mirror, is_writable) in self._mirrors.items():
            if is_writable:
                owner.arrays[key][:] = mirror[self.raster.nodes]

    def show_to_host(self) -> None:
        for (_, key), (owner, mirror, _) in self._mirrors.items():
            if mirror.flags.writeable:
                mirror[self.raster.nodes] = owner.arrays[key]
